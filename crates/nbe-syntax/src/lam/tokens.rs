//! The tokens of an untyped file. They are those of `.tt`, with wider names and one more kind of comment.

use crate::lexer::{Lexer, Token, after_comment};
use crate::{Dialect, Source, Span};

const MOST_HASHED_NAMES: usize = 20;

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    pub source: &'a Source,
    lexer: Lexer<'a>,
    pub next: (Token, Span),
    pub last: Span,
    /// Whether the file has gone beyond the grammar of lambda-n-ways.
    pub is_extended: bool,
    /// The first few comments that begin like `#one`, and so may be meant as names.
    pub hashed_names: Vec<Span>,
    is_ait: bool,
}

impl<'a> Tokens<'a> {
    /// The tokens of one of the source's files. A prelude is never in another dialect, which has no definitions.
    pub fn new(source: &'a Source, file: Span) -> Self {
        let start = Span { end: file.start, ..file };
        let mut tokens = Self {
            source,
            lexer: Lexer::from(source, file.start),
            next: (Token::End, start),
            last: start,
            is_extended: false,
            hashed_names: Vec::new(),
            is_ait: source.dialect() == Dialect::Ait && !source.is_in_prelude(file),
        };
        tokens.advance();
        tokens
    }

    pub fn is_ait(&self) -> bool {
        self.is_ait
    }

    pub fn advance(&mut self) {
        self.last = self.next.1;
        self.next = loop {
            let (token, span) = self.lexer.advance();
            let (text, rest) =
                (self.source.slice(span), &self.source.text()[span.start as usize..]);
            let mut end_at = |is_past: fn(char) -> bool| {
                let end = span.start + rest.find(is_past).unwrap_or(rest.len()) as u32;
                self.lexer.resume_at(end);
                Span { end, ..span }
            };
            let is_odd_name = text.starts_with(|c: char| c.is_ascii_digit());
            let is_ait_name = self.is_ait
                && (text.starts_with('\'') || token == Token::Name && text.contains('λ'));
            if text.starts_with('#') {
                end_at(|c| c == '\n');
                self.is_extended = true;
                let name = rest[1..].split(|c| !is_in_name(c)).next().unwrap_or_default();
                if !name.is_empty() && self.hashed_names.len() < MOST_HASHED_NAMES {
                    self.hashed_names
                        .push(Span { end: span.start + 1 + name.len() as u32, ..span });
                }
            } else if text == ":=" {
                self.is_extended = true;
                break (Token::Equals, span);
            } else if is_odd_name || is_ait_name {
                let span = end_at(|c| !is_in_name(c));
                self.is_extended = true;
                break (keyword(self.source.slice(span)), span);
            } else if token == Token::End {
                break (token, Span { start: self.last.end, end: self.last.end });
            } else {
                break (
                    if text.starts_with(|c: char| c.is_ascii_alphabetic()) {
                        keyword(text)
                    } else {
                        token
                    },
                    span,
                );
            }
        };
    }

    /// Whether names come next, all on one line or on lines that are indented, and then `=`.
    pub fn at_definition(&self) -> bool {
        if self.next.0 != Token::Name || self.is_ait {
            return false;
        }
        let mut ahead = self.clone();
        ahead.advance();
        while ahead.next.0 == Token::Name && !ahead.at_break() {
            ahead.advance();
        }
        ahead.next.0 == Token::Equals
    }

    fn gap(&self) -> &'a str {
        self.source.slice(Span { start: self.last.end, end: self.next.1.start })
    }

    /// Whether the next token follows a `;` on its line.
    pub fn is_after_semicolon(&self) -> bool {
        self.source.slice(self.last) == ";" && !self.gap().contains('\n')
    }

    /// Whether a line that is blank or not indented lies between the last token and the next. One inside `{- -}` does not count.
    pub fn at_break(&self) -> bool {
        let mut gap = self.gap();
        while let Some(at) = gap.find(['\n', '{', '-', '#']) {
            gap = &gap[at..];
            gap = if let Some(line) = gap.strip_prefix('\n') {
                let is_blank =
                    line.split_once('\n').is_some_and(|(line, _)| line.trim().is_empty());
                if is_blank || !line.starts_with(char::is_whitespace) {
                    return !self.is_ait;
                }
                line
            } else if let Some(comment) = gap.strip_prefix("{-") {
                after_comment(comment).unwrap_or_default()
            } else {
                gap.trim_start_matches(|c| c != '\n')
            };
        }
        false
    }

    pub fn recover(&mut self, start: Span, mut in_let: bool) {
        while self.next.0 != Token::End && (in_let || self.next.1 == start || !self.at_break()) {
            in_let &= self.next.0 != Token::In;
            self.advance();
        }
    }
}

fn is_in_name(c: char) -> bool {
    c != 'λ' && (c.is_alphanumeric() || c == '_' || c == '\'')
}

fn keyword(word: &str) -> Token {
    match word {
        "let" => Token::Let,
        "in" => Token::In,
        _ => Token::Name,
    }
}
