//! Free variables that the author cannot have meant, and why.
//!
//! Any free variable is allowed, so a file in another dialect may well be read, and mean something else.

use crate::diagnostic::clip;
use crate::names::Binders;
use crate::{Diagnostic, Problem, Source, Span, SyntaxError, habits};
use std::collections::{HashMap, HashSet};

const MOST_WARNINGS: usize = 20;
/// A longer name is not taken apart.
const LONGEST: usize = 24;
const RECURSION: &str = "a binding is not recursive here; with `--language ait` a `let` is";

enum Cause {
    /// It is free, or with `true` bound further out, in a binding of its own name.
    OwnName(bool),
    RunTogether(String),
    LettersOf(String),
    /// None so far, but a binding elsewhere may explain it.
    Unknown,
}

struct Mention {
    span: Span,
    item: usize,
    cause: Cause,
}

pub(super) struct Slips<'a> {
    source: &'a Source,
    /// Whether the file has gone beyond the grammar of lambda-n-ways.
    pub is_extended: bool,
    /// The number of the term or definition being read.
    item: usize,
    /// The bindings whose values are being read, each with how many names were in scope before it.
    open: HashMap<&'a str, Vec<usize>>,
    /// Each name's bindings, in order: the place, the item, and whether it lasts to the end of the file.
    bindings: HashMap<&'a str, Vec<(Span, usize, bool)>>,
    /// In order: the first mention of each free name in each item, and the first in a binding of its own.
    mentions: Vec<Mention>,
    seen: HashSet<(&'a str, bool)>,
    /// Warnings about comments, which belong to no term.
    pub of_comments: Vec<Diagnostic>,
}

