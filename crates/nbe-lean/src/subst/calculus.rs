//! Conversion by substitution, with the engine making the choices. It takes the steps that `glued` takes with
//! `irrelevance=types`, so that a difference between the two comes from how they compute.

use super::Subst;
use super::reduce::Projections::Fully;
use super::terms::{Expr, Node};
use super::type_of::INNER;
use crate::Rule;
use crate::export::{Binder, ConstantId};
use crate::goals::{Callee, State, definitions_of_the_export, goal, goals, step, step_of_calls};
use nbe_convert::{Calculus, Call, Depth, Goal, Goals, Plan, Step};
use nbe_core::{Meter, Result, deeper};

type Side = crate::goals::Side<Expr>;

impl Subst<'_> {
    pub(super) fn ask_the_engine(&mut self, left: Expr, right: Expr) -> Result<bool> {
        let mut engine =
            self.caches.idle_engines.pop().unwrap_or_else(|| Box::new(Plan::default().engine()));
        let mut meter = std::mem::take(&mut self.meter);
        let verdict = deeper(|| engine.decide(self, goal(left, right), &mut meter));
        self.meter = meter;
        self.caches.idle_engines.push(engine);
        verdict
    }

    /// Takes the meter back from the engine for some work.
    fn metered<T>(&mut self, meter: &mut Meter, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.meter, meter);
        let result = work(self);
        std::mem::swap(&mut self.meter, meter);
        result
    }

    /// Binds arguments and projects out of constructors, which is what evaluation does in `glued`.
    fn evaluated(&mut self, term: Expr) -> Result<Expr> {
        if let Some(&known) = self.caches.evaluated.get(&term) {
            return Ok(known);
        }
        let mut current = term;
        loop {
            let (function, arguments) = self.store.spine(current);
            let next = if let Node::Project(_, field, subject) = self.store.get(function) {
                let subject = deeper(|| self.evaluated(subject))?;
                let field = self.field(subject, field)?;
                field.map(|field| self.apply_to(field, &arguments)).transpose()?
            } else {
                self.bind_step(function, &arguments)?
            };
            let Some(next) = next else { break };
            current = next;
        }
        if current != term {
            self.meter.make_room_in(&self.caches.evaluated)?;
            self.caches.evaluated.insert(term, current);
        }
        Ok(current)
    }

    /// What an evaluated term calls, and on how many arguments.
    fn callee(&self, term: Expr) -> Option<(Callee, u32)> {
        let (function, arguments) = self.store.spine(term);
        let count = arguments.len() as u32;
        match self.store.get(function) {
            Node::Project(structure, field, _) => {
                Some((Callee::Projection(structure, field), count + 1))
            }
            Node::Constant(constant, _) if self.common.export[constant].reduces_from? <= count => {
                Some((Callee::Constant(constant), count))
            }
            _ => None,
        }
    }

    /// What a call becomes in one step, or itself if it is stuck.
    fn stepped(&mut self, call: Expr) -> Result<Expr> {
        if let Some(&next) = self.caches.steps.get(&call) {
            return Ok(next);
        }
        let next = if let Some(result) = self.compute(call)? {
            result
        } else if let Some(unfolded) = self.unfold(call)? {
            unfolded
        } else if let Some(reduced) = self.step(call, Fully)? {
            reduced
        } else {
            call
        };
        let next = self.evaluated(next)?;
        self.meter.make_room_in(&self.caches.steps)?;
        self.caches.steps.insert(call, next);
        Ok(next)
    }

    fn advance(&mut self, side: Side, depth: Depth) -> Result<Side> {
        let value = match (side.state, depth) {
            (State::New, Depth::Call) => self.evaluated(side.value)?,
            (State::Unfolding, Depth::Call) => self.stepped(side.value)?,
            (State::New | State::Unfolding | State::Call, Depth::Head) => {
                return Ok(Side { value: self.whnf(side.value)?, state: State::Head });
            }
            _ => return Ok(side),
        };
        let is_stuck = side.state == State::Unfolding && value == side.value;
        let is_call = !is_stuck && self.callee(value).is_some();
        Ok(Side { value, state: if is_call { State::Call } else { State::Head } })
    }

    fn take_step(&mut self, goal: Goal<Side>, depth: Depth) -> Result<Step<Side>> {
        self.meter.spend(8)?;
        if goal.left.state == State::New {
            let (left, right) =
                (self.evaluated(goal.left.value)?, self.evaluated(goal.right.value)?);
            if left == right {
                return Ok(Step::Decided(true));
            }
            if !self.is_lambda(left) && !self.is_lambda(right) && self.is_proof(left)? {
                self.common.fire(Rule::Irrelevance);
                return Ok(step(goal, Some(self.types_of(left, right)?), true));
            }
        }
        let (left, right) = (self.advance(goal.left, depth)?, self.advance(goal.right, depth)?);
        let right = Side { value: self.with_levels_of(left.value, right.value)?, ..right };
        let pair = Goal { left, right, ty: None };
        step_of_calls(pair).map_or_else(|| self.compare_heads(pair), Ok)
    }

    /// The right side, with the handles that the left has for its levels if they are equal.
    fn with_levels_of(&mut self, left: Expr, right: Expr) -> Result<Expr> {
        let function = self.store.function(left);
        if function == self.store.function(right) || !self.have_one_constant(left, right)? {
            return Ok(right);
        }
        self.apply_to(function, &self.store.spine(right).1)
    }

    fn is_lambda(&self, term: Expr) -> bool {
        matches!(self.store.get(term), Node::Bind(Binder::Lambda, ..))
    }

    fn types_of(&mut self, left: Expr, right: Expr) -> Result<Goals<Side>> {
        Ok(goals([(self.infer(left)?, self.infer(right)?)]))
    }

    fn compare_heads(&mut self, pair: Goal<Side>) -> Result<Step<Side>> {
        use Node::{Bind, Number, Sort, Text};
        let (left, right) = (pair.left.value, pair.right.value);
        let parts = match (self.store.get(left), self.store.get(right)) {
            (Bind(ours, domain, body), Bind(theirs, their_domain, their_body))
                if ours == theirs =>
            {
                let variable = [self.store.fresh(domain, INNER, &mut self.meter)?];
                let bodies =
                    (self.substitute(body, &variable)?, self.substitute(their_body, &variable)?);
                return Ok(step(pair, Some(goals([(domain, their_domain), bodies])), true));
            }
            (Bind(Binder::Lambda, domain, _), _) | (_, Bind(Binder::Lambda, domain, _)) => {
                self.common.fire(Rule::EtaFunction);
                let variable = [self.store.fresh(domain, INNER, &mut self.meter)?];
                Some(goals([(self.apply_to(left, &variable)?, self.apply_to(right, &variable)?)]))
            }
            (Sort(ours), Sort(theirs)) => {
                self.common.universes.are_equal(ours, theirs, &mut self.meter)?.then(Goals::new)
            }
            (Sort(_) | Bind(..), _) | (_, Sort(_) | Bind(..)) | (Text(_), Text(_)) => None,
            (Number(_), _) | (_, Number(_)) => {
                if let Some((left, right)) = self.as_number(left).zip(self.as_number(right)) {
                    return Ok(Step::Decided(left == right));
                }
                self.predecessor(left)?.zip(self.predecessor(right)?).map(|pair| goals([pair]))
            }
            (Text(_), _) => self.spelt_out(left)?.map(|left| goals([(left, right)])),
            (_, Text(_)) => self.spelt_out(right)?.map(|right| goals([(left, right)])),
            _ => match (self.as_constructor(left), self.as_constructor(right)) {
                (Some((constructor, ..)), None) | (None, Some((constructor, ..))) => {
                    self.by_fields(constructor, left, right)?
                }
                (None, None) if self.has_one_element(left)? => {
                    self.common.fire(Rule::Unit);
                    Some(self.types_of(left, right)?)
                }
                _ => self.arguments_of(left, right),
            },
        };
        Ok(step(pair, parts, false))
    }

    /// If two terms differ only in their arguments and their subject: those, from the first.
    fn arguments_of(&self, left: Expr, right: Expr) -> Option<Goals<Side>> {
        let ((function, ours), (other, theirs)) = (self.store.spine(left), self.store.spine(right));
        let subjects = match (self.store.get(function), self.store.get(other)) {
            _ if ours.len() != theirs.len() => return None,
            _ if function == other => None,
            (Node::Project(ty, field, subject), Node::Project(its_ty, its_field, its_subject))
                if (ty, field) == (its_ty, its_field) =>
            {
                Some((subject, its_subject))
            }
            _ => return None,
        };
        Some(goals(subjects.into_iter().chain(ours.into_iter().zip(theirs))))
    }

    fn by_fields(
        &mut self,
        constructor: ConstantId,
        left: Expr,
        right: Expr,
    ) -> Result<Option<Goals<Side>>> {
        let Some((structure, fields)) = self.common.export.structure_made_by(constructor) else {
            return Ok(None);
        };
        self.common.fire(Rule::EtaStructure);
        let mut parts = self.types_of(left, right)?;
        for field in 0..fields {
            let ours = self.make(Node::Project(structure, field, left))?;
            parts.push(goal(ours, self.make(Node::Project(structure, field, right))?));
        }
        Ok(Some(parts))
    }
}

