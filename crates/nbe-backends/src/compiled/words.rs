//! Arrays of words with no bounds checks, for the inner loop. `docs/speed.md` has the gain.
//!
//! Debug builds, and so the tests, check every access. In release builds these invariants stand in
//! for the checks, and none of them depends on a term being well typed:
//!
//! - Code comes from `compile` alone, which has checked scopes. So an operand names a slot of a frame
//!   that is there, and an address of code is that of an instruction.
//! - A value with the tag of a cell points to a whole cell, whose kind is looked at before its fields.
//! - A continuation is popped only if it was pushed, and arguments only down to `base`.
//! - New words are written within the margin that `Machine::step` made sure of, as `gas` bounds them.

#![allow(unsafe_code)]

pub(super) struct Words<'a>(&'a mut [u32]);

impl<'a> Words<'a> {
    #[inline(always)]
    pub fn new(words: &'a mut [u32]) -> Self {
        Self(words)
    }

    /// Volatile, as that keeps the compiler from turning loops over two or three words into
    /// vector code or calls, which cost more to set up than they save.
    #[inline(always)]
    pub fn get(&self, at: usize) -> u32 {
        debug_assert!(at < self.0.len());
        // SAFETY: `at` is in bounds by the invariants above.
        unsafe { self.0.as_ptr().add(at).read_volatile() }
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, word: u32) {
        debug_assert!(at < self.0.len());
        // SAFETY: `at` is in bounds by the invariants above.
        unsafe { *self.0.get_unchecked_mut(at) = word }
    }

    #[inline(always)]
    pub fn put<const N: usize>(&mut self, at: usize, words: [u32; N]) {
        for (offset, word) in words.into_iter().enumerate() {
            self.set(at + offset, word);
        }
    }
}
