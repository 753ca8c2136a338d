//! Axioms, definitions, theorems, opaque constants and quotients.

use super::{Checked, Premise, Rules};
use crate::decline;
use crate::export::{ConstantId, Declaration, Quotient, Role, Safety, TermId};
use crate::types::Types;
use crate::universes::{MOST_PARAMETERS, Universe, UniverseList};

/// The constants of quotients, with their numbers of levels and their [types](crate::Export::has_type).
const QUOTIENT: [(Quotient, &str, usize, &str); 4] = [
    (Quotient::Type, "Quot", 1, "[Sort {u}] [[0] [1] Sort {}] Sort {u}"),
    (Quotient::Make, "Quot.mk", 1, "[Sort {u}] [[0] [1] Sort {}] [1] ((Quot.{u} 2) 1)"),
    (
        Quotient::Lift,
        "Quot.lift",
        2,
        "[Sort {u}] [[0] [1] Sort {}] [Sort {v}] [[2] 1] [[3] [4] [((4 1) 0)] (((Eq.{v} 4) (3 2)) (3 1))] [((Quot.{u} 4) 3)] 3",
    ),
    (
        Quotient::Induction,
        "Quot.ind",
        1,
        "[Sort {u}] [[0] [1] Sort {}] [[((Quot.{u} 1) 0)] Sort {}] [[2] (1 (((Quot.mk.{u} 3) 2) 0))] [((Quot.{u} 3) 2)] (2 0)",
    ),
];

impl<'e, T: Types<'e>> Rules<'_, 'e, T> {
    pub(super) fn declaration(&mut self, declaration: Declaration) -> Checked {
        let export = self.export;
        declaration.constants().try_for_each(|constant| self.check_form(constant))?;
        self.subject = declaration.first;
        let constant = &export[self.subject];
        let levels = self.declare_levels()?;
        if let Role::Inductive(_) = constant.role {
            return self.inductive(declaration, levels);
        }
        self.check_closed(constant.ty)?;
        let universe = self.infer_universe(constant.ty)?;
        match constant.role {
            Role::Theorem { .. } if universe != Universe::ZERO => {
                let (ty, sort) = (self.evaluate(constant.ty)?, self.types.sort(universe)?);
                self.refuse_on(Premise::Theorem, &[("found", ty), ("of type", sort)])
            }
            Role::Definition { value, .. } => {
                self.is_recursive = constant.safety != Safety::Safe;
                self.check_value(value, constant.ty)
            }
            Role::Theorem { value } | Role::Opaque { value } => {
                self.check_value(value, constant.ty)
            }
            Role::Quotient(part) => self.check_quotient(part),
            _ => Ok(()),
        }
    }

    /// What can be seen of a constant with no types.
    fn check_form(&mut self, subject: ConstantId) -> Checked {
        self.subject = subject;
        let (export, constant) = (self.export, &self.export[subject]);
        if export.find(constant.name) != Some(subject) {
            return self.refuse_name(Premise::NewName, constant.name);
        }
        let names = export.levels.parameters(constant.parameters);
        if names.len() >= MOST_PARAMETERS {
            return Err(decline(
                format!("it has {MOST_PARAMETERS} level parameters or more"),
                self.meter(),
            )
            .into());
        }
        if let Some(place) = (0..names.len()).find(|&place| names[..place].contains(&names[place]))
        {
            return self.refuse_name(Premise::DistinctLevels, names[place]);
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
    fn declare_levels(&mut self) -> Checked<UniverseList> {
        let parameters = self.export[self.subject].parameters;
        self.level_names = self.export.levels.parameters(parameters).to_vec();
        let count = self.level_names.len() as u8;
        let (universes, _) = self.universes();
        let list = Vec::from_iter((0..count).map(|place| universes.parameter(place)));
        let list = universes.list(&list);
        self.instance = universes.instance(parameters, list);
        Ok(list)
    }

    /// The value of the subject's type, once that is checked.
    pub(super) fn check_own_type(&mut self) -> Checked<T::Value> {
        let term = self.export[self.subject].ty;
        self.check_closed(term)?;
        self.check_type(term)
    }

    fn check_value(&mut self, value: TermId, ty: TermId) -> Checked {
        self.check_closed(value)?;
        let ty = self.evaluate(ty)?;
        self.check_term(value, ty, Premise::Value)
    }

    fn check_quotient(&mut self, part: Quotient) -> Checked {
        let export = self.export;
        let equality = export
            .known("Eq", 1, "[Sort {u}] [0] [1] Sort {}")
            .and_then(|equality| export.only_constructor(equality));
        if !equality.is_some_and(|(reflexivity, _)| {
            export.has_type(reflexivity, 1, "[Sort {u}] [0] (((Eq.{u} 1) 0) 0)")
        }) {
            return self.refuse(Premise::Quotient, vec![("name", "Eq".into())]);
        }
        for (kind, name, levels, ty) in QUOTIENT {
            let found = export.known(name, levels, ty).filter(
                |&found| matches!(export[found].role, Role::Quotient(role) if role == kind),
            );
            let is_needed =
                kind == Quotient::Type || (kind, part) == (Quotient::Make, Quotient::Induction);
            if if kind == part { found != Some(self.subject) } else { is_needed && found.is_none() }
            {
                return self.refuse(Premise::Quotient, vec![("name", name.into())]);
            }
        }
        Ok(())
    }
}
