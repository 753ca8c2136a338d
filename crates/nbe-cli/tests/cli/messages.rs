//! What the user is told about a mistake.

use crate::harness::{Folder, run};

#[test]
fn habits_from_other_systems_are_told_what_to_write() {
    for (text, code, advice) in [
        ("def f : Nat -> Nat = fun x => x", 2, "`\\x. t`"),
        ("def f : Nat -> Nat = \\x -> x", 2, "`\\x. t`"),
        ("def f : Nat -> Nat = \\(x : Nat). x", 2, "takes no type"),
        ("assume f : forall (x : Nat), Nat", 2, "`(x : A) -> B`"),
        ("assume f : forall (x : Nat) -> Nat", 1, "`(x : A) -> B`"),
        ("assume f : ∀ x, Nat", 2, "`(x : A) -> B`"),
        ("assume A : Set", 1, "written `U`"),
        ("def n : Nat := 1", 2, "write `=`"),
        ("def n = 1", 2, "`def x : A = t`"),
        ("assume count : Nat normalise cuont : Nat", 1, "did you mean `count`?"),
        ("assume n : Nat\nasume m : Nat", 2, "the command `assume`"),
        ("normalise (\\x. x) 1 : Nat", 1, "`(\\x. t : A -> B) a`"),
        ("assume f : {A : U} -> A -> A", 1, "no implicit arguments"),
        ("def f : (A : U) -> A -> A = \\{A} x. x", 2, "no implicit arguments"),
        ("def f {A : U} : A -> A = \\x. x", 2, "no implicit arguments"),
        ("def f : Nat * Nat -> Nat = \\(a, b). a", 2, "use `fst p` and `snd p`"),
        ("normalise let (a, b) = (1, 2) in a : Nat", 2, "use `fst p` and `snd p`"),
        ("def f : Nat -> Nat = \\n. match n with | 0 => 1", 2, "write `natrec"),
        ("def f : Nat -> Nat = \\n. case n of zero -> 0", 2, "write `natrec"),
        ("def f : Nat -> Nat\nf 0 = 1", 1, "no clauses or patterns"),
        ("def f (suc n) = n", 2, "no parameters or patterns"),
        ("assume q : Nat * Nat normalise q.1 : Nat", 2, "write `fst q`"),
        ("assume n : Nat\n; note", 2, "`;` starts no comment"),
        ("normalise suc suc 0 : Nat", 2, "parentheses"),
    ] {
        run("a.tt", text, "").exits(code).says(advice);
    }
    for (text, advice) in [
        ("let a = x\n    b = y\nin a", "put `;`"),
        ("fun x => x", "`\\x. t`"),
        ("// note\nx", "`//` and `/*` start no comment"),
        ("x /* note */", "`//` and `/*` start no comment"),
        (";; note\nx", "`;` starts no comment"),
        ("x ; note", "`;` starts no comment"),
        ("(* note *) x", "`(*` starts no comment"),
        ("x {- note", "has no `-}`"),
    ] {
        run("a.lam", text, "").exits(2).says(advice);
    }
}

#[test]
fn a_type_error_shows_its_line_a_caret_and_both_types_in_the_users_names() {
    let text = "assume Tree : Nat -> U\ndef grow : (height : Nat) -> Tree height -> Tree (suc height) = \\h sapling. sapling";
    let caret = format!("| {}^^^^^^^\n", " ".repeat(76));
    run("a.tt", text, "")
        .exits(1)
        .says("a.tt:2:77")
        .says(&caret)
        .says("expected: Tree (suc h)")
        .says("found:    Tree h");
    run("a.tt", "assume f : (size : Nat) -> {size : Nat} normalise f : Nat", "")
        .exits(1)
        .says("(size : Nat) -> {size : Nat}");
}

#[test]
fn a_type_error_shows_the_recursive_result_of_a_natrec() {
    let text = "def f : (n : Nat) -> natrec U Nat (\\_ T. Nat * T) (suc n) -> Nat = \\n p. snd p";
    run("a.tt", text, "").exits(1).says("found:    natrec U Nat (\\_ T. Nat * T) n\n");
}

