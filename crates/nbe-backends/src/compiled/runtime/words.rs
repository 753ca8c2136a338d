//! Arrays of words with no bounds checks, for the interpreter and the collector. That gained 1.2 times on five
//! interpreted programs, against keeping the assertions below in a release build.
//!
//! Debug builds, and so the tests, check every access. In release builds these invariants stand in
//! for the checks, and none of them depends on a term being well typed:
//!
//! - Code comes from `compile` alone, which has checked scopes. So an operand names a word that is there.
//! - A value with the tag of an object points to a whole one, whose header is read before its fields.
//! - A frame is popped only if it was pushed, and arguments only down to the frame on top.
//! - New words are written within the room that was made for the steps of fuel that pay for them.

#![allow(unsafe_code)]

use super::code::Operand;
use std::marker::PhantomData;

/// A copy sees what the original writes.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    start: *mut u32,
    #[cfg(debug_assertions)]
    length: usize,
    array: PhantomData<&'a [std::cell::Cell<u32>]>,
}

impl<'a> Words<'a> {
    #[inline(always)]
    pub fn new(words: &'a mut [u32]) -> Self {
        Self {
            start: words.as_mut_ptr(),
            #[cfg(debug_assertions)]
            length: words.len(),
            array: PhantomData,
        }
    }

    /// The words from `at` on. If that is past the end, none of them may be read.
    #[inline(always)]
    pub fn from(self, at: usize) -> Self {
        Self {
            start: self.start.wrapping_add(at),
            #[cfg(debug_assertions)]
            length: self.length.saturating_sub(at),
            array: PhantomData,
        }
    }

    /// Volatile, as that keeps the compiler from turning loops over two or three words into
    /// vector code or calls, which cost more to set up than they save.
    #[inline(always)]
    pub fn get(self, at: usize) -> u32 {
        #[cfg(debug_assertions)]
        assert!(at < self.length);
        // SAFETY: `at` is in bounds by the invariants above.
        unsafe { self.start.add(at).read_volatile() }
    }

    #[inline(always)]
    pub fn set(self, at: usize, word: u32) {
        #[cfg(debug_assertions)]
        assert!(at < self.length);
        // SAFETY: `at` is in bounds by the invariants above, and no reference to the array is live.
        unsafe { self.start.add(at).write(word) }
    }
}

#[inline(always)]
pub fn read(banks: &[Words; 4], operand: Operand) -> u32 {
    banks[operand.bank()].get(operand.index()).wrapping_add(operand.plus)
}

/// Blocks and operands are named only by code, which `compile` wrote with them.
#[inline(always)]
pub fn unchecked<T>(items: &[T], start: usize, length: usize) -> &[T] {
    debug_assert!(start + length <= items.len());
    // SAFETY: the range is in bounds by the invariants above.
    unsafe { items.get_unchecked(start..start + length) }
}
