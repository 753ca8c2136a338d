//! `glued-speculative`: after András Kovács's smalltt.
//!
//! Under equal heads it compares the arguments with no unfolding at all. If that fails it unfolds
//! everything below, and guesses no more there, so no part is compared more than twice.

use super::eager::unfolding;
use super::in_order::{Choice, all, guess, unfold_later};
use crate::glued::conversion::{Cache, Goal};
use crate::glued::evaluator::Run;
use nbe_core::Result;

pub(in crate::glued) fn decide(run: &mut Run, _: &mut Cache, goal: Goal) -> Result<bool> {
    all(run, vec![goal], |run, pair| {
        Ok(match guess(run, &pair, folded)? {
            Some(true) => Choice::Decided(true),
            Some(false) => Choice::Decided(unfolding(run, pair.heads())?),
            None => Choice::Instead(unfold_later(run, &pair)),
        })
    })
}

/// Takes each definition for a variable. So only a yes means anything.
fn folded(run: &mut Run, goals: Vec<Goal>) -> Result<bool> {
    all(run, goals, |run, pair| match pair.arguments() {
        Some(arguments) => nbe_core::deeper(|| folded(run, arguments)).map(Choice::Decided),
        None => Ok(Choice::Decided(false)),
    })
}
