//! Where readback writes: to a growing term, or against one that is already there.

use super::huge_pages;
use nbe_core::{Counter, Level, Limit, Meter, Node, Result, Term};
use std::ops::Range;

#[derive(Default)]
pub(super) struct Output {
    words: Vec<u32>,
    /// How many nodes have been written, or have been compared.
    position: usize,
    comparing: bool,
    differs: bool,
}

impl Output {
    /// From now on nodes are compared with those written so far.
    pub fn compare_from_start(&mut self) {
        (self.position, self.comparing) = (0, true);
    }

    /// No term is a proper prefix of another, so two that never differ are equal.
    #[inline]
    pub fn differs(&self) -> bool {
        self.differs
    }

    pub fn position(&self) -> u32 {
        self.position as u32
    }

    pub fn into_term(self) -> Term {
        Term::from_packed(self.words)
    }

    #[inline(always)]
    pub fn push(&mut self, node: Node, meter: &mut Meter) -> Result<()> {
        let word = node.pack()?;
        if self.comparing {
            self.differs |= self.words.get(self.position) != Some(&word);
        } else {
            if self.words.len() == self.words.capacity() {
                self.grow(16, meter)?;
            }
            self.words.push(word);
        }
        self.position += 1;
        Ok(())
    }

    /// Writes or matches the application of a variable, if that cannot fail and needs no more room.
    #[inline(always)]
    pub fn try_application(&mut self, level: Level, variable: Level) -> bool {
        let head = level.index_of(variable).and_then(|index| Node::Var(index).pack());
        let (Ok(apply), Ok(head)) = (Node::Apply.pack(), head) else { return false };
        let done = match self.comparing {
            true => self.words.get(self.position..self.position + 2) == Some(&[apply, head]),
            false => self.words.capacity() - self.words.len() >= 2,
        };
        if done {
            if !self.comparing {
                self.words.extend([apply, head]);
            }
            self.position += 2;
        }
        done
    }

    /// Repeats earlier nodes.
    pub fn copy(&mut self, earlier: Range<u32>, meter: &mut Meter) -> Result<()> {
        let earlier = earlier.start as usize..earlier.end as usize;
        let length = earlier.len();
        meter.spend(length as u32)?;
        meter.count(Counter::NodesCopied, length as u64);
        if self.comparing {
            self.differs = self.differs
                || self.words.get(self.position..self.position + length) != self.words.get(earlier);
        } else {
            self.grow(length, meter)?;
            self.words.extend_from_within(earlier);
        }
        self.position += length;
        Ok(())
    }

    #[inline(never)]
    fn grow(&mut self, more: usize, meter: &mut Meter) -> Result<()> {
        let length = self.words.len() + more;
        Limit::Nodes.admit(length as u64)?;
        huge_pages::reserve(&mut self.words, length, meter)
    }
}
