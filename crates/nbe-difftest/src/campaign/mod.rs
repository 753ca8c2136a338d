//! Campaigns, for either calculus: many numbered cases on many threads, in shards, with one report.

mod report;
mod runner;
mod shard;
mod stop;
mod watch;

pub(crate) use report::{FORMAT, add_up, sum};
pub use report::{Record, Replay, Report, Tally};
pub(crate) use runner::Plan;
pub use runner::{Campaign, PATIENCE, Panel};
pub(crate) use shard::BLOCK;
pub use shard::{MergeError, Shard, ShardError};
pub(crate) use stop::Stop;
pub(crate) use watch::{Watch, supervise};
