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
//! In the source, `campaign` runs and reports for both calculi. `paper` and [`lean`] each say what is tried under one number,
//! and [`cliffs`] tests costs in both.

#![forbid(unsafe_code)]

mod campaign;
pub mod cliffs;
pub mod lean;
mod paper;

pub use campaign::{
    Campaign, MergeError, PATIENCE, Panel, Record, Replay, Report, Shard, ShardError, Tally,
};
pub use paper::cases::exam::{Exam, exams};
pub use paper::cases::{Case, TypedCase, UntypedCase};
pub use paper::trials::{Exchange, Finding, Laws};
