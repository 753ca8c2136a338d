//! The workloads: families with a size, defined once for `compare`, `measure` and the benchmarks.
//!
//! Each family also states its answer directly, with no normaliser, so a benchmark is a test.

mod answer;
mod checking;
mod commands;
mod pace;
pub(crate) mod program;
mod programs;
mod sample;
pub(crate) mod slips;
mod typed;
mod untyped;
pub(crate) mod variants;

use crate::common::files::parsing_meter;
pub use answer::{Answer, Failure};
use nbe_check::{Outcome, Session};
use nbe_core::{Backend, Budget, ClientFault, Error, Meter, Normaliser, Term};
use nbe_syntax::{Diagnostic, Language, Script, Source, SyntaxError, parse_lam};
use pace::Pace;
use program::Program;
use std::time::{Duration, Instant};

/// A workload for each size.
#[derive(Debug)]
pub struct Family {
    name: &'static str,
    about: &'static str,
    language: Language,
    pub(crate) group: Group,
    scale: Scale,
    sizes: &'static [u32],
    quick: u32,
    task: fn(u32) -> Task,
    answer: fn(u32) -> Answer,
}

/// What a family is a test of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    /// One part of normalising, in isolation.
    Synthetic,
    /// An ordinary program, which computes much and writes little.
    Program,
    /// Avoiding normal forms.
    Checking,
}

/// How the work grows with the size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scale {
    Linear,
    /// The size is a depth, and the output is exponential in it.
    Depth,
    /// The text is linear in the size, and a normal form in it is exponential.
    Exponential,
}

const fn family(
    language: Language,
    name: &'static str,
    about: &'static str,
    sizes: &'static [u32],
    quick: u32,
    task: fn(u32) -> Task,
    answer: fn(u32) -> Answer,
) -> Family {
    Family {
        name,
        about,
        language,
        group: Group::Synthetic,
        scale: Scale::Linear,
        sizes,
        quick,
        task,
        answer,
    }
}

const fn by_depth(family: Family) -> Family {
    Family { scale: Scale::Depth, ..family }
}

pub(crate) enum Task {
    Untyped(Vec<Term>),
    Convert(Term, Term),
    Typed(Program),
    Check(Source),
}

impl Family {
    /// Every family: the synthetic ones, the programs, and then the problems of checking.
    pub fn all() -> impl Iterator<Item = &'static Family> {
        untyped::FAMILIES
            .iter()
            .chain(&typed::FAMILIES)
            .chain(&programs::UNTYPED)
            .chain(&programs::TYPED)
            .chain(&checking::FAMILIES)
    }

    /// The family with this name.
    pub fn named(name: &str) -> Option<&'static Family> {
        Self::all().find(|family| family.name == name)
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it computes, and what its size is.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// The sizes at which it is measured, smallest first.
    pub fn sizes(&self) -> &[u32] {
        self.sizes
    }

    fn largest(&self) -> u32 {
        let measured = self.sizes[self.sizes.len() - 1];
        match self.scale {
            Scale::Linear => 10 * measured,
            Scale::Depth => measured + 3,
            Scale::Exponential => 100_000,
        }
    }

    /// Sizes at which to try another checker, until it is slow.
    pub(crate) fn ladder(&self) -> impl Iterator<Item = u32> + use<> {
        let (first, largest) =
            (if self.scale == Scale::Exponential { 30 } else { self.sizes[0] }, self.largest());
        [
            10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000,
            10_000_000,
        ]
        .into_iter()
        .filter(move |size| (first..=largest).contains(size))
    }

    /// The fuel that a size is measured with. Work that is hopeless should not take long to give up.
    pub(crate) fn fuel(&self, size: u32) -> u64 {
        match self.scale {
            Scale::Exponential => 10_000_000,
            _ if size <= self.common_size() => 40_000_000,
            _ if self.is_of_checking() => 100_000_000,
            _ => Budget::default().fuel,
        }
    }

    /// The largest size at which every backend is measured.
    pub(crate) fn common_size(&self) -> u32 {
        self.sizes[usize::from(self.scale == Scale::Exponential)]
    }

    /// Whether it is about avoiding normal forms, and not about computing them.
    #[doc(hidden)]
    pub fn is_of_checking(&self) -> bool {
        self.group == Group::Checking
    }

    /// A size that most backends finish in a fraction of a second.
    pub fn quick_size(&self) -> u32 {
        self.quick
    }

    /// The workload of this size, which is kept between 1 and a size that can still be built: at
    /// least ten times the largest of [`Family::sizes`] in work.
    pub fn workload(&'static self, size: u32) -> Workload {
        let size = size.clamp(1, self.largest());
        Workload {
            origin: Some((self, size)),
            ..Workload::new(self.name, self.language, (self.task)(size))
        }
    }

    /// The names of the variants that a problem of checking has.
    #[doc(hidden)]
    pub fn variants(&self) -> impl Iterator<Item = &'static str> {
        variants::VARIANTS.iter().filter(|_| self.is_of_checking()).map(|(name, _)| *name)
    }

    /// The workload of this size, changed in a way that keeps its meaning.
    #[doc(hidden)]
    pub fn variant(&'static self, size: u32, variant: &str) -> Option<Workload> {
        let (workload, (_, change)) =
            (self.workload(size), variants::VARIANTS.iter().find(|(name, _)| *name == variant)?);
        let Task::Check(source) = &workload.task else { return None };
        let mut lines = commands::lines(&Script::parse(source, &mut program::meter())).ok()?;
        change(&mut lines).ok()?;
        Some(Workload {
            task: Task::Check(program::source(&commands::text(&lines).ok()?)),
            ..workload
        })
    }

    /// The size at which variants are measured, which no strategy gets through by force, and the fuel for that.
    pub(crate) fn size_of_variants(&self) -> (u32, u64) {
        match self.scale {
            Scale::Exponential => (30, 3_000_000),
            // These have to be computed, and the budget must not decide between strategies of like speed.
            _ if self.sizes[0] != 1_000 => (self.sizes[1], 100_000_000),
            _ => (self.sizes[1], 12_000_000),
        }
    }

    /// The work that a size stands for: the larger of the size and the output.
    pub(crate) fn work(&self, size: u32, answer: Answer) -> u64 {
        if self.scale == Scale::Depth { answer.nodes.max(1 << size) } else { size.into() }
    }
}

