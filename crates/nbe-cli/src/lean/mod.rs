//! The commands on exports of Lean.

mod extract;
mod fuzz;
mod problems;
mod run;
mod spending;
mod study;
mod watch;

pub use extract::extract;
pub use fuzz::{FuzzRequest, fuzz, replay, slips};
pub use run::{RunRequest, run};
pub use study::{CompareRequest, compare, study};

use crate::console::{Console, progress};
use crate::exit::Exit;
use crate::input::Input;
use nbe_lean::{Export, ReadErrorKind};

/// Why a file gave no export.
struct Unread {
    kind: ReadErrorKind,
    line: Option<u64>,
    message: String,
}

impl Unread {
    /// Says so, for a command that has no record of problems.
    fn tell(self, file: &str, console: &mut Console) -> Exit {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        console.note(format_args!("error: {file}{line}: {}", self.message));
        if self.kind == ReadErrorKind::TooLarge { Exit::Exhausted } else { Exit::Unreadable }
    }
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
