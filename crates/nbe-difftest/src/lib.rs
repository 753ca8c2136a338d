//! The differential tester: it makes terms, checks laws on each backend, and shrinks what fails.
//!
//! A [`Campaign`] runs the whole tester on any [`Backend`](nbe_core::Backend), one of ours or yours:
//!
//! ```
//! use nbe_difftest::Campaign;
//!
//! let mine = nbe_backends::find("closure")?; // or `Backend::new("mine", "…", Mine::default)`
//! let report = Campaign::new(vec![mine]).seed(1).cases(300).run();
//! println!("{report}");
//! assert!(report.findings().is_empty());
//! # Ok::<(), nbe_backends::UnknownBackend>(())
//! ```
//!
//! [`TypedCase`] and [`UntypedCase`] are the generators on their own, for `quickcheck`.
//!
//! The source has a folder for each job, and each uses only those before it: `cases`, `laws`, `clients`, `campaigns`, and
//! [`lean`], which tests checkers of Lean.

#![forbid(unsafe_code)]

mod campaigns;
mod cases;
mod clients;
mod laws;
pub mod lean;
#[doc(hidden)]
pub mod process;

pub use campaigns::write_whole;
pub use campaigns::{
    Campaign, Exchange, Finding, MergeError, Replay, Report, Shard, ShardError, Tally,
};
#[doc(hidden)]
pub use cases::exam::{Exam, exams};
pub use cases::{Case, TypedCase, UntypedCase};
