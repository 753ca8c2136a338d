//! Holding what a block states to what has been derived. A term must be the very same, so to use the file's is to use ours.

use super::Derivation;
use super::fields::Classified;
use super::nested::ConstructorType;
use super::recursors::Elimination;
use crate::export::{Binder, ConstantId, Recursor, Role, TermId};
use crate::rules::inductive::Listing;
use crate::rules::{Checked, Premise};
use crate::subst::{Expr, Node};
use crate::universes::{Universe, UniverseList};
use nbe_meter::{Error, Result};
use rustc_hash::FxHashSet;

impl<'e> Derivation<'_, 'e> {
    fn expect_count(
        &mut self,
        premise: Premise,
        field: &str,
        stated: u32,
        derived: usize,
    ) -> Checked {
        self.rules.expect_fact(premise, field, stated as usize, derived)
    }

    pub(super) fn compare_constructors(&mut self, constructors: &[Classified]) -> Checked {
        let (export, premise) = (self.rules.export, Premise::ConstructorFacts);
        for siblings in constructors.chunk_by(|ours, next| ours.result.member == next.result.member)
        {
            let ty = self.members[siblings[0].result.member].ty;
            if !self.own.contains(&ty) {
                break;
            }
            for (place, derived) in siblings.iter().enumerate() {
                self.rules.subject = derived.constant;
                let stated = export.constructor(derived.constant).ok_or(Error::Malformed)?;
                self.rules.expect_names(
                    premise,
                    "induct",
                    &[stated.inductive],
                    &[export[ty].name],
                )?;
                self.expect_count(premise, "cidx", stated.place, place)?;
                self.expect_count(premise, "numParams", stated.parameters, self.parameters.len())?;
                self.expect_count(premise, "numFields", stated.fields, derived.fields.len())?;
            }
        }
        Ok(())
    }

    pub(super) fn compare_types(
        &mut self,
        listing: &Listing,
        types: &[ConstructorType],
    ) -> Checked {
        let premise = Premise::TypeFacts;
        let mut recursive = Vec::new();
        for constructor in types {
            for domain in self.written_domains(constructor)? {
                recursive.extend(self.mentions_block(domain)?.then(|| self.subst().node(domain)));
            }
        }
        // The first of these says whether the type has eta. Neither looks under a definition.
        let is_recursive = !recursive.is_empty();
        let is_reflexive = recursive.iter().any(|node| matches!(node, Node::Bind(Binder::Pi, ..)));
        let nested = self.members.len() - listing.types.len();
        for (member, listed) in listing.types.iter().enumerate() {
            self.rules.subject = listed.ty;
            let (stated, indices) = (listed.stated, self.members[member].indices.len());
            self.expect_count(premise, "numParams", stated.parameters, self.parameters.len())?;
            self.expect_count(premise, "numIndices", stated.indices, indices)?;
            self.expect_count(premise, "numNested", stated.nested, nested)?;
            self.rules.expect_fact(premise, "isRec", stated.is_recursive, is_recursive)?;
            // Lean misses a function type under a note such as `@&`, which the exporter drops. No rule reads this flag.
            if stated.is_reflexive {
                self.rules.expect_fact(premise, "isReflexive", true, is_reflexive)?;
            }
        }
        Ok(())
    }

    /// The domains with which a constructor's type is written. For one of the block's own, those of its parameters count too.
    fn written_domains(&mut self, constructor: &ConstructorType) -> Result<Vec<Expr>> {
        let mut domains = Vec::new();
        let member = &self.members[constructor.member];
        if self.own.contains(&member.ty) {
            let whole = self.type_of(constructor.constant, member.universes)?;
            domains = self.domains_of(whole);
            domains.truncate(self.parameters.len());
        }
        domains.extend(self.domains_of(constructor.ty));
        Ok(domains)
    }

    fn domains_of(&mut self, mut ty: Expr) -> Vec<Expr> {
        let mut domains = Vec::new();
        while let Node::Bind(Binder::Pi, domain, body) = self.subst().node(ty) {
            domains.push(domain);
            ty = body;
        }
        domains
    }

    pub(super) fn compare_recursors(
        &mut self,
        listing: &Listing,
        constructors: &[Classified],
    ) -> Checked {
        let export = self.rules.export;
        let constants = self.named_recursors(&listing.recursors)?;
        let own_universes = self.members[0].universes;
        let mut universes = self.universes().members(own_universes).to_vec();
        let is_large = match self.elimination(constructors) {
            Elimination::Small => false,
            Elimination::Large => true,
            // Lean misses an index under a note such as `no_index`, which the exporter drops. The small recursor is an
            // instance of the large one.
            Elimination::LargeByIndices => export.level_count(constants[0]) != universes.len(),
        };
        let mut target = Universe::ZERO;
        if is_large {
            target = self.universes().parameter(universes.len());
            universes.insert(0, target);
        }
        let universes = self.universes().list(&universes);
        let built = self.build_recursors(constructors, (&constants, universes), target)?;
        for (member, (&constant, built)) in constants.iter().zip(built).enumerate() {
            let Role::Recursor(stated) = &export[constant].role else {
                return Err(Error::Malformed.into());
            };
            self.rules.subject = constant;
            self.compare_levels(is_large)?;
            self.compare_facts(stated, member, constructors)?;
            self.compare_term(export[constant].ty, universes, built.ty, Premise::RecursorType)?;
            for (rule, built) in stated.rules.iter().zip(built.rules) {
                self.compare_term(rule.value, universes, built, Premise::RecursorRule)?;
            }
        }
        Ok(())
    }

    /// That of a type `T` is `T.rec`. Those of nested members are `rec_1` and so on, of the first type.
    fn named_recursors(&mut self, stated: &[ConstantId]) -> Checked<Vec<ConstantId>> {
        let export = self.rules.export;
        self.rules.subject = self.own.start;
        let own_count = (self.own.end.0 - self.own.start.0) as usize;
        let (mut constants, mut unnamed) = (Vec::new(), FxHashSet::from_iter(stated));
        for (place, member) in self.members.iter().enumerate() {
            let (ty, suffix) = match place.checked_sub(own_count) {
                Some(nested) => (self.own.start, format!("rec_{}", nested + 1)),
                None => (member.ty, "rec".into()),
            };
            match export.names.child(export[ty].name, &suffix).and_then(|name| export.find(name)) {
                Some(found) if unnamed.remove(&found) => constants.push(found),
                _ => {
                    let missing = format!("{}.{suffix}", export.name_of(ty));
                    return self.rules.refuse(Premise::RecursorNames, vec![("missing", missing)]);
                }
            }
        }
        match unnamed.into_iter().min() {
            Some(&extra) => self.rules.refuse_name(Premise::RecursorNames, export[extra].name),
            None => Ok(constants),
        }
    }

    /// The subject must have the block's level parameters, after one for its motives if it is large.
    fn compare_levels(&mut self, is_large: bool) -> Checked {
        let export = self.rules.export;
        let [stated, own] = [self.rules.subject, self.own.start]
            .map(|constant| export.levels.parameters(export[constant].parameters));
        let extra = usize::from(is_large);
        let field = "the number of levelParams";
        self.rules.expect_fact(Premise::Elimination, field, stated.len(), own.len() + extra)?;
        self.rules.level_names = [own, &stated[..extra]].concat();
        self.rules.expect_names(Premise::RecursorFacts, "levelParams", &stated[extra..], own)
    }

    fn compare_facts(
        &mut self,
        stated: &Recursor,
        member: usize,
        constructors: &[Classified],
    ) -> Checked {
        let (export, premise) = (self.rules.export, Premise::RecursorFacts);
        let own = (self.own.start.0..self.own.end.0).map(|ty| export[ConstantId(ty)].name);
        self.rules.expect_names(premise, "all", &stated.all, &Vec::from_iter(own))?;
        self.expect_count(premise, "numParams", stated.parameters, self.parameters.len())?;
        self.expect_count(premise, "numMotives", stated.motives, self.members.len())?;
        self.expect_count(premise, "numMinors", stated.minors, constructors.len())?;
        self.expect_count(
            premise,
            "numIndices",
            stated.indices,
            self.members[member].indices.len(),
        )?;
        let has_k = self.has_k(constructors);
        self.rules.expect_fact(premise, "k", stated.has_k, has_k)?;
        let its_own = constructors.iter().filter(|constructor| constructor.result.member == member);
        let names = Vec::from_iter(its_own.clone().map(|derived| export[derived.constant].name));
        let stated_names = Vec::from_iter(stated.rules.iter().map(|rule| rule.constructor));
        self.rules.expect_names(premise, "rules", &stated_names, &names)?;
        for (rule, derived) in stated.rules.iter().zip(its_own) {
            self.expect_count(premise, "nfields", rule.fields, derived.fields.len())?;
        }
        Ok(())
    }

    /// A term of the subject must be the one that was built.
    fn compare_term(
        &mut self,
        stated: TermId,
        universes: UniverseList,
        built: Expr,
        premise: Premise,
    ) -> Checked {
        self.rules.check_closed(stated)?;
        let subject = self.rules.subject;
        let stated = match self.subst().import_of(stated, subject, universes) {
            Err(Error::IllScoped) => return self.rules.refuse_on(premise, &[("expected", built)]),
            stated => stated?,
        };
        if self.subst().are_same(stated, built)? {
            return Ok(());
        }
        let (stated, built) = self.first_difference(stated, built)?;
        self.rules.refuse_on(premise, &[("expected", built), ("found", stated)])
    }

    /// Goes under the binders that two terms have in common, and into the first domains that differ.
    fn first_difference(&mut self, mut stated: Expr, mut built: Expr) -> Result<(Expr, Expr)> {
        while let (Node::Bind(ours, our_domain, our_body), Node::Bind(theirs, domain, body)) =
            (self.subst().node(stated), self.subst().node(built))
            && ours == theirs
        {
            if !self.subst().are_same(our_domain, domain)? {
                (stated, built) = (our_domain, domain);
                continue;
            }
            let name = self.subst().bound_name(stated);
            let variable = [self.open(name, domain)?];
            stated = self.subst().substitute(our_body, &variable)?;
            built = self.subst().substitute(body, &variable)?;
        }
        Ok((stated, built))
    }
}
