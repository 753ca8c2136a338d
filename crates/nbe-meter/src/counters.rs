//! What a backend can report about its work: costs, and which rules fired.

use std::collections::BTreeMap;

/// A cost that backends count.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    strum::VariantArray,
    strum::IntoStaticStr,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Counter {
    /// Arguments bound to a lambda or another binder of the input.
    Betas,
    /// Suspensions, closures, environments and neutrals made.
    Allocations,
    /// Bodies evaluated to read a binder back.
    BinderBodies,
    /// Names taken from a supply, or chosen by a search.
    NamesDrawn,
    /// Nodes visited in search of free variables.
    Scans,
    /// Indices adjusted because a term moved under binders.
    Shifts,
    /// Nodes of the output copied from earlier output.
    NodesCopied,
    /// Uses of a definition that were replaced by its value.
    Unfoldings,
    /// Shortcuts in conversion that were tried and proved nothing.
    FailedGuesses,
    /// Questions of conversion that had been asked before.
    CacheHits,
    /// Steps spent by the loser, where two evaluators raced.
    RivalFuel,
}

impl Counter {
    /// Every one, in the order of tables.
    pub const ALL: &[Self] = strum::VariantArray::VARIANTS;

    /// Its name in messages, tables and JSON.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// The counts that a [`Meter`](crate::Meter) gathered.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    costs: [u64; Counter::ALL.len()],
    rules: u64,
}

impl Counters {
    /// The value of a counter.
    pub fn get(&self, counter: Counter) -> u64 {
        self.costs[counter as usize]
    }

    /// Every counter by its name.
    pub fn by_name(&self) -> BTreeMap<String, u64> {
        Counter::ALL.iter().map(|&counter| (counter.name().into(), self.get(counter))).collect()
    }

    /// Whether a rule fired at least once.
    pub fn fired(&self, rule: impl Into<u32>) -> bool {
        self.rules >> rule.into() & 1 == 1
    }

    pub(crate) fn add(&mut self, counter: Counter, amount: u64) {
        self.costs[counter as usize] += amount;
    }

    pub(crate) fn fire(&mut self, rule: u32) {
        self.rules |= 1 << rule;
    }
}
