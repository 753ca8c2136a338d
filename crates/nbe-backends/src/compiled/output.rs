//! Where readback writes: to a growing term, or against one that is already there.

use super::runtime::huge_pages::{lengthen, reserve};
use nbe_core::{Counter, Limit, Meter, Node, Result, Term};
use std::ops::Range;

#[derive(Default)]
pub(super) struct Output {
    /// The first `written` words count. When comparing, they are only those not yet compared.
    pub words: Vec<u32>,
    pub written: usize,
    /// The term to compare with, and how many of its nodes have been matched.
    against: Option<(Vec<u32>, usize)>,
    differs: bool,
}

impl Output {
    /// An output that is compared with `term`, and is never built.
    pub fn against(term: Output) -> Self {
        Self { against: Some((term.into_words(), 0)), ..Self::default() }
    }

    fn into_words(mut self) -> Vec<u32> {
        self.words.truncate(self.written);
        self.words
    }

    pub fn into_term(self) -> Term {
        Term::from_packed(self.into_words())
    }

    pub fn position(&self) -> usize {
        self.against.as_ref().map_or(0, |(_, matched)| *matched) + self.written
    }

    /// Compares what has been written. No term is a proper prefix of another, so two that never differ are equal.
    #[inline]
    pub fn differs(&mut self) -> bool {
        if let Some((term, matched)) = self.against.as_mut().filter(|_| self.written > 0) {
            self.differs |=
                term.get(*matched..*matched + self.written) != Some(&self.words[..self.written]);
            *matched += std::mem::take(&mut self.written);
        }
        self.differs
    }

    #[inline]
    pub fn make_room(&mut self, nodes: usize, meter: &mut Meter) -> Result<()> {
        Limit::Nodes.admit(self.written as u64)?;
        lengthen(&mut self.words, self.written + nodes, meter)
    }

    #[inline(always)]
    pub fn push(&mut self, node: Node, meter: &mut Meter) -> Result<()> {
        if self.written == self.words.len() {
            self.make_room(16, meter)?;
        }
        self.words[self.written] = node.pack()?;
        self.written += 1;
        Ok(())
    }

    /// Repeats earlier nodes.
    pub fn copy(&mut self, earlier: Range<usize>, meter: &mut Meter) -> Result<()> {
        let length = earlier.len();
        meter.spend(length.div_ceil(4) as u32)?;
        meter.count(Counter::NodesCopied, length as u64);
        self.differs();
        if let Some((term, matched)) = &mut self.against {
            self.differs =
                self.differs || term.get(*matched..*matched + length) != term.get(earlier);
            *matched += length;
            return Ok(());
        }
        let end = Limit::Nodes.admit((self.written + length) as u64)? as usize;
        if end <= self.words.len() {
            self.words.copy_within(earlier, self.written);
        } else {
            self.words.truncate(self.written);
            reserve(&mut self.words, end, meter)?;
            self.words.extend_from_within(earlier);
        }
        self.written = end;
        Ok(())
    }
}
