//! Running another program with a deadline, and telling one that gave up from one that disagrees.

use super::files::LabError;
use crate::Failure;
use nbe_host::Scratch;
pub(crate) use nbe_host::{Ended, run};
use std::path::Path;
use std::process::ExitStatus;
use std::time::Duration;

/// The words that run a line of `sh`, with as large a stack as the system allows.
pub(crate) fn shell(line: &str) -> Vec<String> {
    vec!["sh".into(), "-c".into(), format!("ulimit -s \"$(ulimit -H -s)\"; {line}")]
}

/// The words that run this very binary.
pub(crate) fn nbe(arguments: impl IntoIterator<Item: ToString>) -> Vec<String> {
    let binary = std::env::current_exe().unwrap_or("nbe".into()).to_string_lossy().into();
    [binary].into_iter().chain(arguments.into_iter().map(|word| word.to_string())).collect()
}

/// The first line of what a line of `sh` prints, if it succeeds.
pub(crate) fn first_line(line: &str) -> Option<String> {
    let (ended, _) = run(&shell(line), Path::new("."), Duration::from_secs(60));
    let Ended::Output(output) = ended else { return None };
    output.lines().next().map(String::from)
}

/// The output of a program that succeeds, and its time in seconds.
pub(crate) fn output(
    words: &[String],
    folder: &Path,
    patience: Duration,
) -> Result<(String, f64), Failure> {
    match run(words, folder, patience) {
        (Ended::Output(output), time) => Ok((output, time.as_secs_f64())),
        (ended, _) => Err(failure(&ended, patience)),
    }
}

/// A shell, and GNU `time`, report a child that a signal ended as 128 and the signal's number.
fn was_killed(status: ExitStatus) -> bool {
    status.code().is_none_or(|code| (129..160).contains(&code))
}

/// Why there is no result. A peer is out of budget only if it ran out of time, stack or memory,
/// or was killed. Any other error is its verdict, which is not ours.
pub(crate) fn failure(ended: &Ended, patience: Duration) -> Failure {
    const EXHAUSTED: [&str; 6] = [
        "stack overflow",
        "stack_overflow",
        "out of memory",
        "out_of_memory",
        "heap exhausted",
        "out of fuel",
    ];
    let Ended::Failed(status, output) = ended else {
        return Failure::OutOfBudget(format!("no result in {} s", patience.as_secs()));
    };
    let words: Vec<_> = output.split_whitespace().collect();
    let ending = words[words.len().saturating_sub(30)..].join(" ");
    let why = status.iter().map(ExitStatus::to_string).chain([ending.chars().take(300).collect()]);
    let (why, lowered) = (why.collect::<Vec<_>>().join(": "), output.to_lowercase());
    if status.is_some_and(was_killed) || EXHAUSTED.iter().any(|sign| lowered.contains(sign)) {
        Failure::OutOfBudget(format!("it died with {why}"))
    } else {
        Failure::Wrong(format!("it failed with {why}"))
    }
}

pub(crate) fn scratch() -> Result<Scratch, LabError> {
    Scratch::new().map_err(|error| LabError::Usage(error.to_string()))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_program_that_is_killed_under_a_wrapper_is_not_wrong() {
        let patience = Duration::from_secs(60);
        let ended = run(&shell("sh -c 'kill -s KILL $$'; exit $?"), Path::new("."), patience).0;
        assert!(matches!(failure(&ended, patience), crate::Failure::OutOfBudget(_)));
    }
}
