//! Running campaigns: many cases against the laws, and what is made of the failures.

mod campaign;
mod finding;
mod report;
mod shard;
mod summary;
mod trial;
mod watch;

pub use campaign::Campaign;
pub use finding::{Finding, write_whole};
pub use report::{MergeError, Report, Tally};
pub use shard::{Shard, ShardError};
