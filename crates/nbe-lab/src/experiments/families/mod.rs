//! The full measurement: families at their sizes, with peak memory, counters and instructions.

mod axes;
mod benchmarks;
mod conversion;

use super::Files;
use crate::harness::axes::{QUESTIONS, Question};
use crate::harness::bench::{Bench, Way};
use crate::harness::instructions;
use crate::harness::probe::{Job, Probe};
use crate::harness::process::scratch;
use crate::harness::record::{Cell, Earlier, Ending, Measured, Recorder, Results, Row};
use crate::{Failure, Family, LabError};
use nbe_core::Backend;
use std::time::Duration;

pub(super) const RECORD: &str = "benchmarks.json";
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

/// Measures each family at each of its sizes.
pub fn measure(
    backends: &[Backend],
    coverage: Coverage,
    families: &[&'static Family],
    mut recorder: Recorder,
) -> Result<Measured, LabError> {
    let (mut valgrind, scratch) = (instructions::version(), scratch()?);
    for (family, &size) in
        families.iter().flat_map(|family| family.sizes().iter().map(move |size| (family, size)))
    {
        let workload = family.workload(size);
        let mut bench = Bench::new(Row::new(&workload));
        recorder.begin(&bench.row.title());
        let smaller =
            recorder.results.rows.last().filter(|smaller| smaller.workload == family.name());
        for backend in
            backends.iter().filter(|backend| coverage.includes(backend, family, size, smaller))
        {
            let earlier = smaller.and_then(|row| row.cell(backend.name()));
            let lost = earlier.filter(|cell| cell.status == Ending::OutOfBudget);
            let probe = Probe::new(backend.name(), family.name(), Some(size));
            let way = match lost {
                Some(_) => {
                    Way::Absent(Failure::OutOfBudget("out of budget at a smaller size".into()))
                }
                // It is a process of its own already, whose memory is not ours to read.
                None if backend.is_external() => Way::Here(
                    &workload,
                    backend,
                    nbe_host::budget(),
                    Duration::from_millis(ROUND_MILLISECONDS),
                ),
                None => Way::Probe(Probe {
                    job: Job::Time(ROUND_MILLISECONDS),
                    fuel: family.fuel(size),
                    ..probe
                }),
            };
            bench.enter(backend.name(), way);
            bench.row.cells[bench.ways.len() - 1].gave_up_after =
                lost.and_then(|cell| cell.gave_up_after);
        }
        bench.count();
        bench.time(ROUNDS, SLOW_SECONDS);
        // The first workload of each axis is counted twice, to show how well identical code agrees.
        let is_first =
            QUESTIONS.iter().any(|question| question.workloads[0] == (family.name(), size));
        let is_asked = |name: &str| {
            nbe_backends::find(name).is_ok_and(|ours| Question::any_asks(&ours, family, size))
        };
        let times =
            |cell: &Cell| usize::from(is_asked(&cell.backend)) * if is_first { 2 } else { 1 };
        if valgrind.is_ok()
            && let Err(why) = bench.count_instructions(scratch.path(), times)
        {
            valgrind = Err(format!("from {} on: {why}", bench.row.title()));
        }
        recorder.results.rows.push(bench.row);
    }
    recorder.note_peer("valgrind", valgrind);
    recorder.finish(RECORD, Earlier::kept_if(families.len() < Family::all().count()))
}

pub(super) fn pages(results: &Results) -> Files {
    let mut files = benchmarks::files(results);
    files.extend(conversion::page(results).map(|page| ("conversion.md".into(), page)));
    files.push(("axes.md".into(), axes::page(results)));
    files
}
