//! The full measurement: families at their sizes, with peak memory, counters and instructions.

use super::axes::{QUESTIONS, Question};
use super::instructions;
use super::probe::Probe;
use super::record::{Ending, Format, Provenance, Results, Row, faults};
use crate::LabError;
use crate::workloads::{Failure, Family};
use nbe_core::Backend;
use std::path::Path;
use std::time::{Duration, Instant};

const ROUNDS: usize = 3;
const ROUND_MILLISECONDS: u64 = 15;
/// A run this long is timed in one round only.
const SLOW_SECONDS: f64 = 0.3;
/// These are measured at every size of every family: the fastest, and the two whose fuel is compared.
const EVERYWHERE: [&str; 3] = ["compiled", "glued", "glued-eager"];

/// Which backends are measured where.
#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    /// Each at every size.
    Whole,
    /// Each at the small sizes, and at the larger ones those that the family is about.
    ByAxis,
}

impl Coverage {
    fn includes(
        self,
        backend: &Backend,
        family: &Family,
        size: u32,
        smaller: Option<&Row>,
    ) -> bool {
        let is_at_home = Question::home_of(family).is_asked_of(backend)
            || EVERYWHERE.contains(&backend.name())
            || family.is_of_checking() && backend.name() == "auto";
        let earlier = smaller.and_then(|row| row.cell(backend.name()));
        let was_quick =
            earlier.is_some_and(|cell| cell.time().is_none_or(|time| time < SLOW_SECONDS));
        self == Self::Whole
            || size <= family.common_size()
            || Question::any_asks(backend, family, size)
            || is_at_home && (was_quick || family.is_of_checking())
    }
}

/// Writes `benchmarks.json` to `folder`. Gives a line for what was skipped, and one for each wrong answer.
pub fn measure(
    backends: &[Backend],
    coverage: Coverage,
    families: &[&'static Family],
    folder: &Path,
    progress: impl Fn(&str),
) -> Result<(Vec<String>, Vec<String>), LabError> {
    let (provenance, mut rows) = (Provenance::here(), Vec::<Row>::new());
    let mut valgrind = instructions::version();
    for (family, &size) in
        families.iter().flat_map(|family| family.sizes().iter().map(move |size| (family, size)))
    {
        progress(&super::record::title(family.name(), Some(size)));
        let smaller = rows.last().filter(|smaller| smaller.workload == family.name());
        let backends: Vec<_> = backends
            .iter()
            .filter(|backend| coverage.includes(backend, family, size, smaller))
            .collect();
        let mut row = timed(&backends, family, size, smaller)?;
        if valgrind.is_ok()
            && let Err(error) = count(&mut row, &backends, family, size)
        {
            valgrind = Err(format!("skipped from {} on: {error}", row.title()));
        }
        rows.push(row);
    }
    let skipped = valgrind.iter().next().is_none().then(|| "instructions: ".to_string());
    let version = valgrind.unwrap_or_else(|why| why);
    let lines = (skipped.map(|line| line + &version).into_iter().collect(), faults(&rows));
    let peers = [("valgrind".into(), version)].into();
    let is_partial =
        Family::all().any(|one| families.iter().all(|other| other.name() != one.name()));
    Results { format: Format, provenance, peers, rows }.write(
        &folder.join("benchmarks.json"),
        is_partial,
        |old, new| old.workload == new.workload,
    )?;
    Ok(lines)
}

fn probe<'a>(backend: &'a Backend, family: &'a Family, size: u32, milliseconds: u64) -> Probe<'a> {
    let (workload, fuel) = (family.name(), family.fuel(size));
    Probe {
        backend: backend.name(),
        workload,
        size: Some(size),
        milliseconds,
        fuel,
        type_in_type: false,
    }
}

fn timed(
    backends: &[&Backend],
    family: &'static Family,
    size: u32,
    smaller: Option<&Row>,
) -> Result<Row, LabError> {
    let workload = family.workload(size);
    let mut row = Row::new(&workload, backends.iter().map(|backend| backend.name()));
    for (column, backend) in backends.iter().enumerate() {
        let earlier = smaller.and_then(|row| row.cell(backend.name()));
        if earlier.is_some_and(|cell| cell.status == Ending::OutOfBudget) {
            row.take(column, Err(Failure::OutOfBudget("out of budget at a smaller size".into())));
            row.cells[column].gave_up_after = earlier.and_then(|cell| cell.gave_up_after);
        } else if !backend.is_external() {
            let start = Instant::now();
            row.take_counted(column, probe(backend, family, size, 0).in_child()?);
            row.cells[column].note_giving_up(start);
        }
    }
    for (column, backend) in (0..ROUNDS).flat_map(|_| backends.iter().enumerate()) {
        let cell = &row.cells[column];
        if cell.status != Ending::Finished || cell.time().is_some_and(|time| time >= SLOW_SECONDS) {
            continue;
        }
        let probe = probe(backend, family, size, ROUND_MILLISECONDS);
        if backend.is_external() {
            // It is a process of its own already, whose memory is not ours to read.
            let time = Duration::from_millis(ROUND_MILLISECONDS);
            row.sample(column, &workload, backend, Default::default(), time);
        } else {
            row.take(column, probe.in_child()?.round());
        }
    }
    Ok(row)
}

/// The first workload of each axis is counted twice, to show how well identical code agrees.
fn count(row: &mut Row, backends: &[&Backend], family: &Family, size: u32) -> Result<(), LabError> {
    let is_first = QUESTIONS.iter().any(|question| question.workloads[0] == (family.name(), size));
    for (cell, backend) in row.cells.iter_mut().zip(backends) {
        if cell.time().is_some()
            && !backend.is_external()
            && Question::any_asks(backend, family, size)
        {
            for _ in 0..1 + usize::from(is_first) {
                cell.instructions.push(instructions::count(&probe(backend, family, size, 1))?);
            }
        }
    }
    Ok(())
}
