//! What has come of checking an export.

use crate::export::{Export, Needs};
use crate::{Refusal, Rule};
use nbe_core::Counters;
use std::time::Duration;

/// The verdict on a declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is well typed.
    Accepted,
    /// It is not.
    Rejected(Box<Refusal>),
    /// It ran out of its budget or was declined, for this reason.
    Undecided(String),
    /// It is undecided because it needs the declaration with this number, which is rejected or undecided.
    RestsOn(usize),
}

impl Verdict {
    /// Whether it is accepted, unless it is undecided.
    pub fn decision(&self) -> Option<bool> {
        match self {
            Self::Accepted => Some(true),
            Self::Rejected(_) => Some(false),
            Self::Undecided(_) | Self::RestsOn(_) => None,
        }
    }
}

/// What has come of one declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Its number in the export.
    pub declaration: usize,
    /// Its verdict.
    pub verdict: Verdict,
    /// The steps that it took. They are the same on every run, with any number of threads.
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

    /// The numbers of declarations that are accepted, rejected and undecided.
    pub fn counts(&self) -> [usize; 3] {
        let count = |wanted: fn(&Verdict) -> bool| {
            self.outcomes.iter().filter(|outcome| wanted(&outcome.verdict)).count()
        };
        let (accepted, rejected) = (
            count(|verdict| *verdict == Verdict::Accepted),
            count(|verdict| matches!(verdict, Verdict::Rejected(_))),
        );
        [accepted, rejected, self.outcomes.len() - accepted - rejected]
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.outcomes.extend(other.outcomes);
        self.fired.iter_mut().zip(other.fired).for_each(|(ours, theirs)| *ours += theirs);
    }

    /// Each declaration was checked as if those that it uses were right. This withdraws what rested on one that is not known
    /// to be. A refusal stands unless it rests on a rejected one, since otherwise one of the two is wrong.
    pub(crate) fn withdraw_dependents(&mut self, export: &Export) {
        let Some(first) =
            self.outcomes.iter().position(|outcome| outcome.verdict != Verdict::Accepted)
        else {
            return;
        };
        // For each declaration, the worst that it rests on or is: whether that is rejected, and its number.
        let mut doubts: Vec<Option<(bool, usize)>> = vec![None; export.declarations()];
        for Outcome { declaration, verdict, .. } in &mut self.outcomes[first..] {
            let needed = Needs::new(export).direct(*declaration);
            let inherited = needed.into_iter().filter_map(|needed| doubts[needed]).max();
            doubts[*declaration] = match (inherited, &*verdict) {
                (Some((true, cause)), _) | (Some((false, cause)), Verdict::Accepted) => {
                    *verdict = Verdict::RestsOn(cause);
                    inherited
                }
                (_, Verdict::Accepted) => None,
                (_, verdict) => Some((matches!(verdict, Verdict::Rejected(_)), *declaration)),
            };
        }
    }
}
