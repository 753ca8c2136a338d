//! Blocks of inductive types: mutual, nested and reflexive.
//!
//! A nested type, such as `Tree` with a field of type `List Tree`, is checked as Lean checks it: as if `List Tree` were one
//! more type of the block. No such type is declared here. A *member* of the block is known by its constant and parameters.

mod constructors;
mod nested;
mod recursors;
mod walks;

use super::{Checked, Local, Premise, Rules};
use crate::export::{Binder, ConstantId, Declaration, Inductive, Name, Role, Term, TermId};
use crate::types::{Shape, Types};
use crate::universes::{Universe, UniverseList};
use nbe_core::Result;
use std::ops::Range;

/// A type of the block, or one that the block is nested in, at its parameters.
struct Member<V> {
    ty: ConstantId,
    universes: UniverseList,
    parameters: Vec<V>,
    indices: usize,
    constructors: Vec<ConstantId>,
}

/// While a block is checked, its parameters are the first variables of the context.
struct Block<V> {
    /// The types that it declares. They are its first members.
    own: Range<ConstantId>,
    members: Vec<Member<V>>,
    universe: Universe,
}

impl<V> Block<V> {
    fn own_count(&self) -> usize {
        (self.own.end.0 - self.own.start.0) as usize
    }

    /// The constant to name in a refusal: a constructor of the block itself, or for an earlier one the first type.
    fn answering_for(&self, constructor: ConstantId) -> ConstantId {
        constructor.max(self.own.start)
    }

    fn parameter_count(&self) -> usize {
        self.members[0].parameters.len()
    }
}

impl<'e, T: Types<'e>> Rules<'_, 'e, T> {
    pub(super) fn inductive(
        &mut self,
        declaration: Declaration,
        universes: UniverseList,
    ) -> Checked {
        let export = self.export;
        let types = Vec::from_iter(
            declaration.constants().map_while(|ty| Some((ty, export.inductive(ty)?))),
        );
        let own = declaration.first..ConstantId(declaration.first.0 + types.len() as u32);
        let mut block = Block { own, members: Vec::new(), universe: Universe::ZERO };
        let constructors = self.listed_constructors(declaration, &types)?;
        for (&(ty, stated), constructors) in types.iter().zip(constructors) {
            self.subject = ty;
            let (universe, indices) =
                self.check_arity(stated.parameters, block.members.is_empty())?;
            if block.members.is_empty() {
                block.universe = universe;
            }
            self.expect_universe(&block, universe)?;
            block.members.push(Member {
                ty,
                universes,
                parameters: self.values_from(0),
                indices,
                constructors,
            });
        }
        self.visible = block.own.end;
        self.check_constructors(&mut block)?;
        self.check_type_facts(&block, &types)?;
        self.visible = declaration.end;
        let recursors = declaration
            .constants()
            .filter(|&constant| matches!(export[constant].role, Role::Recursor(_)));
        self.check_recursors(&block, &Vec::from_iter(recursors))
    }

    fn locals_from(&self, level: usize) -> Vec<Local<T::Value>> {
        self.context[level..].to_vec()
    }

    /// The variables of the context from this level on.
    fn values_from(&self, level: usize) -> Vec<T::Value> {
        self.context[level..].iter().map(|local| local.value).collect()
    }

    /// The constructors of each type. Together they must be those of the declaration.
    fn listed_constructors(
        &mut self,
        declaration: Declaration,
        types: &[(ConstantId, &Inductive)],
    ) -> Checked<Vec<Vec<ConstantId>>> {
        let export = self.export;
        let first = &export[declaration.first];
        let names = Vec::from_iter(types.iter().map(|&(ty, _)| export[ty].name));
        for constant in declaration.constants() {
            self.subject = constant;
            self.expect_fact(
                Premise::Block,
                "isUnsafe",
                export[constant].is_unsafe(),
                first.is_unsafe(),
            )?;
            if !matches!(export[constant].role, Role::Recursor(_)) {
                let [stated, derived] = [&export[constant], first]
                    .map(|constant| export.levels.parameters(constant.parameters));
                self.expect_names(Premise::Block, "levelParams", stated, derived)?;
            }
        }
        let mut unlisted = std::collections::BTreeSet::from_iter(
            declaration.constants().filter(|&constant| export.constructor(constant).is_some()),
        );
        let mut lists = Vec::new();
        for &(ty, stated) in types {
            self.subject = ty;
            self.expect_names(Premise::Block, "all", &stated.all, &names)?;
            let listed = stated.constructors.iter().map(|&name| match export.find(name) {
                Some(constructor) if unlisted.remove(&constructor) => Ok(constructor),
                _ => self.refuse_name(Premise::Block, name),
            });
            lists.push(listed.collect::<Checked<_>>()?);
        }
        match unlisted.first() {
            Some(&constructor) => self.refuse_name(Premise::Block, export[constructor].name),
            None => Ok(lists),
        }
    }

