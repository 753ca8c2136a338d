//! Depth first: each switch does what it says, and no more.

use crate::toy::{Toy, ask, ask_once, engine};
use nbe_convert::{Settings, Switches};
use nbe_meter::{Counter, Error, Meter};

fn leaves(switches: &str, goal: &str) -> String {
    let mut toy = Toy::new("");
    ask(&mut engine(switches), &mut toy, goal);
    toy.leaves.join(" ")
}

#[test]
fn a_failed_guess_is_no_verdict_and_the_trace_says_what_was_chosen() {
    let answer = ask_once("", "", "first(id(a), b) = first(id(id(a)), c)");
    assert_eq!(answer.verdict, Some(true));
    let trace = [
        "guess first _ _ = first _ _",
        "guess id _ = id _",
        "the guess holds",
        "the guess fails",
        "unfold both first _ _ = first _ _",
    ];
    assert_eq!(answer.trace(), trace);
    assert_eq!(
        [Counter::FailedGuesses, Counter::Unfoldings, Counter::CacheHits]
            .map(|counter| answer.count(counter)),
        [1, 2, 1]
    );
}

#[test]
fn the_order_of_a_guess_and_that_of_parts_are_two_switches() {
    let goal = "pair(first(a, b), pi(c, id(d))) = pair(first(id(a), id(b)), pi(c, d))";
    assert_eq!(leaves("", goal), "a=a b=b c=c d=d");
    assert_eq!(leaves("order=right", goal), "b=b a=a c=c d=d");
    assert_eq!(leaves("parts=right", goal), "c=c d=d a=a b=b");
}

#[test]
fn an_ill_typed_part_is_unequal_only_once_parts_have_been_taken_out_of_order() {
    let mut toy = Toy::new("");
    toy.is_dependent = true;
    assert_eq!(
        ask(&mut engine("parts=right"), &mut toy, "pair(a, c) = pair(b, c)").verdict,
        Some(false)
    );
    let goal = nbe_convert::Goal { ty: Some(usize::MAX), ..toy.goal("a = a") };
    assert!(matches!(
        engine("").decide(&mut toy, goal, &mut Meter::default()),
        Err(Error::IllTyped(_))
    ));
}

#[test]
fn a_budget_ends_a_guess_and_nothing_outside_it() {
    let trap = "first(a, slow30(b)) = first(a, slow30(c))";
    assert_eq!(ask_once("", "", trap).verdict, None);
    let answer = ask_once("budget=500", "", trap);
    assert!(answer.verdict == Some(true) && answer.meter.spent() < 5000);
    for first in ["first(a, slow30(b)), ", "first(id(a), b), "] {
        let goal = format!("pair({first}slow10(d)) = pair(first(a, b), d)");
        assert_eq!(ask_once("budget=100", "", &goal).verdict, Some(true));
    }
}

#[test]
fn a_guess_that_was_given_up_leaves_nothing_in_the_cache() {
    for switches in ["budget=50", "guess=rigid"] {
        let (mut engine, mut toy) = (engine(switches), Toy::new(""));
        assert!(
            ask(&mut engine, &mut toy, "first(a, slow9(b)) = first(a, b)")
                .trace()
                .contains(&"the guess gives up".into())
        );
        assert_eq!(ask(&mut engine, &mut toy, "slow9(b) = b").verdict, Some(true));
    }
}

#[test]
fn a_rigid_guess_unfolds_lets_and_no_definitions() {
    let holds =
        |goal| ask_once("guess=rigid", "let = 0\nouter = 0", goal).trace()[1] == "the guess holds";
    assert!(holds("first(let(a), id(b)) = first(a, id(outer(b)))"));
    assert!(!holds("first(id(a), b) = first(a, b)"));
}

#[test]
fn each_rule_for_the_side_picks_its_own() {
    let definitions =
        "high = slow2(0)\nlarge = first(0, 0)\nlate = 0\nlet = 0\nouter = 0\nrec1 = 0\nrec2 = 0";
    for (switches, left, right, choice) in [
        ("unfold=height", "high", "late", "unfold the left"),
        ("unfold=place", "high", "late", "unfold the right"),
        ("unfold=size", "high", "large", "unfold the right"),
        ("unfold=height", "id", "late", "unfold both"),
        ("unfold=left", "late", "high", "unfold the left"),
        ("unfold=right", "high", "late", "unfold the right"),
        ("unfold=both", "high", "late", "unfold both"),
        ("unfold=all", "high", "late", "unfold all"),
        ("", "high", "let", "unfold the right a let"),
        ("", "rec1", "rec2", "unfold both"),
        ("recursors=guess", "rec1", "rec2", "guess"),
        ("unfold=right lets=outer", "let", "high", "unfold the left"),
        ("unfold=right lets=outer", "outer", "high", "unfold the right"),
        ("unfold=left lets=none", "high", "outer", "unfold the right"),
        ("guess=no", "id", "id", "unfold both"),
        ("guess=no retry=no", "id", "id", "unfold all"),
        ("retry=no", "id", "late", "unfold both"),
    ] {
        let answer = ask_once(switches, definitions, &format!("{left}(a) = {right}(b)"));
        assert_eq!(answer.verdict, Some(false), "{switches}");
        let first = &answer.trace()[0];
        assert!(first.replace("high _ = ", "").starts_with(choice), "{switches}: {first}");
    }
}

