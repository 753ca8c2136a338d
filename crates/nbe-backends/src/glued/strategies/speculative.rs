//! `glued-speculative`: after `unify` in András Kovács's smalltt.
//!
//! Under equal heads it compares the arguments with no unfolding at all. If that fails it unfolds everything
//! below, and guesses no more there, so no part is compared more than twice. Under unequal heads it unfolds
//! both sides. A name is unfolded before eta is tried, and a `let` is no name.

use super::eager;
use super::in_order::{Choice, all, guess};
use crate::glued::conversion::{Goal, Pair, Run, Side};
use crate::glued::evaluator::Shape;
use nbe_core::{Result, deeper};

pub(in crate::glued) fn decide(run: &mut Run, goal: Goal) -> Result<bool> {
    all(run, &[goal], false, |run, pair| {
        if let Some(goal) = without_let(run, pair) {
            return Ok(goal.into());
        }
        Ok(match guess(run, pair, folded)? {
            Some(true) => Choice::Decided(true),
            Some(false) => Choice::Decided(eager::decide(run, pair)?),
            None => run.unfold(pair, Side::Both).into(),
        })
    })
}

/// Takes each definition for a variable. So only a yes means anything.
fn folded(run: &mut Run, goals: &[Goal]) -> Result<bool> {
    all(run, goals, false, |run, pair| {
        if let Some(goal) = without_let(run, pair) {
            return Ok(goal.into());
        }
        match run.machine.arguments(pair) {
            Some(arguments) => deeper(|| folded(run, &arguments)).map(Choice::Decided),
            None => Ok(Choice::Decided(false)),
        }
    })
}

/// The goal with a `let` unfolded, if one is at the head of a side.
fn without_let(run: &mut Run, pair: Pair) -> Option<Goal> {
    let is_let = |side| match run.machine.heap[run.machine.heap.origin(side).0] {
        Shape::Definition { level, .. } => level >= run.machine.scope().globals,
        _ => false,
    };
    let side =
        if is_let(pair.left) { Side::Left } else { is_let(pair.right).then_some(Side::Right)? };
    Some(run.unfold(pair, side))
}
