//! The commands on the paper's calculus.

mod compare;
mod fuzz;
mod run;
mod runner;

pub use compare::{CompareRequest, backends, compare};
pub use fuzz::{FuzzRequest, fuzz, replay};
pub use run::{RunRequest, run};
