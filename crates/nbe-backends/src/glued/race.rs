//! `auto`: `glued` checks, and `compiled` joins in where a question turns out to need computing.
//!
//! Nobody can tell beforehand whether a question has a shortcut. So `glued` gets a head start, and if that is not
//! enough the two race: `compiled` runs on, and stops now and then to give `glued` a turn. Each has all the fuel.
//! The winner's is charged, and the loser's is counted.
//!
//! Memory is shared, so neither may fail for what the other holds. `glued` sits out once the process has half of its
//! budget. If `compiled` then runs out, it starts again with the heap of `glued` given back. If it fails even so, `glued`
//! has the whole budget to itself. So a question is decided if either of them can decide it alone.

use super::conversion::Goal;
use super::evaluator::{Agenda, Machine, Ref};
use super::handover::{Handover, Returned};
use crate::compiled::Rival;
use nbe_convert::Engine;
use nbe_core::{Budget, Counter, Error, Meter, Result, Term};
use std::ops::RangeInclusive;

/// The effort of `compiled` that earns `glued` one step of fuel, while its heap is small.
const HANDICAP: u64 = 8;
/// For each so many bytes that its heap has grown, a step costs `glued` that much again.
const GROWTH_THAT_COSTS: usize = 64 << 20;

/// The head start doubles when `glued` wins a race, and halves when it loses one.
const HEAD_STARTS: RangeInclusive<u64> = 1 << 10..=1 << 18;

pub(super) struct Race {
    pub handover: Handover,
    /// `None` for the tester, whose questions would all end within any.
    head_start: Option<u64>,
}

/// What `glued` runs with.
pub(super) struct Runner<'a> {
    pub machine: &'a mut Machine,
    pub engine: &'a mut Engine<<Machine as nbe_convert::Calculus>::Key>,
}

/// One question, as each of the two evaluators goes about it.
trait Question<const N: usize> {
    type Answer;

    /// What `compiled` has to hear of.
    fn cells(&self) -> [Ref; N];

    /// A turn of `glued`, which gives the answer if it has come to it.
    fn turn(&mut self, runner: &mut Runner, meter: &mut Meter) -> Result<Option<Self::Answer>>;

    /// Forgets what the turns so far have done, and so every cell that they made.
    fn start_again(&mut self);

    /// The whole work of `compiled`, on the terms of the cells.
    fn compute(
        handover: &mut Handover,
        terms: &[Term; N],
        rival: &mut Rival,
        meter: &mut Meter,
    ) -> Result<Self::Answer>;
}

/// Are two terms equal?
struct Conversion {
    goal: Goal,
    ty: Ref,
    /// `None` before the first turn.
    asked: Option<nbe_convert::Question<Machine>>,
}

impl Question<3> for Conversion {
    type Answer = bool;

    fn cells(&self) -> [Ref; 3] {
        [self.goal.left, self.goal.right, self.ty]
    }

    fn turn(&mut self, runner: &mut Runner, meter: &mut Meter) -> Result<Option<bool>> {
        let asked = self.asked.get_or_insert_with(|| runner.engine.ask(self.goal));
        runner.engine.turn(runner.machine, asked, meter)
    }

    fn start_again(&mut self) {
        self.asked = None;
    }

    fn compute(
        handover: &mut Handover,
        [left, right, ty]: &[Term; 3],
        rival: &mut Rival,
        meter: &mut Meter,
    ) -> Result<bool> {
        handover.compiled.convert_against(left, right, ty, rival, meter)
    }
}

/// What is the head of a type?
struct HeadOf {
    ty: Ref,
    agenda: Agenda,
    /// The fuel that the turns so far have had. Each has as much again, so that a long one can collect the heap.
    fuel: u64,
}

enum Head {
    Found(Ref),
    /// `compiled` can only find it by normalising the whole type.
    Within(Returned),
}

impl Question<2> for HeadOf {
    type Answer = Head;

    fn cells(&self) -> [Ref; 2] {
        [self.ty, Ref::UNIVERSE]
    }

    fn turn(&mut self, runner: &mut Runner, meter: &mut Meter) -> Result<Option<Head>> {
        let fuel = self.fuel.max(*HEAD_STARTS.start());
        self.fuel += fuel;
        let deadline = meter.spent() + fuel;
        let rule = |machine: &mut Machine| machine.head(self.ty);
        Ok(runner.machine.attempt(&mut self.agenda, deadline, meter, rule)?.map(Head::Found))
    }

    fn start_again(&mut self) {
        self.agenda = Agenda::default();
    }

    fn compute(
        handover: &mut Handover,
        [ty, universe]: &[Term; 2],
        rival: &mut Rival,
        meter: &mut Meter,
    ) -> Result<Head> {
        let normal = handover.compiled.normalise_against(ty, universe, rival, meter)?;
        handover.take_back(normal).map(Head::Within)
    }
}

enum Winner {
    Glued,
    Compiled,
}

impl Race {
    pub fn new() -> Self {
        Self { handover: Handover::default(), head_start: Some(1 << 14) }
    }

    pub fn with_no_head_start() -> Self {
        Self { head_start: None, ..Self::new() }
    }

    pub fn decide(
        &mut self,
        runner: &mut Runner,
        goal: Goal,
        ty: Ref,
        meter: &mut Meter,
    ) -> Result<bool> {
        self.answer(runner, Conversion { goal, ty, asked: None }, meter)
    }

    /// The weak head normal form of a type.
    pub fn head(&mut self, runner: &mut Runner, ty: Ref, meter: &mut Meter) -> Result<Ref> {
        match self.answer(runner, HeadOf { ty, agenda: Agenda::default(), fuel: 0 }, meter)? {
            Head::Found(head) => Ok(head),
            Head::Within(normal) => {
                let normal = normal.load(runner.machine, meter)?;
                runner.machine.finish(meter, |machine| machine.head(normal))
            }
        }
    }

