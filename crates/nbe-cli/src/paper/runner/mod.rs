//! Running a file on several backends in step, one command or term at a time.

mod account;
mod commands;
mod poll;
mod terms;

use crate::exit::Exit;
use crate::profile::Profile;
use nbe_check::Outcome;
use nbe_core::{Backend, Budget, Meter, Term};
use nbe_lab::LabError;
use nbe_syntax::{Diagnostic, Language, Names, Shown, Source, Span};
use poll::Skips;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Instant;

/// The steps shown of one call.
const TRACED_STEPS: usize = 2000;

/// Something to tell the user.
pub enum Event<'a> {
    /// A normal form, with the line of its command or term.
    Normal(usize, &'a Term, Shown<'a>),
    /// A normal form as a graph.
    Shared { line: usize, vertices: usize, text: &'a str },
    /// A fault, in the file being run or in the one with the expected normal forms.
    Problem(Exit, &'a Source, &'a Diagnostic),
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
    pub status: Exit,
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
            status: Exit::Held,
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
            (Language::Untyped, _) if self.type_in_type => {
                return misuse("--type-in-type is for .tt files, and this one is untyped");
            }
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

    fn traced_steps(&self) -> usize {
        if self.trace == Trace::Everything { TRACED_STEPS } else { 0 }
    }

    /// Tells of an outcome that is a fault.
    fn report(&mut self, outcome: &Outcome, source: &Source, sink: &mut Sink) -> ControlFlow<()> {
        let status = Exit::of(outcome);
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
