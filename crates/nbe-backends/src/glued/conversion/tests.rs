//! The promises that the engine rests on, one rule at a time, and then whole files under every preset.

use super::{Goal, alike};
use crate::glued::evaluator::{Agenda, Environment, Machine, Ref, Shape};
use crate::glued::{Recipe, Strain};
use crate::strategies::{Named, named};
use nbe_check::{Outcome, Session};
use nbe_convert::{Calculus, Depth, Kind, Step};
use nbe_core::{Budget, Level, Meter};
use nbe_syntax::{Action, Located, Script, Source};

const CONTEXT: &str = "
    assume x y : Nat  assume f g : Nat -> Nat  assume h : Nat -> Nat -> Nat  assume b : Enum 2  assume c : Enum 3
    assume p q : Nat * Nat  assume unit other_unit : Nat -> Enum 1
    def id : Nat -> Nat = \\n. n  def copy : Nat -> Nat = \\n. n  def one : Nat = 1";

/// The goal of `assert LEFT = RIGHT : TYPE`, which is not checked.
fn goal(assertion: &str) -> (Machine, Goal) {
    let source =
        Source::decode("test.tt", format!("{CONTEXT} assert {assertion}").as_bytes()).unwrap();
    let (script, mut machine) = (Script::parse(&source, &mut Meter::default()), Machine::default());
    let load = |machine: &mut Machine, term: &Located| {
        machine.code.load(term.term(), None, machine.scope(), &mut Meter::default()).unwrap()
    };
    for command in script.commands() {
        let (ty, value) = match command.action.as_ref().unwrap() {
            Action::Assume { ty } => (load(&mut machine, ty), None),
            Action::Define { ty, value } => {
                (load(&mut machine, ty), Some(load(&mut machine, value)))
            }
            Action::Assert { left, right, ty: Some(ty), .. } => {
                let [left, right, ty] = [left, right, ty].map(|term| {
                    let at = load(&mut machine, term);
                    machine.delay(at, Environment::default())
                });
                let goal = machine.goal(left, right, ty);
                return (machine, goal);
            }
            _ => break,
        };
        command.declares.iter().for_each(|_| machine.declare(ty, value));
    }
    panic!("no assertion in {assertion}");
}

fn examine(machine: &mut Machine, goal: Goal, depth: Depth) -> Step<Ref> {
    machine
        .examine(goal, depth, &mut Agenda::default(), u64::MAX, &mut Meter::default())
        .unwrap()
        .unwrap()
}

/// The goal with its sides evaluated as far as their calls.
fn pair(assertion: &str) -> (Machine, Goal) {
    let (mut machine, goal) = goal(assertion);
    let [left, right] = [goal.left, goal.right].map(|side| {
        machine
            .evaluate(side, Depth::Call, &mut Agenda::default(), u64::MAX, &mut Meter::default())
            .unwrap()
            .unwrap()
    });
    let ty = goal
        .ty
        .map(|ty| machine.finish(&mut Meter::default(), |machine| machine.head(ty)).unwrap());
    (machine, Goal { left, right, ty })
}

fn describe(step: Step<Ref>) -> String {
    match step {
        Step::Decided(is_equal) => is_equal.to_string(),
        Step::OneCall(_) => "one call".into(),
        Step::TwoCalls(_) => "two calls".into(),
        Step::Parts { parts, are_ordered, is_worth_caching, .. } => {
            format!(
                "{} parts{}{}",
                parts.len(),
                if are_ordered { " in order" } else { "" },
                if is_worth_caching { ", cached" } else { "" }
            )
        }
    }
}

