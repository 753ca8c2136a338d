//! What has come of checking an export.

use crate::profile::Spending;
use nbe_kernel::{Rule, Verdict};
use nbe_meter::Counters;
use std::time::Duration;

/// What has come of one declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Its number in the export.
    pub declaration: usize,
    /// Its verdict.
    pub verdict: Verdict,
    /// The steps that it took. Unless memory runs out, they are the same on every run, with any number of threads.
    pub fuel: u64,
    /// More of its costs, if they were asked for.
    pub profile: Option<Box<Profile>>,
}

/// The costs of one declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// The time that it took.
    pub time: Duration,
    /// What the backend and the engine counted.
    pub counters: Counters,
    /// The name of each definition that it unfolded, and how often.
    pub unfolded: Vec<(String, u64)>,
    /// Where its steps have gone.
    pub spending: Spending,
    /// Its first questions and choices, each with what it was on, if it is the one that is traced.
    pub trace: Vec<(&'static str, String)>,
}

/// An outcome for each declaration that was checked, in the order of the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The outcomes.
    pub outcomes: Vec<Outcome>,
    pub(crate) fired: [u64; Rule::ALL.len()],
}

impl Report {
    /// How often a rule fired.
    pub fn fired(&self, rule: Rule) -> u64 {
        self.fired[rule as usize]
    }

    /// The number of declarations with such a verdict.
    pub fn count(&self, is_wanted: impl Fn(&Verdict) -> bool) -> usize {
        self.outcomes.iter().filter(|outcome| is_wanted(&outcome.verdict)).count()
    }

    /// The numbers of declarations that are accepted, rejected and undecided. One that rests on an axiom that is not
    /// permitted is rejected here, and so is a partial or unsafe proof. Any other partial or unsafe one is left out.
    pub fn counts(&self) -> [usize; 3] {
        use Verdict::{Accepted, Assumes, Rejected, RestsOn, Undecided, Unsafe};
        [
            self.count(|verdict| *verdict == Accepted),
            self.count(|verdict| {
                matches!(verdict, Rejected(_) | Assumes(_) | Unsafe { is_proof: true })
            }),
            self.count(|verdict| matches!(verdict, Undecided(_) | RestsOn(_))),
        ]
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.outcomes.extend(other.outcomes);
        self.fired.iter_mut().zip(other.fired).for_each(|(ours, theirs)| *ours += theirs);
    }
}
