//! Evaluators for Lean's exports, under the rules of [`nbe_kernel`], and a [`Checker`] that runs one on several threads.
//!
//! `glued` is NbE. `conversion` has Lean's rules of conversion for the engine, and `subst_height` puts the kernel's
//! substitution under them too. `machine` and `compiled` take [`closed`] computations from `glued`. A [`Method`] is any of
//! these by its name, or [one of your own](register_computer).

#![forbid(unsafe_code)]

mod checker;
pub mod closed;
mod compiled;
mod conversion;
mod glued;
mod machine;
mod method;
mod outsiders;
mod profile;
mod report;
mod subst_height;

pub use checker::{Checker, Prepared, Progress};
pub use method::Method;
pub use nbe_kernel::export::Named;
pub use nbe_kernel::{Assumption, Axioms, Export, Premise, Refusal, Rule, Verdict};
pub use nbe_reader::{ReadErrorKind, looks_like_an_export, read, read_on};
pub use outsiders::{BadName, MakeEvaluator, register_computer, register_evaluator};
pub use profile::{Question, Spending, Stack};
pub use report::{Outcome, Profile, Report};
