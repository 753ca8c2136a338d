//! The types of terms that are known to have one.

use super::Subst;
use super::terms::{Expr, Node};
use crate::Evaluator;
use crate::export::{Binder, ConstantId};
use crate::universes::{Universe, UniverseList};
use nbe_meter::{Error, Expected, Result};

/// The level of a variable that is not in the rules' context.
pub(super) const INNER: u32 = u32::MAX;

impl Subst<'_> {
    pub(crate) fn infer(&mut self, term: Expr) -> Result<Expr> {
        if let Some(&ty) = self.caches.types.get(&term) {
            return Ok(ty);
        }
        let ty = self.nested(|subst| subst.infer_anew(term))?;
        self.meter.make_room_in(&self.caches.types)?;
        self.caches.types.insert(term, ty);
        Ok(ty)
    }

    fn infer_anew(&mut self, term: Expr) -> Result<Expr> {
        let export = self.common.export;
        self.meter.spend(2)?;
        match self.store.get(term) {
            Node::Bound(_) => Err(Error::IllScoped),
            Node::Free(name) => Ok(self.store.opened[name as usize].ty),
            Node::Sort(universe) => {
                let above = self.common.universes.successor(universe, &mut self.meter)?;
                self.make(Node::Sort(above))
            }
            Node::Constant(constant, universes) => {
                self.import_of(export[constant].ty, constant, universes)
            }
            Node::Apply(..) => {
                let (function, arguments) = self.store.spine(term);
                let ty = self.infer(function)?;
                self.type_after(ty, &arguments)
            }
            Node::Bind(binder, domain, body) => {
                let variable = self.store.fresh(domain, INNER, &mut self.meter)?;
                let body = self.substitute(body, &[variable])?;
                if binder == Binder::Lambda {
                    let ty = self.infer(body)?;
                    return self.pi(self.store.facts(term).name, variable, ty);
                }
                let (domain, body) = (self.universe_of(domain)?, self.universe_of(body)?);
                let universe =
                    self.common.universes.impredicative_max(domain, body, &mut self.meter)?;
                self.make(Node::Sort(universe))
            }
            Node::Let(_, value, body) => {
                let body = self.substitute(body, &[value])?;
                self.infer(body)
            }
            Node::Project(structure, field, subject) => {
                self.type_of_field(structure, field, subject)
            }
            Node::Number(_) => self.call(
                export.builtins.naturals.ok_or(Error::IllScoped)?.ty,
                UniverseList::EMPTY,
                &[],
            ),
            Node::Text(_) => self.call(
                export.builtins.spelling.ok_or(Error::IllScoped)?.string,
                UniverseList::EMPTY,
                &[],
            ),
        }
    }

    /// The type of a function's result. It substitutes once for all the binders that are written together.
    fn type_after(&mut self, mut ty: Expr, mut arguments: &[Expr]) -> Result<Expr> {
        while !arguments.is_empty() {
            let (mut body, mut bound) = (self.whnf(ty)?, 0);
            while let (Node::Bind(Binder::Pi, _, inner), true) =
                (self.store.get(body), bound < arguments.len())
            {
                (body, bound) = (inner, bound + 1);
            }
            if bound == 0 {
                return Err(Expected::Function.into());
            }
            ty = self.substitute(body, &arguments[..bound])?;
            arguments = &arguments[bound..];
        }
        Ok(ty)
    }

    fn type_of_field(&mut self, structure: ConstantId, field: u32, subject: Expr) -> Result<Expr> {
        let ty = self.head_of_type(subject)?;
        let ((_, universes), (constant, constructor)) = self
            .constant_of(ty)
            .zip(self.common.export.only_constructor(structure))
            .ok_or(Expected::Pair)?;
        let mut arguments = self.store.spine(ty).1;
        arguments.truncate(constructor.parameters as usize);
        for earlier in 0..field {
            arguments.push(self.make(Node::Project(structure, earlier, subject))?);
        }
        let rest = self.call(constant, universes, &arguments)?;
        let rest = self.head_of_type(rest)?;
        let Node::Bind(Binder::Pi, ty, _) = self.store.get(rest) else {
            return Err(Expected::Pair.into());
        };
        Ok(ty)
    }

    pub(super) fn head_of_type(&mut self, term: Expr) -> Result<Expr> {
        let ty = self.infer(term)?;
        self.whnf(ty)
    }

    pub(crate) fn universe_of(&mut self, ty: Expr) -> Result<Universe> {
        let sort = self.head_of_type(ty)?;
        let Node::Sort(universe) = self.store.get(sort) else { return Err(Expected::Type.into()) };
        Ok(universe)
    }

    /// Whether the type of a term is a structure with no fields.
    pub(super) fn has_one_element(&mut self, term: Expr) -> Result<bool> {
        let ty = self.head_of_type(term)?;
        let structure = self.constant_of(ty).and_then(|(ty, _)| self.common.export.structure(ty));
        Ok(structure.is_some_and(|(_, constructor)| constructor.fields == 0))
    }

    /// Whether the type of a term is a proposition.
    pub fn is_proof(&mut self, term: Expr) -> Result<bool> {
        let ty = self.infer(term)?;
        let universe = self.universe_of(ty)?;
        Ok(self.common.universes.is_zero(universe))
    }
}
