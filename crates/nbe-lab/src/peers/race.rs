//! The rounds of one row, in which our backends and the peers take turns.

use super::toolchain::Peer;
use crate::measuring::probe::{FLOOR, Probe};
use crate::measuring::record::Row;
use crate::{Failure, LabError, Workload};
use nbe_core::Budget;

/// The backend of ours that headlines are about.
const HEADLINE: &str = "compiled-no-copy";
pub(crate) const OURS: [&str; 4] = [FLOOR, "compiled", HEADLINE, "compiled-bytecode"];

/// A peer that is within `CLOSE` times the fastest gets all the rounds, and any other gets one.
const ROUNDS: usize = 5;
const CLOSE: f64 = 1.5;
pub(super) const ROUND_MILLISECONDS: u64 = 150;
/// Rounds are steady if the slowest takes at most this many times as long as the fastest.
const STEADY: f64 = 1.5;

pub(super) struct Race<'a> {
    /// The workload's number for the peers, and its name or file for a probe.
    pub number: usize,
    pub argument: &'a str,
    pub workload: &'a Workload,
    pub peers: &'a mut [Peer],
}

fn fastest_peer(row: &Row) -> Option<(&str, f64)> {
    row.fastest(|name| !OURS.contains(&name))
}

/// The slowest round over the fastest, in the worse of the two cells that give a row its lead.
fn spread(row: &Row) -> f64 {
    let names = [HEADLINE].into_iter().chain(fastest_peer(row).map(|(name, _)| name));
    let ranges = names.filter_map(|name| Some(row.cell(name)?.range()));
    ranges.map(|(least, most)| most / least).fold(1.0, f64::max)
}

pub(crate) fn is_unsteady(row: &Row) -> bool {
    spread(row) > STEADY
}

/// Measures a row, and once more if its rounds are not steady. The steadier of the two counts, whoever that favours.
fn steadily(
    mut row: Row,
    mut rounds: impl FnMut(&mut Row) -> Result<(), LabError>,
) -> Result<Row, LabError> {
    rounds(&mut row)?;
    if !is_unsteady(&row) {
        return Ok(row);
    }
    let mut again = row.clone();
    // A peer that had only one round is far behind, and keeps that.
    again
        .cells
        .iter_mut()
        .filter(|cell| cell.seconds.len() > 1)
        .for_each(|cell| cell.seconds.clear());
    rounds(&mut again)?;
    let has_failed = again.cells.iter().zip(&row.cells).any(|(new, old)| new.status != old.status);
    Ok(if has_failed || spread(&again) < spread(&row) { again } else { row })
}

impl Race<'_> {
    pub fn measure(mut self, row: Row) -> Result<Row, LabError> {
        steadily(row, |row| (0..ROUNDS).try_for_each(|round| self.round(round, row)))
    }

    fn round(&mut self, round: usize, row: &mut Row) -> Result<(), LabError> {
        for column in 0..row.cells.len() {
            let fastest = fastest_peer(row).map_or(f64::MAX, |(_, time)| time);
            let cell = &mut row.cells[column];
            let is_far =
                column >= OURS.len() && cell.time().is_some_and(|time| time > CLOSE * fastest);
            let is_slow = round >= 3 && cell.time().is_some_and(|time| time > 1.0);
            if !cell.has_finished() || is_far || is_slow {
                continue;
            }
            let result = match OURS.get(column) {
                Some(&FLOOR) if row.answer.is_none_or(|answer| answer.nodes < 1000) => {
                    Err(Failure::Unsupported)
                }
                Some(backend) => self.probe(backend).in_child()?.round(),
                None => {
                    self.peers[column - OURS.len()].run(self.number, row.answer, &mut cell.note)
                }
            };
            row.take(column, result);
        }
        Ok(())
    }

    fn probe<'a>(&'a self, backend: &'a str) -> Probe<'a> {
        Probe {
            backend,
            workload: self.argument,
            size: self.workload.size(),
            milliseconds: ROUND_MILLISECONDS,
            fuel: 10 * Budget::default().fuel,
            type_in_type: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_whose_rounds_differ_by_more_than_half_is_measured_again() {
        let kept = |attempts: &[[f64; 2]]| {
            let row =
                Row::new(&crate::Family::named("tree").unwrap().workload(1), [HEADLINE, "peer"]);
            let mut attempts = attempts.iter();
            let rounds = |row: &mut Row| {
                row.cells[0].seconds.extend([1.0, 1.0]);
                row.cells[1].seconds.extend(attempts.next().unwrap());
                Ok(())
            };
            steadily(row, rounds).unwrap().cells.remove(1).seconds
        };
        assert_eq!(kept(&[[2.0, 2.9]]), [2.0, 2.9]);
        assert_eq!(kept(&[[2.0, 3.1], [4.0, 4.1]]), [4.0, 4.1]);
        assert_eq!(kept(&[[2.0, 3.1], [1.0, 9.0]]), [2.0, 3.1]);
    }
}
