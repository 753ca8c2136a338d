prelude
/-! Small proofs by computation, with Lean's own matchers, instances and tables of earlier results. -/
set_option genSizeOf false
set_option genInjectivity false
set_option genCtorIdx false
set_option maxRecDepth 1000000
set_option maxHeartbeats 0
universe u v
noncomputable section

inductive Eq {α : Sort u} : α → α → Prop where
  | refl (a : α) : Eq a a
axiom lcAny : Type
axiom lcErased : Type
set_option bootstrap.inductiveCheckResultingUniverse false in
inductive PUnit : Sort u where
  | unit
abbrev Unit : Type := PUnit
@[match_pattern] abbrev Unit.unit : Unit := PUnit.unit
structure PProd (α : Sort u) (β : Sort v) : Sort (max (max 1 u) v) where
  fst : α
  snd : β
structure Prod (α : Type u) (β : Type v) where
  fst : α
  snd : β
inductive True : Prop where
  | intro
structure And (p q : Prop) : Prop where
  left : p
  right : q
inductive HEq : {α : Sort u} → α → {β : Sort u} → β → Prop where
  | refl {α : Sort u} (a : α) : HEq a a
def Eq.ndrec.{w, z} {α : Sort z} {a : α} {motive : α → Sort w} (m : motive a) {b : α} (h : Eq a b) : motive b := h.rec m
theorem eq_of_heq {α : Sort u} {a b : α} (h : HEq a b) : Eq a b :=
  HEq.rec (motive := fun {β} b _ => (same : Eq α β) → Eq (Eq.ndrec (motive := fun γ => γ) a same) b) (fun _ => .refl a) h (.refl α)
theorem heq_of_eq {α : Sort u} {a b : α} (h : Eq a b) : HEq a b := Eq.ndrec (motive := fun b => HEq a b) (.refl a) h
def id {α : Sort u} (a : α) : α := a
inductive Bool where
  | false
  | true
inductive Nat where
  | zero
  | succ (n : Nat)
class OfNat (α : Type u) (_ : Nat) where
  ofNat : α
@[default_instance] instance (n : Nat) : OfNat Nat n := ⟨n⟩
inductive List (α : Type) where
  | nil
  | cons (head : α) (tail : List α)
class Order (α : Type) where
  isBefore : α → α → Bool

def Nat.add (m : Nat) : Nat → Nat
  | .zero => m
  | .succ n => .succ (m.add n)
def Nat.ble : Nat → Nat → Bool
  | .zero, _ => .true
  | .succ _, .zero => .false
  | .succ m, .succ n => m.ble n
def Nat.beq : Nat → Nat → Bool
  | .zero, .zero => .true
  | .succ m, .succ n => m.beq n
  | .zero, .succ _ => .false
  | .succ _, .zero => .false
def cond {α : Type} (test : Bool) (yes no : α) : α := match test with
  | .true => yes
  | .false => no
def List.fold {α β : Type} (step : β → α → β) : β → List α → β
  | sum, .nil => sum
  | sum, .cons x rest => rest.fold step (step sum x)
def below : Nat → List Nat
  | .zero => .nil
  | .succ n => .cons n (below n)

def isSafe (column : Nat) : Nat → List Nat → Bool
  | _, .nil => .true
  | distance, .cons other rest =>
    cond (column.beq other) .false (cond ((column.add distance).beq other) .false
      (cond ((other.add distance).beq column) .false (isSafe column distance.succ rest)))
def boards (size : Nat) : Nat → List Nat → Nat
  | .zero, _ => 1
  | .succ rows, placed =>
    (below size).fold (fun sum column => cond (isSafe column 1 placed) (sum.add (boards size rows (.cons column placed))) sum) 0
theorem queens.slow : Eq (boards 6 6 .nil) 4 := .refl _

def climbs : List Nat → Nat
  | .nil => 1
  | .cons _ .nil => 1
  | .cons _ (.cons step rest) => Nat.add (climbs (.cons step rest)) (climbs rest)
theorem stairs.slow : Eq (Nat.ble (climbs (below 20)) (climbs (below 21))) .true := .refl _

instance : Order Nat := ⟨fun m n => n.ble m⟩
def place {α : Type} [Order α] (x : α) : List α → List α
  | .nil => .cons x .nil
  | .cons y rest => cond (Order.isBefore x y) (.cons x (.cons y rest)) (.cons y (place x rest))
theorem sorting.slow : Eq (((below 80).fold (fun sorted x => place x sorted) .nil).fold Nat.add 0) 3160 := .refl _
