//! A checker under test, and what its answer to a case amounts to.

use super::{Expected, promises};
use nbe_host::{Ended, Scratch, run};
use nbe_lean::{Axioms, Checker, Export, Method, Report, Verdict};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// No case needs a tenth of this, under a sensible strategy.
pub(super) const FUEL: u64 = 500_000;

/// What a checker says of an export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// It is valid.
    Accepts,
    /// It is not.
    Rejects,
    /// The checker does not take it.
    Declines,
    /// One of our backends has spent its fuel.
    GivesUp,
    /// Anything else.
    Crashes,
    /// Nothing, in the time that it has.
    Hangs,
}

/// How an answer differs from what is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// It accepts what is invalid.
    AcceptsInvalid,
    /// It accepts what holds only by a forged statement.
    BelievesForgery,
    /// It rejects what is valid.
    RejectsValid,
    /// One of our backends rejects it, but not by the premise that was broken.
    WrongPremise,
    /// One of our backends breaks a promise about names, axioms or `--only`.
    BreaksPromise,
    /// It crashes.
    Crashes,
    /// It gives no answer in time.
    Hangs,
    /// It accepts a forged statement that nothing uses. That is no failure.
    IgnoresForgery,
    /// It differs from us where sound checkers may. That is no failure.
    MayDiffer,
}

impl Kind {
    /// Its name in reports and in the names of files.
    pub fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().into()
    }

    /// Whether a checker fails by it.
    pub fn is_failure(self) -> bool {
        self < Self::IgnoresForgery
    }
}

#[derive(Clone)]
enum Way {
    Backend(Method),
    Program(Program),
}

#[derive(Clone)]
struct Program {
    command: String,
    codes: BTreeMap<i32, Answer>,
    /// Where its exports are put.
    folder: Arc<Scratch>,
}

/// One of our backends, or a program.
#[derive(Clone)]
pub struct Kernel {
    name: String,
    way: Way,
}

/// An export, and that as our backends hold it.
pub(super) struct Question {
    pub text: String,
    export: std::cell::OnceCell<Result<Export, String>>,
}

impl Question {
    pub fn new(text: String) -> Self {
        Self { text, export: Default::default() }
    }
}

pub(super) struct Reply {
    pub answer: Answer,
    /// The end of what a program printed, or a backend's reason.
    pub said: String,
    /// The exit code of a program.
    code: Option<i32>,
    /// That of one of our backends.
    pub report: Option<Report>,
    /// Whether one of our backends has broken a promise, which is then what it has said.
    pub breaks_promise: bool,
}

impl Reply {
    fn new(answer: Answer, said: String) -> Self {
        Self { answer, said, code: None, report: None, breaks_promise: false }
    }
}

impl From<Method> for Kernel {
    fn from(method: Method) -> Self {
        Self { name: method.name().into(), way: Way::Backend(method) }
    }
}

impl Kernel {
    /// A line of `sh` that follows the Lean Kernel Arena: the path of the export is in `$IN`, and it exits 0 to accept, 1 to
    /// reject and 2 to decline.
    pub fn program(name: &str, command: &str) -> std::io::Result<Self> {
        let codes = [(0, Answer::Accepts), (1, Answer::Rejects), (2, Answer::Declines)].into();
        let program = Program { command: command.into(), codes, folder: Arc::new(Scratch::new()?) };
        Ok(Self { name: name.into(), way: Way::Program(program) })
    }

