//! The parts into which a campaign is cut.

use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::ops::Range;
use std::str::FromStr;

/// Cases are dealt to shards and threads in blocks that hold each source in its proportion.
pub(crate) const BLOCK: u64 = 10;

/// One of several disjoint parts of a campaign. It parses from `I/N`, where `I` may count from 0 or
/// from 1: `N/N` is `0/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) index: u64,
    pub(crate) count: u64,
}

impl Shard {
    /// Whether the thing with this number is in it.
    pub fn has(self, number: u64) -> bool {
        number % self.count == self.index
    }

    /// The numbers of its cases, block by block, in a campaign of so many.
    pub(crate) fn blocks(self, cases: u64) -> impl Iterator<Item = Range<u64>> {
        let firsts = (0..).map(move |block: u64| {
            block.saturating_mul(self.count).saturating_add(self.index).saturating_mul(BLOCK)
        });
        firsts
            .take_while(move |&first| first < cases)
            .map(move |first| first..cases.min(first.saturating_add(BLOCK)))
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 0, count: 1 }
    }
}

/// A text is not a [`Shard`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected I/N with I at most N and N at least 1, such as 2/8")]
#[non_exhaustive]
pub struct ShardError;

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let index = if self.index == 0 { self.count } else { self.index };
        write!(f, "{index}/{}", self.count)
    }
}

impl FromStr for Shard {
    type Err = ShardError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('/').map(|(index, count)| (index.parse::<u64>(), count.parse())) {
            Some((Ok(index), Ok(count @ 1..))) if index <= count => {
                Ok(Self { index: index % count, count })
            }
            _ => Err(ShardError),
        }
    }
}

/// The shards that a report holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shards {
    pub shard_count: u64,
    pub shards: BTreeSet<u64>,
}

impl From<Shard> for Shards {
    fn from(shard: Shard) -> Self {
        Self { shard_count: shard.count, shards: [shard.index].into() }
    }
}

impl Shards {
    /// The others, as `I/N`.
    pub fn missing(&self) -> impl Iterator<Item = String> {
        let missing = (1..=self.shard_count)
            .filter(|index| !self.shards.contains(&(index % self.shard_count)));
        missing.map(|index| format!("{index}/{}", self.shard_count))
    }

    /// All of them together are the one shard of a campaign that was never cut.
    pub fn merge(&mut self, other: &Self) -> Result<(), MergeError> {
        if self.shard_count != other.shard_count {
            return Err(MergeError::OtherCampaign);
        }
        if !self.shards.is_disjoint(&other.shards) {
            return Err(MergeError::Overlap);
        }
        self.shards.extend(&other.shards);
        if self.shards.len() as u64 == self.shard_count {
            *self = Shard::default().into();
        }
        Ok(())
    }
}

/// Why two reports do not merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError {
    /// The seed, the number of cases or of shards, or the backends differ.
    #[error("it is from another campaign: the seed, cases, shards or backends differ")]
    OtherCampaign,
    /// Both hold one shard.
    #[error("it holds a shard that was merged already")]
    Overlap,
}
