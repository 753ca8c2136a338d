//! What a block must state: its counts, its flags and its recursors.
//!
//! Lean reads these off terms as they are written, so this works by substitution whatever the backend is, and with levels
//! that keep their spelling. It goes as Lean does. `nested` makes each type that the block is nested in, such as `List Tree`,
//! one more *member* of the block. `fields` classifies each field, once. `recursors` builds terms from that record alone,
//! and `compare` holds the file to those.

mod compare;
mod fields;
mod nested;
mod recursors;

use super::Listing;
use crate::evaluator::{Common, Evaluator};
use crate::export::{Binder, ConstantId, Export, Name};
use crate::rules::{Checked, Local, Premise, Rules};
use crate::subst::{Expr, Node, Subst};
use crate::universes::{Instance, Universe, UniverseList, Universes};
use nbe_meter::{Error, Meter, Result};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Lean leaves these out of the type of a variable. Each has so many arguments, and stands for the first.
const ANNOTATIONS: [(&str, usize); 4] =
    [("optParam", 2), ("autoParam", 2), ("outParam", 1), ("semiOutParam", 1)];

/// A type of the block, or one that the block is nested in, at its parameters.
struct Member {
    ty: ConstantId,
    universes: UniverseList,
    parameters: Vec<Expr>,
    /// The type on its parameters.
    applied: Expr,
    /// What stands for that in the types of fields: itself, or for a nested member a variable.
    stand_in: Expr,
    /// A variable for each.
    indices: Vec<Expr>,
    constructors: Vec<ConstantId>,
}

struct Derivation<'t, 'e> {
    /// They refuse and print. Their context has every variable that has been opened.
    rules: Rules<'t, 'e, Subst<'e>>,
    /// The types that the block declares. They are its first members.
    own: Range<ConstantId>,
    /// A variable for each.
    parameters: Vec<Expr>,
    universe: Universe,
    members: Vec<Member>,
    /// The place of each member, by [`Member::applied`] and by [`Member::stand_in`].
    places: FxHashMap<Expr, usize>,
    /// Whether a term mentions the block. A stand-in does, and so does the variable of a recursive field.
    mentions: FxHashMap<Expr, bool>,
}

/// Checks all that a block states but the typing of its terms. Those of its types and constructors have been checked.
pub(super) fn hold_to_derivation(export: &Export, listing: &Listing, meter: &mut Meter) -> Checked {
    let first = listing.types[0].ty;
    let mut common = Common::new(export);
    common.universes = Universes::as_written(&export.levels, export[first].parameters);
    let mut subst = Subst::new(common);
    std::mem::swap(subst.common().1, meter);
    let mut derivation = Derivation {
        rules: Rules::new(&mut subst, first),
        own: first..ConstantId(first.0 + listing.types.len() as u32),
        parameters: Vec::new(),
        universe: Universe::ZERO,
        members: Vec::new(),
        places: FxHashMap::default(),
        mentions: FxHashMap::default(),
    };
    let result = derivation.check(listing);
    std::mem::swap(subst.common().1, meter);
    result
}

