//! Exit codes.

use nbe_check::Outcome;

/// How a command ended. A later one takes precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Held,
    /// Nothing failed, but the work was stopped before its end.
    Interrupted,
    /// A budget or a stated limit was exceeded.
    Exhausted,
    /// A type error, a failed assertion or claim, or a disagreement.
    Failed,
    /// For the Lean Kernel Arena: there is no verdict on this file.
    Declined,
    /// For the Arena: the checker could not do its work.
    Broken,
    /// Bad usage, or a file that cannot be read or parsed.
    Unreadable,
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Self::Held => 0,
            Self::Failed => 1,
            Self::Unreadable | Self::Declined => 2,
            Self::Exhausted | Self::Broken => 3,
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
