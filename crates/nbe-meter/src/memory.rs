//! Holding the resident memory of the whole process to a bound.

use crate::{Budget, Error, Result};
use std::sync::OnceLock;

/// An allocator that uses huge pages may take this much at once, for only a few objects.
const HUGE_PAGES: u64 = 8 << 20;

/// What a program can do about its allocator. A library cannot know which that is.
pub trait Allocator: Sync {
    /// The process is about to hold so many bytes.
    fn expect(&self, bytes: u64);
    /// A call that began with `held` bytes in the process has come to its `bound`. Says whether it may try again, because
    /// pages that earlier calls freed have now gone back to the system.
    fn give_back(&self, held: u64, bound: u64) -> bool;
    /// A call is to have its last try under this bound. Gives back all that can be, and forgets what earlier calls have done.
    fn settle(&self, _bound: u64) {}
}

static ALLOCATOR: OnceLock<&dyn Allocator> = OnceLock::new();

/// Has every meter of the process consult this.
pub fn consult(allocator: &'static dyn Allocator) {
    _ = ALLOCATOR.set(allocator);
}

/// Has the allocator [settle](Allocator::settle), so that the next call does not pay for earlier ones.
pub fn settle(bound: u64) {
    ALLOCATOR.get().into_iter().for_each(|allocator| allocator.settle(bound));
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryWatch {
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
        if memory >= Budget::ANY_MEMORY {
            return Ok(memory);
        }
        let resident =
            memory_stats::memory_stats().ok_or(Error::UnknownMemory)?.physical_mem as u64;
        if let Some(allocator) = ALLOCATOR.get() {
            allocator.expect(resident + wanted);
        }
        // The allocator may still hold what an earlier call freed. That is no reason to fail a
        // call that does not grow the process, as long as many such calls do not add up.
        let first = *self.first_resident.get_or_insert(resident);
        let bound = (first + memory / 64)
            .clamp(memory - (memory / 4).min(HUGE_PAGES), memory.saturating_add(memory / 8));
        if resident + wanted <= bound {
            return Ok(bound - resident - wanted);
        }
        if ALLOCATOR.get().is_some_and(|allocator| allocator.give_back(first, memory)) {
            self.first_resident = None;
            return self.headroom(wanted);
        }
        Err(Error::OutOfMemory(memory))
    }
}
