//! Terms as words, in prefix order. A bare number is a de Bruijn index, and the other words are the names
//! that JSON uses, some with numbers after them. With names, a binder and `var` are followed by one.

use crate::named::{Named, Word};
use nbe_core::{Index, Node};
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};

#[rustfmt::skip]
const WORDS: [(&str, Node); 24] = [
    ("lambda", Node::Lambda), ("apply", Node::Apply), ("universe", Node::Universe), ("pi", Node::Pi), ("sigma", Node::Sigma),
    ("singleton", Node::Singleton), ("pair", Node::Pair), ("fst", Node::Fst), ("snd", Node::Snd), ("nat", Node::Nat),
    ("suc", Node::Suc), ("nat_rec", Node::NatRec), ("prf", Node::Prf), ("proof", Node::Proof), ("star", Node::Star),
    ("where", Node::Where), ("let", Node::Let), ("annotate", Node::Annotate), ("substitute", Node::Substitute),
    ("empty", Node::Empty), ("identity", Node::Identity), ("extend", Node::Extend), ("compose", Node::Compose), ("weaken", Node::Weaken),
];

impl Display for Named {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (position, Word { node, name }) in self.0.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { " " })?;
            match *node {
                Node::Var(_) if name.is_some() => f.write_str("var"),
                Node::Var(Index(index)) => write!(f, "{index}"),
                Node::Numeral(value) => write!(f, "numeral {value}"),
                Node::Enum(size) => write!(f, "enum {size}"),
                Node::Case(size) => write!(f, "case {size}"),
                Node::Element { index, size } => write!(f, "element {index} {size}"),
                _ => f.write_str(
                    WORDS.iter().find(|(_, known)| known == node).map_or("", |(word, _)| word),
                ),
            }?;
            name.iter().try_for_each(|name| write!(f, " {name}"))?;
        }
        Ok(())
    }
}

/// What a request asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs, reason = "each is the request of its name")]
pub enum Verb {
    NormaliseUntyped,
    ConvertUntyped,
    Normalise,
    NormaliseType,
    Convert,
    ConvertTypes,
    Check,
    CheckType,
}

impl Verb {
    /// As it is sent.
    pub fn word(self) -> &'static str {
        match self {
            Self::NormaliseUntyped => "normalise-untyped",
            Self::ConvertUntyped => "convert-untyped",
            Self::Normalise => "normalise",
            Self::NormaliseType => "normalise-type",
            Self::Convert => "convert",
            Self::ConvertTypes => "convert-types",
            Self::Check => "check",
            Self::CheckType => "check-type",
        }
    }

    /// Whether it is about untyped terms.
    pub fn is_untyped(self) -> bool {
        matches!(self, Self::NormaliseUntyped | Self::ConvertUntyped)
    }

    /// Whether the reply is a term.
    pub fn normalises(self) -> bool {
        matches!(self, Self::NormaliseUntyped | Self::Normalise | Self::NormaliseType)
    }

    /// Whether it is for a type checker.
    pub fn checks(self) -> bool {
        matches!(self, Self::Check | Self::CheckType)
    }

    /// Whether the last term is the type of the others.
    pub fn has_type(self) -> bool {
        matches!(self, Self::Normalise | Self::Convert | Self::Check)
    }

    /// How many terms it is about, apart from their type.
    pub fn subjects(self) -> usize {
        if self.normalises() || self.checks() { 1 } else { 2 }
    }
}

/// Gives each word of a term to `take`.
pub(crate) fn read(
    text: &str,
    has_names: bool,
    mut take: impl FnMut(Word) -> Result<(), String>,
) -> Result<(), String> {
    let mut words = text.split_ascii_whitespace();
    while let Some(word) = words.next() {
        let mut number = || {
            words
                .next()
                .and_then(|number| number.parse().ok())
                .ok_or_else(|| format!("`{word}` lacks its number"))
        };
        let node = match word {
            "numeral" => Node::Numeral(number()?),
            "enum" => Node::Enum(number()?),
            "case" => Node::Case(number()?),
            "element" => Node::Element { index: number()?, size: number()? },
            "var" if has_names => Node::Var(Index(0)),
            _ => match (WORDS.iter().find(|(known, _)| *known == word), word.parse()) {
                (Some(&(_, node)), _) if !(has_names && node.is_substitution()) => node,
                (None, Ok(index)) if !has_names => Node::Var(Index(index)),
                _ => return Err(format!("`{word:.30}` is no word of a term")),
            },
        };
        let name = match has_names && (word == "var" || Word::is_binder(node)) {
            true => Some(words.next().ok_or_else(|| format!("`{word}` lacks its name"))?.into()),
            false => None,
        };
        take(Word { node, name })?;
    }
    Ok(())
}

impl Named {
    /// The one term that the words spell, or why they do not.
    pub fn parse(text: &str, has_names: bool) -> Result<Self, String> {
        let (mut words, mut shape) = (Vec::new(), nbe_core::Builder::default());
        read(text, has_names, |word| {
            shape.push(word.node).map(|()| words.push(word)).map_err(|error| error.to_string())
        })?;
        shape.finish().map(|_| Self(words)).map_err(|error| error.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_node_has_one_word_and_comes_back_from_it() {
        let term = Named::parse("case 2 enum 2 numeral 3 7  element 1 2\r", false).unwrap();
        assert_eq!(term.0[3].node, Node::Var(Index(7)));
        assert_eq!(term.to_string(), "case 2 enum 2 numeral 3 7 element 1 2");
        for wrong in ["", "lambda", "0 0", "-1", "numeral", "999999999", "var x"] {
            assert!(Named::parse(wrong, false).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_name_is_bound_only_in_the_child_that_its_binder_governs() {
        let text = "let x var x var y pi y var y apply var x var y";
        let (named, scope) = (Named::parse(text, true).unwrap(), ["x".into(), "y".into()]);
        let indexed = named.indexed(&scope).unwrap();
        assert_eq!(Named::nameless(&indexed).to_string(), "let 1 0 pi 1 apply 1 0");
        let again = Named::new(&indexed, &scope, |_, names| names[names.len() - 2].clone());
        assert_eq!(again.to_string(), text);
        assert_eq!(named.free().collect::<Vec<_>>(), ["x", "y", "y"]);
        for wrong in ["lambda 0", "lambda x 0", "var", "lambda x"] {
            assert!(Named::parse(wrong, true).is_err(), "{wrong}");
        }
    }
}
