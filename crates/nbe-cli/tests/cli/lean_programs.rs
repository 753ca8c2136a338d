//! Proofs by computation: how their steps grow on each evaluator, and how `auto` chooses between those.

use crate::harness::{repository, run};
use crate::lean::export;

const COLLECTING: [&str; 3] =
    ["machine+collect=8", "compiled+collect=8", "auto+closed=none+collect=8"];

fn claim(program: &str, result: u64) -> String {
    format!("theorem claim : Eq.{{1}} Nat ({program}) {result} := Eq.refl.{{1}} Nat {result}")
}

fn steps(file: &str, backend: &str) -> u64 {
    let output =
        run("x.ndjson", file, &format!("--axioms any --json --fuel 1e8 --backend {backend}"));
    output.exits(0).json()["exports"][0]["fuel"].as_u64().unwrap()
}

/// Four times the size takes little more than four times the steps, on each of these.
fn assert_linear(backends: &[&str], size: u64, theory: impl Fn(u64) -> String) {
    let files = [0, size, 4 * size].map(|size| export(&theory(size)));
    for backend in backends {
        let [none, small, large] = files.each_ref().map(|file| steps(file, backend));
        assert!(large - none < 5 * (small - none), "{backend}: {none}, {small} and {large} steps");
    }
}

#[test]
fn a_recursion_that_shares_its_results_through_a_table_is_linear() {
    let climbs = "def climbs (size : Nat) : Nat := Nat.brecOn Nat size (fun (n : Nat) => Nat.match (fun (k : Nat) => Nat.below Nat k → Nat) n (fun (_ _ : One) => 1)
  (fun (m : Nat) => Nat.match (fun (k : Nat) => Nat.below Nat (Nat.succ k) → Nat) m (fun (_ : One) (_ : Nat.below Nat 1) => 1)
  (fun (k : Nat) (t : Nat.below Nat (Nat.succ (Nat.succ k))) => Nat.mod (Nat.add (proj Duo 0 t) (proj Duo 0 (proj Duo 1 t))) 1009)))\n";
    let result = |size| (0..size).fold((1, 1), |(x, y), _| (y, (x + y) % 1009)).0;
    assert_linear(&COLLECTING, 2000, |size| {
        climbs.to_string() + &claim(&format!("climbs {size}"), result(size))
    });
}

#[test]
fn a_closed_term_in_a_loop_is_computed_once() {
    assert_linear(&COLLECTING, 1000, |size| {
        let dear = format!("iterate Nat (fun (k : Nat) => Nat.mod (Nat.add k 7) 7) 1 {size}");
        claim(&format!("iterate Nat (fun (sum : Nat) => Nat.add sum ({dear})) 0 {size}"), size)
    });
}

#[test]
fn the_default_decides_a_recursion_that_repeats_its_calls_and_the_machine_alone_does_not() {
    let doubling = "Nat.rec.{1} (fun (_ : Nat) => Nat → Nat) Nat.succ (fun (_ : Nat) (f : Nat → Nat) (x : Nat) => Nat.mod (Nat.mul (f x) (f x)) 1009) 3000 0";
    for (backend, code) in [("auto", 0), ("auto+hand-over=0", 0), ("compiled", 3), ("machine", 3)] {
        let flags = format!("--axioms any --fuel 3e6 --backend {backend}");
        run("x.ndjson", export(&claim(doubling, 1)), &flags).exits(code);
    }
}

#[test]
fn a_deep_recursion_takes_no_room_on_the_stack_and_a_false_result_is_rejected() {
    let count = "iterate Nat (fun (n : Nat) => Nat.mod (Nat.succ n) 1000003) 0 300000";
    for (result, code) in [(300_000, 0), (300_001, 1)] {
        run(
            "x.ndjson",
            export(&claim(count, result)),
            "--axioms any --fuel 1e7 --backend auto,machine,compiled",
        )
        .exits(code);
    }
}

#[test]
fn each_technique_of_the_compiler_saves_steps_on_programs_that_lean_wrote() {
    let file = std::fs::read_to_string(repository().join("corpora/lean/exported/Programs.ndjson"))
        .unwrap();
    let compiled = steps(&file, "compiled");
    for switch in ["erase", "simplify", "loops", "unbox"] {
        assert!(steps(&file, &format!("compiled+{switch}=no")) > compiled, "{switch}");
    }
    assert!(2 * steps(&file, "auto") < steps(&file, "auto+closed=none"));
}

#[test]
fn an_accumulator_that_is_sure_to_be_needed_takes_no_memory() {
    let sum = "Nat.rec.{1} (fun (_ : Nat) => Nat → Nat) (fun (x : Nat) => Nat.succ x) (fun (_ : Nat) (r : Nat → Nat) (x : Nat) => r (Nat.add x 2)) 3000000 0";
    for (backend, code) in [("compiled", 0), ("compiled+demand=no", 3)] {
        run(
            "x.ndjson",
            export(&claim(sum, 6_000_001)),
            &format!("--max-memory 64M --backend {backend}"),
        )
        .exits(code);
    }
}

#[test]
fn a_type_that_is_slow_to_reduce_is_not_reduced_to_see_what_can_be_handed_over() {
    let theory = "def T : Type := Nat.rec.{2} (fun (_ : Nat) => Type) Nat (fun (_ : Nat) (R : Type) => R) 4000000000
axiom x : T
theorem f : Eq.{1} T (iterate T (fun (y : T) => y) x 20000) x := Eq.refl.{1} T x";
    run("x.ndjson", export(theory), "--axioms any --fuel 1e7 --backend auto").exits(0);
}

#[test]
fn a_successor_that_states_no_field_is_rejected_and_what_uses_it_rests_on_that() {
    let file = export(&claim("iterate Nat Nat.succ 0 3", 3));
    let forged = file.replacen(r#""numFields":1"#, r#""numFields":0"#, 1);
    assert_ne!(file, forged);
    run("x.ndjson", forged, "--backend compiled,machine").exits(1).says("constructor-facts");
}

#[test]
fn a_function_that_is_found_by_recursion_is_found_once() {
    // `glued` keeps the call with its argument, as Lean does, and so looks for the function each time.
    assert_linear(&COLLECTING[..2], 500, |size| {
        let found = "Nat.rec.{1} (fun (_ : Nat) => Nat → Nat) (fun (x : Nat) => Nat.add x n) (fun (k : Nat) (r : Nat → Nat) => \
            Nat.rec.{1} (fun (_ : Nat) => Nat → Nat) (fun (x : Nat) => r (r x)) (fun (_ : Nat) (_ : Nat → Nat) => r) k) n";
        format!(
            "def often (n : Nat) : Nat := iterate Nat ({found}) 0 n\n{}",
            claim(&format!("often {size}"), 2 * size * size)
        )
    });
}
