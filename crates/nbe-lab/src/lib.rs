//! What the `nbe` command does, as a library: timing backends and peers, testing the paper's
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

// Each folder imports only from those before it: common, translate, workloads, export, measuring, peers, claims, reports.
mod claims;
mod common;
mod export;
mod measuring;
mod peers;
mod reports;
mod translate;
mod workloads;

pub use claims::{Claim, Claims, Verdict};
pub use common::files::LabError;
pub use common::status::Status;
pub use measuring::compare::Comparison;
pub use workloads::{Answer, Failure, Family, Workload};

/// What only the `nbe` binary needs. It is no part of the stable interface: the commands are.
#[doc(hidden)]
pub mod commands {
    pub use crate::common::files::{parsing_meter, read_json, read_source};
    pub use crate::export::{Target, export};
    pub use crate::measuring::measure::{Coverage, measure};
    pub use crate::measuring::probe::Probe;
    pub use crate::measuring::slips::{check_slips, with_slips};
    pub use crate::measuring::variants::variants;
    pub use crate::peers::{Judgement, Libraries, checkers, ladder, peers};
    pub use crate::reports::report;
    pub use crate::translate::Origin;
}
