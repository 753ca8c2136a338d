//! Timing backends on one workload in this process, in interleaved rounds.

use super::record::{Cell, Row};
use super::standing::HOPELESS;
use crate::Workload;
use nbe_core::{Backend, Budget};
use std::time::Duration;

const ROUNDS: usize = 3;
/// A quick workload is repeated for this long in each round.
const ROUND_TIME: Duration = Duration::from_millis(8);
/// A run this long is timed in one round only.
const SLOW_SECONDS: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fuel {
    Fixed,
    /// A backend that runs out starts again with more, up to the default budget, until it finishes or is hopeless.
    Elastic,
}

pub(super) fn time_row(
    backends: &[Backend],
    workload: &Workload,
    budget: Budget,
    fuel: Fuel,
    progress: &dyn Fn(&str),
) -> Row {
    let mut row = Row::new(workload, backends.iter().map(Backend::name));
    progress(&row.title());
    // The one that is likely to be fastest sets the pace for the others.
    let mut order: Vec<_> = backends.iter().enumerate().collect();
    order.sort_by_key(|(_, backend)| {
        (backend.name() != "auto", !backend.name().starts_with("glued"))
    });
    let mut budgets = vec![budget; backends.len()];
    for round in 0..ROUNDS {
        for &(column, backend) in &order {
            let cell = &row.cells[column];
            if cell.has_finished() && cell.time().is_none_or(|time| time < SLOW_SECONDS) {
                row.sample(column, workload, backend, budgets[column], ROUND_TIME);
            }
        }
        if round == 0 && fuel == Fuel::Elastic {
            let patience = patience(&row, workload);
            for &(column, backend) in order.iter().filter(|(_, backend)| !backend.is_external()) {
                while let Some(more) = more_fuel(&row.cells[column], budgets[column].fuel, patience)
                {
                    budgets[column] = budget.with_fuel(more);
                    row.cells[column] = Cell { backend: backend.name().into(), ..Cell::default() };
                    row.sample(column, workload, backend, budgets[column], ROUND_TIME);
                }
            }
        }
    }
    row
}

/// The seconds after which a backend is hopeless beside any that finished, with some to spare. A problem of checking is meant to be
/// beyond most strategies, so there only the fastest counts.
fn patience(row: &Row, workload: &Workload) -> f64 {
    let is_of_checking = workload.origin.is_some_and(|(family, _)| family.is_of_checking());
    let times = row.cells.iter().filter_map(Cell::time);
    let pace = times.reduce(if is_of_checking { f64::min } else { f64::max });
    (HOPELESS + 1.0) * pace.unwrap_or(0.0)
}

fn more_fuel(cell: &Cell, fuel: u64, patience: f64) -> Option<u64> {
    let time = cell.gave_up_after.filter(|&time| time < patience)?;
    let wanted = fuel as f64 * (1.25 * patience / time).max(2.0);
    Some((wanted as u64).min(Budget::default().fuel)).filter(|&more| more > fuel)
}
