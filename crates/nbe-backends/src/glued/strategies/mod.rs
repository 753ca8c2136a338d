//! The strategies for conversion. They differ only in what they do where a side is glued, and in the
//! order in which they take goals.

pub(super) mod backtracking;
pub(super) mod eager;
pub(super) mod height;
mod hunt;
mod in_order;
pub(super) mod interleaved;
pub(super) mod rounds;
pub(super) mod speculative;

use super::conversion::{Goal, Run};
use nbe_core::Result;

/// Decides a goal.
pub(super) type Strategy = fn(&mut Run, Goal) -> Result<bool>;