#[test]
fn the_strategy_is_asked_again_below_a_head_unless_it_has_said_to_unfold_all() {
    let choices = |switches, goal| ask_once(switches, "", goal).trace().len();
    assert_eq!(choices("unfold=all", "id(pair(id(a), b)) = slow0(pair(id(id(a)), b))"), 1);
    assert_eq!(choices("eta=last", "id(box(id(a))) = box(id(id(a)))"), 2);
}

#[test]
fn eta_comes_before_unfolding_unless_it_is_switched_off() {
    let spent = |switches| ask_once(switches, "", "slow8(box(a)) = box(a)").meter.spent();
    assert!(spent("") < 20 && spent("eta=last") > 1000);
}

/// The hits on the second of two questions, each of which has one success and then one failure.
fn hits(switches: &str, between: fn(&mut nbe_convert::Engine<usize>, &mut Toy)) -> [u64; 2] {
    ["id(a) = a", "id(a) = b"].map(|goal| {
        let (mut engine, mut toy) = (engine(switches), Toy::new(""));
        ask(&mut engine, &mut toy, goal);
        between(&mut engine, &mut toy);
        ask(&mut engine, &mut toy, goal).count(Counter::CacheHits)
    })
}

#[test]
fn the_cache_keeps_the_verdicts_that_it_is_told_to_for_as_long_as_it_is_told_to() {
    for (switches, expected) in [
        ("", [1, 1]),
        ("successes=no", [0, 1]),
        ("failures=no", [1, 0]),
        ("cache-life=command", [1, 1]),
        ("cache-life=question", [0, 0]),
        ("cache-size=1", [1, 1]),
        ("cache-size=0", [0, 0]),
        ("cache-after=4", [1, 1]),
        ("cache-after=5", [0, 0]),
    ] {
        assert_eq!(hits(switches, |_, _| ()), expected, "{switches}");
    }
    assert_eq!(hits("", |engine, _| engine.begin_command()), [1, 1]);
    assert_eq!(hits("cache-life=command", |engine, _| engine.begin_command()), [0, 0]);
    assert_eq!(hits("", |_, toy| toy.new_epoch()), [0, 0]);
    assert_eq!(hits("", |engine, _| engine.forget()), [0, 0]);
    let same = |switches| ask_once(switches, "", "id(a) = id(a)").count(Counter::CacheHits);
    assert_eq!((same(""), same("successes=no")), (1, 0));
}

#[test]
fn with_updates_a_call_that_has_been_unfolded_is_not_guessed_at_again() {
    let failures = |switches: &str, definitions, wrap: &str| {
        let [left, right] =
            ["a", "b"].map(|leaf| format!("{wrap}(").repeat(8) + leaf + &")".repeat(8));
        let answer = ask_once(
            &format!("successes=no failures=no {switches}"),
            definitions,
            &format!("{left} = {right}"),
        );
        assert_eq!(answer.verdict, Some(false));
        answer.count(Counter::FailedGuesses)
    };
    assert_eq!(failures("", "f = s(0)", "f"), 255);
    for side in ["left", "right", "both", "all"] {
        assert_eq!(failures(&format!("update=yes unfold={side}"), "f = s(0)", "f"), 8, "{side}");
    }
}

#[test]
fn an_update_is_of_the_side_that_was_unfolded_and_never_of_a_bare_name() {
    let choices = |side, goal| {
        ask_once(
            &format!("update=yes unfold={side} successes=no failures=no"),
            "c = a\nrec = a\nf = id(0)",
            goal,
        )
        .trace()
    };
    let twice = [
        "unfold the left f _ = id _",
        "guess id _ = id _",
        "the guess holds",
        "guess id _ = id _",
        "the guess holds",
    ];
    assert_eq!(choices("left", "pair(f(a), f(a)) = pair(id(a), id(a))"), twice);
    assert_eq!(choices("right", "pair(id(a), id(a)) = pair(f(a), f(a))")[1..], twice[1..]);
    // A call that has faced a constructor is its head from then on.
    assert_eq!(choices("left", "pair(f(a), f(a)) = pair(a, id(a))").len(), 0);
    assert_eq!(choices("left", "pair(rec, rec) = pair(a, c)").len(), 0);
    assert_eq!(choices("left", "pair(c, c) = pair(a, rec)").len(), 1);
}

#[test]
fn every_switch_that_is_listed_exists_and_a_wrong_value_names_the_right_ones() {
    let errors = Switches::NAMES.iter().map(|name| Switches::default().set(name, "?"));
    for error in errors.chain(Settings::NAMES.iter().map(|name| Settings::default().set(name, "?")))
    {
        assert!(error.unwrap_err().to_string().starts_with("expected "));
    }
    let error = Switches::default().set("order", "up").unwrap_err();
    assert_eq!(error.to_string(), "expected one of left, right, and found \"up\"");
}

#[test]
fn an_engine_takes_another_strategy_and_keeps_its_cache() {
    let (mut engine, mut toy) = (engine("guess=no"), Toy::new(""));
    ask(&mut engine, &mut toy, "id(a) = id(b)");
    engine.switch_to(Box::new(Switches::default()), Settings::default());
    assert_eq!(ask(&mut engine, &mut toy, "id(a) = id(b)").count(Counter::CacheHits), 1);
    assert_eq!(ask(&mut engine, &mut toy, "id(a) = id(c)").count(Counter::FailedGuesses), 1);
}
