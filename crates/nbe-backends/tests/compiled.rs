//! What is particular to `compiled`: its collector, its closures, and its native code.

use nbe_core::Node::*;
use nbe_core::{Budget, Entry, Error, Index, Meter, Node, Term};

const VARIANTS: [&str; 5] =
    ["compiled", "compiled-no-copy", "compiled-bytecode", "cramped-native", "cramped-bytecode"];

fn var(index: u32) -> Node {
    Var(Index(index))
}

fn term(nodes: impl IntoIterator<Item = Node>) -> Term {
    Term::from_nodes(nodes).unwrap()
}

fn normalise(backend: &str, term: &Term) -> (Term, u64) {
    let mut meter = Meter::default();
    (
        nbe_backends::find(backend).unwrap().start().normalise_untyped(term, &mut meter).unwrap(),
        meter.spent(),
    )
}

/// `\x1 ... xn. x1 (x2 (... xn))`, in which every thunk needs all the later variables.
fn wide(count: u32) -> Term {
    term(
        (0..count)
            .map(|_| Lambda)
            .chain((1..count).rev().flat_map(|index| [Apply, var(index)]))
            .chain([var(0)]),
    )
}

#[test]
fn closures_that_need_ever_more_variables_stay_linear() {
    for backend in VARIANTS {
        assert_eq!(normalise(backend, &wide(300)).0, wide(300), "{backend}");
    }
    let steps = |count| normalise("compiled", &wide(count)).1;
    assert!(steps(20_000) <= 11 * steps(2000));
}

/// `Y (\f x. `, with the body to come.
fn fixed_point() -> Vec<Node> {
    let half = [Lambda, Apply, var(1), Apply, var(0), var(0)];
    [&[Apply, Lambda, Apply][..], &half, &half, &[Lambda, Lambda]].concat()
}

/// The steps for `(\_ z. z) deep`, which compiles `deep` and never runs it.
fn steps_to_compile(deep: Vec<Node>) -> u64 {
    let unused =
        [Apply, Lambda, Apply, Apply, Lambda, Lambda, var(0), var(0), Lambda, var(0), Lambda];
    let (normal, steps) = normalise("compiled", &term(unused.into_iter().chain(deep)));
    assert_eq!(normal, term([Lambda, var(0)]));
    steps
}

#[test]
fn compiling_is_linear_in_nested_fixed_points() {
    let steps = |depth| {
        let layer = [fixed_point(), vec![Apply, var(0)]].concat();
        steps_to_compile([layer.repeat(depth), vec![var(0)]].concat())
    };
    assert!((5 * steps(800)..=11 * steps(800)).contains(&steps(8000)));
}

#[test]
fn compiling_is_linear_in_random_deep_terms() {
    use rand::{RngExt, SeedableRng};
    let deep = |seed, depth| {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        // A few kinds of layer in turn, so that what is slow for one pattern adds up.
        let kinds: Vec<u32> =
            (0..random.random_range(1..=3)).map(|_| random.random_range(0..6)).collect();
        let (mut before, mut after, mut scope) = (Vec::new(), Vec::new(), 1);
        for kind in kinds.into_iter().cycle().take(depth) {
            let any = var(random.random_range(0..scope));
            let (opening, closing, binders) = match kind {
                0 => (vec![Lambda], None, 1),
                1 => (vec![Apply, any], None, 0),
                2 => (vec![Apply], Some(any), 0),
                3 => (vec![Apply, Lambda], Some(any), 1),
                4 => (vec![Apply, Lambda, Apply, var(0), var(0)], None, 0),
                _ => ([fixed_point(), vec![Apply, var(1)]].concat(), None, 2),
            };
            before.extend(opening);
            after.extend(closing);
            scope += binders;
        }
        before.into_iter().chain([var(0)]).chain(after.into_iter().rev()).collect()
    };
    for seed in 0..40 {
        let [small, large] = [600, 6000].map(|depth| steps_to_compile(deep(seed, depth)));
        assert!((5 * small..=14 * small).contains(&large), "seed {seed}: {small} and {large}");
    }
}

#[test]
fn native_code_spends_the_fuel_that_the_interpreter_does() {
    let numeral = |value| {
        [Lambda, Lambda].into_iter().chain((0..value).flat_map(|_| [Apply, var(1)])).chain([var(0)])
    };
    let power = term([Apply].into_iter().chain(numeral(9)).chain(numeral(3)));
    let expected = normalise("compiled-bytecode", &power);
    assert_eq!(expected.0, term(numeral(19_683)));
    assert_eq!(
        [normalise("compiled-no-copy", &power), normalise("cramped-native", &power)],
        [expected.clone(), expected]
    );
}

#[test]
fn a_hot_loop_that_turns_out_ill_typed_is_an_error() {
    // `natrec (Nat -> Nat) 0 (\_ r. r) 100000` is 0, which is then applied, projected or split.
    let zero = [NatRec, Nat, Numeral(0), Lambda, Lambda, var(0), Numeral(100_000)];
    for (before, after) in [
        (&[Apply][..], &[Numeral(0)][..]),
        (&[Fst], &[]),
        (&[Case(2), Nat, Numeral(0), Numeral(0)], &[]),
    ] {
        for backend in VARIANTS {
            let ill_typed = term([before, &zero, after].concat());
            let result = nbe_backends::find(backend).unwrap().start().normalise(
                &ill_typed,
                &term([Nat]),
                &mut Meter::default(),
            );
            assert!(matches!(result, Err(Error::IllTyped(_))), "{backend} {result:?}");
        }
    }
}

#[test]
fn native_code_of_a_popped_entry_is_not_run_for_the_next_at_its_level() {
    for backend in VARIANTS {
        let (mut normaliser, meter) =
            (nbe_backends::find(backend).unwrap().start(), &mut Meter::default());
        normaliser.push(&Entry { ty: term([Nat]), value: None }, meter).unwrap();
        for added in 1..4 {
            let step =
                term([Lambda, Lambda].into_iter().chain((0..added).map(|_| Suc)).chain([var(0)]));
            normaliser
                .push(&Entry { ty: term([Pi, Nat, Pi, Nat, Nat]), value: Some(step) }, meter)
                .unwrap();
            let sum = term([NatRec, Nat, Numeral(0), var(0), Numeral(20_000)]);
            let short = &mut Meter::new(Budget::default().with_fuel(30_000));
            assert_eq!(
                normaliser.normalise(&sum, &term([Nat]), short),
                Err(Error::OutOfFuel(30_000))
            );
            assert_eq!(
                normaliser.normalise(&sum, &term([Nat]), meter),
                Ok(term([Numeral(20_000 * added)])),
                "{backend}"
            );
            normaliser.pop();
        }
    }
}
