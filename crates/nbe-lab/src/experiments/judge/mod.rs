//! Having Coq judge our verdicts on random questions.
//!
//! The fragment is functions and pairs with eta, one universe, numbers, `let` and annotations. Each question
//! is written so that `coqc` fails unless it agrees. As a control, some are also sent with the verdict
//! reversed, and must be caught.

use crate::LabError;
use crate::harness::files::{write, write_json};
use crate::harness::process::{Ended, first_line, run, scratch, shell};
use crate::harness::record::{Format, Provenance};
use crate::harness::table::{Table, cells, grouped, markdown_text};
use crate::workloads::program::{backend, meter, tree};
use nbe_check::{CheckError, Checker};
use nbe_core::{Entry, Feature, Features};
use nbe_difftest::{Exam, exams};
use nbe_translate::Statement;
use nbe_translate::coq::{self, Checking, PRELUDE};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::time::Duration;

pub(super) const RECORD: &str = "judge.json";
const BATCH: usize = 250;
const PLANTED_OF_EACH_KIND: u64 = 3;
/// After so many, the fragment is wrong or we are, and more would say nothing new.
const MOST_DISAGREEMENTS: usize = 20;
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(Default, Serialize, Deserialize)]
struct Tally {
    agreed: u64,
    disagreed: u64,
    planted: u64,
    caught: u64,
}

#[derive(Serialize, Deserialize)]
struct Disagreement {
    question: String,
    error: String,
}

/// What Coq made of our verdicts.
#[derive(Serialize, Deserialize)]
pub struct Judgement {
    format: Format,
    #[serde(flatten)]
    provenance: Provenance,
    judge: String,
    seed: u64,
    verdicts: BTreeMap<String, Tally>,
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

fn kind(exam: &Exam, holds: bool) -> String {
    let (yes, no) =
        if exam.other.is_some() { ("equal", "unequal") } else { ("well typed", "ill typed") };
    if holds { yes } else { no }.into()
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
        .map(|(statement, level)| coq::question(&statement, level, Checking::Lazily))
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
    write(&folder.join("Exam.v"), &format!("{PRELUDE}{modules}"))?;
    let ended = run(&shell("exec coqc -noglob -w none Exam.v"), folder, PATIENCE).0;
    let place = |output: &str| coq::error_line(output)?.checked_sub(PRELUDE.lines().count() + 1);
    match &ended {
        Ended::Output(_) => Ok(None),
        Ended::Failed(_, output)
            if let Some(number) = place(output).filter(|&number| number < lines.len()) =>
        {
            Ok(Some((number, output.trim().into())))
        }
        _ => Err(LabError::Usage(format!(
            "coqc: {}",
            crate::harness::process::failure(&ended, PATIENCE)
        ))),
    }
}

impl Judgement {
    /// Puts `questions` questions to `coqc`.
    pub fn run(seed: u64, questions: u64, progress: impl Fn(&str)) -> Result<Self, LabError> {
        let scratch = scratch()?;
        let missing =
            || LabError::Usage("coqc is not installed; on Debian it is in the package coq".into());
        let judge = first_line("coqc --version").ok_or_else(missing)?;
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
        write_json(&folder.join(RECORD), self)?;
        let (name, page) = self.page();
        write(&folder.join(name), &page)
    }

    /// The name and the text of its page.
    pub(super) fn page(&self) -> (String, String) {
        let made_by =
            format!("`nbe judge` with seed {} and {}", self.seed, markdown_text(&self.judge));
        let method = "The fragment and the method are in [docs/testing.md](../docs/testing.md#coq-as-a-judge).";
        let heading = self.provenance.heading("Coq as a judge", &made_by);
        ("judge.md".into(), format!("{heading}{method}\n\n{}", self.table().markdown()))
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
