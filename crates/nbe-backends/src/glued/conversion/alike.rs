//! Whether two thunks are the same text, with the same things for its variables. Nothing is evaluated.

use crate::glued::evaluator::{Environment, Thunk};
use nbe_core::{Index, Meter, Node, Result, Tree, deeper};

/// How many times a variable may be replaced by its text, one inside another. Sharing would make any
/// number exponential, and an instance of a type needs two.
const REPLACEMENTS: u32 = 3;

/// A part of a thunk's text, under `bound` of that text's own binders.
#[derive(Clone, Copy)]
struct Place<'a> {
    term: &'a Tree,
    environment: &'a Environment,
    bound: u32,
    replacements: u32,
}

impl Place<'_> {
    fn free_variable(&self) -> Option<&Thunk> {
        let Node::Var(Index(index)) = self.term.node() else { return None };
        self.environment.get(Index(index.checked_sub(self.bound)?))
    }

    /// Under an explicit substitution, or past the end of the environment as in an untyped open term,
    /// one index need not mean one thing.
    fn is_opaque(&self) -> bool {
        match self.term.node() {
            Node::Var(Index(index)) => index >= self.bound,
            node => node == Node::Substitute,
        }
    }

    fn child(&self, position: usize) -> Self {
        let bound = self.bound + u32::from(self.term.node().binds(position));
        Self { term: &self.term.children()[position], bound, ..*self }
    }
}

fn within(
    thunk: &Thunk,
    replacements: u32,
    compare: impl FnOnce(Place) -> Result<bool>,
) -> Result<bool> {
    match (thunk.text(), replacements.checked_sub(1)) {
        (Some((term, environment)), Some(replacements)) => {
            compare(Place { term: &term, environment: &environment, bound: 0, replacements })
        }
        _ => Ok(false),
    }
}

/// It gives up, and says no, after `patience` steps.
pub(in crate::glued) fn alike(
    left: &Thunk,
    right: &Thunk,
    patience: u64,
    meter: &mut Meter,
) -> Result<bool> {
    let deadline = meter.spent().saturating_add(patience);
    Ok(left.is(right)
        || within(left, REPLACEMENTS + 1, |left| {
            within(right, REPLACEMENTS + 1, |right| places(left, right, deadline, meter))
        })?)
}

fn places(left: Place, right: Place, deadline: u64, meter: &mut Meter) -> Result<bool> {
    meter.spend(1)?;
    deeper(|| match (left.free_variable(), right.free_variable()) {
        _ if meter.spent() > deadline => Ok(false),
        (Some(ours), Some(theirs)) if ours.is(theirs) => Ok(true),
        (Some(variable), _) => {
            within(variable, left.replacements, |left| places(left, right, deadline, meter))
        }
        (_, Some(variable)) => {
            within(variable, right.replacements, |right| places(left, right, deadline, meter))
        }
        _ if left.term.node() != right.term.node() || left.is_opaque() || right.is_opaque() => {
            Ok(false)
        }
        _ => {
            for position in 0..left.term.children().len() {
                if !places(left.child(position), right.child(position), deadline, meter)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
    })
}
