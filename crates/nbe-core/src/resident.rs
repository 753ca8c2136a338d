//! The memory that the process holds.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// `mimalloc` gives freed pages back after a second.
const WAITS: u32 = 14;
const WAIT: Duration = Duration::from_millis(100);
/// A block too large for an allocator's own lists.
const LARGE_BLOCK: usize = 64 << 20;

/// What the process held when waiting last came to nothing.
static IN_VAIN_AT: AtomicU64 = AtomicU64::new(0);

/// In bytes, or zero if that is not known.
pub(crate) fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// Waits for the allocator to give back what an earlier call freed, and says whether that was a good part of `bound`. It may do
/// so only some time later, and only when it next frees a large block.
pub(crate) fn wait_for_allocator(bound: u64) -> bool {
    let before = resident();
    if before.abs_diff(IN_VAIN_AT.load(Relaxed)) < bound / 4 {
        return false;
    }
    let has_fallen = (0..WAITS).any(|_| {
        std::thread::sleep(WAIT);
        let mut block = Vec::<u8>::new();
        _ = block.try_reserve_exact(LARGE_BLOCK);
        drop(std::hint::black_box(block));
        resident() + bound / 8 < before
    });
    IN_VAIN_AT.store(if has_fallen { 0 } else { before }, Relaxed);
    has_fallen
}
