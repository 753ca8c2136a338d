//! Timing each rung from substitution to native code on the programs, beside the interpreters in GHC and OCaml.

use super::ROWS;
use super::race::ROUND_MILLISECONDS;
use super::toolchain::{KINDS, Peer};
use crate::common::process::scratch;
use crate::measuring::instructions;
use crate::measuring::probe::Probe;
use crate::measuring::record::{Format, Provenance, Results, Row, faults};
use crate::workloads::Group;
use crate::{Failure, Family, LabError};
use nbe_core::Budget;
use std::collections::BTreeMap;
use std::path::Path;

const ROUNDS: usize = 3;
/// A run this long gets one round.
const SLOW_SECONDS: f64 = 1.0;
const FAST: [&str; 5] = ["counted", "arena", "collected", "compiled-bytecode", "compiled-no-copy"];
/// These get only the smallest size of each program.
const SLOW: [&str; 4] = ["subst", "closure", "machine", "interned"];

/// Writes `ladder.json` to `folder`. Gives a line for each peer that was skipped, and one for each wrong answer.
pub fn ladder(
    folder: &Path,
    progress: impl Fn(&str),
) -> Result<(Vec<String>, Vec<String>), LabError> {
    let programs = || Family::all().filter(|family| family.group == Group::Program);
    let large = ROWS
        .iter()
        .filter_map(|&(name, size)| Some((programs().find(|family| family.name() == name)?, size)));
    let members: Vec<_> =
        programs().map(|family| (family, family.sizes()[0])).chain(large).collect();
    let workloads: Vec<_> = members.iter().map(|(family, size)| family.workload(*size)).collect();
    let (tasks, scratch) =
        (Vec::from_iter(workloads.iter().map(|workload| &workload.task)), scratch()?);
    let (provenance, mut versions, mut peers) = (Provenance::here(), BTreeMap::new(), Vec::new());
    for kind in KINDS.iter().filter(|kind| kind.name.ends_with("-interpreter")) {
        progress(&format!("building {}", kind.name));
        let version = Peer::build(kind, &tasks, scratch.path())
            .map(|(version, peer)| (version, peers.push(peer)).0);
        versions
            .insert(kind.name.to_string(), version.unwrap_or_else(|why| format!("skipped: {why}")));
    }
    versions.insert("valgrind".into(), instructions::version().unwrap_or_else(|why| why));

    let (ours, mut rows) = ([&SLOW[..], &FAST].concat(), Vec::new());
    for (number, (&(family, size), workload)) in members.iter().zip(&workloads).enumerate() {
        let mut row = Row::new(workload, ours.iter().copied().chain(peers.iter().map(Peer::name)));
        progress(&row.title());
        let is_small = size == family.sizes()[0];
        let fuel = if is_small { Budget::default().fuel / 4 } else { 10 * Budget::default().fuel };
        let probe = |backend, milliseconds| Probe {
            backend,
            workload: family.name(),
            size: Some(size),
            milliseconds,
            fuel,
            type_in_type: false,
        };
        (0..SLOW.len())
            .filter(|_| !is_small)
            .for_each(|column| row.take(column, Err(Failure::Unsupported)));
        for column in (0..ROUNDS).flat_map(|_| 0..ours.len() + peers.len()) {
            let cell = &mut row.cells[column];
            if !cell.has_finished() || cell.time().is_some_and(|time| time > SLOW_SECONDS) {
                continue;
            }
            let round = match ours.get(column) {
                Some(backend) => {
                    let reading = probe(backend, ROUND_MILLISECONDS).in_child()?;
                    cell.peak_bytes = reading.peak_bytes.filter(|_| reading.round().is_ok());
                    reading.round()
                }
                None => peers[column - ours.len()].run(number, row.answer, &mut cell.note),
            };
            row.take(column, round);
        }
        for (cell, backend) in
            row.cells.iter_mut().zip(&ours).filter(|(cell, _)| is_small && cell.time().is_some())
        {
            cell.instructions.extend(
                (*backend != "subst")
                    .then(|| instructions::count(&probe(backend, 1)).ok())
                    .flatten(),
            );
        }
        rows.push(row);
    }
    let skipped = versions.iter().filter(|(_, version)| version.starts_with("skipped"));
    let lines = (skipped.map(|(name, why)| format!("{name}: {why}")).collect(), faults(&rows));
    Results { format: Format, provenance, peers: versions, rows }.write(
        &folder.join("ladder.json"),
        false,
        |_, _| true,
    )?;
    Ok(lines)
}
