//! What has come of checking an export.

use crate::export::{Export, Inheritance};
use crate::{Assumption, Axioms, Refusal, Rule};
use nbe_core::Counters;
use std::time::Duration;

/// The verdict on a declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is well typed, and so is all that it uses, and it rests on no axiom that is not permitted.
    Accepted,
    /// It is not well typed.
    Rejected(Box<Refusal>),
    /// It ran out of its budget or was declined, for this reason.
    Undecided(String),
    /// It is undecided because it needs the declaration with this number, which is rejected or undecided.
    RestsOn(usize),
    /// It is not rejected, but rests on an axiom that is not permitted.
    Assumes(Box<Assumption>),
    /// It is well typed, but is partial or unsafe, and so proves nothing.
    Unsafe {
        /// Whether its type is a proposition, so that it could be taken for a proof.
        is_proof: bool,
    },
}

impl Verdict {
    /// Whether it is well typed, if the verdict says.
    pub fn decision(&self) -> Option<bool> {
        match self {
            Self::Accepted | Self::Unsafe { .. } => Some(true),
            Self::Rejected(_) => Some(false),
            Self::Undecided(_) | Self::RestsOn(_) | Self::Assumes(_) => None,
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

    /// Each declaration was checked as if those that it uses were right. This withdraws what rested on one that is not known
    /// to be. A refusal stands unless it rests on a rejected one, since otherwise one of the two is wrong.
    pub(crate) fn withdraw_dependents(&mut self, export: &Export) {
        // A mark says whether the worst that a declaration rests on, or is, is rejected, and has the number of that.
        let mut doubts = Inheritance::new(export);
        for Outcome { declaration, verdict, .. } in &mut self.outcomes {
            let inherited = doubts.visit(*declaration).map(|(_, doubt)| doubt);
            let doubt = match (inherited, verdict.decision()) {
                (Some(doubt @ (true, cause)), _) | (Some(doubt @ (false, cause)), Some(true)) => {
                    *verdict = Verdict::RestsOn(cause);
                    doubt
                }
                (_, Some(true)) => continue,
                (_, decision) => (decision == Some(false), *declaration),
            };
            doubts.mark(*declaration, doubt);
        }
    }

    /// Fails what rests on an axiom that is not permitted. That can be seen with nothing checked, so it is the same in a shard.
    pub(crate) fn apply_gate(&mut self, export: &Export, axioms: &Axioms) {
        let mut assumptions = axioms.assumptions(export);
        for Outcome { declaration, verdict, .. } in &mut self.outcomes {
            if let Some(assumption) = assumptions.remove(declaration)
                && !matches!(verdict, Verdict::Rejected(_))
            {
                *verdict = Verdict::Assumes(assumption.into());
            }
        }
    }
}