#[test]
fn one_run_reports_every_failing_command_and_runs_the_rest() {
    let text = "def a : Nat = U\nassert 1 = 2 : Nat\nnormalise a : Nat\nnormalise 7 : Nat\nreject 0 : Nat\nnormalise b : Nat";
    let output = run("a.tt", text, "")
        .exits(1)
        .says("a.tt:1:")
        .says("a.tt:2:")
        .says("a.tt:3: skipped")
        .says("a.tt:5:")
        .says("a.tt:6:");
    assert_eq!(output.out, "7\n");
    run("a.tt", "normalise ( : Nat\nassert 1 = 2 : Nat", "")
        .exits(2)
        .says("a.tt:1:")
        .says("a.tt:2:");
}

#[test]
fn reject_needs_a_type_and_a_well_scoped_term() {
    run("a.tt", "reject missing : Nat", "").exits(1).says("not in scope");
    run("a.tt", "reject 0 : 0", "").exits(1).says("type mismatch");
}

#[test]
fn an_error_about_a_huge_type_is_cut_short() {
    let text = "def Big : Nat -> U = \\n. natrec U Nat (\\_ T. T * T) n assume x : Big 18 normalise fst x : Nat";
    assert!(run("a.tt", text, "--backend compiled").exits(1).says("…").err.len() < 2000);
    assert!(
        run("a.tt", text.replace("18", "100"), "").exits(1).says("natrec U Nat").err.len() < 500
    );
    let lets = "let x : Nat = f x x in ".repeat(60);
    let text = format!(
        "assume P : Nat -> U assume p : (n : Nat) -> P n assume f : Nat -> Nat -> Nat\nnormalise (let x : Nat = 0 in {lets}p x) 0 : Nat"
    );
    assert!(run("a.tt", text, "").exits(1).says("P (f (f (").says("…").err.len() < 2000);
    let line = format!("normalise {}U : Nat", " ".repeat(100_000));
    assert!(run("a.tt", line, "").exits(1).says("a.tt:1:100011").err.len() < 1000);
}

#[test]
fn an_error_keeps_definitions_folded_and_a_false_assertion_does_not_compute_its_sides() {
    let context = "def Tree : Nat -> U = \\d. natrec U Nat (\\_ T. T * T) d assume t : Tree 100\n";
    run(
        "a.tt",
        format!("{context}def u : Nat -> Tree 100 = \\depth. let s : Tree depth = t in s"),
        "",
    )
    .exits(1)
    .says("expected: Tree depth")
    .says("found:    Tree 100");
    let output =
        run("a.tt", format!("{context}assert (0, t) = (1, t) : Nat * Tree 100"), "--json --stats");
    let record = output.exits(1).says("left:  (0, t)").json();
    assert!(record["counters"]["auto"]["fuel"].as_u64() < Some(1000));
}

#[test]
fn bad_usage_exits_2_and_says_what_would_do() {
    let folder = Folder::new().with("a.tt", "").with("a.lam", "x");
    folder.nbe("run --backend closur a.tt").exits(2).says("subst, closure, machine, compiled");
    folder.nbe("run missing.tt").exits(2).says("missing.tt");
    folder.nbe("run .").exits(2).says("directory");
    folder.nbe("run a.tt --expect a.lam").exits(2).says("--expect is for .lam");
    folder.nbe("run --max-memory lots a.tt").exits(2).says("512M");
    folder.nbe("fuzz --shard 3/2").exits(2).says("I/N");
    assert!(folder.nbe("--help").exits(0).out.contains("Examples:"));
}

#[test]
fn colour_is_off_in_a_pipe_and_under_no_color_and_no_escape_of_the_users_gets_out() {
    let folder = Folder::new().with("a.tt", "normalise U : U -- \x1b[31m");
    let is_coloured = |environment: &str| {
        folder.shell(&format!("{environment} \"$NBE\" run a.tt")).exits(1).err.contains('\x1b')
    };
    assert_eq!(
        ["", "CLICOLOR_FORCE=1", "CLICOLOR_FORCE=1 NO_COLOR=1"].map(is_coloured),
        [false, true, false]
    );
}

