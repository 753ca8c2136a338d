//! Which declarations a declaration needs, and other walks over the graph of terms.

use super::{ConstantId, Export, Role, Spelling, Term, TermId};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// Finds what declarations mention. It visits a term once, however many of them it is asked about.
pub(crate) struct Needs<'e> {
    export: &'e Export,
    visited: FxHashSet<TermId>,
}

impl<'e> Needs<'e> {
    pub fn new(export: &'e Export) -> Self {
        Self { export, visited: FxHashSet::default() }
    }

    fn walk(&mut self, mut terms: Vec<TermId>, mut visit: impl FnMut(Term)) {
        while let Some(term) = terms.pop() {
            if self.visited.insert(term) {
                let term = self.export.terms.get(term).term;
                visit(term);
                terms.extend(term.parts());
            }
        }
    }

    /// The numbers of the declarations that the new terms of this one mention. It may be among them.
    fn direct(&mut self, declaration: usize) -> Vec<usize> {
        let export = self.export;
        let mut needed = Vec::from_iter(export.needed_beside_terms(declaration));
        self.walk(export.terms_of(declaration), |term| needed.extend(export.mentioned_by(term)));
        needed.into_iter().map(|constant| export.declaration_of(constant)).collect()
    }

    /// These declarations and all that they need, in the order of the file.
    pub fn closure(mut self, mut pending: Vec<usize>) -> Vec<usize> {
        let mut is_needed = vec![false; self.export.declarations.len()];
        while let Some(declaration) = pending.pop() {
            if !std::mem::replace(&mut is_needed[declaration], true) {
                pending.extend(self.direct(declaration));
            }
        }
        (0..is_needed.len()).filter(|&declaration| is_needed[declaration]).collect()
    }
}

impl Export {
    pub(super) fn terms_of(&self, declaration: usize) -> Vec<TermId> {
        let constants = self.declarations[declaration].constants();
        constants.flat_map(|constant| self[constant].terms()).collect()
    }

    /// The constants that a term needs, apart from those of its parts. A literal needs those that spell it.
    #[inline]
    pub fn mentioned_by(&self, term: Term) -> SmallVec<[ConstantId; 6]> {
        match term {
            Term::Constant(name, _) | Term::Project { structure: name, .. } => {
                self.find(name).into_iter().collect()
            }
            Term::Number(_) => self.builtins.naturals.iter().map(|naturals| naturals.ty).collect(),
            Term::Text(_) => {
                self.builtins.spelling.into_iter().flat_map(Spelling::constants).collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// Each part of quotients needs `Eq`, whether it mentions that or not.
    pub(super) fn needed_beside_terms(&self, declaration: usize) -> Option<ConstantId> {
        let role = &self[self.declarations[declaration].first].role;
        self.builtins.equality.filter(|_| matches!(role, Role::Quotient(_)))
    }

    /// The nodes in the value of a definition, counting each shared part once.
    pub fn size_of(&self, constant: ConstantId) -> u32 {
        *self[constant].size.get_or_init(|| {
            let mut size = 0;
            Needs::new(self).walk(Vec::from_iter(self[constant].definition()), |_| size += 1);
            size
        })
    }
}
