//! One running program, spoken to a line at a time, with a deadline on everything.

use crate::guard::Guarded;
use nbe_meter::ClientFault;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::io::{self, ErrorKind, Read, Write};
use std::process::{ChildStderr, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;
use std::time::Instant;

/// The bytes at the end of its standard error that are kept.
const KEPT: usize = 1500;

/// A program that answers each request with a line. It ends when this is dropped.
pub struct Conversation {
    program: Guarded,
    input: ChildStdin,
    output: ChildStdout,
    /// `None` once it is closed.
    errors: Option<ChildStderr>,
    /// What has been read and not yet taken as a line.
    unread: Vec<u8>,
    complaints: Vec<u8>,
}

impl Conversation {
    /// Starts a line of `sh`.
    pub fn start(command: &str) -> io::Result<Self> {
        let mut shell = Command::new("sh");
        shell.args(["-c", command]);
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut program = Guarded::start(shell)?;
        let child = &mut program.child;
        let (input, output) =
            child.stdin.take().zip(child.stdout.take()).ok_or(ErrorKind::BrokenPipe)?;
        rustix::io::ioctl_fionbio(&input, true)?;
        Ok(Self {
            errors: child.stderr.take(),
            program,
            input,
            output,
            unread: Vec::new(),
            complaints: Vec::new(),
        })
    }

    /// Whether it has written more than it was asked for.
    pub fn is_ahead(&self) -> bool {
        !self.unread.is_empty()
    }

    /// Sends all of `request`, and gives the next line, which may be `longest` bytes at most.
    pub fn exchange(
        &mut self,
        mut request: &[u8],
        deadline: Instant,
        longest: usize,
        gives_up: &dyn Fn() -> bool,
    ) -> Result<String, ClientFault> {
        let (mut searched, mut end) = (0, None);
        loop {
            end = end.or_else(|| {
                self.unread[searched..]
                    .iter()
                    .position(|&byte| byte == b'\n')
                    .map(|at| searched + at)
            });
            searched = self.unread.len();
            match self.input.write(request) {
                Ok(written) => request = &request[written..],
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(_) => return Err(ClientFault::Died),
            }
            if let (Some(end), []) = (end, request) {
                let rest = self.unread.split_off(end + 1);
                return Ok(String::from_utf8_lossy(&std::mem::replace(&mut self.unread, rest))
                    .trim()
                    .into());
            }
            if self.unread.len() > longest {
                return Err(ClientFault::TooLong);
            }
            if gives_up() {
                return Err(ClientFault::GaveUp);
            }
            self.wait(!request.is_empty(), deadline)?;
        }
    }

    /// Waits until there is something to read, or room to write, and reads.
    fn wait(&mut self, is_writing: bool, deadline: Instant) -> Result<(), ClientFault> {
        // A child of the program may hold the pipes open, so its death is looked for now and then.
        let left = deadline
            .checked_duration_since(Instant::now())
            .ok_or(ClientFault::Hung)?
            .min(Duration::from_millis(100));
        let mut waited = vec![PollFd::new(&self.output, PollFlags::IN)];
        waited.extend(self.errors.as_ref().map(|errors| PollFd::new(errors, PollFlags::IN)));
        waited.extend(is_writing.then(|| PollFd::new(&self.input, PollFlags::OUT)));
        let ready = poll(&mut waited, Timespec::try_from(left).ok().as_ref());
        let is_ready = |position: usize| {
            waited.get(position).is_some_and(|waited| !waited.revents().is_empty())
        };
        let (has_output, has_errors, mut buffer) = (is_ready(0), is_ready(1), [0; 1 << 14]);
        if let Some(errors) = self.errors.as_mut().filter(|_| has_errors) {
            match errors.read(&mut buffer) {
                Ok(read @ 1..) => self.complaints.extend(&buffer[..read]),
                _ => self.errors = None,
            }
            self.complaints.drain(..self.complaints.len().saturating_sub(KEPT));
        }
        match has_output.then(|| self.output.read(&mut buffer)) {
            Some(Ok(read @ 1..)) => self.unread.extend(&buffer[..read]),
            Some(_) => return Err(ClientFault::Died),
            None if ready == Ok(0) && matches!(self.program.child.try_wait(), Ok(Some(_))) => {
                return Err(ClientFault::Died);
            }
            None => {}
        }
        Ok(())
    }

    /// What it has written to standard error since this was last asked.
    pub fn complaints(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.complaints)).trim().into()
    }

    /// Ends it. Gives how it had ended by itself, if it had, and its last words.
    pub fn end(mut self, has_died: bool) -> (Option<String>, String) {
        // The pipe closes a moment before the status is there.
        let status = (0..if has_died { 200 } else { 0 }).find_map(|_| {
            std::thread::sleep(Duration::from_millis(1));
            self.program.child.try_wait().ok().flatten()
        });
        self.program.end();
        if let Some(errors) =
            self.errors.take().filter(|errors| rustix::io::ioctl_fionbio(errors, true).is_ok())
        {
            _ = errors.take(1 << 17).read_to_end(&mut self.complaints);
            self.complaints.drain(..self.complaints.len().saturating_sub(KEPT));
        }
        (status.map(|status| status.to_string()), self.complaints())
    }
}
