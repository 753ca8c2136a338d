//! Constructors: their results, and the universes and positivity of their fields.

use super::{Block, Member};
use crate::export::{Binder, ConstantId, Needs, Safety, Term, TermId};
use crate::rules::{Checked, Premise, Rules};
use crate::types::{Shape, Types};
use crate::universes::Universe;
use nbe_core::Result;

/// A member of the block, by its place, at some indices.
pub(super) struct Occurrence<V> {
    pub member: usize,
    pub indices: Vec<V>,
}

impl<'e, T: Types<'e>> Rules<'_, 'e, T> {
    pub(super) fn check_constructors(&mut self, block: &mut Block<T::Value>) -> Checked {
        for member in &block.members {
            for (place, &constructor) in member.constructors.iter().enumerate() {
                self.subject = constructor;
                self.check_as_written(member, place)?;
            }
        }
        self.add_nested_members(block)?;
        for (place, member) in block.members.iter().enumerate() {
            for &constructor in &member.constructors {
                self.subject = block.answering_for(constructor);
                self.descend(|rules| rules.check_fields(block, place, constructor))?;
            }
        }
        Ok(())
    }

    /// Lean unfolds nothing to find the fields of a constructor, or its result.
    fn check_as_written(&mut self, member: &Member<T::Value>, place: usize) -> Checked {
        let (export, term) = (self.export, self.export[self.subject].ty);
        let ty = self.check_own_type()?;
        let (domains, mut result) = self.written_binders(term);
        let Some(fields) = domains.len().checked_sub(member.parameters.len()) else {
            return self.refuse_on(Premise::Parameters, &[("found", ty)]);
        };
        self.after_parameters(ty)?;
        let mut arguments = Vec::new();
        while let Term::Apply(function, argument) = export.terms.get(result).term {
            arguments.push(export.terms.get(argument).term);
            result = function;
        }
        let parameters = (fields..domains.len()).map(|index| Term::Variable(index as u32));
        let is_own = matches!(export.terms.get(result).term, Term::Constant(name, _) if name == export[member.ty].name);
        if !is_own || !arguments.ends_with(&Vec::from_iter(parameters)) {
            return self.refuse_on(Premise::ConstructorResult, &[("found", ty)]);
        }
        let Some(stated) = export.constructor(self.subject) else { return Ok(()) };
        self.expect_names(
            Premise::ConstructorFacts,
            "induct",
            &[stated.inductive],
            &[export[member.ty].name],
        )?;
        self.expect_fact(Premise::ConstructorFacts, "cidx", stated.place as usize, place)?;
        self.expect_fact(
            Premise::ConstructorFacts,
            "numParams",
            stated.parameters as usize,
            member.parameters.len(),
        )?;
        self.expect_fact(Premise::ConstructorFacts, "numFields", stated.fields as usize, fields)
    }

    /// Opens a variable for each field of a member's constructor, and gives its result.
    pub(super) fn open_fields(
        &mut self,
        member: &Member<T::Value>,
        constructor: ConstantId,
    ) -> Result<T::Value> {
        let mut ty = self.type_at(constructor, member.universes, &member.parameters)?;
        while let Some(body) = self.open_binder(ty, Binder::Pi)? {
            ty = body;
        }
        Ok(ty)
    }

    fn check_fields(
        &mut self,
        block: &Block<T::Value>,
        place: usize,
        constructor: ConstantId,
    ) -> Checked {
        let level = self.context.len();
        let result = self.open_fields(&block.members[place], constructor)?;
        for field in level..self.context.len() {
            let ty = self.context[field].ty;
            let universe = self.universe_of(ty)?;
            if block.universe != Universe::ZERO
                && !self.universes().0.is_at_most(universe, block.universe)
            {
                let (found, most) = (self.types.sort(universe)?, self.types.sort(block.universe)?);
                return self.refuse_on(
                    Premise::FieldUniverse,
                    &[("field", ty), ("of type", found), ("at most", most)],
                );
            }
            if self.safety() != Safety::Unsafe
                && !self.descend(|rules| rules.is_positive(block, ty))?
            {
                return self.refuse_on(Premise::Positivity, &[("field", ty)]);
            }
        }
        match self.occurrence(block, result)? {
            Some(_) => Ok(()),
            None => self.refuse_on(Premise::ConstructorResult, &[("found", result)]),
        }
    }

