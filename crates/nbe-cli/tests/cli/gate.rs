//! Exit code 0 on an export means "proved": from Lean's three axioms, and by nothing partial or unsafe.

use crate::harness::run;
use crate::lean::export;

const PROPEXT: &str = "inductive Iff (p q : Prop) : Prop | intro : (p → q) → (q → p) → Iff p q\n  ! large\n\
                       axiom propext (p q : Prop) (h : Iff p q) : Eq.{1} Prop p q\n";

fn with_sorry() -> String {
    export(&format!(
        "{PROPEXT}axiom sorryAx : False
theorem honest (p q : Prop) (h : Iff p q) : Eq.{{1}} Prop p q := propext p q h
theorem admitted : False := sorryAx
theorem downstream : False := admitted
theorem direct : False := let _ : False := downstream; sorryAx"
    ))
}

#[test]
fn what_rests_on_sorry_fails_with_a_path_and_direct_users_come_first() {
    let output = run("x.ndjson", with_sorry(), "").exits(1);
    let paths =
        Vec::from_iter(output.err.lines().filter_map(|line| line.split("permitted: ").nth(1)));
    assert_eq!(
        paths,
        ["admitted → sorryAx", "direct → sorryAx", "downstream → admitted → sorryAx"]
    );
    assert!(output.out.ends_with("0 undecided, 3 on axioms that are not permitted\n"));
    for flags in ["--axioms sorryAx", "--axioms other,«sorryAx»", "--axioms any", "--kernel-arena"]
    {
        run("x.ndjson", with_sorry(), flags).exits(0);
    }
    run("x.ndjson", with_sorry(), "--axioms «any»").exits(1);
    run("x.ndjson", with_sorry(), "--axioms a,,b").exits(2).says("names as Lean writes them");
}

#[test]
fn only_prints_each_statement_with_its_own_axioms() {
    run("x.ndjson", with_sorry(), "--only honest --only True.intro").exits(2);
    run("x.ndjson", with_sorry(), "--only honest --only False").prints(
        "honest : (p : Prop) → (q : Prop) → Iff p q → Eq.{1} Prop p q\n  axioms used: propext\n\
         False : Prop\n  no axioms used\nx.ndjson: 5 accepted, 0 rejected, 0 undecided\n",
    );
    let record = run("x.ndjson", with_sorry(), "--only downstream --json").exits(1).json();
    let expected =
        serde_json::json!([{ "name": "downstream", "statement": "False", "axioms": ["sorryAx"] }]);
    assert_eq!(record["exports"][0]["only"], expected);
    assert_eq!(
        record["problems"][1]["path"],
        serde_json::json!(["downstream", "admitted", "sorryAx"])
    );
}

#[test]
fn to_declare_an_axiom_is_no_failure_but_to_ask_for_its_proof_is() {
    let text = export("axiom main : False\naxiom none : False");
    assert!(run("x.ndjson", &text, "").exits(0).out.starts_with("axioms declared: main, none\n"));
    run("x.ndjson", &text, "--only main").exits(1).says("`main` is not proved");
    run("x.ndjson", export("axiom none : False\ntheorem f : False := none"), "").exits(1);
}

#[test]
fn the_name_of_a_standard_axiom_permits_nothing() {
    let text = export("axiom propext : False\ntheorem f : False := propext");
    for flags in ["", "--axioms propext"] {
        let output = run("x.ndjson", &text, flags).exits(1).says("does not have Lean's statement");
        assert!(output.out.starts_with("axioms declared: propext (not Lean's)\n"));
    }
}

#[test]
fn leans_own_native_reduction_is_no_failure_and_nothing_else_of_that_name_is_spared() {
    let with = |axiom: &str, more: &str| {
        export(&format!(
            "axiom {axiom} : True\nopaque Lean.reduceBool (b : Bool) : Bool := let _ : True := {axiom}; b\n{more}"
        ))
    };
    run("x.ndjson", with("Lean.trustCompiler", ""), "").exits(0);
    run("x.ndjson", with("other", ""), "").exits(1);
    run("x.ndjson", with("Lean.trustCompiler", "def f : Bool → Bool := Lean.reduceBool"), "")
        .exits(1)
        .says("f → Lean.reduceBool → Lean.trustCompiler");
}

