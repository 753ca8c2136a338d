//! Terms hold their invariant, however they are made, and any depth is safe.

use nbe_core::{Budget, Error, Index, Level, Limit, Meter, Node, Term, Tree};

const VAR: Node = Node::Var(Index(0));

#[test]
fn nodes_that_are_not_exactly_one_term_are_refused() {
    let substitution_as_term = &[Node::Lambda, Node::Identity][..];
    let term_as_substitution = &[Node::Substitute, VAR, VAR];
    for nodes in [
        &[][..],
        &[Node::Apply, VAR],
        &[VAR, VAR],
        &[VAR, Node::Lambda],
        substitution_as_term,
        term_as_substitution,
    ] {
        assert_eq!(Term::from_nodes(nodes.iter().copied()), Err(Error::Malformed), "{nodes:?}");
    }
}

#[test]
fn successors_of_a_numeral_are_one_node_up_to_the_limit() {
    let two_more = |value| Term::from_nodes([Node::Suc, Node::Suc, Node::Numeral(value)]);
    assert_eq!(two_more(3), Term::from_nodes([Node::Numeral(5)]));
    assert_eq!(two_more(Limit::Numeral.value() - 1), Err(Error::Limit(Limit::Numeral)));
}

#[test]
fn the_largest_element_survives_packing() {
    let size = Limit::Enumeration.value();
    let element = Node::Element { index: size - 1, size };
    assert_eq!(Term::from_nodes([element]).unwrap().nodes().next(), Some(element));
    assert_eq!(Term::from_nodes([Node::Enum(size + 1)]), Err(Error::Limit(Limit::Enumeration)));
}

#[test]
fn json_of_format_1_opens_and_the_hash_is_fixed() {
    let json =
        r#"{"format":1,"nodes":["lambda","apply",{"var":0},{"element":{"index":1,"size":2}}]}"#;
    let term: Term = serde_json::from_str(json).unwrap();
    assert_eq!(
        term,
        Term::from_nodes([Node::Lambda, Node::Apply, VAR, Node::Element { index: 1, size: 2 }])
            .unwrap()
    );
    assert_eq!(serde_json::to_string(&term).unwrap(), json);
    assert_eq!(
        Term::from_nodes([Node::Lambda, VAR]).unwrap().fingerprint(),
        ((0xcbf2_9ce4_8422_2325_u64 ^ 5).wrapping_mul(0x100_0000_01b3))
            .wrapping_mul(0x100_0000_01b3)
    );
}

#[test]
fn corrupt_json_is_an_error() {
    let nested = format!(r#"{{"format":1,"nodes":{}"#, "[".repeat(1_000_000));
    let unknown_field = format!(r#"{{"format":1,"other":{}"#, "[".repeat(1_000_000));
    let corrupt = [
        r#"{"format":2,"nodes":["nat"]}"#,
        r#"{"format":1,"nodes":["apply","nat"]}"#,
        r#"{"format":1,"nodes":[{"var":4294967295}]}"#,
        r#"{"format":1,"nodes":[{"case":4294967295}]}"#,
        r#"{"format":1,"nodes":["na"#,
        &nested,
        &unknown_field,
    ];
    for json in corrupt {
        assert!(serde_json::from_str::<Term>(json).is_err(), "{json:.60}");
    }
}

#[test]
fn a_term_a_million_deep_is_converted_compared_shifted_and_dropped() {
    let meter = &mut Meter::default();
    let deep = Term::from_nodes(std::iter::repeat_n(Node::Suc, 1_000_000).chain([VAR])).unwrap();
    let tree = Tree::in_scope(&deep, Level(1), meter).unwrap();
    let back = tree.shift(1, meter).unwrap().instantiate(&Tree::leaf(Node::Nat), meter).unwrap();
    assert!(back == tree && back.to_term(meter).unwrap() == deep);
    assert!(serde_json::from_str::<Term>(&serde_json::to_string(&deep).unwrap()).unwrap() == deep);
}

#[test]
fn a_tree_that_is_huge_through_sharing_is_refused_and_can_be_excerpted() {
    let huge = (0..100).fold(Tree::var(0), |half, _| half.apply(&half));
    assert_eq!(huge.to_term(&mut Meter::default()), Err(Error::Limit(Limit::Nodes)));
    assert!(huge.excerpt(50).unwrap().0.size() < 200);
}

#[test]
fn fuel_runs_out_exactly_when_it_is_overspent() {
    let mut meter = Meter::new(Budget::default().with_fuel(3_000_000));
    assert_eq!((0..3_000_000).try_for_each(|_| meter.spend(1)), Ok(()));
    assert_eq!(meter.spend(1), Err(Error::OutOfFuel(3_000_000)));
}

#[test]
#[cfg(debug_assertions)]
#[should_panic = "a stale handle"]
fn a_place_in_code_that_has_been_overwritten_fails_at_once() {
    let (mut code, meter) = (nbe_core::Code::default(), &mut Meter::default());
    let (term, scope) = (Term::from_nodes([Node::Nat]).unwrap(), nbe_core::Level(0).into());
    let stale = code.load(&term, None, scope, meter).unwrap();
    code.truncate(stale);
    code.load(&term, None, scope, meter).unwrap();
    code.form(stale);
}
