//! One step of conversion. The two sides of a goal have one type, unless an earlier goal of its list fails.

use super::Outline::{Bind, Constant, Number, Sort, Text};
use super::{Side, State, Values, goal, goals, step, step_of_calls};
use nbe_convert::{Depth, Goal, Goals, Step};
use nbe_kernel::Rule;
use nbe_kernel::export::{Binder, ConstantId};
use nbe_meter::{Meter, Result};
use std::marker::PhantomData;

/// The rules, at work on an evaluator `E` with values `V`.
pub(crate) struct Conversion<'a, E, V> {
    pub evaluator: &'a mut E,
    values: PhantomData<V>,
}

/// How far the engine wants a side taken, and by when.
pub(crate) struct Turn<'a, R> {
    pub depth: Depth,
    pub run: &'a mut R,
    pub deadline: u64,
}

impl<'a, E: Values<V>, V: Copy + Eq> Conversion<'a, E, V> {
    pub fn on(evaluator: &'a mut E) -> Self {
        Self { evaluator, values: PhantomData }
    }

    /// It is `None` if the turn ends first.
    #[inline]
    pub(super) fn take_step(
        &mut self,
        goal: Goal<Side<V>>,
        turn: &mut Turn<E::Run>,
        meter: &mut Meter,
    ) -> Result<Option<Step<Side<V>>>> {
        meter.spend(8)?;
        let (left, right) = (self.forced(goal.left, meter)?, self.forced(goal.right, meter)?);
        if left.value == right.value {
            return Ok(Some(Step::Decided(true)));
        }
        // Before anything is unfolded, since proofs are large.
        if left.state == State::New
            && let Some(parts) = self.by_irrelevance(left.value, right.value, meter)?
        {
            return Ok(Some(step(goal, Some(parts), true)));
        }
        let Some(pair) = self.advance_both(left, right, turn, meter)? else { return Ok(None) };
        step_of_calls(pair).map_or_else(|| self.compare_heads(pair, meter), Ok).map(Some)
    }

    #[inline]
    pub fn forced(&mut self, side: Side<V>, meter: &mut Meter) -> Result<Side<V>> {
        if side.state != State::New {
            return Ok(side);
        }
        Ok(Side::new(self.evaluator.force(side.value, meter)?))
    }

    /// Takes a side that has been forced as far as the turn wants.
    #[inline]
    pub(super) fn advance(
        &mut self,
        side: Side<V>,
        turn: &mut Turn<E::Run>,
        meter: &mut Meter,
    ) -> Result<Option<Side<V>>> {
        let next = match (side.state, turn.depth) {
            (State::New, Depth::Call) => Some(side.value),
            (State::Unfolding, Depth::Call) => {
                self.evaluator.step_by(side.value, turn.run, turn.deadline, meter)?
            }
            (State::New | State::Unfolding | State::Call, Depth::Head) => {
                self.evaluator.head_by(side.value, turn.run, turn.deadline, meter)?
            }
            _ => return Ok(Some(side)),
        };
        let Some(next) = next else { return Ok(None) };
        // A call that is known to be stuck is a call all the same, until this goal has tried it. Or else an earlier
        // question would decide which rules this one gets.
        let is_head =
            turn.depth == Depth::Head || side.state == State::Unfolding && next == side.value;
        let state =
            if !is_head && self.evaluator.is_call(next) { State::Call } else { State::Head };
        Ok(Some(Side { value: next, state }))
    }

    #[inline]
    pub fn advance_both(
        &mut self,
        left: Side<V>,
        right: Side<V>,
        turn: &mut Turn<E::Run>,
        meter: &mut Meter,
    ) -> Result<Option<Goal<Side<V>>>> {
        let Some(left) = self.advance(left, turn, meter)? else { return Ok(None) };
        let Some(mut right) = self.advance(right, turn, meter)? else { return Ok(None) };
        right.value = self.evaluator.aligned([left.value, right.value], meter)?;
        Ok(Some(Goal { left, right, ty: None }))
    }

    #[inline]
    pub(super) fn is_lambda(&self, value: V) -> bool {
        self.evaluator.outline(value) == Bind(Binder::Lambda)
    }

    #[inline]
    fn by_irrelevance(
        &mut self,
        left: V,
        right: V,
        meter: &mut Meter,
    ) -> Result<Option<Goals<Side<V>>>> {
        let has_marks = self.evaluator.has_marks();
        let witness = match (self.is_lambda(left), self.is_lambda(right)) {
            (false, false) => left,
            // A lambda has no type at hand. The question comes again under it.
            _ if !has_marks => return Ok(None),
            (true, _) => right,
            (false, true) => left,
        };
        if !self.evaluator.is_proof(witness, meter)? {
            return Ok(None);
        }
        self.evaluator.fire(Rule::Irrelevance);
        Ok(Some(if has_marks { Goals::new() } else { self.types_of(left, right, meter)? }))
    }

