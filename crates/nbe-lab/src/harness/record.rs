//! The records of measurement, as they are kept in JSON.

use super::probe::Reading;
use super::process::first_line;
use crate::harness::files::{read_json, write_json};
use crate::harness::fit::median;
use crate::harness::table::{duration, grouped, markdown_text, megabytes};
use crate::{Answer, Failure, Family, LabError, Workload};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

/// The note on the time of a client that reports none.
pub(crate) const ROUND_TRIP: &str = "round trip";

/// The version of every record of this crate.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub(crate) struct Format;

impl From<Format> for u32 {
    fn from(_: Format) -> u32 {
        1
    }
}

impl TryFrom<u32> for Format {
    type Error = String;

    fn try_from(found: u32) -> Result<Self, String> {
        let known = u32::from(Format);
        if found == known {
            Ok(Format)
        } else {
            Err(format!("the record has format {found}; this release reads {known}"))
        }
    }
}

/// Where and from what a record was made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    machine: String,
    toolchain: String,
    commit: String,
}

impl Provenance {
    /// This machine, and the toolchain and the commit of the current folder.
    pub fn here() -> Self {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
        let processor = system.cpus().first().map_or("unknown", |cpu| cpu.brand());
        let (cores, gibibytes) = (system.cpus().len(), (system.total_memory() + (1 << 29)) >> 30);
        let edited = first_line("git status --porcelain -- crates Cargo.toml Cargo.lock").is_some();
        let commit = first_line("git rev-parse --short=12 HEAD").unwrap_or("unknown".into());
        Self {
            machine: format!(
                "{processor}, {cores} cores, {gibibytes} GiB, {} {}",
                std::env::consts::OS,
                std::env::consts::ARCH
            ),
            toolchain: first_line("rustc --version").unwrap_or("unknown".into()),
            commit: if edited { commit + " with edits" } else { commit },
        }
    }

    /// The start of a generated page.
    pub fn heading(&self, title: &str, made_by: &str) -> String {
        let Self { machine, toolchain, commit } = self;
        let place = markdown_text(&format!(
            "Machine: {machine}. Toolchain: {toolchain}. Commit: {commit}."
        ));
        format!("# {title}\n\nMade by {made_by}. {place}\n\n")
    }
}

/// The record of an experiment.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Results {
    pub format: Format,
    #[serde(flatten)]
    pub provenance: Provenance,
    /// For each outside program, its version, or why it was skipped.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub peers: BTreeMap<String, String>,
    pub rows: Vec<Row>,
}

/// The record of an experiment in the making.
pub struct Recorder<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) progress: &'a dyn Fn(&str),
    pub(crate) results: Results,
}

/// What the user is told when an experiment ends.
pub struct Measured {
    /// The name of its record.
    pub record: &'static str,
    /// A line for each thing that was left out.
    pub skipped: Vec<String>,
    /// A line for each wrong answer.
    pub faults: Vec<String>,
}

/// What becomes of the rows that the record had before.
pub(crate) enum Earlier {
    Dropped,
    /// Each is kept, unless a new row has the same key.
    KeptBy(fn(&Row) -> String),
}

impl Earlier {
    /// A run of only some workloads keeps the rest.
    pub fn kept_if(is_partial: bool) -> Self {
        if is_partial { Self::KeptBy(|row| row.workload.clone()) } else { Self::Dropped }
    }
}

impl<'a> Recorder<'a> {
    /// One that will write to `folder`, and tells `progress` each stage as it begins.
    pub fn new(folder: &'a Path, progress: &'a dyn Fn(&str)) -> Self {
        let provenance = Provenance::here();
        let results =
            Results { format: Format, provenance, peers: BTreeMap::new(), rows: Vec::new() };
        Self { folder, progress, results }
    }

    pub(crate) fn begin(&self, stage: &str) {
        (self.progress)(stage);
    }

    /// Notes the version of an outside program, or why it is left out. Says whether it is there.
    pub(crate) fn note_peer(&mut self, name: &str, version: Result<String, String>) -> bool {
        let is_there = version.is_ok();
        self.results
            .peers
            .insert(name.into(), version.unwrap_or_else(|why| format!("skipped: {why}")));
        is_there
    }

