//! The commands on exports of Lean.

mod kernels;
mod problems;
mod run;
mod study;

pub use kernels::{fuzz, replay, slips};
pub use run::run;
pub use study::{compare, study};

use crate::console::progress;
use crate::input::Input;
use nbe_lean::{Export, ReadErrorKind};

/// Why a file gave no export.
struct Unread {
    kind: ReadErrorKind,
    line: Option<u64>,
    message: String,
}

fn read(input: &Input, memory: u64) -> Result<Export, Unread> {
    let length = input.path.metadata().ok().map(|facts| facts.len()).filter(|&length| length > 0);
    let bar = progress(length).with_message("reading");
    let stream = input.unpacked(|stored| Box::new(bar.wrap_read(stored))).map_err(|error| {
        Unread { kind: ReadErrorKind::Unreadable, line: None, message: error.to_string() }
    })?;
    Export::read(stream, memory).map_err(|error| Unread {
        kind: error.kind(),
        line: Some(error.line()),
        message: error.to_string(),
    })
}

/// The number of threads that was asked for, or else one for each core.
fn threads(jobs: Option<u16>) -> usize {
    jobs.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
}
