//! The commands on exports of Lean.

mod kernels;
mod run;
mod study;

pub use kernels::{fuzz, replay, slips};
pub use run::run;
pub use study::{compare, study};

use crate::console::progress;
use nbe_lean::{Export, ReadErrorKind};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Why a file gave no export.
struct Unread {
    kind: ReadErrorKind,
    line: Option<u64>,
    message: String,
}

fn name_of(path: &Path) -> String {
    if path == "-" { "<stdin>".into() } else { path.display().to_string() }
}

fn open(path: &Path) -> io::Result<(Box<dyn Read>, Option<u64>)> {
    if path == "-" {
        return Ok((Box::new(io::stdin()), None));
    }
    let file = File::open(path)?;
    let length = file.metadata().ok().map(|facts| facts.len()).filter(|&length| length > 0);
    Ok((Box::new(file), length))
}

fn read(path: &Path, memory: u64) -> Result<Export, Unread> {
    let (input, length) = open(path).map_err(|error| Unread {
        kind: ReadErrorKind::Unreadable,
        line: None,
        message: error.to_string(),
    })?;
    let bar = progress(length).with_message("reading");
    Export::read(bar.wrap_read(input), memory).map_err(|error| Unread {
        kind: error.kind(),
        line: Some(error.line()),
        message: error.to_string(),
    })
}

/// The number of threads that was asked for, or else one for each core.
fn threads(jobs: Option<u16>) -> usize {
    jobs.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
}
