//! The terms and patterns on one line of Agda. Levels are erased, and constructors encoded, as they are read.

use super::scope::Constructor;
use super::scope::{Meaning, Scope};
use crate::syntax::{Binder, Expression, Kind, Variable, binding, function_type, node};
use crate::{Translated, unexpected};
use nbe_core::{Node, deeper};

/// A helper that is inlined this deep must call itself.
const DEEPEST_INLINING: u32 = 8;

pub(super) enum Pattern<'a> {
    Name(&'a str),
    /// With the names of its fields.
    Constructor(Constructor, Vec<&'a str>),
    /// `()`, for an argument of an empty type.
    Absurd,
}

pub(super) struct Parser<'a> {
    /// The words that are left, last first.
    words: Vec<&'a str>,
    scope: &'a Scope,
    /// What each local name stands for, innermost last.
    pub locals: Vec<(&'a str, Expression)>,
    inlining: u32,
}

impl<'a> Parser<'a> {
    pub fn new(line: &'a str, scope: &'a Scope) -> Self {
        let pieces = line.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
        let words = pieces.flat_map(|piece| match piece.strip_suffix(['(', ')']) {
            Some(word) => [word, &piece[word.len()..]],
            None => [piece, ""],
        });
        let words =
            words.filter(|word| !word.is_empty()).map(|word| if word == "→" { "->" } else { word });
        Self { words: words.rev().collect(), scope, locals: Vec::new(), inlining: 0 }
    }

    fn peek(&self) -> Option<&'a str> {
        self.words.last().copied()
    }

    pub fn word(&mut self) -> Translated<&'a str> {
        self.words.pop().map_or_else(|| unexpected("more on this line", None), Ok)
    }

    fn eat(&mut self, word: &str) -> bool {
        self.words.pop_if(|next| *next == word).is_some()
    }

    pub fn expect(&mut self, word: &'static str) -> Translated<()> {
        if self.eat(word.trim_matches('`')) { Ok(()) } else { unexpected(word, self.peek()) }
    }

    /// `name : type`
    pub fn signature(&mut self) -> Translated<Expression> {
        self.word()?;
        self.expect("`:`")?;
        self.last_term()
    }

    /// A term, and then the end of the line.
    pub fn last_term(&mut self) -> Translated<Expression> {
        let term = self.term()?;
        match self.peek() {
            Some(word) if !word.starts_with("--") => unexpected("the end of the line", Some(word)),
            _ => Ok(term),
        }
    }

    fn field(&mut self) -> Translated<&'a str> {
        let word = self.word()?;
        if word == "(" || matches!(self.scope.meaning(word), Some(Meaning::Constructor(_))) {
            return unexpected("a variable, as patterns may not be nested", Some(word));
        }
        Ok(word)
    }

    /// The left side of a clause.
    pub fn patterns(&mut self) -> Translated<Vec<Pattern<'a>>> {
        self.word()?;
        let mut patterns = Vec::new();
        while !matches!(self.peek(), None | Some("=")) {
            let (is_nested, head) = (self.eat("("), self.word()?);
            patterns.push(match self.scope.meaning(head) {
                _ if is_nested && head == ")" => Pattern::Absurd,
                Some(Meaning::Constructor(constructor)) => {
                    let mut fields = Vec::new();
                    while is_nested && !self.eat(")") {
                        fields.push(self.field()?);
                    }
                    if fields.len() != constructor.data.fields[constructor.index] {
                        return unexpected(
                            "a variable for each field of the constructor",
                            Some(head),
                        );
                    }
                    Pattern::Constructor(constructor.clone(), fields)
                }
                _ if is_nested => return unexpected("a constructor", Some(head)),
                _ => Pattern::Name(head),
            });
        }
        Ok(patterns)
    }

    fn sees_binder(&self) -> bool {
        let mut ahead = self.words.iter().rev().copied();
        ahead.next() == Some("(")
            && ahead.find(|word| ["(", ")", ":", "->", "λ"].contains(word)) == Some(":")
    }

    fn bind(&mut self, name: &'a str, is_level: bool) -> Variable {
        let variable = Variable::new();
        self.locals.push((name, if is_level { Kind::Level.into() } else { variable.term() }));
        variable
    }

    /// Any number of `(x y : A)`, which stay in scope.
    pub fn binders(&mut self) -> Translated<Vec<Binder>> {
        let mut binders = Vec::new();
        while self.sees_binder() {
            self.word()?;
            let mut names = Vec::new();
            while !self.eat(":") {
                names.push(self.word()?);
            }
            let ty = self.term()?;
            self.expect("`)`")?;
            binders
                .extend(names.into_iter().map(|name| (self.bind(name, ty.is_level()), ty.clone())));
        }
        Ok(binders)
    }

    pub fn term(&mut self) -> Translated<Expression> {
        let outer = self.locals.len();
        let term = deeper(|| {
            if self.eat("λ") {
                return self.lambda();
            }
            let mut binders = self.binders()?;
            if binders.is_empty() {
                let application = self.application()?;
                if self.peek() != Some("->") {
                    return Ok(application);
                }
                binders.push((Variable::new(), application));
            }
            self.expect("`->`")?;
            Ok(function_type(&binders, self.term()?))
        });
        self.locals.truncate(outer);
        term
    }

    fn lambda(&mut self) -> Translated<Expression> {
        let mut binders = Vec::new();
        while !self.eat("->") {
            match self.sees_binder() {
                true => binders
                    .extend(self.binders()?.into_iter().map(|(variable, ty)| (variable, Some(ty)))),
                false => binders.push((self.word().map(|name| self.bind(name, false))?, None)),
            }
        }
        binders.retain(|(_, ty)| !ty.as_ref().is_some_and(Expression::is_level));
        let close = |body, (variable, ty)| {
            binding(Node::Lambda, variable, [Some(body), ty].into_iter().flatten())
        };
        Ok(binders.into_iter().rev().fold(self.term()?, close))
    }

    fn application(&mut self) -> Translated<Expression> {
        let head = self.peek().filter(|name| self.local(name).is_none());
        let meaning = head.and_then(|name| self.scope.meaning(name));
        let is_special = matches!(meaning, Some(Meaning::Constructor(_) | Meaning::Inlined(_)));
        let function =
            if is_special { self.word().map(|_| Kind::Level.into())? } else { self.atom()? };
        let mut arguments = Vec::new();
        while !matches!(self.peek(), None | Some(")" | "->" | ":" | "=" | "where")) {
            let argument = if self.peek() == Some("λ") { self.term()? } else { self.atom()? };
            arguments.extend((!argument.is_level()).then_some(argument));
        }
        match meaning {
            Some(meaning) if is_special => self.call(meaning, arguments),
            _ if function.is_level() => Ok(function),
            _ => Ok(applied(function, &arguments, false)),
        }
    }

    fn local(&self, name: &str) -> Option<Expression> {
        self.locals.iter().rfind(|(other, _)| *other == name).map(|(_, term)| term.clone())
    }

    fn atom(&mut self) -> Translated<Expression> {
        match self.word()? {
            "(" => self.term().and_then(|term| self.expect("`)`").map(|()| term)),
            name if let Some(local) = self.local(name) => Ok(local),
            "Level" | "lzero" | "lsuc" | "⊔" => Ok(Kind::Level.into()),
            "Set" | "Set₁" => Ok(node(Node::Universe, [])),
            name if let Some(meaning) = self.scope.meaning(name) => self.call(meaning, Vec::new()),
            name => unexpected("a name that is in scope", Some(name)),
        }
    }

    fn call(&self, meaning: &Meaning, arguments: Vec<Expression>) -> Translated<Expression> {
        match meaning {
            Meaning::Global(level) => Ok(Expression::from(Kind::Global(*level)).applied(arguments)),
            Meaning::Constructor(constructor) => Ok(constructor.applied(arguments)),
            Meaning::Inlined(clause) => {
                let mut parser =
                    Parser { inlining: self.inlining + 1, ..Parser::new(clause, self.scope) };
                let name = parser.word()?;
                if parser.inlining > DEEPEST_INLINING {
                    return unexpected("a helper that does not call itself", Some(name));
                }
                parser.expect("`=`")?;
                Ok(applied(parser.last_term()?, &arguments, true))
            }
        }
    }
}

/// Our checker infers no type for a lambda. So one that is applied becomes a `let`, or if it has no domain or is to be
/// `inlined` takes its argument at once.
fn applied(function: Expression, arguments: &[Expression], inlined: bool) -> Expression {
    let (Kind::Node(Node::Lambda, Some(variable), children), [argument, rest @ ..]) =
        (function.kind(), arguments)
    else {
        return function.applied(arguments.iter().cloned());
    };
    deeper(|| match &children[..] {
        [body, ty] if !inlined => binding(
            Node::Let,
            *variable,
            [ty.clone(), argument.clone(), applied(body.clone(), rest, false)],
        ),
        _ => applied(children[0].substituted(*variable, argument), rest, inlined),
    })
}
