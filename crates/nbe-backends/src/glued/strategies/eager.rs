//! `glued-eager`: always unfolds. It is plain conversion on values, and the yardstick for the others.

use super::in_order::{Choice, all};
use crate::glued::conversion::{Cache, Goal};
use crate::glued::evaluator::Run;
use nbe_core::Result;

pub(in crate::glued) fn decide(run: &mut Run, _: &mut Cache, goal: Goal) -> Result<bool> {
    unfolding(run, goal)
}

pub(super) fn unfolding(run: &mut Run, goal: Goal) -> Result<bool> {
    all(run, vec![goal], |_, pair| Ok(Choice::Instead(pair.heads())))
}