#[test]
fn a_partial_or_unsafe_declaration_is_counted_apart_and_proves_nothing() {
    for keyword in ["partial", "unsafe"] {
        let proof = export(&format!("{keyword} def main : False := main"));
        for flags in ["", "--axioms any", "--backend subst"] {
            run("x.ndjson", &proof, flags).exits(1).says("`main` is partial or unsafe");
        }
        let program = export(&format!("{keyword} def main : Bool := main"));
        assert!(
            run("x.ndjson", &program, "")
                .exits(0)
                .out
                .ends_with(": 1 accepted, 0 rejected, 0 undecided, 1 partial or unsafe\n")
        );
        run("x.ndjson", &program, "--only main").exits(1);
    }
}

#[test]
fn a_name_selects_the_declaration_that_prints_so() {
    let text = export(
        "theorem thm.1 : False := True.intro\ntheorem thm.«1» : True := True.intro\n\
         theorem «my thm» : False := True.intro\ntheorem «a.b» : True := True.intro\n\
         theorem _private.Main.0.Space.helper : True := True.intro",
    );
    for (name, code) in
        [("thm.1", 1), ("thm.«1»", 0), ("«my thm»", 1), ("«a.b»", 0), ("a.b", 2), ("my thm", 2)]
    {
        run("x.ndjson", &text, &format!("--only '{name}'")).exits(code);
    }
    run("x.ndjson", &text, "--only Space.helper")
        .exits(2)
        .says("did you mean `_private.Main.0.Space.helper`?");
    run("x.ndjson", &text, "--only thn.1").exits(2).says("did you mean `thm.1`?");
}

#[test]
fn no_constant_in_a_statement_looks_like_a_literal_a_sort_or_a_variable() {
    let text = export(
        "axiom _root_.0 : Nat\naxiom «Prop» : Type\naxiom x : Nat\n\
         axiom f (_ : «Prop») : Eq.{1} Nat _root_.0 0 → Eq.{1} (Nat → Nat) (fun (y : Nat) => x) (fun (x : Nat) => x)",
    );
    let output = run("x.ndjson", text, "--only f --axioms any").exits(0);
    assert!(output.out.starts_with("f : _root_.Prop → Eq.{1} Nat _root_.0 0 → "), "{}", output.out);
    assert!(output.out.contains("=> x) (fun (x✝2 : Nat) => x✝2)"), "{}", output.out);
}

#[test]
fn a_shard_says_that_it_is_one_and_has_the_gate() {
    let failing = (1..=3).filter(|shard| {
        let flags = format!("--shard {shard}/3 --only downstream --json");
        let record = run("x.ndjson", with_sorry(), &flags).json();
        assert_eq!(record["exports"][0]["shard"], format!("{shard}/3"));
        record["exit"] == 1
    });
    assert_eq!(failing.count(), 2);
    assert!(
        run("x.ndjson", with_sorry(), "--shard 1/3").out.contains("x.ndjson, shard 1/3 alone: ")
    );
}

#[test]
fn a_projection_does_not_look_like_a_name_nor_a_constant_like_a_universe() {
    let text = export(
        "inductive S : Type | mk : Nat → S\naxiom x.1 : Nat\naxiom «Type» : Prop\n\
         axiom f (x : S) (_ : «Type») : Eq.{1} Nat x.1 (proj S 0 x)",
    );
    let output = run("x.ndjson", text, "--only f --axioms any").exits(0);
    assert!(output.out.contains("_root_.Type → Eq.{1} Nat x.1 (x).1\n"), "{}", output.out);
}

#[test]
fn a_constructor_of_an_unsafe_proposition_proves_nothing() {
    let text = export("unsafe inductive Claim : Prop | proof : Claim\n  ! large");
    run("x.ndjson", text, "").exits(1).says("`Claim` is partial or unsafe");
}

#[test]
fn a_term_that_was_first_seen_too_early_still_carries_its_axiom() {
    let text = export(
        "axiom other : A\ndef early : A := (fun (_ : False) => other) late\naxiom late : False\n\
         theorem main : False := late",
    );
    run("x.ndjson", text, "--only main").exits(1).says("main → late");
}
