//! The rules as the engine sees them, and a supply of engines.

use super::{Conversion, Side, State, Turn, Values};
use nbe_convert::{Calculus, Call, Definitions, Depth, Engine, Goal, Goals, Guessing, Plan, Step};
use nbe_kernel::export::{ConstantId, Hint};
use nbe_meter::{Meter, Result};
use std::hash::Hash;

/// A goal with no type may fail where the same one with a type holds, and so may one with its sides swapped.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Key<V> {
    left: Side<V>,
    right: Side<V>,
    has_type: bool,
}

/// The rule K asks a question in the middle of another, and gets another engine.
pub(crate) struct Engines<V> {
    plan: Plan,
    /// Boxed, since one is taken out for each question.
    #[expect(clippy::vec_box)]
    idle: Vec<Box<Engine<Key<V>>>>,
}

impl<V: Copy + Eq + Hash> Engines<V> {
    pub fn new(plan: Plan) -> Self {
        Self { plan, idle: Vec::new() }
    }

    #[inline]
    pub fn take(&mut self) -> Box<Engine<Key<V>>> {
        self.idle.pop().unwrap_or_else(|| Box::new(self.plan.engine()))
    }

    #[inline]
    pub fn give_back(&mut self, engine: Box<Engine<Key<V>>>) {
        self.idle.push(engine);
    }

    pub fn begin_declaration(&mut self) {
        self.idle.iter_mut().for_each(|engine| engine.begin_command());
    }

    /// Must be called when handles end.
    pub fn forget(&mut self) {
        self.idle.iter_mut().for_each(|engine| engine.forget());
    }
}

impl<E: Values<V>, V: Copy + Eq + Hash> Calculus for Conversion<'_, E, V> {
    type Value = Side<V>;
    type Key = Key<V>;
    type Pending = E::Run;

    #[inline]
    fn examine(
        &mut self,
        goal: Goal<Side<V>>,
        depth: Depth,
        run: &mut E::Run,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step<Side<V>>>> {
        let turn = &mut Turn { depth, run, deadline: meter.spent().saturating_add(fuel) };
        self.evaluator.guarded(|evaluator| Conversion::on(evaluator).take_step(goal, turn, meter))
    }

    fn evaluate(
        &mut self,
        side: Side<V>,
        depth: Depth,
        run: &mut E::Run,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Side<V>>> {
        let turn = &mut Turn { depth, run, deadline: meter.spent().saturating_add(fuel) };
        self.evaluator.guarded(|evaluator| {
            let mut conversion = Conversion::on(evaluator);
            let side = conversion.forced(side, meter)?;
            conversion.advance(side, turn, meter)
        })
    }

    #[inline]
    fn call(&self, side: Side<V>) -> Option<Call> {
        if side.state == State::Call { self.evaluator.call(side.value) } else { None }
    }

    fn unfold(&mut self, call: Side<V>) -> Side<V> {
        Side { state: State::Unfolding, ..call }
    }

    fn arguments(&mut self, pair: Goal<Side<V>>) -> Option<Goals<Side<V>>> {
        self.evaluator.parts(pair.left.value, pair.right.value)
    }

    fn eta(&mut self, mut pair: Goal<Side<V>>) -> Option<Goals<Side<V>>> {
        let has_eta = self.is_lambda(pair.left.value) || self.is_lambda(pair.right.value);
        pair.left.state = State::Expanding;
        has_eta.then(|| Goals::from_slice(&[pair]))
    }

    fn key(&mut self, pair: Goal<Side<V>>, _: &mut Meter) -> Result<Option<Key<V>>> {
        Ok(Some(Key { left: pair.left, right: pair.right, has_type: pair.ty.is_some() }))
    }

    fn note_guess(&mut self, pair: Goal<Side<V>>, event: Guessing, meter: &Meter) {
        self.evaluator.note_guess([pair.left.value, pair.right.value], event, meter);
    }

    /// `Acc.rec` computes on one proof and is stuck on another, though the two are equal.
    fn unfolding_loses_nothing(&self) -> bool {
        !self.evaluator.may_be_stuck_on_a_proof()
    }

    fn are_alike(&self, goal: Goal<Side<V>>, _: &mut Meter) -> Result<bool> {
        Ok(goal.left.value == goal.right.value)
    }
}

impl<E: Values<V>, V> Definitions for Conversion<'_, E, V> {
    fn name(&self, place: u64) -> &str {
        self.evaluator.export().name_of(ConstantId(place as u32))
    }

    /// Heights follow hints. The greatest is left for what is no definition.
    fn height(&self, place: u64) -> u32 {
        match self.evaluator.export()[ConstantId(place as u32)].hint() {
            Hint::Opaque => 0,
            Hint::Regular(height) => height.min(u32::MAX - 3) + 1,
            Hint::Abbrev => u32::MAX - 1,
        }
    }

    fn size(&self, place: u64) -> u32 {
        self.evaluator.export().size_of(ConstantId(place as u32))
    }

    fn hint(&self, place: u64) -> nbe_convert::Hint {
        match self.evaluator.export()[ConstantId(place as u32)].hint() {
            Hint::Opaque => nbe_convert::Hint::Opaque,
            Hint::Regular(_) => nbe_convert::Hint::Regular,
            Hint::Abbrev => nbe_convert::Hint::Abbreviation,
        }
    }
}
