//! The workloads: families with a size, defined once for `compare`, `measure` and the benchmarks.
//!
//! Each family also states its answer directly, with no normaliser, so a benchmark is a test.

mod answer;
mod checking;
pub(crate) mod program;
mod programs;
mod sample;
mod typed;
mod untyped;

use crate::common::files::parsing_meter;
pub use answer::{Answer, Failure};
use nbe_check::{Outcome, Session};
use nbe_core::{Backend, Budget, ClientFault, Error, Meter, Normaliser, Term};
use nbe_syntax::{Diagnostic, Language, Script, Source, SyntaxError, parse_lam};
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
            name: self.name.into(),
            origin: Some((self, size)),
            language: self.language,
            task: (self.task)(size),
            warnings: Vec::new(),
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
}

impl Workload {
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
            Ok(Self { name: source.name().into(), origin: None, language, task, warnings })
        } else {
            Err(errors)
        }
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
                Some((script, source)) => (check(script, source, backend, &mut meter)?, false),
                None => self
                    .run(&mut *normaliser, &mut meter)
                    .map_err(|error| Failure::of(error, meter.explain(error)))?,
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
    ) -> nbe_core::Result<(Vec<Term>, bool)> {
        Ok(match &self.task {
            Task::Untyped(terms) => (
                terms
                    .iter()
                    .map(|term| normaliser.normalise_untyped(term, meter))
                    .collect::<Result<_, _>>()?,
                false,
            ),
            Task::Convert(left, right) => {
                (Vec::new(), normaliser.convert_untyped(left, right, meter)?)
            }
            Task::Typed(program) => (vec![program.normalise(normaliser, meter)?], false),
            Task::Check(_) => unreachable!("run through its script"),
        })
    }
}

// Callgrind finds these two by name.
#[inline(never)]
fn measured_call_begins() -> Instant {
    std::hint::black_box(Instant::now())
}

#[inline(never)]
fn measured_call_ends(start: Instant) -> Duration {
    std::hint::black_box(start.elapsed())
}

fn check(
    script: &Script,
    source: &Source,
    backend: &Backend,
    meter: &mut Meter,
) -> Result<Vec<Term>, Failure> {
    let (mut session, mut normal_forms) = (Session::new(script, backend.start()), Vec::new());
    while let Some(outcome) = session.step(meter) {
        match outcome {
            Outcome::Normal(term) => normal_forms.push(term),
            Outcome::Exhausted(why) => return Err(Failure::OutOfBudget(why.message)),
            Outcome::Failed(why)
                if why.message.starts_with(&Error::Client(ClientFault::Hung).to_string()) =>
            {
                return Err(Failure::OutOfBudget(why.message));
            }
            Outcome::Failed(why) | Outcome::Unparsed(why) => {
                return Err(Failure::Wrong(format!(
                    "line {}: {}",
                    source.line(why.span),
                    why.message
                )));
            }
            Outcome::Skipped(_) => return Err(Failure::Unsupported),
            _ => {}
        }
    }
    Ok(normal_forms)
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
