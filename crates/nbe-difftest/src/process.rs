//! Running another program with a deadline.
//!
//! Nothing is left behind, even if we are killed. A program has a *guard*: a shell that waits for our end of a pipe to close,
//! and then kills it with all its children.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;
use wait_timeout::ChildExt;

pub enum Ended {
    Output(String),
    /// With its status, if it could be started, and its output.
    Failed(Option<ExitStatus>, String),
    TimedOut,
}

/// Runs `script` when it is dropped, or when this process ends in any way.
pub struct Guard(Child);

impl Guard {
    pub fn start(script: &str, argument: &Path) -> io::Result<Self> {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("read line; {script}"), "sh"]).arg(argument);
        join_group(&mut shell, 0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(Self)
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        _ = self.0.wait();
    }
}

/// The group 0 is a new one, which a signal from the terminal does not reach.
fn join_group(_command: &mut Command, _group: u32) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(_command, _group as i32);
}

/// Runs a program, which is the first of `words`, in `folder`, and times it from its start to its end.
pub fn run(words: &[String], folder: &Path, patience: Duration) -> (Ended, Duration) {
    let attempt = || {
        let mut log = tempfile::tempfile()?;
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(folder).stdin(Stdio::null());
        command.stdout(log.try_clone()?).stderr(log.try_clone()?);
        let guard = Guard::start("kill -s KILL 0", folder).ok();
        guard.iter().for_each(|guard| join_group(&mut command, guard.0.id()));
        let began = std::time::Instant::now();
        let mut child = command.spawn()?;
        let status = child.wait_timeout(patience)?;
        let time = began.elapsed();
        drop(guard);
        let Some(status) = status else {
            _ = child.kill();
            return child.wait().map(|_| (Ended::TimedOut, time));
        };
        let mut output = Vec::new();
        log.rewind().and_then(|()| log.read_to_end(&mut output))?;
        let output = String::from_utf8_lossy(&output).into();
        let ended = if status.success() {
            Ended::Output(output)
        } else {
            Ended::Failed(Some(status), output)
        };
        Ok((ended, time))
    };
    attempt()
        .unwrap_or_else(|error: io::Error| (Ended::Failed(None, error.to_string()), Duration::ZERO))
}
