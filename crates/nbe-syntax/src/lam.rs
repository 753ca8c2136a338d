//! The parser of `.lam` files. It has no recursion, so a term may be as deep as it is long.
//!
//! Nodes are written in postfix order as each part is finished, and reordered at the end.

use crate::error::Parsed;
use crate::lexer::{Lexer, Token};
use crate::names::Binders;
use crate::{Language, Names, Problem, Shown, Source, Span, SyntaxError, habits};
use nbe_core::{Builder, Index, Meter, Node, Term};
use std::collections::HashMap;

/// One term of a `.lam` file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Untyped {
    /// The term. A `let` has become a redex.
    pub term: Term,
    /// Its free variables.
    pub free: Names,
    /// Its place.
    pub span: Span,
}

impl Untyped {
    /// Prints a term over the same free variables, such as the normal form.
    pub fn show<'a>(&'a self, term: &'a Term) -> Shown<'a> {
        self.free.show(term).untyped()
    }

    /// Whether this is `term` over the variables `free`, up to the names of bound variables.
    pub fn is(&self, term: &Term, free: &Names) -> bool {
        fn name(names: &Names, index: u32) -> Option<&String> {
            names.all().iter().rev().nth(index as usize)
        }
        self.term.size() == term.size()
            && self.term.nodes_with_depth().zip(term.nodes()).all(|((own, depth), other)| {
                match (own, other) {
                    (Node::Var(Index(own)), Node::Var(Index(other))) if own.min(other) >= depth => {
                        name(&self.free, own - depth) == name(free, other - depth)
                    }
                    _ => own == other,
                }
            })
    }
}

/// Parses every term of a `.lam` file. After an error, it goes on at the next line that is not
/// indented.
pub fn parse_lam(source: &Source, meter: &mut Meter) -> Vec<Result<Untyped, SyntaxError>> {
    let mut tokens = Tokens {
        source,
        lexer: Lexer::new(source.text()),
        next: (Token::End, Span::default()),
        last: Span::default(),
    };
    tokens.advance();
    let mut terms = Vec::new();
    while tokens.next.0 != Token::End {
        let start = tokens.next.1;
        let mut parser = Parser {
            tokens: &mut tokens,
            meter,
            start,
            frames: Vec::new(),
            enclosing: 0,
            binders: Binders::default(),
            free: HashMap::new(),
            postfix: Vec::new(),
        };
        let term = parser.term().map_err(|error| *error);
        let in_let = parser.frames.iter().any(|frame| matches!(frame.kind, Kind::Binding(_)));
        match &term {
            Err(SyntaxError { problem: Problem::Exhausted(_), .. }) => return vec![term],
            Err(_) => tokens.recover(start, in_let),
            Ok(_) => {}
        }
        terms.push(term);
    }
    terms
}

struct Tokens<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    next: (Token, Span),
    last: Span,
}

impl Tokens<'_> {
    fn advance(&mut self) {
        self.last = self.next.1;
        let (token, span) = self.lexer.advance();
        let is_word = self.source.slice(span).starts_with(|c: char| c.is_ascii_alphabetic());
        let is_name = is_word && !matches!(token, Token::Let | Token::In);
        self.next = (if is_name { Token::Name } else { token }, span);
    }

    /// Whether a line that is not indented lies between the last token and the next.
    fn at_break(&self) -> bool {
        let gap = self.source.slice(Span { start: self.last.end, end: self.next.1.start });
        let mut lines = gap.split('\n').skip(1).peekable();
        while let Some(line) = lines.next() {
            let is_blank = lines.peek().is_some() && line.trim().is_empty();
            if is_blank || !line.starts_with(char::is_whitespace) {
                return true;
            }
        }
        false
    }

    fn recover(&mut self, start: Span, mut in_let: bool) {
        while self.next.0 != Token::End && (in_let || self.next.1 == start || !self.at_break()) {
            in_let &= self.next.0 != Token::In;
            self.advance();
        }
    }
}

/// A construct that is open, and whether the application around it already has a head.
struct Frame<'a> {
    kind: Kind<'a>,
    is_argument: bool,
}

#[derive(Clone, Copy)]
enum Kind<'a> {
    Parenthesis,
    Lambda,
    Binding(&'a str),
    LetBody,
}

#[derive(Clone, Copy)]
enum Part {
    Var(Index),
    Lambda,
    Apply,
    /// An application whose argument was written first.
    Let,
}

struct Parser<'p, 'a> {
    tokens: &'p mut Tokens<'a>,
    meter: &'p mut Meter,
    start: Span,
    frames: Vec<Frame<'a>>,
    /// Open parentheses and bindings: inside one, the end of a line ends nothing.
    enclosing: u32,
    binders: Binders<'a>,
    free: HashMap<&'a str, u32>,
    /// Each node with the size of its subterm.
    postfix: Vec<(Part, u32)>,
}

