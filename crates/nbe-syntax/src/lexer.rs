//! The tokens of both formats. The `.lam` parser takes the keywords of `.tt` as names.

use crate::Span;
use logos::Logos;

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
    /// Punctuation of other systems, kept whole so that a hint can name it.
    #[token("=>")] #[token(":=")] #[token("==")] #[token("::")] #[token("{-")] Foreign,
    Unknown,
    End,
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
