//! Conversion that is directed by types, as in the paper, for `irrelevance=typed`.
//!
//! A goal carries the type of its sides, and that alone says whether they are proofs and whether eta applies. Two kinds
//! of goal have none, and need none: those between types, and those between the subjects of two projections.

use super::Machine;
use super::heap::{Form, Value};
use super::run::Run;
use crate::conversion::{Conversion, Key, Outline, State, Turn, Values, goal, step, step_of_calls};
use nbe_convert::{Calculus, Call, Definitions, Depth, Goal, Goals, Guessing, Hint, Step};
use nbe_kernel::Rule;
use nbe_kernel::export::{Binder, ConstantId};
use nbe_kernel::universes::Universe;
use nbe_meter::{Meter, Result};
use smallvec::SmallVec;

type Side = crate::conversion::Side<Value>;

/// It leaves binders, sorts and literals to Lean's rules.
pub(super) struct ByTypes<'a, 'e> {
    lean: Conversion<'a, Machine<'e>, Value>,
}

impl<'a, 'e> ByTypes<'a, 'e> {
    pub fn on(machine: &'a mut Machine<'e>) -> Self {
        Self { lean: Conversion::on(machine) }
    }

    fn take_step(
        &mut self,
        goal: Goal<Side>,
        turn: &mut Turn<Run>,
        meter: &mut Meter,
    ) -> Result<Option<Step<Side>>> {
        meter.spend(8)?;
        let (left, right) =
            (self.lean.forced(goal.left, meter)?, self.lean.forced(goal.right, meter)?);
        if left.value == right.value {
            return Ok(Some(Step::Decided(true)));
        }
        let mut ty = goal.ty;
        if let Some(given) = ty {
            ty = self.lean.evaluator.look_at_type(given, meter)?;
            if ty.is_none() {
                return Ok(Some(Step::Decided(true)));
            }
        }
        let Some(pair) = self.lean.advance_both(left, right, turn, meter)? else { return Ok(None) };
        let pair = Goal { ty, ..pair };
        step_of_calls(pair).map_or_else(|| self.compare_heads(pair, meter), Ok).map(Some)
    }

    fn compare_heads(&mut self, pair: Goal<Side>, meter: &mut Meter) -> Result<Step<Side>> {
        let (machine, sides) = (&mut *self.lean.evaluator, [pair.left.value, pair.right.value]);
        if let Some(ty) = pair.ty.filter(|ty| machine.has_eta(ty.value)) {
            return Ok(step(pair, Some(machine.expand(sides, ty.value, meter)?), false));
        }
        let is_spine =
            |side| matches!(machine.outline(side), Outline::Constant(_) | Outline::Other);
        if !sides.into_iter().all(is_spine) {
            return self.lean.compare_heads(pair, meter);
        }
        let parts = match sides.map(|side| machine.constructor(side)) {
            [Some(constructor), None] | [None, Some(constructor)] => {
                self.by_fields(constructor, sides, meter)?
            }
            _ => self.arguments(pair),
        };
        Ok(step(pair, parts, false))
    }

    /// Eta for structures in a goal that has no type, where one side has this constructor.
    fn by_fields(
        &mut self,
        constructor: ConstantId,
        sides: [Value; 2],
        meter: &mut Meter,
    ) -> Result<Option<Goals<Side>>> {
        if self.lean.evaluator.export().structure_made_by(constructor).is_none() {
            return Ok(None);
        }
        let mut parts = self.lean.types_of(sides[0], sides[1], meter)?;
        let machine = &mut *self.lean.evaluator;
        let ty = machine.type_of(sides[0], meter)?;
        let ty = machine.head(ty, meter)?;
        parts.extend(machine.expand(sides, ty, meter)?);
        Ok(Some(parts))
    }
}

impl Calculus for ByTypes<'_, '_> {
    type Value = Side;
    type Key = Key<Value>;
    type Pending = Run;

