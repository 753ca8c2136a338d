//! Running campaigns: many cases against the laws, and what is made of the failures.

mod campaign;
mod examiner;
mod finding;
mod holding;
mod replay;
mod report;
mod schedule;
mod shard;
mod shrinking;
mod stop;
mod summary;
mod trial;
mod watch;
mod write;

pub use campaign::Campaign;
pub use finding::{Exchange, Finding};
pub use replay::Replay;
pub use report::{MergeError, Report, Tally};
pub use shard::{Shard, ShardError};
pub use write::write_whole;
