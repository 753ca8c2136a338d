//! Growing a large array so that Linux may back it with huge pages.
//!
//! Writing a normal form to fresh memory is mostly page faults, and a huge page takes one where
//! small pages take 512. On a Church numeral of ten million that gains 2.6 times with the system's allocator, and nothing with `mimalloc`.

use nbe_core::{Meter, Result};

/// Smaller arrays may share their pages with other allocations.
const WORTHWHILE_WORDS: usize = 1 << 20;

/// Makes room for `length` words in all, if the budget allows for those that are new.
#[inline]
pub fn reserve(words: &mut Vec<u32>, length: usize, meter: &mut Meter) -> Result<()> {
    meter.reserve(4 * length.saturating_sub(words.len()))?;
    if length > words.capacity() {
        // Growing copies the array, so it is done seldom. Pages that are never touched cost nothing.
        meter.reserve(4 * words.len())?;
        set_aside(words, length, 4 * words.capacity(), meter)?;
    }
    Ok(())
}

/// Gets address space for `wanted` words if it can, and for `needed` at least.
pub fn set_aside(
    words: &mut Vec<u32>,
    needed: usize,
    wanted: usize,
    meter: &mut Meter,
) -> Result<()> {
    let mut attempt =
        |length: usize| words.try_reserve_exact(length.saturating_sub(words.len())).is_ok();
    if !attempt(needed.max(wanted)) && !attempt(needed) {
        return Err(meter.out_of_memory());
    }
    if words.capacity() >= WORTHWHILE_WORDS {
        advise(words);
    }
    Ok(())
}

/// Makes an array at least this long. It grows by an eighth or so, so that the new words are few enough
/// to be still in the cache when they are used.
#[inline]
pub fn lengthen(words: &mut Vec<u32>, length: usize, meter: &mut Meter) -> Result<()> {
    if length > words.len() {
        std::hint::cold_path();
        let roomy = length + (length / 8).min(1 << 16);
        let length = if length <= words.capacity() { roomy.min(words.capacity()) } else { roomy };
        nbe_core::Limit::Arena.admit(length as u64 + 1)?;
        reserve(words, length, meter)?;
        words.resize(length, 0);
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
