//! What the parser gives: a script, its commands, and their terms.

use super::places::Places;
use crate::{Diagnostic, Source, Span, SyntaxError};
use nbe_core::{Meter, Term, Tree};

/// A parsed `.tt` file.
#[derive(Debug)]
pub struct Script<'a> {
    pub(super) source: &'a Source,
    pub(super) commands: Vec<Command>,
    pub(super) places: Places,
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
    pub(super) term: Term,
    pub(super) first_label: u32,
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
