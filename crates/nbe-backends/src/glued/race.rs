//! `auto`: `glued` checks, and `compiled` joins in where a question turns out to need computing.
//!
//! Nobody can tell beforehand whether a question has a shortcut. So `glued` gets a head start, and if
//! that is not enough the two race: `compiled` runs on, and stops now and then to give `glued` turns.
//! Each has the whole budget. The winner's fuel is charged, and the loser's is counted.

use super::context::{Binding, Context, Solver};
use super::conversion::{Cache, Goal};
use super::evaluator::{Agenda, Environment, Quoter, Run, Thunk, Value};
use super::strategies::weighted::Line;
use crate::compiled::{Compiled, Rival};
use nbe_core::{Counter, Entry, Error, Meter, Node, Normaliser, Result, Term, Tree};
use std::ops::RangeInclusive;

/// The effort of `compiled` for one step of `glued`, which is far dearer, and so has about a quarter of the time.
const HANDICAP: u64 = 128;

/// The head start doubles when `glued` wins a race, and halves when it loses one.
const HEAD_STARTS: RangeInclusive<u64> = 1 << 9..=1 << 17;

pub(crate) struct Race {
    compiled: Compiled,
    /// How much of the context `compiled` has been told. It hears of an entry only when it is needed.
    told: usize,
    head_start: u64,
    head_starts: RangeInclusive<u64>,
}

/// `glued` at work on one question.
struct Runner<'a, T, F> {
    turn: F,
    cache: &'a mut Cache,
    meter: &'a mut Meter,
    began: u64,
    result: Option<Result<T>>,
}

impl<T, F: FnMut(&mut Run, &mut Cache) -> Result<Option<T>>> Runner<'_, T, F> {
    fn spent(&self) -> u64 {
        self.meter.spent() - self.began
    }

    /// Works until it has spent this much on the question, or has ended.
    fn run_until(&mut self, spent: u64) {
        while self.result.is_none() && self.spent() < spent {
            self.result = (self.turn)(&mut Run::new(self.meter), self.cache).transpose();
        }
    }
}

impl Race {
    pub fn new() -> Self {
        Self {
            compiled: Compiled::default(),
            told: 0,
            head_start: 1 << 14,
            head_starts: HEAD_STARTS,
        }
    }

    /// For the tester, whose questions would all end within any head start.
    pub fn with_no_head_start() -> Self {
        Self { head_start: 0, head_starts: 0..=0, ..Self::new() }
    }

    /// Brings the context of `compiled` up to date, if each type can be written in `room` parts.
    fn tell(&mut self, bindings: &[Binding], room: u64, meter: &mut Meter) -> Result<Option<()>> {
        for Binding { outer, ty, value } in &bindings[self.told..] {
            let Some(ty) = written(ty, outer, room, meter)? else { return Ok(None) };
            let value = value.as_ref().map(|value| value.to_term(meter)).transpose()?;
            self.compiled.push(&Entry { ty, value }, meter)?;
            self.told += 1;
        }
        Ok(Some(()))
    }

    /// Answers by turns of `glued`, or by what `compute` makes of the terms of `thunks`.
    fn race<T>(
        &mut self,
        Context { environment, bindings, cache }: &mut Context,
        thunks: &[&Thunk],
        meter: &mut Meter,
        turn: impl FnMut(&mut Run, &mut Cache) -> Result<Option<T>>,
        compute: impl FnOnce(&mut Compiled, &[Term], &mut Rival, &mut Meter) -> Result<T>,
    ) -> Result<T> {
        let (began, mut aside) = (meter.spent(), None);
        let mut glued = Runner { turn, cache, meter, began, result: None };
        let mut room = self.head_start;
        // Sharing can make the terms huge, so writing them out must not get ahead of `glued` either.
        let (terms, mut theirs) = loop {
            glued.run_until(room);
            if let Some(result) = glued.result {
                return result;
            }
            room = 4 * room.max(16);
            let mut theirs = aside.take().unwrap_or_else(|| glued.meter.aside(u64::MAX));
            let terms = self.tell(bindings, room, &mut theirs).and_then(|told| {
                let terms =
                    thunks.iter().map(|thunk| written(thunk, environment, room, &mut theirs));
                Ok(terms.collect::<Result<Option<Vec<_>>>>()?.filter(|_| told.is_some()))
            });
            match terms.transpose() {
                Some(terms) => break (terms, theirs),
                None => aside = Some(theirs),
            }
        };
        let mut share = glued.spent();
        let mut rival = |effort: u64| {
            share += effort / HANDICAP;
            glued.run_until(share);
            matches!(glued.result, Some(Ok(_)))
        };
        let computed =
            terms.and_then(|terms| compute(&mut self.compiled, &terms, &mut rival, &mut theirs));
        let (won, charged) = (computed.is_err(), theirs.spent().saturating_sub(glued.spent()));
        self.head_start = (if won { 2 * self.head_start } else { self.head_start / 2 })
            .clamp(*self.head_starts.start(), *self.head_starts.end());
        if won {
            glued.run_until(u64::MAX);
        }
        glued.meter.count(Counter::RivalFuel, if won { theirs.spent() } else { glued.spent() });
        glued.meter.absorb(&theirs, if won { 0 } else { charged })?;
        computed.or_else(|error| glued.result.unwrap_or(Err(error)))
    }
}

fn written(
    thunk: &Thunk,
    context: &Environment,
    room: u64,
    meter: &mut Meter,
) -> Result<Option<Term>> {
    Quoter::new(context, room).whole(thunk, meter)?.map(|tree| tree.to_term(meter)).transpose()
}

impl Solver for Race {
    fn decide(&mut self, context: &mut Context, goal: Goal, meter: &mut Meter) -> Result<bool> {
        let (mut line, ty) = (Line::main(goal.clone()), goal.ty.as_ref().ok_or(Error::Malformed)?);
        self.race(
            context,
            &[&goal.left, &goal.right, ty],
            meter,
            |run, cache| line.turn(run, cache),
            |compiled, terms, rival, meter| {
                compiled.convert_against(&terms[0], &terms[1], &terms[2], rival, meter)
            },
        )
    }

    fn head(&mut self, context: &mut Context, ty: &Thunk, meter: &mut Meter) -> Result<Value> {
        let (mut agenda, environment) = (Agenda::default(), context.environment.clone());
        self.race(
            context,
            &[ty, &Thunk::constant(Node::Universe)],
            meter,
            |run, _| run.attempt(&mut agenda, run.meter.spent() + 128, || ty.head()),
            |compiled, terms, rival, meter| {
                let normal = compiled.normalise_against(&terms[0], &terms[1], rival, meter)?;
                let normal = Thunk::written(&Tree::from_term(&normal, meter)?, &environment);
                Run::new(meter).finish(|| normal.head())
            },
        )
    }

    /// A whole normal form has no shortcut.
    fn normalise(
        &mut self,
        context: &mut Context,
        term: &Term,
        ty: Option<&Term>,
        meter: &mut Meter,
    ) -> Result<Term> {
        match (self.tell(&context.bindings, u64::MAX, meter)?, ty) {
            (Some(()), Some(ty)) => self.compiled.normalise(term, ty, meter),
            (Some(()), None) => self.compiled.normalise_type(term, meter),
            (None, _) => context.normalise(term, ty, meter),
        }
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        self.compiled.normalise_untyped(term, meter)
    }

    /// An untyped term has no definitions to keep folded.
    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        self.compiled.convert_untyped(left, right, meter)
    }

    fn truncate(&mut self, length: usize) {
        while self.told > length {
            self.compiled.pop();
            self.told -= 1;
        }
    }
}
