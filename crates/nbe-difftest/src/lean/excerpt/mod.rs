//! One declaration, cut out of an export with as little as it needs.
//!
//! A `symptom` says what must stay, and `shrink` makes the cuts that leave it. `write` gives the export, and `text` its terms.

mod shrink;
mod symptom;
mod text;
mod write;

pub use symptom::Symptom;

use nbe_kernel::Export;
use nbe_kernel::export::{ConstantId, Role, Term, TermId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Lean declares these at once.
const QUOTIENTS: [&str; 5] = ["Eq", "Quot", "Quot.mk", "Quot.lift", "Quot.ind"];

/// A term of a constant that may be cut.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Type,
    Value,
}

/// A declaration of an export, with the changes that have been made to it and to what it needs.
pub struct Excerpt<'e> {
    export: &'e Export,
    subject: usize,
    /// The declarations whose constants have become axioms.
    assumed: FxHashSet<usize>,
    replaced: FxHashMap<(ConstantId, Side), TermId>,
    /// Their handles follow those of the export's terms.
    added: nbe_kernel::Set<Term>,
}

impl<'e> Excerpt<'e> {
    /// The declaration with this number, and all that it needs.
    pub fn new(export: &'e Export, subject: usize) -> Self {
        let (assumed, replaced, added) = Default::default();
        Self { export, subject, assumed, replaced, added }
    }

    fn term(&self, term: TermId) -> Term {
        match (term.0 as usize).checked_sub(self.export.terms()) {
            Some(place) => self.added[place],
            None => self.export.terms.get(term).term,
        }
    }

    fn add(&mut self, term: Term) -> TermId {
        TermId((self.export.terms() + self.added.insert_full(term).0) as u32)
    }

    fn is_assumed(&self, constant: ConstantId) -> bool {
        self.assumed.contains(&self.export.declaration_of(constant))
    }

    fn ty(&self, constant: ConstantId) -> TermId {
        *self.replaced.get(&(constant, Side::Type)).unwrap_or(&self.export[constant].ty)
    }

    fn value(&self, constant: ConstantId) -> Option<TermId> {
        let (Role::Definition(value, _) | Role::Theorem(value) | Role::Opaque(value)) =
            &self.export[constant].role
        else {
            return None;
        };
        Some(*self.replaced.get(&(constant, Side::Value)).unwrap_or(value))
            .filter(|_| !self.is_assumed(constant))
    }

    /// The word of its record. A theorem whose statement has been cut away is a definition.
    fn kind(&self, constant: ConstantId) -> &'static str {
        let has_lost_statement = self.ty(constant) != self.export[constant].ty
            && matches!(self.term(self.ty(constant)), Term::Sort(_));
        match self.export[constant].role {
            _ if self.is_assumed(constant) => "axiom",
            Role::Axiom => "axiom",
            Role::Theorem(_) if !has_lost_statement => "thm",
            Role::Theorem(_) | Role::Definition(..) => "def",
            Role::Opaque(_) => "opaque",
            Role::Quotient(_) => "quot",
            Role::Inductive(_) => "types",
            Role::Constructor(_) => "ctors",
            Role::Recursor(_) => "recs",
        }
    }

    /// The constants that it has, in the order of the file.
    fn constants(&self) -> BTreeSet<ConstantId> {
        let (export, mut visited, mut needed) =
            (self.export, FxHashSet::default(), BTreeSet::new());
        let mut pending = Vec::from_iter(export.constants_of(self.subject));
        while let Some(constant) = pending.pop() {
            if !needed.insert(constant) {
                continue;
            }
            let mut terms =
                Vec::from_iter([self.ty(constant)].into_iter().chain(self.value(constant)));
            match self.kind(constant) {
                "types" | "ctors" | "recs" => {
                    terms = export[constant].terms();
                    pending.extend(export.constants_of(export.declaration_of(constant)));
                }
                "quot" => pending.extend(
                    QUOTIENTS.iter().filter_map(|name| Some(export.named(name).ok()?.constant)),
                ),
                _ => {}
            }
            while let Some(term) = terms.pop() {
                if visited.insert(term) {
                    terms.extend(self.term(term).parts());
                    pending.extend(export.mentioned_by(self.term(term)));
                }
            }
        }
        needed
    }
}
