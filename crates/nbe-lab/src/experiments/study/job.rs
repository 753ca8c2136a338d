//! One setting on one export, in a process of its own, so that its memory is its own.

use super::count::{Count, Refusals, checker, in_failed_guesses};
use super::parts::Part;
use super::settings::DEFAULT;
use crate::LabError;
use crate::harness::files::{read_json, shown};
use crate::harness::process::{nbe, output};
use nbe_host::memory::{peak_bytes, restart_peak};
use nbe_lean::Export;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Fuel ends every job long before this.
const PATIENCE: Duration = Duration::from_secs(6 * 3600);

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub setting: String,
    /// For each declaration.
    pub fuel: u64,
    pub export: PathBuf,
    /// A file that lists the parts, and how many of those to take.
    pub parts: PathBuf,
    pub taken: usize,
    /// A file of lines that declare slips, to be read after the export.
    pub slips: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Done {
    pub count: Count,
    pub slips: Option<Refusals>,
}

pub(super) fn open(path: &Path) -> Result<std::fs::File, LabError> {
    std::fs::File::open(path).map_err(|error| LabError::Io(shown(path), error))
}

/// The export at a path, with more lines after it.
pub(super) fn read(path: &Path, more: impl Read) -> Result<Export, LabError> {
    nbe_lean::read(open(path)?.chain(more), nbe_host::budget().memory)
        .map_err(|error| LabError::Usage(format!("{}:{}: {error}", shown(path), error.line())))
}

/// The numbers of the slips, and of the declaration that each is a copy of.
pub(super) fn slips_and_originals(export: &Export) -> (Vec<usize>, Vec<usize>) {
    let numbers = FxHashMap::from_iter(
        (0..export.declarations()).map(|number| (export.name(number), number)),
    );
    let slips = (0..export.declarations()).filter_map(|slip| {
        let (original, _) = export.name(slip).rsplit_once(".slip_")?;
        Some((slip, *numbers.get(original)?))
    });
    slips.unzip()
}

impl Job {
    pub fn in_child(&self) -> Result<Done, LabError> {
        let place = format!("{} on {}", self.setting, shown(&self.export));
        let json = |error| LabError::Json(place.clone(), error);
        let words = nbe(["probe", "--lean", &serde_json::to_string(self).map_err(json)?]);
        let (text, _) = output(&words, Path::new("."), PATIENCE)
            .map_err(|failure| LabError::Usage(format!("{place}: {failure}")))?;
        serde_json::from_str(&text).map_err(json)
    }

    fn here(&self) -> Result<Done, LabError> {
        let export = match &self.slips {
            Some(slips) => read(&self.export, open(slips)?)?,
            None => read(&self.export, std::io::empty())?,
        };
        let checker = checker(&self.setting, self.fuel)?;
        let mut parts: Vec<Part> = read_json(&self.parts)?;
        parts.truncate(self.taken);
        let before = restart_peak();
        let mut count = Count::of(&checker, &export, &parts);
        count.bytes = peak_bytes().zip(before).map(|(peak, before)| peak.saturating_sub(before));
        if self.setting == DEFAULT {
            let counted = &parts[..count.steps.len()];
            count.in_failed_guesses = Some(in_failed_guesses(&checker, &export, counted));
        }
        let slips = self.slips.as_ref().map(|_| slips_and_originals(&export).0);
        Ok(Done { count, slips: slips.map(|slips| Refusals::of(&checker, &export, &slips)) })
    }
}

/// Does the job that this JSON asks for, and gives its result as JSON.
pub fn run_job(json: &str) -> Result<String, LabError> {
    let job: Job =
        serde_json::from_str(json).map_err(|error| LabError::Json("the job".into(), error))?;
    Ok(serde_json::json!(job.here()?).to_string())
}