    /// Records the version that this line of `sh` prints, and says whether the peer is installed.
    pub(crate) fn find_peer(&mut self, name: &str, line: &str) -> bool {
        self.note_peer(name, first_line(line).ok_or("not installed".into()))
    }

    pub(crate) fn finish(
        self,
        record: &'static str,
        earlier: Earlier,
    ) -> Result<Measured, LabError> {
        let (mut results, path) = (self.results, self.folder.join(record));
        let skipped = results.peers.iter().filter(|(_, version)| version.starts_with("skipped"));
        let skipped = skipped.map(|(name, why)| format!("{name}: {why}")).collect();
        let measured = Measured { record, skipped, faults: faults(&results.rows) };
        if let (Earlier::KeptBy(key), true) = (earlier, path.exists()) {
            let mut earlier: Results = read_json(&path)?;
            earlier.rows.retain(|old| results.rows.iter().all(|new| key(new) != key(old)));
            if !earlier.rows.is_empty() && earlier.provenance != results.provenance {
                let mut names: Vec<_> = results.rows.iter().map(|row| &*row.workload).collect();
                names.dedup();
                earlier.provenance.commit +=
                    &format!("; {} at {}", names.join(", "), results.provenance.commit);
                results.provenance = earlier.provenance;
            }
            results.rows.splice(..0, earlier.rows);
        }
        write_json(&path, &results).map(|()| measured)
    }
}

/// One workload.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub workload: String,
    pub size: Option<u32>,
    pub typed: bool,
    /// What growth is fitted against.
    pub work: u64,
    pub answer: Option<Answer>,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Ending {
    #[default]
    Finished,
    OutOfBudget,
    Unsupported,
    Wrong,
    /// The backends gave different answers, and none is stated.
    Disputed,
}

/// One backend or peer on one workload.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Cell {
    pub backend: String,
    pub status: Ending,
    /// Why there is no time, or for a peer or a client what kind of time it is.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
    /// One time for each round.
    pub seconds: Vec<f64>,
    /// If the budget ran out, after how many seconds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gave_up_after: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak_bytes: Option<u64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub counters: BTreeMap<String, u64>,
    /// One count for each time that callgrind was run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub instructions: Vec<u64>,
}

pub(crate) fn title(workload: &str, size: Option<u32>) -> String {
    size.map_or(workload.into(), |size| format!("{workload} {}", grouped(size.into())))
}

impl Row {
    /// With no cells yet.
    pub fn new(workload: &Workload) -> Self {
        let answer = workload.answer();
        Self {
            workload: workload.name.clone(),
            size: workload.size(),
            typed: workload.language == nbe_syntax::Language::Typed,
            work: workload
                .origin
                .zip(answer)
                .map_or(0, |((family, size), answer)| family.work(size, answer)),
            answer,
            cells: Vec::new(),
        }
    }

    pub fn title(&self) -> String {
        title(&self.workload, self.size)
    }

    pub fn cell(&self, backend: &str) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.backend == backend)
    }

    pub fn time(&self, backend: &str) -> Option<f64> {
        self.cell(backend)?.time()
    }

    /// The fastest of the cells whose names are wanted.
    pub fn fastest(&self, wanted: impl Fn(&str) -> bool) -> Option<(&str, f64)> {
        let times = self
            .cells
            .iter()
            .filter(|cell| wanted(&cell.backend))
            .filter_map(|cell| Some((&*cell.backend, cell.time()?)));
        times.min_by(|one, other| one.1.total_cmp(&other.1))
    }

    /// Takes in a round of one cell. A time counts only if its answer is the right one, or where
    /// none is stated if all that finish give it.
    pub fn take(&mut self, column: usize, round: Result<(f64, Answer), Failure>) {
        let (status, note) = match round {
            Ok((seconds, answer)) if answer == *self.answer.get_or_insert(answer) => {
                self.cells[column].seconds.push(seconds);
                return self.settle();
            }
            // A member of a family, which has a size, states its answer.
            Ok(_) if self.size.is_some() => (Ending::Wrong, "gave a wrong answer".into()),
            Ok((_, answer)) => (Ending::Disputed, disputed(answer)),
            Err(Failure::OutOfBudget(why)) => (Ending::OutOfBudget, why),
            Err(Failure::Unsupported) => (Ending::Unsupported, String::new()),
            Err(failure) => (Ending::Wrong, failure.to_string()),
        };
        self.cells[column].end(status, note);
        self.settle();
    }

    /// Takes in a round that has counters and peak memory.
    pub fn take_reading(&mut self, column: usize, reading: Result<Reading, Failure>) {
        let cell = &mut self.cells[column];
        let round = reading.map(|Reading { seconds, answer, peak_bytes, counters, .. }| {
            cell.peak_bytes = peak_bytes;
            cell.counters = counters;
            (seconds, answer)
        });
        self.take(column, round);
    }

    /// In a dispute, the answer that came first is no better than the other.
    fn settle(&mut self) {
        let is_disputed = self.cells.iter().any(|cell| cell.status == Ending::Disputed);
        let Some(first) = self.answer.filter(|_| is_disputed) else { return };
        for cell in self.cells.iter_mut().filter(|cell| !cell.seconds.is_empty()) {
            cell.end(Ending::Disputed, disputed(first));
        }
    }
}

