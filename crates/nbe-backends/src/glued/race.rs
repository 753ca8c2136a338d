//! `auto`: `glued` checks, and `compiled` joins in where a question turns out to need computing.
//!
//! Nobody can tell beforehand whether a question has a shortcut. So `glued` gets a head start, and if that is not
//! enough the two race: `compiled` runs on, and stops now and then to give `glued` a turn. Each has the whole
//! budget. The winner's fuel is charged, and the loser's is counted.

use super::conversion::{Goal, Run};
use super::evaluator::{Agenda, Ref};
use super::handover::Handover;
use super::strategies::rounds::Search;
use crate::compiled::Rival;
use nbe_core::{Counter, Meter, Result};
use std::ops::RangeInclusive;

/// The effort of `compiled` that earns `glued` one step of fuel.
const HANDICAP: u64 = 8;

/// The head start doubles when `glued` wins a race, and halves when it loses one.
const HEAD_STARTS: RangeInclusive<u64> = 1 << 10..=1 << 18;

pub(super) struct Race {
    pub handover: Handover,
    /// `None` for the tester, whose questions would all end within any.
    head_start: Option<u64>,
}

impl Race {
    pub fn new(has_head_start: bool) -> Self {
        Self { handover: Handover::default(), head_start: has_head_start.then_some(1 << 14) }
    }

    pub fn decide(&mut self, run: &mut Run, goal: Goal, ty: Ref) -> Result<bool> {
        let mut search = Search::new(goal);
        self.race(
            run,
            [goal.left, goal.right, ty],
            |run| search.round(run),
            |handover, terms, rival, meter| {
                let [left, right, ty] = terms;
                handover.compiled.convert_against(&left, &right, &ty, rival, meter)
            },
        )
    }

    /// The weak head normal form of a type. `compiled` can only find it by normalising the whole.
    pub fn head(&mut self, run: &mut Run, ty: Ref) -> Result<Ref> {
        let mut agenda = Agenda::default();
        let turn = |run: &mut Run| {
            let deadline = run.meter.spent() + *HEAD_STARTS.start();
            let head =
                run.machine.attempt(&mut agenda, deadline, run.meter, |machine| machine.head(ty));
            head.map(|head| head.map(Ok))
        };
        let found =
            self.race(run, [ty, Ref::UNIVERSE], turn, |handover, [ty, universe], rival, meter| {
                let normal = handover.compiled.normalise_against(&ty, &universe, rival, meter)?;
                handover.take_back(normal).map(Err)
            })?;
        found.or_else(|normal| {
            let normal = normal.load(run.machine, run.meter)?;
            run.machine.finish(run.meter, |machine| machine.head(normal))
        })
    }

    /// Answers by turns of `glued`, or by what `compute` makes of the terms of `cells`.
    fn race<T, const N: usize>(
        &mut self,
        run: &mut Run,
        cells: [Ref; N],
        mut turn: impl FnMut(&mut Run) -> Result<Option<T>>,
        compute: impl FnOnce(&mut Handover, [nbe_core::Term; N], &mut Rival, &mut Meter) -> Result<T>,
    ) -> Result<T> {
        let deadline = run.meter.spent() + self.head_start.unwrap_or(0);
        while run.meter.spent() < deadline {
            if let Some(answer) = turn(run)? {
                return Ok(answer);
            }
        }
        let (mut ours, mut theirs) = (run.meter.aside(u64::MAX), run.meter.aside(u64::MAX));
        let terms = self.handover.terms(run.machine, cells, &mut theirs);
        let (mut earned, mut ended) = (0, None);
        // Runs `glued` until it has spent this much, and says whether it has won.
        let mut run_until = |fuel: u64| {
            while ended.is_none() && ours.spent() < fuel {
                ended = turn(&mut run.on(&mut ours)).transpose();
            }
            matches!(ended, Some(Ok(_)))
        };
        let mut rival = |effort: u64| {
            earned += effort / HANDICAP;
            run_until(earned)
        };
        let computed =
            terms.and_then(|terms| compute(&mut self.handover, terms, &mut rival, &mut theirs));
        self.handover.end_question();
        let has_glued_won = computed.is_err() && run_until(u64::MAX);
        self.head_start = self.head_start.map(|fuel| {
            (if has_glued_won { 2 * fuel } else { fuel / 2 })
                .clamp(*HEAD_STARTS.start(), *HEAD_STARTS.end())
        });
        let (winner, loser) = if computed.is_ok() { (theirs, ours) } else { (ours, theirs) };
        run.meter.count(Counter::RivalFuel, loser.spent());
        run.meter.absorb(&loser, 0)?;
        run.meter.absorb(&winner, winner.spent())?;
        computed.or_else(|error| ended.unwrap_or(Err(error)))
    }
}
