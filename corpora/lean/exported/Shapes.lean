prelude
/-! Inductive types of awkward shapes, as Lean's elaborator writes them. Lean reads much of a block off its syntax. -/
set_option genSizeOf false
set_option genInjectivity false
set_option genCtorIdx false
universe u v w
noncomputable section

/-! What the shapes are made of. -/

inductive Eq {α : Sort u} (a : α) : α → Prop where
  | refl : Eq a a
axiom lcAny : Type
axiom lcErased : Type
set_option bootstrap.inductiveCheckResultingUniverse false in
inductive PUnit : Sort u where
  | unit
structure PProd (α : Sort u) (β : Sort v) : Sort (max (max 1 u) v) where
  fst : α
  snd : β
inductive True : Prop where
  | intro
@[reducible] def optParam (α : Sort u) (_default : α) : Sort u := α
@[reducible] def outParam (α : Sort u) : Sort u := α
@[reducible] def semiOutParam (α : Sort u) : Sort u := α
inductive Count where
  | none
  | more (n : Count)
inductive Below : Count → Type where
  | first (n : Count) : Below (.more n)
  | next (n : Count) : Below n → Below (.more n)
inductive Chain (α : Type u) where
  | stop
  | link (head : α) (tail : Chain α)
inductive Row (α : Type u) : Count → Type u where
  | stop : Row α .none
  | link (n : Count) : α → Row α n → Row α (.more n)
inductive Both (α : Type u) (β : Type v) where
  | mk (left : α) (right : β)
inductive Sigma {α : Type u} (β : α → Type v) where
  | mk (first : α) (second : β first)
inductive Such {α : Sort u} (p : α → Prop) : Sort (max 1 u) where
  | mk (value : α) (property : p value)
inductive Some {α : Sort u} (p : α → Prop) : Prop where
  | intro (witness : α) (property : p witness)
structure And (p q : Prop) : Prop where
  left : p
  right : q
inductive Table (α : Type u) (β : α → Type v) where
  | mk (entries : Chain (Sigma fun a => β a))
inductive Crate (α : Type u) (β : Type v) where
  | mk (pairs : Chain (Both α β))
inductive Maps (α : Sort u) (β : Type v) where
  | mk (all : Such fun _ : α → β => True)
inductive Proves (α : Sort u) (β : Sort v) : Prop where
  | mk (some : Some fun _ : α → β => True)
mutual
inductive Ping (α : Type u) where
  | stop
  | go (a : α) (rest : Pong α)
inductive Pong (α : Type u) where
  | go (rest : Ping α)
end
structure Kinded where
  carrier : Type
def Same (α : Sort u) : Sort u := α
def Stream (α : Type u) : Type u := Count → α
def Family : Type 1 := Count → Type
def Relation (α : Type) : Type := α → α → Prop
def Powers (α : Type) (n : Count) : Type := Count.rec α (fun _ rest => Count → rest) n
def Const (α : Type) (_ : Type) : Type := α

/-! Nested under a lambda. -/

inductive S01 where
  | leaf
  | node : (Sigma fun n : Count => Below n → S01) → S01
inductive S02 where
  | a : Table Count (fun _ => S02) → S02
  | b : Chain (Sigma fun _ : Count => S02) → S02
inductive S03 where
  | mk : (Sigma fun _ : S03 => Count) → S03
inductive S04 where
  | mk : (Such fun _ : S04 => True) → S04
inductive S05 where
  | mk : (Sigma fun _ : Count => Chain S05) → S05
inductive S06 : Count → Type where
  | mk : (Sigma fun n => S06 n) → S06 .none
inductive S07 : Count → Type where
  | mk : Sigma S07 → (Sigma fun n => S07 n) → S07 .none
inductive S08 where
  | mk : (Sigma fun _ : Count => Sigma fun _ : Count => S08) → S08
inductive S09 (α : Type u) (β : α → Type v) : Type (max u v) where
  | mk : (Sigma fun a : α => β a → S09 α β) → S09 α β
inductive S10 : Count → Prop where
  | mk : (Some fun n => S10 n) → S10 .none

/-! Nested in several ways. -/

inductive S11 where
  | mk : Chain (Chain (Chain S11)) → Chain S11 → S11
inductive S12 (α : Type u) where
  | mk : Pong (S12 α) → Ping (Both α (S12 α)) → S12 α
inductive S13 where
  | mk (n : Count) : Row S13 n → Row S13 (.more n) → S13
inductive S14 where
  | mk : Chain (Count → S14) → S14
inductive S15 where
  | mk : (Count → Chain S15) → S15
inductive S16 where
  | mk : Chain (Same S16) → Chain S16 → S16
inductive S17 where
  | mk : Chain (Stream S17) → S17
