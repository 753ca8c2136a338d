//! The strategies for conversion. They differ only in what they do where a side is glued, and in the
//! order in which they take goals.

pub(super) mod backtracking;
pub(super) mod eager;
pub(super) mod height;
mod hunt;
mod in_order;
pub(super) mod interleaved;
pub(super) mod speculative;
pub(super) mod weighted;

use super::conversion::{Cache, Goal};
use super::evaluator::Run;
use nbe_core::Result;

/// Decides a goal. The cache is the normaliser's own, and lasts from question to question.
pub(super) type Strategy = fn(&mut Run, &mut Cache, Goal) -> Result<bool>;
