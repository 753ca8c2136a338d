//! The exports of a folder, and which of their declarations the study takes.

use super::count::FUEL;
use super::job::read;
use super::parts::{Part, SEED, deal};
use super::record::Purpose;
use crate::LabError;
use crate::harness::files::shown;
use nbe_lean::Checker;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

/// The library on which the default was chosen.
const TUNING: &str = "Init";
/// The libraries that are named if they are absent.
pub(super) const EXPECTED: [&str; 3] = [TUNING, "Std", "Lean"];
/// The folder, among the exports, that has the programs.
const PROGRAMS: &str = "programs";

pub(super) struct Input {
    pub name: String,
    pub path: PathBuf,
    pub bytes: u64,
    pub purpose: Purpose,
    pub parts: Vec<Part>,
    /// The lines of the declarations in those parts.
    lines: FxHashSet<u64>,
}

/// The exports in one folder. `purpose` is told the name of each.
fn listed(folder: &Path, purpose: fn(&str) -> Purpose) -> Result<Vec<Input>, LabError> {
    let unreadable = |error| LabError::Io(shown(folder), error);
    let mut inputs = Vec::new();
    for entry in folder.canonicalize().and_then(std::fs::read_dir).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let Some(name) = name.strip_suffix(".ndjson").map(String::from) else { continue };
        let bytes = path.metadata().map_err(|error| LabError::Io(shown(&path), error))?.len();
        let (parts, lines) = Default::default();
        inputs.push(Input { purpose: purpose(&name), name, path, bytes, parts, lines });
    }
    Ok(inputs)
}

/// Init comes first, then the other libraries from the smallest, and then the tests and the programs by name. A library has
/// a name with a capital, as a module has, and loses the declarations that an earlier one has.
pub(super) fn inputs(folder: &Path, stage: &dyn Fn(&str)) -> Result<Vec<Input>, LabError> {
    let mut inputs = listed(folder, |name| match name {
        TUNING => Purpose::Tuning,
        _ if name.starts_with(char::is_uppercase) => Purpose::Library,
        _ => Purpose::Test,
    })?;
    if folder.join(PROGRAMS).is_dir() {
        inputs.extend(listed(&folder.join(PROGRAMS), |_| Purpose::Program)?);
    }
    inputs.sort_by_key(|input| {
        (input.purpose, input.is_library().then_some(input.bytes), input.name.clone())
    });
    if inputs.first().is_none_or(|first| !first.is_library()) {
        let why = "there is no library, such as Init.ndjson: an export whose name has a capital";
        return Err(LabError::Usage(format!("{}: {why}", shown(folder))));
    }
    let mut seen = FxHashSet::default();
    for input in &mut inputs {
        stage(&format!("reading {}", input.name));
        let export = read(&input.path, std::io::empty())?;
        let is_whole = !input.is_library();
        let own = Vec::from_iter(
            (0..export.declarations())
                .filter(|&number| is_whole || seen.insert(export.name(number).to_string())),
        );
        input.lines = own.iter().map(|&number| export.line(number)).collect();
        input.parts = if is_whole { vec![own] } else { deal(&own, usize::MAX) };
    }
    Ok(inputs)
}

impl Input {
    pub fn is_library(&self) -> bool {
        matches!(self.purpose, Purpose::Tuning | Purpose::Library)
    }

    /// The steps that each of its declarations gets.
    pub fn fuel(&self) -> u64 {
        if self.purpose == Purpose::Program { Checker::FUEL } else { FUEL }
    }

    pub fn declarations(&self) -> usize {
        self.lines.len()
    }

    /// Lines that declare so many slips in its own declarations.
    pub fn slips(&self, count: u64) -> Result<String, LabError> {
        let file = shown(&self.path);
        let text = std::fs::read(&self.path).map_err(|error| LabError::Io(file.clone(), error))?;
        let is_own = |line| self.lines.contains(&(line as u64));
        let slips = nbe_difftest::lean::slips_among(&text, count, SEED, &is_own)
            .map_err(|line| LabError::Usage(format!("{file}:{line}: this is no record")))?;
        // The export may not end its last line.
        Ok(format!("\n{slips}"))
    }
}
