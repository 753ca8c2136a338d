//! Reading a book, one line at a time.
//!
//! | Line | Meaning |
//! |---|---|
//! | `var A x;` | extends the current context |
//! | `x@`, `@` | goes back to the context that ends in `x`, or to the empty one |
//! | `def A c = t;`, `prim A c;` | a constant, with the current context as its parameters |
//! | `+P`, `-P` | opens or reopens a paragraph, and closes it |
//!
//! `[A x: t]` is an abstraction, and `f<a>` an application. `c(a)` may leave out its first arguments, which are then
//! the parameters themselves. `c{P.Q}` is the `c` of another paragraph.

use super::book::{Constant, Form, Parameter, Term};
use crate::translate::{Translated, unexpected};
use logos::Logos;
use nbe_core::{Level, Shared, deeper};
use std::collections::HashMap;

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+|/\*([^*]|\*+[^*/])*\*+/")]
#[logos(skip(r"(//|#|%)[^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"[A-Za-z0-9_`'\x08]+")]
    Name,
    #[regex(r"[\[\](){}<>,.:;=@~+-]")]
    Sign,
}

/// A context, as its variables with their names.
type Context<'a> = Vec<(&'a str, Shared<Parameter>)>;

#[derive(Clone)]
enum Symbol<'a> {
    /// With the context that it ends. That of a bound variable is empty.
    Variable(Shared<Parameter>, std::rc::Rc<Context<'a>>),
    Constant(Shared<Constant>),
}

#[derive(Default)]
struct Paragraph<'a> {
    name: &'a str,
    symbols: HashMap<&'a str, Symbol<'a>>,
    /// Positions in [`Parser::paragraphs`].
    inner: HashMap<&'a str, usize>,
}

