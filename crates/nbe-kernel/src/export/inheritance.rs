//! Passing a mark, such as "is rejected", from declarations to those that need them, in one walk over the export.

use super::{ConstantId, Declaration, Export, Term, TermId};
use nbe_meter::deeper_at;
use rustc_hash::FxHashMap;

/// Declarations are visited in order. Each is told the greatest mark among the earlier ones that it mentions, and may then get one.
pub(crate) struct Inheritance<'e, M> {
    export: &'e Export,
    marks: FxHashMap<ConstantId, M>,
    /// A bit for each term that has been visited, and mentions only constants whose marks are final.
    settled: Vec<u64>,
    /// For each settled term, one more than its constant with the greatest mark, or zero. Pages of zeros cost nothing.
    sources: Vec<u32>,
    /// The other terms that have been visited, each with the first constant of the declaration in which it was.
    unsettled: FxHashMap<TermId, (Found, ConstantId)>,
    in_hand: Declaration,
}

#[derive(Clone, Copy, Default)]
struct Found {
    source: Option<ConstantId>,
    /// The latest constant that it mentions, if that is not before the declaration in hand.
    ahead: Option<ConstantId>,
}

impl<'e, M: Ord + Copy> Inheritance<'e, M> {
    pub fn new(export: &'e Export) -> Self {
        Self {
            export,
            marks: FxHashMap::default(),
            settled: vec![0; export.terms().div_ceil(64)],
            sources: vec![0; export.terms()],
            unsettled: FxHashMap::default(),
            in_hand: export.declarations[0],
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
        self.in_hand = self.export.declarations[declaration];
        let beside = self.export.needed_beside_terms(declaration);
        let mut source = beside.and_then(|constant| self.in_constant(constant).source);
        for term in self.export.terms_of(declaration) {
            let found = self.in_term(term, 0);
            source = self.greater(source, found.source);
        }
        source.map(|source| (self.export.declaration_of(source), self.marks[&source]))
    }

    #[inline(always)]
    fn greater(&self, left: Option<ConstantId>, right: Option<ConstantId>) -> Option<ConstantId> {
        match (left, right) {
            (Some(left), Some(right)) if self.marks[&left] < self.marks[&right] => Some(right),
            _ => left.or(right),
        }
    }

    fn in_constant(&self, constant: ConstantId) -> Found {
        if constant >= self.in_hand.first {
            return Found { source: None, ahead: Some(constant) };
        }
        Found { source: self.marks.contains_key(&constant).then_some(constant), ahead: None }
    }

    #[inline(always)]
    fn in_term(&mut self, term: TermId, depth: u32) -> Found {
        let index = term.0 as usize;
        if self.settled[index / 64] >> (index % 64) & 1 == 1 {
            let source = self.sources[index].checked_sub(1).map(ConstantId);
            return Found { source, ahead: None };
        }
        deeper_at(depth, || self.in_new_term(term, depth))
    }

    fn in_new_term(&mut self, term: TermId, depth: u32) -> Found {
        // A declaration that mentions a later one is rejected, or is partial or unsafe. It proves nothing, so an old answer
        // will do for it. Or else many of them could each walk one large term.
        if let Some(&(found, visited_in)) = self.unsettled.get(&term)
            && (visited_in == self.in_hand.first || found.ahead >= Some(self.in_hand.end))
        {
            return found;
        }
        let found = match self.export.terms.get(term).term {
            Term::Apply(one, other) | Term::Bind { domain: one, body: other, .. } => {
                let (one, other) = (self.in_term(one, depth + 1), self.in_term(other, depth + 1));
                self.both(one, other)
            }
            node => self.in_rarer_node(node, depth),
        };
        let index = term.0 as usize;
        if found.ahead.is_some() {
            self.unsettled.insert(term, (found, self.in_hand.first));
            return found;
        }
        self.settled[index / 64] |= 1 << (index % 64);
        if let Some(source) = found.source {
            self.sources[index] = source.0 + 1;
        }
        found
    }

    #[inline(never)]
    fn in_rarer_node(&mut self, node: Term, depth: u32) -> Found {
        let mut found = Found::default();
        for constant in self.export.mentioned_by(node) {
            found = self.both(found, self.in_constant(constant));
        }
        for part in node.parts() {
            let in_part = self.in_term(part, depth + 1);
            found = self.both(found, in_part);
        }
        found
    }

    #[inline(always)]
    fn both(&self, left: Found, right: Found) -> Found {
        Found {
            source: self.greater(left.source, right.source),
            ahead: left.ahead.max(right.ahead),
        }
    }
}