#[test]
fn each_rule_takes_one_step() {
    for (assertion, expected) in [
        ("id x = id y : Nat", "two calls"),
        ("id x = y : Nat", "one call"),
        ("0 = one : Nat", "one call"),
        ("(one : Nat) = (\\n. n : Nat -> Nat) one : Nat", "true"),
        ("f x = f y : Nat", "1 parts"),
        ("f x = g x : Nat", "false"),
        ("h x (f y) = h x (f x) : Nat", "1 parts"),
        ("h x y = h y x : Nat", "2 parts, cached"),
        ("\\n. n = f : Nat -> Nat", "1 parts, cached"),
        ("(x, y) = p : Nat * Nat", "2 parts, cached"),
        ("p = q : Nat * Nat", "false"),
        ("Nat -> Nat = Nat -> Enum 2 : U", "2 parts in order, cached"),
        ("Nat * Nat = Nat -> Nat : U", "false"),
        ("unit = other_unit : Nat -> Enum 1", "true"),
        ("\\n. #0/1 = unit : Nat -> Enum 1", "1 parts, cached"),
        ("case Nat {x | y} b = case Nat {y | x} b : Nat", "3 parts, cached"),
    ] {
        let (mut machine, goal) = goal(assertion);
        assert_eq!(describe(examine(&mut machine, goal, Depth::Call)), expected, "{assertion}");
    }
    let (mut machine, goal) = goal("id x = copy y : Nat");
    assert_eq!(describe(examine(&mut machine, goal, Depth::Head)), "false");
}

#[test]
fn one_call_on_both_sides_is_not_unfolded_even_where_heads_are_wanted() {
    let (mut machine, goal) = goal("(one : Nat) = (\\n. n : Nat -> Nat) one : Nat");
    assert_eq!(describe(examine(&mut machine, goal, Depth::Head)), "true");
    assert!(!machine.has_head(goal.left));
}

#[test]
fn a_goal_is_split_only_between_eliminations_of_one_kind() {
    // Out of order, a goal may be ill typed like these.
    for assertion in ["case Nat {x | y} b = case Nat {x | y | y} b : Nat", "fst p = snd p : Nat"] {
        let (mut machine, goal) = goal(assertion);
        let step = machine.examine(
            goal,
            Depth::Call,
            &mut Agenda::default(),
            u64::MAX,
            &mut Meter::default(),
        );
        assert!(matches!(step, Ok(Some(Step::Decided(false)))), "{assertion}");
    }
}

#[test]
fn the_parts_of_a_pair_are_its_own_cells_and_have_their_types() {
    let (mut machine, pair) = pair("(x, #0/1) = (y, unit x) : Nat * Enum 1");
    let (parts, Shape::Pair(first, _)) = (machine.eta(pair).unwrap(), machine.heap[pair.left])
    else {
        panic!()
    };
    assert!(parts[0].left == first && parts.iter().all(|part| part.ty.is_some()));
}

#[test]
fn each_branch_of_a_case_costs_fuel() {
    let spent = |size: usize| {
        let case = format!("case Nat {{{}}} e", vec!["x"; size].join(" | "));
        let (mut machine, goal) = goal(&format!("\\e. {case} = \\e. {case} : Enum {size} -> Nat"));
        let Step::Parts { parts, .. } = examine(&mut machine, goal, Depth::Call) else { panic!() };
        examine(&mut machine, parts[0], Depth::Call);
        let mut meter = Meter::default();
        machine.finish(&mut meter, |_| Ok(())).unwrap();
        meter.spent()
    };
    assert!(spent(200) >= spent(100) + 400);
}

#[test]
fn a_guess_needs_one_head_or_two_recursors_or_else_compares_the_definitions_too() {
    for (assertion, arguments, twins) in [
        ("id x = id y : Nat", Some(1), Some(3)),
        ("id x = copy y : Nat", None, Some(3)),
        ("id x = one : Nat", None, None),
        ("natrec Nat 0 h x = natrec Nat 1 h y : Nat", Some(4), None),
    ] {
        let (mut machine, pair) = pair(assertion);
        assert_eq!(machine.arguments(pair).map(|goals| goals.len()), arguments, "{assertion}");
        assert_eq!(machine.twins(pair).map(|goals| goals.len()), twins, "{assertion}");
    }
}

