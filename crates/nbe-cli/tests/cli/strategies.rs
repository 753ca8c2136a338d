//! Switches, the profile, the trace of a strategy, and what is said when a budget ends.

use crate::harness::{Folder, repository, run};

const FILE: &str = "\
def plus : Nat -> Nat -> Nat = \\m n. natrec Nat n (\\_ r. suc r) m
def double : Nat -> Nat = \\n. plus n n
assume P : Nat -> U
assume p : P 4000
def costly : P (double 2000) = p
def cheap : P (plus 2000 2000) = costly
";

#[test]
fn a_setting_is_a_backend_and_a_bad_one_is_told_what_there_is() {
    let folder = Folder::new().with("a.tt", FILE);
    let record = folder
        .nbe("compare --json --backend glued-height,glued-height+guess=no+failures=no a.tt")
        .exits(0)
        .json();
    assert_eq!(record["rows"][0]["cells"][1]["backend"], "glued-height+guess=no+failures=no");
    for (backend, advice) in [
        ("glued+order=up", "expected one of left, right"),
        ("glued+oder=left", "choose from guess, order,"),
        ("glued+", "no switch is called"),
        ("glued+budget=-1", "a number"),
        ("auto+race", "one of yes, no"),
        ("closure+order=left", "only `glued`, its siblings and `auto` have switches"),
    ] {
        folder.nbe(&format!("run --backend {backend} a.tt")).exits(2).says(advice);
    }
}

#[test]
fn each_preset_takes_the_steps_of_the_switches_that_the_manual_gives_for_it() {
    let page = std::fs::read_to_string(repository().join("docs/strategies.md")).unwrap();
    let rows = Vec::from_iter(page.lines().filter(|line| line.contains("` | `+")));
    assert_eq!(rows.len(), 7);
    let folder = Folder::new()
        .with("a.tt", std::fs::read(repository().join("corpora/programs/algebra.tt")).unwrap());
    for row in rows {
        let [_, preset, _, switches, _] = Vec::from_iter(row.split('`'))[..] else {
            panic!("{row}")
        };
        let spelt = format!("glued-height{switches}");
        let record = folder
            .nbe(&format!("run --stats --json --backend {preset},{spelt} a.tt"))
            .exits(0)
            .json();
        assert!(
            record["counters"][preset].is_object()
                && record["counters"][preset] == record["counters"][&spelt],
            "{row}"
        );
    }
}

#[test]
fn a_profile_has_the_costliest_first_and_adds_up_to_the_counters() {
    let record =
        run("a.tt", FILE, "--backend glued-height --profile --stats --json").exits(0).json();
    let profile = record["profile"].as_array().unwrap();
    let fuel = Vec::from_iter(profile.iter().map(|cost| cost["fuel"].as_u64().unwrap()));
    assert!(
        profile.len() == 6 && profile[0]["name"] == "costly" && fuel.is_sorted_by(|a, b| a >= b)
    );
    assert_eq!(record["counters"]["glued-height"]["fuel"], fuel.iter().sum::<u64>());
    let unfolded = record["unfolded"].as_array().unwrap();
    assert!(unfolded[0]["name"] == "plus" && unfolded[0]["unfoldings"].as_u64() > Some(2000));
    run("a.tt", FILE, "--profile").exits(0).prints("").says("failed guesses").says("costly");
    run("a.tt", FILE, "--profile --backend all").exits(2).says("one backend");
    assert!(run("a.tt", FILE, "--json").json().get("profile").is_none());
}

#[test]
fn unfoldings_are_written_as_folded_stacks_or_as_a_flame_graph() {
    let folder = Folder::new().with("a.tt", FILE).with("none.tt", "assume A : U");
    folder.nbe("run --backend glued --flame stacks.txt a.tt").exits(0);
    assert!(folder.read("stacks.txt").lines().any(|line| line.starts_with("costly;plus ")));
    folder.nbe("run --backend glued --flame flame.svg a.tt").exits(0);
    assert!(folder.read("flame.svg").contains("<title>plus ("));
    folder.nbe("run --flame empty.svg none.tt").exits(2).says("nothing to draw");
    folder.nbe("run --flame a.tt/flame.svg a.tt").exits(2).says("flame.svg");
}

#[test]
fn a_budget_that_ends_shows_the_goal_and_what_was_unfolded() {
    for backend in ["glued", "glued-eager", "auto"] {
        let output = run("a.tt", FILE, &format!("--fuel 30000 --backend {backend}")).exits(3);
        output.says("P (double 2000)").says("P 4000").says("unfolded most: plus");
    }
}

#[test]
fn a_trace_with_a_name_shows_the_choices_in_that_declaration_alone() {
    let output = run("a.tt", FILE, "--trace=cheap --backend glued-height").exits(0);
    let output = output.says("glued-height on a.tt:6").says("double _").says("plus _ _");
    assert!(!output.err.contains("a.tt:5"));
    run("a.tt", FILE, "--trace=cheap").exits(0).says("glued on a.tt:6");
    run("a.tt", FILE, "--trace=dear").exits(2).says("nothing is declared as \"dear\"");
}

#[test]
fn the_study_of_switches_takes_any_library() {
    let folder = Folder::new().with("a.tt", "assume x y : Nat def z : Nat = x");
    folder.nbe("libraries --switches --out . a.tt").exits(0);
    folder.nbe("report .").exits(0);
    let page = folder.read("switches.md");
    assert!(page.contains("| order=right+failures=no |") && !page.contains("|  |"), "{page}");
}
