//! The records of measurement, as they are kept in JSON.

use super::probe::Reading;
use crate::common::files::{read_json, write_json};
use crate::common::fit::median;
use crate::common::table::{duration, grouped, markdown_text};
use crate::{Answer, Failure, LabError, Workload};
use nbe_core::{Backend, Budget};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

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
        let output = |program: &str, arguments: &[&str]| {
            let output = std::process::Command::new(program)
                .args(arguments)
                .output()
                .ok()
                .filter(|output| output.status.success());
            output.map(|output| String::from_utf8_lossy(&output.stdout).trim().to_string())
        };
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
        let processor = system.cpus().first().map_or("unknown", |cpu| cpu.brand());
        let (cores, gibibytes) = (system.cpus().len(), (system.total_memory() + (1 << 29)) >> 30);
        let edited =
            output("git", &["status", "--porcelain", "--", "crates", "Cargo.toml", "Cargo.lock"])
                .is_some_and(|list| !list.is_empty());
        let commit =
            output("git", &["rev-parse", "--short=12", "HEAD"]).unwrap_or("unknown".into());
        Self {
            machine: format!(
                "{processor}, {cores} cores, {gibibytes} GiB, {} {}",
                std::env::consts::OS,
                std::env::consts::ARCH
            ),
            toolchain: output("rustc", &["--version"]).unwrap_or("unknown".into()),
            commit: if edited { commit + " with edits" } else { commit },
        }
    }

    pub fn markdown(&self) -> String {
        markdown_text(&format!(
            "Machine: {}. Toolchain: {}. Commit: {}.",
            self.machine, self.toolchain, self.commit
        ))
    }
}

/// What `nbe measure` and `nbe peers` write.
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

impl Results {
    /// Writes the record. If it `is_partial`, an earlier one keeps each row that no new row `replaces`.
    pub fn write(
        mut self,
        path: &Path,
        is_partial: bool,
        replaces: impl Fn(&Row, &Row) -> bool,
    ) -> Result<(), LabError> {
        if is_partial && path.exists() {
            let mut earlier: Results = read_json(path)?;
            let mut names: Vec<_> = self.rows.iter().map(|row| row.workload.clone()).collect();
            names.dedup();
            let mut rows = earlier.rows;
            rows.retain(|old| !self.rows.iter().any(|new| replaces(old, new)));
            if !rows.is_empty() && earlier.provenance != self.provenance {
                earlier.provenance.commit +=
                    &format!("; {} at {}", names.join(", "), self.provenance.commit);
                self.provenance = earlier.provenance;
            }
            rows.append(&mut self.rows);
            self.rows = rows;
        }
        write_json(path, &self)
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
    pub fn new(workload: &Workload, backends: impl IntoIterator<Item: ToString>) -> Self {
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
            cells: backends
                .into_iter()
                .map(|name| Cell { backend: name.to_string(), ..Cell::default() })
                .collect(),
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

    /// Takes in a run with the counters on. It checks the answer, and its time does not count.
    pub fn take_counted(&mut self, column: usize, reading: Reading) {
        self.take(column, reading.round());
        let cell = &mut self.cells[column];
        cell.seconds.clear();
        if cell.has_finished() {
            (cell.peak_bytes, cell.counters) = (reading.peak_bytes, reading.counters);
        }
    }

    /// Times a round of one cell in this process.
    pub fn sample(
        &mut self,
        column: usize,
        workload: &Workload,
        backend: &Backend,
        budget: Budget,
        time: Duration,
    ) {
        let start = Instant::now();
        let round = workload.sample(backend, budget, time);
        if round.as_ref().is_ok_and(|sample| sample.is_round_trip) {
            self.cells[column].note = ROUND_TRIP.into();
        }
        self.take(column, round.map(|sample| (sample.seconds, sample.answer)));
        self.cells[column].note_giving_up(start);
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

pub(crate) fn faults(rows: &[Row]) -> Vec<String> {
    let cells = rows.iter().flat_map(|row| row.cells.iter().map(move |cell| (row, cell)));
    let wrong = cells.filter(|(_, cell)| matches!(cell.status, Ending::Wrong | Ending::Disputed));
    wrong.map(|(row, cell)| format!("{} on {}: {}", cell.backend, row.title(), cell.note)).collect()
}
