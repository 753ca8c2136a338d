//! Real libraries: translating them, `U : U`, slips, and comparing on them. The inputs are small ones of our own.

use crate::harness::{Folder, repository, run, some_backends};

fn translated(library: &str, source: &str) -> crate::harness::Output {
    let path = repository().join("corpora/translate").join(source);
    Folder::new().nbe(&format!("translate {library} '{}'", path.display())).exits(0)
}

#[test]
fn a_book_in_automath_becomes_a_file_that_checks_and_its_rewrites_are_named() {
    let text = translated("grundlagen", "small.aut")
        .says("function type (1): Every.")
        .says("annotation (1): Same.")
        .out;
    assert!(
        text.contains("def Every_1 : (Thing_0 -> U) -> U = \\x0. (x1 : Thing_0) -> x0 x1\n"),
        "{text}"
    );
    run("a.tt", text + "normalise Same_5 first_3 : Thing_0", "--backend all").prints("first_3\n");
}

#[test]
fn a_library_from_matita_computes_what_its_clauses_do_and_its_gaps_are_named() {
    let output =
        translated("matita", "matita").says("Admitted (1): pair-eq1.").says("Dropped (1): R2.");
    let text = output
        .says("two arguments (1): level.")
        .says("inlined (1): helper.")
        .says("family (1): even-none.")
        .out;
    let answer = text.lines().last().unwrap().split(' ').nth(1).unwrap();
    run("a.tt", format!("{text}normalise {answer} : Nat"), "--type-in-type --backend all")
        .prints("12\n");
}

#[test]
fn a_faulty_source_is_refused_with_its_line_and_the_cause() {
    let book =
        |text: &str| Folder::new().with("a.aut", text).nbe("translate grundlagen a.aut").exits(2);
    book("prim type T;\nprim S x;").says("a.aut:2: expected a name that is in scope, found `S`");
    book("-P").says("a.aut:1: expected the name of the paragraph");
    let deep = format!("prim type T; def T t = {}", "[T x: ".repeat(10_000));
    let small_stack = "ulimit -s 512; exec \"$NBE\" translate grundlagen a.aut";
    Folder::new().with("a.aut", deep).shell(small_stack).exits(2).says("found the end");
    let module = |text: &str| {
        Folder::new()
            .with("Makefile", "m.agda")
            .with("m.agda", text)
            .nbe("translate matita .")
            .exits(2)
    };
    let numbers = "data nat : Set where\n  O : nat\n  S : nat -> nat\nf : nat -> nat\n";
    module(&format!("{numbers}f O = O\nf (S n) = f (S n)"))
        .says("m.agda:4: expected recursion on a part");
    module(&format!("{numbers}f O = O")).says("one clause for each constructor");
    module("g x = x").says("m.agda:1: expected a clause of a function that has a signature");
    Folder::new().nbe("translate matita .").exits(2).says("Makefile");
}

const MONOID: &str = "def Monoid : U = (A : U) * A * (A -> A -> A)
    def types : Monoid = (U, (Enum 1, \\A B. A * B))
    normalise snd (snd types) (fst (snd types)) U : U";

#[test]
fn every_backend_takes_u_as_a_member_of_u_only_with_the_flag() {
    run("a.tt", MONOID, "").exits(1).says("--type-in-type");
    run("a.tt", MONOID, "--type-in-type --backend all").prints("Enum 1 * U\n");
    run("a.tt", "reject U : Nat", "--type-in-type").exits(0);
    let folder = Folder::new().with("a.tt", MONOID);
    folder.nbe("compare --type-in-type --backend closure,glued a.tt").exits(0);
    assert!(
        folder
            .nbe("export --type-in-type --to coq a.tt")
            .exits(0)
            .out
            .starts_with("Unset Universe")
    );
}

/// Hurkens's paradox.
const LOOP: &str = "def Not : U -> U = \\A. A -> (B : U) -> B
    def P : U -> U = \\A. A -> U
    def Big : U = (X : U) -> (P (P X) -> X) -> P (P X)
    def fold : P (P Big) -> Big = \\t X f p. t (\\x. p (f (x X f)))
    def open : Big -> P (P Big) = \\s. s Big fold
    def Bad : P Big = \\y. Not ((p : P Big) -> open y p -> p (fold (open y)))
    def all : Big = fold (\\p. (x : Big) -> open x p -> p x)
    def induct : (p : P Big) -> ((x : Big) -> open x p -> p x) -> p all = \\p h. h all (\\x. h (fold (open x)))
    def loop : (B : U) -> B =
      induct Bad (\\x h k. k Bad h (\\p. k (\\y. p (fold (open y))))) (\\p. induct (\\y. p (fold (open y))))
    normalise loop Nat : Nat
    assert loop Nat = 0 : Nat
    def stuck : loop U = 0";

#[test]
fn a_loop_through_type_in_type_ends_by_the_budget_on_every_backend() {
    for backend in some_backends("type in type") {
        let output =
            run("a.tt", LOOP, &format!("--type-in-type --fuel 300k --json --backend {backend}"))
                .exits(3);
        let lines: Vec<_> = output.json()["problems"]
            .as_array()
            .unwrap()
            .iter()
            .map(|problem| problem["line"].clone())
            .collect();
        // The cost of `two-pass` doubles with each binder, so it does not get as far as the loop.
        let expected = if backend == "two-pass" { vec![8] } else { vec![11, 12, 13] };
        assert!(
            lines.ends_with(&Vec::from_iter(expected.into_iter().map(Into::into))),
            "{backend}: {lines:?}"
        );
    }
}

#[test]
fn slips_depend_on_their_seed_alone_and_most_are_refused() {
    let folder = Folder::new()
        .with("a.tt", std::fs::read(repository().join("corpora/programs/algebra.tt")).unwrap());
    let slips =
        |seed: u32| folder.nbe(&format!("slips --count 60 --seed {seed} a.tt")).exits(0).out;
    assert!(slips(1) == slips(1) && slips(1) != slips(2));
    assert_eq!(slips(1).matches("\ndef slip'").count(), 60);
    let output = run("b.tt", slips(1), "--json --backend glued,glued-height,closure").exits(1);
    let problems = output.json()["problems"].as_array().unwrap().clone();
    assert!((45..=60).contains(&problems.len()) && !output.err.contains("disagree"));
}

#[test]
fn libraries_that_are_absent_are_skipped_by_name() {
    let folder = Folder::new();
    folder.nbe("libraries --out out").exits(0).says("grundlagen: skipped").says("matita: skipped");
    folder.nbe("report out").exits(0);
    assert!(folder.read("out/libraries.md").contains("aut: skipped"));
}

#[test]
fn compare_stops_a_backend_that_is_hopeless_on_a_file_and_says_where() {
    let folder = Folder::new()
        .with("a.tt", std::fs::read(repository().join("corpora/checking/two-copies.tt")).unwrap());
    let output =
        folder.nbe("compare --backend compiled,glued --fuel 1e15 --patience 0.01 a.tt").exits(0);
    output.says("compiled on a.tt: line 4: stopped after").says("--patience");
}

#[test]
fn a_message_has_the_names_of_binders_from_commands_long_before() {
    let between = "assume n : Nat\n".repeat(1000);
    let text = format!(
        "assume P : Nat -> U\nassume p : (count : Nat) -> P count\n{between}def q : Nat = p"
    );
    run("a.tt", text, "").exits(1).says("(count : Nat) -> P count").says("a.tt:1003:15");
}