fn disputed(Answer { nodes, hash }: Answer) -> String {
    format!("the answers differ, and this one has {nodes} nodes, hash {hash:016x}")
}

impl Cell {
    fn end(&mut self, status: Ending, note: String) {
        (self.status, self.note) = (status, note);
        self.seconds.clear();
    }

    /// Keeps the time since `start`, if the budget has run out.
    pub fn note_giving_up(&mut self, start: Instant) {
        self.gave_up_after =
            (self.status == Ending::OutOfBudget).then(|| start.elapsed().as_secs_f64());
    }

    /// Whether no round so far has failed.
    pub fn has_finished(&self) -> bool {
        self.status == Ending::Finished
    }

    /// A counter of a cell that has finished. One that is not in the record is zero.
    pub fn counter(&self, name: &str) -> Option<u64> {
        self.has_finished().then(|| self.counters.get(name).copied().unwrap_or(0))
    }

    /// The peak memory after a separator, or nothing if it is not known.
    pub fn peak(&self, separator: &str) -> String {
        self.peak_bytes.map(|bytes| format!("{separator}{}", megabytes(bytes))).unwrap_or_default()
    }

    /// The median over the rounds.
    pub fn time(&self) -> Option<f64> {
        median(&self.seconds).filter(|&time| self.status == Ending::Finished && time > 0.0)
    }

    pub fn range(&self) -> (f64, f64) {
        self.seconds
            .iter()
            .fold((f64::INFINITY, 0.0), |(least, most), &time| (least.min(time), most.max(time)))
    }

    /// The time as `show` writes it, or why there is none.
    pub fn text(&self, show: impl FnOnce(f64) -> String) -> String {
        match (self.time(), self.status) {
            (Some(time), _) => show(time),
            (_, Ending::OutOfBudget) => "out of budget".into(),
            (_, Ending::Wrong) => "WRONG".into(),
            (_, Ending::Disputed) => "DISPUTED".into(),
            _ => "n/a".into(),
        }
    }

    /// The time, and half the range of the rounds as a share of it.
    pub fn time_and_spread(&self) -> String {
        let (least, most) = self.range();
        self.text(|time| match self.seconds.len() {
            _ if self.note == ROUND_TRIP => format!("{} ({ROUND_TRIP})", duration(time)),
            1 => format!("{} (once)", duration(time)),
            _ => format!("{} ±{:.0}%", duration(time), 50.0 * (most - least) / time),
        })
    }
}

/// The rows of each family that this release knows, smallest first.
pub(crate) fn by_family(rows: &[Row]) -> impl Iterator<Item = (&'static Family, Vec<&Row>)> {
    let of = |family: &'static Family| {
        (family, rows.iter().filter(|row| row.workload == family.name()).collect::<Vec<_>>())
    };
    Family::all().map(of).filter(|(_, rows)| !rows.is_empty())
}

pub(crate) fn faults(rows: &[Row]) -> Vec<String> {
    let cells = rows.iter().flat_map(|row| row.cells.iter().map(move |cell| (row, cell)));
    let wrong = cells.filter(|(_, cell)| matches!(cell.status, Ending::Wrong | Ending::Disputed));
    wrong.map(|(row, cell)| format!("{} on {}: {}", cell.backend, row.title(), cell.note)).collect()
}
