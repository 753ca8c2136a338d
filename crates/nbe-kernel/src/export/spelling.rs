//! How Lean writes a name, and reading that back: `Nat.add`, `«my thm»`, `_private.Main.0.helper`.
//!
//! Lean has no way to write a part that holds `»`, or a character that cannot be seen. Such a part is a string of JSON here.

use std::fmt::{self, Write};

/// What stands between two dots.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Part {
    Text(Box<str>),
    Number(u64),
}

/// Words that mean something else in a term.
const RESERVED: [&str; 10] =
    ["Prop", "Type", "Sort", "fun", "forall", "let", "max", "imax", "_", "_root_"];

fn begins_identifier(c: char) -> bool {
    let is_letter_like = matches!(c,
        'α'..='ω' | 'Α'..='Ω' | '\u{3ca}'..='\u{3fb}' | '\u{1f00}'..='\u{1ffe}' | '\u{2100}'..='\u{214f}'
        | '\u{1d49c}'..='\u{1d59f}' | '\u{c0}'..='\u{17f}');
    c.is_ascii_alphabetic() || c == '_' || is_letter_like && !"λΠΣ×÷".contains(c)
}

fn continues_identifier(c: char) -> bool {
    let is_subscript = matches!(c, '₀'..='₉' | 'ₐ'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ');
    begins_identifier(c) || c.is_ascii_digit() || "'!?".contains(c) || is_subscript
}

/// Lean marks the scopes of a macro with `_@`, and does not escape that.
fn is_plain(text: &str) -> bool {
    text.starts_with(begins_identifier) && text.chars().all(continues_identifier) || text == "_@"
}

/// Whether a terminal shows a character as itself.
fn is_visible(c: char) -> bool {
    const BLANKS: [char; 5] = ['\u{115f}', '\u{1160}', '\u{2800}', '\u{3164}', '\u{ffa0}'];
    "\\'\"".contains(c) || c.escape_debug().len() == 1 && !BLANKS.contains(&c)
}

impl Part {
    /// Whether a name with this part alone could be taken for something else in a term.
    pub(crate) fn is_reserved(&self) -> bool {
        match self {
            Self::Text(text) => RESERVED.contains(&&**text),
            Self::Number(_) => true,
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Text(text) if is_plain(text) => f.write_str(text),
            Self::Text(text) if text.chars().all(|c| c != '»' && is_visible(c)) => {
                write!(f, "«{text}»")
            }
            Self::Text(text) => {
                f.write_char('"')?;
                for c in text.chars() {
                    if is_visible(c) && !"\"\\".contains(c) {
                        f.write_char(c)?;
                    } else {
                        let units = &mut [0; 2];
                        c.encode_utf16(units)
                            .iter()
                            .try_for_each(|unit| write!(f, "\\u{unit:04x}"))?;
                    }
                }
                f.write_char('"')
            }
        }
    }
}

/// The parts of the name with which a text begins, and the rest of the text.
pub(crate) fn parse_name(mut text: &str) -> Option<(Vec<Part>, &str)> {
    let mut parts = Vec::new();
    loop {
        let (part, rest) = parse_part(text)?;
        parts.push(part);
        let Some(rest) = rest.strip_prefix('.') else { return Some((parts, rest)) };
        text = rest;
    }
}

fn parse_part(text: &str) -> Option<(Part, &str)> {
    if let Some(escaped) = text.strip_prefix('«') {
        let (inside, rest) = escaped.split_once('»')?;
        return Some((Part::Text(inside.into()), rest));
    }
    if let Some(quoted) = text.strip_prefix('"') {
        let (string, rest) = text.split_at(quoted.find('"')? + 2);
        return Some((Part::Text(serde_json::from_str(string).ok()?), rest));
    }
    let end = text.find(|c| !continues_identifier(c) && c != '@').unwrap_or(text.len());
    let (word, rest) = text.split_at(end);
    let part =
        if is_plain(word) { Part::Text(word.into()) } else { Part::Number(word.parse().ok()?) };
    Some((part, rest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use quickcheck::{Arbitrary, Gen};

    #[test]
    fn a_name_reads_back_from_its_text_so_no_two_are_written_alike() {
        let random = &mut Gen::from_size_and_seed(4, 1);
        let letters = Vec::from_iter("a1.«»\"\\ _@,\n\u{1b}\u{200b}\u{202e}\u{301}λ𝔸u".chars());
        for _ in 0..20_000 {
            let parts = Vec::from_iter((0..1 + u8::arbitrary(random) % 3).map(|_| {
                match u8::arbitrary(random) % 5 {
                    4 => Part::Number(u64::from(u8::arbitrary(random) % 12)),
                    length => {
                        let text = (0..length).map(|_| random.choose(&letters).unwrap());
                        Part::Text(String::from_iter(text).into())
                    }
                }
            }));
            let text = Vec::from_iter(parts.iter().map(Part::to_string)).join(".");
            assert!(text.chars().all(is_visible), "{text:?}");
            assert_eq!(parse_name(&text), Some((parts, "")), "{text}");
        }
    }
}
