//! Holding the resident memory of the whole process to a bound.

use crate::{Error, Result};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// `mimalloc` gives freed pages back after a second.
const WAITS: u32 = 14;
const WAIT: Duration = Duration::from_millis(100);
/// A block too large for an allocator's own lists.
const LARGE_BLOCK: usize = 64 << 20;

/// What the process held when waiting last came to nothing.
static IN_VAIN_AT: AtomicU64 = AtomicU64::new(0);
/// Whether a call has run out of memory. What it freed comes back in parts, so even a small part is then worth a wait.
static HAS_RUN_OUT: AtomicBool = AtomicBool::new(false);

/// An allocator that uses huge pages may take this much at once, for only a few objects.
const HUGE_PAGES: u64 = 8 << 20;
/// A process that holds this many bytes is large.
const LARGE: u64 = 32 << 20;
static WHEN_LARGE: OnceLock<fn()> = OnceLock::new();

/// Has every meter call `hook` whenever it finds that the process has grown large.
pub fn when_large(hook: fn()) {
    _ = WHEN_LARGE.set(hook);
}

#[derive(Clone, Copy, Debug)]
pub(super) struct MemoryWatch {
    bound: u64,
    first_resident: Option<u64>,
    /// The bytes that have been reserved since memory was last looked at.
    unseen: u64,
    /// In a test, the requests that are still to be granted. The process is then never looked at.
    pub grants: Option<u32>,
}

impl MemoryWatch {
    pub fn new(bound: u64) -> Self {
        Self { bound, first_resident: None, unseen: 0, grants: None }
    }

    pub fn granting(self, grants: u32) -> Self {
        Self { grants: Some(grants), unseen: u64::MAX, ..self }
    }

    #[inline]
    pub fn reserve(&mut self, bytes: u64) -> Result<()> {
        // Many small ones add up, as when a collector grows its new space and spends no fuel.
        self.unseen = self.unseen.saturating_add(bytes);
        if self.unseen < self.bound / 256 { Ok(()) } else { self.headroom(bytes).map(drop) }
    }

    /// The bytes that would be left after taking so many.
    pub fn headroom(&mut self, wanted: u64) -> Result<u64> {
        let memory = self.bound;
        if let Some(grants) = self.grants {
            self.grants = Some(grants.checked_sub(1).ok_or(Error::OutOfMemory(memory))?);
            return Ok(0);
        }
        self.unseen = 0;
        let resident = resident();
        WHEN_LARGE.get().filter(|_| resident + wanted > LARGE).into_iter().for_each(|hook| hook());
        // The allocator may still hold what an earlier call freed. That is no reason to fail a
        // call that does not grow the process, as long as many such calls do not add up.
        let first = *self.first_resident.get_or_insert(resident);
        let bound = (first + memory / 64)
            .clamp(memory - (memory / 4).min(HUGE_PAGES), memory.saturating_add(memory / 8));
        if resident + wanted <= bound {
            return Ok(bound - resident - wanted);
        }
        let worth_a_wait = if HAS_RUN_OUT.load(Relaxed) { memory / 16 } else { memory / 2 };
        if first > worth_a_wait && wait_for_allocator(memory) {
            self.first_resident = None;
            return self.headroom(wanted);
        }
        HAS_RUN_OUT.store(true, Relaxed);
        Err(Error::OutOfMemory(memory))
    }
}

/// In bytes, or zero if that is not known.
fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// Waits for the allocator to give back what an earlier call freed, and says whether that was a good part of `bound`. It may do
/// so only some time later, and only when it next frees a large block.
fn wait_for_allocator(bound: u64) -> bool {
    let before = resident();
    if before.abs_diff(IN_VAIN_AT.load(Relaxed)) < bound / 4 {
        return false;
    }
    let has_fallen = (0..WAITS).any(|_| {
        std::thread::sleep(WAIT);
        let mut block = Vec::<u8>::new();
        _ = block.try_reserve_exact(LARGE_BLOCK);
        drop(std::hint::black_box(block));
        resident() + bound / 32 < before
    });
    IN_VAIN_AT.store(if has_fallen { 0 } else { before }, Relaxed);
    has_fallen
}