    fn examine(
        &mut self,
        goal: Goal<Side>,
        depth: Depth,
        run: &mut Run,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step<Side>>> {
        let turn = &mut Turn { depth, run, deadline: meter.spent().saturating_add(fuel) };
        self.lean.evaluator.guarded(|machine| ByTypes::on(machine).take_step(goal, turn, meter))
    }

    fn arguments(&mut self, pair: Goal<Side>) -> Option<Goals<Side>> {
        let (machine, left) = (&*self.lean.evaluator, pair.left.value);
        let at_its_type = |(later, ours, theirs)| Goal {
            ty: machine.type_of_item(left, later),
            ..goal(ours, theirs)
        };
        Some(machine.differing(left, pair.right.value)?.map(at_its_type).collect())
    }

    fn eta(&mut self, mut pair: Goal<Side>) -> Option<Goals<Side>> {
        let Some(ty) = pair.ty else { return self.lean.eta(pair) };
        pair.left.state = State::Expanding;
        self.lean.evaluator.has_eta(ty.value).then(|| Goals::from_slice(&[pair]))
    }

    delegate::delegate! {
        to self.lean {
            fn evaluate(&mut self, side: Side, depth: Depth, run: &mut Run, fuel: u64, meter: &mut Meter) -> Result<Option<Side>>;
            fn call(&self, side: Side) -> Option<Call>;
            fn note_guess(&mut self, pair: Goal<Side>, event: Guessing, meter: &Meter);
            fn unfold(&mut self, call: Side) -> Side;
            fn key(&mut self, pair: Goal<Side>, meter: &mut Meter) -> Result<Option<Self::Key>>;
            fn are_alike(&self, goal: Goal<Side>, meter: &mut Meter) -> Result<bool>;
            fn unfolding_loses_nothing(&self) -> bool;
        }
    }
}

impl Definitions for ByTypes<'_, '_> {
    delegate::delegate! {
        to self.lean {
            fn name(&self, place: u64) -> &str;
            fn height(&self, place: u64) -> u32;
            fn size(&self, place: u64) -> u32;
            fn hint(&self, place: u64) -> Hint;
        }
    }
}

impl Machine<'_> {
    /// The head of a goal's type, or `None` if that type has at most one element.
    fn look_at_type(&mut self, ty: Side, meter: &mut Meter) -> Result<Option<Side>> {
        let ty = match ty.state {
            State::Head => return Ok(Some(ty)),
            State::TypeOfArgument(later) => self.type_of_argument(ty.value, later.into(), meter)?,
            _ => ty.value,
        };
        if self.universe_of(ty, meter)? == Universe::ZERO {
            self.common.fire(Rule::Irrelevance);
            return Ok(None);
        }
        let value = self.head(ty, meter)?;
        if self.structure_at(value).is_some_and(|(_, fields)| fields == 0) {
            self.common.fire(Rule::Unit);
            return Ok(None);
        }
        Ok(Some(Side { value, state: State::Head }))
    }

    /// The type that a neutral value wants of the argument that has `later` others after it.
    fn type_of_argument(&mut self, value: Value, later: usize, meter: &mut Meter) -> Result<Value> {
        let earlier: SmallVec<[Value; 12]> = self.heap.items(value)[later + 1..].into();
        let ty = self.type_of_spine(self.heap[value].form, &earlier, meter)?;
        let ty = self.head(ty, meter)?;
        self.domain(ty, meter)
    }

    /// The structure that is the head of a type, and the number of its fields.
    fn structure_at(&self, ty: Value) -> Option<(ConstantId, u32)> {
        let Form::Constant(structure, _) = self.heap[ty].form else { return None };
        Some((structure, self.common.export.structure(structure)?.1.fields))
    }

    /// Whether the head of a type has a law of eta.
    fn has_eta(&self, ty: Value) -> bool {
        matches!(self.heap[ty].form, Form::Bind(Binder::Pi, ..)) || self.structure_at(ty).is_some()
    }

    /// Applies both sides to a variable, or takes each field of both, as the head of their type says.
    fn expand(
        &mut self,
        [left, right]: [Value; 2],
        ty: Value,
        meter: &mut Meter,
    ) -> Result<Goals<Side>> {
        let at = |left, right, ty| Goal { ty: Some(Side::new(ty)), ..goal(left, right) };
        let Some((structure, fields)) = self.structure_at(ty) else {
            self.common.fire(Rule::EtaFunction);
            let domain = self.domain(ty, meter)?;
            let level =
                [left, right, ty].iter().fold(0, |level, &part| self.heap[part].reach.max(level));
            let variable = self.make(Form::Variable(level), &[domain], meter)?;
            return Ok(Goals::from_slice(&[at(
                self.apply_to(left, &[variable], meter)?,
                self.apply_to(right, &[variable], meter)?,
                self.instantiate(ty, variable, meter)?,
            )]));
        };
        self.common.fire(Rule::EtaStructure);
        let (mut telescope, mut parts) =
            (self.type_of_constructor(structure, ty, &[], meter)?, Goals::new());
        for field in 0..fields {
            let base = self.operands.len();
            let ours = self.project(structure, field, left, base, meter)?;
            let theirs = self.project(structure, field, right, base, meter)?;
            telescope = self.head(telescope, meter)?;
            if ours != theirs {
                parts.push(at(ours, theirs, self.domain(telescope, meter)?));
            }
            telescope = self.instantiate(telescope, ours, meter)?;
        }
        Ok(parts)
    }

    /// The type of the item of a neutral value that has so many after it, unless that is a subject or a variable's type.
    /// It is worked out only if its goal is reached. Past 65,535 arguments there is none, which can only miss an equation.
    fn type_of_item(&self, value: Value, later: usize) -> Option<Side> {
        let node = &self.heap[value];
        let is_argument =
            matches!(node.form, Form::Constant(..)) || later + 1 < node.length as usize;
        is_argument.then_some(Side { value, state: State::TypeOfArgument(later.try_into().ok()?) })
    }
}
