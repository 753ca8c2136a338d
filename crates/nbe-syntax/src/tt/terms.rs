//! The grammar of terms, by recursive descent with no backtracking.

use super::groups::{Application, Groups};
use super::places::Origin;
use crate::error::Parsed;
use crate::lexer::{Lexer, Token};
use crate::{Language, Source, Span, SyntaxError};
use nbe_core::{Index, Limit, Meter, Node, deeper_at};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// A position in [`Parser::surface`].
pub(super) type Id = u32;

pub(super) type Spans = SmallVec<[Span; 2]>;

/// A node whose variables are still names: the text at its origin.
#[derive(Clone, Copy)]
pub(super) struct Surface {
    pub node: Node,
    pub origin: Origin,
    /// Where its children begin in [`Parser::children`].
    pub children: u32,
    /// In `(x y : A)`, the binders of the group that the first child is under but may not see.
    pub hidden: u32,
}

pub(super) struct Parser<'a, 'm> {
    pub source: &'a Source,
    pub meter: &'m mut Meter,
    pub surface: Vec<Surface>,
    pub children: Vec<Id>,
    /// The telescopes of this command that can also be read in another way.
    pub applications: FxHashMap<Id, Application>,
    pub next: (Token, Span),
    pub last: Span,
    pub command_start: Span,
    lexer: Lexer<'a>,
    depth: u32,
}

impl<'a, 'm> Parser<'a, 'm> {
    /// A parser that begins at this byte.
    pub fn new(source: &'a Source, position: u32, meter: &'m mut Meter) -> Self {
        let mut lexer = Lexer::from(source, position);
        let (next, start) = (lexer.advance(), Span::default());
        Self {
            source,
            meter,
            surface: Vec::new(),
            children: Vec::new(),
            applications: FxHashMap::default(),
            next,
            last: start,
            command_start: start,
            lexer,
            depth: 0,
        }
    }

    /// Goes on at this byte, which may be in another file.
    pub fn restart_at(&mut self, position: u32) {
        self.lexer = Lexer::from(self.source, position);
        self.advance();
    }

    pub fn advance(&mut self) -> Span {
        let (_, span) = std::mem::replace(&mut self.next, self.lexer.advance());
        self.last = span;
        self.last
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.next.0 == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, expected: &'static str) -> Parsed<Span> {
        if self.eat(token) { Ok(self.last) } else { Err(self.unexpected(expected)) }
    }

    pub fn unexpected(&self, expected: &'static str) -> Box<SyntaxError> {
        SyntaxError::unexpected(
            self.source,
            Language::Typed,
            self.command_start,
            self.next,
            expected,
        )
    }

    pub fn names(&mut self) -> Parsed<Spans> {
        let mut names: Spans = smallvec![self.expect(Token::Name, "a name")?];
        while self.eat(Token::Name) {
            names.push(self.last);
        }
        Ok(names)
    }

    /// Adds a node that runs from `start` to the last token read.
    #[inline(always)]
    pub fn binder(&mut self, node: Node, start: Span, binder: Span, children: &[Id]) -> Parsed<Id> {
        let origin = Origin { span: start.to(self.last), binder };
        self.meter
            .spend(1)
            .and(node.pack())
            .map_err(|error| SyntaxError::exhausted(origin.span, error))?;
        self.surface.push(Surface {
            node,
            origin,
            children: self.children.len() as u32,
            hidden: 0,
        });
        children.iter().for_each(|&child| self.children.push(child));
        Ok(self.surface.len() as Id - 1)
    }

    #[inline(always)]
    pub fn node(&mut self, node: Node, start: Span, children: &[Id]) -> Parsed<Id> {
        self.binder(node, start, Span::default(), children)
    }

    pub fn variable(&mut self, name: Span) -> Parsed<Id> {
        let id = self.node(Node::Var(Index(0)), name, &[])?;
        self.surface[id as usize].origin.span = name;
        Ok(id)
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<Id>) -> Parsed<Id> {
        let room = Limit::Nesting.admit(self.depth.into()).and(self.meter.spend(1));
        room.map_err(|error| SyntaxError::exhausted(self.next.1, error))?;
        self.depth += 1;
        let result = deeper_at(self.depth, || parse(self));
        self.depth -= 1;
        result
    }

