//! What a backend of this calculus attaches to the notes of its meter.

use crate::{Level, Term, Tree};
use nbe_meter::Attachment;

const TRACED_NODES: usize = 120;

/// The term that a line of a trace is about.
pub struct Focus {
    /// The term, cut short if large.
    pub term: Term,
    /// The length of the part of the context that it sees.
    pub context: Level,
    /// The number of binders opened on top of that.
    pub binders: u32,
}

impl Focus {
    /// The attachment for [`Meter::record`](crate::Meter::record).
    pub fn on(tree: &Tree, context: Level, binders: u32) -> Option<Attachment> {
        let (term, _) = tree.excerpt(TRACED_NODES).ok()?;
        Some(Box::new(Self { term, context, binders }))
    }
}

/// What a backend was doing when its budget ended.
#[derive(Clone, Debug)]
pub struct Stall {
    /// The two sides of the goal, or the one type whose head was wanted. They are cut short if large.
    pub goal: Vec<Term>,
    /// The binders that it is under, on top of the context.
    pub binders: u32,
    /// The definitions that the command had unfolded most, the most first.
    pub unfolded: Vec<Level>,
}
