//! Conversion that is directed by types, as in the paper, for `irrelevance=typed`.
//!
//! A goal carries the type of its sides, and that alone says whether they are proofs and whether eta applies. Two kinds
//! of goal have none, and need none: those between types, and those between the subjects of two projections.

use super::Evaluator;
use super::conversion::Side;
use super::heap::{Form, Value};
use crate::Rule;
use crate::export::{Binder, ConstantId};
use crate::goals::{State, goal};
use crate::universes::Universe;
use nbe_convert::{Goal, Goals};
use nbe_core::{Meter, Result};
use smallvec::SmallVec;

impl Evaluator<'_> {
    /// The head of a goal's type, or `None` if that type has at most one element.
    pub fn look_at_type(&mut self, ty: Side, meter: &mut Meter) -> Result<Option<Side>> {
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
    pub fn has_eta(&self, ty: Value) -> bool {
        matches!(self.heap[ty].form, Form::Bind(Binder::Pi, ..)) || self.structure_at(ty).is_some()
    }

    /// Applies both sides to a variable, or takes each field of both, as the head of their type says.
    pub fn expand(
        &mut self,
        [left, right]: [Value; 2],
        ty: Value,
        meter: &mut Meter,
    ) -> Result<Goals<Side>> {
        let at = |left, right, ty| Goal { ty: Some(Side::new(ty)), ..goal(left, right) };
        let Some((structure, fields)) = self.structure_at(ty) else {
            self.common.fire(Rule::EtaFunction);
            let domain = self.domain(ty, meter)?;
            let variable = self.variable_for(&[left, right, ty], domain, meter)?;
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
    pub fn type_of_item(&self, value: Value, later: usize) -> Option<Side> {
        let node = &self.heap[value];
        let is_argument =
            matches!(node.form, Form::Constant(..)) || later + 1 < node.length as usize;
        is_argument.then_some(Side { value, state: State::TypeOfArgument(later.try_into().ok()?) })
    }
}
