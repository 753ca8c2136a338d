//! The main job: do the backends agree, and how fast is each?

use crate::record::{Ending, Format, Row, faults};
use crate::table::{Table, duration, grouped, ratio};
use crate::workloads::Group;
use crate::{Answer, Failure, Family, Status, Workload};
use nbe_core::{Backend, Budget};
use serde::Serialize;
use std::fmt::{self, Display, Formatter};
use std::time::Duration;

const ROUNDS: usize = 3;
/// A quick workload is repeated for this long in each round.
const ROUND_TIME: Duration = Duration::from_millis(8);
const COLUMNS: usize = 4;

/// Backends timed side by side. It prints as tables, and serialises as a versioned record.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    format: Format,
    rows: Vec<Row>,
}

/// The fastest of as many runs as fit in `time`, and their one answer.
pub(crate) fn sample(
    workload: &Workload,
    backend: &Backend,
    budget: Budget,
    time: Duration,
) -> Result<(f64, Answer), Failure> {
    let (mut spent, mut fastest, mut answers) = (Duration::ZERO, Duration::MAX, Vec::new());
    let began = std::time::Instant::now();
    workload.repeat(backend, budget, |taken, answer| {
        (spent, fastest) = (spent + taken, fastest.min(taken));
        answers.push(answer);
        answers.dedup();
        spent < time && began.elapsed() < 4 * time
    })?;
    match answers[..] {
        [answer] => Ok((fastest.as_secs_f64().max(1e-9), answer)),
        _ => Err(Failure::Wrong("gave two answers".into())),
    }
}

impl Comparison {
    /// The fuel that `nbe compare` gives a built-in workload: several times what most backends need.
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
        let compare = |workload: &Workload| {
            let mut row = Row::new(workload, backends.iter().map(Backend::name));
            progress(&row.title());
            for (column, backend) in (0..ROUNDS).flat_map(|_| backends.iter().enumerate()) {
                if row.cells[column].status == Ending::Finished {
                    row.take(column, sample(workload, backend, budget, ROUND_TIME));
                }
            }
            row
        };
        Self { format: Format, rows: workloads.iter().map(compare).collect() }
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
            row.cells[column].text(|time| format!("{} {:>7}", duration(time), ratio(time / best)))
        });
        table.row([first.backend.clone()].into_iter().chain(cells));
    }
    table
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "Each cell is a time, then how many times slower that is than the fastest in its column."
        )?;
        for (typed, title) in [(false, "UNTYPED"), (true, "TYPED")] {
            let rows: Vec<_> = self.rows.iter().filter(|row| row.typed == typed).collect();
            rows.chunks(COLUMNS).try_for_each(|rows| write!(f, "\n{}", table(title, rows)))?;
        }
        writeln!(f)?;
        for family in self
            .rows
            .iter()
            .filter(|row| row.size.is_some())
            .filter_map(|row| Family::named(&row.workload))
        {
            writeln!(f, "{:<15} {}", family.name(), family.about())?;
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
