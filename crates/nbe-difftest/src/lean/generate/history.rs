//! The same question before and after others. Conversion is not transitive: `x = y` by a guess, and `y = z` by reduction, but
//! `x` is stuck. So a memo that does more than save time changes a verdict here.
//!
//! A strategy that makes no guess misses `x = y`, and no verdict is expected. Our backends have their [promises](crate::lean::promises).

use super::{Case, Expected, pick};
use crate::paper::cases::generate::{Choose, Random};

const PREAMBLE: &str = "\
inductive Witness : Prop | mk : True → Witness
  ! large
inductive Box : Type | mk : Bool → Box
opaque hiddenWitness : Witness := Witness.mk True.intro
def box (w : Witness) : Box := Witness.rec.{1} (fun (_ : Witness) => Box) (fun (_ : True) => Box.mk Bool.true) w
def flag (w : Witness) : Bool := Witness.rec.{1} (fun (_ : Witness) => Bool) (fun (_ : True) => Bool.true) w
";

fn equation(left: &str, right: &str) -> String {
    format!("Eq.{{1}} Bool {left} {right}")
}

/// `statement := proof`, where the proof asks whether two terms are equal.
fn asked([left, right]: [&str; 2]) -> String {
    format!("{} := Eq.refl.{{1}} Bool {left}", equation(left, right))
}

pub(super) fn history(random: &mut Random) -> Case {
    let of = pick(random, &["(proj Box 0 (box %))", "(flag %)"]);
    let (x, y) = (&of.replace('%', "hiddenWitness"), &of.replace('%', "(Witness.mk True.intro)"));
    let z = "Bool.true";
    let tested = |term: &str| format!("(Bool.rec.{{1}} (fun (_ : Bool) => Bool) {z} {z} {term})");
    let (stuck, disguised) = (&tested(x), &tested(&format!("(same.{{1}} Bool {x})")));
    let questions = [[x, y], [y, x], [stuck, disguised], [disguised, stuck]]
        .map(|sides| sides.map(String::as_str));
    let questions = [&questions[..], &[[y, z], [z, y]]].concat();
    let mut text = PREAMBLE.to_string();
    for number in 0..1 + random.below(3) {
        text += &format!("theorem earlier{number} : {}\n", asked(pick(random, &questions)));
    }
    text += &match random.below(5) {
        0 | 1 => format!("theorem last : {}\n", asked(pick(random, &questions))),
        2 => format!(
            "theorem never : {} := let p : {}; let q : {}; Eq.refl.{{1}} Bool {x}\n",
            equation(x, z),
            asked([x, y]),
            asked([y, z])
        ),
        // A `let` gives one value two types, of which only one will do.
        3 => format!(
            "axiom takes : {} → A\naxiom h : {}\n\
             def earlier : A := let e : {} := h; takes e\n\
             def never : A := let e : {} := h; takes e\n",
            equation(z, z),
            equation(y, z),
            equation(y, z),
            equation(x, z),
        ),
        // The sort of `Locked h` reduces to `Prop` for a variable, and is stuck for `far`.
        _ => format!(
            "def Kind (h : {near}) : Type := Eq.rec.{{2, 1}} Bool {y} (fun (b : Bool) (_ : Eq.{{1}} Bool {y} b) => Type) Prop {z} h\n\
             inductive Locked (h : {near}) : Kind h | lock : A → Locked h\n\
             def Claim (h : {near}) : Prop := Locked h\n\
             axiom far : {}\n\
             def never (proof : Claim far) : A := proj Locked 0 proof\n",
            equation(x, z),
            near = equation(y, z),
        ),
    };
    Case { family: "history", text, expected: Expected::Open }
}
