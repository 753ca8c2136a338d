//! How the steps of checking grow, for each strategy of conversion.

use nbe_core::{Budget, Counter, Meter};
use nbe_lab::Family;

/// The meter after a run that gave the right answer, or `None` if the fuel ran out.
fn run(family: &str, size: u32, backend: &str, fuel: u64) -> Option<(u64, nbe_core::Counters)> {
    let workload = match family.split_once('/') {
        Some((family, variant)) => Family::named(family).unwrap().variant(size, variant).unwrap(),
        None => Family::named(family).unwrap().workload(size),
    };
    let mut seen = None;
    let meter = || Meter::new(Budget::default().with_fuel(fuel)).counting();
    let ran = workload.repeat_metered(
        &nbe_backends::find(backend).unwrap(),
        meter,
        |_, answer, meter| {
            assert_eq!(Some(answer), workload.answer());
            seen = Some((meter.spent(), meter.counters().unwrap().clone()));
            false
        },
    );
    assert!(matches!(ran, Ok(()) | Err(nbe_lab::Failure::OutOfBudget(_))), "{ran:?}");
    seen
}

fn fuel(family: &str, size: u32, backend: &str) -> u64 {
    run(family, size, backend, 100_000_000).unwrap().0
}

#[test]
fn every_exponential_problem_but_its_own_worst_is_quick_for_glued_at_size_100() {
    let exponential = Family::all().filter(|family| family.sizes() == [6, 12, 25, 50, 100]);
    let names: Vec<_> =
        exponential.map(Family::name).filter(|name| *name != "worst-glued").collect();
    assert_eq!(names.len(), 20);
    for (name, backend) in names.iter().flat_map(|name| [(name, "glued"), (name, "auto")]) {
        let variants =
            Family::named(name).unwrap().variants().map(|variant| format!("{name}/{variant}"));
        for name in variants.chain([name.to_string()]) {
            assert!(run(&name, 100, backend, 300_000).is_some(), "{backend} on {name}");
        }
    }
}

#[test]
fn every_variant_of_every_problem_still_holds() {
    for family in Family::all() {
        for name in family.variants().map(|variant| format!("{}/{variant}", family.name())) {
            assert!(run(&name, 4, "glued-eager", 5_000_000).is_some(), "{name}");
        }
    }
}

#[test]
fn a_variant_can_undo_a_lucky_result() {
    let finishes = |name, backend| run(name, 50, backend, 1_000_000).is_some();
    for (lucky, variant, backend) in [
        ("early-difference", "early-difference/mirrored", "glued-eager"),
        ("late-difference", "late-difference/mirrored", "glued-backtracking"),
    ] {
        assert_eq!(
            (finishes(lucky, backend), finishes(variant, backend)),
            (true, false),
            "{variant}"
        );
    }
}

#[test]
fn the_restatement_of_rocq_finishes_what_coq_does_and_fails_on_the_mirror_image() {
    let finishes = |name| run(name, 100, "glued-backtracking", 300_000).is_some();
    assert!(["late-difference", "nested-calls", "worst-backtracking"].into_iter().all(finishes));
    assert!(!finishes("late-difference/mirrored") && !finishes("ignored-argument"));
}

#[test]
fn ten_times_a_long_problem_takes_at_most_eleven_times_the_steps() {
    let grows_at_most = |times: u64, name, backend| {
        assert!(fuel(name, 5000, backend) <= times * fuel(name, 500, backend), "{name}");
    };
    for name in ["derivation", "last-field", "vector-literal"] {
        grows_at_most(11, name, "auto");
    }
    for name in ["hierarchy", "shared-lets"] {
        grows_at_most(11, name, "glued");
    }
    // This one is decided in rounds. Each has twice the fuel of the last, and the total depends on how far into one
    // the work ends. So it is linear only within a factor, and is 11.3 times here.
    grows_at_most(12, "twin-towers", "glued");
}

#[test]
fn guessing_takes_at_most_three_times_the_steps_of_unfolding_after_its_first_try() {
    // The first try has 4,096 steps whatever the question, and may end within a slice.
    const FIRST_TRY: u64 = 5000;
    for family in Family::all() {
        let (name, size) = (family.name(), family.quick_size());
        if let Some((eager, _)) = run(name, size, "glued-eager", 5_000_000) {
            assert!(fuel(name, size, "glued") <= 3 * eager + FIRST_TRY, "{name}");
        }
    }
}

#[test]
fn each_strategy_is_lost_on_its_worst_case_where_another_is_not() {
    for (name, lost, other) in [
        ("worst-eager", "glued-eager", "glued-speculative"),
        ("worst-speculative", "glued-speculative", "glued-backtracking"),
        ("ignored-argument", "glued-backtracking", "glued-eager"),
        ("worst-height", "glued-height", "glued-interleaved"),
        ("worst-interleaved", "glued-interleaved", "glued-height"),
        ("worst-glued", "glued", "glued-interleaved"),
    ] {
        let finishes = |backend| run(name, 50, backend, 5_000_000).is_some();
        assert_eq!((finishes(lost), finishes(other)), (false, true), "{name}");
    }
}

#[test]
fn the_counters_tell_the_strategies_apart() {
    let count = |name, backend, counter| run(name, 8, backend, 1_000_000).unwrap().1.get(counter);
    assert_eq!(count("nested-calls", "glued-eager", Counter::FailedGuesses), 0);
    // One for each call. A restatement that fails exponentially often is not Rocq's, where a call stays unfolded.
    assert_eq!(count("nested-calls", "glued-backtracking", Counter::FailedGuesses), 8);
    assert_eq!(count("twin-towers", "glued-backtracking", Counter::CacheHits), 0);
    assert!(count("twin-towers", "glued-height", Counter::CacheHits) >= 8);
    assert!(count("worst-eager", "glued-eager", Counter::Unfoldings) > 100);
    assert_eq!(count("worst-eager", "glued-speculative", Counter::Unfoldings), 0);
}

#[test]
fn where_nothing_can_be_skipped_compiled_wins_the_race_and_glued_spends_little() {
    let (spent, counters) = run("no-shortcut", 100_000, "auto", 100_000_000).unwrap();
    let alone = fuel("no-shortcut", 100_000, "compiled");
    // The head start of `glued` is charged whoever wins, and does not grow with the problem.
    const HEAD_START: u64 = 1 << 14;
    assert!(spent <= HEAD_START + alone + alone / 100, "{spent} {alone}");
    assert!((1..alone / 4).contains(&counters.get(Counter::RivalFuel)));
}

#[test]
fn glued_gets_more_of_the_race_where_the_steps_of_compiled_are_slow() {
    let (spent, counters) = run("twin-functions", 100, "auto", 100_000_000).unwrap();
    assert!(counters.get(Counter::RivalFuel) < 16 * spent);
}
