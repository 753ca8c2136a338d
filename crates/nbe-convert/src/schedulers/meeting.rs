//! Unfolding two sides in turns, with no guess, until one comes to a value that the other has passed.
//!
//! A [hunt](super::hunt) would come to that value too, but only after each guess on the way, and those may be traps.

use super::hunt::TURN;
use crate::run::Run;
use crate::{Calculus, Depth, Goal};
use nbe_meter::Result;
use rustc_hash::FxHashSet;

pub(super) enum Meeting<V> {
    /// Both have come to one value, so they are equal.
    Met,
    /// Neither is a call any more. They are equal if this goal holds, and only then unless unfolding has
    /// [lost something](Calculus::unfolding_loses_nothing).
    Ends(Goal<V>),
    /// The deadline has come.
    Late,
}

/// One side, on its way to a value that is no call.
struct Walk<C: Calculus> {
    current: C::Value,
    pending: C::Pending,
    passed: FxHashSet<C::Value>,
    has_ended: bool,
}

pub(super) fn meet<C: Calculus>(
    run: &mut Run<C>,
    pair: Goal<C::Value>,
    deadline: u64,
) -> Result<Meeting<C::Value>> {
    let (mut left, mut right) = (Walk::from(pair.left), Walk::from(pair.right));
    while !run.has_reached(deadline) {
        if left.comes_to(&right, run)? || right.comes_to(&left, run)? {
            return Ok(Meeting::Met);
        }
        if left.has_ended && right.has_ended {
            let ends = Goal { left: left.current, right: right.current, ty: pair.ty };
            return Ok(Meeting::Ends(ends));
        }
    }
    Ok(Meeting::Late)
}

impl<C: Calculus> Walk<C> {
    fn from(start: C::Value) -> Self {
        Self {
            current: start,
            pending: C::Pending::default(),
            passed: FxHashSet::default(),
            has_ended: false,
        }
    }

    /// Takes one turn, and says whether that has brought it to a call that the other has passed.
    fn comes_to(&mut self, other: &Self, run: &mut Run<C>) -> Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        run.meter.spend(8)?;
        let Some(value) =
            run.calculus.evaluate(self.current, Depth::Call, &mut self.pending, TURN, run.meter)?
        else {
            return Ok(false);
        };
        if run.calculus.call(value).is_none() {
            self.current = value;
            self.has_ended = true;
            return Ok(false);
        }
        self.passed.insert(value);
        self.current = run.unfold(value);
        Ok(other.passed.contains(&value))
    }
}
