//! Lean's rules of conversion, for the engine. What to unfold, and when, is the strategy's choice.
//!
//! The two sides of a goal have one type, unless an earlier goal of its list fails.

use super::Evaluator;
use super::heap::{Form, Value};
use super::machine::Run;
use super::techniques::Irrelevance;
use crate::Rule;
use crate::export::{Binder, ConstantId, Role};
use nbe_convert::{Calculus, Call, Definitions, Depth, Goal, Goals, Hint, Kind, Step};
use nbe_core::{Error, Meter, Result, deeper};

/// One side of a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Side {
    value: Value,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum State {
    /// It has not been looked at.
    New,
    Call,
    /// It is a call that is to take one step.
    Unfolding,
    Head,
    /// It is a lambda, and the other side is to be applied to its variable.
    Expanding,
}

fn goal(left: Value, right: Value) -> Goal<Side> {
    let [left, right] = [left, right].map(|value| Side { value, state: State::New });
    Goal { left, right, ty: None }
}

/// The goals for those pairs that are not plainly equal.
fn goals(pairs: impl IntoIterator<Item = (Value, Value)>) -> Goals<Side> {
    pairs
        .into_iter()
        .filter(|(left, right)| left != right)
        .map(|(left, right)| goal(left, right))
        .collect()
}

/// The goal holds exactly if these parts do, and `None` means that it does not hold.
fn step(pair: Goal<Side>, parts: Option<Goals<Side>>, are_ordered: bool) -> Step<Side> {
    match parts {
        Some(parts) if !parts.is_empty() => {
            Step::Parts { pair, is_worth_caching: parts.len() > 1, parts, are_ordered }
        }
        parts => Step::Decided(parts.is_some()),
    }
}

