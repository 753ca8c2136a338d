//! Running a file on several backends in step, one command or term at a time.

use crate::poll::{Poll, Skips};
use crate::profile::Profile;
use nbe_backends::normalise_shared;
use nbe_check::{Outcome, Session};
use nbe_core::{Backend, Budget, Meter, Step, Term};
use nbe_lab::{LabError, Status};
use nbe_syntax::{
    Diagnostic, LamFile, Language, Names, Reader, Script, Shown, Source, Span, Untyped,
    first_difference, parse_lam,
};
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Instant;

/// The steps shown of one call.
const TRACED_STEPS: usize = 2000;

const UNEXPECTED: &str = "the normal form is not the expected one";

/// Something to tell the user.
pub enum Event<'a> {
    /// A normal form, with the line of its command or term.
    Normal(usize, &'a Term, Shown<'a>),
    /// A normal form as a graph.
    Shared { line: usize, vertices: usize, text: &'a str },
    /// A fault, in the file being run or in the one with the expected normal forms.
    Problem(Status, &'a Source, &'a Diagnostic),
    /// A free variable that looks like a mistake.
    Warning(&'a Source, &'a Diagnostic),
    /// A line that is no fault: a backend out of budget while others finished, or a line of a trace.
    Note(String),
}

/// What to note each step of.
#[derive(PartialEq)]
pub enum Trace {
    Nothing,
    /// The question of each command or term, and for a strategy the checking too.
    Everything,
    /// The checking of the declarations with this name.
    Declaration(String),
}

/// Takes each event, and says whether to go on.
type Sink<'s> = dyn FnMut(Event) -> ControlFlow<()> + 's;

/// Runs files, and keeps the worst status and the counters.
pub struct Runner {
    backends: Vec<Backend>,
    budget: Budget,
    /// For each backend, its counters by name, if they are on.
    pub counters: Option<BTreeMap<String, BTreeMap<String, u64>>>,
    pub profile: Option<Profile>,
    pub trace: Trace,
    /// Whether the declaration to trace has been met.
    pub has_traced: bool,
    /// Whether `U` is a member of `U`.
    pub type_in_type: bool,
    /// Whether untyped normal forms are graphs.
    pub is_shared: bool,
    /// Whether the process ends after the next file.
    pub is_last: bool,
    /// The worst so far.
    pub status: Status,
    skips: Skips,
}

/// The place and the names of one command or term.
struct Item<'a> {
    source: &'a Source,
    span: Span,
    language: Language,
    /// What it declares.
    name: Option<&'a String>,
}

impl Item<'_> {
    fn show<'a>(&self, names: &'a Names, term: &'a Term) -> Shown<'a> {
        if self.language == Language::Untyped {
            names.show(term).untyped()
        } else {
            names.show(term)
        }
    }

    fn place(&self) -> String {
        place(self.source, self.span)
    }
}

fn place(source: &Source, span: Span) -> String {
    format!("{}:{}", source.name_at(span), source.line(span))
}

/// What is said of an untyped file that has only definitions, or nothing.
pub fn no_term(source: &Source) -> String {
    format!(
        "note: {}: there is no term to normalise; `--prelude` puts a file's definitions in scope for another",
        source.name()
    )
}

impl Runner {
    /// A runner with no counters and no trace. The budget is for each command or term.
    pub fn new(backends: Vec<Backend>, budget: Budget) -> Self {
        Self {
            backends,
            budget,
            counters: None,
            profile: None,
            trace: Trace::Nothing,
            has_traced: false,
            type_in_type: false,
            is_shared: false,
            is_last: false,
            status: Status::Held,
            skips: Skips::default(),
        }
    }

    /// Runs a file. `expected` holds the normal forms of an untyped one.
    pub fn run(
        &mut self,
        source: &Source,
        language: Language,
        expected: Option<&Source>,
        sink: &mut Sink,
    ) -> Result<ControlFlow<()>, LabError> {
        let misuse = |why: &str| Err(LabError::Usage(format!("{}: {why}", source.name())));
        let flow = match (language, expected) {
            (Language::Untyped, _) => self.run_terms(source, expected, sink),
            (Language::Typed, _) if self.is_shared => {
                return misuse("--shared is for untyped terms, and this is a .tt file");
            }
            (Language::Typed, None) => self.run_commands(source, sink),
            (Language::Typed, Some(_)) => {
                return misuse(
                    "--expect is for .lam files; in a .tt file write `assert t ~> v : A`",
                );
            }
        };
        let mut totals = std::mem::take(&mut self.skips).totals(source.name());
        Ok(if flow.is_break() { flow } else { totals.try_for_each(|line| sink(Event::Note(line))) })
    }

