//! From names to de Bruijn indices.

use super::terms::{Id, Parser};
use super::{Located, Origin};
use crate::error::Parsed;
use crate::names::Binders;
use crate::{Names, Problem, Span, SyntaxError, diagnostic, habits};
use nbe_core::{Builder, Index, Node};

/// A search for a similar name reads every name, so only the first few errors get one.
const SUGGESTIONS: u32 = 50;

#[derive(Default)]
pub(super) struct Resolver {
    pub globals: Names,
    pub origins: Vec<Origin>,
    suggested: u32,
}

enum Task {
    Visit(Id),
    Bind(Span),
    Unbind,
    /// Takes the innermost binders out of sight, leaving their places.
    Hide(u32),
    Reveal(u32),
}

impl Resolver {
    pub fn resolve(&mut self, parser: &mut Parser, root: Id) -> Parsed<Located> {
        let first_label = self.origins.len();
        let (mut builder, mut binders) = (Builder::default(), Binders::default());
        let (mut tasks, mut hidden) = (vec![Task::Visit(root)], Vec::new());
        let whole = parser.surface[root as usize].origin.span;
        let exhausted = |error| SyntaxError::exhausted(whole, error);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Bind(name) => binders.push(parser.source.slice(name)),
                Task::Unbind => _ = binders.pop(),
                Task::Hide(count) => {
                    parser.meter.spend(count).map_err(exhausted)?;
                    hidden.extend((0..count).filter_map(|_| binders.pop()));
                    (0..count).for_each(|_| binders.push("_"));
                }
                Task::Reveal(count) => {
                    (0..count).for_each(|_| _ = binders.pop());
                    hidden
                        .drain(hidden.len() - count as usize..)
                        .rev()
                        .for_each(|name| binders.push(name));
                }
                Task::Visit(id) => {
                    let surface = &parser.surface[id as usize];
                    let Origin { span, binder } = surface.origin;
                    let node = match surface.node {
                        Node::Var(_) => {
                            Node::Var(self.index_of(parser.source.slice(span), span, &binders)?)
                        }
                        node => node,
                    };
                    parser.meter.spend(1).and(builder.push(node)).map_err(exhausted)?;
                    self.origins.resize(first_label + builder.size(), surface.origin);
                    for (position, &child) in surface.children.iter().enumerate().rev() {
                        let visit = Task::Visit(child);
                        match surface.hidden {
                            _ if node.binds(position) => {
                                tasks.extend([Task::Unbind, visit, Task::Bind(binder)])
                            }
                            0 => tasks.push(visit),
                            count => tasks.extend([Task::Reveal(count), visit, Task::Hide(count)]),
                        }
                    }
                }
            }
        }
        Ok(Located { term: builder.finish().map_err(exhausted)?, first_label: first_label as u32 })
    }

    fn index_of(&mut self, name: &str, span: Span, binders: &Binders) -> Parsed<Index> {
        let global =
            || self.globals.index_of(name).map(|Index(index)| Index(index + binders.depth()));
        if let Some(index) = binders.index_of(name).or_else(global) {
            return Ok(index);
        }
        self.suggested += 1;
        let in_scope = binders.names().chain(self.globals.all().iter().map(String::as_str));
        let help = habits::for_name(name, in_scope.take_while(|_| self.suggested <= SUGGESTIONS));
        Err(Box::new(SyntaxError { span, problem: Problem::Unbound(diagnostic::clip(name)), help }))
    }
}
