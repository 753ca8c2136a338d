//! Timing other systems beside `compiled`, in one interleaved run.
//!
//! Each peer is a program that our exporter writes. It is given the number of a workload, repeats it,
//! and prints a line for each run: seconds, nodes, hash, and what it allocated. No text of the user's
//! reaches these programs: variables are named by level, and workloads by number.

mod checkers;
mod coq;
mod haskell;
mod ocaml;
mod process;
mod rust;
mod toolchain;

pub(crate) use checkers::{COLUMNS as CHECKERS, ENOUGH_SECONDS, START_UP};

use crate::files::{read_source, shown};
use crate::probe::{FLOOR, in_child};
use crate::record::{self, Ending, Format, Provenance, Results, Row, faults};
use crate::workloads::{Group, Task};
use crate::{Failure, Family, LabError, Workload};
use nbe_core::{Budget, Node, Tree};
use nbe_syntax::Language;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use toolchain::Peer;

const ROUNDS: usize = 3;
const ROUND_MILLISECONDS: u64 = 500;
/// A run this long is timed in one round only.
const SLOW_SECONDS: f64 = 2.5;

pub(crate) const OURS: [&str; 3] = [FLOOR, "compiled", "compiled-no-copy"];

/// The ten rows of Kovács's benchmark come first.
#[rustfmt::skip]
const ROWS: [(&str, u32); 15] = [
    ("church", 5_000_000), ("church-convert", 5_000_000), ("church", 10_000_000), ("church-convert", 10_000_000),
    ("tree", 20), ("tree-convert", 20), ("tree", 21), ("tree-convert", 21), ("tree", 22), ("tree-convert", 22),
    ("church", 1000), ("tree", 10), ("paths", 17), ("scott", 250_000), ("natrec", 1_000_000),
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
    let mut workloads: Vec<_> = ROWS.iter().filter_map(built_in).collect();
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
        let mut row = Row::new(workload, OURS.into_iter().chain(peers.iter().map(Peer::name)));
        progress(&row.title());
        for column in (0..ROUNDS).flat_map(|_| 0..OURS.len() + peers.len()) {
            let cell = &mut row.cells[column];
            if cell.status != Ending::Finished
                || cell.time().is_some_and(|time| time > SLOW_SECONDS)
            {
                continue;
            }
            let round = match OURS.get(column) {
                Some(&FLOOR) if row.answer.is_none_or(|answer| answer.nodes < 1000) => {
                    Err(Failure::Unsupported)
                }
                Some(backend) => {
                    in_child(backend, argument, workload.size(), ROUND_MILLISECONDS)?.round()
                }
                None => peers[column - OURS.len()].run(number, row.answer, &mut cell.note),
            };
            row.take(column, round);
        }
        rows.push(row);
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

fn scratch() -> Result<tempfile::TempDir, LabError> {
    tempfile::tempdir().map_err(|error| LabError::Io("a temporary folder".into(), error))
}

fn from_file(file: &Path) -> Result<Workload, LabError> {
    const LARGEST: usize = 5000;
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
    Ok(Workload { name: shown(file.file_name().unwrap_or_default().as_ref()), ..workload })
}

/// The one or two closed untyped terms of a task.
fn untyped_terms(task: &Task) -> Option<Vec<Tree>> {
    match task {
        Task::Untyped(terms) => Some(terms.iter().map(crate::program::tree).collect()),
        Task::Convert(left, right) => Some([left, right].map(crate::program::tree).into()),
        _ => None,
    }
}

/// Whether a variable is applied to itself, as in a fixed point, on which a strict peer loops.
fn has_self_application(term: &Tree) -> bool {
    term.subtrees().any(
        |part| matches!(part.parts(), (Node::Apply, [function, argument]) if function == argument),
    )
}

/// The words of a language with native closures.
struct Spelling {
    lambda: fn(&str, &str) -> String,
    /// A name, its value as a term and as text, and the body.
    bind: fn(&str, &Tree, &str, &str) -> String,
}

impl Spelling {
    /// The term as an expression that builds its value. A redex becomes the language's own `let`.
    fn native(&self, term: &Tree, depth: u32) -> String {
        let (name, inside) = (format!("x{depth}"), |body| self.native(body, depth + 1));
        nbe_core::deeper(|| match term.parts() {
            (Node::Lambda, [body]) => (self.lambda)(&name, &inside(body)),
            (Node::Apply, [function, value]) if function.node() == Node::Lambda => (self.bind)(
                &name,
                value,
                &self.native(value, depth),
                &inside(&function.children()[0]),
            ),
            (Node::Var(index), _) => format!("x{}", depth - 1 - index.0),
            (_, parts) => format!(
                "(apply {} {})",
                self.native(&parts[0], depth),
                self.native(&parts[1], depth)
            ),
        })
    }
}
