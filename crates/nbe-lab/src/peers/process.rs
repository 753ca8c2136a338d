//! Running a peer's command, and telling a peer that gave up from one that disagrees.

use crate::{Answer, Failure, LabError};
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;
use wait_timeout::ChildExt;

/// What a peer reports of one run of a workload.
pub(super) struct Run {
    pub seconds: f64,
    pub answer: Answer,
    pub allocated: f64,
}

pub(super) enum Ended {
    Output(String),
    /// With its status, if it could be started, and its output.
    Failed(Option<ExitStatus>, String),
    TimedOut,
}

/// Runs a line of `sh` in `folder`, with `number` as `$1`.
pub(super) fn shell(script: &str, folder: &Path, number: usize, patience: Duration) -> Ended {
    program(&["sh", "-c", script, "sh", &number.to_string()].map(String::from), folder, patience)
}

/// Runs a program, which is the first of `words`, in `folder`.
pub(super) fn program(words: &[String], folder: &Path, patience: Duration) -> Ended {
    let run = || {
        let mut log = tempfile::tempfile()?;
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(folder).stdin(Stdio::null());
        let mut child = command.stdout(log.try_clone()?).stderr(log.try_clone()?).spawn()?;
        let Some(status) = child.wait_timeout(patience)? else {
            child.kill()?;
            return child.wait().map(|_| Ended::TimedOut);
        };
        let mut output = Vec::new();
        log.rewind().and_then(|()| log.read_to_end(&mut output))?;
        let output = String::from_utf8_lossy(&output).into();
        Ok(if status.success() {
            Ended::Output(output)
        } else {
            Ended::Failed(Some(status), output)
        })
    };
    run().unwrap_or_else(|error: std::io::Error| Ended::Failed(None, error.to_string()))
}

impl Ended {
    /// Why there is no result. A peer is out of budget only if it ran out of time, stack or memory,
    /// or was killed. Any other error is its verdict, which is not ours.
    pub fn failure(&self, patience: Duration) -> Failure {
        const EXHAUSTED: [&str; 6] = [
            "stack overflow",
            "stack_overflow",
            "out of memory",
            "out_of_memory",
            "heap exhausted",
            "out of fuel",
        ];
        let Self::Failed(status, output) = self else {
            return Failure::OutOfBudget(format!("no result in {} s", patience.as_secs()));
        };
        let words: Vec<_> = output.split_whitespace().collect();
        let ending = words[words.len().saturating_sub(30)..].join(" ");
        let why =
            status.iter().map(ExitStatus::to_string).chain([ending.chars().take(300).collect()]);
        let (why, lowered) = (why.collect::<Vec<_>>().join(": "), output.to_lowercase());
        if status.is_some_and(|status| status.code().is_none())
            || EXHAUSTED.iter().any(|sign| lowered.contains(sign))
        {
            Failure::OutOfBudget(format!("it died with {why}"))
        } else {
            Failure::Wrong(format!("it failed with {why}"))
        }
    }
}

pub(super) fn scratch() -> Result<tempfile::TempDir, LabError> {
    tempfile::tempdir().map_err(|error| LabError::Io("a temporary folder".into(), error))
}
