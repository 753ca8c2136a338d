//! Running a program to its end, with a deadline, and with a bound on how much of its output is kept.

use crate::guard::Guarded;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::channel;
use std::time::Duration;
use wait_timeout::ChildExt;

/// The bytes that are kept of the start of the output, and of its end.
const START: u64 = 16 << 20;
const END: usize = 1 << 16;
/// How long output is waited for once the program is gone. Only a daemon of its own could hold the pipe open.
const LINGERING: Duration = Duration::from_secs(5);

/// How a program ended. Its output is that of both streams.
pub enum Ended {
    /// It succeeded.
    Output(String),
    /// It failed with this status, or with none could not be started.
    Failed(Option<ExitStatus>, String),
    /// It was killed at its deadline.
    TimedOut,
}

/// Runs a program, which is the first of `words`, in `folder`, and times it from its start to its end.
pub fn run(words: &[String], folder: &Path, patience: Duration) -> (Ended, Duration) {
    attempt(words, folder, patience)
        .unwrap_or_else(|error| (Ended::Failed(None, error.to_string()), Duration::ZERO))
}

fn attempt(words: &[String], folder: &Path, patience: Duration) -> io::Result<(Ended, Duration)> {
    let (reader, writer) = io::pipe()?;
    let (sender, output) = channel();
    std::thread::Builder::new().spawn(move || sender.send(both_ends(reader)))?;
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).current_dir(folder).stdin(Stdio::null());
    command.stdout(writer.try_clone()?).stderr(writer);
    let mut program = Guarded::start(command)?;
    let status = program.child.wait_timeout(patience)?;
    let time = program.began.elapsed();
    program.end();
    let Some(status) = status else { return Ok((Ended::TimedOut, time)) };
    let output = output.recv_timeout(LINGERING).unwrap_or(Ok(String::new()))?;
    let ended =
        if status.success() { Ended::Output(output) } else { Ended::Failed(Some(status), output) };
    Ok((ended, time))
}

fn both_ends(mut stream: impl Read) -> io::Result<String> {
    let (mut start, mut end) = (Vec::new(), Vec::new());
    stream.by_ref().take(START).read_to_end(&mut start)?;
    while stream.by_ref().take(END as u64).read_to_end(&mut end)? > 0 {
        end.drain(..end.len().saturating_sub(END));
    }
    start.extend(end);
    Ok(String::from_utf8_lossy(&start).into())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    fn shell(line: &str, folder: &Path, seconds: u64) -> Ended {
        run(&["sh", "-c", line].map(String::from), folder, Duration::from_secs(seconds)).0
    }

    #[test]
    fn all_that_a_late_program_has_started_ends_with_it_even_under_timeout() {
        for wrapper in ["", "timeout 1000"] {
            let folder = crate::Scratch::new().unwrap();
            let line = format!(
                "mkfifo pipe; {wrapper} sh -c 'echo > begun; exec sleep 1000' > pipe & cat pipe"
            );
            assert!(matches!(shell(&line, folder.path(), 1), Ended::TimedOut));
            assert!(folder.path().join("begun").exists());
            // With the writer gone, and one of our own that has closed, a reader comes to the end.
            let drained = shell("(sleep 0.1; : > pipe) & cat pipe", folder.path(), 20);
            assert!(matches!(drained, Ended::Output(_)), "{wrapper}");
        }
    }

    #[test]
    fn of_a_flood_only_the_two_ends_are_kept() {
        let line = "echo first; head -c 40000000 /dev/zero; echo last";
        let Ended::Output(output) = shell(line, Path::new("."), 60) else { panic!() };
        assert!(output.starts_with("first") && output.ends_with("last\n"));
        assert_eq!(output.len(), START as usize + END);
    }
}
