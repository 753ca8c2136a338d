//! Passing a mark, such as "is rejected", from declarations to those that need them, in one walk over the export.

use super::{ConstantId, Export, TermId};
use nbe_core::deeper_at;
use rustc_hash::FxHashMap;

/// Declarations are visited in order. Each is told the greatest mark among the earlier ones that it mentions, and may then get one.
pub(crate) struct Inheritance<'e, M> {
    export: &'e Export,
    marks: FxHashMap<ConstantId, M>,
    /// A bit for each term that has been visited, and mentions only constants whose marks are final.
    settled: Vec<u64>,
    /// For each settled term, one more than its constant with the greatest mark, or zero. Pages of zeros cost nothing.
    sources: Vec<u32>,
    /// The other terms of the declaration in hand, which begins at `first`.
    unsettled: FxHashMap<TermId, Option<ConstantId>>,
    first: ConstantId,
}

#[derive(Clone, Copy)]
struct Found {
    source: Option<ConstantId>,
    is_settled: bool,
}

impl<'e, M: Ord + Copy> Inheritance<'e, M> {
    pub fn new(export: &'e Export) -> Self {
        Self {
            export,
            marks: FxHashMap::default(),
            settled: vec![0; export.terms().div_ceil(64)],
            sources: vec![0; export.terms()],
            unsettled: FxHashMap::default(),
            first: ConstantId(0),
        }
    }

    /// Marks the declaration that was visited last, or a later one.
    pub fn mark(&mut self, declaration: usize, mark: M) {
        let constants = self.export.declarations[declaration].constants();
        self.marks.extend(constants.map(|constant| (constant, mark)));
    }

    /// The earlier declaration with the greatest mark that this one mentions, and that mark.
    pub fn visit(&mut self, declaration: usize) -> Option<(usize, M)> {
        if self.marks.is_empty() {
            return None;
        }
        self.first = self.export.declarations[declaration].first;
        self.unsettled = FxHashMap::default();
        let beside = self.export.needed_beside_terms(declaration);
        let mut source = beside.and_then(|constant| self.in_constant(constant).source);
        for term in self.export.terms_of(declaration) {
            let found = self.in_term(term, 0);
            source = self.greater(source, found.source);
        }
        source.map(|source| (self.export.declaration_of(source), self.marks[&source]))
    }

    #[inline]
    fn greater(&self, left: Option<ConstantId>, right: Option<ConstantId>) -> Option<ConstantId> {
        match (left, right) {
            (Some(left), Some(right)) if self.marks[&left] < self.marks[&right] => Some(right),
            _ => left.or(right),
        }
    }

    fn in_constant(&self, constant: ConstantId) -> Found {
        let is_settled = constant < self.first;
        let is_marked = is_settled && self.marks.contains_key(&constant);
        Found { source: is_marked.then_some(constant), is_settled }
    }

    #[inline]
    fn in_term(&mut self, term: TermId, depth: u32) -> Found {
        let index = term.0 as usize;
        if self.settled[index / 64] >> (index % 64) & 1 == 1 {
            let source = self.sources[index].checked_sub(1).map(ConstantId);
            return Found { source, is_settled: true };
        }
        deeper_at(depth, || self.in_new_term(term, depth))
    }

    fn in_new_term(&mut self, term: TermId, depth: u32) -> Found {
        if let Some(&source) = self.unsettled.get(&term) {
            return Found { source, is_settled: false };
        }
        let mut found = Found { source: None, is_settled: true };
        let node = self.export.terms.get(term).term;
        for constant in self.export.mentioned_by(node) {
            found = self.both(found, self.in_constant(constant));
        }
        for part in node.parts() {
            let in_part = self.in_term(part, depth + 1);
            found = self.both(found, in_part);
        }
        let index = term.0 as usize;
        if !found.is_settled {
            self.unsettled.insert(term, found.source);
            return found;
        }
        self.settled[index / 64] |= 1 << (index % 64);
        if let Some(source) = found.source {
            self.sources[index] = source.0 + 1;
        }
        found
    }

    #[inline]
    fn both(&self, left: Found, right: Found) -> Found {
        Found {
            source: self.greater(left.source, right.source),
            is_settled: left.is_settled && right.is_settled,
        }
    }
}