impl<'a> Parser<'_, 'a> {
    fn term(&mut self) -> Parsed<Untyped> {
        // Whether the application being read has a head yet.
        let mut has_head = false;
        loop {
            let (token, span) = self.tokens.next;
            self.meter.spend(1).map_err(|error| SyntaxError::exhausted(span, error))?;
            let ended = has_head && self.enclosing == 0 && self.tokens.at_break();
            has_head = match token {
                Token::Name if !ended => self.variable(has_head)?,
                Token::Open | Token::Lambda | Token::Let if !ended => {
                    self.open(token, has_head)?;
                    false
                }
                _ if !has_head => return Err(self.unexpected("a term")),
                _ => match self.frames.pop() {
                    Some(frame) => self.close(frame)?,
                    None if ended || token == Token::End => return self.finish(),
                    None => return Err(self.unexpected("an argument or the end of the line")),
                },
            };
        }
    }

    fn variable(&mut self, is_argument: bool) -> Parsed<bool> {
        let span = self.tokens.next.1;
        let name = self.name()?;
        if name == "_" {
            let help = habits::for_name(name, std::iter::empty());
            return Err(Box::new(SyntaxError {
                span,
                problem: Problem::Unbound(name.into()),
                help,
            }));
        }
        let index = self.binders.index_of(name).unwrap_or_else(|| {
            let unseen = self.free.len() as u32;
            Index(self.binders.depth() + *self.free.entry(name).or_insert(unseen))
        });
        self.postfix.push((Part::Var(index), 1));
        Ok(self.operand_done(is_argument))
    }

    fn open(&mut self, token: Token, mut is_argument: bool) -> Parsed<()> {
        self.tokens.advance();
        match token {
            Token::Open => {
                self.enclosing += 1;
                self.frames.push(Frame { kind: Kind::Parenthesis, is_argument });
                Ok(())
            }
            Token::Let => self.binding(is_argument),
            _ => loop {
                let name = self.name()?;
                self.binders.push(name);
                self.frames.push(Frame { kind: Kind::Lambda, is_argument });
                is_argument = false;
                if self.tokens.next.0 != Token::Name {
                    break self.expect(Token::Dot, "`.`");
                }
            },
        }
    }

    fn binding(&mut self, is_argument: bool) -> Parsed<()> {
        let name = self.name()?;
        self.enclosing += 1;
        self.frames.push(Frame { kind: Kind::Binding(name), is_argument });
        self.expect(Token::Equals, "`=`")
    }

    /// Ends the innermost construct. Gives whether the application now being read has a head.
    fn close(&mut self, Frame { kind, is_argument }: Frame<'a>) -> Parsed<bool> {
        match kind {
            Kind::Parenthesis => {
                self.expect(Token::Close, "`)`")?;
                self.enclosing -= 1;
            }
            Kind::Lambda | Kind::LetBody => {
                self.binders.pop();
                self.combine(Part::Lambda, 1);
                if matches!(kind, Kind::LetBody) {
                    self.combine(Part::Let, 2);
                }
            }
            Kind::Binding(_) if !matches!(self.tokens.next.0, Token::Semicolon | Token::In) => {
                self.frames.push(Frame { kind, is_argument });
                return Err(self.unexpected("`;` or `in`"));
            }
            Kind::Binding(name) => {
                self.enclosing -= 1;
                self.binders.push(name);
                self.frames.push(Frame { kind: Kind::LetBody, is_argument });
                if self.tokens.next.0 == Token::Semicolon {
                    self.tokens.advance();
                }
                match self.tokens.next.0 {
                    Token::In => self.tokens.advance(),
                    _ => self.binding(false)?,
                }
                return Ok(false);
            }
        }
        Ok(self.operand_done(is_argument))
    }

    fn operand_done(&mut self, is_argument: bool) -> bool {
        if is_argument {
            self.combine(Part::Apply, 2);
        }
        true
    }

    fn combine(&mut self, part: Part, children: usize) {
        let end = self.postfix.len();
        let start = (0..children).fold(end, |end, _| end - self.postfix[end - 1].1 as usize);
        self.postfix.push((part, (end - start) as u32 + 1));
    }

    fn finish(&mut self) -> Parsed<Untyped> {
        let span = self.start.to(self.tokens.last);
        let term = self.in_prefix_order().map_err(|error| SyntaxError::exhausted(span, error))?;
        let mut free: Vec<_> = self.free.iter().map(|(&name, &index)| (index, name)).collect();
        free.sort_unstable();
        Ok(Untyped { term, free: free.into_iter().rev().map(|(_, name)| name).collect(), span })
    }

    fn in_prefix_order(&mut self) -> nbe_core::Result<Term> {
        let (mut builder, mut pending) = (Builder::default(), vec![self.postfix.len() - 1]);
        while let Some(at) = pending.pop() {
            self.meter.spend(1)?;
            let earlier = || at - 1 - self.postfix[at - 1].1 as usize;
            let (node, children) = match self.postfix[at].0 {
                Part::Var(index) => (Node::Var(index), [None, None]),
                Part::Lambda => (Node::Lambda, [Some(at - 1), None]),
                Part::Apply => (Node::Apply, [Some(earlier()), Some(at - 1)]),
                Part::Let => (Node::Apply, [Some(at - 1), Some(earlier())]),
            };
            builder.push(node)?;
            pending.extend(children.into_iter().rev().flatten());
        }
        builder.finish()
    }

    fn name(&mut self) -> Parsed<&'a str> {
        let name = self.tokens.source.slice(self.tokens.next.1);
        self.expect(Token::Name, "a name").map(|()| name)
    }

    fn expect(&mut self, token: Token, expected: &'static str) -> Parsed<()> {
        if self.tokens.next.0 != token {
            return Err(self.unexpected(expected));
        }
        self.tokens.advance();
        Ok(())
    }

    fn unexpected(&self, expected: &'static str) -> Box<SyntaxError> {
        SyntaxError::unexpected(
            self.tokens.source,
            Language::Untyped,
            self.start,
            self.tokens.next,
            expected,
        )
    }
}
