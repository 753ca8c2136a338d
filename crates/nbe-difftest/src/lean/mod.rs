//! Testing checkers of Lean's exports: our own backends, and any kernel that is a program.
//!
//! ```
//! use nbe_difftest::lean::{Campaign, Kernel, Kind};
//!
//! let mut campaign = Campaign::new(vec![Kernel::program("trusting", "exit 0")]);
//! campaign.cases = 10;
//! let report = campaign.run(|_| {});
//! assert!(report.findings().iter().any(|finding| finding.kind == Kind::AcceptsInvalid));
//! ```

mod campaign;
mod finding;
mod generate;
mod kernel;
mod promises;
mod report;
mod slips;
mod theory;

pub use campaign::Campaign;
pub use finding::Finding;
pub use generate::{Case, Expected};
pub use kernel::{Answer, Kernel, Kind};
pub use report::Report;
pub use slips::{slips, slips_among};
pub use theory::Theory;
