//! Exports that have fooled a checker, and are too large or too particular for a pair. Each is put to both backends.

use nbe_difftest::lean::Theory;
use nbe_lean::{Axioms, Checker, Premise, Verdict};

/// `x = y` by a guess, and `y = Bool.true` by reduction, but `x` is stuck.
const INTRANSITIVE: &str = "inductive W : Prop | mk : True → W
  ! large
inductive Box : Type | mk : Bool → Box
opaque o : W := W.mk True.intro
def s (w : W) : Box := W.rec.{1} (fun (_ : W) => Box) (fun (_ : True) => Box.mk Bool.true) w
";

fn spelt(text: &str) -> String {
    let text = text
        .replace("$x", "(proj Box 0 (s o))")
        .replace("$y", "(proj Box 0 (s (W.mk True.intro)))");
    format!(
        "{INTRANSITIVE}{}",
        text.replace("$z", "Bool.true")
            .replace("EQ", "Eq.{1} Bool")
            .replace("RFL", "Eq.refl.{1} Bool")
    )
}

/// The premise that is broken, if one is.
fn broken(export: &str) -> Option<Premise> {
    let export = nbe_lean::read(export.as_bytes(), u64::MAX / 2).unwrap();
    let [auto, subst] = ["auto", "subst"].map(|backend| {
        let mut checker = Checker::new(backend.parse().unwrap());
        checker.axioms = Axioms::any();
        let verdicts = checker.check(&export).outcomes.into_iter().map(|outcome| outcome.verdict);
        verdicts.into_iter().find(|verdict| *verdict != Verdict::Accepted).map(|verdict| {
            match verdict {
                Verdict::Rejected(refusal) => refusal.premise,
                other => panic!("{backend}: {other:?}"),
            }
        })
    });
    assert_eq!(auto, subst);
    auto
}

fn broken_in(theory: &str) -> Option<Premise> {
    broken(&theory.parse::<Theory>().unwrap().export())
}

#[test]
fn a_call_that_is_known_to_be_stuck_still_gets_its_guess() {
    let tested = |term| format!("(Bool.rec.{{1}} (fun (_ : Bool) => Bool) $z $z {term})");
    let (plain, disguised) = (tested("$x"), tested("(same.{1} Bool $x)"));
    let theory = format!(
        "theorem force : EQ {plain} {disguised} := RFL {plain}\ntheorem xy : EQ $x $y := RFL $x"
    );
    assert_eq!(broken_in(&spelt(&theory)), None);
}

#[test]
fn two_equations_that_hold_do_not_prove_a_third() {
    let primed =
        "theorem f : EQ $x % := let p : EQ $x $y := RFL $x; let q : EQ $y $z := RFL $y; RFL $x";
    assert_eq!(broken_in(&spelt(&primed.replace('%', "$y"))), None);
    assert_eq!(broken_in(&spelt(&primed.replace('%', "$z"))), Some(Premise::Value));
}

#[test]
fn a_type_that_is_remembered_under_one_let_is_not_used_under_another() {
    let theory = "axiom takes : EQ $z $z → A\naxiom h : EQ $y $z\n\
                  def f : A := let e : EQ $y $z := h; takes e\ndef g : A := let e : EQ % $z := h; takes e";
    assert_eq!(broken_in(&spelt(&theory.replace('%', "$z"))), None);
    assert_eq!(broken_in(&spelt(&theory.replace('%', "$x"))), Some(Premise::Argument));
}

#[test]
fn a_sort_that_is_stuck_is_a_rejection() {
    let theory = "def Kind (h : EQ $y $z) : Type := Eq.rec.{2, 1} Bool $y (fun (b : Bool) (_ : EQ $y b) => Type) Prop $z h
inductive Locked (h : EQ $y $z) : Kind h | lock : A → Locked h
def Claim (h : EQ $y $z) : Prop := Locked h
axiom far : EQ $x $z
def crack (proof : Claim far) : A := proj Locked 0 proof";
    assert_eq!(broken_in(&spelt(theory)), Some(Premise::WellTyped));
}

