//! The evaluator that every strategy for conversion shares.
//!
//! `value` is the domain and `environment` holds variables. `eval` has one rule for each piece of
//! work, and `force` drives those rules a step at a time. `read_back` gives normal forms, and
//! `quote` gives syntax back with no computing.

mod environment;
mod eval;
mod force;
mod quote;
mod read_back;
mod value;

pub(super) use environment::Environment;
pub(super) use force::{Agenda, Attempt, Run};
pub(super) use quote::Quoter;
pub(super) use value::{
    Closure, Definition, Dependent, Elimination, Glued, Name, Shape, Spine, Thunk, Value, Work,
};
