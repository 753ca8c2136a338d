//! The commands on exports of Lean.

mod fuzz;
mod problems;
mod run;
mod study;
mod watch;

pub use fuzz::{FuzzRequest, fuzz, replay, slips};
pub use run::{RunRequest, run};
pub use study::{CompareRequest, compare, study};

use crate::console::progress;
use crate::input::Input;
use nbe_lean::{Export, ReadErrorKind};

/// Why a file gave no export.
struct Unread {
    kind: ReadErrorKind,
    line: Option<u64>,
    message: String,
}

fn read(input: &Input, threads: usize, memory: u64) -> Result<Export, Unread> {
    let length = input.path.metadata().ok().map(|facts| facts.len()).filter(|&length| length > 0);
    let bar = progress(length).with_message("reading");
    let stream = input.unpacked(|stored| Box::new(bar.wrap_read(stored))).map_err(|error| {
        Unread { kind: ReadErrorKind::Unreadable, line: None, message: error.to_string() }
    })?;
    nbe_lean::read_on(threads, stream, memory).map_err(|error| Unread {
        kind: error.kind(),
        line: Some(error.line()),
        message: error.to_string(),
    })
}