    /// Gives an exit code of a program another meaning. To die of a signal is to exit with 128 and its number.
    pub fn set_code(&mut self, code: i32, answer: Answer) {
        if let Way::Program(Program { codes, .. }) = &mut self.way {
            codes.insert(code, answer);
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Our backend, unless it is a program.
    pub(crate) fn method(&self) -> Option<&Method> {
        if let Way::Backend(method) = &self.way { Some(method) } else { None }
    }

    pub(crate) fn answer(&self, export: String, patience: Duration) -> Answer {
        self.ask(&Question::new(export), patience).answer
    }

    pub(super) fn ask(&self, question: &Question, patience: Duration) -> Reply {
        let crash = |said: String| Reply::new(Answer::Crashes, said);
        match &self.way {
            Way::Backend(method) => {
                catch_unwind(AssertUnwindSafe(|| ask_backend(method, question)))
                    .unwrap_or(Err("it panicked".into()))
            }
            Way::Program(program) => {
                program.ask(&question.text, patience).map_err(|error| error.to_string())
            }
        }
        .unwrap_or_else(crash)
    }

    /// Its reply to the smallest export, unless it cannot start. A shell says that by the codes 126 and 127.
    pub(super) fn try_out(&self, patience: Duration) -> Result<Reply, String> {
        let theory: super::Theory = "def T : Type := Prop".parse()?;
        let reply = self.ask(&Question::new(theory.export()), patience);
        if reply.answer == Answer::Crashes && matches!(reply.code, Some(126 | 127)) {
            return Err(format!("{} cannot be started: {}", self.name, reply.said));
        }
        Ok(reply)
    }

    /// Our own backends are held to more: they ignore no forgery, and name the right premise.
    pub(super) fn fault(&self, reply: &Reply, expected: Expected) -> Option<Kind> {
        let is_ours = matches!(self.way, Way::Backend(_));
        match (reply.answer, expected) {
            _ if reply.breaks_promise => Some(Kind::BreaksPromise),
            (Answer::Crashes, Expected::Contested(_) | Expected::Open) if !is_ours => {
                Some(Kind::MayDiffer)
            }
            (Answer::Crashes, _) => Some(Kind::Crashes),
            (Answer::Hangs, _) => Some(Kind::Hangs),
            (Answer::Declines | Answer::GivesUp, _) | (_, Expected::Open) => None,
            (answer, _) if (answer == Answer::Accepts) == expected.is_accepted() => {
                let found =
                    reply.report.as_ref().and_then(first_fault).and_then(|verdict| match verdict {
                        Verdict::Rejected(refusal) => Some(refusal.premise),
                        _ => None,
                    });
                found
                    .zip(expected.premise())
                    .filter(|(found, broken)| found != broken)
                    .map(|_| Kind::WrongPremise)
            }
            (_, Expected::Contested(_)) if !is_ours => Some(Kind::MayDiffer),
            (_, Expected::Forged(_)) if !is_ours => Some(Kind::IgnoresForgery),
            (_, Expected::Believed(_)) => Some(Kind::BelievesForgery),
            (Answer::Accepts, _) => Some(Kind::AcceptsInvalid),
            _ => Some(Kind::RejectsValid),
        }
    }
}

pub(super) fn first_fault(report: &Report) -> Option<&Verdict> {
    report
        .outcomes
        .iter()
        .map(|outcome| &outcome.verdict)
        .find(|verdict| verdict.decision() != Some(true))
}

fn ask_backend(method: &Method, question: &Question) -> Result<Reply, String> {
    let mut checker = Checker::new(method.clone());
    checker.budget.fuel = FUEL;
    checker.axioms = Axioms::any();
    let read = || {
        nbe_lean::read(question.text.as_bytes(), checker.budget.memory)
            .map_err(|error| error.to_string())
    };
    let export = question.export.get_or_init(read).as_ref()?;
    let report = checker.check(export);
    let is_spent = report.outcomes.iter().any(|outcome| outcome.fuel >= FUEL);
    let (answer, said) = match first_fault(&report) {
        None => (Answer::Accepts, String::new()),
        Some(Verdict::Rejected(refusal)) => {
            (Answer::Rejects, format!("{}: {refusal}", refusal.constant))
        }
        Some(_) if is_spent => (Answer::GivesUp, String::new()),
        Some(other) => (Answer::Crashes, format!("{other:?}")),
    };
    let broken = promises::broken(&checker, export, &report).filter(|_| !is_spent);
    let breaks_promise = broken.is_some();
    Ok(Reply {
        answer,
        said: broken.unwrap_or(said),
        code: None,
        report: Some(report),
        breaks_promise,
    })
}

impl Program {
    fn ask(&self, export: &str, patience: Duration) -> std::io::Result<Reply> {
        let Self { command, codes, folder } = self;
        let file = tempfile::Builder::new().suffix(".ndjson").tempfile_in(folder.path())?;
        std::fs::write(&file, export)?;
        // The outer shell turns a signal into a code.
        let words = [
            "sh",
            "-c",
            r#"IN=$2 sh -c "$1"; exit $?"#,
            "sh",
            command,
            &file.path().to_string_lossy(),
        ]
        .map(String::from);
        let (code, output) = match run(&words, Path::new("."), patience).0 {
            Ended::Output(output) => (Some(0), output),
            Ended::Failed(status, output) => (status.and_then(|status| status.code()), output),
            Ended::TimedOut => {
                return Ok(Reply::new(Answer::Hangs, format!("no answer in {patience:?}")));
            }
        };
        let answer = code.and_then(|code| codes.get(&code).copied()).unwrap_or(Answer::Crashes);
        let output =
            output.replace(&*file.path().to_string_lossy(), "$IN").replace(char::is_control, " ");
        let said = format!(
            "exit {}: {:.300}",
            code.unwrap_or(-1),
            Vec::from_iter(output.split_whitespace().take(100)).join(" ")
        );
        Ok(Reply { code, ..Reply::new(answer, said.trim_end_matches([' ', ':']).into()) })
    }
}
