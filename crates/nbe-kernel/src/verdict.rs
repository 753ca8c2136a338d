//! From the rules to verdicts. Each declaration is checked as if those that it uses were right, so that all can be checked at
//! once. [`conclude`] then withdraws what rests on one that is not.

use crate::export::{Inheritance, Safety};
use crate::rules::{Rules, Stop, write_details};
use crate::subst::Subst;
use crate::{Assumption, Axioms, Common, Evaluator, Export, Refusal};
use nbe_meter::{Budget, Error, Meter};
use rustc_hash::FxHashMap;
use std::fmt;

/// The verdict on a declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is well typed, and so is all that it uses, and it rests on no axiom that is not permitted.
    Accepted,
    /// It is not well typed.
    Rejected(Box<Refusal>),
    /// It ran out of its budget, or was declined.
    Undecided(Box<Doubt>),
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

/// Why a declaration is undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// What ended the work.
    pub error: Error,
    message: String,
    /// The sides of the question in hand, if there was one.
    details: Vec<(&'static str, String)>,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        write_details(f, &self.details)
    }
}

impl std::error::Error for Doubt {}

/// The verdict on each declaration, by substitution, with this budget for each.
pub fn check(export: &Export, axioms: &Axioms, budget: Budget) -> Vec<Verdict> {
    let mut session = Session::new(Subst::new(Common::new(export)));
    let numbers = 0..export.declarations();
    let mut verdicts =
        Vec::from_iter(numbers.map(|number| session.check(number, Meter::new(budget))));
    conclude(export, &axioms.assumptions(export), verdicts.iter_mut().enumerate());
    verdicts
}

/// One evaluator, on declarations in the order of the file.
pub struct Session<E> {
    /// Its meter is that of the last declaration.
    pub evaluator: E,
    may_keep: bool,
}

impl<'e, E: Evaluator<'e>> Session<E> {
    /// A session with an evaluator that has checked nothing yet.
    pub fn new(evaluator: E) -> Self {
        Self { evaluator, may_keep: true }
    }

    /// The verdict on a declaration, if all that it uses is right and every axiom is permitted.
    pub fn check(&mut self, number: usize, meter: Meter) -> Verdict {
        let export = self.evaluator.common().0.export;
        let declaration = export.declarations[number];
        let is_safe = export[declaration.first].safety == Safety::Safe;
        *self.evaluator.common().1 = meter;
        self.evaluator.begin(self.may_keep);
        let result = Rules::check(&mut self.evaluator, declaration);
        // A term that has passed in a safe declaration is good in any later one, so its type can stay remembered.
        self.may_keep = result.is_ok() && is_safe;
        match result {
            Ok(_) if is_safe => Verdict::Accepted,
            // Merely to declare an axiom is no claim.
            Ok(is_proof) => Verdict::Unsafe { is_proof: is_proof && !export.is_axiom(number) },
            Err(Stop::Refused(refusal)) => Verdict::Rejected(refusal),
            Err(Stop::Undecided(error)) => {
                let remark = self.evaluator.common().1.last_remark();
                let message = remark.map_or_else(|| error.to_string(), String::from);
                Verdict::Undecided(Box::new(Doubt { error, message, details: Vec::new() }))
            }
            Err(Stop::Stalled(stall)) => {
                let (error, [expected, found]) = *stall;
                let details = vec![("expected", expected), ("found", found)];
                Verdict::Undecided(Box::new(Doubt { error, message: error.to_string(), details }))
            }
        }
    }
}

/// Makes final the verdicts of [`Session::check`] on the declarations with these numbers, which must ascend. Any others
/// are taken for granted. The [assumptions](Axioms::assumptions) can be seen with nothing checked, so they are the same in a shard.
pub fn conclude<'v>(
    export: &Export,
    assumptions: &FxHashMap<usize, Assumption>,
    verdicts: impl IntoIterator<Item = (usize, &'v mut Verdict)>,
) {
    let mut flaws = Inheritance::new(export);
    for (number, verdict) in verdicts {
        let own = verdict.decision();
        match flaws.visit(number) {
            // A refusal stands unless it rests on a rejected one, since otherwise one of the two is wrong.
            Some((_, flaw @ Flaw { is_rejected, cause })) if is_rejected || own == Some(true) => {
                *verdict = Verdict::RestsOn(cause);
                flaws.mark(number, flaw);
            }
            _ if own == Some(true) => {}
            _ => flaws.mark(number, Flaw { is_rejected: own == Some(false), cause: number }),
        }
        if let Some(assumption) = assumptions.get(&number)
            && !matches!(verdict, Verdict::Rejected(_))
        {
            *verdict = Verdict::Assumes(assumption.clone().into());
        }
    }
}

/// The worst declaration that one rests on, or is. A rejected one is worse than an undecided one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Flaw {
    is_rejected: bool,
    cause: usize,
}
