//! Exit codes.

use nbe_check::Outcome;
use nbe_syntax::SyntaxError;

/// How a command ended. Each is an exit code, and a later one takes precedence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// All held.
    #[default]
    Held,
    /// Nothing failed, but the user stopped the work before its end.
    Interrupted,
    /// A budget or a stated limit was exceeded.
    Exhausted,
    /// A type error, a failed assertion or claim, or a disagreement.
    Failed,
    /// Bad usage, or a file that cannot be read or parsed.
    Unreadable,
}

impl Status {
    /// The exit code.
    pub fn code(self) -> u8 {
        match self {
            Self::Held => 0,
            Self::Failed => 1,
            Self::Unreadable => 2,
            Self::Exhausted => 3,
            Self::Interrupted => 130,
        }
    }

    /// A skipped command counts as held: what made it be skipped has its own status.
    pub fn of(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Unparsed(_) => Self::Unreadable,
            Outcome::Failed(_) => Self::Failed,
            Outcome::Exhausted(_) => Self::Exhausted,
            _ => Self::Held,
        }
    }
}

impl From<&SyntaxError> for Status {
    fn from(error: &SyntaxError) -> Self {
        Self::of(&error.into())
    }
}
