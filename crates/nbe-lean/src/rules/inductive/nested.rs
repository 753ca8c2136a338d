//! Finding the types that a block is nested in, in Lean's order, which decides the names of their recursors.

use super::{Block, Member};
use crate::export::ConstantId;
use crate::rules::{Checked, Premise, Rules};
use crate::types::{Shape, Types};
use crate::universes::UniverseList;
use nbe_core::Error;
use rustc_hash::FxHashSet;

impl<'e, T: Types<'e>> Rules<'_, 'e, T> {
    /// Searches the constructors of each member, those that this adds included.
    pub(super) fn add_nested_members(&mut self, block: &mut Block<T::Value>) -> Checked {
        let mut place = 0;
        while let Some(member) = block.members.get(place) {
            let (universes, parameters) = (member.universes, member.parameters.clone());
            for constructor in member.constructors.clone() {
                self.subject = block.answering_for(constructor);
                let ty = self.type_at(constructor, universes, &parameters)?;
                self.search(block, ty, &mut FxHashSet::default())?;
            }
            place += 1;
        }
        Ok(())
    }

    fn search(
        &mut self,
        block: &mut Block<T::Value>,
        value: T::Value,
        seen: &mut FxHashSet<T::Value>,
    ) -> Checked {
        if !seen.insert(value) || self.is_nested_occurrence(block, value)? {
            return Ok(());
        }
        self.descend(|rules| {
            rules
                .parts_of(value)?
                .1
                .into_iter()
                .try_for_each(|part| rules.search(block, part, seen))
        })
    }

    /// Whether it is an earlier inductive type with the block in its parameters. If so, it is a member from now on.
    fn is_nested_occurrence(
        &mut self,
        block: &mut Block<T::Value>,
        value: T::Value,
    ) -> Checked<bool> {
        let Shape::Constant(ty, universes) = self.types.shape(value)? else { return Ok(false) };
        let Some(outer) = self.export.inductive(ty).filter(|_| ty < block.own.start) else {
            return Ok(false);
        };
        let arguments = self.types.arguments(value)?;
        let Some(parameters) = arguments.get(..outer.parameters as usize) else { return Ok(false) };
        let fields = block.parameter_count() as u32..self.context.len() as u32;
        let (mut is_nested, mut has_field) = (false, false);
        for &parameter in parameters {
            is_nested |= self.mentions_block(block, parameter)?;
        }
        for &parameter in parameters.iter().filter(|_| is_nested) {
            has_field |= self.mentions(
                parameter,
                |shape| matches!(shape, Shape::Variable(level) if fields.contains(level)),
            )?;
        }
        if has_field {
            return self.refuse_on(Premise::Nesting, &[("found", value)]);
        }
        if is_nested && self.member_of(block, value)?.is_none() {
            for &name in &outer.all {
                self.add_member(
                    block,
                    self.export.find(name).ok_or(Error::IllScoped)?,
                    universes,
                    parameters,
                )?;
            }
        }
        Ok(is_nested)
    }

    fn add_member(
        &mut self,
        block: &mut Block<T::Value>,
        ty: ConstantId,
        universes: UniverseList,
        parameters: &[T::Value],
    ) -> Checked {
        let names = &self.export.inductive(ty).ok_or(Error::IllScoped)?.constructors;
        let constructors = names
            .iter()
            .map(|&name| self.export.find(name))
            .collect::<Option<_>>()
            .ok_or(Error::IllScoped)?;
        let arity = self.type_at(ty, universes, parameters)?;
        let (universe, indices) = self.descend(|rules| rules.check_indices(arity))?;
        self.expect_universe(block, universe)?;
        // As a type of the block, it could not mention the block in its own type.
        if self.mentions_block(block, arity)? {
            return self.refuse_on(Premise::Positivity, &[("indices", arity)]);
        }
        block.members.push(Member {
            ty,
            universes,
            parameters: parameters.to_vec(),
            indices,
            constructors,
        });
        Ok(())
    }
}
