//! Which definitions a command unfolds. For a profile every unfolding is counted. Otherwise a sample is, which is enough to
//! say where a budget went.

use nbe_core::Level;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// A prime, so that the sample does not keep step with a loop.
const ONE_IN: u32 = 251;

#[derive(Default)]
pub(in crate::glued) struct Tally {
    pub is_exact: bool,
    /// The unfoldings to pass over before the next that is counted.
    countdown: u32,
    counts: FxHashMap<Level, u64>,
}

impl Tally {
    pub(super) fn begin(&mut self, is_exact: bool) {
        self.is_exact = is_exact;
        self.counts.clear();
        self.add(None);
    }

    #[inline(always)]
    pub(super) fn is_due(&mut self) -> bool {
        let is_due = self.countdown == 0;
        self.countdown = self.countdown.wrapping_sub(1);
        is_due
    }

    pub(super) fn add(&mut self, definition: Option<Level>) {
        self.countdown = if self.is_exact { 0 } else { ONE_IN - 1 };
        if let Some(definition) = definition {
            *self.counts.entry(definition).or_default() += 1;
        }
    }

    /// Gives the counts so far, the greatest first, and starts again.
    pub fn take(&mut self) -> Vec<(Level, u64)> {
        let mut counts = Vec::from_iter(std::mem::take(&mut self.counts));
        counts.sort_unstable_by_key(|&(level, count)| (Reverse(count), level));
        counts
    }
}
