//! Catching a handle that has outlived what it points to.
//!
//! An index into an arena is a pointer that the compiler does not check. So in a debug build an arena counts the
//! times that it has been emptied, cut or collected. It writes that count on each new entry and on the handle to it,
//! and compares the two at each use. In a release build the count has no size, and costs nothing.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// How often an arena had given up entries when one was made.
///
/// All generations compare as equal, so that a handle that holds one behaves alike in both builds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Generation {
    #[cfg(debug_assertions)]
    count: u32,
}

impl Generation {
    /// That of a new arena.
    pub const FIRST: Self = Self {
        #[cfg(debug_assertions)]
        count: 0,
    };

    /// Begins the next generation. An arena calls this whenever it gives up entries.
    #[inline(always)]
    pub fn advance(&mut self) {
        #[cfg(debug_assertions)]
        {
            self.count = self.count.wrapping_add(1);
        }
    }

    /// In a debug build, panics unless a handle of this generation belongs to an entry of that one.
    #[inline(always)]
    #[track_caller]
    #[cfg_attr(not(debug_assertions), expect(unused_variables))]
    pub fn must_be(self, entry: Self) {
        #[cfg(debug_assertions)]
        assert!(self.count == entry.count, "a stale handle: its place has been used again");
    }
}

impl PartialEq for Generation {
    #[inline(always)]
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Generation {}

impl PartialOrd for Generation {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Generation {
    #[inline(always)]
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for Generation {
    #[inline(always)]
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
