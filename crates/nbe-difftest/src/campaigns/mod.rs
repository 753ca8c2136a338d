//! Running campaigns: many cases against the laws, and what is made of the failures.

mod campaign;
mod examiner;
mod finding;
mod holding;
mod replay;
pub(crate) mod report;
mod schedule;
pub(crate) mod shard;
mod shrinking;
pub(crate) mod stop;
mod summary;
mod trial;
pub(crate) mod watch;
mod write;

pub use campaign::Campaign;
pub use finding::{Exchange, Finding};
pub use replay::Replay;
pub use report::{Report, Tally};
pub use shard::{MergeError, Shard, ShardError};
pub use write::write_whole;
