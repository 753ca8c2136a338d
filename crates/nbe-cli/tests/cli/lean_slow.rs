//! Finding out why a declaration is slow or is rejected, and cutting it out.

use crate::harness::{Folder, repository, run};
use crate::lean::export;

/// A guess at `label` computes both counts, though `label` throws them away.
const UNLUCKY: &str = "theorem unused : P a := p a
theorem f : Eq.{1} Nat (label 1 (count 3000)) (label 1 (table 3001 (fun (m n : Nat) => Nat.add n 1))) := Eq.refl.{1} Nat (label 1 (count 3000))";

fn programs() -> String {
    std::fs::read_to_string(repository().join("corpora/lean/exported/Programs.ndjson")).unwrap()
}

#[test]
fn the_profile_names_the_guess_that_cost_the_time_and_agrees_with_the_counters() {
    let flags = "--axioms any --backend glued-height --profile --stats";
    let record = run("x.ndjson", export(UNLUCKY), &format!("{flags} --json")).exits(0).json();
    let (first, fuel) = (&record["definitions"][0], record["exports"][0]["fuel"].as_u64().unwrap());
    assert_eq!(first["name"], "label");
    assert!(first["failed_guess_fuel"].as_u64().unwrap() > fuel / 10 * 9);
    assert!(record["failed_guess"]["left"].as_str().unwrap().starts_with("label 1 (count 3000)"));
    assert_eq!(record["questions"][0]["declaration"], "f");
    for (field, counter) in [("unfoldings", "unfoldings"), ("failed_guesses", "failed-guesses")] {
        let costs = record["profile"].as_array().unwrap().iter();
        assert_eq!(
            record["counters"]["glued-height"][counter],
            costs.map(|cost| cost[field].as_u64().unwrap()).sum::<u64>()
        );
    }
    run("x.ndjson", export(UNLUCKY), flags).says("The costliest failed guess, in `f`");
}

#[test]
fn work_is_charged_to_the_function_of_the_source_and_the_stacks_add_up_to_the_fuel() {
    let folder = Folder::new().with("x.ndjson", programs());
    for backend in ["auto", "glued", "glued+collect=64", "machine", "compiled"] {
        for (theorem, function) in [("queens.slow", "isSafe"), ("sorting.slow", "place")] {
            let flags = format!("run x.ndjson --json --only {theorem} --backend {backend}");
            let record =
                folder.nbe(&format!("{flags} --profile --flame stacks.txt")).exits(0).json();
            assert_eq!(record["definitions"][0]["name"], function, "{backend}");
            assert_eq!(
                record["exports"][0]["fuel"],
                folder.nbe(&flags).json()["exports"][0]["fuel"]
            );
            let stacks = std::fs::read_to_string(folder.path("stacks.txt")).unwrap();
            let steps =
                stacks.lines().map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap());
            assert_eq!(record["exports"][0]["fuel"], steps.sum::<u64>(), "{backend}");
            // The machine keeps no frame for `boards`, which ends in a tail call.
            let is_machine = ["machine", "compiled"].contains(&backend);
            let outer = if is_machine { "queens.slow;" } else { "queens.slow;boards;" };
            let stack = format!("{outer}List.fold;isSafe ");
            assert!(theorem != "queens.slow" || stacks.contains(&stack), "{stacks}");
        }
    }
}

#[test]
fn a_trace_has_the_choices_of_one_declaration() {
    let output = run("x.ndjson", export(UNLUCKY), "--axioms any --trace=f").exits(0);
    assert!(
        output
            .err
            .lines()
            .any(|line| line.contains("guess ") && line.ends_with("label _ _ = label _ _"))
    );
    run("x.ndjson", export(UNLUCKY), "--axioms any --trace=g").exits(2).says("nothing is declared");
    run("x.ndjson", export(UNLUCKY), "--axioms any --trace=f --only unused")
        .exits(2)
        .says("leaves out");
    run("x.ndjson", export(UNLUCKY), "--trace").exits(2).says("with no name");
}

#[test]
fn a_message_shows_the_question_in_hand_and_where_its_sides_first_differ() {
    let wrong = "axiom Q : Nat → Nat → Prop\ntheorem f (h : ∀ (n : Nat), Q (wrap n) (label 2 n)) : ∀ (m : Nat), Q m (label 3 m) := h";
    for backend in ["auto", "subst"] {
        run("x.ndjson", export(UNLUCKY), &format!("--axioms any --fuel 9000 --backend {backend}"))
            .exits(3)
            .says("found: Eq.{1} Nat (label 1 (count 3000))");
        run("x.ndjson", export(wrong), &format!("--axioms any --backend {backend}"))
            .exits(1)
            .says("wants: 3\n    and has: 2");
    }
}

