//! The machine as a calculus. A call is a glued value.

use super::alike::alike;
use super::rules::{Goal, Goals};
use crate::glued::evaluator::{Agenda, Key, Machine, NAMELESS, Ref, Shape};
use nbe_convert::{Calculus, Call, Depth, Kind, Step};
use nbe_core::{Meter, Result};

/// The steps of a look at whether two parts are the same text.
const GLANCE: u32 = 128;
/// The first places of the `let`s and of the `natrec`s. Each has the position of its cell added.
const LETS: u64 = 1 << 32;
const RECURSORS: u64 = 1 << 33;

impl Calculus for Machine {
    type Value = Ref;
    type Key = Key;
    type Pending = Agenda;

    #[inline]
    fn examine(
        &mut self,
        goal: Goal,
        depth: Depth,
        agenda: &mut Agenda,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step<Ref>>> {
        let rule = |machine: &mut Self| machine.evaluate_sides(goal, depth == Depth::Head);
        let deadline = meter.spent().saturating_add(fuel);
        let Some(pair) = self.attempt(agenda, deadline, meter, rule)? else { return Ok(None) };
        meter.spend(4)?;
        Ok(Some(pair.map_or(Step::Decided(true), |pair| self.split(pair))))
    }

    fn evaluate(
        &mut self,
        cell: Ref,
        depth: Depth,
        agenda: &mut Agenda,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Ref>> {
        self.attempt(agenda, meter.spent().saturating_add(fuel), meter, |machine| match depth {
            Depth::Call => machine.value(cell),
            Depth::Head => machine.head(cell),
        })
    }

    #[inline]
    fn call(&self, value: Ref) -> Option<Call> {
        let (head, arguments) = self.heap.origin(value);
        let position = head.position() as u64;
        let (kind, place) = match self.heap[head] {
            Shape::Definition { level, .. } if level < self.scope().globals => {
                (Kind::Definition, level.0.into())
            }
            Shape::Definition { level: NAMELESS, .. } => (Kind::InnerLet, LETS + position),
            Shape::Definition { .. } => (Kind::OuterLet, LETS + position),
            Shape::Recursive { .. } => (Kind::Recursion, RECURSORS + position),
            _ => return None,
        };
        Some(Call { kind, place, arguments })
    }

    fn unfold(&mut self, call: Ref) -> Ref {
        self.note_unfolding(call);
        self.unfolding(call)
    }

    #[inline]
    fn arguments(&mut self, pair: Goal) -> Option<Goals> {
        self.arguments_of(pair)
    }

    fn twins(&mut self, pair: Goal) -> Option<Goals> {
        self.parts_of_twins(pair)
    }

    fn eta(&mut self, pair: Goal) -> Option<Goals> {
        self.expand(pair)
    }

    fn are_alike(&self, goal: Goal, meter: &mut Meter) -> Result<bool> {
        alike(self, goal.left, goal.right, GLANCE, meter)
    }

    fn key(&mut self, pair: Goal, meter: &mut Meter) -> Result<Option<Key>> {
        self.key_of(pair.left, pair.right, meter)
    }

    fn epoch(&self) -> u64 {
        self.names.epoch
    }

    fn has_definitions(&self) -> bool {
        !self.is_untyped
    }
}
