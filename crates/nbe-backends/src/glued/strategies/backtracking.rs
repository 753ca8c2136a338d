//! `glued-backtracking`: after the kernel of Rocq.
//!
//! Under equal heads it compares the arguments in full, and unfolds if they differ. Otherwise it
//! unfolds the later definition. It remembers nothing but what evaluation shares.

use super::in_order::{Choice, all, guess, unfold_later};
use crate::glued::conversion::{Cache, Goal};
use crate::glued::evaluator::Run;
use nbe_core::Result;

pub(in crate::glued) fn decide(run: &mut Run, _: &mut Cache, goal: Goal) -> Result<bool> {
    compare(run, vec![goal])
}

fn compare(run: &mut Run, goals: Vec<Goal>) -> Result<bool> {
    all(run, goals, |run, pair| {
        Ok(match guess(run, &pair, compare)? {
            Some(true) => Choice::Decided(true),
            _ => Choice::Instead(unfold_later(run, &pair)),
        })
    })
}
