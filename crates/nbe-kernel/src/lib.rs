//! The kernel: the typing rules of Lean 4, and an evaluator by substitution. It has no strategy, no switch and no thread.
//!
//! | Read | For |
//! |---|---|
//! | [`export`] | names, levels, terms and constants, as a file states them |
//! | [`universes`] | what levels mean |
//! | `rules` | the types of terms, declarations, and inductive types |
//! | `builtins`, [`arithmetic`] | what the kernel knows by name, and how it makes sure of that |
//! | [`Evaluator`] | all that the rules ask of whatever computes |
//! | [`subst`] | reduction and conversion, in the order of Lean's kernel |
//! | [`check`], [`Axioms`] | from the rules to a [`Verdict`] |

#![forbid(unsafe_code)]

pub mod arithmetic;
mod axioms;
mod builtins;
mod evaluator;
pub mod export;
mod rules;
pub mod subst;
pub mod universes;
mod verdict;

pub use axioms::{Assumption, Axioms};
pub use evaluator::{Common, Evaluator, Rule, Shape, decline};
pub use export::Export;
pub use rules::{Premise, Refusal};
pub use verdict::{Doubt, Session, Verdict, check, conclude};

/// Gives each of its members a number, in the order in which they came.
pub type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
