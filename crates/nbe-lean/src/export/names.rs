//! Lean's names, each kept once, so that two are equal only if their handles are.

use crate::Set;

/// The most characters of a name that are shown.
const SHOWN: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(pub u32);

impl Name {
    pub const ANONYMOUS: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What stands between two dots.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Text(Box<str>),
    Number(u64),
}

/// The prefix and the last part of each name but the anonymous one.
#[derive(Default)]
pub(crate) struct Names(Set<(Name, Part)>);

impl Names {
    pub fn len(&self) -> usize {
        self.0.len() + 1
    }

    pub fn add(&mut self, prefix: Name, part: Part) -> Name {
        Name(self.0.insert_full((prefix, part)).0 as u32 + 1)
    }

    pub fn child(&self, prefix: Name, text: &str) -> Option<Name> {
        self.0.get_index_of(&(prefix, Part::Text(text.into()))).map(|index| Name(index as u32 + 1))
    }

    pub fn find(&self, dotted: &str) -> Option<Name> {
        dotted.split('.').try_fold(Name::ANONYMOUS, |prefix, text| self.child(prefix, text))
    }

    pub fn split(&self, name: Name) -> Option<&(Name, Part)> {
        self.0.get_index(name.index().checked_sub(1)?)
    }

    /// The name as Lean writes it, cut short if it is long, and with no control character.
    pub fn show(&self, name: Name) -> String {
        let splits = std::iter::successors(self.split(name), |(prefix, _)| self.split(*prefix));
        let mut parts = Vec::from_iter(splits.take(SHOWN).map(|(_, part)| show_part(part)));
        parts.reverse();
        let shown = parts.join(".");
        match shown.chars().count() {
            0 => "[anonymous]".into(),
            1..=SHOWN => shown,
            length => "…".chars().chain(shown.chars().skip(length - SHOWN)).collect(),
        }
    }
}

fn show_part(part: &Part) -> String {
    let text = match part {
        Part::Number(number) => return number.to_string(),
        Part::Text(text) => String::from_iter(text.chars().take(SHOWN + 1)),
    };
    let is_plain = |c: char| c.is_alphanumeric() || "_'!?@".contains(c);
    if text.starts_with(|c: char| !c.is_ascii_digit()) && text.chars().all(is_plain) {
        return text;
    }
    let escaped = text.chars().map(|c| match c {
        '\'' | '"' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    });
    format!("«{}»", String::from_iter(escaped))
}
