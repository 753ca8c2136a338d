//! The notation of theories: Lean with nothing implicit. `docs/kernels.md` describes it.

use super::syntax::{Binder, Block, Constant, Inductive, Level, Name, Node, Term, Variable};
use logos::Logos;
use serde_json::json;
use std::sync::Arc;

pub(super) type Parsed<T> = Result<T, String>;

/// Terms are walked by plain recursion.
const DEEPEST: usize = 200;
const MOST_WORDS: usize = 20_000;

#[derive(Logos)]
#[logos(skip r"\s+", skip(r"-- [^\n]*", allow_greedy = true))]
enum Token {
    #[regex(r"([A-Za-z_α-ω][A-Za-z0-9_'α-ω]*|«[^»]*»)(\.([A-Za-z0-9_']+|«[^»]*»))*")]
    #[regex(r#"[0-9]+|"[^"]*"|:=|=>|\.\{|[(){}:;,|+#!∀→]"#)]
    Word,
}

pub(super) struct Parser<'t> {
    /// In reverse.
    words: Vec<&'t str>,
    scope: Vec<Variable>,
    depth: usize,
}

/// A declaration, before anything is derived.
pub(super) enum Written {
    Constant(Constant),
    Block(Block),
}

fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '«')
        && !["where", "inductive", "end", "fun", "let"].contains(&word)
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t str) -> Parsed<Self> {
        let words = Token::lexer(text).spanned().map(|(token, span)| {
            token.map(|_| &text[span.clone()]).map_err(|()| format!("unexpected {:?}", &text[span]))
        });
        let mut words: Vec<_> = words.collect::<Parsed<_>>()?;
        if words.len() > MOST_WORDS {
            return Err(format!("a declaration may have at most {MOST_WORDS} words"));
        }
        words.reverse();
        Ok(Self { words, scope: Vec::new(), depth: 0 })
    }

    pub fn peek(&self) -> &'t str {
        self.words.last().unwrap_or(&"")
    }

    pub fn next(&mut self) -> &'t str {
        self.words.pop().unwrap_or("")
    }

    pub fn takes(&mut self, word: &str) -> bool {
        self.words.pop_if(|next| *next == word).is_some()
    }

    pub fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.takes(word) || word == self.peek() {
            Ok(())
        } else {
            Err(format!("expected {word:?}, and found {:?}", self.peek()))
        }
    }

    pub fn name(&mut self) -> Parsed<&'t str> {
        Some(self.next())
            .filter(|word| is_name(word))
            .ok_or_else(|| format!("expected a name before {:?}", self.peek()))
    }

    pub fn number(&mut self) -> Parsed<u32> {
        self.next()
            .parse::<u16>()
            .map(u32::from)
            .map_err(|_| format!("expected a small number before {:?}", self.peek()))
    }

    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        let parsed =
            if self.depth > DEEPEST { Err("this is nested too deeply".into()) } else { part(self) };
        self.depth -= 1;
        parsed
    }

    /// `.{a, b}`, or nothing.
    pub fn braces<T>(&mut self, part: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut parts = Vec::new();
        if self.takes(".{") {
            while !self.takes("}") {
                parts.push(part(self)?);
                self.takes(",");
            }
        }
        Ok(parts)
    }

    pub fn level(&mut self) -> Parsed<Level> {
        let level = match self.peek() {
            "max" | "imax" => {
                let form = if self.next() == "max" { Level::Max } else { Level::ImpredicativeMax };
                form(Arc::new([self.level_atom()?, self.level_atom()?]))
            }
            _ => self.level_atom()?,
        };
        let offset = if self.takes("+") { self.number()? } else { 0 };
        Ok(raised(level, offset))
    }

    fn level_atom(&mut self) -> Parsed<Level> {
        if self.takes("(") {
            let level = self.nested(Self::level)?;
            return self.expect(")").map(|()| level);
        }
        if is_number(self.peek()) {
            Ok(raised(Level::Zero, self.number()?))
        } else {
            Ok(Level::Parameter(self.name()?.into()))
        }
    }

    /// `(x y : A) (z : B)`. The variables stay in scope.
    fn binders(&mut self) -> Parsed<Vec<Variable>> {
        let first = self.scope.len();
        while self.takes("(") {
            let mut names = Vec::new();
            while !self.takes(":") {
                names.push(self.name()?);
            }
            let ty = self.term()?;
            self.expect(")")?;
            self.scope.extend(names.into_iter().map(|name| Variable::new(name, ty.clone())));
        }
        Ok(self.scope[first..].to_vec())
    }

    pub fn term(&mut self) -> Parsed<Term> {
        let outer = self.scope.len();
        let term = self.nested(Self::open_term);
        self.scope.truncate(outer);
        term
    }

    fn open_term(&mut self) -> Parsed<Term> {
        for (opener, separator, binder) in [("fun", "=>", Binder::Lambda), ("∀", ",", Binder::Pi)]
        {
            if self.takes(opener) {
                let variables = self.binders()?;
                self.expect(separator)?;
                return Ok(self.term()?.under(binder, &variables));
            }
        }
        if self.takes("let") {
            let name = self.name()?;
            let variable = Variable::new(name, self.term_after(":")?);
            let value = self.term_after(":=")?;
            self.scope.push(variable.clone());
            return Ok(Node::Let(variable, value, self.term_after(";")?).into());
        }
        let mut term = self.atom()?;
        while is_name(self.peek())
            || is_number(self.peek())
            || self.peek().starts_with(['(', '"', '#'])
        {
            term = Node::Apply(term, self.atom()?).into();
        }
        Ok(if self.takes("→") {
            self.term()?.under(Binder::Pi, &[Variable::new("_", term)])
        } else {
            term
        })
    }

    pub fn term_after(&mut self, word: &str) -> Parsed<Term> {
        self.expect(word)?;
        self.term()
    }

    fn atom(&mut self) -> Parsed<Term> {
        let node = match self.next() {
            "(" => return self.term().and_then(|term| self.expect(")").map(|()| term)),
            "#" => Node::Index(self.number()?),
            "Prop" => Node::Sort(Level::Zero),
            "Type" => Node::Sort(raised(Level::Zero, 1)),
            "Sort" => Node::Sort(self.level_atom()?),
            "proj" => Node::Project(self.name()?.into(), self.number()?, self.nested(Self::atom)?),
            word if is_number(word) => Node::Number(word.into()),
            word if word.starts_with('"') => Node::Text(word.trim_matches('"').into()),
            word if is_name(word) => {
                match self.scope.iter().rfind(|variable| *variable.name == *word) {
                    Some(variable) => return Ok(variable.term()),
                    None => Node::Constant(word.into(), self.braces(Self::level)?),
                }
            }
            word => return Err(format!("expected a term, and found {word:?}")),
        };
        Ok(node.into())
    }

    /// `name.{levels} (binders) : type`. The binders stay in scope.
    fn signature(&mut self) -> Parsed<(&'t str, Vec<Name>, Vec<Variable>, Term)> {
        self.scope.clear();
        let (name, levels) = (self.name()?, self.braces(|parser| parser.name().map(Name::from))?);
        let variables = self.binders()?;
        let ty = self.term_after(":")?.under(Binder::Pi, &variables);
        Ok((name, levels, variables, ty))
    }

    pub fn declaration(&mut self) -> Parsed<Written> {
        let safety =
            if ["unsafe", "partial"].contains(&self.peek()) { self.next() } else { "safe" };
        let is_unsafe = safety == "unsafe";
        if ["inductive", "mutual"].contains(&self.peek()) {
            return self.block(is_unsafe).map(Written::Block);
        }
        let keyword = self.next();
        let quotient = if keyword == "quot" { self.name()? } else { "" };
        let (name, levels, variables, ty) = self.signature()?;
        let (kind, facts) = match keyword {
            "axiom" => ("axiom", json!({ "isUnsafe": is_unsafe })),
            "quot" => ("quot", json!({ "kind": quotient })),
            "def" => ("def", json!({ "all": [name], "safety": safety, "hints": { "regular": 0 } })),
            "abbrev" => ("def", json!({ "all": [name], "safety": safety, "hints": "abbrev" })),
            "theorem" => ("thm", json!({ "all": [name] })),
            "opaque" => ("opaque", json!({ "all": [name], "isUnsafe": is_unsafe })),
            _ => return Err(format!("expected a declaration, and found {keyword:?}")),
        };
        let mut constant = Constant::new(kind, name, &levels, ty, facts);
        if !["axiom", "quot"].contains(&kind) {
            constant.value = Some(self.term_after(":=")?.under(Binder::Lambda, &variables));
        }
        self.scope.clear();
        Ok(Written::Constant(constant))
    }

    fn block(&mut self, is_unsafe: bool) -> Parsed<Block> {
        let is_mutual = self.takes("mutual");
        let mut block = Block { levels: Vec::new(), parameters: 0, types: Vec::new(), is_unsafe };
        while block.types.is_empty() || is_mutual && !self.takes("end") {
            self.expect("inductive")?;
            let (name, levels, parameters, ty) = self.signature()?;
            if block.types.is_empty() {
                (block.levels, block.parameters) = (levels, parameters.len());
            }
            self.takes("where");
            let mut constructors = Vec::new();
            while self.takes("|") {
                let constructor = format!("{name}.{}", self.name()?);
                constructors.push((
                    constructor.into(),
                    self.term_after(":")?.under(Binder::Pi, &parameters),
                ));
            }
            block.types.push(Inductive { name: name.into(), ty, constructors });
        }
        self.scope.clear();
        Ok(block)
    }
}

fn raised(level: Level, offset: u32) -> Level {
    (0..offset.min(100)).fold(level, |level, _| Level::Successor(level.into()))
}
