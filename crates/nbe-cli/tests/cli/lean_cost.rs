//! Exports on which a checker can lose its way, and what a user sees while one is being checked.

use crate::harness::{Folder, run};
use crate::lean::export;
use std::io::{BufRead, BufReader};

/// `count n` is zero, after some n² steps.
const COUNT: &str =
    "def count (n : Nat) : Nat := iterate Nat (fun (r : Nat) => iterate Nat Nat.pred r n) 0 n\n";

#[test]
fn a_successor_of_an_open_difference_is_not_counted_out() {
    let theory = "axiom Q : Nat → Prop
theorem f (now : Nat) (h : Q (Nat.succ (Nat.sub now 86400000))) : Q (Nat.add (Nat.sub now 86400000) 1) := h
theorem far (now : Nat) (h : Q (Nat.succ (Nat.add (Nat.sub now 86400000) 999))) : Q (Nat.add (Nat.sub now 86400000) 1000) := h
theorem none (now : Nat) (h : Q 1) : Q (Nat.pow (Nat.sub now 86400000) 0) := h
theorem less (now : Nat) (h : Q (Nat.pred (Nat.sub now 86400000))) : Q (Nat.sub (Nat.sub now 86400000) 1) := h
theorem nested (x : Nat) (h : Q (Nat.succ (iterate Nat (fun (r : Nat) => Nat.add r 1) x 3999999999))) : Q (iterate Nat (fun (r : Nat) => Nat.add r 1) x 4000000000) := h
theorem g (now : Nat) (h : Q (Nat.succ (Nat.succ (Nat.sub now 86400000)))) : Q (Nat.add (Nat.add (Nat.sub now 86400000) 1) 1) := h";
    run("x.ndjson", export(theory), "--axioms any --fuel 1e6").exits(0);
}