    pub fn term(&mut self) -> Parsed<Id> {
        self.nested(|parser| match parser.next.0 {
            Token::Lambda => parser.lambda(),
            Token::Let => parser.local_definition(),
            _ => parser.openings(),
        })
    }

    #[inline(never)]
    fn lambda(&mut self) -> Parsed<Id> {
        let start = self.advance();
        let names = self.names()?;
        self.expect(Token::Dot, "`.`")?;
        let body = self.term()?;
        names
            .iter()
            .rev()
            .try_fold(body, |body, &name| self.binder(Node::Lambda, start, name, &[body]))
    }

    #[inline(never)]
    fn local_definition(&mut self) -> Parsed<Id> {
        let start = self.advance();
        let name = self.expect(Token::Name, "a name")?;
        let ty = self.after(Token::Colon, "`:`")?;
        let value = self.after(Token::Equals, "`=`")?;
        let body = self.after(Token::In, "`in`")?;
        self.binder(Node::Let, start, name, &[ty, value, body])
    }

    pub fn after(&mut self, token: Token, expected: &'static str) -> Parsed<Id> {
        self.expect(token, expected)?;
        self.term()
    }

    fn openings(&mut self) -> Parsed<Id> {
        let start = self.next.1;
        let mut body = self.arrow()?;
        while self.eat(Token::Where) {
            self.expect(Token::OpenBracket, "`[`")?;
            let name = self.expect(Token::Name, "a name")?;
            self.expect(Token::CloseBracket, "`]`")?;
            self.expect(Token::From, "`<-`")?;
            let proof = self.application(None)?;
            let content = self.node(Node::Star, name, &[])?;
            body = self.binder(Node::Where, start, name, &[content, body, proof])?;
        }
        Ok(body)
    }

    fn arrow(&mut self) -> Parsed<Id> {
        let start = self.next.1;
        let domain = match self.groups()? {
            Some(groups) if self.eat(Token::Arrow) => {
                let codomain = self.nested(Self::arrow)?;
                return self.bind(Node::Pi, &groups, codomain);
            }
            groups => self.product(start, groups)?,
        };
        if !self.eat(Token::Arrow) {
            return Ok(domain);
        }
        let codomain = self.nested(Self::arrow)?;
        self.node(Node::Pi, start, &[domain, codomain])
    }

    fn product(&mut self, start: Span, groups: Option<Groups>) -> Parsed<Id> {
        let rest = |parser: &mut Self| {
            let (start, groups) = (parser.next.1, parser.groups()?);
            parser.product(start, groups)
        };
        let first = match groups {
            Some(groups) if self.eat(Token::Times) => {
                let second = self.nested(rest)?;
                return self.bind(Node::Sigma, &groups, second);
            }
            groups => self.application(groups)?,
        };
        if !self.eat(Token::Times) {
            return Ok(first);
        }
        let second = self.nested(rest)?;
        self.node(Node::Sigma, start, &[first, second])
    }

    /// Whether `(` and one or more names come next, and then `closer`.
    #[inline(never)]
    pub fn sees_names_then(&self, closer: Token) -> bool {
        let mut ahead = self.lexer.clone();
        let mut tokens = std::iter::repeat_with(|| ahead.advance().0);
        self.next.0 == Token::Open
            && tokens.next() == Some(Token::Name)
            && tokens.find(|&token| token != Token::Name) == Some(closer)
    }

    fn application(&mut self, groups: Option<Groups>) -> Parsed<Id> {
        use Token::*;
        let (start, mut function) = match groups {
            Some(groups) => (groups.span(), self.annotations(&groups)?),
            None => (self.next.1, self.head()?),
        };
        while let Name | Number | Element | Universe | Nat | Zero | Star | Hole | Open | OpenBrace
        | OpenBracket = self.next.0
        {
            let argument = self.atom()?;
            function = self.node(Node::Apply, start, &[function, argument])?;
        }
        Ok(function)
    }

    fn head(&mut self) -> Parsed<Id> {
        let node = match self.next.0 {
            Token::Suc => Node::Suc,
            Token::Fst => Node::Fst,
            Token::Snd => Node::Snd,
            Token::Prf => Node::Prf,
            Token::Enum | Token::NatRec | Token::Case => return self.long_head(),
            _ => return self.atom(),
        };
        let start = self.advance();
        let argument = self.atom()?;
        self.node(node, start, &[argument])
    }

