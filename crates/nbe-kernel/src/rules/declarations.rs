//! Axioms, definitions, theorems, opaque constants and quotients.

use super::{Checked, Premise, Rules};
use crate::evaluator::Evaluator;
use crate::export::{ConstantId, Declaration, Role, Safety, TermId};
use crate::universes::{Universe, UniverseList};

impl<'e, T: Evaluator<'e>> Rules<'_, 'e, T> {
    /// Says whether it is a proof.
    pub(super) fn declaration(&mut self, declaration: Declaration) -> Checked<bool> {
        let export = self.export;
        declaration.constants().try_for_each(|constant| self.check_form(constant))?;
        self.subject = declaration.first;
        let constant = &export[self.subject];
        self.declare_levels();
        if let Role::Inductive(_) = constant.role {
            return self.inductive(declaration);
        }
        let universe = self.check_own_type()?;
        let is_proof = self.universes().0.is_zero(universe);
        match constant.role {
            Role::Theorem(..) if !is_proof => {
                let (ty, sort) = (self.evaluate(constant.ty)?, self.types.sort(universe)?);
                self.refuse_on(Premise::Theorem, &[("found", ty), ("of type", sort)])?
            }
            Role::Definition(value, _) => {
                self.is_recursive = constant.safety != Safety::Safe;
                self.check_value(value, constant.ty)?
            }
            Role::Theorem(value) | Role::Opaque(value) => self.check_value(value, constant.ty)?,
            Role::Quotient(_) => self.check_quotient()?,
            _ => {}
        }
        Ok(is_proof)
    }

    /// What can be seen of a constant with no types.
    fn check_form(&mut self, subject: ConstantId) -> Checked {
        self.subject = subject;
        let (export, constant) = (self.export, &self.export[subject]);
        if export.find(constant.name) != Some(subject) {
            return self.refuse_name(Premise::NewName, constant.name);
        }
        let names = export.levels.parameters(constant.parameters);
        for (place, &name) in names.iter().enumerate() {
            if export.levels.place_of(constant.parameters, name) != Some(place) {
                return self.refuse_name(Premise::DistinctLevels, name);
            }
        }
        Ok(())
    }

    pub(super) fn check_closed(&mut self, term: TermId) -> Checked {
        match self.export.terms.free(self.export.terms.get(term)).range().checked_sub(1) {
            Some(index) => self.refuse(Premise::Scope, vec![("loose", format!("#{index}"))]),
            None => Ok(()),
        }
    }

    /// Makes a universe of each level parameter of the subject.
    pub(super) fn declare_levels(&mut self) -> UniverseList {
        let parameters = self.export[self.subject].parameters;
        self.level_names = self.export.levels.parameters(parameters).to_vec();
        let count = self.level_names.len();
        let (universes, _) = self.universes();
        let list = universes.parameters(count);
        self.instance = universes.instance(parameters, list);
        list
    }

    /// The universe of the subject's type, once that is checked.
    pub(super) fn check_own_type(&mut self) -> Checked<Universe> {
        let term = self.export[self.subject].ty;
        self.check_closed(term)?;
        self.infer_universe(term)
    }

    fn check_value(&mut self, value: TermId, ty: TermId) -> Checked {
        self.check_closed(value)?;
        let ty = self.evaluate(ty)?;
        self.check_term(value, ty, Premise::Value)
    }

    /// A part of quotients must be as Lean declares it, and so must `Eq` and the parts before it.
    fn check_quotient(&mut self) -> Checked {
        let builtins = &self.export.builtins;
        if builtins.equality.is_none_or(|equality| equality >= self.visible) {
            return self.refuse(Premise::Quotient, vec![("name", "Eq".into())]);
        }
        if !builtins.quotients.contains(&self.subject) {
            return self.refuse_name(Premise::Quotient, self.export[self.subject].name);
        }
        Ok(())
    }
}
