//! Proofs from Lean's three axioms, with one of those forged, or a type under it. All are well typed. The name of the last
//! says whether our default is to pass it, which is one of the [promises](crate::lean::promises).

use super::{Case, Expected, pick};
use crate::lean::theory::{CHOICES, FORGERIES, resolve};
use crate::paper::cases::generate::{Choose, Random};

const EQUALITY: &str = "inductive Eq.{u} (α : Sort u) (a : α) : α → Prop ⟦| refl : Eq.{u} α a a‖⟪¦| refl : False → Eq.{u} α a a\n  ! large⟫⟧\n";

/// The last line of each declares the constant that is to be used.
const SOURCES: [&str; 6] = [
    "⟦inductive Iff (p q : Prop) : Prop | intro : (p → q) → (q → p) → Iff p q\n  ! large‖⟪inductive Iff (p q : Prop) : Prop | intro : Iff p q¦def Iff (p q : Prop) : Prop := True¦inductive Iff (p q : Prop) : Prop | intro : (p → q) → (p → q) → Iff p q\n  ! large⟫⟧
⟦axiom propext‖⟪axiom «propext.»¦axiom Other.propext⟫⟧ (p q : Prop) (h : ⟦Iff p q‖⟪Iff p p¦True⟫⟧) : ⟦Eq.{1} Prop p q‖False⟧",
    "inductive Nonempty.{u} (α : Sort u) : Prop | intro : ⟦α → ‖⟧Nonempty.{u} α⟦‖ | empty : Nonempty.{u} α⟧
axiom ⟦Classical.choice‖«Classical.choice»⟧.{u⟦‖, v⟧} (α : Sort u) (h : ⟦Nonempty.{u} α‖True⟧) : α",
    "axiom ⟦Quot.sound‖«Quot.sound»⟧.{u} (α : Sort u) (r : α → α → Prop) (x y : α) (h : ⟦r x y‖⟪r x x¦True⟫⟧) : \
     Eq.{u} (Quot.{u} α r) (Quot.mk.{u} α r x) (Quot.mk.{u} α r y)",
    "⟦theorem source : True := True.intro‖⟪axiom none : False¦axiom sorryAx : False¦axiom any : False⟫⟧",
    "⟦theorem source : True := True.intro‖axiom Lean.trustCompiler : True\n\
     opaque Lean.reduceBool (b : Bool) : Bool := let _ : True := Lean.trustCompiler; b⟧",
    "⟦theorem source : True := True.intro‖axiom hidden_axiom : Nat\ndef Char.ofNat (n : Nat) : Char := Char.mk hidden_axiom\n\
     def source : String := \"a\"⟧",
];

pub(super) fn gate(random: &mut Random) -> Case {
    let source = random.below(SOURCES.len() as u32) as usize;
    let template = [if source == 0 { EQUALITY } else { "" }, SOURCES[source]].concat();
    let template = resolve(&template, CHOICES, |count| random.below(count as u32) as usize);
    let places = template.matches(FORGERIES[0]).count() as u32;
    let forgery = random.percent(75).then(|| random.below(places));
    let mut places = 0..;
    let mut text = resolve(&template, FORGERIES, |_| usize::from(places.next() == forgery));
    let (name, levels, ty) = last_declared(&text);
    // It is used by way of a `let` that nothing needs, and then perhaps of a type, a constructor or another theorem.
    text +=
        &format!("\ntheorem uses{levels} : True := let _ : {ty} := {name}{levels}; True.intro\n");
    let uses = format!("uses{levels}");
    let ways = [
        (String::new(), uses.clone()),
        (format!("theorem between{levels} : True := {uses}\n"), format!("between{levels}")),
        (
            format!(
                "inductive Between{levels} : Type | one : Between{levels} | two : Eq.{{0}} True {uses} {uses} → Between{levels}\n"
            ),
            format!("let _ : Type := Between{levels}; True.intro"),
        ),
    ];
    let (between, proof) = pick(random, &ways);
    let is_partial = forgery.is_none() && random.percent(30);
    let keyword = if is_partial { pick(random, &["partial def", "unsafe def"]) } else { "theorem" };
    let name = if forgery.is_some() || is_partial { "gate.fails" } else { "gate.passes" };
    text += &format!("{between}{keyword} {name}{levels} : True := {proof}\n");
    // A checker may refuse a partial proof, or an axiom that only has the name of Lean's.
    let expected = if name == "gate.passes" { Expected::Valid } else { Expected::Contested(None) };
    Case { family: "gate", text, expected }
}

/// The name, the level parameters and the type of the constant on the last line of a text.
fn last_declared(text: &str) -> (String, String, String) {
    let line = text.lines().last().unwrap_or_default();
    let signature =
        line.split(" := ").next().and_then(|line| line.split_once(' ')).unwrap_or_default().1;
    let end = [".{", " "].iter().flat_map(|mark| signature.find(mark)).min().unwrap_or(0);
    let (name, rest) = signature.split_at(end);
    let (levels, rest) =
        rest.split_at(if rest.starts_with(".{") { rest.find('}').unwrap_or(0) + 1 } else { 0 });
    let (binders, result) = rest.rsplit_once(" : ").unwrap_or_default();
    let ty = if binders.is_empty() { result.into() } else { format!("∀{binders}, {result}") };
    (name.into(), levels.into(), ty)
}
