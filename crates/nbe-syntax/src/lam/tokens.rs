//! The tokens of an untyped file. They are those of `.tt`, with wider names and one more kind of comment.

use crate::lexer::{Lexer, Token};
use crate::{Dialect, Source, Span};

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    pub source: &'a Source,
    lexer: Lexer<'a>,
    pub next: (Token, Span),
    pub last: Span,
    /// Whether the file has gone beyond the grammar of lambda-n-ways.
    pub is_extended: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (lexer, next) = (Lexer::new(source.text()), (Token::End, Span::default()));
        let mut tokens = Self { source, lexer, next, last: Span::default(), is_extended: false };
        tokens.advance();
        tokens
    }

    pub fn is_ait(&self) -> bool {
        self.source.dialect() == Dialect::Ait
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
            let is_ait_name = self.source.dialect() == Dialect::Ait
                && (text.starts_with('\'') || token == Token::Name && text.contains('λ'));
            if text.starts_with('#') {
                end_at(|c| c == '\n');
                self.is_extended = true;
            } else if is_odd_name || is_ait_name {
                let span = end_at(|c| c == 'λ' || !(c.is_alphanumeric() || c == '_' || c == '\''));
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

    pub fn after_next(&self) -> Token {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.next.0
    }

    /// Whether a line that is not indented lies between the last token and the next.
    pub fn at_break(&self) -> bool {
        let gap = self.source.slice(Span { start: self.last.end, end: self.next.1.start });
        let mut lines = gap.split('\n').skip(1).peekable();
        while let Some(line) = lines.next() {
            let is_blank = lines.peek().is_some() && line.trim().is_empty();
            if is_blank || !line.starts_with(char::is_whitespace) {
                return !self.is_ait();
            }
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

fn keyword(word: &str) -> Token {
    match word {
        "let" => Token::Let,
        "in" => Token::In,
        _ => Token::Name,
    }
}
