//! `glued`: values that keep the names of definitions, so that conversion can avoid computing.
//!
//! One `evaluator` and one set of rules for `conversion` serve every strategy, under the engine of `nbe-convert`. A `recipe`
//! says which strategy, and `random` makes ones for the tester. `state` is the normaliser, and `types` lets the checker hold
//! its types as values. `race` sets a strategy against `compiled`, which gets its questions through `handover`.

mod conversion;
mod evaluator;
mod handover;
mod race;
mod random;
mod recipe;
mod state;
mod types;

pub(crate) use recipe::{Recipe, Strain};