#[test]
fn definitions_come_before_lets_and_those_before_recursors_each_in_the_order_of_its_making() {
    let (mut machine, lets) = pair("let a : Nat = x in a = let a : Nat = y in a : Nat");
    let level = machine.scope().globals;
    let outer = [0, 1].map(|more| {
        machine.heap.add(Shape::Definition {
            value: Ref::ZERO,
            ty: Ref::NAT,
            level: Level(level.0 + more),
        })
    });
    let recursors = [(); 2].map(|()| {
        machine.heap.add(Shape::Recursive {
            recursion: Ref::ZERO,
            target: Ref::ZERO,
            unfolding: None,
        })
    });
    let last = machine.global(Level(level.0 - 1));
    let calls = [last, lets.left, lets.right, outer[0], outer[1], recursors[0], recursors[1]]
        .map(|value| machine.call(value).unwrap());
    use Kind::*;
    assert_eq!(
        calls.map(|call| call.kind),
        [Definition, InnerLet, InnerLet, OuterLet, OuterLet, Recursion, Recursion]
    );
    assert!(calls.is_sorted_by(|one, next| one.place < next.place), "{calls:?}");
    assert!(
        calls[0].place < 1 << 32
            && calls[1].place >= 1 << 32
            && calls[4].place < 1 << 33
            && calls[6].place < 3 << 32
    );
    assert!(machine.has_definitions() && !Machine::untyped().has_definitions());
}

#[test]
fn texts_are_alike_only_if_they_are_the_same_with_the_same_things_for_their_variables() {
    let looks = |machine: &Machine, goal| machine.are_alike(goal, &mut Meter::default()).unwrap();
    for (left, right, expected) in [
        ("h (f x) (g y)", "h (f x) (g y)", true),
        ("h (f x) (g y)", "h (f y) (g y)", false),
        ("h (f x) (g y)", "h (f x) (g x)", false),
        ("f x", "g x", false),
        ("h x y", "f y", false),
        ("(\\m n. m : Nat -> Nat -> Nat) x y", "(\\m n. n : Nat -> Nat -> Nat) x y", false),
        ("(\\m n. h m n : Nat -> Nat -> Nat) x y", "(\\m n. h m n : Nat -> Nat -> Nat) x y", true),
    ] {
        let (machine, goal) = goal(&format!("{left} = {right} : Nat"));
        assert_eq!(looks(&machine, goal), expected, "{left} = {right}");
    }
    // Each left side is a lambda in an environment, once it is evaluated.
    for (body, argument, right, expected) in [
        ("h a n", "x", "h x n", true),
        ("h a n", "x", "h y n", false),
        ("h a n", "x", "h n n", false),
        ("h a n", "3", "h 3 n", true),
        ("h a n", "3", "h 4 n", false),
        ("h n a", "f x", "h n (f x)", true),
        ("h n a", "f x", "h n (f y)", false),
    ] {
        let left = format!("(\\a n. {body} : Nat -> Nat -> Nat) ({argument})");
        let (machine, pair) = pair(&format!("{left} = \\n. {right} : Nat -> Nat"));
        assert_eq!(looks(&machine, pair), expected, "{left} = {right}");
        assert_eq!(looks(&machine, Goal { left: pair.right, right: pair.left, ..pair }), expected);
    }
    for (arguments, expected) in [(["x", "x"], true), (["x", "y"], false), (["f x", "f x"], true)] {
        let [left, right] =
            arguments.map(|argument| format!("(\\a n. a : Nat -> Nat -> Nat) ({argument})"));
        let (machine, pair) = pair(&format!("{left} = {right} : Nat -> Nat"));
        assert_eq!(looks(&machine, pair), expected, "{left} = {right}");
    }
    let (machine, pair) =
        pair("(\\k n. k n : (Nat -> Nat) -> Nat -> Nat) (h x) = \\n. h x n : Nat -> Nat");
    assert!(
        looks(&machine, pair)
            && looks(&machine, Goal { left: pair.right, right: pair.left, ..pair })
    );
}

