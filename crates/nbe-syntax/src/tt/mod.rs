//! `.tt` files: commands over core terms, with a table that leads from each node back to the text.
//!
//! `terms`, `groups` and `commands` are the grammar, and give a tree with names. `resolve` turns that into
//! de Bruijn indices afterwards, because `where` names its variable behind the body. `places` finds
//! where a node was written.

mod commands;
mod groups;
mod places;
mod resolve;
mod terms;

use crate::{Diagnostic, Source, Span, SyntaxError};
pub use commands::Reader;
use nbe_core::{Meter, Term, Tree};
use places::Places;

/// A parsed `.tt` file.
#[derive(Debug)]
pub struct Script<'a> {
    source: &'a Source,
    commands: Vec<Command>,
    places: Places,
}

/// Where a node was written, and the name that it binds, which is empty if there is none.
#[derive(Clone, Copy, Debug)]
struct Origin {
    span: Span,
    binder: Span,
}

/// One command of a [`Script`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Command {
    /// Its place.
    pub span: Span,
    /// The names that it adds to the context, even if it is faulty.
    pub declares: Vec<String>,
    /// What it asks for, or why it could not be read.
    pub action: Result<Action, SyntaxError>,
    /// About text that may not mean what it seems to.
    pub warnings: Vec<Diagnostic>,
}

/// What a command asks for. A type of `None` is the word `Type`.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named in each variant's line")]
pub enum Action {
    /// `assume x y : ty`
    Assume { ty: Located },
    /// `def x : ty = value`
    Define { ty: Located, value: Located },
    /// `normalise term : ty`
    Normalise { term: Located, ty: Option<Located> },
    /// `assert left relation right : ty`
    Assert { left: Located, relation: Relation, right: Located, ty: Option<Located> },
    /// `reject term : ty`
    Reject { term: Located, ty: Option<Located> },
    /// `normalise term`, whose type is to be inferred
    Evaluate { term: Located },
}

/// The sign in an `assert`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `~>`
    NormalisesTo,
}

/// A term of a [`Script`], in the context of the commands before it.
#[derive(Debug)]
pub struct Located {
    term: Term,
    first_label: u32,
}

impl Located {
    /// The term. It is well scoped but unchecked, so the content type of each `where` is a stand-in.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// The label of its first node. The others follow in prefix order.
    pub fn first_label(&self) -> u32 {
        self.first_label
    }

    /// The term as a tree whose labels [`Script::span`] and [`Script::binder`] understand.
    pub fn tree(&self, meter: &mut Meter) -> nbe_core::Result<Tree> {
        Tree::with_labels(&self.term, self.first_label, meter)
    }
}

impl Action {
    /// Its terms and its type.
    pub fn terms(&self) -> impl Iterator<Item = &Located> {
        let terms = match self {
            Self::Assume { ty } => [Some(ty), None, None],
            Self::Evaluate { term } => [Some(term), None, None],
            Self::Define { ty, value } => [Some(ty), Some(value), None],
            Self::Normalise { term, ty } | Self::Reject { term, ty } => {
                [Some(term), ty.as_ref(), None]
            }
            Self::Assert { left, right, ty, .. } => [Some(left), Some(right), ty.as_ref()],
        };
        terms.into_iter().flatten()
    }
}

impl<'a> Script<'a> {
    /// Parses every command. A faulty one holds its error, and parsing goes on at the next.
    pub fn parse(source: &'a Source, meter: &mut Meter) -> Self {
        let script = Self::unread(source);
        Self { commands: Reader::new(&script, meter).collect(), ..script }
    }

    /// A script with no commands of its own, for a [`Reader`].
    pub fn unread(source: &'a Source) -> Self {
        Self { source, commands: Vec::new(), places: Places::default() }
    }

    /// Whether the node with this label was written as `?`, which is read as `star`.
    pub fn is_hole(&self, label: u32) -> bool {
        self.span(label).is_some_and(|span| self.source.slice(span) == "?")
    }

    /// The commands in order.
    pub fn commands(&self) -> &[Command] {
        &self.commands
    }

    /// Where the node with this label was written.
    pub fn span(&self, label: u32) -> Option<Span> {
        self.places.origin(label, self.source).map(|origin| origin.span)
    }

    /// The name that the node with this label binds.
    pub fn binder(&self, label: u32) -> Option<&'a str> {
        let name = self.source.slice(self.places.origin(label, self.source)?.binder);
        (!name.is_empty()).then_some(name)
    }
}
