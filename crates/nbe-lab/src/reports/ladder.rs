//! The ladder from substitution to native code, with one change at each rung.

use super::Files;
use super::lead::Lead;
use crate::common::fit::geometric_mean;
use crate::common::plot::{Plot, Series};
use crate::common::table::{Table, cells, megabytes, ratio};
use crate::measuring::record::{Results, Row};

/// Each backend, and what it changes from the one before.
const RUNGS: [(&str, &str); 5] = [
    ("subst", "substitution"),
    ("counted", "environments"),
    ("collected", "a copying heap"),
    ("compiled-bytecode", "flat closures"),
    ("compiled-no-copy", "native code"),
];

/// Each is set against this rung, which finishes every row.
const ANCHOR: &str = "collected";
const OTHERS: [&str; 4] = ["closure", "machine", "arena", "interned"];
const PEERS: [&str; 2] = ["ghc-interpreter", "ocaml-interpreter"];

/// How many times as fast `ours` is as `theirs`, over the rows that both finish, and the number of those.
fn lead(rows: &[Row], ours: &str, theirs: &str) -> Option<(Lead, usize)> {
    let leads: Vec<_> = rows.iter().filter_map(|row| Lead::of(row, ours, theirs)).collect();
    (!leads.is_empty()).then(|| (Lead::mean(&leads), leads.len()))
}

/// How many times as many instructions `theirs` takes.
fn fewer_instructions(rows: &[Row], ours: &str, theirs: &str) -> String {
    let count = |row: &Row, name| Some(*row.cell(name)?.instructions.first()? as f64);
    let ratios: Vec<_> =
        rows.iter().filter_map(|row| Some(count(row, theirs)? / count(row, ours)?)).collect();
    if ratios.is_empty() {
        String::new()
    } else {
        format!("{} on {} rows", ratio(geometric_mean(&ratios)), ratios.len())
    }
}

pub(super) fn files(results: &Results) -> Files {
    let rows = &results.rows;
    let mut gains =
        Table::new(["change", "from", "to", "gain in time", "rows", "gain in instructions"]);
    let steps = RUNGS.array_windows().map(|&[(from, _), (to, change)]| (change, from, to));
    let others = OTHERS
        .into_iter()
        .chain(PEERS)
        .map(|name| ("", name, ANCHOR))
        .chain([("", "closure", "counted"), ("", "closure", "arena")]);
    for (change, from, to) in steps.chain(others) {
        if let Some((lead, count)) = lead(rows, to, from) {
            gains.row(cells![change, from, to, lead, count, fewer_instructions(rows, to, from)]);
        }
    }
    let against_peers: Vec<_> = rows
        .iter()
        .filter_map(|row| Lead::of(row, ANCHOR, row.fastest(|name| PEERS.contains(&name))?.0))
        .collect();
    if !against_peers.is_empty() {
        gains.row(cells![
            "",
            "the faster interpreter of each row",
            ANCHOR,
            Lead::mean(&against_peers),
            against_peers.len(),
            ""
        ]);
    }
    let names: Vec<_> =
        rows.first().into_iter().flat_map(|row| &row.cells).map(|cell| &*cell.backend).collect();
    let mut times = Table::new(["workload"].into_iter().chain(names.iter().copied()));
    for row in rows {
        let cells = row.cells.iter().map(|cell| {
            cell.time_and_spread()
                + &cell.peak_bytes.map(|peak| format!(", {}", megabytes(peak))).unwrap_or_default()
        });
        times.row([row.title()].into_iter().chain(cells));
    }
    let page = format!(
        "# The ladder\n\nMade by `nbe peers --ladder` and `nbe report`. {}\n\nThe method is in [docs/memory.md](../docs/memory.md#the-ladder).\n\n\
         ![The ladder](ladder.svg)\n\n## Gains\n\nIn geometric mean over the rows that both finish. Below 1 is a loss. The range sets the \
         slowest round against the fastest, and the reverse.\n\n{}\n## Times and peak memory\n\n{}",
        results.provenance.markdown(),
        gains.markdown(),
        times.markdown()
    );
    vec![("ladder.md".into(), page), ("ladder.svg".into(), plot(rows))]
}

/// A rung's speed is the product of the gains up to it.
fn plot(rows: &[Row]) -> String {
    let (mut labels, mut rungs, mut speed) = (vec![RUNGS[0].1.to_string()], vec![(1.0, 0.0)], 1.0);
    let mut marks = Vec::new();
    for &[(from, _), (to, change)] in RUNGS.array_windows() {
        let Some((gain, _)) = lead(rows, to, from) else { break };
        speed *= gain.median;
        let place = labels.len() as f64;
        labels.push(format!("+ {change}: {}", ratio(gain.median)));
        rungs.push((speed, place));
        for name in PEERS.into_iter().filter(|_| to == ANCHOR) {
            let points = lead(rows, ANCHOR, name).map(|(lead, _)| (speed / lead.median, place));
            marks.push(Series { name: name.into(), points: Vec::from_iter(points) });
        }
    }
    let series =
        [Series { name: "our backends".into(), points: rungs }].into_iter().chain(marks).collect();
    let (title, x_label) = (
        "From substitution to native code, on ordinary programs".into(),
        "times as fast as substitution".into(),
    );
    Plot { title, x_label, y_label: String::new(), series }.dots(&labels)
}
