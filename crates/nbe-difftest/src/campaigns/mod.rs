//! Running campaigns: many cases against the laws, and what is made of the failures.

mod campaign;
mod finding;
mod report;
mod shard;
mod summary;
mod trial;
mod watch;
mod write;

pub use campaign::Campaign;
pub use finding::Finding;
pub use report::{MergeError, Report, Tally};
pub use shard::{Shard, ShardError};
pub use write::write_whole;