    fn is_positive(&mut self, block: &Block<T::Value>, mut ty: T::Value) -> Checked<bool> {
        while self.mentions_block(block, ty)? {
            let head = self.types.head(ty)?;
            let Some(body) = self.open_binder(head, Binder::Pi)? else {
                return Ok(
                    !self.mentions_block(block, head)? || self.occurrence(block, head)?.is_some()
                );
            };
            if self.mentions_block(block, self.context[self.context.len() - 1].ty)? {
                return Ok(false);
            }
            ty = body;
        }
        Ok(true)
    }

    pub(super) fn mentions_block(
        &mut self,
        block: &Block<T::Value>,
        value: T::Value,
    ) -> Checked<bool> {
        self.mentions(
            value,
            |shape| matches!(shape, Shape::Constant(constant, _) if block.own.contains(constant)),
        )
    }

    /// The member that a value is, if it has all its indices and none of those mentions the block.
    pub(super) fn occurrence(
        &mut self,
        block: &Block<T::Value>,
        value: T::Value,
    ) -> Checked<Option<Occurrence<T::Value>>> {
        let Some(member) = self.member_of(block, value)? else { return Ok(None) };
        let indices =
            self.types.arguments(value)?.split_off(block.members[member].parameters.len());
        for &index in &indices {
            if self.mentions_block(block, index)? {
                return Ok(None);
            }
        }
        Ok((indices.len() == block.members[member].indices)
            .then_some(Occurrence { member, indices }))
    }

    /// The member whose constant and parameters a value begins with.
    pub(super) fn member_of(
        &mut self,
        block: &Block<T::Value>,
        value: T::Value,
    ) -> Checked<Option<usize>> {
        let Shape::Constant(ty, universes) = self.types.shape(value)? else { return Ok(None) };
        let arguments = self.types.arguments(value)?;
        for (place, member) in block.members.iter().enumerate() {
            self.meter().spend(1)?;
            if (member.ty, member.universes) == (ty, universes)
                && let Some(parameters) = arguments.get(..member.parameters.len())
                && self.are_same(parameters, &member.parameters)?
            {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// Whether a field mentions the block, and whether one that does is a function. Lean reads both off the terms as they
    /// are written, and the first says whether the type has eta.
    pub(super) fn recursion_of(&mut self, block: &Block<T::Value>) -> Checked<(bool, bool)> {
        let export = self.export;
        let (own, nested) = block.members.split_at(block.own_count());
        let constructors = own.iter().flat_map(|member| &member.constructors);
        let mut fields = Vec::from_iter(
            constructors.flat_map(|&constructor| self.written_binders(export[constructor].ty).0),
        );
        let mentions = |terms: &[TermId]| Needs::new(export).mentions(terms.to_vec(), &block.own);
        let is_recursive = mentions(&fields);
        fields.retain(|&field| {
            matches!(export.terms.get(field).term, Term::Bind { binder: Binder::Pi, .. })
        });
        let mut is_reflexive = mentions(&fields);
        let level = self.context.len();
        for member in nested {
            for &constructor in &member.constructors {
                self.open_fields(member, constructor)?;
                for field in self.locals_from(level) {
                    is_reflexive |= self.types.domain(field.ty, Binder::Pi)?.is_some()
                        && self.mentions_block(block, field.ty)?;
                }
                self.close_to(level);
            }
        }
        Ok((is_recursive, is_reflexive))
    }
}
