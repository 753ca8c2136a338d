//! What each switch of a strategy is worth: alone, and with each other one.

use super::library::{FUEL_OF_A_SLIP, OF_SLIPS};
use crate::experiments::Files;
use crate::harness::record::{Cell, Ending, Results, Row};
use crate::harness::table::{Table, grouped, millions};

pub(in crate::experiments) const RECORD: &str = "switches.json";

const LEAN: &str = "glued-height";
const ROCQ: &str = "glued-backtracking";

/// One change for each of the main switches. These are also tried in pairs.
const PAIRED: [&str; 8] = [
    "guess=rigid",
    "order=right",
    "budget=2048",
    "unfold=right",
    "successes=no",
    "failures=no",
    "cache-life=question",
    "cache-size=16",
];
const OTHERS: [&str; 14] = [
    "guess=no",
    "retry=no",
    "parts=right",
    "budget=256",
    "unfold=place",
    "unfold=size",
    "unfold=left",
    "unfold=both",
    "recursors=guess",
    "lets=none",
    "eta=last",
    "update=yes",
    "cache-life=command",
    "cache-after=1024",
];
/// Each takes one difference between the two presets away.
const TOWARDS_LEAN: [&str; 8] = [
    "order=left",
    "parts=left",
    "unfold=height",
    "successes=yes",
    "failures=yes",
    "recursors=unfold",
    "lets=all",
    "update=no",
];

/// The title of each table, the preset that it starts from, and the changes to that.
fn tables() -> [(&'static str, &'static str, Vec<String>); 3] {
    let mut alone = Vec::from_iter(PAIRED.iter().chain(&OTHERS).map(|switch| switch.to_string()));
    alone.sort();
    let with_later = |(place, one): (usize, &&'static str)| {
        let one = *one;
        PAIRED[place + 1..].iter().map(move |other| format!("{one}+{other}"))
    };
    [
        ("One switch", LEAN, alone),
        ("Two switches", LEAN, PAIRED.iter().enumerate().flat_map(with_later).collect()),
        ("One switch", ROCQ, TOWARDS_LEAN.map(String::from).to_vec()),
    ]
}

/// The backends to measure.
pub(super) fn settings() -> Vec<String> {
    let changed = tables().into_iter().flat_map(|(_, preset, changes)| {
        changes.into_iter().map(move |change| format!("{preset}+{change}"))
    });
    [LEAN.into(), ROCQ.into()].into_iter().chain(changed).collect()
}

fn figure(row: &Row, cell: &Cell) -> String {
    let fuel = millions(cell.counter("fuel").unwrap_or(0));
    match cell.status {
        Ending::Finished if row.workload.ends_with(OF_SLIPS) => {
            format!("{fuel}, {}", grouped(cell.counter("undecided").unwrap_or(0)))
        }
        Ending::Finished => fuel,
        Ending::OutOfBudget => "✗".into(),
        _ => cell.note.clone(),
    }
}

pub(in crate::experiments) fn pages(results: &Results) -> Files {
    let mut page = format!(
        "{}A row is a preset with [these switches](../docs/strategies.md#switches) changed, as in `--backend {LEAN}+order=right`. A cell for a \
         library has the fuel for the whole of it, and ✗ if 400M is not enough. A cell for its slips has their fuel, and then how many of the \
         2,000 are undecided after {} steps each. Fuel is the same on every machine, and is only a rough guide to time. \
         The libraries are described in [docs/libraries.md](../docs/libraries.md).\n",
        results
            .provenance
            .heading("What each switch is worth", "`nbe libraries --switches` and `nbe report`"),
        grouped(FUEL_OF_A_SLIP)
    );
    for (title, preset, changes) in tables() {
        let mut table = Table::with_columns("change", results.rows.iter().map(|row| &row.workload));
        let changed = changes.iter().map(|change| (change.as_str(), format!("{preset}+{change}")));
        for (label, backend) in [("none", preset.into())].into_iter().chain(changed) {
            let cell =
                |row: &Row| row.cell(&backend).map(|cell| figure(row, cell)).unwrap_or_default();
            table.labelled(label, results.rows.iter().map(cell));
        }
        page += &format!("\n## {title}, from `{preset}`\n\n{}", table.markdown());
    }
    vec![("switches.md".into(), page)]
}