    #[inline(never)]
    fn long_head(&mut self) -> Parsed<Id> {
        let (keyword, start) = (self.next.0, self.advance());
        if keyword == Token::Enum {
            let size = self.expect(Token::Number, "the number of elements")?;
            return self.node(Node::Enum(number(self.source.slice(size))), start, &[]);
        }
        let (name, motive) = self.motive()?;
        let mut children = vec![motive];
        let node = if keyword == Token::NatRec {
            children.extend([self.atom()?, self.atom()?]);
            Node::NatRec
        } else {
            self.expect(Token::OpenBrace, "`{`")?;
            while !self.eat(Token::CloseBrace) {
                children.push(if children.len() == 1 {
                    self.term()?
                } else {
                    self.after(Token::Bar, "`|` or `}`")?
                });
            }
            Node::Case(children.len() as u32 - 1)
        };
        children.push(self.atom()?);
        self.binder(node, start, name, &children)
    }

    fn motive(&mut self) -> Parsed<(Span, Id)> {
        if !self.sees_names_then(Token::Dot) {
            return Ok((Span::default(), self.atom()?));
        }
        self.advance();
        let name = self.advance();
        let motive = self.after(Token::Dot, "`.`")?;
        self.expect(Token::Close, "`)`")?;
        Ok((name, motive))
    }

    #[inline(always)]
    fn atom(&mut self) -> Parsed<Id> {
        match self.next.0 {
            Token::Name => {
                let name = self.advance();
                self.node(Node::Var(Index(0)), name, &[])
            }
            Token::Open | Token::OpenBrace | Token::OpenBracket => self.brackets(),
            _ => self.word(),
        }
    }

    fn brackets(&mut self) -> Parsed<Id> {
        let (opener, start) = self.next;
        self.advance();
        let first = self.term()?;
        let (node, closer, expected) = match (opener, self.next.0) {
            (Token::OpenBrace, Token::Colon) => (Node::Singleton, Token::CloseBrace, "`}`"),
            (Token::OpenBrace, _) => return Err(self.unexpected("`:`")),
            (Token::OpenBracket, _) => {
                self.expect(Token::CloseBracket, "`]`")?;
                return self.node(Node::Proof, start, &[first]);
            }
            (_, Token::Comma) => return self.tuple(start, first),
            (_, Token::Colon) => (Node::Annotate, Token::Close, "`)`"),
            _ => return self.expect(Token::Close, "`)`").map(|_| first),
        };
        self.advance();
        let second = self.term()?;
        self.expect(closer, expected)?;
        self.node(node, start, &[first, second])
    }

    /// `(a, b, c)` is `(a, (b, c))`.
    #[inline(never)]
    fn tuple(&mut self, start: Span, first: Id) -> Parsed<Id> {
        let (mut earlier, mut last) = (Vec::new(), (start, first));
        while self.eat(Token::Comma) {
            earlier.push(last);
            last = (self.next.1, self.term()?);
        }
        self.expect(Token::Close, "`)`")?;
        earlier
            .into_iter()
            .try_rfold(last.1, |rest, (start, part)| self.node(Node::Pair, start, &[part, rest]))
    }

    #[inline(never)]
    fn word(&mut self) -> Parsed<Id> {
        let (token, span) = self.next;
        let text = self.source.slice(span);
        let node = match token {
            Token::Number => Node::Numeral(number(text)),
            Token::Element => {
                let (index, size) = text[1..].split_once('/').unwrap_or_default();
                Node::Element { index: number(index), size: number(size) }
            }
            Token::Universe => Node::Universe,
            Token::Nat => Node::Nat,
            Token::Zero => Node::Numeral(0),
            Token::Star | Token::Hole => Node::Star,
            _ => return Err(self.unexpected("a term")),
        };
        self.advance();
        self.node(node, span, &[])
    }
}

/// Digits that overflow are past every limit, and are refused with the node.
fn number(digits: &str) -> u32 {
    digits.parse().unwrap_or(u32::MAX)
}