    #[inline]
    fn answer<const N: usize, Q: Question<N>>(
        &mut self,
        runner: &mut Runner,
        mut question: Q,
        meter: &mut Meter,
    ) -> Result<Q::Answer> {
        let deadline = meter.spent() + self.head_start.unwrap_or(0);
        while meter.spent() < deadline {
            if let Some(answer) = question.turn(runner, meter)? {
                return Ok(answer);
            }
        }
        let answer = self.race(runner, question, meter);
        self.handover.end_question();
        answer
    }

    #[inline(never)]
    fn race<const N: usize, Q: Question<N>>(
        &mut self,
        runner: &mut Runner,
        mut question: Q,
        meter: &mut Meter,
    ) -> Result<Q::Answer> {
        let start = runner.machine.heap.extent();
        let bytes = runner.machine.heap.bytes();
        let half = Budget::default().with_fuel(u64::MAX).with_memory(meter.budget().memory / 2);
        let mut glued = Lane { meter: meter.aside_within(half), ended: None };
        let mut compiled = meter.aside(u64::MAX);

        // Side by side.
        let terms = self.handover.terms(runner.machine, question.cells(), &mut compiled);
        let mut earned = 0;
        let mut rival = |effort: u64| {
            let growth = runner.machine.heap.bytes().saturating_sub(bytes) / GROWTH_THAT_COSTS;
            earned += effort / (HANDICAP * (1 + growth as u64));
            glued.run_until(earned, &mut question, runner)
        };
        let handover = &mut self.handover;
        let mut computed = (terms.as_ref().map_err(|error| *error))
            .and_then(|terms| Q::compute(handover, terms, &mut rival, &mut compiled));

        // `compiled` alone, if it was short of memory.
        let growth = runner.machine.heap.bytes().saturating_sub(bytes) as u64;
        let is_in_the_way = !glued.has_won() && growth > meter.budget().memory / 128;
        let is_short = is_in_the_way && matches!(computed, Err(Error::OutOfMemory(_)));
        if is_short {
            question.start_again();
            runner.machine.abandon(start);
            compiled = meter.aside(u64::MAX);
            computed =
                terms.and_then(|terms| Q::compute(handover, &terms, &mut |_| false, &mut compiled));
        }

        // `glued` alone: on from where it is, and from the start if it had less than all the memory.
        if computed.is_err() {
            if !is_short {
                glued.run_until(u64::MAX, &mut question, runner);
            }
            if is_short || matches!(glued.ended, Some(Err(Error::OutOfMemory(_)))) {
                question.start_again();
                runner.machine.abandon(start);
                glued = Lane { meter: meter.aside(u64::MAX), ended: None };
                glued.run_until(u64::MAX, &mut question, runner);
            }
        }

        let (winner, answer) = match (computed, glued.ended) {
            (Ok(answer), ended) => {
                // The next question may need the memory that the loser has taken.
                if matches!(ended, Some(Err(Error::OutOfMemory(_)))) {
                    runner.machine.abandon(start);
                }
                (Winner::Compiled, answer)
            }
            (Err(_), Some(Ok(answer))) => (Winner::Glued, answer),
            (Err(error), ended) => {
                meter.count(Counter::RivalFuel, compiled.spent());
                _ = meter.absorb(&glued.meter, glued.meter.spent());
                return Err(both_failed(error, ended.and_then(Result::err), meter));
            }
        };
        self.settle(winner, &glued.meter, &compiled, meter).map(|()| answer)
    }

    /// Charges for the winner, counts the loser, and sets the next head start.
    fn settle(
        &mut self,
        winner: Winner,
        glued: &Meter,
        compiled: &Meter,
        meter: &mut Meter,
    ) -> Result<()> {
        self.head_start = self.head_start.map(|fuel| match winner {
            Winner::Glued => (2 * fuel).min(*HEAD_STARTS.end()),
            Winner::Compiled => (fuel / 2).max(*HEAD_STARTS.start()),
        });
        let (charged, counted) = match winner {
            Winner::Glued => (glued, compiled),
            Winner::Compiled => (compiled, glued),
        };
        meter.count(Counter::RivalFuel, counted.spent());
        meter.absorb(counted, 0)?;
        meter.absorb(charged, charged.spent())
    }
}

/// How far `glued` has come in a race.
struct Lane<T> {
    meter: Meter,
    ended: Option<Result<T>>,
}

impl<T> Lane<T> {
    fn has_won(&self) -> bool {
        matches!(self.ended, Some(Ok(_)))
    }

    /// Takes turns until it has spent this much, and says whether it has won.
    fn run_until<const N: usize>(
        &mut self,
        fuel: u64,
        question: &mut impl Question<N, Answer = T>,
        runner: &mut Runner,
    ) -> bool {
        while self.ended.is_none() && self.meter.spent() < fuel {
            self.ended = question.turn(runner, &mut self.meter).transpose();
        }
        self.has_won()
    }
}

/// The error of a race that nobody finished. If the two ran out of different things, more of either may help.
fn both_failed(compiled: Error, glued: Option<Error>, meter: &mut Meter) -> Error {
    let out_of_fuel = Error::OutOfFuel(meter.budget().fuel);
    match (compiled, glued) {
        (Error::OutOfFuel(_), Some(Error::OutOfMemory(_)))
        | (Error::OutOfMemory(_), Some(Error::OutOfFuel(_))) => {
            meter.remark("--max-memory may help too: the other evaluator ran out of memory".into());
            out_of_fuel
        }
        (_, Some(Error::OutOfFuel(_))) => out_of_fuel,
        (_, glued) => glued.unwrap_or(compiled),
    }
}
