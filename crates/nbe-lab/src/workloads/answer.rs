//! How a run of a workload ends.

use nbe_core::{ClientFault, Error, Term};
use serde::{Deserialize, Serialize};

/// A result in brief: enough to tell whether two agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "Written")]
#[non_exhaustive]
pub struct Answer {
    /// The nodes of the normal forms; none for a conversion or a check.
    pub nodes: u64,
    /// Their hash; for a conversion, 1 if the sides are equal.
    pub hash: u64,
}

/// Many readers of JSON round a number above 2^53, so the hash is written as text too.
#[derive(Serialize)]
struct Written {
    nodes: u64,
    hash: u64,
    hash_hex: String,
}

impl From<Answer> for Written {
    fn from(Answer { nodes, hash }: Answer) -> Self {
        Self { nodes, hash, hash_hex: format!("{hash:016x}") }
    }
}

impl Answer {
    pub(crate) const EQUAL: Self = Self { nodes: 0, hash: 1 };

    pub(crate) fn of(terms: &[Term]) -> Self {
        let add = |so_far: Self, term: &Term| Self {
            nodes: so_far.nodes + term.size() as u64,
            hash: so_far.hash.rotate_left(1) ^ term.fingerprint(),
        };
        terms.iter().fold(Self::default(), add)
    }
}

/// Why a run of a workload has no answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The budget ran out.
    #[error("{0}")]
    OutOfBudget(String),
    /// The backend leaves that part of the calculus out.
    #[error("unsupported")]
    Unsupported,
    /// The backend failed, or a command of the file did not hold.
    #[error("{0}")]
    Wrong(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::of(error, error.to_string())
    }
}

impl Failure {
    /// A workload may take any time, so to give no reply in time is to be out of budget.
    pub(super) fn of(error: Error, message: String) -> Self {
        match error {
            Error::Unsupported => Self::Unsupported,
            _ if error.is_exhaustion() || error == Error::Client(ClientFault::Hung) => {
                Self::OutOfBudget(message)
            }
            _ => Self::Wrong(message),
        }
    }
}
