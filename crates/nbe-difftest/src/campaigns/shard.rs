//! The parts into which a campaign is cut.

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
