//! Having Coq judge our verdicts on random questions.
//!
//! The fragment is functions and pairs with eta, one universe, numbers, `let` and annotations. Each question
//! is written so that `coqc` fails unless it agrees. As a control, some are also sent with the verdict
//! reversed, and must be caught.

use crate::LabError;
use crate::common::files::{write, write_json};
use crate::common::process::{Ended, shell};
use crate::common::table::{Table, cells, grouped, markdown_text};
use crate::export::{COQ_PRELUDE, Checking, Statement, coq_error_line, coq_question};
use crate::measuring::record::{Format, Provenance};
use crate::workloads::program::{backend, meter, tree};
use nbe_check::{CheckError, Checker};
use nbe_core::{Entry, Feature, Features};
use nbe_difftest::{Exam, exams};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::time::Duration;

const BATCH: usize = 250;
const PLANTED_OF_EACH_KIND: u64 = 3;
/// After so many, the fragment is wrong or we are, and more would say nothing new.
const MOST_DISAGREEMENTS: usize = 20;
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(Default, Serialize)]
struct Tally {
    agreed: u64,
    disagreed: u64,
    planted: u64,
    caught: u64,
}

#[derive(Serialize)]
struct Disagreement {
    question: String,
    error: String,
}

/// What Coq made of our verdicts.
#[derive(Serialize)]
pub struct Judgement {
    format: Format,
    #[serde(flatten)]
    provenance: Provenance,
    judge: String,
    seed: u64,
    verdicts: BTreeMap<&'static str, Tally>,
    disagreements: Vec<Disagreement>,
}

/// The verdict of plain `nbe run`.
fn our_verdict(exam: &Exam) -> Result<bool, CheckError> {
    let (mut checker, meter) = (Checker::new(backend("auto").start()), &mut meter());
    for Entry { ty, value } in &exam.context {
        checker.push(tree(ty), value.as_ref().map(tree), meter)?;
    }
    let Some(other) = &exam.other else {
        return match checker.check(&exam.term, &exam.ty, meter) {
            Err(CheckError::Type(_)) => Ok(false),
            checked => checked.map(|_| true),
        };
    };
    let (left, right, ty) =
        (exam.term.to_term(meter)?, other.to_term(meter)?, exam.ty.to_term(meter)?);
    Ok(checker.normaliser().convert(&left, &right, &ty, meter)?)
}

fn kind(exam: &Exam, holds: bool) -> &'static str {
    [["ill typed", "well typed"], ["unequal", "equal"]][usize::from(exam.other.is_some())]
        [usize::from(holds)]
}

/// One line, which leaves Coq as it found it.
fn line(exam: &Exam, holds: bool) -> String {
    let declare = |Entry { ty, value }: &Entry| match value {
        Some(value) => Statement::Define(tree(ty), tree(value)),
        None => Statement::Assume(tree(ty)),
    };
    let (term, ty) = (exam.term.clone(), Some(exam.ty.clone()));
    let question = match exam.other.clone() {
        Some(right) => Statement::Equal { left: term, right, ty, holds },
        None => Statement::Checks { term, ty, holds },
    };
    let statements = exam.context.iter().map(declare).chain([question]).zip(0..);
    let text: String = statements
        .map(|(statement, level)| coq_question(&statement, level, Checking::Lazily))
        .collect();
    text.replace('\n', " ")
}

/// The first of these that Coq does not accept, and what it says.
fn first_refused(lines: &[String], folder: &Path) -> Result<Option<(usize, String)>, LabError> {
    let modules: String = lines
        .iter()
        .enumerate()
        .map(|(number, line)| format!("Module Q{number}. {line}End Q{number}.\n"))
        .collect();
    write(&folder.join("Exam.v"), &format!("{COQ_PRELUDE}{modules}"))?;
    let ended = shell("exec coqc -noglob -w none Exam.v", folder, 0, PATIENCE);
    let place = |output: &str| coq_error_line(output)?.checked_sub(COQ_PRELUDE.lines().count() + 1);
    match &ended {
        Ended::Output(_) => Ok(None),
        Ended::Failed(_, output)
            if let Some(number) = place(output).filter(|&number| number < lines.len()) =>
        {
            Ok(Some((number, output.trim().into())))
        }
        _ => Err(LabError::Usage(format!("coqc: {}", ended.failure(PATIENCE)))),
    }
}

