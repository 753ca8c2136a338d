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

use super::book::{Constant, Context, Form, Parameter, Term};
use crate::syntax::Variable;
use crate::{Translated, unexpected};
use logos::Logos;
use nbe_core::{Level, Shared, deeper};
use std::collections::{HashMap, HashSet};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r"(//|#|%)[^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"[A-Za-z0-9_`'\x08]+")]
    Name,
    #[regex(r"[\[\](){}<>,.:;=@~+-]")]
    Sign,
    #[token("/*", block_comment)]
    UnclosedComment,
}

/// Passes over a comment, which may have others inside it.
fn block_comment(lexer: &mut logos::Lexer<Token>) -> logos::Filter<()> {
    let (rest, mut end, mut open) = (lexer.remainder().as_bytes(), 0, 1);
    while open > 0 {
        match rest.get(end..end + 2) {
            Some(b"/*") => (open, end) = (open + 1, end + 2),
            Some(b"*/") => (open, end) = (open - 1, end + 2),
            Some(_) => end += 1,
            None => return logos::Filter::Emit(()),
        }
    }
    lexer.bump(end);
    logos::Filter::Skip
}

#[derive(Clone)]
enum Symbol {
    /// With the context that it ends. That of a bound variable is empty.
    Variable(Shared<Parameter>, Context),
    Constant(Shared<Constant>),
}

#[derive(Default)]
struct Paragraph<'a> {
    name: &'a str,
    symbols: HashMap<&'a str, Symbol>,
    /// Positions in [`Parser::paragraphs`].
    inner: HashMap<&'a str, usize>,
}

pub(super) struct Parser<'a> {
    lexer: logos::Lexer<'a, Token>,
    next: Option<&'a str>,
    is_name: bool,
    paragraphs: Vec<Paragraph<'a>>,
    /// The open paragraphs, outermost first, each with the context that was current before it.
    open: Vec<(usize, Context)>,
    context: Context,
    bound: Vec<Shared<Parameter>>,
    /// The name of every variable of any context, so that other names need no search.
    variable_names: HashSet<&'a str>,
    /// Each context that a `var` has made, and the last variables of those that are part of a larger one or of a constant.
    contexts: Vec<Context>,
    covered: HashSet<Variable>,
    /// Where the token begins that an error is about: the last one read, unless the next is unexpected.
    at_fault: usize,
    constants: u32,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut parser = Self {
            lexer: Token::lexer(text),
            next: None,
            is_name: false,
            paragraphs: vec![Paragraph::default()],
            open: vec![(0, Context::default())],
            context: Context::default(),
            variable_names: HashSet::new(),
            contexts: Vec::new(),
            covered: HashSet::new(),
            at_fault: 0,
            bound: Vec::new(),
            constants: 0,
        };
        parser.advance();
        parser
    }

    pub fn line_at_fault(&self) -> usize {
        1 + self.lexer.source()[..self.at_fault].matches('\n').count()
    }

    /// The contexts that nothing has been built on, and whose types would otherwise go unchecked.
    pub fn unused_contexts(&self) -> impl Iterator<Item = &Context> {
        let is_covered = |last: &Shared<Parameter>| self.covered.contains(&last.variable);
        self.contexts
            .iter()
            .filter(move |context| !context.innermost_first().take(1).any(is_covered))
    }

    fn cover_context(&mut self) {
        self.covered.extend(self.context.innermost_first().next().map(|last| last.variable));
    }

    /// The error for a next token that is not what was expected.
    fn refuse_next<T>(&mut self, expected: &'static str) -> Translated<T> {
        self.at_fault = self.lexer.span().start;
        unexpected(expected, self.next)
    }

    fn advance(&mut self) {
        self.at_fault = self.lexer.span().start;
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
        if self.eat(text.trim_matches('`')) { Ok(()) } else { self.refuse_next(text) }
    }

    fn name(&mut self) -> Translated<&'a str> {
        let Some(name) = self.next.filter(|_| self.is_name) else {
            return self.refuse_next("a name");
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
                "var" => self.variable()?,
                "+" => self.open_paragraph()?,
                "-" | "." => self.close_paragraph()?,
                _ => self.change_context()?,
            }
        }
        if self.open.len() > 1 {
            return unexpected("the end of each paragraph", Some(self.paragraph().name));
        }
        Ok(None)
    }

    fn variable(&mut self) -> Translated<()> {
        self.advance();
        let (ty, name) = (self.type_or_kind()?, self.name()?);
        if !self.variable_names.insert(name) && self.in_context(name).is_some() {
            return unexpected("a name that is not in the context yet", Some(name));
        }
        self.expect("`;`")?;
        self.cover_context();
        let parameter = Parameter::new(name, ty);
        self.context = self.context.with(parameter.clone());
        self.contexts.push(self.context.clone());
        let symbol = Symbol::Variable(parameter, self.context.clone());
        self.paragraph().symbols.insert(name, symbol);
        Ok(())
    }

    fn in_context(&self, name: &str) -> Option<&Shared<Parameter>> {
        self.variable_names.get(name)?;
        self.context.innermost_first().find(|parameter| parameter.name == name)
    }

    /// A term may use only the variables of its context, and those that it binds.
    fn use_variable(&self, parameter: &Shared<Parameter>) -> Translated<Term> {
        let mut in_scope = self.bound.iter().chain(self.context.innermost_first());
        if !in_scope.any(|other| other.variable == parameter.variable) {
            return unexpected("a variable that is in the context", Some(&parameter.name));
        }
        Ok(Form::Variable(parameter.clone()).into())
    }

    fn type_or_kind(&mut self) -> Translated<Term> {
        let first = self.next;
        let term = self.term()?;
        if term.degree == 3 { unexpected("a type or a kind", first) } else { Ok(term) }
    }

    fn constant(&mut self) -> Translated<Shared<Constant>> {
        let is_defined = self.next == Some("def");
        self.advance();
        let (ty, name) = (self.type_or_kind()?, self.name()?);
        if let Some(Symbol::Constant(_)) = self.paragraph().symbols.get(name) {
            return unexpected("a name that is new in its paragraph", Some(name));
        }
        let value = is_defined.then(|| {
            self.expect("`=`")?;
            // This marks a definition as opaque, which is only a hint.
            self.eat("~");
            self.term()
        });
        let (value, level) = (value.transpose()?, Level(self.constants));
        if value.as_ref().is_some_and(|value| value.degree != ty.degree + 1) {
            return unexpected("a value of the degree that its type asks for", Some(name));
        }
        self.expect("`;`")?;
        self.cover_context();
        let parameters = self.context.parameters();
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
            return self.refuse_next("the name of the paragraph that is open");
        }
        self.context = self.open.pop().unwrap_or_default().1;
        Ok(())
    }

    fn change_context(&mut self) -> Translated<()> {
        let word = self.next;
        // The name is looked up in the paragraphs alone.
        self.context = Context::default();
        if !self.eat("@") {
            let Symbol::Variable(_, context) = self.symbol()? else {
                return unexpected("a variable", word);
            };
            self.context = context;
            self.expect("`@`")?;
        }
        Ok(())
    }

    fn symbol(&mut self) -> Translated<Symbol> {
        let name = self.name()?;
        let in_paragraph =
            |this: &Self, position: usize| this.paragraphs[position].symbols.get(name).cloned();
        let symbol = if self.eat("{") {
            self.path()?.and_then(|position| in_paragraph(self, position))
        } else {
            let bound = self.bound.iter().rfind(|parameter| parameter.name == name);
            let local = (bound.or_else(|| self.in_context(name)))
                .map(|parameter| Symbol::Variable(parameter.clone(), Context::default()));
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
            let (domain, name) = (self.term()?, self.name()?);
            if domain.degree != 2 {
                return unexpected("a bound variable that ranges over a type", Some(name));
            }
            self.bound.push(Parameter::new(name, domain));
            self.eat(",");
        }
        let body = self.term()?;
        self.expect("`]`")?;
        Ok(self
            .bound
            .drain(outer..)
            .rev()
            .fold(body, |body, parameter| Form::Abstract(parameter, body).into()))
    }

    fn call(&mut self) -> Translated<Term> {
        let constant = match self.symbol()? {
            Symbol::Variable(parameter, _) => return self.use_variable(&parameter),
            Symbol::Constant(constant) => constant,
        };
        let given = if self.eat("(") { self.terms(")")? } else { Vec::new() };
        let Some(left_out) = constant.parameters.len().checked_sub(given.len()) else {
            return unexpected("no more arguments than parameters", Some(&constant.name));
        };
        let own = constant.parameters[..left_out].iter().map(|own| self.use_variable(own));
        let arguments = own.chain(given.into_iter().map(Ok)).collect::<Translated<Vec<_>>>()?;
        let mut pairs = constant.parameters.iter().zip(&arguments);
        if pairs.any(|(parameter, argument)| argument.degree != parameter.ty.degree + 1) {
            return unexpected("arguments of the degrees that it asks for", Some(&constant.name));
        }
        Ok(Form::Call(constant, arguments).into())
    }
}
