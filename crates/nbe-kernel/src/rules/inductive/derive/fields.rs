//! Classifying the fields of a constructor. Conversion is not transitive, so to ask twice could give two answers. Each field
//! is reduced once, and that one result decides its positivity, its hypothesis and its recursive call.

use super::Derivation;
use super::nested::ConstructorType;
use crate::evaluator::Evaluator;
use crate::export::{Binder, ConstantId, Safety};
use crate::rules::{Checked, Premise};
use crate::subst::{Expr, Node};
use nbe_meter::Result;

pub(super) struct Classified {
    pub constant: ConstantId,
    pub fields: Vec<Field>,
    pub result: Occurrence,
}

pub(super) struct Field {
    pub variable: Expr,
    pub is_proof: bool,
    pub recursion: Option<Recursion>,
}

/// The type `∀ arguments, result` of a recursive field.
pub(super) struct Recursion {
    /// A variable for each.
    pub arguments: Vec<Expr>,
    pub result: Occurrence,
}

/// A member of the block, by its place, at indices that do not mention the block.
pub(super) struct Occurrence {
    pub member: usize,
    pub indices: Vec<Expr>,
}

impl Derivation<'_, '_> {
    /// Lean unfolds nothing to find the fields of a constructor, or its result.
    pub(super) fn classify(&mut self, constructor: &ConstructorType) -> Checked<Classified> {
        let ConstructorType { member, constant, mut ty } = *constructor;
        self.turn_to(constant);
        let mut fields = Vec::new();
        while let Node::Bind(Binder::Pi, domain, _) = self.subst().node(ty)
            && let Some((variable, body)) = self.open_pi(ty)?
        {
            let is_proof = self.check_universe(domain)?;
            let recursion = self.recursion(domain)?;
            // A projection is the one way to use such a field without naming its type. An unsafe block has others.
            let is_mention = recursion.is_some() && self.rules.safety() != Safety::Unsafe;
            self.mentions.insert(variable, is_mention);
            fields.push(Field { variable, is_proof, recursion });
            ty = body;
        }
        match self.occurrence(ty)? {
            Some(result) if result.member == member => Ok(Classified { constant, fields, result }),
            _ => self.refuse_on(Premise::ConstructorResult, &[("found", ty)]),
        }
    }

    /// Checks that the type of a field is small enough, and says whether it is a proposition.
    fn check_universe(&mut self, ty: Expr) -> Checked<bool> {
        let (ours, most) = (self.subst().universe_of(ty)?, self.universe);
        let (universes, meter) = self.rules.universes();
        if universes.is_zero(most) || universes.is_at_most(ours, most, meter)? {
            return Ok(universes.is_zero(ours));
        }
        let (found, most) = (self.subst().sort(ours)?, self.subst().sort(most)?);
        let shown = [("field", ty), ("of type", found), ("at most", most)];
        self.refuse_on(Premise::FieldUniverse, &shown)
    }

    /// The recursion of a field of this type, if it has one. Unless the block is unsafe, it may mention the block nowhere else.
    fn recursion(&mut self, field: Expr) -> Checked<Option<Recursion>> {
        let (mut ty, mut arguments, mut is_positive) = (field, Vec::new(), true);
        let result = loop {
            if !self.mentions_block(ty)? {
                break None;
            }
            let head = self.subst().whnf(ty)?;
            if let Node::Bind(Binder::Pi, domain, _) = self.subst().node(head)
                && let Some((argument, body)) = self.open_pi(head)?
            {
                is_positive &= !self.mentions_block(domain)?;
                arguments.push(argument);
                ty = body;
                continue;
            }
            let result = self.occurrence(head)?;
            is_positive &= result.is_some() || !self.mentions_block(head)?;
            break result;
        };
        if !is_positive && self.rules.safety() != Safety::Unsafe {
            return self.refuse_on(Premise::Positivity, &[("field", field)]);
        }
        Ok(result.map(|result| Recursion { arguments, result }))
    }

    /// The occurrence that a term is, as it is written.
    fn occurrence(&mut self, term: Expr) -> Result<Option<Occurrence>> {
        let (function, arguments) = self.subst().spine(term);
        let is_own = matches!(self.subst().node(function), Node::Constant(..));
        let count = if is_own { self.parameters.len() } else { 0 };
        let Some((parameters, indices)) = arguments.split_at_checked(count) else {
            return Ok(None);
        };
        let stand_in = self.subst().apply_to(function, parameters)?;
        let Some(&member) = self.places.get(&stand_in) else { return Ok(None) };
        let is_valid = self.members[member].stand_in == stand_in
            && self.members[member].indices.len() == indices.len()
            && !self.any_mentions_block(indices)?;
        Ok(is_valid.then(|| Occurrence { member, indices: indices.into() }))
    }
}
