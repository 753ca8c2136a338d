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

// Each folder imports only from those before it: workloads, harness, claims, experiments.
mod claims;
mod experiments;
mod harness;
mod workloads;

pub use claims::{Claim, Claims, Verdict};
pub use experiments::compare::{Comparison, Status};
pub use harness::files::LabError;
pub use workloads::{Answer, Failure, Family, Workload};

/// What the `nbe` command is made of.
pub mod commands {
    pub use crate::experiments::compare::{Fuel, Selection};
    pub use crate::experiments::families::{Coverage, measure};
    pub use crate::experiments::judge::Judgement;
    pub use crate::experiments::libraries::Libraries;
    pub use crate::experiments::study::{Ablation, Study, run_job};
    pub use crate::experiments::{
        checkers::checkers, ladder::ladder, peers::peers, report, variants::variants,
    };
    pub use crate::harness::files::{read_json, write};
    pub use crate::harness::probe::run_probe;
    pub use crate::harness::record::{Measured, Recorder};
    pub use crate::harness::table::{Table, duration, grouped};
    pub use crate::workloads::slips::with_slips;
}
