//! Counting the instructions of the measured call with callgrind.
//!
//! Callgrind zeroes its count on entering one marker and writes it out on entering another. Unlike
//! collecting inside a function, that does not depend on following the stack, which backends switch.

use super::probe::Probe;
use crate::LabError;
use crate::common::process::{Ended, program, scratch};
use std::path::Path;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(3600);

/// The version of valgrind, or why it cannot be used.
pub(crate) fn version() -> Result<String, String> {
    match program(&["valgrind".into(), "--version".into()], Path::new("."), PATIENCE) {
        Ended::Output(version) => Ok(version.trim().into()),
        _ => Err("skipped: there is no valgrind, so no instructions are counted".into()),
    }
}

/// The instructions of the first run in a new process.
pub(crate) fn count(probe: &Probe) -> Result<u64, LabError> {
    let scratch = scratch()?;
    let markers = ["--zero-before=*measured_call_begins*", "--dump-before=*measured_call_ends*"]
        .map(String::from);
    let nbe = std::env::current_exe().map_err(failed)?.to_string_lossy().into();
    callgrind(&[&markers[..], &[nbe], &probe.arguments()].concat(), scratch.path(), "count.1")
}

/// The instructions of a whole process, which runs in `folder`.
pub(crate) fn of_process(command: &[String], folder: &Path) -> Result<u64, LabError> {
    callgrind(command, folder, "count")
}

fn failed(error: std::io::Error) -> LabError {
    LabError::Io("valgrind".into(), error)
}

fn callgrind(arguments: &[String], folder: &Path, dump: &str) -> Result<u64, LabError> {
    _ = std::fs::remove_file(folder.join(dump));
    let valgrind = ["valgrind", "--tool=callgrind", "--callgrind-out-file=count"].map(String::from);
    let ended = program(&[&valgrind[..], arguments].concat(), folder, PATIENCE);
    let dump = std::fs::read_to_string(folder.join(dump)).unwrap_or_default();
    let total = dump.lines().find_map(|line| line.strip_prefix("totals:")?.trim().parse().ok());
    total.ok_or_else(|| {
        let why = match ended {
            Ended::Output(_) => "no count, as for a binary with no symbols".into(),
            ended => format!("no count: {}", ended.failure(PATIENCE)),
        };
        failed(std::io::Error::other(why))
    })
}
