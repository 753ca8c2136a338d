import Nbe.Named
/-!
The examples of the paper's section 3, derived. Each `checked` runs the proved checker, in Lean's kernel. Those are
closed terms, so their type parameters range over `U`.
-/
namespace Nbe.Section3
open Named

/-! 3.1: a projection from a vector, guarded by a proof. -/

def vec (A n : Named) := natrec (fun _ => U) (enum 1) (lam fun _ => lam fun Rest => sigma A fun _ => Rest) n

def atMost (m n : Named) :=
  natrec (fun _ => nat ⟶ enum 2) (lam fun _ => element 0 2)
    (lam fun _ => lam fun smaller =>
      lam (natrec (fun _ => enum 2) (element 1 2) (lam fun k => lam fun _ => smaller k))) m n

def less (m n : Named) := case U [enum 1, enum 0] (atMost (suc m) n)
def magic (A proof : Named) := opening (enum 0) proof (case A [])

def lookup (A n : Named) :=
  natrec (fun k => pi nat fun m => prf (less m k) ⟶ vec A k ⟶ A)
    (lam fun _ => lam fun proof => lam fun _ => magic A proof)
    (lam fun k => lam fun inTail => lam <| natrec (fun i => prf (less i (suc k)) ⟶ vec A (suc k) ⟶ A)
      (lam fun _ => lam fst)
      (lam fun i => lam fun _ => lam fun proof => lam fun v => inTail i proof (snd v)))
    n

theorem magic_typed : Has (lam fun A => lam (magic A)) (pi U fun A => prf (enum 0) ⟶ A) := checked

theorem lookup_typed : Has (lam fun A => lam (lookup A))
    (pi U fun A => pi nat fun n => pi nat fun m => prf (less m n) ⟶ vec A n ⟶ A) := checked

theorem lookup_computes :
    Equals (lookup nat (number 2) (number 1) (box (element 0 1)) (pair (number 5) (pair (number 8) (element 0 1))))
    (number 8) nat :=
  compared checked checked

theorem lookup_recurses :
    Equals (lam fun A => lam fun n => lam fun m => lam fun p => lam fun v => lookup A (suc n) (suc m) p v)
      (lam fun A => lam fun n => lam fun m => lam fun p => lam fun v => lookup A n m p (snd v))
      (pi U fun A => pi nat fun n => pi nat fun m => prf (less m n) ⟶ vec A (suc n) ⟶ A) :=
  compared checked checked

theorem lookup_ignores_proof :
    Equals (lam fun A => lam fun n => lam fun m => lam fun p => lam fun _ => lookup A n m p)
      (lam fun A => lam fun n => lam fun m => lam fun _ => lam fun q => lookup A n m q)
      (pi U fun A => pi nat fun n => pi nat fun m => prf (less m n) ⟶ prf (less m n) ⟶ vec A n ⟶ A) :=
  compared checked checked

/-! 3.2: isomorphisms. -/

/-- The two maps are inverse, under any two parameters that have these types. -/
def Isomorphic (X : Named) (Y : Named → Named) (A B : Named → Named → Named)
    (there back : Named → Named → Named → Named) : Prop :=
  let identity (T : Named → Named → Named) (f : Named → Named → Named → Named) :=
    Equals (lam fun x => lam fun y => lam (f x y)) (lam fun _ => lam fun _ => lam id)
      (pi X fun x => pi (Y x) fun y => T x y ⟶ T x y)
  identity A (fun x y a => back x y (typed (there x y a) (B x y))) ∧
    identity B fun x y b => there x y (typed (back x y b) (A x y))

/-- `A` is isomorphic to `Prf A`, by making a proof and opening it. -/
def Irrelevant (Y : Named → Named) (A : Named → Named → Named) : Prop :=
  Isomorphic U Y A (fun x y => prf (A x y)) (fun _ _ => box) fun x y proof => opening (A x y) proof id

