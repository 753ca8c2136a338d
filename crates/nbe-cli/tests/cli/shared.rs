//! Normal forms as graphs, and the heaps.

use crate::harness::{Folder, repository, run};

/// A step, taken `depth` times on `leaf`.
fn tree(step: &str, leaf: &str, depth: usize) -> String {
    format!("let step = {step} in {}{leaf}{}", "step (".repeat(depth), ")".repeat(depth))
}

#[test]
fn a_part_that_occurs_twice_gets_a_let_inside_the_binder_that_it_uses() {
    run("a.lam", "\\y. (\\x. f x x) (g y)", "--shared").prints("\\x0.let t0 = g x0 in f t0 t0\n");
    run("a.lam", "t0 (x0 x0) (x0 x0) (\\y. y)", "--shared")
        .prints("let t0' = x0 x0 in t0 t0' t0' (\\x0'.x0')\n");
    run("a.lam", "f (\\x. x x) (\\y. y y y)", "--shared")
        .prints("let t0 = \\x0.x0 x0 in f (\\x0.t0 x0) (\\x0.t0 x0 x0)\n");
    run("a.lam", "f x x", "--shared --summary").prints("4 vertices\n");
    run("a.tt", "normalise 0 : Nat", "--shared").exits(2).says("untyped");
    run("a.lam", "(\\x. x x) (\\x. x x)", "--shared --fuel 1M").exits(3).says("--fuel");
}

#[test]
fn trees_of_depth_200_are_normalised_printed_read_back_and_compared_in_little_fuel() {
    let church = "\\t l n. n (t l n) (t l n)";
    for (step, leaf) in [
        (church, "\\l n. l"),
        ("\\t f. f t t", "a"),
        ("\\t f. f t (\\x. t)", "a"),
        ("\\t l n. n (t l n) (\\x. t l n)", "\\l n. l"),
    ] {
        let folder = Folder::new()
            .with("a.lam", tree(step, leaf, 200))
            .with("b.lam", tree(step, "\\l n. n", 200));
        folder.shell("\"$NBE\" run --shared --fuel 100k a.lam > nf.lam").exits(0);
        folder.nbe("run --shared --fuel 200k a.lam --expect nf.lam").exits(0);
        folder
            .nbe("run --shared --fuel 200k b.lam --expect nf.lam")
            .exits(1)
            .says("not the expected");
        let small = Folder::new().with("a.lam", tree(step, leaf, 6));
        small
            .shell("\"$NBE\" run --shared a.lam > graph.lam && \"$NBE\" run a.lam > tree.lam")
            .exits(0);
        small.nbe("run graph.lam --expect tree.lam").exits(0);
    }
}

#[test]
fn a_collector_runs_a_long_program_in_little_memory_where_an_arena_fills() {
    let text = std::fs::read_to_string(repository().join("corpora/lam/long-run.lam")).unwrap();
    let six_to_the_eighth = text.replace("two two two three", "three two (\\s. two (three s))");
    let on = |backend| {
        run("a.lam", &six_to_the_eighth, &format!("--backend {backend} --max-memory 50M"))
    };
    on("collected").prints("\\x0.\\x1.x0\n");
    on("arena").exits(3).says("out of memory").says("--max-memory");
}

#[test]
fn what_the_context_has_computed_lasts_from_call_to_call_in_every_heap() {
    let slow = "def slow : Nat = natrec Nat 0 (\\_ r. r) 5000\n";
    let fuel = |backend: &str, uses: usize| {
        let output = run(
            "a.tt",
            slow.to_string() + &"assert slow = 0 : Nat\n".repeat(uses),
            &format!("--stats --json --backend {backend}"),
        );
        output.exits(0).json()["counters"][backend]["fuel"].as_u64().unwrap()
    };
    for backend in ["counted", "arena", "collected", "interned", "cramped-collected", "glued"] {
        assert!(fuel(backend, 50) < 2 * fuel(backend, 1), "{backend}");
    }
}
