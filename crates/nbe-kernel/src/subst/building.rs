//! What the kernel needs to build terms of its own: recursors, and the types and equations of what it knows by name.

use super::reduce::Projections;
use super::terms::{Arguments, Expr, Node};
use super::type_of::INNER;
use super::{Caches, Subst};
use crate::export::{Binder, ConstantId, Name};
use nbe_meter::{Expected, Result, deeper};
use rustc_hash::FxHashSet;

impl Subst<'_> {
    /// The outermost node of a term.
    pub fn node(&self, term: Expr) -> Node {
        self.store.get(term)
    }

    /// The term without its arguments.
    pub fn function(&self, term: Expr) -> Expr {
        self.store.function(term)
    }

    /// The function of a term, and its arguments.
    pub fn spine(&self, term: Expr) -> (Expr, Arguments) {
        self.store.spine(term)
    }

    /// The constant at the head of a term.
    pub fn head_constant(&self, term: Expr) -> Option<ConstantId> {
        self.constant_of(term).map(|(constant, _)| constant)
    }

    pub(crate) fn has_loose_indices(&self, term: Expr) -> bool {
        self.store.facts(term).loose > 0
    }

    /// The name that a binder was written with.
    pub(crate) fn bound_name(&self, binder: Expr) -> Name {
        self.store.facts(binder).name
    }

    /// A term with the name of its binder, if it is one.
    pub(crate) fn make_named(&mut self, node: Node, name: Name) -> Result<Expr> {
        self.store.make_named(node, name, &mut self.meter)
    }

    /// A literal of `Nat`.
    pub fn literal(&mut self, number: u32) -> Result<Expr> {
        self.store.number(number.into(), &mut self.meter)
    }

    /// A variable that no term has yet. `level` is its place in the rules' context, if it is there.
    pub fn fresh(&mut self, name: Name, ty: Expr, level: Option<usize>) -> Result<Expr> {
        let level = level.map_or(INNER, |level| level as u32);
        let variable = self.store.fresh(ty, level, &mut self.meter)?;
        self.store.opened.last_mut().into_iter().for_each(|opened| opened.name = name);
        Ok(variable)
    }

    /// An application of two well-typed terms. It fails unless that is well typed too.
    pub(crate) fn apply_checked(&mut self, function: Expr, argument: Expr) -> Result<Expr> {
        let ty = self.head_of_type(function)?;
        let Node::Bind(Binder::Pi, domain, _) = self.store.get(ty) else {
            return Err(Expected::Function.into());
        };
        let found = self.infer(argument)?;
        if !self.is_equal(found, domain)? {
            return Err(Expected::Function.into());
        }
        self.make(Node::Apply(function, argument))
    }

    /// The value of the definition at the head of a call, with the arguments put in, and no more.
    pub(crate) fn unfolded_once(&mut self, call: Expr) -> Result<Option<Expr>> {
        let Some(unfolded) = self.unfold(call)? else { return Ok(None) };
        let (function, arguments) = self.store.spine(unfolded);
        Ok(Some(self.bind_step(function, &arguments)?.unwrap_or(unfolded)))
    }

    /// Reduces a term until it is a call of this constant, if it ever is.
    pub(crate) fn reduced_to(
        &mut self,
        constant: ConstantId,
        mut term: Expr,
    ) -> Result<Option<Expr>> {
        loop {
            term = self.core(term, Projections::Fully)?;
            if self.head_constant(term) == Some(constant) {
                return Ok(Some(term));
            }
            let Some(unfolded) = self.unfold(term)? else { return Ok(None) };
            term = unfolded;
        }
    }

    /// Whether two terms are the same, but for the names of bound variables and the spelling of levels. No rule of
    /// conversion is used.
    pub(crate) fn are_same(&mut self, left: Expr, right: Expr) -> Result<bool> {
        let (mut pending, mut seen) = (vec![(left, right)], FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            self.meter.spend(4)?;
            let (ours, theirs) = (self.store.get(left), self.store.get(right));
            let are_alike = match (ours, theirs) {
                (Node::Sort(ours), Node::Sort(theirs)) => {
                    self.common.universes.are_equal(ours, theirs, &mut self.meter)?
                }
                (Node::Constant(..), Node::Constant(..)) => self.have_one_constant(left, right)?,
                (Node::Apply(..), Node::Apply(..)) | (Node::Let(..), Node::Let(..)) => true,
                (Node::Bind(ours, ..), Node::Bind(theirs, ..)) => ours == theirs,
                (Node::Project(ty, field, _), Node::Project(its_ty, its_field, _)) => {
                    (ty, field) == (its_ty, its_field)
                }
                _ => false,
            };
            if !are_alike {
                return Ok(false);
            }
            pending.extend(ours.parts().into_iter().zip(theirs.parts()));
        }
        Ok(true)
    }

    /// From now on, each of these calls of a constant reduces to its result, and no other is assumed to. What is then found
    /// holds for all values of the variables at which the calls do have those results.
    pub(crate) fn assume(&mut self, assumptions: Vec<(Expr, Expr)>) {
        if assumptions != self.assumptions {
            let imported = std::mem::take(&mut self.caches.imported);
            self.caches = Caches { imported, ..Caches::default() };
            self.assumptions = assumptions;
        }
    }

    /// The result of a call, if that is assumed.
    pub(super) fn assumed(&mut self, call: Expr) -> Result<Option<Expr>> {
        for place in 0..self.assumptions.len() {
            let (assumed, result) = self.assumptions[place];
            if self.store.function(call) == self.store.function(assumed)
                && deeper(|| self.have_equal_arguments([call, assumed]))?
            {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }
}
