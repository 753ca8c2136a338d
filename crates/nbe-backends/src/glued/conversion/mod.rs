//! What the strategies for conversion share: the `rules` for all but glued heads, and a test for terms that are
//! `alike` as text.

mod alike;
mod rules;

pub(super) use alike::alike;
pub(super) use rules::{Goal, Goals, Pair, Run, Side, Step};