#[test]
fn a_look_at_two_texts_costs_a_step_a_node_and_gives_up_on_one_that_sharing_makes_huge() {
    let look = |machine: &Machine, goal: Goal| {
        let mut meter = Meter::default();
        (alike(machine, goal.left, goal.right, u32::MAX, &mut meter).unwrap(), meter.spent())
    };
    let long = format!("{}x{}", "f (".repeat(500), ")".repeat(500));
    let (machine, goal) = goal(&format!("{long} = {long} : Nat"));
    assert_eq!(look(&machine, goal), (true, 500));
    let doubled = (0..20)
        .fold("\\n. a".to_string(), |body, _| format!("(\\a. {body} : Nat -> Nat -> Nat) (h a a)"));
    let tower = format!("(\\a. {doubled} : Nat -> Nat -> Nat) x");
    let (machine, pair) = pair(&format!("{tower} = {tower} : Nat -> Nat"));
    assert_eq!(look(&machine, pair), (false, 2 + 2 + 256));
}

#[test]
fn two_values_have_one_name_if_they_are_one_head_under_arguments_of_one_name() {
    for (assertion, are_one) in [
        ("id (f x) = id (f x) : Nat", true),
        ("id 7 = id 7 : Nat", true),
        ("id 7 = id 8 : Nat", false),
    ] {
        let (mut machine, pair) = pair(assertion);
        for side in [pair.left, pair.right] {
            let (_, argument) = machine.heap[side].last().unwrap();
            machine.finish(&mut Meter::default(), |machine| machine.value(argument)).unwrap();
        }
        assert_eq!(
            machine.key(pair, &mut Meter::default()).unwrap().is_none(),
            are_one,
            "{assertion}"
        );
        let epoch = machine.epoch();
        machine.begin(false, &Meter::default());
        assert_ne!(machine.epoch(), epoch);
    }
}

#[test]
fn the_untyped_calculus_has_no_eta() {
    use nbe_core::Node::{Apply, Lambda, Var};
    let term = |nodes: &[_]| nbe_core::Term::from_nodes(nodes.iter().copied()).unwrap();
    let [bound, free] = [0, 1].map(|index| Var(nbe_core::Index(index)));
    let (expanded, plain) = (term(&[Lambda, Apply, free, bound]), term(&[bound]));
    let mut glued = named("glued").unwrap().backend().start();
    assert_eq!(glued.convert_untyped(&expanded, &plain, &mut Meter::default()), Ok(false));
    assert_eq!(glued.convert_untyped(&expanded, &expanded, &mut Meter::default()), Ok(true));
}

#[test]
fn every_strategy_passes_the_conformance_cases() {
    let corpora =
        option_env!("CORPORA").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpora"));
    // To take these from the registry would have every other backend compiled again for this test.
    let tiny_laps = Recipe::glued("+first-try=0+cache-after=0");
    let strained = [
        Named::new("cramped-glued", "", tiny_laps.under(Strain::Forgetful)),
        Named::new(
            "cramped-random",
            "",
            Recipe::of(nbe_convert::Plan::default()).under(Strain::Random),
        ),
    ];
    let backends = Vec::from_iter(
        nbe_convert::Preset::built_in().map(Named::from).chain(strained).map(Named::backend),
    );
    let mut commands = 0;
    for file in std::fs::read_dir(format!("{corpora}/conformance")).unwrap() {
        let source = Source::read(&file.unwrap().path()).unwrap();
        let script = Script::parse(&source, &mut Meter::default());
        for backend in &backends {
            let mut session = Session::new(&script, backend.start());
            while let Some(outcome) =
                session.step(&mut Meter::new(Budget::default().with_fuel(100_000)))
            {
                assert!(
                    matches!(outcome, Outcome::Held | Outcome::Normal(_)),
                    "{}: {outcome:?}",
                    backend.name()
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 1500, "{commands}");
}
