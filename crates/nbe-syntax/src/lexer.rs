//! The tokens of both formats. The `.lam` parser takes the keywords of `.tt` as names.

use crate::diagnostic::clip;
use crate::{Language, Source, Span};
use logos::{Filter, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{FEFF}\u{200B}\x1A]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
#[rustfmt::skip]
pub(crate) enum Token {
    // `λ` is a letter, but `λx` is a binder.
    #[regex(r"[\p{L}_--λ][\p{L}\p{M}\p{N}_']*")] Name,
    #[regex("[0-9]+")] Number,
    #[regex("#[0-9]+/[0-9]+")] Element,
    #[token("\\")] #[token("λ")] Lambda,
    #[token("->")] #[token("→")] Arrow,
    #[token("*")] #[token("×")] Times,
    #[token("<-")] #[token("←")] From,
    #[token("!=")] #[token("≠")] Differs,
    #[token("~>")] #[token("⇝")] Yields,
    #[token("=")] Equals,
    #[token(".")] Dot,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token(";")] Semicolon,
    #[token("|")] Bar,
    #[token("(")] Open,
    #[token(")")] Close,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("let")] Let,
    #[token("in")] In,
    #[token("assume")] Assume,
    #[token("def")] Def,
    #[token("normalise")] #[token("normalize")] Normalise,
    #[token("assert")] Assert,
    #[token("reject")] Reject,
    #[token("where")] Where,
    #[token("suc")] Suc,
    #[token("fst")] Fst,
    #[token("snd")] Snd,
    #[token("Prf")] Prf,
    #[token("Enum")] Enum,
    #[token("natrec")] NatRec,
    #[token("case")] Case,
    #[token("U", priority = 3)] Universe,
    #[token("Nat")] Nat,
    #[token("Type")] Type,
    #[token("zero")] Zero,
    #[token("star")] #[token("⋆")] Star,
    #[token("?")] Hole,
    /// Punctuation of other systems, kept whole so that a hint can name it.
    #[token("=>")] #[token(":=")] #[token("==")] #[token("::")] Foreign,
    /// A comment that is closed is skipped. This one runs to the end of the file.
    #[token("{-", skip_comment)] OpenComment,
    Unknown,
    End,
}

/// What follows a block comment, given what follows its `{-`. Comments nest.
pub(crate) fn after_comment(text: &str) -> Option<&str> {
    let (mut depth, mut at) = (1, 0);
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"{-" => (depth, at) = (depth + 1, at + 2),
            b"-}" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(&text[at..])
}

#[cold]
fn skip_comment(lexer: &mut logos::Lexer<Token>) -> Filter<()> {
    let rest = after_comment(lexer.remainder());
    lexer.bump(lexer.remainder().len() - rest.map_or(0, str::len));
    if rest.is_some() { Filter::Skip } else { Filter::Emit(()) }
}

impl Token {
    pub fn starts_command(self) -> bool {
        matches!(self, Self::Assume | Self::Def | Self::Normalise | Self::Assert | Self::Reject)
    }
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    tokens: logos::Lexer<'a, Token>,
    last_end: u32,
    text: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { tokens: Token::lexer(text), last_end: 0, text }
    }

    /// A lexer from this byte to the end of the file, or of the prelude, that holds it.
    pub fn from(source: &'a Source, byte: u32) -> Self {
        let file = source.file_at(byte);
        // The line end after a prelude is left out, so that the last token ends inside its own file.
        let end = file.end - u32::from(source.is_in_prelude(file));
        let mut lexer = Self::new(&source.text()[..end as usize]);
        lexer.resume_at(byte);
        Self { last_end: byte, ..lexer }
    }

    /// Goes on from this byte, wherever the last token ended.
    pub fn resume_at(&mut self, position: u32) {
        self.tokens = Token::lexer(self.text);
        self.tokens.bump(position as usize);
    }

    /// The next token. The end of the file is placed just after the last real one.
    #[inline]
    pub fn advance(&mut self) -> (Token, Span) {
        let Some(token) = self.tokens.next() else {
            return (Token::End, Span { start: self.last_end, end: self.last_end });
        };
        let range = self.tokens.span();
        self.last_end = range.end as u32;
        (token.unwrap_or(Token::Unknown), Span { start: range.start as u32, end: self.last_end })
    }
}

impl Source {
    /// The format, by the name's extension in either case; failing that, by whether the text
    /// starts with a `.tt` command.
    pub fn language(&self) -> Language {
        let extension = self.name().rsplit_once('.').map(|(_, extension)| extension.to_lowercase());
        match extension.as_deref() {
            Some("tt") => Language::Typed,
            Some("lam") => Language::Untyped,
            _ if Lexer::from(self, self.start_of_last_file()).advance().0.starts_command() => {
                Language::Typed
            }
            _ => Language::Untyped,
        }
    }

    pub(crate) fn describe(&self, token: Token, span: Span) -> String {
        match token {
            Token::End => "the end of the file".into(),
            Token::OpenComment => "a comment that has no `-}`".into(),
            _ => format!("`{}`", clip(self.slice(span))),
        }
    }
}