local macro "both_ways" : term => `(⟨compared checked checked, compared checked checked⟩)

theorem irrelevant_types :
    Irrelevant (fun _ => nat) (fun _ _ => enum 0) ∧ Irrelevant (fun _ => nat) (fun _ _ => enum 1) ∧
    Irrelevant (fun _ => nat) (fun B _ => prf B) ∧ Irrelevant id (fun B b => sing b B) :=
  ⟨both_ways, both_ways, both_ways, both_ways⟩

def pairs (A B : Named) := sigma A fun a => B (box a)

/-- `Prf` distributes over pairs. On one side the first part is a proof, so `B` is a family over `Prf A`. -/
theorem distributes : Isomorphic U (fun A => prf A ⟶ U) (fun A B => sigma (prf A) fun x => prf (B x))
    (fun A B => prf (pairs A B))
    (fun A B p => opening (B (fst p)) (snd p) fun b => opening A (fst p) fun a => box (pair a b))
    (fun A B q => opening (pairs A B) q fun p => pair (box (fst p)) (box (snd p))) :=
  both_ways

theorem inwards : Has (lam fun A => lam fun B => lam fun f => lam fun x => opening (pi A B) f fun g => box (g x))
    (pi U fun A => pi (A ⟶ U) fun B => prf (pi A B) ⟶ pi A fun x => prf (B x)) := checked

theorem awodey_bauer : Has (lam fun _ => lam fun _ => lam box)
    (pi U fun A => pi (A ⟶ U) fun B => pi A (fun x => prf (B x)) ⟶ prf (pi A fun x => prf (B x))) := checked

/-- The term that the paper would like for the other way has no derivation. -/
theorem not_outwards : ¬ Has (lam fun _ => lam fun B => lam fun f => box (lam fun x => opening (B x) (f x) id))
    (pi U fun A => pi (A ⟶ U) fun B => pi A (fun x => prf (B x)) ⟶ prf (pi A B)) :=
  rejected

/-! 3.3: subtyping. -/

/-- For each `t : (x : A) → B x`, eta expansion takes a function of the first type to one of the second. -/
def Expands (first second : Named → Named → Named → Named) : Prop :=
  Has (lam fun _ => lam fun _ => lam fun _ => lam fun f => lam fun x => f x)
    (pi U fun A => pi (A ⟶ U) fun B => pi (pi A B) fun t => first A B t ⟶ second A B t)

def whole (A B t : Named) := sing t (pi A B)
def pointwise (A B t : Named) := pi A fun x => sing (t x) (B x)

theorem stone_harper : Expands whole pointwise ∧ Expands pointwise whole := ⟨checked, checked⟩

/-- A variable of singleton type acts as a definition. -/
theorem definition : Equals (lam fun plusTwo => plusTwo (plusTwo (number 1))) (lam fun _ => number 5)
    (sing (lam fun n => suc (suc n)) (nat ⟶ nat) ⟶ nat) :=
  compared checked checked

/-- Contravariant subtyping needs eta expansion. -/
theorem not_contravariant : ¬ Has (lam id) ((nat ⟶ nat) ⟶ sing (number 0) nat ⟶ nat) := rejected

end Nbe.Section3

/-! The rest of 3.3 holds of any types, in any context. -/
namespace Nbe.Section3
open Term Derives

def Subtype (Γ : Context) (A B : Term) : Prop := A :: Γ ⊢ q ∶ sub B p

private theorem is_element (ht : Γ ⊢ t ∶ A) : sing t A :: Γ ⊢ q ≡ sub t p ∶ sub A p :=
  have type := singF ht.type ht
  ((hyp type).conv ((fstSubs type).subSing ht)).isElement (subsTerm (fstSubs type) ht)

private theorem Subtype.apply (h : Subtype Γ A B) (hB : Γ ⊢ B) (hσ : Δ ⊢ σ ⇒ Γ) (ht : Δ ⊢ t ≡ u ∶ sub A σ) :
    Δ ⊢ t ≡ u ∶ sub B σ := by
  have c := Composes.drop hσ (binder h) ht.left
  obtain ⟨_, ⟨⟩, alike⟩ := inverts h
  have types := (Alike.equal (c.type (binder h))).symm.trans ((alike.subs c.outer).trans (.equal (c.type hB)))
  have member := (subsTerm c.outer h).conv (c.type hB)
  exact types.transport (types.transport member (subQ hσ (binder h) ht.left)).right ht

theorem aspinall (ht : Γ ⊢ t ∶ A) : Subtype Γ (sing t A) A ∧ Subtype Γ (sing t A) (sing t (sing t A)) :=
  have drop := fstSubs (singF ht.type ht)
  have only := singEqI (hyp drop.binder |>.conv (drop.subSing ht)) (singI (subsTerm drop ht))
  ⟨(is_element ht).left, (only.back (drop.subSing ht)).intoSingleton.back (drop.subSing (singI ht))⟩

theorem singletons_monotone (h : Subtype Γ A B) (hB : Γ ⊢ B) (ht : Γ ⊢ t ∶ A) : Subtype Γ (sing t A) (sing t B) :=
  have drop := fstSubs (singF ht.type ht)
  have member := (h.apply hB (idSubs ht.formed) (ht.back ht.type.identityType)).conv hB.identityType
  (h.apply hB drop (is_element ht)).intoSingleton.back (drop.subSing member)

/-- A function gets another type, if `a` converts its argument and `b` its result. -/
theorem contravariance (hB : A :: Γ ⊢ B) (hB' : A' :: Γ ⊢ B') (ha : A' :: Γ ⊢ a ∶ sub A p)
    (hb : sub B (ext p a) :: A' :: Γ ⊢ b ∶ sub B' p) (hf : Γ ⊢ f ∶ pi A B) :
    Γ ⊢ lam (sub b (single (app (sub f p) a))) ∶ pi A' B' :=
  have result := applied (fstSubs ha.binder) hB hf ha
  funI ha.binder ((subsTerm result.singleSubs hb).conv (hB'.constantType result))

end Nbe.Section3