impl Judgement {
    /// Puts `questions` questions to `coqc`.
    pub fn run(seed: u64, questions: u64, progress: impl Fn(&str)) -> Result<Self, LabError> {
        let scratch = crate::common::process::scratch()?;
        let Ended::Output(version) = shell("coqc --version", scratch.path(), 0, PATIENCE) else {
            return Err(LabError::Usage(
                "coqc is not installed; on Debian it is in the package coq".into(),
            ));
        };
        let judge = version.lines().next().unwrap_or_default().into();
        let mut judgement = Self {
            format: Format,
            provenance: Provenance::here(),
            judge,
            seed,
            verdicts: BTreeMap::new(),
            disagreements: Vec::new(),
        };
        let fragment = Features::from_iter([
            Feature::Functions,
            Feature::Universe,
            Feature::Pairs,
            Feature::Numbers,
        ]);
        let (mut all, mut asked) =
            ((0..).flat_map(|number| exams(seed, number, fragment)).take(questions as usize), 0);
        while judgement.disagreements.len() < MOST_DISAGREEMENTS {
            let batch: Vec<_> = all.by_ref().take(BATCH).collect();
            if batch.is_empty() {
                break;
            }
            judgement.ask(&batch, scratch.path())?;
            asked += batch.len();
            progress(&format!("{asked} questions"));
        }
        Ok(judgement)
    }

    fn ask(&mut self, batch: &[Exam], folder: &Path) -> Result<(), LabError> {
        let (mut lines, mut kinds) = (Vec::new(), Vec::new());
        for exam in batch {
            let holds = our_verdict(exam)
                .map_err(|error| LabError::Usage(format!("no verdict on a question: {error}")))?;
            let tally = self.verdicts.entry(kind(exam, holds)).or_default();
            if tally.planted < PLANTED_OF_EACH_KIND {
                tally.planted += 1;
                tally.caught += u64::from(first_refused(&[line(exam, !holds)], folder)?.is_some());
            }
            if holds != exam.holds {
                self.disagreements.push(Disagreement {
                    question: line(exam, holds),
                    error: "our own oracle says otherwise".into(),
                });
            }
            lines.push(line(exam, holds));
            kinds.push(kind(exam, holds));
        }
        while !lines.is_empty() && self.disagreements.len() < MOST_DISAGREEMENTS {
            let refused = first_refused(&lines, folder)?;
            let agreed = refused.as_ref().map_or(lines.len(), |(number, _)| *number);
            lines.drain(..agreed);
            kinds
                .drain(..agreed)
                .for_each(|kind| self.verdicts.entry(kind).or_default().agreed += 1);
            if let Some((_, error)) = refused {
                self.verdicts.entry(kinds.remove(0)).or_default().disagreed += 1;
                self.disagreements.push(Disagreement { question: lines.remove(0), error });
            }
        }
        Ok(())
    }

    /// Whether Coq agreed with every verdict, and caught every one that was reversed.
    pub fn is_clean(&self) -> bool {
        self.disagreements.is_empty()
            && self.verdicts.values().all(|tally| tally.caught == tally.planted)
    }

    fn table(&self) -> Table {
        let mut table = Table::new([
            "our verdict",
            "Coq agrees",
            "Coq disagrees",
            "reversed on purpose",
            "of those, caught",
        ]);
        for (kind, Tally { agreed, disagreed, planted, caught }) in &self.verdicts {
            table.row(cells![kind, grouped(*agreed), disagreed, planted, caught]);
        }
        table
    }

    /// Writes `judge.json` and `judge.md`.
    pub fn write(&self, folder: &Path) -> Result<(), LabError> {
        write_json(&folder.join("judge.json"), self)?;
        let page = format!(
            "# Coq as a judge\n\nMade by `nbe judge` with seed {} and {}. {}\n\nThe fragment and the method are in \
             [docs/testing.md](../docs/testing.md#coq-as-a-judge).\n\n{}",
            self.seed,
            markdown_text(&self.judge),
            self.provenance.markdown(),
            self.table().markdown()
        );
        write(&folder.join("judge.md"), &page)
    }
}

impl Display for Judgement {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.table())?;
        self.disagreements
            .iter()
            .try_for_each(|Disagreement { question, error }| write!(f, "\n{question}\n{error}\n"))
    }
}
