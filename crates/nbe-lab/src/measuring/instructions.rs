//! Counting the instructions of the measured call with callgrind.
//!
//! Callgrind zeroes its count on entering one marker and writes it out on entering another. Unlike
//! collecting inside a function, that does not depend on following the stack, which backends switch.

use super::probe::Probe;
use crate::LabError;
use std::path::Path;
use std::process::Command;

/// The version of valgrind, or why it cannot be used.
pub(crate) fn version() -> Result<String, String> {
    let output = Command::new("valgrind").arg("--version").output().ok();
    let output = output.filter(|output| output.status.success());
    let output = output.ok_or("skipped: there is no valgrind, so no instructions are counted")?;
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// The instructions of the first run in a new process.
pub(crate) fn count(probe: &Probe) -> Result<u64, LabError> {
    let scratch = tempfile::tempdir().map_err(failed)?;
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
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--callgrind-out-file=count"])
        .args(arguments)
        .current_dir(folder)
        .output()
        .map_err(failed)?;
    let dump = std::fs::read_to_string(folder.join(dump)).unwrap_or_default();
    let total = dump.lines().find_map(|line| line.strip_prefix("totals:")?.trim().parse().ok());
    total.ok_or_else(|| {
        let why =
            format!("no count, as for a binary with no symbols; it ended with {}", output.status);
        failed(std::io::Error::other(why))
    })
}
