//! The checker as a library. Its rules are tested through `corpora/`.

use nbe_check::{CheckError, Checker, Fault, Outcome, Session};
use nbe_core::Node::*;
use nbe_core::{Error, Index, Meter, Node, Term};
use nbe_syntax::{Script, Source};

fn normalise(checker: &mut Checker, term: &[Node], ty: &[Node]) -> Result<Term, CheckError> {
    let [term, ty] = [term, ty].map(|nodes| Term::from_nodes(nodes.iter().copied()).unwrap());
    checker.normalise(&term, &ty, &mut Meter::default())
}

#[test]
fn a_fault_that_evaluation_would_never_meet_is_an_error() {
    for backend in nbe_backends::all() {
        let mut checker = Checker::new(backend.start());
        let unused = normalise(&mut checker, &[Let, Nat, Universe, Numeral(0)], &[Nat]);
        assert!(
            matches!(unused, Err(CheckError::Type(error)) if matches!(error.fault, Fault::LargeType))
        );
        assert!(matches!(
            normalise(&mut checker, &[Var(Index(3))], &[Nat]),
            Err(CheckError::Call(Error::IllScoped))
        ));
        assert!(normalise(&mut checker, &[Lambda, Var(Index(0))], &[Pi, Nat, Nat]).is_ok());
    }
}

#[test]
fn star_is_trusted_only_on_request_and_only_at_irrelevant_types() {
    let mut checker = Checker::new(nbe_backends::oracle().start());
    assert!(normalise(&mut checker, &[Star], &[Prf, Nat]).is_err());
    checker.trust_star(true);
    let verdicts = [&[Prf, Nat][..], &[Enum(0)], &[Enum(1)], &[Nat]]
        .map(|ty| normalise(&mut checker, &[Star], ty).is_ok());
    assert_eq!(verdicts, [true, true, false, false]);
}

fn steps_to_check(text: &str) -> u64 {
    let source = Source::decode("", text).unwrap();
    let mut meter = Meter::default();
    let script = Script::parse(&source, &mut meter);
    let mut session = Session::new(&script, nbe_backends::find("compiled").unwrap().start());
    while let Some(outcome) = session.step(&mut meter) {
        assert_eq!(outcome, Outcome::Held);
    }
    meter.spent()
}

#[test]
fn ten_times_the_definitions_take_at_most_twelve_times_the_steps() {
    // Each type is an alias of the one before, so this is quadratic unless values are kept.
    let chain = |length: u32| {
        let link = |i| format!("def T{0} : U = T{i} def x{0} : T{0} = suc x{i}\n", i + 1);
        steps_to_check(&format!(
            "def T0 : U = Nat def x0 : T0 = 0\n{}",
            (0..length).map(link).collect::<String>()
        ))
    };
    assert!(chain(5000) <= 12 * chain(500));
}

#[test]
fn a_definition_costs_nothing_until_it_is_used() {
    let unused = |n: u32| {
        steps_to_check(&format!("def slow : Nat = natrec Nat 0 (\\_ r. r) {n} assert 1 = 1 : Nat"))
    };
    assert_eq!(unused(1), unused(100_000_000));
}