#[test]
fn an_open_operand_that_is_slow_to_become_a_literal_is_still_computed_with() {
    let theory = format!("{COUNT}def slow (x : Nat) : Nat := (fun (m n : Nat) => m) (Nat.rec.{{1}} (fun (_ : Nat) => Nat) 5 (fun (_ _ : Nat) => x) (count 60)) x
axiom Q : Nat → Prop
theorem f (x : Nat) : Eq.{{1}} Nat (Nat.add (slow x) 4000000000) 4000000005 := Eq.refl.{{1}} Nat 4000000005
theorem nested (x : Nat) : Eq.{{1}} Nat (Nat.add (Nat.add (slow x) 1) 4000000000) 4000000006 := Eq.refl.{{1}} Nat 4000000006
theorem g (y : A) (x : Nat) (h : Q (Nat.succ (Nat.add (slow x) 3999999999))) : Eq.{{1}} Bool (Nat.ble 4000000000 (Nat.add (slow x) 4000000000)) Bool.true := \
let _ : Q (Nat.add (slow x) 4000000000) := h; Eq.refl.{{1}} Bool Bool.true");
    run("x.ndjson", export(&theory), "--axioms any --fuel 1e7").exits(0);
}

#[test]
fn a_case_analysis_keeps_what_it_has_computed() {
    let cases =
        "def onBool (b : Bool) (no yes : A) : A := Bool.rec.{1} (fun (_ : Bool) => A) no yes b\n";
    let chain = (0..150)
        .fold("a".to_string(), |rest, n| format!("onBool (Nat.ble (count 3) {n}) b ({rest})"));
    let file =
        export(&format!("{COUNT}{cases}def chain : A := {chain}\ntheorem f : P chain := p a"));
    for backend in ["auto", "auto+intern=no", "auto+collect=0", "auto+arguments=lazy+collect=0"] {
        let record =
            run("x.ndjson", &file, &format!("--axioms any --json --fuel 2e5 --backend {backend}"))
                .exits(0)
                .json();
        assert_eq!(record["exports"][0]["undecided"], 0);
    }
}

#[test]
fn a_case_analysis_of_an_equation_does_not_compute_its_proof() {
    let theory = "def cast (h : Eq.{1} A a a) (x : A) : A := Eq.rec.{1, 1} A a (fun (y : A) (_ : Eq.{1} A a y) => A) x a h
def endless : Eq.{1} A a a := Nat.rec.{0} (fun (_ : Nat) => Eq.{1} A a a) (Eq.refl.{1} A a) (fun (_ : Nat) (h : Eq.{1} A a a) => h) 4000000000
theorem f : P (cast endless b) := p b";
    run("x.ndjson", export(theory), "--axioms any --fuel 1e6").exits(0);
}

#[test]
fn the_default_gets_past_an_unlucky_guess_and_its_strategy_alone_does_not() {
    let file = export(&format!(
        "{COUNT}def label (name cost : Nat) : Nat := Nat.succ name
theorem f : Eq.{{1}} Nat (label 1 (count 2000)) (label 1 (count 2001)) := Eq.refl.{{1}} Nat (label 1 (count 2000))"
    ));
    for (backend, code) in
        [("auto", 0), ("auto+intern=no", 0), ("auto+search=depth", 3), ("auto+order=left", 3)]
    {
        run("x.ndjson", &file, &format!("--axioms any --fuel 1e6 --backend {backend}")).exits(code);
    }
}

/// The exit code of the default, with a little fuel, on a question of `nbe cliffs`.
fn on_family(left: &str, right: &str) -> i32 {
    let claim =
        format!("theorem claim (Q : Nat → Prop) (x : Nat) (h : Q ({left})) : Q ({right}) := h");
    run("x.ndjson", export(&claim), "--axioms any --fuel 2e6").code
}

#[test]
fn the_default_sees_two_sides_meet_beyond_a_guess_that_is_a_trap() {
    let table = |size| format!("table {size} (fun (_ last : Nat) => wrap last)");
    assert_eq!(on_family(&table("100000000"), &table("(wrap 100000001)")), 0);
    let labelled = |cost| format!("rewrap (label (count 100000000) ({cost}))");
    assert_eq!(on_family(&labelled("count 100000001"), &labelled("front 1 1")), 0);
}

#[test]
fn the_default_needs_no_costly_operand_to_see_that_a_sum_is_a_successor() {
    let sum = "(Nat.add (again 100000000 (fun (_ b : Nat) => keep b x)) 100000000)";
    assert_eq!(on_family(&format!("Nat.succ {sum}"), &format!("Nat.add {sum} 1")), 0);
    assert_eq!(on_family("x", "Nat.add (count 100000000) 1"), 1);
    assert_eq!(on_family("x", "byInstance (count 100000000) 100000000"), 1);
    assert_eq!(on_family("x", "label (count 100000000) 1"), 1);
    assert_eq!(
        on_family("Nat.add (count 100000000) 2", "Nat.succ (Nat.succ (count 100000000))"),
        0
    );
}

#[test]
fn the_hedge_refuses_nothing_that_only_a_guess_shows() {
    let theory = "inductive Ac : Nat → Prop | intro : ∀ (n : Nat), (∀ (m : Nat), Nat.le (Nat.succ m) n → Ac m) → Ac n
  ! large
def seven (k : Nat) (h : Ac 0) : Nat := Ac.rec.{1} (fun (n : Nat) (_ : Ac n) => Nat)
  (fun (n : Nat) (_ : ∀ (m : Nat), Nat.le (Nat.succ m) n → Ac m) (_ : ∀ (m : Nat), Nat.le (Nat.succ m) n → Nat) => 7) 0 h
def five (n x : Nat) : Nat := loop n 5 (fun (_ r : Nat) => r)
def power (k : Nat) : Nat := Nat.pow 2 k
axiom stuck : Ac 0
axiom below : ∀ (m : Nat), Nat.le (Nat.succ m) 0 → Ac m
axiom Q : Nat → Nat → Prop
theorem quick (x : Nat) (h : Q (five 100000 x) (seven 5 stuck)) : Q 5 (seven 5 (Ac.intro 0 below)) := h
theorem slow (x : Nat) (h : Q (five 100001 x) (seven (five 2000 x) stuck)) : Q 5 (seven 5 (Ac.intro 0 below)) := h
theorem vast (x : Nat) (h : Q (five 100003 x) (power (keep 100000000000 x))) : Q 5 (power 100000000000) := h
theorem beyond (x : Nat) (h : Q (five 100004 x) (power (Nat.mul 20000000000 (five 2002 x)))) : Q 5 (power 100000000000) := h";
    run("x.ndjson", export(theory), "--axioms any --fuel 1e8").exits(0);
}

#[test]
fn a_recursor_that_is_stuck_needs_no_type_of_its_subject() {
    let theory = "inductive Ac : Nat → Prop | intro : ∀ (n : Nat), (∀ (m : Nat), Nat.le (Nat.succ m) n → Ac m) → Ac n
  ! large
def Hidden (T : Type) (h : Ac 0) : Type := Ac.rec.{2} (fun (n : Nat) (_ : Ac n) => Type)
  (fun (n : Nat) (_ : ∀ (m : Nat), Nat.le (Nat.succ m) n → Ac m) (_ : ∀ (m : Nat), Nat.le (Nat.succ m) n → Type) => T) 0 h
axiom stuck : Ac 0
axiom below : ∀ (m : Nat), Nat.le (Nat.succ m) 0 → Ac m
axiom Q : Nat → Prop
axiom hidden : Hidden (Nat → Duo Nat Nat) stuck
def first (f : Hidden (Nat → Duo Nat Nat) (Ac.intro 0 below)) : Nat := proj Duo 0 (f 0)
theorem t (h : Q (Nat.rec.{1} (fun (_ : Nat) => Nat) (wrap 5) (fun (_ r : Nat) => r) (first hidden))) :
  Q (Nat.rec.{1} (fun (_ : Nat) => Nat) 5 (fun (_ r : Nat) => r) (first hidden)) := h";
    run("x.ndjson", export(theory), "--axioms any").exits(0);

    // Here the subject has a type, but it takes 10^11 steps to find.
    let slow = "theorem stuck : Ac 0 := Nat.rec.{0} (fun (_ : Nat) => Ac 0) (Ac.intro 0 below) (fun (_ : Nat) (r : Ac 0) => r) 100000000000";
    let dear = theory
        .replace("axiom stuck : Ac 0\n", "")
        .replace("axiom Q :", &format!("{slow}\naxiom Q :"));
    run("x.ndjson", export(&dear), "--axioms any --fuel 1e6").exits(0);
}

#[test]
fn a_proof_that_is_met_in_the_type_of_a_stuck_subject_is_not_forgotten() {
    let theory = "inductive Ac : Nat → Prop | intro : ∀ (n : Nat), (∀ (m : Nat), Nat.le (Nat.succ m) n → Ac m) → Ac n
  ! large
def sevens (h : Ac 0) : Duo Nat Nat := Ac.rec.{1} (fun (n : Nat) (_ : Ac n) => Duo Nat Nat)
  (fun (n : Nat) (_ : ∀ (m : Nat), Nat.le (Nat.succ m) n → Ac m) (_ : ∀ (m : Nat), Nat.le (Nat.succ m) n → Duo Nat Nat) => Duo.mk Nat Nat 7 7) 0 h
def Pairs (d : Duo Nat Nat) : Type := Duo.rec.{2} Nat Nat (fun (_ : Duo Nat Nat) => Type) (fun (_ _ : Nat) => Duo Nat Nat) d
def first (d : Duo Nat Nat) (f : Pairs d) : Nat := proj Duo 0 f
def via (k : Nat) (d : Duo Nat Nat) : Nat := proj Duo 0 d
def five (n x : Nat) : Nat := loop n 5 (fun (_ r : Nat) => r)
def one (z n : Nat) : Nat := Nat.rec.{1} (fun (_ : Nat) => Nat) z (fun (_ r : Nat) => r) n
def other (z n : Nat) : Nat := Nat.rec.{1} (fun (_ : Nat) => Nat) z (fun (_ r : Nat) => r) n
axiom below : ∀ (m : Nat), Nat.le (Nat.succ m) 0 → Ac m
axiom Q : Nat → Nat → Nat → Prop
theorem t (x : Nat) (s : Ac 0) (f : Pairs (sevens s)) (h : Q (one (wrap 5) (first (sevens s) f)) (five 100000 x) (via (five 2000 x) (sevens s))) :
  Q (other 5 (first (sevens s) f)) 5 (via 5 (sevens (Ac.intro 0 below))) := h";
    run("x.ndjson", export(theory), "--axioms any --fuel 1e8").exits(0);
}

#[test]
fn a_rejection_is_printed_while_a_later_declaration_is_still_in_hand() {
    let folder = Folder::new().with(
        "x.ndjson",
        export(&format!("{COUNT}theorem wrong : P a := p b\ntheorem endless : Eq.{{1}} Nat (count 1000000000) 0 := Eq.refl.{{1}} Nat 0")),
    );
    let mut child = std::process::Command::new(env!("CARGO_BIN_EXE_nbe"))
        .args(["run", "--axioms", "any", "--fuel", "1e8", "--max-memory", "2G"])
        .arg(folder.path("x.ndjson"))
        .stdout(std::process::Stdio::null())
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains("`wrong` is rejected"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!lines.any(|line| line.contains("endless")));
}

#[test]
fn a_rejection_that_rests_on_another_is_not_printed_as_one() {
    // The two are in different batches, and the earlier takes the longer.
    let between = String::from_iter((0..1100).map(|number| format!("def d{number} : A := a\n")));
    let theory = &format!(
        "{COUNT}axiom Q : Nat → Prop\naxiom q : Q 1\ndef wrong : A := let _ : Q (count 300) := q; a\n{between}theorem after : P wrong := p b\ntheorem other : P a := p b"
    );
    let output = run("x.ndjson", export(theory), "--axioms any --jobs 2")
        .exits(1)
        .says("`after` is undecided: it rests on `wrong`");
    assert_eq!(output.err.matches("is rejected").count(), 2);
}

/// Two types of `2n` binders that are equal, or differ in one domain. Each `x` is used by a binder far below it.
fn long_telescopes(n: usize, slip: Option<usize>) -> String {
    let telescope = |ty: &str, slip: Option<usize>| {
        let variables = String::from_iter((0..n).map(|i| format!(" (x{i} : {ty})")));
        let used = |i| if slip == Some(i) { i + 1 } else { i };
        let premises = String::from_iter((0..n).map(|i| format!(" (_ : P x{})", used(i))));
        format!("∀{variables}{premises}, P x0")
    };
    let (ours, theirs) = (telescope("A", None), telescope("B", slip));
    let arguments = " a".repeat(n) + &" (p a)".repeat(n);
    export(&format!(
        "def B : Type := A\naxiom ours : {ours}\ntheorem theirs : {theirs} := ours\ntheorem used : P a := theirs{arguments}"
    ))
}

#[test]
fn long_telescopes_take_little_more_than_linear_steps() {
    let [short, long] = [400, 1600].map(|n| {
        let output = run("x.ndjson", long_telescopes(n, None), "--axioms any --json").exits(0);
        output.json()["exports"][0]["fuel"].as_u64().unwrap()
    });
    assert!(long < 5 * short, "{short} steps, and then {long}");
}

#[test]
fn a_slip_in_a_long_telescope_is_found_wherever_it_is() {
    for slip in [0, 1, 127, 128, 129, 200, 255, 256, 298] {
        for backend in ["auto", "auto+prune=no+collect=0", "auto+intern=no+arguments=lazy"] {
            let flags = format!("--axioms any --backend {backend}");
            run("x.ndjson", long_telescopes(300, Some(slip)), &flags)
                .exits(1)
                .says("`theirs` is rejected");
        }
    }
}