impl Evaluator<'_> {
    /// Asks the engine. The rule K asks in the middle of another question, and gets another engine.
    #[inline]
    pub fn are_equal(&mut self, left: Value, right: Value, meter: &mut Meter) -> Result<bool> {
        if left == right {
            return Ok(true);
        }
        let mut engine = self.idle_engines.pop().unwrap_or_else(|| Box::new(self.plan.engine()));
        let question = if self.techniques.swaps { goal(right, left) } else { goal(left, right) };
        let verdict = deeper(|| engine.decide(self, question, meter));
        self.idle_engines.push(engine);
        verdict
    }

    #[inline]
    fn side(&self, value: Value) -> Side {
        let is_call = self.heap[value].head != Some(value) && self.is_call(value);
        Side { value, state: if is_call { State::Call } else { State::Head } }
    }

    #[inline]
    fn advance(
        &mut self,
        side: Side,
        depth: Depth,
        run: &mut Run,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Side>> {
        let value = self.force(side.value, meter)?;
        let value = match (side.state, depth) {
            (State::Head | State::Expanding, _) | (State::Call, Depth::Call) => {
                return Ok(Some(side));
            }
            (State::New, Depth::Call) => Some(value),
            (State::Unfolding, Depth::Call) => self.step_by(value, run, deadline, meter)?,
            (_, Depth::Head) => self.head_by(value, run, deadline, meter)?,
        };
        Ok(value.map(|value| self.side(value)))
    }

    #[inline]
    fn take_step(
        &mut self,
        goal: Goal<Side>,
        depth: Depth,
        run: &mut Run,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step<Side>>> {
        meter.spend(8)?;
        let (left, right) =
            (self.force(goal.left.value, meter)?, self.force(goal.right.value, meter)?);
        if left == right {
            return Ok(Some(Step::Decided(true)));
        }
        // Before anything is unfolded, since proofs are large.
        if goal.left.state == State::New
            && let Some(parts) = self.by_irrelevance(left, right, meter)?
        {
            return Ok(Some(step(goal, Some(parts), true)));
        }
        let Some(left) = self.advance(goal.left, depth, run, deadline, meter)? else {
            return Ok(None);
        };
        let Some(right) = self.advance(goal.right, depth, run, deadline, meter)? else {
            return Ok(None);
        };
        let pair = Goal { left, right, ty: None };
        Ok(Some(match (left.state, right.state) {
            _ if left.value == right.value => Step::Decided(true),
            (State::Expanding, _) | (_, State::Expanding) => self.compare_heads(pair, meter)?,
            (State::Call, State::Call) => Step::TwoCalls(pair),
            (State::Call, _) | (_, State::Call) => Step::OneCall(pair),
            _ => self.compare_heads(pair, meter)?,
        }))
    }

    fn is_lambda(&self, value: Value) -> bool {
        matches!(self.heap[value].form, Form::Bind(Binder::Lambda, ..))
    }

    #[inline]
    fn by_irrelevance(
        &mut self,
        left: Value,
        right: Value,
        meter: &mut Meter,
    ) -> Result<Option<Goals<Side>>> {
        let has_lambda = self.is_lambda(left) || self.is_lambda(right);
        let has_marks = self.techniques.irrelevance == Irrelevance::Marks;
        // A lambda has no type at hand. The question comes again under it.
        if has_lambda && !has_marks
            || !self.is_proof(if self.is_lambda(left) { right } else { left }, meter)?
        {
            return Ok(None);
        }
        self.common.fire(Rule::Irrelevance);
        Ok(Some(if has_marks { Goals::new() } else { self.types_of(left, right, meter)? }))
    }

    fn types_of(&mut self, left: Value, right: Value, meter: &mut Meter) -> Result<Goals<Side>> {
        Ok(goals([(self.type_of(left, meter)?, self.type_of(right, meter)?)]))
    }

    fn compare_heads(&mut self, pair: Goal<Side>, meter: &mut Meter) -> Result<Step<Side>> {
        use Form::{Big, Bind, Sort, Text, Word};
        let (left, right) = (pair.left.value, pair.right.value);
        let parts = match (self.heap[left].form, self.heap[right].form) {
            (Bind(ours, ..), Bind(theirs, ..)) if ours == theirs => {
                let domains = (self.domain(left, meter)?, self.domain(right, meter)?);
                let variable = self.variable_for(left, right, domains.0, meter)?;
                let bodies = (
                    self.instantiate(left, variable, meter)?,
                    self.instantiate(right, variable, meter)?,
                );
                return Ok(step(pair, Some(goals([domains, bodies])), true));
            }
            (Bind(Binder::Lambda, ..), _) | (_, Bind(Binder::Lambda, ..)) => {
                self.common.fire(Rule::EtaFunction);
                let domain = self.domain(if self.is_lambda(left) { left } else { right }, meter)?;
                let variable = self.variable_for(left, right, domain, meter)?;
                Some(goals([(
                    self.apply_to(left, &[variable], meter)?,
                    self.apply_to(right, &[variable], meter)?,
                )]))
            }
            (Sort(_) | Bind(..), _) | (_, Sort(_) | Bind(..)) | (Text(_), Text(_)) => None,
            (Word(..) | Big(_), _) => {
                self.predecessors(left, right, meter)?.map(|pair| goals([pair]))
            }
            (_, Word(..) | Big(_)) => {
                self.predecessors(right, left, meter)?.map(|(right, left)| goals([(left, right)]))
            }
            (Text(_), _) => self.spelt_out(left, meter)?.map(|left| goals([(left, right)])),
            (_, Text(_)) => self.spelt_out(right, meter)?.map(|right| goals([(left, right)])),
            _ => match (self.constructor_of(left), self.constructor_of(right)) {
                (Some(_), Some(_)) => self.items_of(left, right),
                (Some((constructor, _)), None) | (None, Some((constructor, _))) => {
                    self.by_fields(constructor, left, right, meter)?
                }
                (None, None) if self.has_one_element(left, meter)? => {
                    self.common.fire(Rule::Unit);
                    Some(self.types_of(left, right, meter)?)
                }
                (None, None) => self.items_of(left, right),
            },
        };
        Ok(step(pair, parts, false))
    }

    /// The least level that neither side has will do, so a question that comes again under other binders is the same.
    fn variable_for(
        &mut self,
        left: Value,
        right: Value,
        ty: Value,
        meter: &mut Meter,
    ) -> Result<Value> {
        self.make(Form::Variable(self.heap[left].reach.max(self.heap[right].reach)), &[ty], meter)
    }

    fn predecessors(
        &mut self,
        literal: Value,
        other: Value,
        meter: &mut Meter,
    ) -> Result<Option<(Value, Value)>> {
        let Some(other) = self.predecessor(other) else { return Ok(None) };
        Ok(self.literal_predecessor(literal, meter)?.map(|literal| (literal, other)))
    }

    /// If two values differ only in their items: those, from the first.
    #[inline]
    fn items_of(&self, left: Value, right: Value) -> Option<Goals<Side>> {
        let (ours, theirs) = (self.heap.items(left), self.heap.items(right));
        let are_alike = self.heap[left].form == self.heap[right].form && ours.len() == theirs.len();
        are_alike.then(|| goals(ours.iter().copied().zip(theirs.iter().copied()).rev()))
    }

    /// Eta for structures, where one side has this constructor.
    fn by_fields(
        &mut self,
        constructor: ConstantId,
        left: Value,
        right: Value,
        meter: &mut Meter,
    ) -> Result<Option<Goals<Side>>> {
        let Some((structure, fields)) = self.common.export.structure_made_by(constructor) else {
            return Ok(None);
        };
        self.common.fire(Rule::EtaStructure);
        let mut parts = self.types_of(left, right, meter)?;
        let base = self.operands.len();
        for field in 0..fields {
            parts.push(goal(
                self.project(structure, field, left, base, meter)?,
                self.project(structure, field, right, base, meter)?,
            ));
        }
        Ok(Some(parts))
    }

    /// Whether the type of a head is a structure with no fields.
    fn has_one_element(&mut self, value: Value, meter: &mut Meter) -> Result<bool> {
        let export = self.common.export;
        if matches!(self.heap[value].form, Form::Constant(constant, _) if export.inductive(constant).is_some())
        {
            return Ok(false);
        }
        let ty = self.type_of(value, meter)?;
        let ty = self.head(ty, meter)?;
        let Form::Constant(ty, _) = self.heap[ty].form else { return Ok(false) };
        Ok(export.structure(ty).is_some_and(|(_, constructor)| constructor.fields == 0))
    }
}

impl Calculus for Evaluator<'_> {
    type Value = Side;
    type Key = (Side, Side);
    type Pending = Run;

    #[inline]
    fn examine(
        &mut self,
        goal: Goal<Side>,
        depth: Depth,
        run: &mut Run,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step<Side>>> {
        let stacks = self.stacks();
        match self.take_step(goal, depth, run, meter.spent().saturating_add(fuel), meter) {
            // The sides have different types. That can be in a guess, or after a goal that fails.
            Err(Error::IllTyped(_)) => {
                self.restore(stacks);
                *run = Run::default();
                Ok(Some(Step::Decided(false)))
            }
            step => step,
        }
    }

    fn evaluate(
        &mut self,
        side: Side,
        depth: Depth,
        run: &mut Run,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Side>> {
        let stacks = self.stacks();
        self.advance(side, depth, run, meter.spent().saturating_add(fuel), meter)
            .inspect_err(|_| self.restore(stacks))
    }

    /// Projections of one field have one place, so that their subjects make a guess, as in Lean. No two recursors have.
    #[inline]
    fn call(&self, side: Side) -> Option<Call> {
        let node = &self.heap[side.value];
        let (kind, place) = match node.form {
            _ if side.state != State::Call => return None,
            Form::Projection(structure, field) => {
                (Kind::Recursion, 1 << 63 | u64::from(structure.0) << 32 | u64::from(field))
            }
            Form::Constant(constant, _)
                if !matches!(
                    self.common.export[constant].role,
                    Role::Recursor(_) | Role::Quotient(_)
                ) =>
            {
                (Kind::Definition, constant.0.into())
            }
            _ => (Kind::Recursion, 1 << 32 | side.value.index() as u64),
        };
        Some(Call { kind, place, arguments: node.length })
    }

    fn unfold(&mut self, call: Side) -> Side {
        Side { state: State::Unfolding, ..call }
    }

    fn arguments(&mut self, pair: Goal<Side>) -> Option<Goals<Side>> {
        self.items_of(pair.left.value, pair.right.value)
    }

    /// Two definitions may have different types, and then irrelevance could not be trusted on their arguments.
    fn twins(&mut self, _: Goal<Side>) -> Option<Goals<Side>> {
        None
    }

    fn eta(&mut self, mut pair: Goal<Side>) -> Option<Goals<Side>> {
        [&mut pair.left, &mut pair.right]
            .into_iter()
            .find(|side| self.is_lambda(side.value))?
            .state = State::Expanding;
        Some(Goals::from_slice(&[pair]))
    }

    fn are_alike(&self, goal: Goal<Side>, _: &mut Meter) -> Result<bool> {
        Ok(goal.left.value == goal.right.value)
    }

    fn key(
        &mut self,
        Goal { left, right, .. }: Goal<Side>,
        _: &mut Meter,
    ) -> Result<Option<Self::Key>> {
        Ok(Some((left.min(right), left.max(right))))
    }

    /// The engines are told to forget, when handles end.
    fn epoch(&self) -> u64 {
        0
    }

    fn has_definitions(&self) -> bool {
        true
    }
}

impl Definitions for Evaluator<'_> {
    fn name(&self, place: u64) -> &str {
        self.common.export.name_of(ConstantId(place as u32))
    }

    fn height(&self, place: u64) -> u32 {
        self.common.export[ConstantId(place as u32)].hint().1
    }

    fn size(&self, place: u64) -> u32 {
        self.common.export.size_of(ConstantId(place as u32))
    }

    fn hint(&self, place: u64) -> Hint {
        self.common.export[ConstantId(place as u32)].hint().0
    }
}
