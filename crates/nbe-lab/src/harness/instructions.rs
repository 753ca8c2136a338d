//! Counting instructions with callgrind.
//!
//! For one measured call, callgrind zeroes its count on entering one marker and writes it out on entering another.
//! Unlike collecting inside a function, that does not depend on following the stack, which backends switch.

use super::probe::Probe;
use super::process::{first_line, output};
use std::path::Path;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(3600);

/// The version of valgrind, or why it cannot be used.
pub(crate) fn version() -> Result<String, String> {
    first_line("valgrind --version")
        .ok_or("there is no valgrind, so no instructions are counted".into())
}

/// The instructions of a probe's first run. The count is written to `folder`.
pub(super) fn of_probe(probe: &Probe, folder: &Path) -> Result<u64, String> {
    let markers = ["--zero-before=*measured_call_begins*", "--dump-before=*measured_call_ends*"];
    callgrind(&[&markers.map(String::from)[..], &probe.command()].concat(), folder, "count.1")
}

/// The instructions of a whole process, which runs in `folder`.
pub(super) fn of_process(command: &[String], folder: &Path) -> Result<u64, String> {
    callgrind(command, folder, "count")
}

fn callgrind(arguments: &[String], folder: &Path, dump: &str) -> Result<u64, String> {
    _ = std::fs::remove_file(folder.join(dump));
    let valgrind = ["valgrind", "--tool=callgrind", "--callgrind-out-file=count"].map(String::from);
    output(&[&valgrind[..], arguments].concat(), folder, PATIENCE)
        .map_err(|why| why.to_string())?;
    let dump = std::fs::read_to_string(folder.join(dump)).unwrap_or_default();
    let total = dump.lines().find_map(|line| line.strip_prefix("totals:")?.trim().parse().ok());
    total.ok_or("callgrind gave no count, as for a binary with no symbols".into())
}
