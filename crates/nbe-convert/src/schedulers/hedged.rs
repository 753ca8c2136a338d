//! The strategy's own way, with a hedge. After its first try it keeps most of the fuel, and [`Laps`] get the rest. So a
//! question costs little more than the strategy makes it cost, and at most a fixed multiple of what the laps do.
//!
//! The laps skip guesses. Where that may lose an equation, only the strategy can refuse the question.

use super::{DepthFirst, Laps};
use crate::run::{Run, Verdict};
use crate::{Calculus, Goal, Strategy};
use nbe_meter::{Error, Result};

/// After a lap, the strategy has so many times the fuel that the lap took.
const LEAD: u64 = 8;

pub(crate) struct Hedged<C: Calculus> {
    goal: Goal<C::Value>,
    leader: DepthFirst<C>,
    /// Few questions come to have any.
    laps: Option<Box<Laps<C>>>,
    next_lap_at: u64,
}

impl<C: Calculus> Hedged<C> {
    #[inline]
    pub fn new(goal: Goal<C::Value>, first_try: u64) -> Self {
        Self { goal, leader: DepthFirst::new(goal), laps: None, next_lap_at: first_try }
    }

    #[inline]
    pub fn go_on(
        &mut self,
        run: &mut Run<C>,
        strategy: &mut dyn Strategy,
        end_of_turn: u64,
    ) -> Result<Verdict> {
        let verdict = self.leader.go_on(run, strategy, end_of_turn.min(self.next_lap_at))?;
        if verdict.is_some() || !run.has_reached(self.next_lap_at) {
            return Ok(verdict);
        }
        let start = run.now();
        let new_laps = || Box::new(Laps::new(self.goal, start / LEAD).into_hedge());
        let laps = self.laps.get_or_insert_with(new_laps);
        let outcome = laps.lap(run);
        self.next_lap_at = run.now().saturating_add(LEAD.saturating_mul(run.now() - start + 1));
        match outcome {
            Ok(Some(false)) if !run.calculus.unfolding_loses_nothing() => self.end_laps(),
            Err(Error::Unsupported | Error::Limit(_)) => self.end_laps(),
            outcome => outcome,
        }
    }

    /// Leaves the question to the strategy, whose guesses may get round what the laps have come to.
    fn end_laps(&mut self) -> Result<Verdict> {
        self.laps = None;
        self.next_lap_at = u64::MAX;
        Ok(None)
    }
}
