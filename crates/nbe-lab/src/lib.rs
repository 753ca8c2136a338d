//! What the `nbe` command does, as a library: running files, timing backends, testing the paper's
//! claims, and writing reports.
//!
//! ```
//! use nbe_lab::{Comparison, Family};
//!
//! let backends = nbe_backends::select("closure,compiled")?; // or add your own `Backend`
//! let workloads = [Family::named("church").expect("built in").workload(1000)];
//! let comparison = Comparison::run(&backends, &workloads, nbe_core::Budget::default(), |_| {});
//! println!("{comparison}");
//! assert!(comparison.faults().is_empty());
//! # Ok::<(), nbe_backends::UnknownBackend>(())
//! ```

#![forbid(unsafe_code)]

mod claims;
mod compare;
mod export;
mod files;
mod fit;
mod measure;
mod peers;
mod plot;
mod probe;
mod program;
mod record;
mod report;
mod run;
mod status;
mod table;
mod workloads;

pub use claims::{Claim, Claims, Verdict};
pub use compare::Comparison;
pub use files::LabError;
pub use status::Status;
pub use workloads::{Answer, Failure, Family, Workload};

/// What only the `nbe` binary needs. It is no part of the stable interface: the commands are.
#[doc(hidden)]
pub mod commands {
    pub use crate::export::{Target, export};
    pub use crate::files::{read_json, read_source};
    pub use crate::measure::measure;
    pub use crate::peers::{Judgement, checkers, peers};
    pub use crate::probe::probe;
    pub use crate::report::report;
    pub use crate::run::{Event, Runner};
}
