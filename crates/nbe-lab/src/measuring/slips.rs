//! One backend on the slips of a library, in a process of its own.

use super::probe::peak_bytes;
use crate::LabError;
use crate::common::files::{parsing_meter, read_source};
use crate::workloads::{measured_call_begins, measured_call_ends, program, slips};
use nbe_check::{Outcome, Session};
use nbe_core::{Budget, Meter};
use nbe_syntax::{Diagnostic, Reader, Script, Source};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The fuel of one slip.
pub(crate) const FUEL: u64 = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Verdict {
    Accepted,
    Refused,
    Undecided,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Verdicts {
    pub verdicts: Vec<Verdict>,
    pub fuel: u64,
    pub seconds: f64,
    pub peak_bytes: Option<u64>,
}

/// The text of a file's declarations with slips among them, or its first syntax error.
pub fn with_slips(
    source: &Source,
    count: u64,
    seed: u64,
) -> Result<String, (crate::Status, Diagnostic)> {
    let script = Script::parse(source, &mut parsing_meter(source, Budget::default()));
    if let Some(error) = script.commands().iter().find_map(|command| command.action.as_ref().err())
    {
        return Err((error.into(), error.diagnostic()));
    }
    slips::with_slips(&script, count, seed).map_err(|error| {
        (
            crate::Status::Exhausted,
            Diagnostic::new(Default::default(), error.to_string(), Vec::new()),
        )
    })
}

/// Checks the slips in a file from [`with_slips`], and gives the verdicts as JSON. The library itself is taken on
/// trust, so that a backend that cannot check it still takes part. Reading it is in the time.
pub fn check_slips(backend: &str, file: &Path, type_in_type: bool) -> Result<String, LabError> {
    let backend =
        nbe_backends::find(backend).map_err(|error| LabError::Usage(error.to_string()))?;
    let source = read_source(file)?;
    let (script, start) = (Script::unread(&source), measured_call_begins());
    let mut session = Session::new(&script, backend.start()).type_in_type(type_in_type);
    let (mut verdicts, mut fuel) = (Vec::new(), 0);
    for command in Reader::new(&script, &mut program::meter()) {
        if !command.declares.iter().any(|name| name.starts_with(slips::PREFIX)) {
            session.admit(&command, &mut program::meter());
            continue;
        }
        let mut meter = Meter::new(Budget::default().with_fuel(FUEL));
        verdicts.push(match session.run(&command, &mut meter) {
            Outcome::Held => Verdict::Accepted,
            Outcome::Failed(_) => Verdict::Refused,
            _ => Verdict::Undecided,
        });
        fuel += meter.spent();
    }
    let seconds = measured_call_ends(start).as_secs_f64();
    serde_json::to_string(&Verdicts { verdicts, fuel, seconds, peak_bytes: peak_bytes() })
        .map_err(|error| LabError::Json("the verdicts".into(), error))
}
