//! Leaving nothing behind, even if we are killed. A *guard* is a shell that waits for our end of a pipe to close, and then
//! cleans up. It has a process group of its own, which a signal from the terminal does not reach.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// Kills the guard's group. A wrapper such as `timeout` leaves the group, but keeps the mark in its environment. To look for
/// that takes milliseconds, so it is spared where the program has ended by itself.
const END_ALL: &str = r#"[ "$line" ] || for file in $(grep -lszx "NBE_GUARD_$$=1" /proc/[0-9]*/environ); do
  file=${file%/environ}; kill -s KILL "${file#/proc/}"
done; kill -s KILL 0"#;
/// A program may still be writing there while its own guard kills it.
const REMOVE: &str = r#"[ ! -e "$1" ] || { rm -rf -- "$1"; sleep 1; rm -rf -- "$1"; }"#;

struct Guard(Child);

impl Guard {
    fn start(script: &str, argument: &Path) -> io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &format!("read line; {script}"), "sh"]).arg(argument);
        join_group(&mut shell, 0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(Self)
    }

    /// Lets it do its work, and waits for that.
    fn release(&mut self) {
        _ = self.0.wait();
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.release();
    }
}

/// The group 0 is a new one.
fn join_group(_command: &mut Command, _group: u32) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(_command, _group as i32);
}

/// A program that ends, with all that it has started, when this is dropped or when we end in any way.
pub(crate) struct Guarded {
    pub child: Child,
    guard: Guard,
    /// When the program was started, which is after its guard.
    pub began: std::time::Instant,
}

impl Guarded {
    pub fn start(mut command: Command) -> io::Result<Self> {
        let guard = Guard::start(END_ALL, Path::new("."))?;
        command.env(format!("NBE_GUARD_{}", guard.0.id()), "1");
        join_group(&mut command, guard.0.id());
        let began = std::time::Instant::now();
        Ok(Self { child: command.spawn()?, guard, began })
    }

    pub fn end(&mut self) {
        if let (Ok(Some(_)), Some(pipe)) = (self.child.try_wait(), &mut self.guard.0.stdin) {
            _ = pipe.write_all(b"ended\n");
        }
        self.guard.release();
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        self.end();
    }
}

/// A temporary folder, which is removed even if we are killed.
pub struct Scratch {
    folder: tempfile::TempDir,
    _guard: Guard,
}

impl Scratch {
    /// Makes one. The error names the place.
    pub fn new() -> io::Result<Self> {
        let folder = tempfile::tempdir().map_err(|error| {
            let place = std::env::temp_dir();
            let message = format!("no temporary folder can be made in {place:?}: {}", error.kind());
            io::Error::new(error.kind(), message)
        })?;
        Ok(Self { _guard: Guard::start(REMOVE, folder.path())?, folder })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}
