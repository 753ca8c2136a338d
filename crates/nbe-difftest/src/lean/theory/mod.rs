//! Small theories: from text that people can read to exports that checkers can, with no Lean.

mod derive;
mod forge;
mod parse;
mod syntax;
mod write;

pub(super) use syntax::Level;
pub(super) use write::META;

use derive::Derivation;
use parse::{Parsed, Parser, Written};
use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};
use syntax::{Block, Constant, Name, Node};

/// What any theory may use. Each gets only what it needs of it.
static LIBRARY: LazyLock<Vec<Arc<Item>>> = LazyLock::new(|| {
    let arithmetic = resolve(ARITHMETIC, FORGERIES, |_| 0);
    items(
        &[
            include_str!("library.theory"),
            &arithmetic,
            include_str!("programs.theory"),
            include_str!("families.theory"),
        ]
        .concat(),
        &[],
    )
    .expect("the library parses")
});

/// The part of the library that defines the operations on `Nat`, with a forgery for each place that has one.
pub(super) const ARITHMETIC: &str = include_str!("arithmetic.theory");
/// `⟦x‖y⟧` is `x` in a text that is right, and `y` in one that is not.
pub(super) const FORGERIES: [char; 3] = ['⟦', '‖', '⟧'];
/// `⟪x¦y⟫` is either.
pub(super) const CHOICES: [char; 3] = ['⟪', '¦', '⟫'];

/// Replaces each innermost `open … close` by the part between separators that `choose` picks, given how many there are.
pub(super) fn resolve(
    text: &str,
    [open, separator, close]: [char; 3],
    mut choose: impl FnMut(usize) -> usize,
) -> String {
    let mut text = text.to_string();
    while let Some(end) = text.find(close)
        && let Some(start) = text[..end].rfind(open)
    {
        let parts = Vec::from_iter(text[start + open.len_utf8()..end].split(separator));
        let chosen = parts[choose(parts.len())].to_string();
        text.replace_range(start..end + close.len_utf8(), &chosen);
    }
    text
}

/// One declaration with its directives. In the text it begins a line, and its other lines are indented.
#[derive(Debug)]
struct Item {
    text: String,
    block: Option<Block>,
    constants: Vec<Constant>,
    needs: BTreeSet<Name>,
}

impl Item {
    fn parse(text: &str, earlier: &[&Block]) -> Parsed<Self> {
        let alone = text.strip_suffix("! alone");
        let parser = &mut Parser::new(alone.unwrap_or(text))?;
        let (mut constants, block) = match parser.declaration()? {
            Written::Constant(constant) => (vec![constant], None),
            Written::Block(block) => (Vec::new(), Some(block)),
        };
        let mut has_directive = parser.takes("!");
        if let Some(block) = &block {
            let is_large = (has_directive && ["large", "small"].contains(&parser.peek()))
                .then(|| parser.next() == "large");
            has_directive = if is_large.is_some() { parser.takes("!") } else { has_directive };
            let derivation = Derivation::new(block, earlier, is_large);
            constants = derivation.constants();
            while has_directive && parser.takes("computes") {
                constants.extend(derivation.computation(parser.number()? as usize));
                has_directive = parser.takes("!");
            }
        }
        while has_directive {
            forge::forge(parser, &mut constants)?;
            has_directive = parser.takes("!");
        }
        parser.expect("")?;
        let needs = if alone.is_some() { BTreeSet::new() } else { needs_of(&constants) };
        Ok(Self { text: text.into(), needs, block, constants })
    }

    fn declares(&self, name: &str) -> bool {
        self.constants.iter().any(|constant| *constant.name == *name)
    }
}

