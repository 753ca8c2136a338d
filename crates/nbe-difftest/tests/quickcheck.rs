//! A quick, seeded slice of the tester, through `quickcheck`.

use nbe_check::Checker;
use nbe_core::{Meter, Node, Tree};
use nbe_difftest::{Case, TypedCase, UntypedCase};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult};

fn seeded(tests: u64) -> QuickCheck {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 2011)).tests(tests)
}

fn meets_the_laws(case: Case, seed: u64) -> TestResult {
    case.violation(&nbe_backends::all(), seed).map_or(TestResult::passed(), TestResult::error)
}

#[test]
fn every_backend_meets_every_law_on_typed_terms() {
    seeded(250).quickcheck(
        (|case, seed| meets_the_laws(Case::Typed(case), seed)) as fn(TypedCase, u64) -> TestResult,
    );
}

#[test]
fn every_backend_meets_every_law_on_untyped_terms() {
    seeded(250).quickcheck(
        (|case, seed| meets_the_laws(Case::Untyped(case), seed))
            as fn(UntypedCase, u64) -> TestResult,
    );
}

#[test]
fn the_same_property_fails_for_the_printed_algorithm() {
    let holds = |case, seed| {
        Case::Typed(case).violation(&nbe_backends::select("printed").unwrap(), seed).is_none()
    };
    assert!(seeded(500).quicktest(holds as fn(TypedCase, u64) -> bool).is_err());
}

#[test]
fn shrinking_gives_smaller_cases_that_are_well_typed() {
    fn property(case: TypedCase) -> bool {
        let size = |case: &TypedCase| Case::Typed(case.clone()).size();
        case.shrink().take(20).all(|smaller| {
            let (mut checker, meter) =
                (Checker::new(nbe_backends::oracle().start()), &mut Meter::default());
            let tree = |term| Tree::from_term(term, &mut Meter::default()).unwrap();
            smaller.context.iter().for_each(|entry| {
                checker.push(tree(&entry.ty), entry.value.as_ref().map(tree), meter).unwrap()
            });
            size(&smaller) < size(&case)
                && checker.normalise(&smaller.term, &smaller.ty, meter).is_ok()
        })
    }
    seeded(40).quickcheck(property as fn(TypedCase) -> bool);
}

/// A backend must refuse or normalise any term at all, and be as good as new afterwards.
#[test]
fn a_term_that_is_ill_typed_or_ill_scoped_never_makes_a_backend_panic() {
    fn property(case: TypedCase, other: TypedCase, position: usize) -> bool {
        let mut nodes: Vec<Node> = case.term.nodes().collect();
        let position = position % nodes.len();
        let similar = |node: &Node| node.arity() == nodes[position].arity();
        nodes[position] = other.term.nodes().rev().find(similar).unwrap_or(nodes[position]);
        let mutant = nbe_core::Term::from_nodes(nodes).unwrap_or(other.term.clone());
        let meter = || Meter::new(nbe_core::Budget::default().with_fuel(200_000));
        nbe_backends::known().iter().all(|backend| {
            let mut normaliser = backend.start();
            case.context.iter().for_each(|entry| normaliser.push(entry, &mut meter()).unwrap());
            let before = normaliser.normalise(&case.term, &case.ty, &mut Meter::default());
            for (term, ty) in [
                (&mutant, &case.ty),
                (&other.term, &case.ty),
                (&case.term, &other.ty),
                (&case.ty, &case.term),
            ] {
                _ = normaliser.normalise(term, ty, &mut meter());
                _ = normaliser.normalise_type(term, &mut meter());
                _ = normaliser.normalise_untyped(term, &mut meter());
            }
            normaliser.normalise(&case.term, &case.ty, &mut Meter::default()) == before
        })
    }
    seeded(400).quickcheck(property as fn(TypedCase, TypedCase, usize) -> bool);
}

#[test]
fn no_seed_is_drawn_more_often_than_another() {
    let (mut source, favourites) =
        (Gen::from_size_and_seed(100, 2011), [0, 1, u64::MAX].map(UntypedCase::from_seed));
    let drawn = (0..500).filter(|_| favourites.contains(&UntypedCase::arbitrary(&mut source)));
    assert!(drawn.count() < 5);
}