#[test]
fn two_backends_are_compared_declaration_by_declaration() {
    let folder = Folder::new().with("x.ndjson", export(UNLUCKY));
    let record = folder
        .nbe("compare x.ndjson --backend glued-height,glued-eager --plot p.svg --json")
        .exits(0)
        .json();
    assert_eq!(record["differences"][0]["worse"][0][0]["name"], "f");
    assert!(
        std::fs::read_to_string(folder.path("p.svg")).unwrap().contains("steps under glued-eager")
    );
    folder.nbe("compare x.ndjson --plot p.svg").exits(2).says("needs two backends");
}

fn extracted(file: &str, flags: &str) -> String {
    Folder::new().with("x.ndjson", file).nbe(&format!("extract x.ndjson {flags}")).exits(0).out
}

#[test]
fn an_excerpt_assumes_only_the_theorems_that_it_can() {
    let theory = "theorem easy : Nat.le 1 1 := Nat.le.refl 1
theorem needed : Both True True := Both.intro True True True.intro True.intro
theorem f (h : Nat.le 1 1 → Eq.{1} Nat (afterBoth needed 2) 2 → P a) : P a := h easy (Eq.refl.{1} Nat 2)
theorem later : P b := p b";
    let text = extracted(&export(theory), "--only f --text");
    assert!(
        text.contains("axiom easy") && text.contains("theorem needed") && !text.contains("later"),
        "{text}"
    );
    run("x.ndjson", extracted(&export(theory), "--only f"), "--axioms any --only f").exits(0);
    let families =
        std::fs::read_to_string(repository().join("corpora/lean/exported/Families.ndjson"))
            .unwrap();
    run("x.ndjson", extracted(&families, "--only Thicket"), "--only Thicket.rec_1").exits(0);
}

#[test]
fn shrinking_keeps_the_very_rejection() {
    let theory = "axiom Q : Nat → Prop\naxiom use : Q 1 → Nat
def f (n : Nat) (h : Q 2) (unused : Nat) : Nat := loop (table 3 Nat.add) (wrap n) (fun (k r : Nat) => keep r (use h))";
    let text = extracted(&export(theory), "--only f --shrink --text");
    assert!(
        text.lines().count() <= 6 && text.trim_end().ends_with("fun (h : Q 2) => use h"),
        "{text}"
    );
    run("x.ndjson", extracted(&export(theory), "--only f --shrink"), "--axioms any")
        .exits(1)
        .says("wants: 1");
}

#[test]
fn shrinking_keeps_the_gap_between_two_backends() {
    let small = extracted(&export(UNLUCKY), "--only f --shrink --backend glued-height,glued-eager");
    assert!(small.len() < extracted(&export(UNLUCKY), "--only f").len());
    let record = run("x.ndjson", small, "--axioms any --json --profile --backend glued-height")
        .exits(0)
        .json();
    assert_eq!(record["definitions"][0]["name"], "label");
    Folder::new()
        .with("x.ndjson", export(UNLUCKY))
        .nbe("extract x.ndjson --only unused --backend auto,glued")
        .exits(2)
        .says("no gap");
}

#[cfg(unix)]
#[test]
fn shrinking_keeps_the_failure_of_a_checker() {
    let wary = r#"--kernel 'wary=! grep -q \"count\" "$IN"'"#;
    let text = extracted(
        &export("def f (n : Nat) : Nat := twice wrap (keep n (count n))"),
        &format!("--only f --shrink --text {wary}"),
    );
    assert!(text.contains("count") && !text.contains("twice") && !text.contains("loop"), "{text}");
}

#[test]
fn a_rejection_that_an_excerpt_would_lose_is_not_cut_out() {
    let twice = "def T.rec : Type := Prop\ninductive T : Type | mk : T";
    Folder::new()
        .with("x.ndjson", export(twice))
        .nbe("extract x.ndjson --only T")
        .exits(2)
        .says("fares differently");
}

#[test]
fn a_flame_graph_of_nothing_leaves_the_exit_code_to_the_verdict() {
    run("x.ndjson", export("def f : Type := #0"), "--backend subst --flame f.svg")
        .exits(1)
        .says("nothing is written");
}
