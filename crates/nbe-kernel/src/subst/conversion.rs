//! Conversion, with its rules in the order of Lean's kernel.

use super::Subst;
use super::reduce::Projections::{Cheaply, Fully};
use super::terms::{Arguments, Expr, Node};
use super::type_of::INNER;
use crate::Rule;
use crate::export::{Binder, ConstantId, Hint};
use nbe_meter::{Counter, Result};
use std::cmp::Ordering;

/// What one unfolding has come to.
enum Progress {
    Decided(bool),
    Next([Expr; 2]),
    /// Neither side is a definition.
    Stuck,
}

impl Subst<'_> {
    pub(crate) fn is_equal(&mut self, left: Expr, right: Expr) -> Result<bool> {
        if left == right {
            return Ok(true);
        }
        let is_equal = self.nested(|subst| subst.compare(left, right))?;
        if is_equal {
            self.caches.successes.insert((left, right));
        }
        Ok(is_equal)
    }

    fn compare(&mut self, left: Expr, right: Expr) -> Result<bool> {
        if self.caches.successes.contains(&(left, right)) {
            self.meter.count(Counter::CacheHits, 1);
            return Ok(true);
        }
        if let Some(is_equal) = self.at_a_glance([left, right])? {
            return Ok(is_equal);
        }
        let truth = self.common.export.builtins.booleans.map(|[_, truth]| truth);
        if self.store.facts(left).free == 0
            && matches!(self.store.get(right), Node::Constant(constant, _) if Some(constant) == truth)
            && self.whnf(left)? == right
        {
            return Ok(true);
        }
        let mut sides = [self.core(left, Cheaply)?, self.core(right, Cheaply)?];
        if sides != [left, right]
            && let Some(is_equal) = self.at_a_glance(sides)?
        {
            return Ok(is_equal);
        }
        if self.is_proof(sides[0])? {
            self.common.fire(Rule::Irrelevance);
            return self.have_one_type(sides);
        }
        loop {
            if let Some(is_equal) = self.as_numbers(sides)? {
                return Ok(is_equal);
            }
            match self.unfold_one(sides)? {
                Progress::Decided(is_equal) => return Ok(is_equal),
                Progress::Next(next) => sides = next,
                Progress::Stuck => return self.compare_stuck(sides),
            }
        }
    }

    fn at_a_glance(&mut self, [left, right]: [Expr; 2]) -> Result<Option<bool>> {
        self.meter.spend(8)?;
        if left == right {
            return Ok(Some(true));
        }
        Ok(match (self.store.get(left), self.store.get(right)) {
            (Node::Bind(ours, ..), Node::Bind(theirs, ..)) if ours == theirs => {
                Some(self.under_binders(left, right)?)
            }
            (Node::Sort(ours), Node::Sort(theirs)) => {
                Some(self.common.universes.are_equal(ours, theirs, &mut self.meter)?)
            }
            (Node::Constant(..), Node::Constant(..)) if self.have_one_constant(left, right)? => {
                Some(true)
            }
            (Node::Number(_), Node::Number(_)) | (Node::Text(_), Node::Text(_)) => Some(false),
            _ => None,
        })
    }

    /// Whether two terms have one constant at their heads, at equal levels.
    pub fn have_one_constant(&mut self, left: Expr, right: Expr) -> Result<bool> {
        match (self.constant_of(left), self.constant_of(right)) {
            (Some((constant, ours)), Some((other, theirs))) if constant == other => {
                self.common.universes.are_all_equal(ours, theirs, &mut self.meter)
            }
            _ => Ok(false),
        }
    }

    fn under_binders(&mut self, mut left: Expr, mut right: Expr) -> Result<bool> {
        let mut variables = Arguments::new();
        while let (
            Node::Bind(ours, our_domain, our_body),
            Node::Bind(theirs, their_domain, their_body),
        ) = (self.store.get(left), self.store.get(right))
            && ours == theirs
        {
            let domain = self.substitute(their_domain, &variables)?;
            if our_domain != their_domain {
                let our_domain = self.substitute(our_domain, &variables)?;
                if !self.is_equal(our_domain, domain)? {
                    return Ok(false);
                }
            }
            variables.push(self.store.fresh(domain, INNER, &mut self.meter)?);
            (left, right) = (our_body, their_body);
        }
        let (left, right) =
            (self.substitute(left, &variables)?, self.substitute(right, &variables)?);
        self.is_equal(left, right)
    }

    fn have_one_type(&mut self, [left, right]: [Expr; 2]) -> Result<bool> {
        let (left, right) = (self.infer(left)?, self.infer(right)?);
        self.is_equal(left, right)
    }

    fn as_numbers(&mut self, [left, right]: [Expr; 2]) -> Result<Option<bool>> {
        if let Some((left, right)) = self.as_number(left).zip(self.as_number(right)) {
            return Ok(Some(left == right));
        }
        if let Some((left, right)) = self.predecessor(left)?.zip(self.predecessor(right)?) {
            return self.is_equal(left, right).map(Some);
        }
        if self.store.facts(left).free == 0 && self.store.facts(right).free == 0 {
            if let Some(left) = self.compute(left)? {
                return self.is_equal(left, right).map(Some);
            }
            if let Some(right) = self.compute(right)? {
                return self.is_equal(left, right).map(Some);
            }
        }
        Ok(None)
    }

    fn definition_of(&self, term: Expr) -> Option<ConstantId> {
        self.constant_of(term)
            .map(|(constant, _)| constant)
            .filter(|&constant| self.common.export[constant].definition().is_some())
    }

    /// Unfolds the higher definition. If they are the same, their arguments are tried first.
    fn unfold_one(&mut self, mut sides: [Expr; 2]) -> Result<Progress> {
        let export = self.common.export;
        let order = match sides.map(|side| self.definition_of(side)) {
            [None, None] => return Ok(Progress::Stuck),
            [Some(ours), Some(theirs)] => {
                if ours == theirs
                    && matches!(export[ours].hint(), Hint::Regular(_))
                    && self.guess(sides)?
                {
                    return Ok(Progress::Decided(true));
                }
                export[ours].hint().cmp(&export[theirs].hint())
            }
            [ours, _] => {
                // A projection, as of an instance, is likely to come to the definition on the other side.
                let other = usize::from(ours.is_some());
                if matches!(self.store.get(self.store.function(sides[other])), Node::Project(..)) {
                    let projected = self.core(sides[other], Fully)?;
                    if std::mem::replace(&mut sides[other], projected) != projected {
                        return self.progress(sides);
                    }
                }
                if ours.is_some() { Ordering::Greater } else { Ordering::Less }
            }
        };
        for (side, is_unfolded) in sides.iter_mut().zip([order.is_ge(), order.is_le()]) {
            if is_unfolded && let Some(unfolded) = self.unfold(*side)? {
                self.meter.count(Counter::Unfoldings, 1);
                *side = self.core(unfolded, Cheaply)?;
            }
        }
        self.progress(sides)
    }

    fn progress(&mut self, sides: [Expr; 2]) -> Result<Progress> {
        Ok(self.at_a_glance(sides)?.map_or(Progress::Next(sides), Progress::Decided))
    }

    fn guess(&mut self, [left, right]: [Expr; 2]) -> Result<bool> {
        let pair = (left, right);
        if !self.have_one_constant(left, right)? || self.caches.failures.contains(&pair) {
            return Ok(false);
        }
        let holds = self.have_equal_arguments([left, right])?;
        if !holds {
            self.meter.count(Counter::FailedGuesses, 1);
            self.caches.failures.insert(pair);
        }
        Ok(holds)
    }

    pub(super) fn have_equal_arguments(&mut self, sides: [Expr; 2]) -> Result<bool> {
        let [ours, theirs] = sides.map(|side| self.store.spine(side).1);
        if ours.len() != theirs.len() {
            return Ok(false);
        }
        for (ours, theirs) in ours.into_iter().zip(theirs) {
            if !self.is_equal(ours, theirs)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether one field of two subjects is equal, unfolding them only as far as that takes.
    fn have_equal_field(&mut self, mut subjects: [Expr; 2], field: u32) -> Result<bool> {
        loop {
            match self.unfold_one(subjects)? {
                Progress::Decided(true) => return Ok(true),
                Progress::Next(next) => subjects = next,
                Progress::Decided(false) | Progress::Stuck => break,
            }
        }
        let fields = self.field(subjects[0], field)?.zip(self.field(subjects[1], field)?);
        let (left, right) = fields.unwrap_or(subjects.into());
        self.is_equal(left, right)
    }

    /// Neither side is a definition.
    fn compare_stuck(&mut self, sides @ [left, right]: [Expr; 2]) -> Result<bool> {
        if let (Node::Project(ty, field, ours), Node::Project(its_ty, its_field, theirs)) =
            (self.store.get(left), self.store.get(right))
            && (ty, field) == (its_ty, its_field)
            && self.have_equal_field([ours, theirs], field)?
        {
            return Ok(true);
        }
        let projected = [self.core(left, Fully)?, self.core(right, Fully)?];
        if projected != sides {
            return self.is_equal(projected[0], projected[1]);
        }
        if let (Node::Apply(..), Node::Apply(..)) = (self.store.get(left), self.store.get(right)) {
            let [ours, theirs] = sides.map(|side| self.store.function(side));
            if self.is_equal(ours, theirs)? && self.have_equal_arguments(sides)? {
                return Ok(true);
            }
        }
        for (ours, theirs) in [(left, right), (right, left)] {
            if self.by_function_eta(ours, theirs)? || self.by_structure_eta(ours, theirs)? {
                return Ok(true);
            }
            if let Some(spelt) = self.spelt_out(ours)? {
                return self.is_equal(spelt, theirs);
            }
        }
        if !self.has_one_element(left)? {
            return Ok(false);
        }
        self.common.fire(Rule::Unit);
        self.have_one_type(sides)
    }

    fn by_function_eta(&mut self, lambda: Expr, other: Expr) -> Result<bool> {
        let Node::Bind(Binder::Lambda, ..) = self.store.get(lambda) else { return Ok(false) };
        let ty = self.head_of_type(other)?;
        let Node::Bind(Binder::Pi, domain, _) = self.store.get(ty) else { return Ok(false) };
        self.common.fire(Rule::EtaFunction);
        let variable = self.make(Node::Bound(0))?;
        let body = self.make(Node::Apply(other, variable))?;
        let expansion = self.make(Node::Bind(Binder::Lambda, domain, body))?;
        self.is_equal(lambda, expansion)
    }

    fn by_structure_eta(&mut self, made: Expr, other: Expr) -> Result<bool> {
        let Some((constructor, _, fields)) = self.as_constructor(made) else { return Ok(false) };
        let Some((structure, _)) = self.common.export.structure_made_by(constructor) else {
            return Ok(false);
        };
        if !self.have_one_type([other, made])? {
            return Ok(false);
        }
        self.common.fire(Rule::EtaStructure);
        for (place, field) in (0..).zip(fields) {
            let projection = self.make(Node::Project(structure, place, other))?;
            if !self.is_equal(projection, field)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
