//! The engine's own switches, which go with any strategy.

use crate::Order;
use crate::switch::{ORDERS, SwitchError, YES_OR_NO, bound, number, one_of};

/// What decides the next goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Search {
    DepthFirst,
    Laps,
    Hedged,
    Turns,
}

/// When the cache is emptied, apart from when its keys lose their meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Life {
    Question,
    Command,
    File,
}

/// How the engine orders its goals and keeps its cache. The default is depth first from the left, and caches every verdict.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub(crate) search: Search,
    /// The fuel that the strategy has before the laps begin.
    pub(crate) first_try: u64,
    /// The order of the parts of two constructors, and of the arguments of a variable.
    pub(crate) parts: Order,
    /// Whether eta comes before unfolding, so that a name can meet itself under a lambda.
    pub(crate) has_eta_first: bool,
    /// Whether a call that has been unfolded stays so.
    pub(crate) updates: bool,
    pub(crate) caches_successes: bool,
    pub(crate) caches_failures: bool,
    /// The fuel that a question spends before it uses the cache.
    pub(crate) caches_after: u64,
    pub(crate) cache_life: Life,
    /// The most verdicts. A full cache is emptied.
    pub(crate) cache_size: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            search: Search::DepthFirst,
            first_try: 1 << 12,
            parts: Order::FromLeft,
            has_eta_first: true,
            updates: false,
            caches_successes: true,
            caches_failures: true,
            caches_after: 0,
            cache_life: Life::File,
            cache_size: None,
        }
    }
}

impl Settings {
    /// The names that [`Settings::set`] takes.
    pub const NAMES: &[&str] = &[
        "search",
        "first-try",
        "parts",
        "eta",
        "update",
        "successes",
        "failures",
        "cache-after",
        "cache-life",
        "cache-size",
    ];

    /// Sets one switch, as the command line does with `name=value`.
    #[rustfmt::skip]
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), SwitchError> {
        match name {
            "search" => self.search = one_of(value, &[("depth", Search::DepthFirst), ("laps", Search::Laps), ("hedged", Search::Hedged), ("turns", Search::Turns)])?,
            "first-try" => self.first_try = number(value)?,
            "parts" => self.parts = one_of(value, &ORDERS)?,
            "eta" => self.has_eta_first = one_of(value, &[("first", true), ("last", false)])?,
            "update" => self.updates = one_of(value, &YES_OR_NO)?,
            "successes" => self.caches_successes = one_of(value, &YES_OR_NO)?,
            "failures" => self.caches_failures = one_of(value, &YES_OR_NO)?,
            "cache-after" => self.caches_after = number(value)?,
            "cache-life" => self.cache_life = one_of(value, &[("question", Life::Question), ("command", Life::Command), ("file", Life::File)])?,
            "cache-size" => self.cache_size = bound(value)?,
            _ => return Err(SwitchError::Unknown(name.into())),
        }
        Ok(())
    }
}
