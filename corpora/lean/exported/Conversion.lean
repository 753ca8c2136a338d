prelude
/-! One theorem for each rule of conversion, with hints, opaque constants and quotients. -/
set_option genSizeOf false
set_option genInjectivity false
set_option genCtorIdx false
universe u v
noncomputable section

inductive Eq {α : Sort u} (a : α) : α → Prop where
  | refl : Eq a a
init_quot
axiom lcAny : Type
axiom lcErased : Type
inductive Nat where
  | zero
  | succ (n : Nat)
structure Duo (α : Type u) (β : Type v) where
  left : α
  right : β
structure Nothing : Type
def Nat.add (m n : Nat) : Nat := Nat.rec m (fun _ sum => .succ sum) n
def Nat.mul (m n : Nat) : Nat := Nat.rec .zero (fun _ product => Nat.add product m) n
abbrev same {α : Sort u} (a : α) : α := a
opaque sealed : Nat := .zero

theorem beta (a : Nat) : Eq ((fun x => x) a) a := .refl
theorem zeta (a : Nat) : Eq (let x : Nat := a; x) a := .refl
theorem delta : Eq (same sealed) sealed := .refl
theorem iota (a : Nat) : Eq (Nat.add a (.succ (.succ .zero))) (Nat.succ (Nat.succ a)) := .refl
theorem projection (a b : Nat) : Eq (same (Duo.mk a b)).2 b := .refl
theorem arithmetic : Eq (Nat.mul (.succ (.succ .zero)) (.succ .zero)) (.succ (.succ .zero)) := .refl
theorem k (a : Nat) (h : Eq a a) : Eq (Eq.rec (motive := fun _ _ => Nat) a h) a := .refl
theorem eta_function (f : Nat → Nat) : Eq (fun x => f x) f := .refl
theorem eta_structure (d : Duo Nat Nat) : Eq (Duo.mk d.1 d.2) d := .refl
theorem eta_major (d : Duo Nat Nat) : Eq (Duo.rec (motive := fun _ => Nat) (fun a _ => a) d) d.1 := .refl
theorem one_element (a b : Nothing) : Eq a b := .refl
theorem irrelevance (p : Prop) (a b : p) : Eq a b := .refl
theorem quotient (a : Nat) :
    Eq (Quot.lift (fun x => x) (fun _ _ h => h) (same (α := Quot Eq) (Quot.mk Eq a))) a := .refl
def impredicative (α : Sort u) (β : α → Sort v) : Sort (imax u v) := ∀ a, β a