pub(super) struct Parser<'a> {
    lexer: logos::Lexer<'a, Token>,
    next: Option<&'a str>,
    is_name: bool,
    paragraphs: Vec<Paragraph<'a>>,
    /// The open paragraphs, outermost first, each with the context that was current before it.
    open: Vec<(usize, Context<'a>)>,
    context: Context<'a>,
    bound: Context<'a>,
    constants: u32,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut parser = Self {
            lexer: Token::lexer(text),
            next: None,
            is_name: false,
            paragraphs: vec![Paragraph::default()],
            open: vec![(0, Vec::new())],
            context: Vec::new(),
            bound: Vec::new(),
            constants: 0,
        };
        parser.advance();
        parser
    }

    pub fn line(&self) -> usize {
        1 + self.lexer.source()[..self.lexer.span().start].matches('\n').count()
    }

    fn advance(&mut self) {
        let token = self.lexer.next();
        self.is_name = token == Some(Ok(Token::Name));
        self.next = token.map(|_| self.lexer.slice());
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.next == Some(text);
        if is_next {
            self.advance();
        }
        is_next
    }

    fn expect(&mut self, text: &'static str) -> Translated<()> {
        if self.eat(text.trim_matches('`')) { Ok(()) } else { unexpected(text, self.next) }
    }

    fn name(&mut self) -> Translated<&'a str> {
        let Some(name) = self.next.filter(|_| self.is_name) else {
            return unexpected("a name", self.next);
        };
        self.advance();
        Ok(name)
    }

    fn paragraph(&mut self) -> &mut Paragraph<'a> {
        &mut self.paragraphs[self.open[self.open.len() - 1].0]
    }

    pub fn next_constant(&mut self) -> Translated<Option<Shared<Constant>>> {
        while let Some(word) = self.next {
            match word {
                "def" | "prim" => return self.constant().map(Some),
                "var" => {
                    self.advance();
                    let (parameter, name) = (Parameter::new(self.term()?), self.name()?);
                    self.expect("`;`")?;
                    self.context.push((name, parameter.clone()));
                    let symbol = Symbol::Variable(parameter, self.context.clone().into());
                    self.paragraph().symbols.insert(name, symbol);
                }
                "+" => self.open_paragraph()?,
                "-" | "." => self.close_paragraph()?,
                _ => self.change_context()?,
            }
        }
        Ok(None)
    }

    fn constant(&mut self) -> Translated<Shared<Constant>> {
        let is_defined = self.next == Some("def");
        self.advance();
        let (ty, name) = (self.term()?, self.name()?);
        let value = is_defined.then(|| {
            self.expect("`=`")?;
            // This marks a definition as opaque, which is only a hint.
            self.eat("~");
            self.term()
        });
        let (value, level) = (value.transpose()?, Level(self.constants));
        self.expect("`;`")?;
        let parameters = self.context.iter().map(|(_, parameter)| parameter.clone()).collect();
        let constant = Shared::new(Constant { name: name.into(), level, parameters, ty, value });
        self.constants += 1;
        self.paragraph().symbols.insert(name, Symbol::Constant(constant.clone()));
        Ok(constant)
    }

    fn open_paragraph(&mut self) -> Translated<()> {
        self.advance();
        let (name, new) = (self.name()?, self.paragraphs.len());
        let position = *self.paragraph().inner.entry(name).or_insert(new);
        self.paragraphs
            .extend((position == new).then(|| Paragraph { name, ..Paragraph::default() }));
        self.open.push((position, self.context.clone()));
        Ok(())
    }

    fn close_paragraph(&mut self) -> Translated<()> {
        let (sign, name) = (self.next, self.paragraph().name);
        self.advance();
        if self.open.len() == 1 || sign == Some("-") && !self.eat(name) {
            return unexpected("the name of the paragraph that is open", self.next);
        }
        self.context = self.open.pop().unwrap_or_default().1;
        Ok(())
    }

    fn change_context(&mut self) -> Translated<()> {
        let word = self.next;
        // The name is looked up in the paragraphs alone.
        self.context.clear();
        if !self.eat("@") {
            let Symbol::Variable(_, context) = self.symbol()? else {
                return unexpected("a variable", word);
            };
            self.context = (*context).clone();
            self.expect("`@`")?;
        }
        Ok(())
    }

    fn symbol(&mut self) -> Translated<Symbol<'a>> {
        let name = self.name()?;
        let in_paragraph =
            |this: &Self, position: usize| this.paragraphs[position].symbols.get(name).cloned();
        let symbol = if self.eat("{") {
            self.path()?.and_then(|position| in_paragraph(self, position))
        } else {
            let local = self.context.iter().chain(&self.bound).rfind(|(other, _)| *other == name);
            let local =
                local.map(|(_, parameter)| Symbol::Variable(parameter.clone(), Default::default()));
            local.or_else(|| {
                self.open.iter().rev().find_map(|(position, _)| in_paragraph(self, *position))
            })
        };
        symbol.map_or_else(|| unexpected("a name that is in scope", Some(name)), Ok)
    }

    /// The paragraph that `P.Q}` or `.Q}` leads to, where `P` is open.
    fn path(&mut self) -> Translated<Option<usize>> {
        let first = self.is_name.then(|| self.name()).transpose()?;
        let mut open = self.open.iter().rev().map(|(position, _)| *position);
        let mut position =
            open.find(|&position| first.is_none_or(|name| self.paragraphs[position].name == name));
        while self.eat(".") {
            let name = self.name()?;
            position = position.and_then(|outer| self.paragraphs[outer].inner.get(name).copied());
        }
        self.expect("`}`").map(|()| position)
    }

    fn terms(&mut self, closer: &str) -> Translated<Vec<Term>> {
        let mut terms = Vec::new();
        while !self.eat(closer) {
            terms.push(self.term()?);
            self.eat(",");
        }
        Ok(terms)
    }

    fn term(&mut self) -> Translated<Term> {
        let mut term = deeper(|| match () {
            () if self.eat("type") || self.eat("prop") => Ok(Form::Sort.into()),
            () if self.eat("[") => self.abstraction(),
            () => self.call(),
        })?;
        while self.eat("<") {
            for argument in self.terms(">")? {
                if argument.degree != 3 {
                    return unexpected("an element as an argument", Some("a type"));
                }
                term = Form::Apply(term, argument).into();
            }
        }
        Ok(term)
    }

    fn abstraction(&mut self) -> Translated<Term> {
        let outer = self.bound.len();
        while !self.eat(":") {
            let (parameter, name) = (Parameter::new(self.term()?), self.name()?);
            self.bound.push((name, parameter));
            self.eat(",");
        }
        let body = self.term()?;
        self.expect("`]`")?;
        Ok(self
            .bound
            .drain(outer..)
            .rev()
            .fold(body, |body, (_, parameter)| Form::Abstract(parameter, body).into()))
    }

    fn call(&mut self) -> Translated<Term> {
        let constant = match self.symbol()? {
            Symbol::Variable(parameter, _) => return Ok(Form::Variable(parameter).into()),
            Symbol::Constant(constant) => constant,
        };
        let given = if self.eat("(") { self.terms(")")? } else { Vec::new() };
        let Some(left_out) = constant.parameters.len().checked_sub(given.len()) else {
            return unexpected("no more arguments than parameters", Some(&constant.name));
        };
        let own = constant.parameters[..left_out]
            .iter()
            .map(|parameter| Form::Variable(parameter.clone()).into());
        Ok(Form::Call(constant.clone(), own.chain(given).collect()).into())
    }
}
