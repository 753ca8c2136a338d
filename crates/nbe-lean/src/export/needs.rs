//! Which declarations a declaration needs, and other walks over the graph of terms.

use super::{ConstantId, Export, Role, Term, TermId};
use rustc_hash::FxHashSet;
use std::ops::Range;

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

    /// Whether these terms mention one of these constants.
    pub fn mentions(mut self, terms: Vec<TermId>, constants: &Range<ConstantId>) -> bool {
        let (export, mut is_found) = (self.export, false);
        self.walk(terms, |term| {
            is_found |= matches!(term, Term::Constant(name, _) if export.find(name).is_some_and(|found| constants.contains(&found)));
        });
        is_found
    }

    /// The numbers of the declarations that the new terms of this one mention. It may be among them.
    pub fn direct(&mut self, declaration: usize) -> Vec<usize> {
        let export = self.export;
        let constants = export.declarations[declaration].constants();
        let mut needed = Vec::new();
        if constants.clone().any(|constant| matches!(export[constant].role, Role::Quotient(_))) {
            needed.extend(export.find_dotted("Eq"));
        }
        self.walk(constants.flat_map(|constant| export[constant].terms()).collect(), |term| {
            match term {
                Term::Constant(name, _) | Term::Project { structure: name, .. } => {
                    needed.extend(export.find(name))
                }
                Term::Number(_) => {
                    needed.extend(export.builtins.naturals.map(|naturals| naturals.ty))
                }
                Term::Text(_) => {
                    needed.extend(export.builtins.string);
                    needed.extend(
                        export
                            .builtins
                            .spelling
                            .into_iter()
                            .flat_map(|spelling| spelling.constants()),
                    );
                }
                _ => {}
            }
        });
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
    /// The declarations that declare these constants and all that they need, by their numbers, in the order of the file.
    /// The error is a name that nothing has.
    pub fn needed_by<'n>(&self, names: &'n [String]) -> Result<Vec<usize>, &'n str> {
        let constants = (0..self.constants.len() as u32).map(ConstantId);
        let found = names.iter().map(|name| {
            let constant = self
                .find_dotted(name)
                .or_else(|| constants.clone().find(|&constant| self.name_of(constant) == name));
            constant.map(|constant| self.declaration_of(constant)).ok_or(name.as_str())
        });
        Ok(Needs::new(self).closure(found.collect::<Result<_, _>>()?))
    }

    /// The nodes in the value of a definition, counting each shared part once.
    pub(crate) fn size_of(&self, constant: ConstantId) -> u32 {
        *self[constant].size.get_or_init(|| {
            let mut size = 0;
            Needs::new(self).walk(Vec::from_iter(self[constant].definition()), |_| size += 1);
            size
        })
    }
}
