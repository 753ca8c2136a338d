//! The terms of an untyped file.

use super::poll::Poll;
use super::{Event, Item, Runner, Sink, no_term, place};
use nbe_backends::normalise_shared;
use nbe_check::Outcome;
use nbe_core::Backend;
use nbe_syntax::{Diagnostic, LamFile, Language, Source, Untyped, first_difference, parse_lam};
use std::ops::ControlFlow;

const UNEXPECTED: &str = "the normal form is not the expected one";

impl Runner {
    pub(super) fn run_terms(
        &mut self,
        source: &Source,
        expected: Option<&Source>,
        sink: &mut Sink,
    ) -> ControlFlow<()> {
        let mut file = LamFile::parse(source, &mut source.parsing_meter(self.budget));
        file.warnings().iter().try_for_each(|warning| sink(Event::Warning(source, warning)))?;
        if file.places().len() == 0 {
            sink(Event::Note(no_term(source)))?;
        }
        let wanted = match expected {
            Some(expected) => self.read_expected(expected, &file, source, sink)?,
            None => Vec::new(),
        };
        // A definition may be used by many terms.
        let (backends, mut warned) = (self.backends.clone(), std::collections::HashSet::new());
        let mut normalisers: Vec<_> = backends.iter().map(Backend::start).collect();
        for position in 0.. {
            let Some(parsed) = file.next_term(&mut source.parsing_meter(self.budget)) else {
                break;
            };
            let wanted = wanted.get(position).and_then(Option::as_ref);
            let parsed @ Untyped { term, free, span, warnings, .. } = match &parsed {
                Ok(parsed) => parsed,
                Err(error) => {
                    self.report(&error.into(), source, sink)?;
                    continue;
                }
            };
            for warning in warnings
                .iter()
                .filter(|warning| warned.insert(place(source, warning.span) + &warning.message))
            {
                sink(Event::Warning(source, warning))?;
            }
            let item = Item { source, span: *span, language: Language::Untyped, name: None };
            let mut poll = Poll::default();
            if self.is_shared {
                self.run_shared(parsed, wanted, &item, sink)?;
                continue;
            }
            for (backend, normaliser) in backends.iter().zip(&mut normalisers) {
                let mut meter = self.meter();
                meter.trace_next(self.traced_steps());
                let start = self.start();
                let normal = normaliser.normalise_untyped(term, &mut meter);
                let mut outcome = normal
                    .map_or_else(|error| Outcome::of_error(error, *span, &meter), Outcome::Normal);
                if let (Outcome::Exhausted(why), [first, ..]) = (&mut outcome, &warnings[..]) {
                    why.notes.push(format!(
                        "note: the cause may be at {}, where {}",
                        place(source, first.span),
                        first.message
                    ));
                }
                poll.add(backend, outcome);
                self.account(backend, &meter, start, &item, free, sink)?;
            }
            if let (Some(normal), Some(wanted)) = (self.decide(poll, &item, free, sink)?, wanted)
                && !wanted.is(&normal, free)
            {
                let differs = wanted
                    .over(free)
                    .ok()
                    .and_then(|wanted| first_difference(wanted.nodes(), normal.nodes()));
                let notes = vec![
                    format!("expected: {}", wanted.show(&wanted.term).around(differs.unwrap_or(0))),
                    format!("found:    {}", item.show(free, &normal).around(differs.unwrap_or(0))),
                ];
                self.report(
                    &Outcome::Failed(Diagnostic::new(*span, UNEXPECTED.into(), notes)),
                    source,
                    sink,
                )?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The expected normal forms, with `None` for each that cannot be read. There should be one for each term of the file.
    fn read_expected(
        &mut self,
        expected: &Source,
        file: &LamFile,
        source: &Source,
        sink: &mut Sink,
    ) -> ControlFlow<(), Vec<Option<Untyped>>> {
        let wanted = parse_lam(expected, &mut expected.parsing_meter(self.budget));
        for error in wanted.iter().filter_map(|term| term.as_ref().err()) {
            self.report(&error.into(), expected, sink)?;
        }
        let count = file.places().len();
        if file.places().all(|place| place.is_ok()) && wanted.iter().all(Result::is_ok) {
            let extra_term = file.places().flatten().nth(wanted.len()).map(|span| (source, span));
            let extra_form = wanted.iter().flatten().nth(count).map(|term| (expected, term.span));
            if let Some((longer, span)) = extra_term.or(extra_form) {
                let message =
                    format!("there are {count} terms, and {} expected normal forms", wanted.len());
                self.report(
                    &Outcome::Failed(Diagnostic::new(span, message, Vec::new())),
                    longer,
                    sink,
                )?;
            }
        }
        ControlFlow::Continue(wanted.into_iter().map(Result::ok).collect())
    }

    /// Normalises one term as a graph. What is `wanted` may have `let`s of its own.
    fn run_shared(
        &mut self,
        term: &Untyped,
        wanted: Option<&Untyped>,
        item: &Item,
        sink: &mut Sink,
    ) -> ControlFlow<()> {
        let mut meter = self.meter();
        let start = self.start();
        let result = normalise_shared(&term.term, &mut meter).and_then(|graph| {
            let wanted = wanted
                .map(|wanted| normalise_shared(&wanted.over(&term.free)?, &mut meter))
                .transpose()?;
            let is_right = wanted.map_or(Ok(true), |wanted| graph.equals(&wanted, &mut meter))?;
            Ok((graph.size(), term.free.show_shared(&graph, &mut meter)?, is_right))
        });
        self.account(&self.backends[0].clone(), &meter, start, item, &term.free, sink)?;
        let outcome = match result {
            Err(error) => Outcome::of_error(error, item.span, &meter),
            Ok((vertices, text, is_right)) => {
                sink(Event::Shared { line: item.source.line(item.span), vertices, text: &text })?;
                if is_right {
                    Outcome::Held
                } else {
                    Outcome::Failed(Diagnostic::new(item.span, UNEXPECTED.into(), Vec::new()))
                }
            }
        };
        self.report(&outcome, item.source, sink)
    }
}
