//! The main job: do the backends agree, and how fast is each?

pub(crate) mod csv;
mod tables;

use crate::harness::axes::{QUESTIONS, Question};
use crate::harness::bench::{Bench, Way};
use crate::harness::probe::Probe;
use crate::harness::record::{Cell, Ending, Format, Row, faults};
use crate::harness::standing::HOPELESS;
use crate::workloads::Group;
use crate::{Family, Workload};
use nbe_core::{Axis, Backend, Budget};
use serde::Serialize;
use std::time::Duration;

const ROUNDS: usize = 3;
/// A quick workload is repeated for this long in each round.
const ROUND_TIME: Duration = Duration::from_millis(8);
/// A run this long is timed in one round only.
const SLOW_SECONDS: f64 = 1.0;

/// What becomes of a backend that runs out of fuel.
#[derive(Clone, Copy, PartialEq)]
pub enum Fuel {
    /// It is out.
    Fixed,
    /// It starts again with more, up to the default budget, until it finishes or is hopeless.
    Elastic,
}

/// What to compare on.
#[derive(Clone, Copy)]
pub enum Selection<'a> {
    /// For each axis its own backends, on the workloads that tell them apart.
    Axes(&'a [Axis]),
    /// Every backend on each of these.
    Workloads(&'a [Workload]),
    /// These workloads, with one more run of each in which the counters are on.
    Counted(&'a [Workload]),
}

/// How a comparison came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The backends agree.
    Held = 0,
    /// One is wrong, or two disagree.
    Failed = 1,
    /// No backend finished some workload.
    Exhausted = 3,
}

impl Status {
    /// A number for a program of your own to exit with, which is zero if all held.
    pub fn code(self) -> u8 {
        self as u8
    }
}

/// Backends timed side by side. It prints as tables, and serialises as a versioned record.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    format: Format,
    rows: Vec<Row>,
    /// If the rows are by axis, each axis in order, with as many rows as it has workloads.
    #[serde(skip)]
    axes: Vec<Axis>,
}

impl Comparison {
    /// The fuel that `nbe compare` first gives a built-in workload: several times what most backends need.
    pub const QUICK_FUEL: u64 = 10_000_000;

    /// Every family at its quick size.
    pub fn built_in_workloads() -> Vec<Workload> {
        Family::all().map(|family| family.workload(family.quick_size())).collect()
    }

    /// Checks and times each backend on each workload, in interleaved rounds. `progress` is told
    /// each workload as it begins.
    pub fn run(
        backends: &[Backend],
        workloads: &[Workload],
        budget: Budget,
        progress: impl Fn(&str),
    ) -> Self {
        Self::of(backends, Selection::Workloads(workloads), budget, Fuel::Fixed, &progress)
    }

    /// Every comparison that the `nbe` binary makes.
    pub fn of(
        backends: &[Backend],
        selection: Selection,
        budget: Budget,
        fuel: Fuel,
        progress: &dyn Fn(&str),
    ) -> Self {
        let mut whole = Self { format: Format, rows: Vec::new(), axes: Vec::new() };
        let row = |backends: &[&Backend], workload: &Workload| {
            let mut bench = Bench::new(Row::new(workload));
            progress(&bench.row.title());
            for backend in backends {
                bench.enter(backend.name(), Way::Here(workload, backend, budget, ROUND_TIME));
            }
            bench.time(1, SLOW_SECONDS);
            if fuel == Fuel::Elastic {
                give_more_fuel(&mut bench, workload);
            }
            bench.time(ROUNDS - 1, SLOW_SECONDS);
            if let Selection::Counted(_) = selection {
                bench.count();
            }
            bench.row
        };
        match selection {
            Selection::Workloads(workloads) | Selection::Counted(workloads) => {
                whole.rows.extend(
                    workloads.iter().map(|workload| row(&Vec::from_iter(backends), workload)),
                );
            }
            Selection::Axes(axes) => {
                for question in QUESTIONS.iter().filter(|question| axes.contains(&question.axis)) {
                    let members = Vec::from_iter(
                        backends.iter().filter(|backend| question.is_asked_of(backend)),
                    );
                    let workload = |&(name, size): &_| Some(Family::named(name)?.workload(size));
                    if !members.is_empty() {
                        let workloads = question.workloads.iter().filter_map(workload);
                        whole.rows.extend(workloads.map(|workload| row(&members, &workload)));
                        whole.axes.push(question.axis);
                    }
                }
            }
        }
        whole
    }

