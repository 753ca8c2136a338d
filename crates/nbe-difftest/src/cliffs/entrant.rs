//! Whatever has a cost on a question: a backend of either calculus, or a checker of Lean that is a program.

use super::family::{Calculus, Family};
use crate::lean::{Answer, Kernel, Theory};
use nbe_check::{Outcome, Session};
use nbe_core::{Backend, Budget, Meter};
use nbe_lean::{Checker, Export, Method};
use nbe_syntax::{Script, Source};
use std::cell::OnceCell;
use std::time::{Duration, Instant};

/// A program takes a step in so long.
const STEP: Duration = Duration::from_nanos(125);
/// Less time than this, beyond its time to start, is noise.
const NOISE: Duration = Duration::from_millis(30);

/// One of those whose costs are compared.
#[derive(Clone)]
pub struct Entrant(Way);

#[derive(Clone)]
enum Way {
    Paper(Backend),
    Lean(Method),
    /// With the time that it takes to start.
    Program(Kernel, Duration),
}

/// A family at one size, in the forms that entrants take.
pub(super) struct Question {
    file: String,
    export: OnceCell<(String, Export)>,
}

impl Question {
    pub fn new(family: &Family, calculus: Calculus, size: u64) -> Self {
        Self { file: family.file(calculus, size), export: OnceCell::new() }
    }

    fn export(&self) -> &(String, Export) {
        self.export.get_or_init(|| {
            let text = self.file.parse::<Theory>().expect("a family parses").export();
            let export =
                nbe_lean::read(text.as_bytes(), u64::MAX / 2).expect("a theory is an export");
            (text, export)
        })
    }
}

/// The steps of a question that has been decided, and whether it holds.
pub(super) type Cost = Option<(u64, bool)>;

impl From<Backend> for Entrant {
    fn from(backend: Backend) -> Self {
        Self(Way::Paper(backend))
    }
}

impl From<Kernel> for Entrant {
    fn from(kernel: Kernel) -> Self {
        if let Some(method) = kernel.method() {
            return Self(Way::Lean(method.clone()));
        }
        let trifle = Question::new(&Family::Number(0), Calculus::Lean, 0);
        let start = (0..3).map(|_| timed(&kernel, &trifle, crate::PATIENCE).0).min();
        Self(Way::Program(kernel, start.unwrap_or_default()))
    }
}

fn timed(kernel: &Kernel, question: &Question, patience: Duration) -> (Duration, Answer) {
    let (text, start) = (question.export().0.clone(), Instant::now());
    let answer = kernel.answer(text, patience);
    (start.elapsed(), answer)
}

impl Entrant {
    /// Its name.
    pub fn name(&self) -> &str {
        match &self.0 {
            Way::Paper(backend) => backend.name(),
            Way::Lean(method) => method.name(),
            Way::Program(kernel, _) => kernel.name(),
        }
    }

    pub(super) fn calculus(&self) -> Calculus {
        if let Way::Paper(_) = self.0 { Calculus::Paper } else { Calculus::Lean }
    }

    /// Whether its steps are time, in which a small cost cannot be seen.
    pub(super) fn is_timed(&self) -> bool {
        matches!(self.0, Way::Program(..))
    }

    pub(super) fn cost(&self, question: &Question, fuel: u64) -> Cost {
        match &self.0 {
            Way::Paper(backend) => cost_of_assertion(backend, &question.file, fuel),
            Way::Lean(method) => {
                let (export, mut checker) = (&question.export().1, Checker::new(method.clone()));
                (checker.budget.fuel, checker.judges_apart) = (fuel, true);
                let outcome = checker
                    .check_some(export, &[export.declarations() - 1], &|_| {})
                    .outcomes
                    .pop()?;
                Some((outcome.fuel, outcome.verdict.decision()?))
            }
            Way::Program(kernel, start) => {
                let (time, answer) = timed(kernel, question, *start + STEP * fuel as u32);
                let steps = time.saturating_sub(*start).max(NOISE).div_duration_f64(STEP) as u64;
                matches!(answer, Answer::Accepts | Answer::Rejects)
                    .then_some((steps, answer == Answer::Accepts))
            }
        }
    }
}

/// That of the last command of a file.
fn cost_of_assertion(backend: &Backend, file: &str, fuel: u64) -> Cost {
    let source = Source::decode("a family", file).ok()?;
    let script = Script::parse(&source, &mut Meter::default());
    let mut session = Session::new(&script, backend.start()).terse();
    let (assertion, definitions) = script.commands().split_last()?;
    definitions.iter().for_each(|definition| _ = session.run(definition, &mut Meter::default()));
    let meter = &mut Meter::new(Budget::default().with_fuel(fuel));
    match session.run(assertion, meter) {
        Outcome::Held => Some((meter.spent(), true)),
        Outcome::Failed(_) => Some((meter.spent(), false)),
        _ => None,
    }
}
