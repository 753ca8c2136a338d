//! The workloads, defined once for `compare`, `measure` and the benchmarks, and how one is run and timed.

mod answer;
mod catalogue;
mod checking;
mod commands;
mod family;
mod pace;
pub(crate) mod program;
mod programs;
mod sample;
pub(crate) mod slips;
mod typed;
mod untyped;
pub(crate) mod variants;

pub use answer::{Answer, Failure};
pub use family::Family;
pub(crate) use family::Group;
use nbe_check::{Outcome, Session};
use nbe_core::{Backend, Budget, ClientFault, Error, Meter, Normaliser, ReplyTime, Term};
use nbe_syntax::{Diagnostic, Language, Script, Source, SyntaxError, parse_lam};
use pace::Pace;
use program::Program;
use std::time::{Duration, Instant};

pub(crate) enum Task {
    Untyped(Vec<Term>),
    Convert(Term, Term),
    Typed(Program),
    Check(Source),
}

/// One thing to time: a member of a [`Family`], or a file.
pub struct Workload {
    pub(crate) name: String,
    pub(crate) origin: Option<(&'static Family, u32)>,
    pub(crate) language: Language,
    pub(crate) task: Task,
    /// About free variables that look like slips.
    pub warnings: Vec<Diagnostic>,
    has_type_in_type: bool,
    pace: Pace,
}

impl Workload {
    pub(crate) fn new(name: &str, language: Language, task: Task) -> Self {
        Self {
            name: name.into(),
            origin: None,
            language,
            task,
            warnings: Default::default(),
            has_type_in_type: false,
            pace: Default::default(),
        }
    }

    /// Sets whether `U` is a member of `U`.
    pub fn type_in_type(self, allow: bool) -> Self {
        Self { has_type_in_type: allow, ..self }
    }

    /// Has a backend stopped once it is far behind the fastest, and by more than this.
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
        let (mut meter, mut warnings) = (source.parsing_meter(budget), Vec::new());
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

    /// Runs the workload again and again, with a new meter for each run, which `go_on` is shown.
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
            let time = meter
                .outside_time()
                .filter(|_| script.is_none())
                .map_or(elapsed, ReplyTime::duration);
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
fn measured_call_begins() -> Instant {
    std::hint::black_box(Instant::now())
}

#[inline(never)]
fn measured_call_ends(start: Instant) -> Duration {
    std::hint::black_box(start.elapsed())
}
