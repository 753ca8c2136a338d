//! Taking goals depth first and left to right, as the strategies do that never take turns.

use crate::glued::conversion::{Goal, Pair, Side, Step};
use crate::glued::evaluator::Run;
use nbe_core::{Counter, Result};

/// What a strategy makes of a pair with a glued side.
pub(super) enum Choice {
    Decided(bool),
    /// It comes to the same as this goal.
    Instead(Goal),
}

pub(super) fn examine(run: &mut Run, goal: &Goal) -> Result<Step> {
    run.meter.spend(2)?;
    run.finish(|| goal.examine())
}

/// Whether all of the goals hold. It stops at the first that does not.
pub(super) fn all(
    run: &mut Run,
    mut goals: Vec<Goal>,
    mut choose: impl FnMut(&mut Run, Pair) -> Result<Choice>,
) -> Result<bool> {
    goals.reverse();
    while let Some(goal) = goals.pop() {
        let choice = match examine(run, &goal)? {
            Step::Decided(is_equal) => Choice::Decided(is_equal),
            Step::Defined(pair) => choose(run, pair)?,
            Step::Parts(_, parts) => {
                goals.extend(parts.into_iter().rev());
                continue;
            }
        };
        match choice {
            Choice::Decided(true) => {}
            Choice::Decided(false) => return Ok(false),
            Choice::Instead(goal) => goals.push(goal),
        }
    }
    Ok(true)
}

/// Whether the sides have one defined head, and `compare` finds their arguments equal. `None` if the
/// heads differ.
pub(super) fn guess(
    run: &mut Run,
    pair: &Pair,
    compare: impl FnOnce(&mut Run, Vec<Goal>) -> Result<bool>,
) -> Result<Option<bool>> {
    let Some(arguments) = pair.arguments() else { return Ok(None) };
    let is_equal = nbe_core::deeper(|| compare(run, arguments))?;
    run.meter.count(Counter::FailedGuesses, (!is_equal).into());
    Ok(Some(is_equal))
}

/// Unfolds the side that ranks higher, or both if they are level. Facing a side that is not glued
/// there is nothing to meet, so the other is unfolded all the way.
pub(super) fn unfold_higher(run: &mut Run, pair: &Pair, ranks: Option<(u32, u32)>) -> Goal {
    let side = match ranks.map(|(left, right)| left.cmp(&right)) {
        None => return pair.heads(),
        Some(std::cmp::Ordering::Greater) => Side::Left,
        Some(std::cmp::Ordering::Less) => Side::Right,
        Some(std::cmp::Ordering::Equal) => Side::Both,
    };
    run.meter.count(Counter::Unfoldings, if matches!(side, Side::Both) { 2 } else { 1 });
    pair.unfold(side)
}

/// Unfolds the definition that comes later, since it may be written in terms of the other.
pub(super) fn unfold_later(run: &mut Run, pair: &Pair) -> Goal {
    let (left, right) = pair.glued();
    let levels =
        left.zip(right).map(|(left, right)| (left.definition.level.0, right.definition.level.0));
    unfold_higher(run, pair, levels)
}