impl<'e> Derivation<'_, 'e> {
    fn check(&mut self, listing: &Listing) -> Checked {
        self.add_own_members(listing)?;
        let types = self.constructor_types()?;
        let mut constructors = Vec::new();
        for ty in &types {
            constructors.push(self.classify(ty)?);
        }
        self.compare_constructors(&constructors)?;
        self.compare_types(listing, &types)?;
        self.compare_recursors(listing, &constructors)
    }

    fn subst(&mut self) -> &mut Subst<'e> {
        self.rules.types
    }

    fn universes(&mut self) -> &mut Universes<'e> {
        self.rules.universes().0
    }

    /// The stated type of a constant. One of the block's own is taken just as it is written.
    fn type_of(&mut self, constant: ConstantId, universes: UniverseList) -> Result<Expr> {
        let ty = self.rules.export[constant].ty;
        if constant >= self.own.start {
            return self.subst().import(ty, Instance::OWN);
        }
        self.subst().import_of(ty, constant, universes)
    }

    fn add_own_members(&mut self, listing: &Listing) -> Checked {
        let universes = self.rules.declare_levels();
        let whole = self.type_of(self.own.start, universes)?;
        let mut ty = whole;
        for _ in 0..listing.types[0].stated.parameters {
            let Some((parameter, body)) = self.open_pi(ty)? else {
                return self.rules.refuse_on(Premise::Arity, &[("found", whole)]);
            };
            self.parameters.push(parameter);
            ty = body;
        }
        for listed in &listing.types {
            self.rules.subject = listed.ty;
            let mut arity = self.type_of(listed.ty, universes)?;
            for place in 0..self.parameters.len() {
                let head = self.subst().whnf(arity)?;
                arity = self.after_parameter(head, place)?;
            }
            let parameters = self.parameters.clone();
            self.add_member(listed.ty, universes, parameters, arity, listed.constructors.clone())?;
        }
        Ok(())
    }

    /// What is left of a type that must be written with this parameter first.
    fn after_parameter(&mut self, ty: Expr, place: usize) -> Checked<Expr> {
        let parameter = self.parameters[place];
        let Node::Bind(Binder::Pi, domain, body) = self.subst().node(ty) else {
            let shown = [("expected", parameter), ("found", ty)];
            return self.rules.refuse_on(Premise::Parameters, &shown);
        };
        let expected = self.subst().infer(parameter)?;
        self.rules.expect_equal(domain, expected, Premise::Parameters)?;
        Ok(self.subst().substitute(body, &[parameter])?)
    }

    /// Adds a member, whose type after its parameters is `arity`.
    fn add_member(
        &mut self,
        ty: ConstantId,
        universes: UniverseList,
        parameters: Vec<Expr>,
        arity: Expr,
        constructors: Vec<ConstantId>,
    ) -> Checked {
        let (mut indices, mut sort) = (Vec::new(), self.subst().whnf(arity)?);
        while let Some((index, body)) = self.open_pi(sort)? {
            indices.push(index);
            sort = self.subst().whnf(body)?;
        }
        let Node::Sort(universe) = self.subst().node(sort) else {
            return self.rules.refuse_on(Premise::Arity, &[("found", sort)]);
        };
        if self.members.is_empty() {
            self.universe = universe;
        }
        let expected = self.rules.types.sort(self.universe)?;
        self.rules.expect_equal(sort, expected, Premise::MutualUniverse)?;
        let applied = self.subst().call(ty, universes, &parameters)?;
        let mut stand_in = applied;
        if !self.own.contains(&ty) {
            stand_in = self.open(Name::ANONYMOUS, arity)?;
            self.mentions.insert(stand_in, true);
        }
        self.places.extend([(applied, self.members.len()), (stand_in, self.members.len())]);
        let member = Member { ty, universes, parameters, applied, stand_in, indices, constructors };
        self.members.push(member);
        Ok(())
    }

    /// A new variable.
    fn open(&mut self, name: Name, mut ty: Expr) -> Result<Expr> {
        while let Some(bare) = self.without_annotation(ty)? {
            ty = bare;
        }
        let level = self.rules.context.len();
        let value = self.subst().fresh(name, ty, Some(level))?;
        self.rules.define(Local { name, ty, value })?;
        Ok(value)
    }

    /// If a term is written as a function type, opens its variable, and gives that and its body.
    fn open_pi(&mut self, ty: Expr) -> Result<Option<(Expr, Expr)>> {
        let Node::Bind(Binder::Pi, domain, body) = self.subst().node(ty) else { return Ok(None) };
        let name = self.subst().bound_name(ty);
        let variable = self.open(name, domain)?;
        Ok(Some((variable, self.subst().substitute(body, &[variable])?)))
    }

    /// `A` for `optParam A a` and the like, provided that the export defines it so.
    fn without_annotation(&mut self, ty: Expr) -> Result<Option<Expr>> {
        let export = self.rules.export;
        let Some(constant) = self.subst().head_constant(ty) else { return Ok(None) };
        let (_, arguments) = self.subst().spine(ty);
        let is_it = |&(name, count): &(&str, usize)| {
            count == arguments.len() && export.find_dotted(name) == Some(constant)
        };
        if !ANNOTATIONS.iter().any(is_it) {
            return Ok(None);
        }
        Ok(self.subst().unfolded_once(ty)?.filter(|&unfolded| unfolded == arguments[0]))
    }

    fn mentions_block(&mut self, term: Expr) -> Result<bool> {
        if let Some(&known) = self.mentions.get(&term) {
            return Ok(known);
        }
        self.rules.meter().spend(2)?;
        let node = self.subst().node(term);
        let is_own = matches!(node, Node::Constant(constant, _) if self.own.contains(&constant));
        let mentions = is_own || nbe_meter::deeper(|| self.any_mentions_block(&node.parts()))?;
        self.mentions.insert(term, mentions);
        Ok(mentions)
    }

    fn any_mentions_block(&mut self, terms: &[Expr]) -> Result<bool> {
        for &term in terms {
            if self.mentions_block(term)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn find(&self, name: Name) -> Result<ConstantId> {
        self.rules.export.find(name).ok_or(Error::IllScoped)
    }

    /// Makes a constructor the subject of refusals, or for one of an earlier type the first type of the block.
    fn turn_to(&mut self, constructor: ConstantId) {
        self.rules.subject = constructor.max(self.own.start);
    }

    /// Refuses, and shows these terms as the file has them.
    fn refuse_on<R>(&mut self, premise: Premise, terms: &[(&'static str, Expr)]) -> Checked<R> {
        let mut shown = Vec::new();
        for &(label, term) in terms {
            shown.push((label, self.restored(term)?));
        }
        self.rules.refuse_on(premise, &shown)
    }
}