    /// The domains of the binders with which a type is written, and what follows them.
    fn written_binders(&self, mut term: TermId) -> (Vec<TermId>, TermId) {
        let mut domains = Vec::new();
        while let Term::Bind { binder: Binder::Pi, domain, body, .. } =
            self.export.terms.get(term).term
        {
            domains.push(domain);
            term = body;
        }
        (domains, term)
    }

    /// Checks the type of the subject, and gives its universe and the number of its indices. The first opens the parameters.
    fn check_arity(&mut self, parameters: u32, is_first: bool) -> Checked<(Universe, usize)> {
        let term = self.export[self.subject].ty;
        let mut ty = self.check_own_type()?;
        if is_first {
            if self.written_binders(term).0.len() < parameters as usize {
                return self.refuse_on(Premise::Arity, &[("found", ty)]);
            }
            for _ in 0..parameters {
                ty = self.open_binder(ty, Binder::Pi)?.unwrap_or(ty);
            }
        } else {
            self.expect_fact(
                Premise::TypeFacts,
                "numParams",
                parameters as usize,
                self.context.len(),
            )?;
            ty = self.after_parameters(ty)?;
        }
        self.descend(|rules| rules.check_indices(ty))
    }

    fn check_indices(&mut self, ty: T::Value) -> Checked<(Universe, usize)> {
        let level = self.context.len();
        let result = self.open_telescope(ty)?;
        match self.types.shape(result)? {
            Shape::Sort(universe) => Ok((universe, self.context.len() - level)),
            _ => self.refuse_on(Premise::Arity, &[("found", result)]),
        }
    }

    /// What is left of a type that must begin with the parameters, which are all of the context.
    fn after_parameters(&mut self, mut ty: T::Value) -> Checked<T::Value> {
        for parameter in self.context.clone() {
            let head = self.types.head(ty)?;
            let Some(domain) = self.types.domain(head, Binder::Pi)? else {
                return self.refuse_on(
                    Premise::Parameters,
                    &[("expected", parameter.value), ("found", ty)],
                );
            };
            self.expect_equal(domain, parameter.ty, Premise::Parameters)?;
            ty = self.types.instantiate(head, parameter.value)?;
        }
        Ok(ty)
    }

    /// Opens a variable for each argument that a type takes, unfolding it as needed. Gives the head of its result.
    fn open_telescope(&mut self, mut ty: T::Value) -> Result<T::Value> {
        loop {
            let head = self.types.head(ty)?;
            let Some(body) = self.open_binder(head, Binder::Pi)? else { return Ok(head) };
            ty = body;
        }
    }

    /// The type of a member's constant or constructor, after the parameters.
    fn type_at(
        &mut self,
        constant: ConstantId,
        universes: UniverseList,
        parameters: &[T::Value],
    ) -> Result<T::Value> {
        let ty = self.type_of_constant(constant, universes)?;
        parameters.iter().try_fold(ty, |ty, &parameter| {
            let head = self.types.head(ty)?;
            self.types.instantiate(head, parameter)
        })
    }

    fn expect_universe(&mut self, block: &Block<T::Value>, universe: Universe) -> Checked {
        let (found, expected) = (self.types.sort(universe)?, self.types.sort(block.universe)?);
        self.expect_equal(found, expected, Premise::MutualUniverse)
    }

    fn check_type_facts(
        &mut self,
        block: &Block<T::Value>,
        types: &[(ConstantId, &Inductive)],
    ) -> Checked {
        let (is_recursive, is_reflexive) = self.recursion_of(block)?;
        for (member, &(ty, stated)) in block.members.iter().zip(types) {
            self.subject = ty;
            self.expect_fact(
                Premise::TypeFacts,
                "numIndices",
                stated.indices as usize,
                member.indices,
            )?;
            self.expect_fact(
                Premise::TypeFacts,
                "numNested",
                stated.nested as usize,
                block.members.len() - types.len(),
            )?;
            self.expect_fact(Premise::TypeFacts, "isRec", stated.is_recursive, is_recursive)?;
            self.expect_fact(Premise::TypeFacts, "isReflexive", stated.is_reflexive, is_reflexive)?;
        }
        Ok(())
    }

    fn names_of(&self, constants: impl IntoIterator<Item = ConstantId>) -> Vec<Name> {
        constants.into_iter().map(|constant| self.export[constant].name).collect()
    }
}
