//! Timing other systems beside `compiled`, in one interleaved run.
//!
//! Each peer is a program that our exporter writes. It is given the number of a workload, repeats it,
//! and prints a line for each run: seconds, nodes, hash, and what it allocated. No text of the user's
//! reaches these programs: variables are named by level, and workloads by number.

mod checkers;
mod coq;
mod haskell;
mod judge;
mod ladder;
mod libraries;
mod ocaml;
mod race;
mod rust;
mod spelling;
mod toolchain;

pub(crate) use checkers::{COLUMNS as CHECKERS, ENOUGH_SECONDS, START_UP};
pub use judge::Judgement;
pub use ladder::ladder;
pub use libraries::Libraries;
pub(crate) use libraries::OF_SLIPS;
pub(crate) use race::{OURS, is_unsteady};

use crate::common::files::{read_source, shown};
use crate::common::process::scratch;
use crate::measuring::record::{self, Format, Provenance, Results, Row, faults};
use crate::workloads::{Group, Task};
use crate::{Family, LabError, Workload};
use nbe_core::Budget;
use nbe_syntax::Language;
use race::Race;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use toolchain::Peer;

#[rustfmt::skip]
const ROWS: [(&str, u32); 17] = [
    ("sieve", 5_000), ("sort", 2_000), ("queens", 8), ("self-interpreter", 30), ("language", 20), ("live-heap", 20), ("scott", 250_000),
    ("natrec", 1_000_000), ("typed-sort", 300), ("automaton", 10_000),
    ("church", 1000), ("church", 5_000_000), ("church-convert", 5_000_000), ("tree", 10), ("tree", 20), ("tree-convert", 20), ("paths", 17),
];

/// The larger rows of Kovács's benchmark are slow, and are measured only on request.
#[rustfmt::skip]
const LARGER_ROWS: [(&str, u32); 6] = [
    ("church", 10_000_000), ("church-convert", 10_000_000), ("tree", 21), ("tree-convert", 21), ("tree", 22), ("tree-convert", 22),
];

/// Writes `peers.json` to `folder`, with one more row for each of `files`, which hold one closed
/// untyped term each. If `only` names rows, just those are measured, and replace theirs in the record.
/// Gives a line for each peer that was skipped, and one for each wrong answer.
pub fn peers(
    files: &[PathBuf],
    only: &[String],
    folder: &Path,
    progress: impl Fn(&str),
) -> Result<(Vec<String>, Vec<String>), LabError> {
    let built_in =
        |&(name, size): &(&str, u32)| Some((name.to_string(), Family::named(name)?.workload(size)));
    let mut workloads: Vec<_> = ROWS
        .iter()
        .chain(LARGER_ROWS.iter().filter(|_| !only.is_empty()))
        .filter_map(built_in)
        .collect();
    for file in files {
        workloads.push((file.to_string_lossy().into(), from_file(file)?));
    }
    let path = folder.join("peers.json");
    let title = |workload: &Workload| record::title(&workload.name, workload.size());
    let titles: Vec<_> = workloads.iter().map(|(_, workload)| title(workload)).collect();
    if let Some(unknown) = only.iter().find(|row| !titles.contains(row)) {
        return Err(LabError::Usage(format!(
            "no row is called {unknown:?}; choose from {titles:?}"
        )));
    }
    workloads.retain(|(_, workload)| only.is_empty() || only.contains(&title(workload)));
    let scratch = scratch()?;
    let tasks: Vec<_> = workloads.iter().map(|(_, workload)| &workload.task).collect();
    let (provenance, mut versions, mut peers, mut skipped) =
        (Provenance::here(), BTreeMap::new(), Vec::new(), Vec::new());
    for kind in toolchain::KINDS {
        progress(&format!("building {}", kind.name));
        let (version, peer) = Peer::build(kind, &tasks, scratch.path()).map_or_else(
            |why| (format!("skipped: {why}"), None),
            |(version, peer)| (version, Some(peer)),
        );
        skipped.extend(peer.is_none().then(|| format!("{}: {version}", kind.name)));
        versions.insert(kind.name.to_string(), version);
        peers.extend(peer);
    }

    let mut rows = Vec::new();
    for (number, (argument, workload)) in workloads.iter().enumerate() {
        let row = Row::new(workload, OURS.into_iter().chain(peers.iter().map(Peer::name)));
        progress(&row.title());
        let race = Race { number, argument, workload, peers: &mut peers };
        rows.push(race.measure(row)?);
    }
    let faults = faults(&rows);
    let results = Results { format: Format, provenance, peers: versions, rows };
    results.write(&path, !only.is_empty(), |old, new| old.title() == new.title())?;
    Ok((skipped, faults))
}

/// Writes `checkers.json` to `folder`, and gives the same two lists. If `only` names problems, just
/// those are measured, and replace theirs in the record.
pub fn checkers(
    only: &[String],
    folder: &Path,
    progress: impl Fn(&str),
) -> Result<(Vec<String>, Vec<String>), LabError> {
    let problems: Vec<_> =
        Family::all().filter(|family| family.group == Group::Checking).map(Family::name).collect();
    if let Some(unknown) = only.iter().find(|name| !problems.contains(&name.as_str())) {
        return Err(LabError::Usage(format!(
            "no problem is called {unknown:?}; choose from {}",
            problems.join(", ")
        )));
    }
    let results = checkers::checkers(
        |name| only.is_empty() || only.iter().any(|one| one == name),
        scratch()?.path(),
        progress,
    )?;
    let skipped = results.peers.iter().filter(|(_, version)| version.starts_with("skipped"));
    let lines =
        (skipped.map(|(name, why)| format!("{name}: {why}")).collect(), faults(&results.rows));
    results.write(&folder.join("checkers.json"), !only.is_empty(), |old, new| {
        old.workload == new.workload
    })?;
    Ok(lines)
}

fn from_file(file: &Path) -> Result<Workload, LabError> {
    const LARGEST: usize = spelling::MOST_NATIVE_NODES;
    let is_fit = |workload: &Workload| matches!(&workload.task, Task::Untyped(terms) if matches!(&terms[..], [term] if term.untyped_scope() == Ok(0) && term.size() <= LARGEST));
    let workload = Workload::from_source(&read_source(file)?, Language::Untyped, Budget::default())
        .ok()
        .filter(is_fit);
    let workload = workload.ok_or_else(|| {
        LabError::Usage(format!(
            "{}: expected one closed untyped term of at most {LARGEST} nodes",
            shown(file)
        ))
    })?;
    Ok(Workload::new(
        &shown(file.file_name().unwrap_or_default().as_ref()),
        Language::Untyped,
        workload.task,
    ))
}
