//! The strategy's own way, with a hedge. After its first try it keeps most of the fuel, and [`Laps`] get the rest. So a
//! question costs little more than the strategy makes it cost, and at most a fixed multiple of what the laps do.

use super::{DepthFirst, Laps};
use crate::run::{Run, Verdict};
use crate::{Calculus, Goal, Strategy};
use nbe_meter::Result;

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
        let new_laps = || Box::new(Laps::new(self.goal, start / LEAD).with_meetings());
        let laps = self.laps.get_or_insert_with(new_laps);
        let verdict = laps.lap(run)?;
        self.next_lap_at = run.now().saturating_add(LEAD.saturating_mul(run.now() - start + 1));
        Ok(verdict)
    }
}
