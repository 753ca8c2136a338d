//! A case on which a checker differs from what is expected: shrinking it, writing it, and asking it again.

use super::kernel::{FUEL, Question};
use super::{Answer, Case, Excerpt, Expected, Kernel, Kind, Symptom};
use crate::Replay;
use nbe_lean::{Checker, Premise};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::time::Duration;

/// The smallest case of one family on which one checker goes wrong in one way.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The name of the checker.
    pub checker: String,
    /// What it does.
    pub kind: Kind,
    /// The family of the case.
    pub family: String,
    /// The number of the case.
    pub case: u64,
    /// The [name](Expected::name) of what is expected.
    pub expected: String,
    /// The premise that is broken, if one is known to be.
    pub premise: Option<String>,
    /// What the checker said.
    pub said: String,
    /// Whether the judge gives the expected verdict, if there is a judge.
    pub is_confirmed: Option<bool>,
    /// The number of declarations.
    pub declarations: usize,
    /// The theory, as text.
    pub theory: String,
    /// The length of its export before shrinking, by which findings are chosen.
    pub(super) size: usize,
    /// Its export. A report leaves it out, since it follows from the theory.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) export: Option<String>,
    /// The export and the text of its last declaration with terms cut too, if a program has failed on it. They are files of their own.
    #[serde(skip)]
    pub(super) cut: Option<[String; 2]>,
}

/// The last declaration of an export, cut down for as long as our verdict stays and a checker still differs from that.
fn cut_down(
    text: &str,
    kernel: &Kernel,
    patience: Duration,
    is_late: &dyn Fn() -> bool,
) -> Option<[String; 2]> {
    let export = nbe_lean::read(text.as_bytes(), u64::MAX / 2).ok().filter(|_| !is_late())?;
    let (subject, mut checker) = (export.declarations() - 1, Checker::default());
    checker.budget.fuel = FUEL;
    let mut excerpt = Excerpt::new(&export, subject);
    let symptom = Symptom::verdict(checker, &export, subject)
        .with_failure(kernel.clone(), excerpt.export(), patience)
        .ok()?;
    excerpt.shrink(&symptom, is_late);
    excerpt.shows(&symptom).then(|| [excerpt.export(), excerpt.text()])
}

impl Finding {
    /// Drops each declaration without which the checker still does the same. What is left of a valid theory is valid, and an
    /// invalid one keeps its last declaration and all that that needs.
    pub(super) fn shrunk(
        mut self,
        case: &Case,
        kernel: &Kernel,
        patience: Duration,
        is_late: impl Fn() -> bool,
    ) -> Self {
        let mut theory = case.theory();
        // The fault of a pair may be in any of its declarations, and it has none to spare.
        let places =
            if case.is_pair() && !case.expected.is_accepted() { 0 } else { theory.declarations() };
        for place in (0..places).rev().take_while(|_| !is_late()) {
            let Some(smaller) = theory.without(place, !case.expected.is_accepted()) else {
                continue;
            };
            let reply = kernel.ask(&Question::new(smaller.export()), patience);
            if kernel.fault(&reply, case.expected) == Some(self.kind) {
                (theory, self.said) = (smaller, reply.said);
            }
        }
        let cut = kernel
            .method()
            .is_none()
            .then(|| cut_down(&theory.export(), kernel, patience, &is_late))
            .flatten();
        Self { declarations: theory.declarations(), theory: theory.to_string(), cut, ..self }
    }

    fn expectation(&self) -> Option<Expected> {
        let premise = Premise::ALL
            .iter()
            .copied()
            .find(|premise| Some(premise.name()) == self.premise.as_deref());
        let all = [
            Some(Expected::Valid),
            Some(Expected::Open),
            premise.map(Expected::Invalid),
            premise.map(Expected::Believed),
            Some(Expected::Forged(premise)),
            Some(Expected::Contested(premise)),
        ];
        all.into_iter().flatten().find(|expected| expected.name() == self.expected)
    }

    fn export(&self) -> Result<String, String> {
        self.export
            .clone()
            .map_or_else(|| self.theory.parse().map(|theory: super::Theory| theory.export()), Ok)
    }

    /// Asks a checker again. An error says what is wrong with the finding.
    pub fn replay(&self, kernel: &Kernel, patience: Duration) -> Result<Replay<Self>, String> {
        let expected = self
            .expectation()
            .ok_or_else(|| format!("nothing is expected to be {:?}", self.expected))?;
        let reply = kernel.ask(&Question::new(self.export()?), patience);
        let Some(kind) = kernel.fault(&reply, expected) else {
            return Ok(match reply.answer {
                Answer::Declines => Replay::Declined,
                Answer::GivesUp => Replay::Exhausted,
                _ => Replay::Right,
            });
        };
        let again = Box::new(Self {
            checker: kernel.name().into(),
            kind,
            said: reply.said,
            ..self.clone()
        });
        Ok(if kind.is_failure() { Replay::Wrong(again) } else { Replay::Differs(again) })
    }

    /// The name of its files, without an extension.
    pub fn stem(&self) -> String {
        format!("{}-{}-{}", self.checker, self.kind.name(), self.family)
            .replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-")
    }

    /// The record that `nbe replay` takes, the export and the theory. A failure is a test in the Arena's layout too.
    pub(super) fn files(&self) -> Vec<(String, String)> {
        let (stem, export) = (self.stem(), self.export().unwrap_or_default());
        let record = serde_json::json!({ "format": 1, "language": "lean", "finding": Self { export: Some(export.clone()), ..self.clone() } });
        let heading =
            String::from_iter(self.to_string().lines().map(|line| format!("-- {line}\n")));
        let mut files = vec![
            (format!("{stem}.json"), format!("{record:#}\n")),
            (format!("{stem}.ndjson"), export.clone()),
            (format!("{stem}.theory"), heading + &self.theory),
        ];
        files.extend(
            ["cut.ndjson", "cut.txt"]
                .map(|end| format!("{stem}.{end}"))
                .into_iter()
                .zip(self.cut.clone().into_iter().flatten()),
        );
        if self.kind.is_failure()
            && let Some(expected @ (Expected::Valid | Expected::Invalid(_) | Expected::Believed(_))) =
                self.expectation()
        {
            let outcome = if expected.is_accepted() { "accept" } else { "reject" };
            let about = expected.premise().map_or("A valid theory.", Premise::about);
            let description =
                String::from_iter(self.theory.lines().map(|line| format!("      {line}\n")));
            files.push((format!("tests/{stem}.yaml"), format!("description: |\n  {about}\n\n{description}file: tests/{stem}.ndjson\noutcome: {outcome}\n")));
            files.push((format!("tests/{stem}.ndjson"), export));
        }
        files
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { checker, kind, family, case, declarations, .. } = self;
        write!(
            f,
            "{checker} {} on {family} (case {case}, {declarations} declarations",
            kind.name()
        )?;
        match self.is_confirmed {
            Some(true) => write!(f, ", confirmed by the judge)"),
            Some(false) => write!(f, ", disputed by the judge)"),
            None => write!(f, ")"),
        }?;
        if self.said.is_empty() {
            Ok(())
        } else {
            write!(f, "\n  {}", self.said.replace('\n', "\n  "))
        }
    }
}
