//! Lean's conversion for the engine, over any [`Values`]. What to unfold, and when, is the strategy's choice.
//!
//! `rules` has the rules, `values` what they need of an evaluator, and `calculus` what the engine needs of them.

mod calculus;
mod goals;
mod rules;
mod values;

pub(crate) use calculus::{Engines, Key};
pub(crate) use goals::{Callee, Side, State, goal, goals, step, step_of_calls};
pub(crate) use rules::{Conversion, Turn};
pub(crate) use values::{Outline, Values};
