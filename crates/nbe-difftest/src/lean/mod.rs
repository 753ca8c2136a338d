//! Testing checkers of Lean's exports: our own backends, and any kernel that is a program.
//!
//! ```
//! use nbe_difftest::Campaign;
//! use nbe_difftest::lean::{Kernel, Kernels, Kind};
//!
//! let kernels = Kernels { tested: vec![Kernel::program("trusting", "exit 0")?], judge: None };
//! let report = Campaign::new(kernels).cases(10).run();
//! assert!(report.findings().iter().any(|finding| finding.kind == Kind::AcceptsInvalid));
//! # Ok::<(), std::io::Error>(())
//! ```

mod excerpt;
mod finding;
mod generate;
mod kernel;
mod plan;
mod promises;
mod record;
mod slips;
mod theory;

pub use excerpt::{Excerpt, Symptom};
pub use finding::Finding;
pub use generate::{Case, Expected};
pub use kernel::{Answer, Kernel, Kind};
pub use plan::{Kernels, OnPrograms};
pub use record::Verdicts;
pub use slips::{slips, slips_among};
pub use theory::Theory;