    pub fn types_of(&mut self, left: V, right: V, meter: &mut Meter) -> Result<Goals<Side<V>>> {
        Ok(goals([(self.evaluator.type_of(left, meter)?, self.evaluator.type_of(right, meter)?)]))
    }

    pub fn compare_heads(
        &mut self,
        pair: Goal<Side<V>>,
        meter: &mut Meter,
    ) -> Result<Step<Side<V>>> {
        let (left, right) = (pair.left.value, pair.right.value);
        let parts = match (self.evaluator.outline(left), self.evaluator.outline(right)) {
            (Bind(ours), Bind(theirs)) if ours == theirs => {
                return Ok(step(pair, Some(self.under_binders(left, right, meter)?), true));
            }
            (Bind(Binder::Lambda), _) => Some(self.by_function_eta(left, [left, right], meter)?),
            (_, Bind(Binder::Lambda)) => Some(self.by_function_eta(right, [left, right], meter)?),
            (Sort(ours), Sort(theirs)) => {
                self.evaluator.are_one_universe([ours, theirs], meter)?.then(Goals::new)
            }
            (Sort(_) | Bind(_), _) | (_, Sort(_) | Bind(_)) | (Text, Text) => None,
            (Number, _) => self.predecessors(left, right, meter)?.map(|pair| goals([pair])),
            (_, Number) => {
                self.predecessors(right, left, meter)?.map(|(right, left)| goals([(left, right)]))
            }
            (Text, _) => self.evaluator.spelt_out(left, meter)?.map(|left| goals([(left, right)])),
            (_, Text) => {
                self.evaluator.spelt_out(right, meter)?.map(|right| goals([(left, right)]))
            }
            _ => match (self.evaluator.constructor(left), self.evaluator.constructor(right)) {
                (Some(constructor), None) | (None, Some(constructor)) => {
                    self.by_structure_eta(constructor, [left, right], meter)?
                }
                (None, None) if self.has_one_element(left, meter)? => {
                    self.evaluator.fire(Rule::Unit);
                    Some(self.types_of(left, right, meter)?)
                }
                _ => self.evaluator.parts(left, right),
            },
        };
        Ok(step(pair, parts, false))
    }

    fn under_binders(&mut self, left: V, right: V, meter: &mut Meter) -> Result<Goals<Side<V>>> {
        let domains = (self.evaluator.domain(left, meter)?, self.evaluator.domain(right, meter)?);
        let variable = self.evaluator.variable_for([left, right], domains.0, meter)?;
        let ours = self.evaluator.instantiate(left, variable, meter)?;
        let theirs = self.evaluator.instantiate(right, variable, meter)?;
        Ok(goals([domains, (ours, theirs)]))
    }

    fn by_function_eta(
        &mut self,
        lambda: V,
        sides: [V; 2],
        meter: &mut Meter,
    ) -> Result<Goals<Side<V>>> {
        self.evaluator.fire(Rule::EtaFunction);
        let domain = self.evaluator.domain(lambda, meter)?;
        let variable = self.evaluator.variable_for(sides, domain, meter)?;
        let ours = self.evaluator.apply(sides[0], variable, meter)?;
        Ok(goals([(ours, self.evaluator.apply(sides[1], variable, meter)?)]))
    }

    fn predecessors(&mut self, literal: V, other: V, meter: &mut Meter) -> Result<Option<(V, V)>> {
        let Some(other) = self.evaluator.predecessor(other) else { return Ok(None) };
        Ok(self.evaluator.one_less(literal, meter)?.map(|literal| (literal, other)))
    }

    /// One side has this constructor.
    fn by_structure_eta(
        &mut self,
        constructor: ConstantId,
        [left, right]: [V; 2],
        meter: &mut Meter,
    ) -> Result<Option<Goals<Side<V>>>> {
        let Some((structure, fields)) = self.evaluator.export().structure_made_by(constructor)
        else {
            return Ok(None);
        };
        let mut parts = self.types_of(left, right, meter)?;
        self.evaluator.fire(Rule::EtaStructure);
        for field in 0..fields {
            let ours = self.evaluator.project(structure, field, left, meter)?;
            parts.push(goal(ours, self.evaluator.project(structure, field, right, meter)?));
        }
        Ok(Some(parts))
    }

    /// Whether the type of a head is a structure with no fields.
    fn has_one_element(&mut self, value: V, meter: &mut Meter) -> Result<bool> {
        if matches!(self.evaluator.outline(value), Constant(ty) if self.evaluator.export().inductive(ty).is_some())
        {
            return Ok(false);
        }
        let ty = self.evaluator.type_of(value, meter)?;
        let ty = self.evaluator.head(ty, meter)?;
        let Constant(ty) = self.evaluator.outline(ty) else { return Ok(false) };
        Ok(self
            .evaluator
            .export()
            .structure(ty)
            .is_some_and(|(_, constructor)| constructor.fields == 0))
    }
}
