//! Gathering what the backends came to, so that the user is told each thing once.

use nbe_check::Outcome;
use nbe_core::Backend;
use std::collections::BTreeMap;

const SKIPS_SHOWN: usize = 3;

/// The outcomes of one item, with backends that agree grouped together.
#[derive(Default)]
pub struct Poll {
    pub finished: Vec<(Outcome, Vec<String>)>,
    pub unfinished: Vec<(Outcome, String)>,
}

impl Poll {
    pub fn add(&mut self, backend: &Backend, outcome: Outcome) {
        let agrees = |other: &Outcome| {
            *other == outcome
                || matches!((other, &outcome), (Outcome::Failed(_), Outcome::Failed(_)))
        };
        match self.finished.iter_mut().find(|(other, _)| agrees(other)) {
            Some((_, backends)) => backends.push(backend.name().into()),
            None if matches!(outcome, Outcome::Exhausted(_) | Outcome::Skipped(_)) => {
                self.unfinished.push((outcome, backend.name().into()))
            }
            None => self.finished.push((outcome, vec![backend.name().into()])),
        }
    }
}

/// How many commands of a file were skipped, for each reason. One slip in a library skips all that is built on it.
#[derive(Default)]
pub struct Skips(BTreeMap<String, usize>);

impl Skips {
    /// Counts one. Gives a line for it, if it is among the first few.
    pub fn add(&mut self, place: &str, reason: &str) -> Option<String> {
        let count = self.0.entry(reason.into()).or_default();
        *count += 1;
        (*count <= SKIPS_SHOWN).then(|| format!("note: {place}: {reason}"))
    }

    /// A line for each reason that was not shown every time.
    pub fn totals(self, file: &str) -> impl Iterator<Item = String> {
        let many = self.0.into_iter().filter(|(_, count)| *count > SKIPS_SHOWN);
        many.map(move |(reason, count)| format!("note: {file}: {count} commands in all, of which the first {SKIPS_SHOWN} are above: {reason}"))
    }
}
