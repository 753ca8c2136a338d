//! What both calculi run under: a [`Budget`] of steps and memory, the [`Meter`] that enforces it, and its [`Counter`]s.

#![forbid(unsafe_code)]

mod budget;
mod counters;
mod error;
mod memory;
mod meter;
mod notes;
mod stack;

pub use budget::Budget;
pub use counters::{Counter, Counters};
pub use error::{ClientFault, Error, Expected, Limit, Result};
pub use memory::{Allocator, consult, settle};
pub use meter::Meter;
pub use notes::{Attachment, ReplyTime, Step};
pub use stack::{deeper, deeper_at};
