//! Lean's rules of conversion, for the engine. What to unfold, and when, is the strategy's choice.
//!
//! The two sides of a goal have one type, unless an earlier goal of its list fails.

use super::Evaluator;
use super::heap::{Form, Value};
use super::machine::Run;
use super::techniques::Irrelevance;
use crate::Rule;
use crate::export::{Binder, ConstantId};
use crate::goals::{Callee, State, definitions_of_the_export, goal, goals, step, step_of_calls};
use nbe_convert::{Calculus, Call, Depth, Goal, Goals, Step};
use nbe_core::{Meter, Result, deeper};

pub(super) type Side = crate::goals::Side<Value>;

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
    fn advance(
        &mut self,
        side: Side,
        depth: Depth,
        run: &mut Run,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Side>> {
        let value = self.force(side.value, meter)?;
        let next = match (side.state, depth) {
            (State::New, Depth::Call) => Some(value),
            (State::Unfolding, Depth::Call) => self.step_by(value, run, deadline, meter)?,
            (State::New | State::Unfolding | State::Call, Depth::Head) => {
                self.head_by(value, run, deadline, meter)?
            }
            _ => return Ok(Some(side)),
        };
        let Some(next) = next else { return Ok(None) };
        // A call that is known to be stuck is a call all the same, until this goal has tried it. Or else an earlier
        // question would decide which rules this one gets.
        let is_head = depth == Depth::Head || side.state == State::Unfolding && next == value;
        let state = if !is_head && self.is_call(next) { State::Call } else { State::Head };
        Ok(Some(Side { value: next, state }))
    }

    /// The right side, with the handles that the left has for its levels if they are equal.
    #[inline]
    fn with_levels_of(&mut self, left: Value, right: Value, meter: &mut Meter) -> Result<Value> {
        let form = self.heap[left].form;
        if let (Form::Constant(constant, ours), Form::Constant(other, theirs)) =
            (form, self.heap[right].form)
            && constant == other
            && ours != theirs
            && self.common.universes.are_all_equal(ours, theirs, meter)?
        {
            let arguments = self.heap.items(right).to_vec();
            return self.make(form, &arguments, meter);
        }
        Ok(right)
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
        let mut ty = goal.ty;
        if let Some(given) = ty {
            ty = self.look_at_type(given, meter)?;
            if ty.is_none() {
                return Ok(Some(Step::Decided(true)));
            }
        } else if goal.left.state == State::New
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
        let right = Side { value: self.with_levels_of(left.value, right.value, meter)?, ..right };
        if self.techniques.irrelevance == Irrelevance::Masks {
            self.make_mask(left.value, right.value, meter)?;
        }
        let pair = Goal { left, right, ty };
        step_of_calls(pair).map_or_else(|| self.compare_heads(pair, meter), Ok).map(Some)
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
        let has_marks = self.techniques.irrelevance.has_marks();
        let witness = match (self.is_lambda(left), self.is_lambda(right)) {
            _ if self.techniques.irrelevance == Irrelevance::Typed => return Ok(None),
            (false, false) => left,
            // A lambda has no type at hand. The question comes again under it.
            _ if !has_marks => return Ok(None),
            (true, _) => right,
            (false, true) => left,
        };
        if !self.is_proof(witness, meter)? {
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
            _ if let Some(ty) = pair.ty.filter(|ty| self.has_eta(ty.value)) => {
                Some(self.expand([left, right], ty.value, meter)?)
            }
            (Bind(ours, ..), Bind(theirs, ..)) if ours == theirs => {
                let domains = (self.domain(left, meter)?, self.domain(right, meter)?);
                let variable = self.variable_for(&[left, right], domains.0, meter)?;
                let bodies = (
                    self.instantiate(left, variable, meter)?,
                    self.instantiate(right, variable, meter)?,
                );
                return Ok(step(pair, Some(goals([domains, bodies])), true));
            }
            (Bind(Binder::Lambda, ..), _) | (_, Bind(Binder::Lambda, ..)) => {
                self.common.fire(Rule::EtaFunction);
                let domain = self.domain(if self.is_lambda(left) { left } else { right }, meter)?;
                let variable = self.variable_for(&[left, right], domain, meter)?;
                Some(goals([(
                    self.apply_to(left, &[variable], meter)?,
                    self.apply_to(right, &[variable], meter)?,
                )]))
            }
            (Sort(ours), Sort(theirs)) => {
                self.common.universes.are_equal(ours, theirs, meter)?.then(Goals::new)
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
    pub fn variable_for(&mut self, sides: &[Value], ty: Value, meter: &mut Meter) -> Result<Value> {
        let level = sides.iter().fold(0, |level, &side| level.max(self.heap[side].reach));
        self.make(Form::Variable(level), &[ty], meter)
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
    fn items_of(&mut self, left: Value, right: Value) -> Option<Goals<Side>> {
        let (ours, theirs) = (self.heap.items(left), self.heap.items(right));
        if self.heap[left].form != self.heap[right].form || ours.len() != theirs.len() {
            return None;
        }
        let differing = (0..ours.len()).rev().filter(|&later| ours[later] != theirs[later]);
        let goal_at = |later: usize| goal(ours[later], theirs[later]);
        Some(match self.techniques.irrelevance {
            Irrelevance::Types | Irrelevance::Marks => differing.map(goal_at).collect(),
            Irrelevance::Masks => {
                let mask = self.mask_of(left);
                let mut parts = Goals::new();
                for later in differing {
                    if mask.has(ours.len() - 1 - later) {
                        self.common.fire(Rule::Irrelevance);
                    } else {
                        parts.push(goal_at(later));
                    }
                }
                parts
            }
            Irrelevance::Typed => differing
                .map(|later| Goal { ty: self.type_of_item(left, later), ..goal_at(later) })
                .collect(),
        })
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
        let mut parts = self.types_of(left, right, meter)?;
        if self.techniques.irrelevance == Irrelevance::Typed {
            let ty = self.type_of(left, meter)?;
            let ty = self.head(ty, meter)?;
            parts.extend(self.expand([left, right], ty, meter)?);
            return Ok(Some(parts));
        }
        self.common.fire(Rule::EtaStructure);
        let base = self.operands.len();
        for field in 0..fields {
            parts.push(goal(
                self.project(structure, field, left, base, meter)?,
                self.project(structure, field, right, base, meter)?,
            ));
        }
        Ok(Some(parts))
    }

    /// Whether the type of a head is a structure with no fields. A goal with a type has been looked at already.
    fn has_one_element(&mut self, value: Value, meter: &mut Meter) -> Result<bool> {
        let export = self.common.export;
        if self.techniques.irrelevance == Irrelevance::Typed
            || matches!(self.heap[value].form, Form::Constant(constant, _) if export.inductive(constant).is_some())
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
    type Key = (Side, Side, bool);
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
        self.take_step(goal, depth, run, meter.spent().saturating_add(fuel), meter)
            .inspect_err(|_| self.restore(stacks))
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

    #[inline]
    fn call(&self, side: Side) -> Option<Call> {
        let node = &self.heap[side.value];
        let callee = match node.form {
            _ if side.state != State::Call => return None,
            Form::Projection(structure, field) => Callee::Projection(structure, field),
            Form::Constant(constant, _) => Callee::Constant(constant),
            _ => return None,
        };
        let (kind, place) = callee.place(self.common.export, side.value.index());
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
        let has_eta = match pair.ty {
            Some(ty) => self.has_eta(ty.value),
            None => self.is_lambda(pair.left.value) || self.is_lambda(pair.right.value),
        };
        pair.left.state = State::Expanding;
        has_eta.then(|| Goals::from_slice(&[pair]))
    }

    fn are_alike(&self, goal: Goal<Side>, _: &mut Meter) -> Result<bool> {
        Ok(goal.left.value == goal.right.value)
    }

    /// A goal with no type may fail where the same one with a type holds, and so may one with its sides swapped.
    fn key(&mut self, pair: Goal<Side>, _: &mut Meter) -> Result<Option<Self::Key>> {
        Ok(Some((pair.left, pair.right, pair.ty.is_some())))
    }

    /// The engines are told to forget, when handles end.
    fn epoch(&self) -> u64 {
        0
    }

    fn has_definitions(&self) -> bool {
        true
    }
}

definitions_of_the_export!(Evaluator<'_>);
