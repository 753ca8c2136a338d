//! Terms as words, in prefix order. A bare number is a de Bruijn index, and the other words are the names
//! that JSON uses, some with numbers after them.

use nbe_core::{Builder, Index, Node, Term};
use std::fmt::Write;

#[rustfmt::skip]
const WORDS: [(&str, Node); 24] = [
    ("lambda", Node::Lambda), ("apply", Node::Apply), ("universe", Node::Universe), ("pi", Node::Pi), ("sigma", Node::Sigma),
    ("singleton", Node::Singleton), ("pair", Node::Pair), ("fst", Node::Fst), ("snd", Node::Snd), ("nat", Node::Nat),
    ("suc", Node::Suc), ("nat_rec", Node::NatRec), ("prf", Node::Prf), ("proof", Node::Proof), ("star", Node::Star),
    ("where", Node::Where), ("let", Node::Let), ("annotate", Node::Annotate), ("substitute", Node::Substitute),
    ("empty", Node::Empty), ("identity", Node::Identity), ("extend", Node::Extend), ("compose", Node::Compose), ("weaken", Node::Weaken),
];

/// A request, with its line end.
pub(super) fn request(verb: &str, terms: &[Term]) -> String {
    let mut line = String::from(verb);
    for node in terms.iter().flat_map(Term::nodes) {
        _ = match node {
            Node::Var(Index(index)) => write!(line, " {index}"),
            Node::Numeral(value) => write!(line, " numeral {value}"),
            Node::Enum(size) => write!(line, " enum {size}"),
            Node::Case(size) => write!(line, " case {size}"),
            Node::Element { index, size } => write!(line, " element {index} {size}"),
            _ => write!(
                line,
                " {}",
                WORDS.iter().find(|(_, known)| *known == node).map_or("", |(word, _)| word)
            ),
        };
    }
    line + "\n"
}

/// The one term that the words spell, or why they do not.
pub(super) fn term(text: &str) -> Result<Term, String> {
    let (mut words, mut builder) = (text.split_ascii_whitespace(), Builder::default());
    while let Some(word) = words.next() {
        let mut number = || {
            words
                .next()
                .and_then(|number| number.parse().ok())
                .ok_or(format!("`{word}` lacks its number"))
        };
        let node = match word {
            "numeral" => Node::Numeral(number()?),
            "enum" => Node::Enum(number()?),
            "case" => Node::Case(number()?),
            "element" => Node::Element { index: number()?, size: number()? },
            _ => match WORDS.iter().find(|(known, _)| *known == word) {
                Some(&(_, node)) => node,
                None => Node::Var(Index(
                    word.parse().map_err(|_| format!("`{word:.30}` is no word of a term"))?,
                )),
            },
        };
        builder.push(node).map_err(|error| error.to_string())?;
    }
    builder.finish().map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_node_has_one_word_and_comes_back_from_it() {
        let nodes = [
            Node::Case(2),
            Node::Enum(2),
            Node::Numeral(3),
            Node::Var(Index(7)),
            Node::Element { index: 1, size: 2 },
        ];
        let sent = Term::from_nodes(nodes).unwrap();
        assert_eq!(
            request("v", std::slice::from_ref(&sent)),
            "v case 2 enum 2 numeral 3 7 element 1 2\n"
        );
        assert_eq!(term("case 2 enum 2 numeral 3 7  element 1 2\r"), Ok(sent));
        for wrong in ["", "lambda", "0 0", "-1", "numeral", "999999999"] {
            assert!(term(wrong).is_err(), "{wrong}");
        }
    }
}
