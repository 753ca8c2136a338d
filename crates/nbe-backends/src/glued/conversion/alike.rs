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

pub(in crate::glued) fn alike(left: &Thunk, right: &Thunk, meter: &mut Meter) -> Result<bool> {
    Ok(left.is(right)
        || within(left, REPLACEMENTS + 1, |left| {
            within(right, REPLACEMENTS + 1, |right| places(left, right, meter))
        })?)
}

fn places(left: Place, right: Place, meter: &mut Meter) -> Result<bool> {
    meter.spend(1)?;
    deeper(|| match (left.free_variable(), right.free_variable()) {
        (Some(ours), Some(theirs)) if ours.is(theirs) => Ok(true),
        (Some(variable), _) => {
            within(variable, left.replacements, |left| places(left, right, meter))
        }
        (_, Some(variable)) => {
            within(variable, right.replacements, |right| places(left, right, meter))
        }
        // An index under an explicit substitution is in another environment. One past the end of
        // the environment is an untyped free variable, which depends on the environment's length.
        _ if left.term.node() == Node::Substitute => Ok(false),
        _ if matches!(left.term.node(), Node::Var(index) if index.0 >= left.bound.min(right.bound)) => {
            Ok(false)
        }
        _ if left.term.node() != right.term.node() => Ok(false),
        _ => {
            for position in 0..left.term.children().len() {
                if !places(left.child(position), right.child(position), meter)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
    })
}
