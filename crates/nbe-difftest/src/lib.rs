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

#![forbid(unsafe_code)]

mod arbitrary;
mod campaign;
mod case;
mod enumerate;
mod expectation;
mod finding;
mod generate;
mod laws;
mod report;
mod scope;
mod shrink;
mod summary;
mod trees;
mod trial;

pub use campaign::{Campaign, Shard, ShardError};
pub use case::{Case, TypedCase, UntypedCase};
pub use finding::Finding;
#[doc(hidden)]
pub use finding::write_whole;
pub use report::{MergeError, Report, Tally};
