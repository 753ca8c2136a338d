//! What the trait promises of every backend. Their normal forms are tested through `corpora/`.

use nbe_core::Node::*;
use nbe_core::{Budget, Counter, Entry, Error, Expected, Index, Meter, Node, Term};

fn term(nodes: &[Node]) -> Term {
    Term::from_nodes(nodes.iter().copied()).unwrap()
}

fn var(index: u32) -> Node {
    Var(Index(index))
}

fn fuel(steps: u64) -> Meter {
    Meter::new(Budget::default().with_fuel(steps))
}

/// `natrec Nat 0 (\_ r. suc r) n`
fn counted(n: u32) -> Term {
    term(&[NatRec, Nat, Numeral(0), Lambda, Lambda, Suc, var(0), Numeral(n)])
}

#[test]
fn an_ill_scoped_term_is_an_error_even_where_it_is_never_evaluated() {
    for backend in nbe_backends::known() {
        let mut normaliser = backend.start();
        for nodes in [
            &[var(0)][..],
            &[Apply, Lambda, Numeral(0), var(7)],
            &[Substitute, Weaken, Numeral(0)],
            &[Apply, Lambda, Substitute, Empty, var(0), Nat],
        ] {
            assert_eq!(
                normaliser.normalise(&term(nodes), &term(&[Nat]), &mut fuel(1000)),
                Err(Error::IllScoped),
                "{backend:?} {nodes:?}"
            );
        }
        assert_eq!(
            normaliser.push(&Entry { ty: term(&[var(0)]), value: None }, &mut fuel(1000)),
            Err(Error::IllScoped)
        );
        normaliser.pop();
    }
}

#[test]
fn an_ill_typed_term_is_an_error() {
    let ill_typed: [(&[Node], &[Node]); 10] = [
        (&[Apply, Numeral(0), Numeral(0)], &[Nat]),
        (&[Fst, Lambda, var(0)], &[Nat]),
        (&[NatRec, Nat, Numeral(0), Numeral(0), Universe], &[Nat]),
        (&[Case(2), Nat, Numeral(0), Numeral(0), Element { index: 2, size: 2 }], &[Nat]),
        (&[Lambda, var(0)], &[Nat]),
        (&[Suc, Nat], &[Nat]),
        (&[Numeral(0)], &[Pi, Nat, Nat]),
        (&[Numeral(0)], &[Sigma, Nat, Nat]),
        (&[Numeral(0)], &[Universe]),
        (&[Numeral(0)], &[Numeral(0)]),
    ];
    for backend in nbe_backends::all() {
        for (nodes, ty) in ill_typed {
            let result = backend.start().normalise(&term(nodes), &term(ty), &mut fuel(1000));
            assert!(matches!(result, Err(Error::IllTyped(_))), "{backend:?} {nodes:?} {result:?}");
        }
        assert_eq!(
            backend.start().normalise_untyped(&term(&[Lambda, Nat]), &mut fuel(1000)),
            Err(Expected::Untyped.into())
        );
    }
}

#[test]
fn a_definition_that_ran_out_of_fuel_half_way_still_has_its_value() {
    for backend in nbe_backends::all() {
        let (mut normaliser, nat) = (backend.start(), term(&[Nat]));
        normaliser
            .push(&Entry { ty: nat.clone(), value: Some(counted(500)) }, &mut fuel(100))
            .unwrap();
        for steps in [5, 50, 500] {
            assert_eq!(
                normaliser.normalise(&term(&[var(0)]), &nat, &mut fuel(steps)),
                Err(Error::OutOfFuel(steps)),
                "{backend:?}"
            );
        }
        assert_eq!(
            normaliser.normalise(&term(&[var(0)]), &nat, &mut Meter::default()),
            Ok(term(&[Numeral(500)]))
        );
    }
}

#[test]
fn what_a_call_computes_in_the_context_outlives_later_entries() {
    for backend in nbe_backends::all() {
        let (mut normaliser, nat, meter) = (backend.start(), term(&[Nat]), &mut Meter::default());
        let define = |value| Entry { ty: term(&[Nat]), value: Some(value) };
        normaliser.push(&define(counted(30)), meter).unwrap();
        for later in 0..3 {
            normaliser.push(&define(counted(later)), meter).unwrap();
            assert_eq!(
                normaliser.normalise(&term(&[var(0)]), &nat, meter),
                Ok(term(&[Numeral(later)])),
                "{backend:?}"
            );
            assert_eq!(
                normaliser.normalise(&term(&[var(1)]), &nat, meter),
                Ok(term(&[Numeral(30)])),
                "{backend:?}"
            );
            normaliser.pop();
        }
    }
}

#[test]
fn a_call_costs_the_same_in_a_context_of_any_size() {
    for backend in nbe_backends::all() {
        let cost = |length| {
            let (mut normaliser, mut meter) = (backend.start(), Meter::default());
            (0..length).for_each(|_| {
                normaliser
                    .push(&Entry { ty: term(&[Nat]), value: None }, &mut Meter::default())
                    .unwrap()
            });
            // A backend may put off its work on the context until the first call.
            normaliser
                .normalise(&term(&[Numeral(0)]), &term(&[Nat]), &mut Meter::default())
                .unwrap();
            normaliser
                .normalise(&term(&[Suc, var(length - 1)]), &term(&[Nat]), &mut meter)
                .unwrap();
            meter.spent()
        };
        assert_eq!(cost(10), cost(10_000), "{backend:?}");
    }
}

#[test]
fn counters_are_absent_unless_asked_for_and_change_no_result() {
    let twice = term(&[Apply, Lambda, Apply, var(0), var(0), Lambda, var(0)]);
    for backend in nbe_backends::all() {
        let (mut off, mut on) = (Meter::default(), Meter::default().counting());
        assert_eq!(
            backend.start().normalise_untyped(&twice, &mut off),
            backend.start().normalise_untyped(&twice, &mut on)
        );
        assert!(
            off.counters().is_none() && on.counters().unwrap().get(Counter::Betas) >= 2,
            "{backend:?}"
        );
    }
}
