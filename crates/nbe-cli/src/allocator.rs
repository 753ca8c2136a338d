//! The allocator of the `nbe` command, and what it needs for a bound on memory to mean much.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// Most backends allocate at every step, so the allocator is much of what they cost.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// It gives freed pages back after a second, and only when it next frees a block too large for its own lists.
const WAITS: u32 = 14;
const WAIT: Duration = Duration::from_millis(100);
const LARGE_BLOCK: usize = 64 << 20;
/// A process that holds this many bytes gains by huge pages.
const LARGE_PROCESS: u64 = 32 << 20;

/// Whether we have switched huge pages off.
static ARE_PUT_OFF: AtomicBool = AtomicBool::new(false);
/// Whether a call has run out of memory. What it freed comes back in parts, so even a small part is then worth a wait.
static HAS_RUN_OUT: AtomicBool = AtomicBool::new(false);
/// What the process held when waiting last came to nothing.
static IN_VAIN_AT: AtomicU64 = AtomicU64::new(0);

pub struct Mimalloc;

impl nbe_core::Allocator for Mimalloc {
    fn expect(&self, bytes: u64) {
        if bytes > LARGE_PROCESS && ARE_PUT_OFF.swap(false, Relaxed) {
            #[cfg(target_os = "linux")]
            let _ = rustix::thread::disable_transparent_huge_pages(false);
        }
    }

    fn give_back(&self, held: u64, bound: u64) -> bool {
        let worth_a_wait = if HAS_RUN_OUT.load(Relaxed) { bound / 16 } else { bound / 2 };
        let has_fallen = held > worth_a_wait && wait_for_pages(bound);
        HAS_RUN_OUT.fetch_or(!has_fallen, Relaxed);
        has_fallen
    }

    fn settle(&self, bound: u64) {
        IN_VAIN_AT.store(0, Relaxed);
        while wait_for_pages(bound) {}
        IN_VAIN_AT.store(0, Relaxed);
    }
}

/// Says whether a good part of `bound` has come back.
fn wait_for_pages(bound: u64) -> bool {
    let Some(before) = nbe_host::memory::resident() else { return false };
    if before.abs_diff(IN_VAIN_AT.load(Relaxed)) < bound / 4 {
        return false;
    }
    let has_fallen = (0..WAITS).any(|_| {
        std::thread::sleep(WAIT);
        let mut block = Vec::<u8>::new();
        _ = block.try_reserve_exact(LARGE_BLOCK);
        drop(std::hint::black_box(block));
        nbe_host::memory::resident().is_some_and(|now| now + bound / 32 < before)
    });
    IN_VAIN_AT.store(if has_fallen { 0 } else { before }, Relaxed);
    has_fallen
}

/// The allocator asks for huge pages, which make a large heap much faster. But a small run would hold twice the memory,
/// and spend a sixth of its time clearing it. A child process would inherit the setting.
pub fn put_off_huge_pages() {
    #[cfg(target_os = "linux")]
    if rustix::thread::transparent_huge_pages_are_disabled() == Ok(false) {
        ARE_PUT_OFF.store(rustix::thread::disable_transparent_huge_pages(true).is_ok(), Relaxed);
    }
}
