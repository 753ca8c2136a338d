//! The laws in the untyped calculus.

use super::{Instance, Law};
use crate::paper::cases::UntypedCase;
use crate::paper::cases::generate::{Choose, Random, mutated};
use crate::paper::cases::scope::meter;
use crate::paper::cases::trees::{Edit, lambda, tree};
use crate::paper::laws::expectation::{Claim, Expectation, Sort};
use nbe_core::{Term, Tree};

pub(super) fn instance(
    law: Law,
    case: &UntypedCase,
    normal: &Term,
    random: &mut Random,
) -> Option<Instance> {
    let expect = |term: &Tree, claim| Expectation {
        context: Vec::new(),
        term: term.term(),
        sort: Sort::Untyped,
        claim,
        type_in_type: false,
    };
    let gives = |term: &Tree, normal: &Tree| expect(term, Claim::NormalisesTo(normal.term()));
    let oracle = |term: &Tree| {
        nbe_backends::oracle().start().normalise_untyped(&term.term(), &mut meter()).ok()
    };
    let (term, free, normal) = (tree(&case.term), case.term.untyped_scope().ok()?, tree(normal));
    Some(Instance::from(match law {
        Law::Agreement => vec![gives(&term, &normal)],
        Law::NormalForm => vec![expect(&normal, Claim::IsNormal), gives(&normal, &normal)],
        Law::Graph => vec![expect(&term, Claim::Shares(normal.term()))],
        Law::RoundTrip => {
            vec![expect(&term, Claim::RoundTrips), expect(&normal, Claim::RoundTrips)]
        }
        Law::Weakening => {
            let kept = random.below(free + 1);
            vec![gives(&term.weakened_above(kept), &normal.weakened_above(kept))]
        }
        Law::Substitution | Law::Equation => {
            let argument = tree(&UntypedCase::from_seed(random.below(u32::MAX).into()).term);
            let expected = tree(&oracle(&normal.at(&argument))?);
            let instance = if law == Law::Equation {
                lambda(&term).apply(&argument)
            } else {
                term.at(&argument)
            };
            vec![gives(&instance, &expected)]
        }
        Law::Conversion => {
            let others = [
                Some(normal.clone()),
                mutated(&term, free, false, random),
                mutated(&normal, free, false, random),
            ];
            let claim = |other: Tree| {
                Some(expect(
                    &term,
                    Claim::Converts {
                        equal: oracle(&other)? == normal.term(),
                        other: other.term(),
                    },
                ))
            };
            others.into_iter().flatten().filter_map(claim).collect()
        }
        _ => return None,
    }))
}
