//! Gathering what the backends came to, so that the user is told each thing once.

use super::{Event, Item, Runner, Sink};
use nbe_check::Outcome;
use nbe_core::{Backend, Term};
use nbe_syntax::{Diagnostic, Names, first_difference};
use std::collections::BTreeMap;
use std::ops::ControlFlow;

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

impl Runner {
    /// Reports what the backends came to. Gives the normal form, if they agree on one.
    pub(super) fn decide(
        &mut self,
        mut poll: Poll,
        item: &Item,
        names: &Names,
        sink: &mut Sink,
    ) -> ControlFlow<(), Option<Term>> {
        if poll.finished.is_empty() {
            poll.unfinished.sort_by_key(|(outcome, _)| !matches!(outcome, Outcome::Exhausted(_)));
            poll.unfinished.dedup_by(|later, earlier| match (&later.0, &earlier.0) {
                (Outcome::Exhausted(later), Outcome::Exhausted(earlier)) => {
                    later.message == earlier.message
                }
                (later, earlier) => later == earlier,
            });
            poll.unfinished
                .iter()
                .try_for_each(|(outcome, _)| self.report(outcome, item.source, sink))?;
            return ControlFlow::Continue(None);
        }
        let differs = match &poll.finished[..] {
            [(Outcome::Normal(one), _), (Outcome::Normal(other), _), ..] => {
                first_difference(one.nodes(), other.nodes())
            }
            _ => None,
        };
        let describe = |outcome: &Outcome| match outcome {
            Outcome::Normal(term) => item.show(names, term).around(differs.unwrap_or(0)),
            Outcome::Failed(why)
            | Outcome::Unparsed(why)
            | Outcome::Exhausted(why)
            | Outcome::Skipped(why) => why.message.clone(),
            _ => "holds".into(),
        };
        for (outcome, backend) in &poll.unfinished {
            let reason = format!("{backend}: {}", describe(outcome));
            let line = match outcome {
                Outcome::Skipped(_) => self.skips.add(&item.place(), &reason),
                _ => Some(format!("note: {}: {reason}", item.place())),
            };
            line.into_iter().try_for_each(|line| sink(Event::Note(line)))?;
        }
        let outcome = if poll.finished.len() > 1 {
            let notes = poll.finished.iter().map(|(outcome, backends)| {
                format!("{}: {}", backends.join(", "), describe(outcome))
            });
            Outcome::Failed(Diagnostic::new(
                item.span,
                "the backends disagree".into(),
                notes.collect(),
            ))
        } else {
            poll.finished.remove(0).0
        };
        let Outcome::Normal(normal) = outcome else {
            self.report(&outcome, item.source, sink)?;
            return ControlFlow::Continue(None);
        };
        sink(Event::Normal(item.source.line(item.span), &normal, item.show(names, &normal)))?;
        ControlFlow::Continue(Some(normal))
    }
}