/// One thing to time: a member of a [`Family`], or a file.
pub struct Workload {
    pub(crate) name: String,
    pub(crate) origin: Option<(&'static Family, u32)>,
    pub(crate) language: Language,
    pub(crate) task: Task,
    /// About free variables that look like slips.
    #[doc(hidden)]
    pub warnings: Vec<Diagnostic>,
    has_type_in_type: bool,
    pace: Pace,
}

impl Workload {
    pub(crate) fn new(name: &str, language: Language, task: Task) -> Self {
        let (warnings, pace) = Default::default();
        Self {
            name: name.into(),
            origin: None,
            language,
            task,
            warnings,
            has_type_in_type: false,
            pace,
        }
    }

    /// The same workload, in which `U` is a member of `U` or is not.
    pub fn type_in_type(self, allow: bool) -> Self {
        Self { has_type_in_type: allow, ..self }
    }

    /// The same workload, on which a backend is stopped once it is far behind the fastest, and by more than this.
    #[doc(hidden)]
    pub fn with_patience(mut self, patience: Duration) -> Self {
        self.pace.patience = Some(patience);
        self
    }

    /// Normalising every term of a `.lam` file, or running every command of a `.tt` file.
    /// The file is parsed within the budget's bound on memory.
    pub fn from_source(
        source: &Source,
        language: Language,
        budget: Budget,
    ) -> Result<Self, Vec<SyntaxError>> {
        let (mut meter, mut warnings) = (parsing_meter(source, budget), Vec::new());
        let (errors, task): (Vec<_>, _) = match language {
            Language::Typed => {
                let script = Script::parse(source, &mut meter);
                (
                    script
                        .commands()
                        .iter()
                        .filter_map(|command| command.action.as_ref().err().cloned())
                        .collect(),
                    Task::Check(source.clone()),
                )
            }
            Language::Untyped => {
                let terms = parse_lam(source, &mut meter);
                warnings.extend(terms.iter().flatten().flat_map(|term| term.warnings.clone()));
                let errors = terms.iter().filter_map(|term| term.as_ref().err().cloned()).collect();
                (
                    errors,
                    Task::Untyped(terms.into_iter().flatten().map(|parsed| parsed.term).collect()),
                )
            }
        };
        if errors.is_empty() {
            Ok(Self { warnings, ..Self::new(source.name(), language, task) })
        } else {
            Err(errors)
        }
    }

    /// Whether it is an untyped file with no term.
    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        matches!(&self.task, Task::Untyped(terms) if terms.is_empty())
    }

    /// The right answer, which is known for a member of a family.
    pub fn answer(&self) -> Option<Answer> {
        self.origin.map(|(family, size)| (family.answer)(size))
    }

    pub(crate) fn size(&self) -> Option<u32> {
        self.origin.map(|(_, size)| size)
    }

    /// Runs again and again for as long as `go_on` says so, which is given the time and the answer of
    /// each run. The time covers compiling, evaluating and building the whole normal form; it leaves
    /// out parsing, hashing and freeing the result. A run keeps nothing but empty buffers for the next.
    pub fn repeat(
        &self,
        backend: &Backend,
        budget: Budget,
        mut go_on: impl FnMut(Duration, Answer) -> bool,
    ) -> Result<(), Failure> {
        self.repeat_metered(backend, || Meter::new(budget), |time, answer, _| go_on(time, answer))
    }

