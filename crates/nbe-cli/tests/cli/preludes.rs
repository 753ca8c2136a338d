//! Files that use the declarations of others.

use crate::harness::Folder;

const BOOLEANS: &str = "true := \\t f. t\nfalse := \\t f. f\nnot b = b false true";

#[test]
fn an_untyped_prelude_is_in_scope_for_each_file_and_its_own_terms_are_not_run() {
    let folder = Folder::new()
        .with("p.lam", BOOLEANS)
        .with("q.lam", "no = not true\nno")
        .with("a.lam", "  no a b")
        .with("b.lam", "\\x not false x");
    folder.nbe("run --prelude p.lam --prelude q.lam a.lam a.lam").prints("b\nb\n");
    folder
        .shell("cat p.lam | \"$NBE\" run --prelude - --language ait b.lam b.lam")
        .prints(&"\\x0.\\x1.x0\n".repeat(2));
    folder.nbe("compare --backend closure --prelude p.lam --prelude q.lam a.lam").exits(0);
    folder.nbe("compare p.lam").prints("").says("no term");
}

#[test]
fn a_typed_prelude_is_checked_and_in_scope_and_asks_nothing() {
    let folder = Folder::new()
        .with("p.tt", "def two : Nat = 2 normalise two : Nat")
        .with("e.tt", "")
        .with("a.tt", "normalise suc two : Nat");
    folder.nbe("run --prelude p.tt --prelude e.tt --backend all a.tt").prints("3\n");
    assert!(folder.nbe("export --to coq --prelude p.tt a.tt").exits(0).out.contains("(S x0)"));
}

#[test]
fn a_fault_is_told_with_the_name_and_line_of_its_own_file() {
    let folder = Folder::new()
        .with("p.tt", "\n\ndef a : Nat = U")
        .with("a.tt", "\nnormalise a : Nat\nnormalise U : Nat");
    let record = folder
        .nbe("run --json --prelude p.tt a.tt")
        .exits(1)
        .says("p.tt:3:15")
        .says("a.tt:2: skipped")
        .says("a.tt:3:11")
        .json();
    assert_eq!(
        (&record["problems"][0]["file"], &record["problems"][0]["line"]),
        (&"p.tt".into(), &3.into())
    );
    folder.nbe("run --prelude missing.tt a.tt").exits(2).says("missing.tt");
    folder
        .with("p.lam", BOOLEANS)
        .nbe("run --prelude p.lam a.tt")
        .exits(2)
        .says("needs a .tt prelude");
}

#[test]
fn nothing_that_a_prelude_leaves_open_runs_on_into_the_file() {
    for (kind, prelude, file, output) in [
        ("lam", "a = (b", "c", "c\n"),
        ("lam", "a = b {- note", "c -- -}", "c\n"),
        ("tt", "def a : Nat = suc", "1 normalise 2 : Nat", "2\n"),
        ("tt", "{- note", "normalise 2 : Nat -- -}", "2\n"),
    ] {
        let folder =
            Folder::new().with(&format!("p.{kind}"), prelude).with(&format!("a.{kind}"), file);
        assert_eq!(
            folder
                .nbe(&format!("run --prelude p.{kind} a.{kind}"))
                .exits(2)
                .says(&format!("p.{kind}:1"))
                .out,
            output
        );
    }
}
