//! A program of somebody else's as a backend.

use nbe_core::Backend;
use std::time::Duration;

/// How to start a normaliser that is a program of its own.
///
/// ```no_run
/// let mine = nbe_backends::External::new("mine", "python3 mine.py").backend()?;
/// # Ok::<(), nbe_backends::ExternalError>(())
/// ```
#[derive(Clone, Debug)]
pub struct External {
    name: String,
    command: String,
    timeout: Duration,
    is_hasty: bool,
}

/// Why a program cannot be a backend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalError(String);

impl std::fmt::Display for ExternalError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ExternalError {}

impl External {
    /// A backend with this name, which is `command` run by `sh`. It has ten seconds for each reply.
    pub fn new(name: &str, command: &str) -> Self {
        Self {
            name: name.into(),
            command: command.into(),
            timeout: Duration::from_secs(10),
            is_hasty: false,
        }
    }

    /// With this long for each reply.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// For the tester, whose questions are all small: once the program has hung, it gets only a few times as
    /// long as its slowest reply took, so that shrinking is quick.
    pub fn hasty(self) -> Self {
        Self { is_hasty: true, ..self }
    }

    /// Starts the program, and asks for its features. It is ended when the last copy of the backend is dropped.
    pub fn backend(self) -> Result<Backend, ExternalError> {
        let refuse =
            |why: String| ExternalError(format!("the external backend {:?} {why}", self.name));
        if self.name.is_empty()
            || !self.name.chars().all(|c| c.is_alphanumeric() || "-_.+".contains(c))
        {
            return Err(refuse("needs a name of letters, digits, `-`, `_`, `.` and `+`".into()));
        }
        nbe_protocol::start(&self.name, &self.command, self.timeout, self.is_hasty).map_err(refuse)
    }
}
