//! The main job: do the backends agree, and how fast is each?

use super::axes::{QUESTIONS, Question};
use super::probe::Probe;
use super::record::{Ending, Format, ROUND_TRIP, Row, faults};
use super::rounds::{Fuel, time_row};
use super::standing::Cost;
use super::summary::{Summary, WIDTHS};
use crate::common::table::{Table, duration, grouped, megabytes, ratio};
use crate::workloads::Group;
use crate::{Family, Status, Workload};
use nbe_core::{Axis, Backend, Budget};
use serde::Serialize;
use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

const COLUMNS: usize = 4;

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
        Self::of_workloads(backends, workloads, budget, Fuel::Fixed, &progress)
    }

    fn of_workloads(
        backends: &[Backend],
        workloads: &[Workload],
        budget: Budget,
        fuel: Fuel,
        progress: &dyn Fn(&str),
    ) -> Self {
        let rows =
            workloads.iter().map(|workload| time_row(backends, workload, budget, fuel, progress));
        Self { format: Format, rows: rows.collect(), axes: Vec::new() }
    }

    /// The built-in workloads by these axes, or with none all of them. A backend whose fuel runs out gets more, until it is far behind.
    #[doc(hidden)]
    pub fn with_elastic_fuel(
        backends: &[Backend],
        axes: Option<&[Axis]>,
        budget: Budget,
        progress: impl Fn(&str),
    ) -> Self {
        match axes {
            Some(axes) => Self::of_axes(backends, axes, budget, Fuel::Elastic, &progress),
            None => Self::of_workloads(
                backends,
                &Self::built_in_workloads(),
                budget,
                Fuel::Elastic,
                &progress,
            ),
        }
    }

    /// Compares those of `backends` that are on each of `axes`, on the workloads that tell them apart.
    /// It prints with a summary of who wins where.
    pub fn by_axis(
        backends: &[Backend],
        axes: &[Axis],
        budget: Budget,
        progress: impl Fn(&str),
    ) -> Self {
        Self::of_axes(backends, axes, budget, Fuel::Fixed, &progress)
    }

    fn of_axes(
        backends: &[Backend],
        axes: &[Axis],
        budget: Budget,
        fuel: Fuel,
        progress: &dyn Fn(&str),
    ) -> Self {
        let mut whole = Self { format: Format, rows: Vec::new(), axes: Vec::new() };
        for question in QUESTIONS.iter().filter(|question| axes.contains(&question.axis)) {
            let members: Vec<_> =
                backends.iter().filter(|backend| question.is_asked_of(backend)).cloned().collect();
            let workloads = question
                .workloads
                .iter()
                .filter_map(|&(name, size)| Some(Family::named(name)?.workload(size)));
            if !members.is_empty() {
                whole.rows.extend(
                    Self::of_workloads(
                        &members,
                        &workloads.collect::<Vec<_>>(),
                        budget,
                        fuel,
                        progress,
                    )
                    .rows,
                );
                whole.axes.push(question.axis);
            }
        }
        whole
    }

    /// Adds peak memory on the axis of heaps. That needs a process for each cell, so it works in the `nbe` binary only.
    #[doc(hidden)]
    pub fn weigh_heaps(&mut self, fuel: u64) {
        let heaps = QUESTIONS
            .iter()
            .find(|question| question.axis == Axis::Memory)
            .map(Question::members)
            .unwrap_or_default();
        let rows = self.rows.iter_mut().filter(|row| {
            row.cells.iter().all(|cell| heaps.contains(&cell.backend)) && row.cells.len() > 1
        });
        for Row { workload, size, cells, .. } in rows {
            for cell in cells.iter_mut().filter(|cell| cell.has_finished()) {
                let probe = Probe {
                    backend: &cell.backend,
                    workload,
                    size: *size,
                    milliseconds: 0,
                    fuel,
                    type_in_type: false,
                };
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

fn table(title: &str, rows: &[&Row]) -> Table {
    let mut table = Table::new([title].into_iter().chain(rows.iter().map(|row| &*row.workload)));
    if rows.iter().any(|row| row.size.is_some()) {
        table.row(["size".into()].into_iter().chain(
            rows.iter().map(|row| row.size.map(|size| grouped(size.into())).unwrap_or_default()),
        ));
    }
    for (column, first) in rows[0].cells.iter().enumerate() {
        let cells = rows.iter().map(|row| {
            let best = row.fastest(|_| true).map_or(1.0, |(_, time)| time);
            let peak = row.cells[column]
                .peak_bytes
                .map(|peak| format!(" {:>8}", megabytes(peak)))
                .unwrap_or_default();
            row.cells[column]
                .text(|time| format!("{} {:>7}{peak}", duration(time), ratio(time / best)))
        });
        table.row([first.backend.clone()].into_iter().chain(cells));
    }
    table
}

impl Comparison {
    fn write_whole(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (typed, title) in [(false, "UNTYPED"), (true, "TYPED")] {
            let rows: Vec<_> = self.rows.iter().filter(|row| row.typed == typed).collect();
            rows.chunks(COLUMNS).try_for_each(|rows| write!(f, "\n{}", table(title, rows)))?;
        }
        writeln!(f)?;
        let sized = self.rows.iter().filter(|row| row.size.is_some());
        sized
            .filter_map(|row| Family::named(&row.workload))
            .try_for_each(|family| writeln!(f, "{:<18} {}", family.name(), family.about()))
    }

    fn write_by_axis(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (question, rows) in self.sections() {
            writeln!(f, "\n{}: {}", question.axis.name().to_uppercase(), question.text)?;
            rows.chunks(3).try_for_each(|rows| write!(f, "\n{}", table("", rows)))?;
        }
        let mut summary = Summary::new(Cost::Time);
        for (question, rows) in self.sections() {
            let members: Vec<_> = rows[0].cells.iter().map(|cell| cell.backend.clone()).collect();
            summary.add(question, &rows, &members);
        }
        let legend =
            textwrap::fill(&format!("SUMMARY. {}", summary.legend()), WIDTHS.iter().sum::<usize>());
        write!(f, "\n{legend}\n\n{}", summary.table.folded(&WIDTHS))
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "Each cell is a time, then how many times slower that is than the fastest in its column.\nFor heaps, the peak memory of a process follows."
        )?;
        if self.axes.is_empty() {
            self.write_whole(f)?
        } else {
            self.write_by_axis(f)?
        }
        let cells = self.rows.iter().flat_map(|row| &row.cells);
        let far: BTreeSet<_> =
            cells.filter(|cell| cell.note == ROUND_TRIP).map(|cell| &cell.backend).collect();
        for name in far {
            writeln!(
                f,
                "\nSome times of {name} are of the round trip, and include talking to it."
            )?;
        }
        match self.status() {
            Status::Held => {
                writeln!(f, "\nThe backends agree on every workload that they finished.")
            }
            Status::Exhausted => writeln!(f, "\nNo backend finished some workload."),
            _ => writeln!(f, "\nA backend whose answer is wrong or disputed has no time."),
        }
    }
}