fn needs_of(constants: &[Constant]) -> BTreeSet<Name> {
    let mut needs = BTreeSet::new();
    for term in constants.iter().flat_map(Constant::terms) {
        term.has(&mut |node| {
            match node {
                Node::Constant(name, _) | Node::Project(name, ..) => _ = needs.insert(name.clone()),
                Node::Number(_) => _ = needs.insert("Nat".into()),
                Node::Text(_) => {
                    needs.extend(["String", "String.ofList", "Char.ofNat"].map(Name::from))
                }
                _ => {}
            }
            false
        });
    }
    // Lean declares the four constants of quotients at once.
    if constants.iter().any(|constant| constant.kind == "quot") {
        needs.extend(["Eq", "Quot", "Quot.mk", "Quot.lift", "Quot.ind"].map(Name::from));
    }
    needs
}

fn items(text: &str, library: &[Arc<Item>]) -> Parsed<Vec<Arc<Item>>> {
    let mut texts = Vec::<String>::new();
    for line in text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with("--")) {
        match texts.last_mut().filter(|_| line.starts_with(char::is_whitespace)) {
            Some(text) => *text += &format!("\n{line}"),
            None => texts.push(line.into()),
        }
    }
    let mut items = Vec::<Arc<Item>>::new();
    for text in texts {
        let earlier =
            Vec::from_iter(items.iter().chain(library).filter_map(|item| item.block.as_ref()));
        let item =
            Item::parse(&text, &earlier).map_err(|error| format!("in `{text:.60}`: {error}"))?;
        items.push(item.into());
    }
    Ok(items)
}

/// Some declarations. It parses from their text, and then has what they need of the tester's library before them.
#[derive(Clone, Debug)]
pub struct Theory {
    /// The library's are first.
    items: Vec<Arc<Item>>,
}

impl FromStr for Theory {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        let own = items(text, &LIBRARY)?;
        let mut is_needed = vec![false; LIBRARY.len()];
        let mut pending = Vec::from_iter(own.iter().flat_map(|item| &item.needs));
        while let Some(name) = pending.pop() {
            if !own.iter().any(|item| item.declares(name))
                && let Some(place) = LIBRARY.iter().position(|item| item.declares(name))
                && !std::mem::replace(&mut is_needed[place], true)
            {
                pending.extend(&LIBRARY[place].needs);
            }
        }
        let needed = LIBRARY
            .iter()
            .zip(is_needed)
            .filter(|(_, is_needed)| *is_needed)
            .map(|(item, _)| item.clone());
        Ok(Self { items: needed.chain(own.iter().cloned()).collect() })
    }
}

impl fmt::Display for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items.iter().try_for_each(|item| writeln!(f, "{}", item.text))
    }
}

impl Theory {
    /// Its export, in format 3.1.
    pub fn export(&self) -> String {
        let mut writer = write::Writer::new();
        self.items
            .iter()
            .zip(1..)
            .for_each(|(item, height)| writer.declare(&item.constants, height));
        writer.text
    }

    /// The number of its declarations, as they are written.
    pub fn declarations(&self) -> usize {
        self.items.len()
    }

    /// This with only its last so many declarations, and what those need.
    pub(super) fn needed_by_last(&self, count: usize) -> Self {
        let (earlier, last) = self.items.split_at(self.items.len() - count);
        let mut kept = Vec::from_iter(last.iter().rev().cloned());
        for item in earlier.iter().rev() {
            if kept.iter().flat_map(|later| &later.needs).any(|name| item.declares(name)) {
                kept.push(item.clone());
            }
        }
        kept.reverse();
        Self { items: kept }
    }

    /// This without one declaration and all that need it, unless the last would go and `keeps_last`.
    pub(super) fn without(&self, place: usize, keeps_last: bool) -> Option<Self> {
        let (mut kept, mut gone) = (self.items.clone(), Vec::new());
        let mut next = Some(place).filter(|&place| place < kept.len());
        while let Some(place) = next {
            gone.push(kept.remove(place));
            let is_gone = |name: &Name| gone.iter().any(|item| item.declares(name));
            next = kept.iter().position(|item| {
                item.needs.iter().any(is_gone)
                    || item.constants.iter().any(|constant| is_gone(&constant.name))
            });
        }
        let has_last = Arc::ptr_eq(kept.last()?, self.items.last()?);
        (!gone.is_empty() && (has_last || !keeps_last)).then_some(Self { items: kept })
    }
}
