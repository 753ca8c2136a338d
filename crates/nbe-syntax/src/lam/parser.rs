//! The grammar of untyped files, with a stack of open constructs in place of recursion.

use super::library::{Library, Piece};
use super::parts::{Binder, Part, Parts};
use super::slips::Slips;
use super::tokens::Tokens;
use crate::error::Parsed;
use crate::lexer::Token;
use crate::names::Binders;
use crate::{Language, Problem, Source, Span, SyntaxError, diagnostic, habits};
use nbe_core::Meter;
use std::collections::HashSet;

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

struct Parser<'p, 'a> {
    tokens: Tokens<'a>,
    meter: &'p mut Meter,
    start: Span,
    frames: Vec<Frame<'a>>,
    /// Open parentheses and bindings: inside one, the end of a line ends nothing.
    enclosing: u32,
    names: Binders<'a>,
    /// For each name in scope, its binder and whether that has been used.
    binders: Vec<(Binder, bool)>,
    /// The definitions that could not be read.
    broken: HashSet<Binder>,
    parts: Parts,
    library: Library<'a>,
    slips: Slips<'a>,
}

/// What a file and its preludes hold.
pub(super) struct Contents<'a> {
    /// The file's terms, and every fault.
    pub terms: Vec<Result<Piece<'a>, SyntaxError>>,
    pub library: Library<'a>,
    pub slips: Slips<'a>,
}

pub(super) fn parse<'a>(source: &'a Source, meter: &mut Meter) -> Parsed<Contents<'a>> {
    let mut parser = Parser {
        tokens: Tokens::new(source, source.file_at(0)),
        meter,
        start: Span::default(),
        frames: Default::default(),
        enclosing: 0,
        names: Default::default(),
        binders: Default::default(),
        broken: Default::default(),
        parts: Default::default(),
        library: Default::default(),
        slips: Slips::new(source),
    };
    let mut terms = Vec::new();
    for file in source.files() {
        parser.tokens = Tokens::new(source, file);
        while parser.tokens.next.0 != Token::End {
            match parser.item() {
                Err(error) if matches!(error.problem, Problem::Exhausted(_)) => return Err(error),
                Err(error) => terms.push(Err(*error)),
                Ok(Some(term)) if !source.is_in_prelude(file) => terms.push(Ok(term)),
                Ok(_) => {}
            }
        }
        parser.tokens.hashed_names.iter().for_each(|&span| parser.slips.hashed_name(span));
        parser.slips.is_extended |= parser.tokens.is_extended && !parser.tokens.is_ait();
    }
    parser
        .slips
        .refusal()
        .map_or(Ok(Contents { terms, library: parser.library, slips: parser.slips }), Err)
}

