//! From names to de Bruijn indices.

use super::places::Origin;
use super::script::Located;
use super::terms::{Id, Parser, Surface};
use crate::error::Parsed;
use crate::{Names, Problem, Source, Span, SyntaxError, diagnostic, habits};
use nbe_core::{Index, Level, Limit, Node, Term, deeper_at};
use rustc_hash::{FxHashMap, FxHashSet};

/// A search for a similar name reads every name, so only the first few errors get one.
const SUGGESTIONS: u32 = 50;

/// A name, by its position in [`Resolver::meanings`].
type Symbol = u32;

/// A binder that the resolver is under.
struct Local {
    /// `None` if it binds nothing.
    symbol: Option<Symbol>,
    shadowed: Option<Level>,
}

#[derive(Default)]
pub(super) struct Resolver<'a> {
    globals: Names,
    symbols: FxHashMap<&'a [u8], Symbol>,
    /// For each name, the variable that it stands for just now.
    meanings: Vec<Option<Level>>,
    locals: Vec<Local>,
    /// The packed nodes of the term in hand.
    words: Vec<u32>,
    /// The label of the next node.
    pub label: u32,
    /// If a command is read again for the places of its nodes: those so far. Names then mean nothing.
    pub origins: Option<Vec<Origin>>,
    /// Where each telescope of this command begins that is read as an application.
    pub applied: FxHashSet<u32>,
    suggested: u32,
}

impl<'a> Resolver<'a> {
    pub fn declare(&mut self, name: &'a str) {
        if let Some(symbol) = self.symbol(name.as_bytes()) {
            self.meanings[symbol as usize] = Some(self.globals.level());
        }
        self.globals.push(name);
    }

    pub fn resolve(&mut self, parser: &mut Parser<'a, '_>, root: Id) -> Parsed<Located> {
        self.words.clear();
        let visited = self.visit(parser, root, 0);
        while !self.locals.is_empty() {
            self.unbind();
        }
        let term = visited.map(|()| Term::from_packed(self.words.clone()))?;
        let first_label = self.label;
        self.label = first_label.saturating_add(term.size() as u32);
        Ok(Located { term, first_label })
    }

    fn length(&self) -> Level {
        Level(self.globals.level().0 + self.locals.len() as u32)
    }

    fn symbol(&mut self, name: &'a [u8]) -> Option<Symbol> {
        let new = || {
            self.meanings.push(None);
            self.meanings.len() as Symbol - 1
        };
        (!name.is_empty() && name != b"_").then(|| *self.symbols.entry(name).or_insert_with(new))
    }

    fn bind(&mut self, symbol: Option<Symbol>) {
        let level = self.length();
        let shadowed = symbol.and_then(|symbol| self.meanings[symbol as usize].replace(level));
        self.locals.push(Local { symbol, shadowed });
    }

    fn unbind(&mut self) -> Option<Symbol> {
        let Local { symbol, shadowed } = self.locals.pop()?;
        self.meanings[symbol? as usize] = shadowed;
        symbol
    }

    #[inline(always)]
    fn write(&mut self, node: Node, parser: &mut Parser, id: Id) -> Parsed<()> {
        let room = parser.meter.spend(1).and(Limit::Nodes.admit(self.words.len() as u64 + 1));
        let origin = || parser.surface[id as usize].origin;
        let word =
            room.and(node.pack()).map_err(|error| SyntaxError::exhausted(origin().span, error))?;
        self.words.push(word);
        if let Some(origins) = &mut self.origins {
            origins.resize(self.label as usize + self.words.len(), origin());
        }
        Ok(())
    }

    #[inline(always)]
    fn visit(&mut self, parser: &mut Parser<'a, '_>, id: Id, depth: u32) -> Parsed<()> {
        let Surface { node: Node::Var(_), origin: Origin { span, .. }, .. } =
            parser.surface[id as usize]
        else {
            return deeper_at(depth, || self.visit_children(parser, id, depth + 1));
        };
        let meaning = self.symbols.get(parser.source.bytes(span));
        let index = match meaning.and_then(|&symbol| self.meanings[symbol as usize]) {
            Some(Level(level)) => Index(self.length().0 - level - 1),
            None => self.index_of_alias(parser.source, span)?,
        };
        self.write(Node::Var(index), parser, id)
    }

