//! The full measurement: each family at each size on each backend, with peak memory and counters.

use crate::probe::in_child;
use crate::record::{Ending, Format, Provenance, Results, Row, faults};
use crate::{Failure, Family, LabError};
use nbe_core::Backend;
use std::path::Path;

const ROUNDS: usize = 3;
const ROUND_MILLISECONDS: u64 = 100;
/// A run this long is timed in one round only.
const SLOW_SECONDS: f64 = 1.0;

/// Writes `benchmarks.json` to `folder`. Gives a line for each wrong answer.
pub fn measure(
    backends: &[Backend],
    families: &[&'static Family],
    folder: &Path,
    progress: impl Fn(&str),
) -> Result<Vec<String>, LabError> {
    let (provenance, mut rows) = (Provenance::here(), Vec::<Row>::new());
    for (family, &size) in
        families.iter().flat_map(|family| family.sizes().iter().map(move |size| (family, size)))
    {
        let mut row = Row::new(&family.workload(size), backends.iter().map(Backend::name));
        progress(&row.title());
        for (column, backend) in backends.iter().enumerate() {
            let smaller = rows.last().filter(|smaller| smaller.workload == row.workload);
            if smaller.is_some_and(|smaller| smaller.cells[column].status == Ending::OutOfBudget) {
                row.take(
                    column,
                    Err(Failure::OutOfBudget("out of budget at a smaller size".into())),
                );
                continue;
            }
            // This run checks the answer and counts. Its time does not count.
            let reading = in_child(backend.name(), family.name(), Some(size), 0)?;
            row.take(column, reading.round());
            let cell = &mut row.cells[column];
            cell.seconds.clear();
            if cell.status == Ending::Finished {
                (cell.peak_bytes, cell.counters) = (reading.peak_bytes, reading.counters);
            }
        }
        for (column, backend) in (0..ROUNDS).flat_map(|_| backends.iter().enumerate()) {
            let cell = &row.cells[column];
            if cell.status == Ending::Finished && cell.time().is_none_or(|time| time < SLOW_SECONDS)
            {
                row.take(
                    column,
                    in_child(backend.name(), family.name(), Some(size), ROUND_MILLISECONDS)?
                        .round(),
                );
            }
        }
        rows.push(row);
    }
    let faults = faults(&rows);
    let results = Results { format: Format, provenance, peers: Default::default(), rows };
    let is_partial = families.len() < Family::all().count();
    results.write(&folder.join("benchmarks.json"), is_partial, |old, new| {
        old.workload == new.workload
    })?;
    Ok(faults)
}
