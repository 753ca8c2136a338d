//! Taking goals depth first and left to right, as the strategies do that never take turns.

use crate::glued::conversion::{Goal, Goals, Pair, Run, Step};
use nbe_core::{Counter, Result, deeper};

/// What a strategy makes of a pair with a glued side.
pub(super) enum Choice {
    Decided(bool),
    /// It comes to the same as these goals.
    Instead(Goals),
}

impl From<Goal> for Choice {
    fn from(goal: Goal) -> Self {
        Self::Instead(Goals::from_slice(&[goal]))
    }
}

/// Whether all of the goals hold. It stops at the first that does not. With `unfolds`, nothing is left to choose.
pub(super) fn all(
    run: &mut Run,
    goals: &[Goal],
    unfolds: bool,
    mut choose: impl FnMut(&mut Run, Pair) -> Result<Choice>,
) -> Result<bool> {
    let mut pending: Vec<_> = goals.iter().rev().copied().collect();
    while let Some(goal) = pending.pop() {
        let choice = match run.examine(goal, unfolds)? {
            Step::Decided(is_equal) => Choice::Decided(is_equal),
            Step::Parts(_, parts) => Choice::Instead(parts),
            Step::Defined(pair) => choose(run, pair)?,
        };
        match choice {
            Choice::Decided(true) => {}
            Choice::Decided(false) => return Ok(false),
            Choice::Instead(goals) => {
                run.meter.make_room(&mut pending, goals.len())?;
                pending.extend(goals.into_iter().rev());
            }
        }
    }
    Ok(true)
}

/// Whether the sides have one glued head, and `compare` finds their arguments equal. `None` if the heads differ.
#[inline]
pub(super) fn guess(
    run: &mut Run,
    pair: Pair,
    compare: impl FnOnce(&mut Run, &[Goal]) -> Result<bool>,
) -> Result<Option<bool>> {
    let Some(arguments) = run.machine.arguments(pair) else { return Ok(None) };
    let is_equal = deeper(|| compare(run, &arguments))?;
    run.meter.count(Counter::FailedGuesses, (!is_equal).into());
    Ok(Some(is_equal))
}