    /// Adds peak memory on the axis of heaps. That needs a process for each cell, so it works in the `nbe` binary only.
    pub fn weigh_heaps(&mut self, fuel: u64) {
        let is_a_heap = |cell: &Cell| {
            nbe_backends::find(&cell.backend).is_ok_and(|ours| ours.axes().contains(&Axis::Memory))
        };
        let rows = self
            .rows
            .iter_mut()
            .filter(|row| row.cells.len() > 1 && row.cells.iter().all(is_a_heap));
        for Row { workload, size, cells, .. } in rows {
            for cell in cells.iter_mut().filter(|cell| cell.has_finished()) {
                let probe = Probe { fuel, ..Probe::new(&cell.backend, workload, *size) };
                cell.peak_bytes = probe.in_child().ok().and_then(|reading| reading.peak_bytes);
            }
        }
    }

    fn sections(&self) -> impl Iterator<Item = (&'static Question, Vec<&Row>)> {
        let mut rows = self.rows.iter();
        let asked = QUESTIONS.iter().filter(|question| self.axes.contains(&question.axis));
        asked
            .map(move |question| (question, rows.by_ref().take(question.workloads.len()).collect()))
    }

    /// Whether nothing was compared.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// A line for each wrong answer, disagreement or failure.
    pub fn faults(&self) -> Vec<String> {
        faults(&self.rows)
    }

    /// A line for each backend and workload on which the budget ran out.
    pub fn exhausted(&self) -> Vec<String> {
        let cells = self.rows.iter().flat_map(|row| row.cells.iter().map(move |cell| (row, cell)));
        let spent = cells.filter(|(_, cell)| cell.status == Ending::OutOfBudget);
        spent
            .map(|(row, cell)| format!("{} on {}: {}", cell.backend, row.title(), cell.note))
            .collect()
    }

    /// Failed on any fault; exhausted if some workload was finished by no backend. A family that is
    /// meant to be beyond some strategies does not count: there, to run out is a result.
    pub fn status(&self) -> Status {
        let unfinished = |row: &Row| {
            let family = Family::named(&row.workload).filter(|_| row.size.is_some());
            family.is_none_or(|family| family.group == Group::Synthetic)
                && row.fastest(|_| true).is_none()
                && row.cells.iter().any(|cell| cell.status == Ending::OutOfBudget)
        };
        match self.faults().is_empty() {
            false => Status::Failed,
            true if self.rows.iter().any(unfinished) => Status::Exhausted,
            true => Status::Held,
        }
    }
}

/// Runs each of ours that is out of fuel again with more, until it has taken so long that it is hopeless beside any that
/// finished. A problem of checking is meant to be beyond most strategies, so there only the fastest counts.
fn give_more_fuel(bench: &mut Bench, workload: &Workload) {
    let is_of_checking = workload.origin.is_some_and(|(family, _)| family.is_of_checking());
    let times = bench.row.cells.iter().filter_map(Cell::time);
    let pace = times.reduce(if is_of_checking { f64::min } else { f64::max });
    let patience = (HOPELESS + 1.0) * pace.unwrap_or(0.0);
    for column in 0..bench.ways.len() {
        while let Way::Here(_, backend, budget, _) = &mut bench.ways[column]
            && let Some(time) = bench.row.cells[column].gave_up_after
            && time < patience
            && budget.fuel < Budget::default().fuel
            && !backend.is_external()
        {
            let wanted = budget.fuel as f64 * (1.25 * patience / time).max(2.0);
            budget.fuel = (wanted as u64).min(Budget::default().fuel);
            bench.row.cells[column] = Cell { backend: backend.name().into(), ..Cell::default() };
            bench.turn(column);
        }
    }
}
