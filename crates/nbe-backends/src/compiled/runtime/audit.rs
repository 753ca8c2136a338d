//! Catching a stale [`Value`] in a debug build.
//!
//! A value is a bare word that native code reads too, so it has no room for a generation. Instead, the words that a
//! collection frees are spoilt, and what the context holds is looked through whenever code is dropped.

use super::code::Code;
use super::memory::Memory;
use super::value::Value;
use rustc_hash::FxHashSet;

/// No block has this number, so an object that begins with it cannot be entered, read or collected.
const SPOILT: u32 = u32::MAX;
/// An audit follows this many objects, of the newest constants first. More would make a long file quadratic.
const MOST_AUDITED: usize = 256;

impl Memory {
    /// Spoils the words from the top of the heap to where that was before a collection.
    pub(super) fn spoil_up_to(&mut self, earlier_top: usize) {
        let end = earlier_top.min(self.heap.len());
        self.heap[self.registers.top.min(end)..end].fill(SPOILT);
    }

    /// Panics if a constant leads to an object that is gone, or whose code is.
    pub fn audit(&self, code: &Code) {
        let newest = self.constants.len().saturating_sub(MOST_AUDITED);
        let mut pending = self.constants[newest..].to_vec();
        let mut seen = FxHashSet::default();
        while let Some(word) = pending.pop().filter(|_| seen.len() < MOST_AUDITED) {
            let object = Value(word);
            if object.is_object() && seen.insert(word) {
                let at = object.payload();
                let size =
                    code.sizes.get(self.heap[at] as usize).filter(|_| at < self.registers.top);
                let size =
                    *size.expect("a stale handle: a constant leads to what has been dropped");
                pending.extend(&self.heap[at + 1..at + size as usize]);
            }
        }
    }
}