inductive S18 where
  | mk : Chain (Const Count S18) → S18
inductive S19 : Prop where
  | mk : And S19 (And True S19) → S19
mutual
inductive S20 (α : Type) : Type where
  | mk : Chain (S20' α .none) → S20 α
inductive S20' (α : Type) : Count → Type where
  | mk (n : Count) : Both (S20 α) α → Chain (S20' α .none) → S20' α n
end
inductive S21 where
  | mk : S12 S21 → S21
structure S22 (α : Type u) where
  label : α
  children : Chain (S22 α)

/-! Levels that are written in several ways. -/

inductive S23 (α : Type u) (β : Type v) : Type (max u v) where
  | mk : Chain.{max u v} (S23 α β) → Chain.{max v u} (S23 α β) → S23 α β
inductive S24 (α : Type u) : Type u where
  | mk : Crate (S24 α) (S24 α) → Chain (Both (S24 α) (S24 α)) → S24 α
inductive S25 (α : Type u) : Type u where
  | mk : Crate Count (S25 α) → Chain (Both Count (S25 α)) → S25 α
inductive S26 (α : Type u) (β : Type v) : Type (max u v) where
  | mk : Crate (S26 α β) α → Crate β (S26 α β) → Chain (Both β (S26 α β)) → S26 α β
inductive S27 (α : Type u) : Type u where
  | mk : Maps Count (S27 α) → (Such fun _ : Count → S27 α => True) → S27 α
inductive S28 (α : Sort u) : Prop where
  | mk : Proves α (S28 α) → (Some fun _ : α → S28 α => True) → S28 α
inductive S29 (α : Sort u) (β : Sort v) (γ : Sort w) : Sort (max 1 (imax u (imax v w))) where
  | mk : (α → β → γ) → S29 α β γ

/-! Fields whose recursion shows only once they are reduced. -/

inductive S30 where
  | mk : Stream S30 → S30
inductive S31 where
  | mk : Same (Count → Same S31) → S31
inductive S32 where
  | mk : Powers S32 (.more (.more .none)) → S32
inductive S33 where
  | mk : (let α := S33; Count → α) → S33
inductive S34 where
  | mk : (Kinded.mk S34).carrier → S34
inductive S35 where
  | mk : Const Count S35 → S35
inductive S36 : Count → Type where
  | mk : (∀ n, let m := Count.more n; S36 m) → S36 .none

/-! Arities that show only once they are reduced, and annotations. -/

inductive S37 : Family where
  | mk : S37 .none
inductive S38 (α : Type) : Relation α where
  | mk (a b : α) : S38 α b a → S38 α a b
inductive S39 (α : outParam Type) (n : Count := .none) where
  | mk (m : Count := .none) (rest : semiOutParam (S39 α n)) : S39 α n
inductive S40 : outParam Count → Type where
  | mk : ((n : optParam Count .none) → S40 n) → S40 .none
inductive S41 : (let α := Count; α → Type) where
  | mk : S41 .none

/-! Propositions, and where they may be eliminated. -/

inductive S42 : Count → Prop where
  | mk (n : Count) : S42 (let m := n; m)
inductive S43 : Count → Count → Prop where
  | mk (n : Count) : True → S43 (.more n) n
inductive S44 : Count → Prop where
  | mk (n : Count) : S44 (.more n)
inductive S45 (r : Relation Count) : Count → Prop where
  | mk (n : Count) : (∀ m, r m n → S45 r m) → S45 r n
inductive S46 : Count → Same Prop where
  | mk : S46 .none
mutual
inductive S47 : Prop where
inductive S47' : Prop where
end
set_option bootstrap.inductiveCheckResultingUniverse false in
inductive S48 (α : Sort u) : Sort u where
  | mk : α → S48 α
set_option bootstrap.inductiveCheckResultingUniverse false in
inductive S49 : Sort u where
  | mk
inductive S50 (u_1 : Type u) : (α : Type) → α → Prop where
  | mk (α : Type) (a : α) : Eq a a → S50 u_1 α a

/-! Where Lean reads more than the terms of the export. -/

inductive S51 where
  | mk (f : no_index (Count → S51))
inductive Nat where
  | zero
  | succ (n : Nat)
axiom Size : Nat → Type
def Arity (n : Nat) : Type 1 := @Nat.rec (fun _ => Type 1) Type (fun n _ => Size n → Type) n
inductive S52 (n : Nat) : Arity (Nat.succ (PProd.mk Nat.zero n).1)

/-! Unsafe types, whose indices may use a recursive field. -/

unsafe inductive S53 : Count → Type where
  | mk (g : S53 .none → Count) (x : S53 .none) (y : S53 (g x)) : S53 (g x)