#[test]
fn two_long_sides_are_shown_as_written_and_where_they_first_differ() {
    let context = "def V : Nat -> U = \\n. natrec U Nat (\\_ T. Nat * T) n
        def down : Nat -> (n : Nat) -> V n = \\last n. natrec (k. V k) last (\\k r. (k, r)) n\n";
    run("a.tt", format!("{context}assert down 0 90 = down 1 90 : V 90"), "")
        .exits(1)
        .says("left:  down 0 90")
        .says("right: down 1 90")
        .says("(1, (0, 0)))")
        .says("(1, (0, 1)))");
    let long = |end: &str| format!("{}{end}", "Nat -> ".repeat(300));
    for backend in ["auto", "closure"] {
        let text = format!("assume f : {} normalise f : {}", long("Enum 5"), long("Enum 7"));
        run("a.tt", text, &format!("--backend {backend}"))
            .exits(1)
            .says("Nat -> Enum 5\n")
            .says("Nat -> Enum 7\n");
    }
    run("a.tt", format!("assert {} ~> {} : U", long("Enum 5"), long("Enum 7")), "")
        .exits(1)
        .says("-> Enum 5\n")
        .says("-> Enum 7\n");
    let [found, wanted] = ["b", "c"].map(|end| format!("f{} {end}", " a".repeat(900)));
    Folder::new()
        .with("a.lam", found)
        .with("nf.lam", wanted)
        .nbe("run a.lam --expect nf.lam")
        .exits(1)
        .says("a a b\n")
        .says("a a c\n");
}

#[test]
fn one_slip_in_a_library_gives_the_count_of_skipped_commands_and_the_first_few() {
    let text = format!("def a : Nat = U\n{}", "normalise a : Nat\n".repeat(500));
    for flags in ["", "--backend closure,glued"] {
        let output =
            run("a.tt", &text, flags).exits(1).says("a.tt:4: skipped").says("500 commands in all");
        assert_eq!(output.err.matches("skipped").count(), 4, "{}", output.err);
    }
}

#[test]
fn groups_that_are_read_as_an_application_are_warned_of_and_later_faults_keep_their_place() {
    let context = "assume P : Nat -> U assume n : Nat\n";
    run("a.tt", format!("{context}def g : (P : Nat -> U) (n : Nat) -> Nat = \\_. U"), "")
        .exits(1)
        .says("binds nothing")
        .says("a.tt:2:9")
        .says("a.tt:2:47");
    for ty in ["((P : Nat -> U) (n : Nat)) -> Nat", "(P : Nat -> U) (m : Nat) -> P m"] {
        assert_eq!(run("a.tt", format!("{context}assume g : {ty}"), "").exits(0).err, "");
    }
}

#[test]
fn a_mismatch_shows_what_a_side_computes_to() {
    let text =
        "def IsZero : Nat -> U = \\n. natrec U (Enum 1) (\\_ _. Enum 0) n\ndef a : IsZero 4 = #0/1";
    run("a.tt", text, "")
        .exits(1)
        .says("expected: IsZero 4")
        .says("what is expected computes to Enum 0");
}

#[test]
fn a_hole_reports_its_goal_and_context_under_every_backend() {
    for flags in ["", "--backend closure"] {
        run("a.tt", "def f : Nat -> Nat = \\n. suc ?", flags)
            .exits(1)
            .says("given: n : Nat")
            .says("goal:  Nat");
    }
}

#[test]
fn a_motive_that_is_written_as_a_lambda_gets_a_hint() {
    let text = "def f : Nat -> Nat = \\n. natrec (\\x. Nat) 0 (\\a b. b) n";
    run("a.tt", text, "").exits(1).says("a motive is written with no lambda");
}

#[test]
fn normalise_needs_no_type_where_one_can_be_inferred() {
    run("a.tt", "assume f : Nat -> Nat normalise f", "").exits(0).prints("\\x0. f x0\n");
    run("a.tt", "normalise (\\x. x)", "").exits(1).says("cannot be inferred");
}
