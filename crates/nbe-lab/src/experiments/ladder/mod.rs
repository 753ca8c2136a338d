//! The ladder from substitution to native code, on the programs, beside the interpreters in GHC and OCaml.

use super::Files;
use super::peers::{ROUND_MILLISECONDS, ROWS};
use crate::harness::bench::{Bench, Way};
use crate::harness::instructions;
use crate::harness::plot::{Plot, Series};
use crate::harness::probe::{Job, Probe};
use crate::harness::process::scratch;
use crate::harness::ratios::{Cost, Lead, columns, shown, table};
use crate::harness::record::{Earlier, Measured, Recorder, Results, Row};
use crate::harness::table::{Table, cells, ratio};
use crate::harness::toolchains::{KINDS, Peer};
use crate::workloads::Group;
use crate::{Failure, Family, LabError};
use nbe_core::Budget;

pub(super) const RECORD: &str = "ladder.json";
const ROUNDS: usize = 3;
/// A run this long gets one round.
const SLOW_SECONDS: f64 = 1.0;

/// Each backend, and what it changes from the one before. Only the heap and native code are one change each.
const RUNGS: [(&str, &str); 5] = [
    ("subst", "substitution"),
    ("counted", "environments and thunks"),
    ("collected", "a copying heap"),
    ("compiled-bytecode", "a compiler and its runtime"),
    ("compiled-no-copy", "native code"),
];
const FAST: [&str; 5] = ["counted", "arena", "collected", "compiled-bytecode", "compiled-no-copy"];
/// These get only the smallest size of each program.
const SLOW: [&str; 4] = ["subst", "closure", "machine", "interned"];
/// The others are set against this rung, which finishes every row.
const ANCHOR: &str = "collected";
const OTHERS: [&str; 4] = ["closure", "machine", "arena", "interned"];
const PEERS: [&str; 2] = ["ghc-interpreter", "ocaml-interpreter"];

fn is_small(row: &Row) -> bool {
    Family::named(&row.workload).is_some_and(|family| row.size == Some(family.sizes()[0]))
}

/// Measures each program at its smallest size, and at the size of the peers' table.
pub fn ladder(mut recorder: Recorder) -> Result<Measured, LabError> {
    let programs = || Family::all().filter(|family| family.group == Group::Program);
    let small = programs().map(|family| family.workload(family.sizes()[0]));
    let large =
        |&(name, size): &_| Some(programs().find(|family| family.name() == name)?.workload(size));
    let workloads: Vec<_> = small.chain(ROWS.iter().filter_map(large)).collect();
    let tasks = Vec::from_iter(workloads.iter().map(|workload| &workload.task));
    let scratch = scratch()?;
    let interpreters = KINDS.iter().filter(|kind| PEERS.contains(&kind.name));
    let peers = Peer::build_all(interpreters, &tasks, scratch.path(), &mut recorder);
    recorder.note_peer("valgrind", instructions::version());

    for (number, workload) in workloads.iter().enumerate() {
        let mut bench = Bench::new(Row::new(workload));
        recorder.begin(&bench.row.title());
        let is_small = is_small(&bench.row);
        let fuel = if is_small { Budget::default().fuel / 4 } else { 10 * Budget::default().fuel };
        for backend in SLOW.into_iter().chain(FAST) {
            let probe = Probe {
                job: Job::Time(ROUND_MILLISECONDS),
                fuel,
                ..Probe::new(backend, &workload.name, workload.size())
            };
            let is_entered = is_small || FAST.contains(&backend);
            bench.enter(
                backend,
                if is_entered { Way::Probe(probe) } else { Way::Absent(Failure::Unsupported) },
            );
        }
        peers.iter().for_each(|peer| bench.enter(peer.name(), peer.way(number)));
        bench.time(ROUNDS, SLOW_SECONDS);
        _ = bench.count_instructions(scratch.path(), |cell| {
            (is_small && cell.backend != "subst").into()
        });
        recorder.results.rows.push(bench.row);
    }
    recorder.finish(RECORD, Earlier::Dropped)
}

fn gain(rows: &[Row], from: &'static str, to: &str) -> Option<Lead> {
    Cost::Time.mean_lead(rows, to, |_| Some(from))
}

pub(super) fn pages(results: &Results) -> Files {
    let rows = &results.rows;
    let mut gains = Table::new([
        "change",
        "from",
        "to",
        "gain in time",
        "rows",
        "on the large untyped rows",
        "memory there",
        "gain in instructions",
    ]);
    let mut add = |change: &str, name: &str, from: &dyn Fn(&Row) -> Option<&str>, to: &str| {
        let Some(time) = Cost::Time.mean_lead(rows, to, from) else { return };
        let large = || rows.iter().filter(|row| !row.typed && !is_small(row));
        let memory = Cost::Memory.mean_lead(large(), to, from).map(|lead| ratio(1.0 / lead.median));
        let counted = Cost::Instructions.mean_lead(rows, to, from);
        let counted = counted.map(|lead| format!("{} on {} rows", ratio(lead.median), lead.rows));
        let large = shown(Cost::Time.mean_lead(large(), to, from));
        gains.row(cells![
            change,
            name,
            to,
            time,
            time.rows,
            large,
            memory.unwrap_or_default(),
            counted.unwrap_or_default()
        ]);
    };
    let steps = RUNGS.array_windows().map(|&[(from, _), (to, change)]| (change, from, to));
    let against_anchor = OTHERS.into_iter().chain(PEERS).map(|name| ("", name, ANCHOR));
    let others =
        [("an arena", "counted", "arena"), ("", "closure", "counted"), ("", "closure", "arena")];
    for (change, from, to) in steps.chain(others).chain(against_anchor) {
        add(change, from, &|_| Some(from), to);
    }
    add(
        "",
        "the faster interpreter of each row",
        &|row| Some(row.fastest(|name| PEERS.contains(&name))?.0),
        ANCHOR,
    );
    let page = format!(
        "{}The method is in [docs/memory.md](../docs/memory.md#the-ladder).\n\n\
         ![The ladder](ladder.svg)\n\n## Gains\n\nIn geometric mean over the rows that both finish. Below 1 is a loss. The range sets the \
         slowest round against the fastest, and the reverse. Memory is how many times as much the second takes.\n\n{}\n## Times and peak memory\n\n{}",
        results.provenance.heading("The ladder", "`nbe peers --ladder` and `nbe report`"),
        gains.markdown(),
        table(rows, &columns(rows), |_, cell| cell.time_and_spread() + &cell.peak(", "))
    );
    vec![("ladder.md".into(), page), ("ladder.svg".into(), plot(rows))]
}

/// A rung's speed is the product of the gains up to it.
fn plot(rows: &[Row]) -> String {
    let (mut labels, mut rungs, mut speed) = (vec![RUNGS[0].1.to_string()], vec![(1.0, 0.0)], 1.0);
    let mut marks = Vec::new();
    for &[(from, _), (to, change)] in RUNGS.array_windows() {
        let Some(step) = gain(rows, from, to) else { break };
        speed *= step.median;
        let place = labels.len() as f64;
        labels.push(format!("+ {change}: {}", ratio(step.median)));
        rungs.push((speed, place));
        for name in PEERS.into_iter().filter(|_| to == ANCHOR) {
            let points = gain(rows, name, ANCHOR).map(|lead| (speed / lead.median, place));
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
