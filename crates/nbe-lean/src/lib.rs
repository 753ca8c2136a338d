//! Evaluators for Lean's exports, under the rules of [`nbe_kernel`], and a [`Checker`] that runs one on several threads.
//!
//! `glued` is NbE. `conversion` has Lean's rules of conversion for the engine, and `subst_height` puts the kernel's
//! substitution under them too. A [`Method`] is any of these by its name.

#![forbid(unsafe_code)]

mod checker;
mod conversion;
mod glued;
mod method;
mod report;
mod subst_height;

pub use checker::{Checker, Progress};
pub use method::Method;
pub use nbe_kernel::export::Named;
pub use nbe_kernel::{Assumption, Axioms, Export, Premise, Refusal, Rule, Verdict};
pub use nbe_reader::{ReadErrorKind, looks_like_an_export, read, read_on};
pub use report::{Outcome, Profile, Report};
