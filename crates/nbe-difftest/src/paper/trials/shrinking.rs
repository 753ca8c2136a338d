//! From the number and kind of a failure to a small finding.

use super::finding::{Finding, telling};
use super::holding::{Failure, Trial};
use super::schedule::MainCase;
use super::trial::kind_by_law;
use crate::paper::cases::sequence::{Question, Sequence};
use crate::paper::cases::trees::{Edit, tree};
use crate::paper::cases::{Case, TypedCase, shrink};
use crate::paper::laws::Law;
use crate::paper::laws::expectation::{Claim, Expectation, Sort};
use nbe_core::{Backend, Entry, Node, Term};

impl<'a> Trial<'a> {
    /// Finds the failure of this kind again, and shrinks it.
    pub fn shrink(&self, kind: &str) -> Option<Finding> {
        for law in [Law::Sequence, Law::File] {
            if let Some(backend) =
                self.backends.iter().find(|backend| kind_by_law(backend, law) == kind)
            {
                return self.shrink_sequence(backend, law);
            }
        }
        let of_kind = |failures: Vec<Failure<'a>>| {
            failures.into_iter().find(|failure| failure.kind() == kind)
        };
        if let Some(failure) = of_kind(self.near_miss(None)) {
            return self.shrink_failure(failure, None);
        }
        if let Some(failure) = of_kind(self.with_type_in_type(None)) {
            let backend = failure.backend;
            let mut finding = self.shrink_failure(failure, None)?;
            finding.allow_type_in_type(backend);
            return Some(finding);
        }
        let MainCase { case, further, random, .. } = self.schedule.main_case();
        let own = [Law::Agreement, further, Law::Graph].map(|law| (law, case.clone()));
        for (law, case) in
            own.into_iter().chain(self.rare_case().map(|rare| (Law::Agreement, rare)))
        {
            let failures = self.try_law(law, &case, &self.reference(&case), random.clone(), None);
            if let Some(failure) = of_kind(failures) {
                return self.shrink_failure(failure, Some(case));
            }
        }
        None
    }

    fn shrink_sequence(&self, backend: &'a Backend, law: Law) -> Option<Finding> {
        let failure = |sequence: &Sequence| {
            self.hold_to(law, vec![sequence.clone().expectation(law)], &[backend], None, None).pop()
        };
        let mut sequence = self.sequence(law)?;
        loop {
            let still_fails =
                |smaller: &_| failure(smaller).is_some() && self.is_fair(law, smaller);
            let Some(smaller) = sequence.smaller().find(still_fails) else { break };
            sequence = smaller;
        }
        self.shrink_failure(failure(&sequence)?, None)
    }

    /// A plain disagreement on one of the law's terms shrinks best, and is the same fault. Without
    /// one, the law's own case is shrunk, if there is one.
    fn shrink_failure(&self, failure: Failure<'a>, case: Option<Case>) -> Option<Finding> {
        let Failure { law, backend, expectation, symptom } = failure;
        let number = self.schedule.number;
        let alone = Trial { backends: std::slice::from_ref(backend), ..*self };
        let random = self.schedule.main_case().random;
        let failure = |law, case: &Case| {
            let failures = alone.try_law(law, case, &self.reference(case), random.clone(), None);
            failures.into_iter().find(|failure| failure.backend.name() == backend.name())
        };
        let plain =
            cases_in(&expectation).into_iter().find(|case| failure(Law::Agreement, case).is_some());
        let law = if plain.is_some() { Law::Agreement } else { law };
        let Some(case) = plain.or(case) else {
            // A rule that tells, if one fired, names a fault that other laws may have found too.
            let signature = match telling(&expectation)[..] {
                [rule, _, ..] => rule,
                _ => law.name(),
            };
            return Some(Finding::new(backend, law, signature, symptom, number, expectation));
        };
        let smallest = shrink::minimise(case, |case| failure(law, case).is_some());
        let Failure { expectation, symptom, .. } = failure(law, &smallest)?;
        Some(Finding::new(backend, law, telling(&expectation)[0], symptom, number, expectation))
    }
}

/// The terms of an expectation, each as a case of its own.
fn cases_in(Expectation { context, term, sort, claim, .. }: &Expectation) -> Vec<Case> {
    let typed = |locals: &[Entry], term: &Term, ty: &Term| {
        Case::Typed(TypedCase {
            context: [context, locals].concat(),
            term: term.clone(),
            ty: ty.clone(),
        })
    };
    let terms = match claim {
        Claim::NormalisesTo(_) => vec![term],
        Claim::Converts { other, .. } => vec![term, other],
        Claim::Answers(questions) | Claim::Runs(questions) => {
            let sides = |question: &Question| {
                [&question.left, &question.right]
                    .map(|side| typed(&question.locals, side, &question.ty))
            };
            return questions.iter().flat_map(sides).collect();
        }
        _ => Vec::new(),
    };
    let case = |term: &Term| match sort {
        Sort::At(ty) => Some(typed(&[], term, ty)),
        Sort::Untyped => {
            Some(Case::Untyped(crate::paper::cases::UntypedCase { term: term.clone() }))
        }
        Sort::Type => None,
    };
    terms.into_iter().filter(|term| !tree(term).has(Node::Star)).filter_map(case).collect()
}
