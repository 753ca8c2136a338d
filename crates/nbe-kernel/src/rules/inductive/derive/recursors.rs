//! Building recursors. Nothing is reduced here. For members `I` with constructors `c`, whose recursive fields are `u : ∀ xs, J js`:
//!
//! ```text
//! motive_I : ∀ indices (t : I indices), Sort l
//! minor_c  : ∀ fields (∀ xs, motive_J js (u xs))…, motive_I is (c fields)
//! rec_I    : ∀ parameters motives minors indices (t : I indices), motive_I indices t
//! rule_c   = fun parameters motives minors fields => minor_c fields (fun xs => rec_J parameters motives minors js (u xs))…
//! ```

use super::Derivation;
use super::fields::Classified;
use crate::export::{Binder, ConstantId, Name};
use crate::subst::{Expr, Node};
use crate::universes::{Universe, UniverseList};
use nbe_meter::Result;

/// The recursor of one member.
pub(super) struct Built {
    pub ty: Expr,
    /// One for each of its constructors.
    pub rules: Vec<Expr>,
}

/// Where the motives of a block may be.
#[derive(PartialEq)]
pub(super) enum Elimination {
    /// In `Prop`.
    Small,
    /// In every universe.
    Large,
    /// In every universe, since the fields that are no proofs are indices.
    LargeByIndices,
}

impl Derivation<'_, '_> {
    /// What may be a proposition can be eliminated into every universe only if its proof holds no secret: it has at most
    /// one constructor, and each field of that is a proof or is written as an index.
    pub(super) fn elimination(&mut self, constructors: &[Classified]) -> Elimination {
        let universe = self.universe;
        if self.universes().is_never_zero(universe) {
            return Elimination::Large;
        }
        let only = match (&self.members[..], constructors) {
            ([_], []) => return Elimination::Large,
            ([_], [only]) => only,
            _ => return Elimination::Small,
        };
        let mut data = only.fields.iter().filter(|field| !field.is_proof).peekable();
        if data.peek().is_none() {
            Elimination::Large
        } else if data.all(|field| only.result.indices.contains(&field.variable)) {
            Elimination::LargeByIndices
        } else {
            Elimination::Small
        }
    }

    /// Whether the block is a proposition with one proof, which has no fields.
    pub(super) fn has_k(&mut self, constructors: &[Classified]) -> bool {
        let universe = self.universe;
        self.universes().is_zero(universe)
            && self.members.len() == 1
            && matches!(constructors, [only] if only.fields.is_empty())
    }

    /// The recursor of each member. They are these constants, at these universes, with their motives in `target`.
    pub(super) fn build_recursors(
        &mut self,
        constructors: &[Classified],
        (constants, universes): (&[ConstantId], UniverseList),
        target: Universe,
    ) -> Result<Vec<Built>> {
        let sort = self.subst().make(Node::Sort(target))?;
        let (mut motives, mut subjects) = (Vec::new(), Vec::new());
        for member in 0..self.members.len() {
            let subject = self.indices_and_major(member)?;
            let ty = self.subst().bind(Binder::Pi, &subject, sort)?;
            motives.push(self.open(Name::ANONYMOUS, ty)?);
            subjects.push(subject);
        }
        let mut minors = Vec::new();
        for constructor in constructors {
            let ty = self.minor_premise(constructor, &motives)?;
            minors.push(self.open(Name::ANONYMOUS, ty)?);
        }
        let premises = [&motives[..], &minors].concat();
        let prefix = [&self.parameters[..], &premises].concat();

        let (mut built, mut calls) = (Vec::new(), Vec::new());
        for ((&motive, subject), &constant) in motives.iter().zip(&subjects).zip(constants) {
            let result = self.subst().apply_to(motive, subject)?;
            let ty = self.closed(Binder::Pi, &[&premises[..], subject].concat(), result)?;
            built.push(Built { ty, rules: Vec::new() });
            calls.push(self.subst().call(constant, universes, &prefix)?);
        }
        for (constructor, minor) in constructors.iter().zip(minors) {
            let fields = variables(constructor);
            let recursive = self.on_recursive_fields(constructor, Binder::Lambda, &calls)?;
            let body = self.subst().apply_to(minor, &[&fields[..], &recursive].concat())?;
            let rule = self.closed(Binder::Lambda, &[&premises[..], &fields].concat(), body)?;
            built[constructor.result.member].rules.push(rule);
        }
        Ok(built)
    }

    /// Binds the parameters and then these variables, with no stand-in left.
    fn closed(&mut self, binder: Binder, variables: &[Expr], body: Expr) -> Result<Expr> {
        let term = self.subst().bind(binder, variables, body)?;
        let term = self.restored(term)?;
        self.rules.types.bind(binder, &self.parameters, term)
    }

    fn indices_and_major(&mut self, member: usize) -> Result<Vec<Expr>> {
        let (ty, mut variables) =
            (self.members[member].stand_in, self.members[member].indices.clone());
        let ty = self.subst().apply_to(ty, &variables)?;
        variables.push(self.open(Name::ANONYMOUS, ty)?);
        Ok(variables)
    }

    fn minor_premise(&mut self, constructor: &Classified, motives: &[Expr]) -> Result<Expr> {
        let mut variables = variables(constructor);
        let member = &self.members[constructor.result.member];
        let (universes, arguments) =
            (member.universes, [&member.parameters[..], &variables].concat());
        let major = self.subst().call(constructor.constant, universes, &arguments)?;
        let subject = [&constructor.result.indices[..], &[major]].concat();
        let conclusion = self.subst().apply_to(motives[constructor.result.member], &subject)?;
        for hypothesis in self.on_recursive_fields(constructor, Binder::Pi, motives)? {
            variables.push(self.open(Name::ANONYMOUS, hypothesis)?);
        }
        self.subst().bind(Binder::Pi, &variables, conclusion)
    }

    /// For each recursive field `u : ∀ xs, J js`, the term `function_J js (u xs)` under the `xs`.
    fn on_recursive_fields(
        &mut self,
        constructor: &Classified,
        binder: Binder,
        functions: &[Expr],
    ) -> Result<Vec<Expr>> {
        let mut terms = Vec::new();
        for field in &constructor.fields {
            let Some(recursion) = &field.recursion else { continue };
            let part = self.subst().apply_to(field.variable, &recursion.arguments)?;
            let subject = [&recursion.result.indices[..], &[part]].concat();
            let body = self.subst().apply_to(functions[recursion.result.member], &subject)?;
            terms.push(self.subst().bind(binder, &recursion.arguments, body)?);
        }
        Ok(terms)
    }
}

fn variables(constructor: &Classified) -> Vec<Expr> {
    constructor.fields.iter().map(|field| field.variable).collect()
}