    fn meter(&self) -> Meter {
        if self.profile.is_some() {
            Meter::new(self.budget).profiling()
        } else if self.counters.is_some() {
            Meter::new(self.budget).counting()
        } else {
            Meter::new(self.budget)
        }
    }

    /// The time, if it is wanted for a profile.
    fn start(&self) -> Option<Instant> {
        self.profile.as_ref().map(|_| Instant::now())
    }

    fn traces_checking(&self, backend: &Backend, declared: &[String]) -> bool {
        match &self.trace {
            Trace::Nothing => false,
            Trace::Everything => nbe_backends::is_strategy(backend.name()),
            Trace::Declaration(name) => declared.contains(name),
        }
    }

    fn traced_steps(&self) -> usize {
        if self.trace == Trace::Everything { TRACED_STEPS } else { 0 }
    }

    fn run_commands(&mut self, source: &Source, sink: &mut Sink) -> ControlFlow<()> {
        let (script, backends) = (Script::unread(source), self.backends.clone());
        let start = |backend: &Backend| {
            Session::new(&script, backend.start())
                .tracing(self.traced_steps())
                .type_in_type(self.type_in_type)
        };
        let mut sessions: Vec<_> = backends.iter().map(start).collect();
        for command in Reader::new(&script, &mut source.parsing_meter(self.budget)) {
            command
                .warnings
                .iter()
                .try_for_each(|warning| sink(Event::Warning(source, warning)))?;
            let item = Item {
                source,
                span: command.span,
                language: Language::Typed,
                name: command.declares.first(),
            };
            let mut poll = Poll::default();
            for (backend, session) in backends.iter().zip(&mut sessions) {
                let mut meter = self.meter();
                if self.traces_checking(backend, &command.declares) {
                    self.has_traced = true;
                    meter.trace_next(TRACED_STEPS);
                }
                let start = self.start();
                poll.add(backend, session.run(&command, &mut meter));
                self.account(backend, &meter, start, &item, session.names(), sink)?;
            }
            let Some(session) = sessions.first() else { break };
            self.decide(poll, &item, session.names(), sink)?;
        }
        // Freeing a long context piece by piece is slow, but a client must be ended.
        if self.is_last && !backends.iter().any(Backend::is_external) {
            std::mem::forget(sessions);
        }
        ControlFlow::Continue(())
    }

    fn run_terms(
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

    /// Adds one call to the counters and the profile, and shows its trace.
    fn account(
        &mut self,
        backend: &Backend,
        meter: &Meter,
        start: Option<Instant>,
        item: &Item,
        names: &Names,
        sink: &mut Sink,
    ) -> ControlFlow<(), ()> {
        if let (Some(profile), Some(start)) = (&mut self.profile, start) {
            let time = start.elapsed();
            profile.add(
                item.name,
                (item.source.name_at(item.span), item.source.line(item.span)),
                time,
                meter,
                names,
            );
        }
        if let (Some(totals), Some(counters)) = (&mut self.counters, meter.counters()) {
            let totals = totals.entry(backend.name().into()).or_default();
            for (name, count) in
                counters.by_name().into_iter().chain([("fuel".into(), meter.spent())])
            {
                *totals.entry(name).or_default() += count;
            }
        }
        if !meter.trace().is_empty() {
            sink(Event::Note(format!("{} on {}", backend.name(), item.place())))?;
        }
        for (Step { rule, focus, detail, .. }, number) in meter.trace().iter().zip(1..) {
            let focus = focus.as_ref().map(|(term, context, opened)| {
                let context =
                    if item.language == Language::Untyped { names.level() } else { *context };
                item.show(names, term).within(context, *opened).brief() + "   "
            });
            sink(Event::Note(
                format!("{number:>5}  {rule:<17} {}{detail}", focus.unwrap_or_default())
                    .trim_end()
                    .into(),
            ))?;
        }
        if meter.trace().len() == TRACED_STEPS {
            sink(Event::Note(format!("the trace stops after {TRACED_STEPS} steps")))?;
        }
        ControlFlow::Continue(())
    }

    /// Reports what the backends came to. Gives the normal form, if they agree on one.
    fn decide(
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

    /// Tells of an outcome that is a fault.
    fn report(&mut self, outcome: &Outcome, source: &Source, sink: &mut Sink) -> ControlFlow<()> {
        let status = Status::of(outcome);
        self.status = self.status.max(status);
        match outcome {
            Outcome::Unparsed(why) | Outcome::Failed(why) | Outcome::Exhausted(why) => {
                sink(Event::Problem(status, source, why))
            }
            Outcome::Skipped(why) => {
                let line = self.skips.add(&place(source, why.span), &why.message);
                line.into_iter().try_for_each(|line| sink(Event::Note(line)))
            }
            _ => ControlFlow::Continue(()),
        }
    }
}