/// A reduction cannot be put down here, so only a strategy with no budget and no search will do.
impl Calculus for Subst<'_> {
    type Value = Side;
    type Key = (Side, Side);
    type Pending = ();

    fn examine(
        &mut self,
        goal: Goal<Side>,
        depth: Depth,
        _: &mut (),
        _: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step<Side>>> {
        self.metered(meter, |subst| subst.take_step(goal, depth)).map(Some)
    }

    fn evaluate(
        &mut self,
        side: Side,
        depth: Depth,
        _: &mut (),
        _: u64,
        meter: &mut Meter,
    ) -> Result<Option<Side>> {
        self.metered(meter, |subst| subst.advance(side, depth)).map(Some)
    }

    fn call(&self, side: Side) -> Option<Call> {
        let (callee, arguments) = self.callee(side.value).filter(|_| side.state == State::Call)?;
        let (kind, place) = callee.place(self.common.export, side.value.index());
        Some(Call { kind, place, arguments })
    }

    fn unfold(&mut self, call: Side) -> Side {
        Side { state: State::Unfolding, ..call }
    }

    fn arguments(&mut self, pair: Goal<Side>) -> Option<Goals<Side>> {
        self.arguments_of(pair.left.value, pair.right.value)
    }

    fn twins(&mut self, _: Goal<Side>) -> Option<Goals<Side>> {
        None
    }

    fn eta(&mut self, mut pair: Goal<Side>) -> Option<Goals<Side>> {
        pair.left.state = State::Expanding;
        (self.is_lambda(pair.left.value) || self.is_lambda(pair.right.value))
            .then(|| Goals::from_slice(&[pair]))
    }

    fn are_alike(&self, goal: Goal<Side>, _: &mut Meter) -> Result<bool> {
        Ok(goal.left.value == goal.right.value)
    }

    fn key(&mut self, pair: Goal<Side>, _: &mut Meter) -> Result<Option<Self::Key>> {
        Ok(Some((pair.left, pair.right)))
    }

    /// The engines end with the store.
    fn epoch(&self) -> u64 {
        0
    }

    fn has_definitions(&self) -> bool {
        true
    }
}

definitions_of_the_export!(Subst<'_>);
