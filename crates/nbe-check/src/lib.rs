//! The paper's bidirectional type checker, written against [`nbe_core::Normaliser`] alone.
//!
//! A [`Checker`] works on core terms, and is the safe way in for terms that may be ill typed. A
//! [`Session`] runs the commands of a `.tt` file and words the errors in the file's own names.

#![forbid(unsafe_code)]

mod by_syntax;
mod checker;
mod derivation;
mod error;
mod explain;
mod judge;
mod recording;
mod rules;
mod session;

pub use checker::Checker;
pub use derivation::Derivation;
pub use error::{CheckError, Fault, TypeError};
pub use session::{Outcome, Session};