impl<'a> Slips<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            is_extended: false,
            item: 0,
            open: Default::default(),
            bindings: Default::default(),
            mentions: Default::default(),
            seen: Default::default(),
            of_comments: Vec::new(),
        }
    }

    pub fn hashed_name(&mut self, span: Span) {
        let message =
            format!("`{}` starts a comment, and is no name", clip(self.source.slice(span)));
        self.warn_of_comment(
            span,
            message,
            "a name has no `#` in it; for a comment, put a space after the `#`",
        );
    }

    pub fn after_semicolon(&mut self, span: Span) {
        self.warn_of_comment(
            span,
            "what follows the `;` is read as a term".into(),
            habits::SEMICOLON,
        );
    }

    fn warn_of_comment(&mut self, span: Span, message: String, help: &str) {
        if self.of_comments.len() < MOST_WARNINGS {
            self.of_comments.push(Diagnostic::warning(
                span,
                message,
                vec![format!("help: {help}")],
            ));
        }
    }

    pub fn begin_binding(&mut self, name: &'a str, span: Span, in_scope: usize, lasts: bool) {
        self.open.entry(name).or_default().push(in_scope);
        self.bindings.entry(name).or_default().push((span, self.item, lasts));
    }

    pub fn end_binding(&mut self, name: &'a str) {
        if self.open.get_mut(name).is_some_and(|open| open.pop().is_some() && open.is_empty()) {
            self.open.remove(name);
        }
    }

    pub fn end_item(&mut self) {
        (self.open, self.seen, self.item) = (HashMap::new(), HashSet::new(), self.item + 1);
    }

    /// Notes a variable, which is bound at a level or else is free.
    pub fn mention(&mut self, span: Span, level: Option<usize>, in_scope: &Binders) {
        let name = self.source.slice(span);
        let own = self.open.get(name).and_then(|open| open.last());
        let is_own = own.is_some_and(|&before| level.is_none_or(|level| level < before));
        if (is_own || level.is_none()) && self.seen.insert((name, is_own && level.is_none())) {
            let cause =
                if is_own { Cause::OwnName(level.is_some()) } else { spelling(name, in_scope) };
            self.mentions.push(Mention { span, item: self.item, cause });
        }
    }

    /// A file in a spelling of another dialect, with a binding that mentions itself, is surely recursive.
    pub fn refusal(&self) -> Option<Box<SyntaxError>> {
        let own = self
            .mentions
            .iter()
            .find(|mention| self.is_extended && matches!(mention.cause, Cause::OwnName(false)))?;
        let problem = Problem::Recursive(clip(self.source.slice(own.span)));
        Some(Box::new(SyntaxError { span: own.span, problem, help: Some(RECURSION.into()) }))
    }

    /// For a term and the definitions that it uses.
    pub fn warnings(&self, uses: &[Span], term: Span) -> Vec<Diagnostic> {
        let within = |span: &Span| {
            let before =
                |place: u32| self.mentions.partition_point(|mention| mention.span.start < place);
            &self.mentions[before(span.start)..before(span.end)]
        };
        uses.iter()
            .chain([&term])
            .flat_map(within)
            .filter_map(|mention| self.warning(mention))
            .take(MOST_WARNINGS)
            .collect()
    }

    fn warning(&self, Mention { span, item, cause }: &Mention) -> Option<Diagnostic> {
        let name = self.source.slice(*span);
        let bindings = self.bindings.get(name).map_or(&[][..], Vec::as_slice);
        let (earlier, later) =
            bindings.split_at(bindings.partition_point(|(binding, ..)| binding.start < span.start));
        let later =
            later.iter().take(MOST_WARNINGS).find(|(_, other, lasts)| other == item || *lasts);
        let earlier = earlier.last().filter(|(_, other, _)| other + 1 >= *item);
        let line = |&(binding, ..): &(Span, usize, bool)| match self.source.name_at(binding) {
            file if file == self.source.name_at(*span) => self.source.line(binding).to_string(),
            file => format!("{} of {file}", self.source.line(binding)),
        };
        let (why, help): (String, String) = match (cause, later, earlier) {
            (Cause::OwnName(true), ..) if !self.is_extended => return None,
            (Cause::OwnName(true), ..) => ("means an earlier variable, in a binding of its own name".into(), RECURSION.into()),
            (Cause::OwnName(false), ..) => ("is free in a binding of its own name".into(), RECURSION.into()),
            (_, Some(later), _) => (
                format!("is free here, though a later binding, on line {}, has that name", line(later)),
                "a binding sees only those before it; move that one up".into(),
            ),
            (_, _, Some(earlier)) => (
                format!("is free here, as its binding on line {} has ended", line(earlier)),
                "a term ends with its line, unless the next line is indented".into(),
            ),
            (Cause::RunTogether(apart), ..) => ("is free, and looks like bound names run together".into(), format!("write `{apart}`")),
            (Cause::LettersOf(binder), ..) => (
                format!("is free, and the binder `{binder}` looks like names run together"),
                "a name may have many letters, so put spaces between names".into(),
            ),
            _ if name.bytes().all(|byte| byte.is_ascii_digit()) => (
                "is a free variable, and no number".into(),
                "bind it, as in `let 2 = \\s z. s (s z) in 2`; for binary lambda calculus pass `--language blc`".into(),
            ),
            _ if ["if", "then", "else", "true", "false"].contains(&name) => (
                "is a free variable, as there are no booleans or conditions".into(),
                "bind them, as in `let true = \\t f. t; false = \\t f. f in c a b`".into(),
            ),
            _ => return None,
        };
        Some(Diagnostic::warning(
            *span,
            format!("`{}` {why}", clip(name)),
            vec![format!("help: {help}")],
        ))
    }
}

/// What the letters of a free name suggest.
fn spelling(name: &str, in_scope: &Binders) -> Cause {
    if name.len() > LONGEST {
        return Cause::Unknown;
    }
    // For each prefix, some way to write it as bound names.
    let mut apart = vec![Some(String::new())];
    for end in 1..=name.len() {
        let last = |start: usize| {
            Some(format!(
                "{} {}",
                apart[start].as_ref()?,
                name.get(start..end).filter(|part| in_scope.index_of(part).is_some())?
            ))
        };
        apart.push((0..end).find_map(last));
    }
    if let Some(Some(apart)) = apart.pop() {
        return Cause::RunTogether(apart.trim_start().into());
    }
    let is_letters = |binder: &&str| {
        (2..=6).contains(&binder.chars().count()) && binder.chars().all(char::is_alphabetic)
    };
    let near: Vec<_> = in_scope.innermost().take(8).filter(is_letters).collect();
    let is_bound = |letter: char| {
        near.iter().any(|binder| binder.contains(letter))
            || in_scope.index_of(letter.encode_utf8(&mut [0; 4])).is_some()
    };
    let binder = near
        .iter()
        .find(|binder| name.chars().any(|letter| binder.contains(letter)))
        .filter(|_| name.chars().all(is_bound));
    binder.map_or(Cause::Unknown, |binder| Cause::LettersOf(binder.to_string()))
}
