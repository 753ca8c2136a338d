//! Blocks of inductive types: mutual, nested and reflexive.
//!
//! The terms that a block states are typed here, by any backend. What it must state is worked out in `derive`, from the
//! syntax. Then `computation` holds each rule to the type that it must have, which would catch a fault of the derivation.

mod computation;
mod derive;

use super::{Checked, Premise, Rules};
use crate::evaluator::Evaluator;
use crate::export::{ConstantId, Declaration, Inductive, Role};
use std::collections::BTreeSet;

/// A block, as its record lists it.
struct Listing<'e> {
    types: Vec<Listed<'e>>,
    recursors: Vec<ConstantId>,
}

struct Listed<'e> {
    ty: ConstantId,
    stated: &'e Inductive,
    constructors: Vec<ConstantId>,
}

impl<'e, T: Evaluator<'e>> Rules<'_, 'e, T> {
    /// Says whether a constructor is a proof.
    pub(super) fn inductive(&mut self, declaration: Declaration) -> Checked<bool> {
        let listing = self.listing(declaration)?;
        for listed in &listing.types {
            self.subject = listed.ty;
            self.check_own_type()?;
        }
        self.visible = ConstantId(declaration.first.0 + listing.types.len() as u32);
        let mut has_proof = false;
        for &constructor in listing.types.iter().flat_map(|listed| &listed.constructors) {
            self.subject = constructor;
            let universe = self.check_own_type()?;
            has_proof |= self.universes().0.is_zero(universe);
        }
        derive::hold_to_derivation(self.export, &listing, self.meter())?;
        self.visible = declaration.end;
        for &recursor in &listing.recursors {
            self.descend(|rules| rules.check_recursor(recursor))?;
        }
        Ok(has_proof)
    }

    /// Checks that the types list each other, and between them each constructor once.
    fn listing(&mut self, declaration: Declaration) -> Checked<Listing<'e>> {
        let export = self.export;
        let first = &export[declaration.first];
        let (mut recursors, mut unlisted) = (Vec::new(), BTreeSet::new());
        for constant in declaration.constants() {
            self.subject = constant;
            let is_unsafe = export[constant].is_unsafe();
            self.expect_fact(Premise::Block, "isUnsafe", is_unsafe, first.is_unsafe())?;
            if let Role::Recursor(_) = export[constant].role {
                recursors.push(constant);
                continue;
            }
            let [stated, derived] = [&export[constant], first]
                .map(|constant| export.levels.parameters(constant.parameters));
            self.expect_names(Premise::Block, "levelParams", stated, derived)?;
            unlisted.extend(export.constructor(constant).map(|_| constant));
        }
        let own = declaration.constants().map_while(|ty| Some((ty, export.inductive(ty)?)));
        let names = Vec::from_iter(own.clone().map(|(ty, _)| export[ty].name));
        let mut types = Vec::new();
        for (ty, stated) in own {
            self.subject = ty;
            self.expect_names(Premise::Block, "all", &stated.all, &names)?;
            let listed = stated.constructors.iter().map(|&name| match export.find(name) {
                Some(constructor) if unlisted.remove(&constructor) => Ok(constructor),
                _ => self.refuse_name(Premise::Block, name),
            });
            types.push(Listed { ty, stated, constructors: listed.collect::<Checked<_>>()? });
        }
        match unlisted.first() {
            Some(&constructor) => self.refuse_name(Premise::Block, export[constructor].name),
            None => Ok(Listing { types, recursors }),
        }
    }
}
