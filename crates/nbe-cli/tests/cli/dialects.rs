//! Untyped files as people write them.

use crate::harness::{Folder, repository, run};

fn corpus(name: &str, flags: &str) -> crate::harness::Output {
    let stem = repository().join("corpora/lam").join(name);
    Folder::new().nbe(&format!("run {flags} '{0}.lam' --expect '{0}.nf.lam'", stem.display()))
}

#[test]
fn each_spelling_in_the_corpus_gives_its_result_and_only_a_slip_gives_a_warning() {
    for name in ["digit-names", "dotless", "named-lines"] {
        assert_eq!(corpus(name, "--backend all").exits(0).err, "");
    }
    corpus("run-together", "").exits(0).says("warning: `gv`").says("write `g v`");
    assert_eq!(corpus("recursive-let", "--language ait").exits(0).err, "");
    corpus("recursive-let", "")
        .exits(1)
        .says("warning: `drain` is free in a binding of its own name")
        .says("--language ait");
}

#[test]
fn a_free_variable_that_looks_like_a_slip_keeps_its_result_and_is_warned_of() {
    for (text, result, warning) in [
        ("let a = b; b = \\x. x in a", "b\n", "a later binding, on line 1"),
        ("a = b\nb = \\x. x\na", "b\n", "a later binding, on line 2"),
        ("let id = \\x. x in f\nid", "f\nid\n", "its binding on line 1 has ended"),
        ("λxy.x", "\\x0.x\n", "the binder `xy`"),
        ("let S = s; K = k in SKK", "SKK\n", "write `S K K`"),
        ("\\c. if c then c else c", "\\x0.if x0 then x0 else x0\n", "no booleans"),
        ("f 2", "f 2\n", "no number"),
        ("let f = g; f = \\x\\y. f in f", "\\x0.\\x1.g\n", "means an earlier variable"),
    ] {
        run("a.lam", text, "").prints(result).says("warning").says(warning);
    }
    for text in ["\\x. f x y", "let x = a; x = f x in x", "\\x0 x12. x1", "let a = b in a\n\nb"] {
        assert_eq!(run("a.lam", text, "").exits(0).err, "", "{text}");
    }
    assert_eq!(run("a.lam", "λg.λv.gv", "--json").exits(0).json()["warnings"][0]["line"], 1);
    Folder::new()
        .with("a.lam", "λg.λv.gv")
        .nbe("compare --backend closure a.lam")
        .exits(0)
        .says("write `g v`");
}

#[test]
fn running_out_of_fuel_mentions_a_suspect_variable() {
    let output =
        run("a.lam", "let go = \\x. go (x x) in (\\x. x x) (\\x. x x) go", "--fuel 1M --json")
            .exits(3);
    assert!(output.json()["problems"][0]["notes"][0].as_str().unwrap().contains("`go` is free"));
}

#[test]
fn a_file_in_a_newer_spelling_with_a_binding_that_mentions_itself_is_refused() {
    for text in [
        "let go = \\x\\y. go in go",
        "go = \\x. go x\ngo",
        "# note\nz\nlet go = go in go",
        "let 2 = 2 in 2",
    ] {
        assert_eq!(
            run("a.lam", text, "").exits(2).says("mentions itself").says("--language ait").out,
            ""
        );
    }
    for text in ["\\f\\x f x", "\\x f x \\y. y"] {
        run("a.lam", text, "").exits(2).says("--language ait");
    }
}

#[test]
fn definitions_hold_for_the_rest_of_the_file() {
    run("a.lam", "id = \\x. x;\nk = \\x y.\n  id x # first\nk a b\nid = c\nk id b", "")
        .prints("a\nc\n");
    run("a.lam", "id = \\x. x", "").prints("").says("no term to normalise");
    assert_eq!(run("a.lam", "id = )\nid a\nb", "").exits(2).says("could not be read").out, "b\n");
}

#[test]
fn the_dialect_of_ait_is_one_term_with_bare_lambdas_and_recursive_bindings() {
    let ait = |text| run("a.lam", text, "--language ait");
    ait("\\f\\x f\nx").prints("\\x0.\\x1.x0 x1\n");
    ait("λaλ_.let 2' = \\'s 's; in 2' _ \\in' a").prints("\\x0.\\x1.x1 (\\x2.x0)\n");
    ait("let even = \\n n (\\t\\f t) \\p p (\\t\\f f) even;\n0 = \\z\\s z; S = \\n\\z\\s s n\nin even (S (S (S 0)))").prints("\\x0.\\x1.x1\n");
    ait("\\x y. y").exits(2);
}

#[test]
fn binary_lambda_calculus_is_read_by_extension_or_by_flag() {
    run("a.blc", "01 0010\n0000110 -- K\n", "").prints("\\x0.\\x1.x0\n");
    run("a.txt", "00110", "--language blc").prints("\\x0.free0\n");
    run("a.blc", "001", "").exits(2).says("more bits");
    run("a.blc", "0010 11", "").exits(2).says("a.blc:1:6").says("the term is complete");
    run("a.blc", "0020", "").exits(2).says("a.blc:1:3");
    run("a.blc", "", "").exits(2);
}

#[test]
fn definitions_take_parameters_and_either_sign_and_comments_nest() {
    run("a.lam", "k x _ := x\nflip f a\n  b = f b a\nflip k a b\nlet i x := x; j = i in j c", "")
        .prints("b\nc\n");
    run("a.lam", "f\ng x = x\ng y", "").prints("f\ny\n");
    run("a.lam", "{- one {- two -}\nthree -}\nf {- a\n\nb -} x -- {-\n{--} y", "")
        .prints("f x\ny\n");
    run("a.tt", "normalise {- 1 : Nat\nnormalise -} 2 : Nat", "").prints("2\n");
}

#[test]
fn what_may_be_meant_as_a_name_or_as_a_comment_and_is_not_is_warned_of() {
    let output = run("a.lam", "twice = \\f x. f (f x)\n#one = \\s z. s z\ntwice #one", "").exits(0);
    assert_eq!(output.err.matches("warning: `#one` starts a comment").count(), 2);
    run("a.lam", "#one = \\s z. s z", "").prints("").says("`#one` starts a comment");
    run("a.lam", "id = \\x. x ; the identity", "")
        .prints("the identity\n")
        .says("`;` starts no comment");
    assert_eq!(run("a.lam", "#!/bin/nbe\n# one\nid = \\x. x; id y", "").prints("y\n").err, "");
}

#[test]
fn many_uses_of_one_library_are_not_held_at_once() {
    let library: String = (1..=1500).map(|n| format!("d{n} = \\x. x d{}\n", n - 1)).collect();
    let text = format!("d0 = \\x. x\n{library}{}", "d1500 (\\_. a)\n".repeat(1500));
    run("a.lam", text, "--max-memory 40M").prints(&"a\n".repeat(1500));
}

#[test]
fn a_term_under_definitions_is_the_term_under_their_lets() {
    let hash = |text: &str| run("a.lam", text, "--summary --backend subst --stats").exits(0);
    let (defined, bound) = (
        hash("a = p q\nz = w\nb x = r (a x) p\n\\y. s (b y) a"),
        hash("let a = p q; b = \\x. r (a x) p in \\y. s (b y) a"),
    );
    assert_eq!((defined.out, defined.err), (bound.out, bound.err));
}
