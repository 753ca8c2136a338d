//! What the strategies for conversion share: the `rules` for all but glued heads, a `cache` of
//! verdicts, and a test for terms that are `alike` as text.

mod alike;
mod cache;
mod rules;

pub(super) use alike::alike;
pub(super) use cache::{Cache, Key, Recall};
pub(super) use rules::{Goal, Goals, Pair, Run, Side, Step};
