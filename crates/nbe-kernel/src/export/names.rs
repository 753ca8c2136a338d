//! Lean's names, each kept once, so that two are equal only if their handles are.

use super::Part;
use crate::Set;

/// The most bytes of a name that are shown.
const SHOWN: usize = 1000;

/// The place of a name among the [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub u32);

impl Name {
    /// The name with no parts.
    pub const ANONYMOUS: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The prefix and the last part of each name but the anonymous one.
#[derive(Default)]
pub struct Names(Set<(Name, Part)>);

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.0.len() + 1
    }

    /// The one handle of a prefix with one more part.
    pub fn add(&mut self, prefix: Name, part: Part) -> Name {
        Name(self.0.insert_full((prefix, part)).0 as u32 + 1)
    }

    pub(crate) fn child(&self, prefix: Name, text: &str) -> Option<Name> {
        self.0.get_index_of(&(prefix, Part::Text(text.into()))).map(|index| Name(index as u32 + 1))
    }

    pub(crate) fn find(&self, dotted: &str) -> Option<Name> {
        dotted.split('.').try_fold(Name::ANONYMOUS, |prefix, text| self.child(prefix, text))
    }

    /// The prefix and the last part of a name, unless it is anonymous.
    pub fn split(&self, name: Name) -> Option<&(Name, Part)> {
        self.0.get_index(name.index().checked_sub(1)?)
    }

    /// The name with these parts, if the export has it.
    pub(crate) fn with_parts(&self, parts: &[Part]) -> Option<Name> {
        parts.iter().try_fold(Name::ANONYMOUS, |prefix, part| {
            self.0.get_index_of(&(prefix, part.clone())).map(|index| Name(index as u32 + 1))
        })
    }

    /// The parts of a name, from the last.
    pub(crate) fn parts(&self, name: Name) -> impl Iterator<Item = &Part> {
        let splits = std::iter::successors(self.split(name), |(prefix, _)| self.split(*prefix));
        splits.map(|(_, part)| part)
    }

    /// The name as Lean writes it. No two are shown alike: a long one is cut short, and gets a number of its own.
    pub fn show(&self, name: Name) -> String {
        let (mut parts, mut length) = (Vec::new(), 0);
        for part in self.parts(name) {
            length += 1 + if let Part::Text(text) = part { text.len() } else { 1 };
            if length > SHOWN {
                parts.push(format!("…{}", name.0));
                break;
            }
            parts.push(part.to_string());
        }
        parts.reverse();
        if parts.is_empty() { "[anonymous]".into() } else { parts.join(".") }
    }
}
