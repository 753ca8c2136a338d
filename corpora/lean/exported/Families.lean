prelude
/-! Inductive families whose recursors Lean derives: mutual, nested, reflexive, and in `Prop`. -/
set_option genSizeOf false
set_option genInjectivity false
set_option genCtorIdx false
universe u v
noncomputable section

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
structure And (p q : Prop) : Prop where
  left : p
  right : q
inductive Count where
  | none
  | more (n : Count)
inductive Chain (α : Type u) where
  | stop
  | link (head : α) (tail : Chain α)
inductive Row (α : Type u) : Count → Type u where
  | stop : Row α .none
  | link {n : Count} (head : α) (tail : Row α n) : Row α (.more n)
structure Duo (α : Type u) (β : Type v) where
  left : α
  right : β
structure Bundle {α : Type u} (β : α → Type v) where
  base : α
  fibre : β base

mutual
  inductive Even : Count → Prop where
    | none : Even .none
    | more {n : Count} : Odd n → Even (.more n)
  inductive Odd : Count → Prop where
    | more {n : Count} : Even n → Odd (.more n)
end

mutual
  inductive Tree (α : Type u) where
    | node (label : α) (children : Forest α)
  inductive Forest (α : Type u) where
    | bare
    | grow (first : Tree α) (rest : Forest α)
end

-- Lean calls both of these recursive, since it asks that of the block.
mutual
  inductive Holder where
    | hold (leaf : Leaf)
  inductive Leaf where
    | leaf
end

inductive Rose (α : Type u) where
  | node (label : α) (children : Chain (Rose α))

/-- Nested twice over, in a mutual block, in a family, and under a lambda. -/
inductive Thicket where
  | table (rows : Chain (Chain (Duo Count Thicket)))
  | wood (tree : Tree Thicket)
  | row (n : Count) (cells : Row Thicket n)
  | bundle (cell : Bundle (fun _ : Count => Thicket))

/-- Reflexive only through the type that it is nested in. -/
inductive Fan where
  | spread (blades : Chain (Count → Fan))

inductive Branching (α : Type u) (β : α → Type v) where
  | node (a : α) (below : β a → Branching α β)

inductive Reachable {α : Sort u} (r : α → α → Prop) : α → Prop where
  | step (x : α) (below : ∀ y, r y x → Reachable r y) : Reachable r x

def Rose.width {α : Type u} (rose : Rose α) : Count :=
  Rose.rec (motive_1 := fun _ => Count) (motive_2 := fun _ => Count)
    (fun _ _ width => width) .none (fun _ _ _ rest => .more rest) rose
theorem nested_computes :
    Eq (Rose.node Count.none (.link (.node .none .stop) .stop)).width (.more .none) := .refl

def Tree.depth {α : Type u} (tree : Tree α) : Count :=
  Tree.rec (motive_1 := fun _ => Count) (motive_2 := fun _ => Count)
    (fun _ _ depth => .more depth) .none (fun _ _ first _ => first) tree
theorem mutual_computes :
    Eq (Tree.node Count.none (.grow (.node .none .bare) .bare)).depth (.more (.more .none)) := .refl
