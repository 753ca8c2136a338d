//! `(x y : A) (z : B)`, which binds if `->` or `*` follows it, and otherwise applies one annotated term to another.

use super::terms::{Id, Parser, Spans};
use crate::Span;
use crate::error::Parsed;
use crate::lexer::Token;
use nbe_core::Node;

/// `(x y : A)`
struct Group {
    names: Spans,
    ty: Id,
    span: Span,
}

/// One group or more in a row.
pub(super) struct Groups {
    first: Group,
    others: Vec<Group>,
}

/// The other reading of `(P : Nat -> U) (n : Nat) -> B`, in which the domain is `P n`. It holds if all the `names` are in scope,
/// so that a file from before there were telescopes keeps its meaning.
pub(super) struct Application {
    pub names: Vec<Span>,
    pub whole: Id,
}

impl Groups {
    pub fn span(&self) -> Span {
        self.first.span
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = &Group> {
        [&self.first].into_iter().chain(&self.others)
    }
}

impl Parser<'_, '_> {
    #[inline(always)]
    fn sees_group(&self) -> bool {
        self.next.0 == Token::Open && self.sees_names_then(Token::Colon)
    }

    #[inline(always)]
    pub fn groups(&mut self) -> Parsed<Option<Groups>> {
        if self.sees_group() { self.some_groups().map(Some) } else { Ok(None) }
    }

    #[inline(never)]
    fn some_groups(&mut self) -> Parsed<Groups> {
        let mut groups = Groups { first: self.group()?, others: Vec::new() };
        while self.sees_group() {
            groups.others.push(self.group()?);
        }
        Ok(groups)
    }

    fn group(&mut self) -> Parsed<Group> {
        let start = self.advance();
        let names = self.names()?;
        let ty = self.after(Token::Colon, "`:`")?;
        let span = start.to(self.expect(Token::Close, "`)`")?);
        Ok(Group { names, ty, span })
    }

    /// The groups as binders of function types or of pair types.
    #[inline(never)]
    pub fn bind(&mut self, former: Node, groups: &Groups, body: Id) -> Parsed<Id> {
        let mut telescope = body;
        for group in groups.iter().rev() {
            for (earlier, &name) in group.names.iter().enumerate().rev() {
                telescope = self.binder(former, group.span, name, &[group.ty, telescope])?;
                self.surface[telescope as usize].hidden = earlier as u32;
            }
        }
        if !groups.others.is_empty() && self.may_be_of_families(groups.first.ty) {
            let domain = self.annotations(groups)?;
            let whole = self.node(former, groups.span(), &[domain, body])?;
            let names = groups.iter().flat_map(|group| group.names.clone()).collect();
            self.applications.insert(telescope, Application { names, whole });
        }
        Ok(telescope)
    }

    /// Whether a term of this type can give a type when it is applied. Such a type is large, so no name stands for it.
    fn may_be_of_families(&self, ty: Id) -> bool {
        let mut result = self.surface[ty as usize];
        if result.node == Node::Universe {
            return false;
        }
        while result.node == Node::Pi {
            result = self.surface[self.children[result.children as usize + 1] as usize];
        }
        matches!(result.node, Node::Universe | Node::Singleton | Node::Let | Node::Where)
    }

    /// The groups as an application.
    #[inline(never)]
    pub fn annotations(&mut self, groups: &Groups) -> Parsed<Id> {
        let mut function = self.annotation(&groups.first)?;
        for group in &groups.others {
            let argument = self.annotation(group)?;
            function =
                self.ending_at(Node::Apply, groups.span().to(group.span), [function, argument])?;
        }
        Ok(function)
    }

    fn annotation(&mut self, group: &Group) -> Parsed<Id> {
        let mut term = self.variable(group.names[0])?;
        for &name in &group.names[1..] {
            let argument = self.variable(name)?;
            term = self.ending_at(Node::Apply, group.names[0].to(name), [term, argument])?;
        }
        self.ending_at(Node::Annotate, group.span, [term, group.ty])
    }

    /// Adds a node that ends before the last token read.
    fn ending_at(&mut self, node: Node, span: Span, children: [Id; 2]) -> Parsed<Id> {
        let id = self.node(node, span, &children)?;
        self.surface[id as usize].origin.span = span;
        Ok(id)
    }
}
