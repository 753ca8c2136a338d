//! The evaluator that every strategy for conversion shares.
//!
//! `value` is the domain, `heap` holds it, and `machine` owns it with the context and the `names` of values; `collect`
//! frees what is dead. `eval` has the rules for terms,
//! `unfold` those for definitions and `types` those for the types of neutrals. `force` drives all three.
//! `read_back` gives normal forms, and `quote` gives syntax back with no computing. `tally` counts what is unfolded.

mod collect;
mod eval;
mod force;
mod heap;
mod machine;
mod names;
mod quote;
mod read_back;
mod slice;
mod tally;
mod types;
mod unfold;
mod value;

pub(super) use force::{Agenda, Attempt};
pub(super) use machine::Machine;
pub(super) use names::Key;
pub(super) use quote::{Part, Quoter};
pub(super) use value::{Closure, Elimination, Environment, NAMELESS, Ref, Shape, Work};

#[cfg(test)]
mod tests;