impl<'a> Parser<'_, 'a> {
    /// A term, or a definition on a line of its own.
    fn item(&mut self) -> Parsed<Option<Piece<'a>>> {
        self.start = self.tokens.next.1;
        let source = self.tokens.source;
        let defined = self.tokens.at_definition().then(|| source.slice(self.start));
        let outer = self.binders.len();
        // In `id = \x. x ; the identity`, two words are read as a term.
        let may_be_comment = defined.is_none()
            && self.tokens.is_after_semicolon()
            && self.tokens.next.0 == Token::Name
            && self.names.index_of(source.slice(self.start)).is_none();
        if may_be_comment {
            self.slips.after_semicolon(self.start);
        }
        let read = match defined {
            Some(name) => self.definition(name),
            None => self.term(false),
        };
        let span = self.start.to(self.tokens.last);
        if read.is_err() {
            let in_let = self.frames.drain(..).any(|frame| matches!(frame.kind, Kind::Binding(_)));
            self.tokens.recover(self.start, in_let);
            (outer..self.binders.len()).for_each(|_| _ = self.unbind());
        }
        self.enclosing = 0;
        self.slips.end_item();
        let piece = read.and_then(|()| {
            self.parts
                .piece(span, source, self.meter)
                .map_err(|error| SyntaxError::exhausted(span, error))
        });
        self.parts.discard();
        let Some(name) = defined else { return piece.map(Some) };
        let binder = self.bind(name);
        let value = piece.inspect_err(|_| _ = self.broken.insert(binder))?;
        self.parts.definitions.insert(binder, self.library.define(value));
        Ok(None)
    }

    fn definition(&mut self, name: &'a str) -> Parsed<()> {
        self.slips.begin_binding(name, self.start, self.binders.len(), true);
        self.tokens.is_extended = true;
        self.tokens.advance();
        self.parameters()?;
        self.term(true)
    }

    /// The names between that of a binding and its `=`, each of which opens a lambda.
    fn parameters(&mut self) -> Parsed<()> {
        while self.tokens.next.0 == Token::Name {
            let name = self.name()?;
            self.bind(name);
            self.frames.push(Frame { kind: Kind::Lambda, is_argument: false });
            self.tokens.is_extended = true;
        }
        self.expect(Token::Equals, "`=`")
    }

    fn term(&mut self, is_definition: bool) -> Parsed<()> {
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
                    None if ended || token == Token::End => return Ok(()),
                    None if is_definition && token == Token::Semicolon => {
                        return self.expect(token, "`;`");
                    }
                    None => return Err(self.unexpected("an argument or the end of the line")),
                },
            };
        }
    }

    /// In the dialect of AIT, `_` is a name like any other.
    fn key(&self, name: &'a str) -> &'a str {
        if name == "_" && self.tokens.is_ait() { "_ " } else { name }
    }

    fn bind(&mut self, name: &'a str) -> Binder {
        let binder = self.parts.binder();
        self.names.push(self.key(name));
        self.binders.push((binder, false));
        binder
    }

    fn unbind(&mut self) -> (Binder, bool) {
        self.names.pop();
        self.binders.pop().unwrap_or_default()
    }

    fn variable(&mut self, is_argument: bool) -> Parsed<bool> {
        let span = self.tokens.next.1;
        let name = self.name()?;
        let level = self
            .names
            .index_of(self.key(name))
            .map(|index| self.binders.len() - 1 - index.0 as usize);
        let unbound = |help| {
            Err(Box::new(SyntaxError {
                span,
                problem: Problem::Unbound(diagnostic::clip(name)),
                help,
            }))
        };
        let part = match level.map(|level| &mut self.binders[level]) {
            Some((binder, _)) if self.broken.contains(binder) => {
                return unbound(Some("its definition could not be read".into()));
            }
            Some((binder, is_used)) => {
                *is_used = true;
                Part::Bound(*binder)
            }
            None if name == "_" => return unbound(habits::for_name(name, std::iter::empty())),
            None => Part::Free(span),
        };
        self.slips.mention(span, level, &self.names);
        self.parts.add(part, 0);
        Ok(self.operand_done(is_argument))
    }

    fn open(&mut self, token: Token, is_argument: bool) -> Parsed<()> {
        self.tokens.advance();
        match token {
            Token::Open => {
                self.enclosing += 1;
                self.frames.push(Frame { kind: Kind::Parenthesis, is_argument });
                Ok(())
            }
            Token::Let => self.binding(is_argument),
            _ => self.lambda(is_argument),
        }
    }

    fn lambda(&mut self, is_argument: bool) -> Parsed<()> {
        for position in 0.. {
            let name = self.name()?;
            self.bind(name);
            self.frames
                .push(Frame { kind: Kind::Lambda, is_argument: is_argument && position == 0 });
            match self.tokens.next.0 {
                Token::Dot => break,
                _ if self.tokens.is_ait() => return Ok(()),
                // After several names it could be an argument, as it is in the dialect of AIT.
                Token::Lambda if position == 0 => {
                    self.tokens.is_extended = true;
                    return Ok(());
                }
                Token::Name => {}
                _ => {
                    let error = self.unexpected("`.`");
                    let ait = || {
                        "if a lambda binds one name and needs no dot, as in `\\f\\x f x`, pass `--language ait`".into()
                    };
                    return Err(Box::new(SyntaxError {
                        help: error.help.clone().or_else(|| Some(ait())),
                        ..*error
                    }));
                }
            }
        }
        self.expect(Token::Dot, "`.`")
    }

    fn binding(&mut self, is_argument: bool) -> Parsed<()> {
        let span = self.tokens.next.1;
        let name = self.name()?;
        self.enclosing += 1;
        self.frames.push(Frame { kind: Kind::Binding(name), is_argument });
        self.slips.begin_binding(name, span, self.binders.len(), false);
        if self.tokens.is_ait() {
            self.bind(name);
        }
        self.parameters()
    }

    /// Ends the innermost construct. Gives whether the application now being read has a head.
    fn close(&mut self, Frame { kind, is_argument }: Frame<'a>) -> Parsed<bool> {
        match kind {
            Kind::Parenthesis => {
                self.expect(Token::Close, "`)`")?;
                self.enclosing -= 1;
            }
            Kind::Lambda | Kind::LetBody => {
                let (binder, _) = self.unbind();
                self.parts.add(Part::Lambda(binder), 1);
                if matches!(kind, Kind::LetBody) {
                    self.parts.add(Part::Let, 2);
                }
            }
            Kind::Binding(_) if !matches!(self.tokens.next.0, Token::Semicolon | Token::In) => {
                self.frames.push(Frame { kind, is_argument });
                return Err(self.unexpected("`;` or `in`"));
            }
            Kind::Binding(name) => return self.close_binding(name, is_argument).map(|()| false),
        }
        Ok(self.operand_done(is_argument))
    }

    fn close_binding(&mut self, name: &'a str, is_argument: bool) -> Parsed<()> {
        if let Some((itself, true)) = self.tokens.is_ait().then(|| self.unbind()) {
            self.parts.add(Part::Lambda(itself), 1);
            self.parts.add(Part::Recursive, 1);
        }
        self.slips.end_binding(name);
        self.enclosing -= 1;
        self.bind(name);
        self.frames.push(Frame { kind: Kind::LetBody, is_argument });
        if self.tokens.next.0 == Token::Semicolon {
            self.tokens.advance();
        }
        match self.tokens.next.0 {
            Token::In => self.expect(Token::In, "`in`"),
            _ => self.binding(false),
        }
    }

    fn operand_done(&mut self, is_argument: bool) -> bool {
        if is_argument {
            self.parts.add(Part::Apply, 2);
        }
        true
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
