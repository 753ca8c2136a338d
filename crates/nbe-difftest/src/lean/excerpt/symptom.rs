//! What an excerpt must keep of the whole.

use crate::lean::{Answer, Kernel};
use nbe_lean::{Axioms, Checker, Export, Method, Verdict};
use std::time::Duration;

/// One setting is to take at least so many times the steps of another, if it ever did.
const MANY_TIMES: f64 = 10.0;

/// How some declarations fare: the first that is not well typed, and why.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Fate {
    WellTyped,
    /// The constant, the premise, and the innermost terms that it fails on.
    Rejected(String, &'static str, Vec<String>),
    Undecided(String),
}

/// Our verdict on a declaration, and perhaps more that is so of it.
pub struct Symptom {
    checker: Checker,
    pub(super) fate: Fate,
    /// What another checker says, and how long it gets.
    answer: Option<(Kernel, Answer, Duration)>,
    /// A setting that is slower than the checker's, and by how much at least.
    slower: Option<(Checker, f64)>,
}

/// A term as text, without the levels that tell its variables apart. Those change when a binder is cut.
fn without_levels(text: &str) -> String {
    let mut parts = text.split('✝');
    let first = parts.next().unwrap_or_default().to_string();
    parts.fold(first, |text, part| text + part.trim_start_matches(|c: char| c.is_ascii_digit()))
}

fn fate(checker: &Checker, export: &Export, subject: usize) -> Fate {
    let report = checker.check_some(export, &export.with_needs([subject]), &|_| {});
    let Some(first) =
        report.outcomes.iter().find(|outcome| outcome.verdict.decision() != Some(true))
    else {
        return Fate::WellTyped;
    };
    let Verdict::Rejected(refusal) = &first.verdict else {
        return Fate::Undecided(export.name(first.declaration).into());
    };
    let innermost = refusal.details.iter().rev().take(2).map(|(_, text)| without_levels(text));
    Fate::Rejected(refusal.constant.clone(), refusal.premise.name(), innermost.collect())
}

fn steps(checker: &Checker, export: &Export, subject: usize) -> f64 {
    checker.check_some(export, &[subject], &|_| {}).outcomes[0].fuel.max(1) as f64
}

impl Symptom {
    /// The verdict of this checker, with any axiom permitted. A rejection must stay one by the same premise, on the same terms.
    pub fn verdict(mut checker: Checker, export: &Export, subject: usize) -> Self {
        (checker.axioms, checker.judges_apart) = (Axioms::any(), true);
        Self { fate: fate(&checker, export, subject), checker, answer: None, slower: None }
    }

    /// This, and what another checker says of an export. It is an error if that is just what we say.
    pub fn with_failure(
        self,
        kernel: Kernel,
        export: String,
        patience: Duration,
    ) -> Result<Self, String> {
        let answer = kernel.answer(export, patience);
        match (answer, &self.fate) {
            (Answer::Accepts, Fate::WellTyped) | (Answer::Rejects, Fate::Rejected(..)) => {
                Err(format!(
                    "{} gives the verdict that we do, so it has no failure to keep",
                    kernel.name()
                ))
            }
            _ => Ok(Self { answer: Some((kernel, answer, patience)), ..self }),
        }
    }

    /// This, and that one of two settings takes many times the steps of the other. The verdict is then the quicker one's.
    pub fn with_gap(
        self,
        methods: [Method; 2],
        export: &Export,
        subject: usize,
    ) -> Result<Self, String> {
        let mut costs = methods.map(|method| {
            let mut checker = self.checker.clone();
            checker.method = method;
            (steps(&checker, export, subject), checker)
        });
        costs.sort_by(|one, other| one.0.total_cmp(&other.0));
        let [(fewer, quicker), (more, slower)] = costs;
        if more < 2.0 * fewer {
            return Err(format!(
                "the two take {fewer} and {more} steps, so there is no gap to keep"
            ));
        }
        let slower = Some((slower, MANY_TIMES.min(0.9 * more / fewer)));
        Ok(Self { slower, answer: self.answer, ..Self::verdict(quicker, export, subject) })
    }

    /// Whether it says more than that a declaration is well typed, which any trifle is too.
    pub(super) fn is_telling(&self) -> bool {
        self.fate != Fate::WellTyped || self.answer.is_some() || self.slower.is_some()
    }

    /// Whether the declaration with this name has it, in an export.
    pub(super) fn shows_in(&self, text: String, name: &str) -> bool {
        let Ok(export) = nbe_lean::read(text.as_bytes(), self.checker.budget.memory) else {
            return false;
        };
        let Some(subject) = (0..export.declarations()).rfind(|&number| export.name(number) == name)
        else {
            return false;
        };
        let has_gap = |(slower, gap): &(Checker, f64)| {
            let (enough, mut slower) =
                (gap * steps(&self.checker, &export, subject), slower.clone());
            slower.budget.fuel = slower.budget.fuel.min(enough as u64 + 1);
            steps(&slower, &export, subject) >= enough
        };
        fate(&self.checker, &export, subject) == self.fate
            && self.slower.iter().all(has_gap)
            && self
                .answer
                .iter()
                .all(|(kernel, answer, patience)| kernel.answer(text.clone(), *patience) == *answer)
    }
}