    fn visit_children(&mut self, parser: &mut Parser<'a, '_>, id: Id, depth: u32) -> Parsed<()> {
        let Surface { node, children, .. } = parser.surface[id as usize];
        if !matches!(node, Node::Apply) {
            return self.visit_other(parser, id, depth);
        }
        self.write(Node::Apply, parser, id)?;
        self.visit(parser, parser.children[children as usize], depth)?;
        self.visit(parser, parser.children[children as usize + 1], depth)
    }

    #[inline(never)]
    fn visit_other(&mut self, parser: &mut Parser<'a, '_>, id: Id, depth: u32) -> Parsed<()> {
        let id = if parser.applications.is_empty() { id } else { self.reading(parser, id) };
        let Surface { mut node, origin, children, hidden } = parser.surface[id as usize];
        // In a term, a numeral swallows the `suc`s just before it.
        if let Node::Numeral(value) = &mut node {
            while self.words.pop_if(|word| Node::unpack(*word) == Node::Suc).is_some() {
                *value = value.saturating_add(1);
            }
        }
        self.write(node, parser, id)?;
        for position in 0..node.arity() {
            let child = parser.children[children as usize + position];
            if node.binds(position) {
                let symbol = self.symbol(parser.source.bytes(origin.binder));
                self.bind(symbol);
                self.visit(parser, child, depth)?;
                self.unbind();
            } else if hidden == 0 {
                self.visit(parser, child, depth)?;
            } else {
                parser
                    .meter
                    .spend(hidden)
                    .map_err(|error| SyntaxError::exhausted(origin.span, error))?;
                self.hiding(hidden, |this| this.visit(parser, child, depth))?;
            }
        }
        Ok(())
    }

    /// The node itself, or the application that a telescope stands for.
    #[cold]
    fn reading(&mut self, parser: &Parser<'a, '_>, id: Id) -> Id {
        let Some(application) = parser.applications.get(&id) else { return id };
        let is_in_scope = |&name: &Span| {
            let symbol = self.symbols.get(parser.source.bytes(name));
            symbol.is_some_and(|&symbol| self.meanings[symbol as usize].is_some())
                || self.globals.index_of(parser.source.slice(name)).is_some()
        };
        let start = parser.surface[id as usize].origin.span.start;
        if self.origins.is_none() && application.names.iter().all(is_in_scope) {
            self.applied.insert(start);
        }
        if self.applied.contains(&start) { application.whole } else { id }
    }

    /// Runs `work` with the innermost binders out of sight, and their places kept.
    #[cold]
    fn hiding(&mut self, count: u32, work: impl FnOnce(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let hidden: Vec<_> = (0..count).map(|_| self.unbind()).collect();
        hidden.iter().for_each(|_| self.bind(None));
        work(self)?;
        hidden.iter().for_each(|_| _ = self.unbind());
        hidden.into_iter().rev().for_each(|symbol| self.bind(symbol));
        Ok(())
    }

    /// A global that is shadowed has a name that nobody declared.
    #[cold]
    fn index_of_alias(&mut self, source: &Source, span: Span) -> Parsed<Index> {
        let name = source.slice(span);
        match self.globals.index_of(name) {
            Some(Index(index)) => return Ok(Index(index + self.locals.len() as u32)),
            None if self.origins.is_some() => return Ok(Index(0)),
            None => self.suggested += 1,
        }
        let symbols = self.symbols.iter().take_while(|_| self.suggested <= SUGGESTIONS);
        let in_scope = symbols.filter(|(_, symbol)| self.meanings[**symbol as usize].is_some());
        let similar =
            habits::for_name(name, in_scope.filter_map(|(name, _)| str::from_utf8(name).ok()));
        let implicit = habits::for_implicit(
            &source.text()[..span.start as usize],
            &source.text()[span.end as usize..],
        );
        let help = similar
            .into_iter()
            .chain(implicit.map(String::from))
            .reduce(|one, other| format!("{one} Or else: {other}"));
        Err(Box::new(SyntaxError { span, problem: Problem::Unbound(diagnostic::clip(name)), help }))
    }
}
