//! Timing other systems beside `compiled`, in one interleaved run.

mod page;

pub(super) use page::pages;

use super::choose;
use crate::harness::bench::{Bench, Way};
use crate::harness::files::shown;
use crate::harness::probe::{FLOOR, Job, Probe};
use crate::harness::process::scratch;
use crate::harness::record::{Earlier, Measured, Recorder, Row, title};
use crate::harness::toolchains::{KINDS, MOST_NATIVE_NODES, Peer};
use crate::workloads::Task;
use crate::{Failure, Family, LabError, Workload};
use nbe_core::Budget;
use nbe_syntax::{Language, Source};
use page::{OURS, fastest_peer, is_unsteady, spread};
use std::path::{Path, PathBuf};

pub(super) const RECORD: &str = "peers.json";

#[rustfmt::skip]
pub(super) const ROWS: [(&str, u32); 17] = [
    ("sieve", 5_000), ("sort", 2_000), ("queens", 8), ("self-interpreter", 30), ("language", 20), ("live-heap", 20), ("scott", 250_000),
    ("natrec", 1_000_000), ("typed-sort", 300), ("automaton", 10_000),
    ("church", 1000), ("church", 5_000_000), ("church-convert", 5_000_000), ("tree", 10), ("tree", 20), ("tree-convert", 20), ("paths", 17),
];

/// The larger rows of Kovács's benchmark are slow, and are measured only on request.
#[rustfmt::skip]
const LARGER_ROWS: [(&str, u32); 6] = [
    ("church", 10_000_000), ("church-convert", 10_000_000), ("tree", 21), ("tree-convert", 21), ("tree", 22), ("tree-convert", 22),
];

/// A peer that is within `CLOSE` times the fastest gets all the rounds, and any other gets one.
const ROUNDS: usize = 5;
const CLOSE: f64 = 1.5;
pub(super) const ROUND_MILLISECONDS: u64 = 150;

/// Measures the built-in rows, and one more for each of `files`, which hold one closed untyped term each. If `only`
/// names rows, just those are measured, and replace theirs in the record.
pub fn peers(
    files: &[PathBuf],
    only: &[String],
    mut recorder: Recorder,
) -> Result<Measured, LabError> {
    // Each with its name or file, for a probe.
    let built_in =
        |&(name, size): &(&str, u32)| Some((name.to_string(), Family::named(name)?.workload(size)));
    let larger = LARGER_ROWS.iter().filter(|_| !only.is_empty());
    let mut workloads: Vec<_> = ROWS.iter().chain(larger).filter_map(built_in).collect();
    for file in files {
        workloads.push((file.to_string_lossy().into(), from_file(file)?));
    }
    let title = |(_, workload): &(String, Workload)| title(&workload.name, workload.size());
    choose("row", only, &Vec::from_iter(workloads.iter().map(title)))?;
    workloads.retain(|workload| only.is_empty() || only.contains(&title(workload)));
    let tasks: Vec<_> = workloads.iter().map(|(_, workload)| &workload.task).collect();
    let scratch = scratch()?;
    let peers = Peer::build_all(KINDS.iter(), &tasks, scratch.path(), &mut recorder);

    for (number, (argument, workload)) in workloads.iter().enumerate() {
        let mut bench = Bench::new(Row::new(workload));
        recorder.begin(&bench.row.title());
        let has_large_output = bench.row.answer.is_some_and(|answer| answer.nodes >= 1000);
        for backend in OURS {
            let (job, fuel) = (Job::Time(ROUND_MILLISECONDS), 10 * Budget::default().fuel);
            let probe =
                Way::Probe(Probe { job, fuel, ..Probe::new(backend, argument, workload.size()) });
            bench.enter(
                backend,
                if backend != FLOOR || has_large_output {
                    probe
                } else {
                    Way::Absent(Failure::Unsupported)
                },
            );
        }
        peers.iter().for_each(|peer| bench.enter(peer.name(), peer.way(number)));
        steadily(&mut bench, |bench| bench.time_while(ROUNDS, needs_another_round));
        recorder.results.rows.push(bench.row);
    }
    recorder.finish(
        RECORD,
        if only.is_empty() { Earlier::Dropped } else { Earlier::KeptBy(Row::title) },
    )
}

fn from_file(file: &Path) -> Result<Workload, LabError> {
    let workload =
        Workload::from_source(&Source::read(file)?, Language::Untyped, nbe_host::budget());
    let is_fit =
        |term: &nbe_core::Term| term.untyped_scope() == Ok(0) && term.size() <= MOST_NATIVE_NODES;
    match workload.map(|workload| workload.task) {
        Ok(Task::Untyped(terms)) if matches!(&terms[..], [term] if is_fit(term)) => {
            let name = shown(file.file_name().unwrap_or_default().as_ref());
            Ok(Workload::new(&name, Language::Untyped, Task::Untyped(terms)))
        }
        _ => Err(LabError::Usage(format!(
            "{}: expected one closed untyped term of at most {MOST_NATIVE_NODES} nodes",
            shown(file)
        ))),
    }
}

fn needs_another_round(row: &Row, column: usize) -> bool {
    let cell = &row.cells[column];
    let Some(time) = cell.time() else { return true };
    let is_far = column >= OURS.len()
        && fastest_peer(row).is_some_and(|(_, fastest)| time > CLOSE * fastest);
    let is_slow = cell.seconds.len() >= 3 && time > 1.0;
    !is_far && !is_slow
}

/// Measures a row, and once more if its rounds are not steady. The steadier of the two counts, whoever that favours.
fn steadily(bench: &mut Bench, mut rounds: impl FnMut(&mut Bench)) {
    rounds(bench);
    if !is_unsteady(&bench.row) {
        return;
    }
    let first = bench.row.clone();
    // A peer that had only one round is far behind, and keeps that.
    bench
        .row
        .cells
        .iter_mut()
        .filter(|cell| cell.seconds.len() > 1)
        .for_each(|cell| cell.seconds.clear());
    rounds(bench);
    let has_failed =
        bench.row.cells.iter().zip(&first.cells).any(|(new, old)| new.status != old.status);
    if !has_failed && spread(&bench.row) >= spread(&first) {
        bench.row = first;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_whose_rounds_differ_by_more_than_half_is_measured_again() {
        let kept = |attempts: &[[f64; 2]]| {
            let mut bench = Bench::new(Row::new(&Family::named("tree").unwrap().workload(1)));
            for name in [page::HEADLINE, "peer"] {
                bench.enter(name, Way::Other(Box::new(|_, _| unreachable!())));
            }
            let mut attempts = attempts.iter();
            steadily(&mut bench, |bench| {
                bench.row.cells[0].seconds.extend([1.0, 1.0]);
                bench.row.cells[1].seconds.extend(attempts.next().unwrap());
            });
            bench.row.cells.remove(1).seconds
        };
        assert_eq!(kept(&[[2.0, 2.9]]), [2.0, 2.9]);
        assert_eq!(kept(&[[2.0, 3.1], [4.0, 4.1]]), [4.0, 4.1]);
        assert_eq!(kept(&[[2.0, 3.1], [1.0, 9.0]]), [2.0, 3.1]);
    }
}
