//! Why a call gave no result.

use std::fmt;

/// The result of a call that runs under a budget.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The work done passed [`Budget::fuel`](crate::Budget::fuel), which is given.
    #[error("out of fuel: the budget of {0} steps is spent (raise it with --fuel)")]
    OutOfFuel(u64),
    /// The process grew past [`Budget::memory`](crate::Budget::memory), which is given.
    #[error("out of memory: the budget of {} MiB is spent (raise it with --max-memory)", .0 >> 20)]
    OutOfMemory(u64),
    /// The system does not say how much memory the process holds, so no bound on that can be kept.
    #[error(
        "the system does not say how much memory is in use (mount /proc, or pass --max-memory none)"
    )]
    UnknownMemory,
    /// A fixed limit was passed.
    #[error("{0}")]
    Limit(Limit),
    /// Evaluation met a value of another shape than a well-typed term would have given.
    #[error("ill-typed term: evaluation expected {0}")]
    IllTyped(Expected),
    /// A variable or a substitution reaches outside the context.
    #[error("ill-scoped term: it reaches outside its context")]
    IllScoped,
    /// A sequence of nodes is not exactly one term.
    #[error("malformed term: the nodes do not form exactly one term")]
    Malformed,
    /// The backend leaves this part of the calculus out. The tester and the comparison skip it.
    #[error("this backend does not support the call")]
    Unsupported,
    /// A backend that is a program of its own gave no result. [`Meter::explain`](crate::Meter::explain) says more.
    #[error("the client {0}")]
    Client(ClientFault),
}

/// What a backend that is a program of its own did in place of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClientFault {
    /// It ended.
    #[error("died")]
    Died,
    /// It gave no reply in time.
    #[error("gave no reply in time")]
    Hung,
    /// Its reply is none that the protocol has.
    #[error("wrote nonsense")]
    Nonsense,
    /// Its reply had no end.
    #[error("wrote too long a reply")]
    TooLong,
    /// It replied `error`.
    #[error("reported an error")]
    Refused,
    /// It replied `exhausted`, which is no fault.
    #[error("gave up")]
    GaveUp,
}

impl Error {
    /// Whether a budget or a limit was exceeded, which says nothing about the term or the backend.
    pub fn is_exhaustion(self) -> bool {
        matches!(
            self,
            Self::OutOfFuel(_)
                | Self::OutOfMemory(_)
                | Self::UnknownMemory
                | Self::Limit(_)
                | Self::Client(ClientFault::GaveUp)
        )
    }
}

/// The shape that evaluation needed and did not find.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Expected {
    /// The head of an application, or a value at a function type.
    #[error("a function")]
    Function,
    /// The subject of a projection, or a value at a pair type.
    #[error("a pair")]
    Pair,
    /// The target of `natrec`, or a value at `Nat`.
    #[error("a number")]
    Number,
    /// The target of `case`, or a value at an enumeration.
    #[error("an element of the enumeration")]
    Element,
    /// A value at `U`, or a value used as a type.
    #[error("a type")]
    Type,
    /// A value at a neutral type.
    #[error("a neutral term")]
    Neutral,
    /// A term of the untyped calculus.
    #[error("only variables, lambdas and applications")]
    Untyped,
}

impl From<Expected> for Error {
    fn from(expected: Expected) -> Self {
        Self::IllTyped(expected)
    }
}

/// A fixed limit, which no flag raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The largest numeral.
    Numeral,
    /// The most elements of an enumeration.
    Enumeration,
    /// The largest de Bruijn index.
    Index,
    /// The most nodes in a term.
    Nodes,
    /// The deepest nesting in a `.tt` file.
    Nesting,
    /// The most bytes in a file.
    FileSize,
    /// The most 32-bit words in the heap of the `compiled` backend, and the most cells in any other arena.
    Arena,
}

impl Limit {
    /// The largest value that is allowed.
    #[inline]
    pub const fn value(self) -> u32 {
        match self {
            Self::Numeral | Self::Index => (1 << 27) - 1,
            Self::Enumeration => (1 << 13) - 1,
            Self::Nodes => 1 << 28,
            Self::Nesting => 2_000_000,
            Self::FileSize => 1 << 28,
            Self::Arena => 1 << 30,
        }
    }

    /// Gives `value` back if it is within the limit.
    #[inline]
    pub fn admit(self, value: u64) -> Result<u32> {
        if value <= u64::from(self.value()) { Ok(value as u32) } else { Err(Error::Limit(self)) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self {
            Self::Numeral => "a numeral",
            Self::Enumeration => "the size of an enumeration",
            Self::Index => "a de Bruijn index",
            Self::Nodes => "the number of nodes in a term",
            Self::Nesting => "the depth of nesting",
            Self::FileSize => "the number of bytes in a file",
            Self::Arena => "the number of words in a heap or a stack",
        };
        write!(f, "limit exceeded: {what} may be at most {}", self.value())
    }
}
