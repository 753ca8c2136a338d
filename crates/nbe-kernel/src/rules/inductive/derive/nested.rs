//! Finding the types that a block is nested in, in Lean's order, which decides the names of their recursors. Nothing is reduced:
//! `List T` and `List ((fun x => x) T)` are two members.

use super::Derivation;
use crate::export::{Binder, ConstantId, Inductive};
use crate::rules::{Checked, Premise};
use crate::subst::{Expr, Node};
use crate::universes::UniverseList;
use nbe_meter::{Error, Result, deeper};
use rustc_hash::FxHashMap;

/// The type of a member's constructor after its parameters, with a stand-in for each nested occurrence.
pub(super) struct ConstructorType {
    pub member: usize,
    pub constant: ConstantId,
    pub ty: Expr,
}

impl Derivation<'_, '_> {
    /// Searches the constructors of each member, those that this adds included.
    pub(super) fn constructor_types(&mut self) -> Checked<Vec<ConstructorType>> {
        let (mut types, mut replaced) = (Vec::new(), FxHashMap::default());
        let mut member = 0;
        while member < self.members.len() {
            for constant in self.members[member].constructors.clone() {
                self.turn_to(constant);
                let ty = self.after_parameters(member, constant)?;
                let ty = self.with_stand_ins(ty, &mut replaced)?;
                types.push(ConstructorType { member, constant, ty });
            }
            member += 1;
        }
        Ok(types)
    }

    fn after_parameters(&mut self, member: usize, constructor: ConstantId) -> Checked<Expr> {
        let ty = self.type_of(constructor, self.members[member].universes)?;
        if self.own.contains(&self.members[member].ty) {
            return (0..self.parameters.len())
                .try_fold(ty, |ty, place| self.after_parameter(ty, place));
        }
        self.instantiated(ty, &self.members[member].parameters.clone())
    }

    /// A type of an earlier block, at these parameters. It must be written with a binder for each.
    fn instantiated(&mut self, ty: Expr, parameters: &[Expr]) -> Checked<Expr> {
        let mut rest = ty;
        for _ in parameters {
            let Node::Bind(Binder::Pi, _, body) = self.subst().node(rest) else {
                return self.rules.refuse_on(Premise::Parameters, &[("found", ty)]);
            };
            rest = body;
        }
        Ok(self.subst().substitute(rest, parameters)?)
    }

    fn with_stand_ins(
        &mut self,
        term: Expr,
        replaced: &mut FxHashMap<Expr, Expr>,
    ) -> Checked<Expr> {
        if !self.mentions_block(term)? {
            return Ok(term);
        }
        if let Some(&known) = replaced.get(&term) {
            return Ok(known);
        }
        let result = match self.as_nested_occurrence(term)? {
            Some(occurrence) => occurrence,
            None => {
                let (node, name) = (self.subst().node(term), self.subst().bound_name(term));
                let node = node.map(|part, _| deeper(|| self.with_stand_ins(part, replaced)))?;
                self.subst().make_named(node, name)?
            }
        };
        replaced.insert(term, result);
        Ok(result)
    }

    /// If a term is an earlier inductive type with the block in its parameters: its stand-in, at its indices.
    fn as_nested_occurrence(&mut self, term: Expr) -> Checked<Option<Expr>> {
        let export = self.rules.export;
        let (function, arguments) = self.subst().spine(term);
        self.rules.meter().spend(arguments.len() as u32)?;
        let Node::Constant(ty, universes) = self.subst().node(function) else { return Ok(None) };
        let Some(outer) = export.inductive(ty).filter(|_| ty < self.own.start) else {
            return Ok(None);
        };
        let Some((parameters, indices)) = arguments.split_at_checked(outer.parameters as usize)
        else {
            return Ok(None);
        };
        if !self.any_mentions_block(parameters)? {
            return Ok(None);
        }
        let applied = self.subst().apply_to(function, parameters)?;
        if self.subst().has_loose_indices(applied) {
            return self.rules.refuse(Premise::Nesting, vec![("in", export.name_of(ty).into())]);
        }
        if !self.places.contains_key(&applied) {
            self.add_block(outer, universes, parameters)?;
        }
        let member = *self.places.get(&applied).ok_or(Error::IllScoped)?;
        let stand_in = self.members[member].stand_in;
        Ok(Some(self.subst().apply_to(stand_in, indices)?))
    }

    /// Makes a member of each type in the block of an earlier one.
    fn add_block(
        &mut self,
        outer: &Inductive,
        universes: UniverseList,
        parameters: &[Expr],
    ) -> Checked {
        let export = self.rules.export;
        for &name in &outer.all {
            let ty = self.find(name)?;
            let names = &export.inductive(ty).ok_or(Error::IllScoped)?.constructors;
            let constructors = names.iter().map(|&name| self.find(name)).collect::<Result<_>>()?;
            let arity = self.type_of(ty, universes)?;
            let arity = self.instantiated(arity, parameters)?;
            // As a type of the block, it could not mention the block in its own type.
            if self.mentions_block(arity)? {
                return self.refuse_on(Premise::Positivity, &[("indices", arity)]);
            }
            self.add_member(ty, universes, parameters.into(), arity, constructors)?;
        }
        Ok(())
    }

    /// A term with each stand-in replaced by what it stands for.
    pub(super) fn restored(&mut self, term: Expr) -> Result<Expr> {
        let nested = self.members.iter().filter(|member| member.stand_in != member.applied);
        let (stand_ins, types): (Vec<_>, Vec<_>) =
            nested.map(|member| (member.stand_in, member.applied)).unzip();
        self.subst().replace(term, &stand_ins, &types)
    }
}
