//! Growing a large array so that Linux may back it with huge pages.
//!
//! Writing a normal form to fresh memory is mostly page faults, and a huge page takes one where
//! small pages take 512. This is the only `unsafe` in the project; `docs/speed.md` has its gain.

use nbe_core::{Meter, Result};

/// Smaller arrays may share their pages with other allocations.
const WORTHWHILE_WORDS: usize = 1 << 20;

/// Makes room for `length` words in all, if the budget allows for those that are new.
#[inline]
pub(super) fn reserve(words: &mut Vec<u32>, length: usize, meter: &mut Meter) -> Result<()> {
    meter.reserve(4 * (length - words.len()))?;
    if length > words.capacity() {
        words.reserve(length - words.len());
        if words.capacity() >= WORTHWHILE_WORDS {
            advise(words);
        }
    }
    Ok(())
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn advise(words: &mut Vec<u32>) {
    const PAGE: usize = 4096;
    // Whole pages, rounded outwards: to advise part of a mapping splits it, and then it is copied
    // when it grows.
    let before = words.as_ptr().addr() % PAGE;
    let start = words.as_mut_ptr().wrapping_byte_sub(before);
    let bytes = (before + 4 * words.capacity()).next_multiple_of(PAGE);
    debug_assert!(start.addr().is_multiple_of(PAGE) && bytes - 4 * words.capacity() < 2 * PAGE);
    // SAFETY: every page in the range holds part of the allocation, so it is mapped. The advice
    // changes neither contents nor permissions, and if it is refused nothing changes at all.
    unsafe { libc::madvise(start.cast(), bytes, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: &mut Vec<u32>) {}