    /// The same with a new meter for each run, which `go_on` is shown.
    #[doc(hidden)]
    pub fn repeat_metered(
        &self,
        backend: &Backend,
        new_meter: impl Fn() -> Meter,
        mut go_on: impl FnMut(Duration, Answer, &Meter) -> bool,
    ) -> Result<(), Failure> {
        let script = match &self.task {
            Task::Check(source) => Some((Script::parse(source, &mut program::meter()), source)),
            _ => None,
        };
        let mut normaliser = backend.start();
        loop {
            let mut meter = new_meter();
            let start = measured_call_begins();
            let (normal_forms, equal) = match &script {
                Some((script, source)) => (self.check(script, source, backend, &mut meter)?, false),
                None => self.run(&mut *normaliser, &mut meter)?,
            };
            let elapsed = measured_call_ends(start);
            // The checker's own work counts, whoever normalises for it.
            let time =
                meter.outside_time().filter(|_| script.is_none()).map_or(elapsed, |(time, _)| time);
            let answer = if equal { Answer::EQUAL } else { Answer::of(&normal_forms) };
            drop(normal_forms);
            if !go_on(time, answer, &meter) {
                return Ok(());
            }
        }
    }

    fn run(
        &self,
        normaliser: &mut dyn Normaliser,
        meter: &mut Meter,
    ) -> Result<(Vec<Term>, bool), Failure> {
        let result = match &self.task {
            Task::Untyped(terms) => {
                let normal_forms = self.each(
                    terms.len(),
                    meter,
                    |position, meter| {
                        let normal = normaliser.normalise_untyped(&terms[position], meter);
                        normal.map(Some).map_err(|error| Failure::of(error, meter.explain(error)))
                    },
                    |position| format!("term {}", position + 1),
                );
                return Ok((normal_forms?, false));
            }
            Task::Convert(left, right) => {
                normaliser.convert_untyped(left, right, meter).map(|equal| (Vec::new(), equal))
            }
            Task::Typed(program) => {
                program.normalise(normaliser, meter).map(|normal| (vec![normal], false))
            }
            Task::Check(_) => unreachable!("run through its script"),
        };
        result.map_err(|error| Failure::of(error, meter.explain(error)))
    }

    fn check(
        &self,
        script: &Script,
        source: &Source,
        backend: &Backend,
        meter: &mut Meter,
    ) -> Result<Vec<Term>, Failure> {
        let mut session = Session::new(script, backend.start()).type_in_type(self.has_type_in_type);
        let has_hung = |why: &Diagnostic| {
            why.message.starts_with(&Error::Client(ClientFault::Hung).to_string())
        };
        let step = |_, meter: &mut Meter| match session.step(meter) {
            Some(Outcome::Normal(term)) => Ok(Some(term)),
            Some(Outcome::Exhausted(why)) => Err(Failure::OutOfBudget(why.message)),
            Some(Outcome::Failed(why)) if has_hung(&why) => Err(Failure::OutOfBudget(why.message)),
            Some(Outcome::Failed(why) | Outcome::Unparsed(why)) => {
                Err(Failure::Wrong(format!("line {}: {}", source.line(why.span), why.message)))
            }
            Some(Outcome::Skipped(_)) => Err(Failure::Unsupported),
            _ => Ok(None),
        };
        let commands = script.commands();
        self.each(commands.len(), meter, step, |position| {
            format!("line {}", source.line(commands[position].span))
        })
    }

    /// Runs each command or term of a file, at its pace. A budget that runs out is told with its `place`.
    fn each(
        &self,
        count: usize,
        meter: &mut Meter,
        mut run: impl FnMut(usize, &mut Meter) -> Result<Option<Term>, Failure>,
        place: impl Fn(usize) -> String,
    ) -> Result<Vec<Term>, Failure> {
        let (mut normal_forms, mut times) = (Vec::new(), Vec::new());
        let start = self.pace.patience.map(|_| Instant::now());
        for position in 0..count {
            let deadline = start.and_then(|start| Some(start + self.pace.allowed(position)?));
            meter.stop_at(deadline);
            normal_forms.extend(run(position, meter).map_err(|failure| match failure {
                Failure::OutOfBudget(_) if meter.is_late() => Failure::OutOfBudget(format!(
                    "{}: {}",
                    place(position),
                    self.pace.why(position)
                )),
                Failure::OutOfBudget(why) if self.origin.is_none() => {
                    Failure::OutOfBudget(format!("{}: {why}", place(position)))
                }
                other => other,
            })?);
            times.extend(start.map(|start| start.elapsed()));
        }
        self.pace.note_finished(times);
        Ok(normal_forms)
    }
}

// Callgrind finds these two by name.
#[inline(never)]
pub(crate) fn measured_call_begins() -> Instant {
    std::hint::black_box(Instant::now())
}

#[inline(never)]
pub(crate) fn measured_call_ends(start: Instant) -> Duration {
    std::hint::black_box(start.elapsed())
}

/// Two factors of `size` that are as near each other as can be.
fn near_factors(size: u32) -> (u32, u32) {
    let smaller = (1..=size.isqrt()).rev().find(|factor| size.is_multiple_of(*factor)).unwrap_or(1);
    (smaller, size / smaller)
}

fn answer_of(nodes: impl IntoIterator<Item = nbe_core::Node>) -> Answer {
    Answer::of(&[Term::from_nodes(nodes).expect("a stated answer is one term")])
}

fn var(index: u32) -> nbe_core::Node {
    nbe_core::Node::Var(nbe_core::Index(index))
}