#[test]
fn a_field_that_is_recursive_only_by_a_guess_has_its_hypothesis_and_its_call() {
    let minors = "(motive : T → Sort u) (base : motive T.base) (mk : ∀ (h : EQ $x $y) (t : F T h), motive t → motive (T.mk h t))";
    let theory = |call: &str| {
        spelt(&format!(
            "def F (α : Type) (h : EQ $x $y) : Type := Eq.rec.{{2, 1}} Bool $x (fun (b : Bool) (_ : EQ $x b) => Type) α $y h
inductive T : Type | base : T | mk : ∀ (h : EQ $x $y), F T h → T
  ! T.rec type := ∀ {minors} (t : T), motive t
  ! T.rec rule 0 := fun {minors} => base
  ! T.rec rule 1 := fun {minors} (h : EQ $x $y) (t : F T h) => mk h t {call}"
        ))
    };
    assert_eq!(broken_in(&theory("(T.rec.{u} motive base mk t)")), None);
    assert_eq!(broken_in(&theory("")), Some(Premise::RecursorRule));
}

#[test]
fn a_forged_addition_does_not_prove_false() {
    let theory = "def Nat.add (m n : Nat) : Nat := m
def IsZero (n : Nat) : Prop := Nat.rec.{1} (fun (_ : Nat) => Prop) True (fun (_ : Nat) (_ : Prop) => False) n
theorem step (n : Nat) : IsZero (Nat.add 0 n) := True.intro
theorem boom : False := step 1";
    assert_eq!(broken_in(theory), Some(Premise::Value));
}

#[test]
fn numbers_may_be_as_large_as_lean_takes_them() {
    let shifted =
        "theorem f : Eq.{1} Nat (Nat.mod (Nat.shiftLeft 5 150000000) 97) % := Eq.refl.{1} Nat %";
    assert_eq!(broken_in(&shifted.replace('%', "5")), None);
    assert_eq!(broken_in(&shifted.replace('%', "6")), Some(Premise::Value));
    let long = format!(
        "theorem f : Eq.{{1}} Nat (Nat.mod 1{} 9) 1 := Eq.refl.{{1}} Nat 1",
        "0".repeat(1_100_000)
    );
    assert_eq!(broken_in(&long), None);
}

#[test]
fn a_gcd_of_long_numbers_is_not_charged_for_steps_that_it_does_not_take() {
    let long = "(Nat.shiftLeft 1 16000000)";
    let theory = format!(
        "theorem f : Eq.{{1}} Nat (Nat.gcd (Nat.succ {long}) {long}) 1 := Eq.refl.{{1}} Nat 1"
    );
    assert_eq!(broken_in(&theory), None);
}

#[test]
fn a_proof_is_projected_past_unused_data_however_many_parameters_there_are() {
    let names = Vec::from_iter((0..130).map(|place| format!("a{place}"))).join(" ");
    let theory = |last: &str| {
        format!(
            "axiom R : {}Prop
inductive S ({names} : A) : Prop | mk : ∀ (x : A), R {names} {last} → S {names}\n  ! small
theorem f ({names} : A) (s : S {names}) : True := (fun (_ : R {names} a0) => True.intro) (proj S 1 s)",
            "A → ".repeat(131)
        )
    };
    assert_eq!(broken_in(&theory("a0")), None);
    assert_eq!(broken_in(&theory("x")), Some(Premise::ProjectionProof));
}

#[test]
fn an_operation_whose_definition_needs_itself_is_rejected() {
    let theory = "def x : Nat := proj Nat 0 x\ndef Nat.add (m n : Nat) : Nat := x";
    assert_eq!(broken_in(theory), Some(Premise::Declared));
}

#[test]
fn a_loop_through_a_rejected_definition_ends_with_its_fuel() {
    let half = "(fun (x : Nat) => Nat.succ (x x))";
    let theory = format!(
        "def Loop : Type := {half} {half}\ninductive T : Loop\naxiom c : Loop\ndef f : A := c c"
    );
    let export = theory.parse::<Theory>().unwrap().export();
    let export = nbe_lean::read(export.as_bytes(), u64::MAX / 2).unwrap();
    for backend in ["auto", "subst", "subst-height"] {
        let mut checker = Checker::new(backend.parse().unwrap());
        checker.budget.fuel = 20_000;
        let outcomes = checker.check(&export).outcomes;
        assert!(outcomes.last().unwrap().fuel >= 20_000, "{backend}");
    }
}
