//! The strategies for conversion on each problem of checking, and on its variants.

use super::probe::Probe;
use super::record::{Format, Provenance, Results, Row, faults};
use crate::workloads::variants::VARIANTS;
use crate::{Family, LabError};
use std::path::Path;

pub(crate) const STRATEGIES: [&str; 8] = [
    "compiled",
    "glued-eager",
    "glued-speculative",
    "glued-backtracking",
    "glued-height",
    "glued-interleaved",
    "glued",
    "auto",
];

/// `auto` is held against the better of the other two, so these are timed.
pub(crate) const TIMED: [&str; 3] = ["auto", "glued", "compiled"];
const ROUNDS: usize = 3;

/// Writes `variants.json` to `folder`. A row is called `problem` or `problem/variant`. Gives a line for each wrong answer.
pub fn variants(
    families: &[&'static Family],
    folder: &Path,
    progress: impl Fn(&str),
) -> Result<Vec<String>, LabError> {
    let mut rows = Vec::new();
    for family in families.iter().filter(|family| family.is_of_checking()) {
        let (size, fuel) = family.size_of_variants();
        let variants = VARIANTS.map(|(variant, _)| format!("{}/{variant}", family.name()));
        for name in [family.name().into()].into_iter().chain(variants) {
            progress(&name);
            let mut row =
                Row { workload: name.clone(), ..Row::new(&family.workload(size), STRATEGIES) };
            let probe = |backend, milliseconds| Probe {
                backend,
                workload: &name,
                size: Some(size),
                milliseconds,
                fuel,
                type_in_type: false,
            };
            for (column, backend) in STRATEGIES.into_iter().enumerate() {
                row.take_counted(column, probe(backend, 0).in_child()?);
            }
            for (column, backend) in (0..ROUNDS).flat_map(|_| STRATEGIES.into_iter().enumerate()) {
                if TIMED.contains(&backend) && row.cells[column].has_finished() {
                    row.take(column, probe(backend, 1).in_child()?.round());
                }
            }
            rows.push(row);
        }
    }
    let faults = faults(&rows);
    let is_partial = Family::all()
        .any(|one| one.is_of_checking() && families.iter().all(|other| other.name() != one.name()));
    let results =
        Results { format: Format, provenance: Provenance::here(), peers: Default::default(), rows };
    results.write(&folder.join("variants.json"), is_partial, |old, new| {
        old.workload == new.workload
    })?;
    Ok(faults)
}
