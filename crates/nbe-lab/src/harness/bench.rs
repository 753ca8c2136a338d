//! The one loop that times things: those who are entered for a row take turns, in rounds.

use super::instructions;
use super::probe::{self, Job, Probe, Reading};
use super::process::{first_line, output};
use super::record::{Cell, Ending, ROUND_TRIP, Row};
use crate::{Answer, Failure, Workload};
use nbe_core::{Backend, Budget};
use std::path::Path;
use std::time::{Duration, Instant};

/// The seconds that a run took, and its answer.
pub(crate) type Run = Result<(f64, Answer), Failure>;

/// Makes one run. It is given the answer so far, and a note in which to keep its settings.
pub(crate) type Runner<'a> = dyn Fn(Option<Answer>, &mut String) -> Run + 'a;

/// How one entrant is run.
pub(crate) enum Way<'a> {
    /// In a process of its own, which times itself.
    Probe(Probe),
    /// In this process, for so long in each round.
    Here(&'a Workload, &'a Backend, Budget, Duration),
    /// As a whole process in a folder, with start-up. It gives no answer, and must succeed.
    Process(Vec<String>, &'a Path),
    /// By a function.
    Other(Box<Runner<'a>>),
    /// Not at all, for this reason.
    Absent(Failure),
}

/// A row that is being measured. It has a cell and a way for each entrant.
pub(crate) struct Bench<'a> {
    pub row: Row,
    pub ways: Vec<Way<'a>>,
    /// How long a whole process is waited for.
    pub patience: Duration,
}

impl<'a> Bench<'a> {
    pub fn new(row: Row) -> Self {
        Self { row, ways: Vec::new(), patience: Duration::from_secs(180) }
    }

    pub fn enter(&mut self, name: &str, way: Way<'a>) {
        self.row.cells.push(Cell { backend: name.into(), ..Cell::default() });
        if let Way::Absent(why) = &way {
            self.row.take(self.ways.len(), Err(why.clone()));
        }
        self.ways.push(way);
    }

    /// Runs each of ours once with its counters on. That checks its answer, and its time does not count.
    pub fn count(&mut self) {
        for (column, way) in self.ways.iter().enumerate() {
            let start = Instant::now();
            let reading = match way {
                _ if !self.row.cells[column].has_finished() => continue,
                Way::Probe(probe) => Probe { job: Job::Count, ..probe.clone() }.in_child(),
                Way::Here(workload, backend, budget, _) if !backend.is_external() => {
                    probe::count(workload, backend, *budget)
                }
                _ => continue,
            };
            let rounds = self.row.cells[column].seconds.len();
            self.row.take_reading(column, reading);
            self.row.cells[column].seconds.truncate(rounds);
            self.row.cells[column].note_giving_up(start);
        }
    }

    /// So many rounds. One who fails is out, and so is one who has taken more than `slow` seconds.
    pub fn time(&mut self, rounds: usize, slow: f64) {
        self.time_while(rounds, |row, column| {
            row.cells[column].time().is_none_or(|time| time <= slow)
        });
    }

    /// So many rounds, of those who have not failed and are still wanted.
    pub fn time_while(&mut self, rounds: usize, is_wanted: impl Fn(&Row, usize) -> bool) {
        // On a file, one who is likely to be fast goes first, and sets the pace for the others.
        let mut order = Vec::from_iter(0..self.ways.len());
        order.sort_by_key(|&column| {
            let name = &self.row.cells[column].backend;
            (name != "auto", !name.starts_with("glued"))
        });
        for column in order.repeat(rounds) {
            if self.row.cells[column].has_finished() && is_wanted(&self.row, column) {
                self.turn(column);
            }
        }
    }

    /// Runs one entrant once.
    pub fn turn(&mut self, column: usize) {
        let (start, answer) = (Instant::now(), self.row.answer);
        let cell = &mut self.row.cells[column];
        let run = match &self.ways[column] {
            Way::Probe(probe) => {
                probe.in_child().map(|Reading { seconds, answer, peak_bytes, .. }| {
                    cell.peak_bytes = cell.peak_bytes.or(peak_bytes);
                    (seconds, answer)
                })
            }
            Way::Here(workload, backend, budget, time) => {
                workload.sample(backend, *budget, *time).map(|sample| {
                    if sample.is_round_trip {
                        cell.note = ROUND_TRIP.into();
                    }
                    (sample.seconds, sample.answer)
                })
            }
            Way::Process(command, folder) => whole_process(command, folder, self.patience, cell)
                .map(|seconds| (seconds, answer.unwrap_or_default())),
            Way::Other(run) => run(answer, &mut cell.note),
            Way::Absent(why) => Err(why.clone()),
        };
        self.row.take(column, run);
        if self.row.cells[column].status == Ending::OutOfBudget {
            self.row.cells[column].note_giving_up(start);
        }
    }

    /// Counts the instructions of each probe and process that has a time, as often as `times` says.
    pub fn count_instructions(
        &mut self,
        scratch: &Path,
        times: impl Fn(&Cell) -> usize,
    ) -> Result<(), String> {
        for (cell, way) in
            self.row.cells.iter_mut().zip(&self.ways).filter(|(cell, _)| cell.time().is_some())
        {
            for _ in 0..times(cell) {
                cell.instructions.push(match way {
                    Way::Probe(probe @ Probe { job: Job::Time(_), .. }) => instructions::of_probe(
                        &Probe { job: Job::Time(1), ..probe.clone() },
                        scratch,
                    )?,
                    Way::Probe(probe) => instructions::of_probe(probe, scratch)?,
                    Way::Process(command, folder) => instructions::of_process(command, folder)?,
                    _ => continue,
                });
            }
        }
        Ok(())
    }
}

/// The seconds of a process. Its first run is under GNU `time` if there is one, which gives its peak memory.
fn whole_process(
    command: &[String],
    folder: &Path,
    patience: Duration,
    cell: &mut Cell,
) -> Result<f64, Failure> {
    if !cell.seconds.is_empty() || first_line("env time -f %M true").is_none() {
        return output(command, folder, patience).map(|(_, seconds)| seconds);
    }
    let time = ["time", "-o", "peak", "-f", "%M"].map(String::from);
    let (_, seconds) = output(&[&time[..], command].concat(), folder, patience)?;
    let kibibytes = std::fs::read_to_string(folder.join("peak")).unwrap_or_default();
    cell.peak_bytes = kibibytes.trim().parse::<u64>().ok().map(|kibibytes| kibibytes << 10);
    Ok(seconds)
}
