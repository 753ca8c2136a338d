//! The searches escape traps in which any one way is lost.

use crate::toy::{Toy, ask, ask_once, engine};
use nbe_meter::{Counter, Meter};

const DEFINITIONS: &str =
    "alias = slow30(0)\ndeep = alias(0)\nsecond = 1\nrec1 = slow30(0)\nrec2 = slow30(0)";

#[test]
fn each_search_decides_each_trap_both_ways_round() {
    let guess = "slow30(a) = slow30(id(a))";
    for (trap, is_equal) in [
        (guess, true),
        ("first(a, slow30(b)) = first(id(a), slow30(c))", true),
        ("second(slow30(b), a) = second(slow30(c), id(a))", true),
        ("deep(a) = slow30(id(a))", true),
        ("pair(slow30(a), b) = pair(a, c)", false),
        ("pair(b, slow30(a)) = pair(c, a)", false),
        ("triple(slow30(a), b, slow30(a)) = triple(a, c, a)", false),
        ("first(slow30(a), slow30(b)) = first(slow30(id(a)), slow30(c))", true),
        ("slow30(first(a, slow30(b))) = slow30(first(a, slow30(c)))", true),
    ] {
        let (left, right) = trap.split_once(" = ").unwrap();
        for (search, goal) in ["search=laps", "search=hedged", "search=turns"]
            .iter()
            .flat_map(|search| [(search, trap.into()), (search, format!("{right} = {left}"))])
        {
            assert_eq!(
                ask_once(search, DEFINITIONS, &goal).verdict,
                Some(is_equal),
                "{search}: {goal}"
            );
        }
    }
}

#[test]
fn only_the_laps_take_two_definitions_for_copies_of_each_other() {
    let copies = (1..=30).map(|n| format!("copy{n} = copy{0}(copy{0}(0))\n", n - 1));
    let definitions = format!("copy0 = 0\n{}", copies.collect::<String>());
    let verdict = |switches| ask_once(switches, &definitions, "slow30(a) = copy30(a)").verdict;
    assert_eq!((verdict("search=laps"), verdict("")), (Some(true), None));
}

#[test]
fn where_nothing_can_be_skipped_the_laps_take_under_three_times_the_steps_of_unfolding() {
    let towers = (1..=11).map(|n| format!("add{n} = add{0}(add{0}(0))\n", n - 1));
    let numbers = format!("add0 = s(0)\n{}", towers.collect::<String>());
    let goal = format!("add10(z) = {}z{}", "add3(".repeat(128), ")".repeat(128));
    let spent = |switches| {
        let answer = ask_once(switches, &numbers, &goal);
        assert_eq!(answer.verdict, Some(true));
        answer.meter.spent()
    };
    let unfolding = spent("guess=no unfold=all");
    assert!(spent("search=laps first-try=0 unfold=all") < 3 * unfolding);
    assert!(2 * spent("search=hedged first-try=0 guess=no unfold=all") < 3 * unfolding);
}

#[test]
fn the_laps_begin_after_the_first_try_and_double() {
    let laps = |switches| {
        let mut trace = ask_once(switches, "", "slow30(a) = a").trace();
        trace.truncate(3);
        trace
    };
    assert_eq!(
        laps("search=laps"),
        ["a lap of 2048 steps", "a lap of 4096 steps", "a lap of 8192 steps"]
    );
    assert_eq!(laps("search=laps first-try=0")[0], "a lap of 8 steps");
    assert!(ask_once("search=laps", "", "slow5(a) = a").trace().is_empty());
}

#[test]
fn a_search_records_its_verdicts_and_counts_its_failed_guesses() {
    for search in ["search=laps first-try=0", "search=turns"] {
        let (mut engine, mut toy) = (engine(search), Toy::new(""));
        for (goal, is_equal) in
            [("slow9(a) = slow9(b)", false), ("first(slow9(c), a) = first(c, b)", true)]
        {
            let first = ask(&mut engine, &mut toy, goal);
            let again = ask(&mut engine, &mut toy, goal);
            assert!(
                first.count(Counter::FailedGuesses) > 0 && again.count(Counter::CacheHits) == 1,
                "{search}: {goal}"
            );
            assert!(
                again.verdict == Some(is_equal) && again.meter.spent() < 10,
                "{search}: {goal}"
            );
        }
    }
}

#[test]
fn turns_drop_what_nobody_awaits_and_run_a_pair_that_is_met_twice_once() {
    let spent = |goal| ask_once("search=turns", "", goal).meter.spent();
    let alone = spent("slow11(a) = a");
    assert!(
        spent("pair(first(b, slow30(c)), slow11(a)) = pair(first(b, c), a)") < alone + alone / 4
    );
    assert!(spent("pair(slow11(a), slow11(a)) = pair(a, a)") < alone + alone / 4);
}

#[test]
fn turns_carry_a_recursor_out_and_do_not_choose_at_it() {
    for goal in ["rec(a) = id(b)", "id(b) = rec(a)"] {
        let answer = ask_once("search=turns", "rec = 0", goal);
        assert_eq!((answer.verdict, answer.count(Counter::Unfoldings)), (Some(false), 1));
    }
}

#[test]
fn each_turn_of_a_question_is_about_as_long_as_all_before_it() {
    for search in ["search=depth", "search=turns"] {
        let (mut engine, mut toy, mut meter) = (engine(search), Toy::new(""), Meter::default());
        let mut question = engine.ask(toy.goal("slow30(a) = a"));
        for doublings in 0..4 {
            assert_eq!(engine.turn(&mut toy, &mut question, &mut meter), Ok(None));
            assert_eq!(meter.spent() / 4096, 1 << doublings, "{search}");
        }
    }
}

/// The trace from the first lap on, after a first try that is lost. That lap hunts, or with `twins` hunts for those.
fn laps(twins: bool, goal: &str) -> Vec<String> {
    let first_try = if twins { 8192 } else { 4096 };
    let switches =
        format!("search=laps first-try={first_try} guess=no unfold=all eta=last successes=no");
    let definitions = format!("{DEFINITIONS}\none = slow30(a)\ntwo = slow30(id(a))");
    let answer = ask_once(&switches, &definitions, goal);
    assert_eq!(answer.verdict, Some(true), "{goal}");
    answer.trace().into_iter().skip_while(|line| !line.starts_with("a lap")).collect()
}

#[test]
fn a_hunt_guesses_at_one_definition_or_two_recursors_and_for_twins_at_any_two_functions() {
    for (twins, goal, guess) in [
        (false, "rec1(a) = rec2(a)", "guess a recursor _ = a recursor _"),
        (false, "alias(a) = deep(a)", "guess alias _ = alias _"),
        (true, "alias(a) = deep(a)", "guess alias _ = deep _"),
        (true, "one = two", "guess slow30 _ = slow30 _"),
    ] {
        assert_eq!(laps(twins, goal)[1], guess, "{goal}");
    }
}

#[test]
fn a_hunt_looks_at_the_text_first_and_takes_eta_unless_it_is_for_twins() {
    assert_eq!(laps(false, "slow30(a) = slow30(a)").len(), 1);
    let beyond = |first_try: u64| {
        let switches = format!("search=laps first-try={first_try} eta=last");
        ask_once(&switches, "", "slow12(box(a)) = box(a)").meter.spent() - first_try
    };
    assert!(beyond(4096) < 100 && beyond(8192) > 2000);
}

#[test]
fn turns_keep_a_process_that_anyone_still_awaits() {
    let goal = "pair(first(b, slow11(a)), slow11(a)) = pair(first(b, a), a)";
    assert_eq!(ask_once("search=turns", "", goal).verdict, Some(true));
}
