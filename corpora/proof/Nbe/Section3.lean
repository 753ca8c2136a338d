import Nbe.Named
/-! The examples of the paper's section 3, derived. Each `checked` runs the proved checker, in Lean's kernel. -/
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

theorem lookup_ignores_proof :
    Equals (lam fun A => lam fun n => lam fun m => lam fun p => lam fun _ => lookup A n m p)
      (lam fun A => lam fun n => lam fun m => lam fun _ => lam fun q => lookup A n m q)
      (pi U fun A => pi nat fun n => pi nat fun m => prf (less m n) ⟶ prf (less m n) ⟶ vec A n ⟶ A) :=
  compared checked checked

/-! 3.2: isomorphisms. The way round from `Prf A` is the identity by irrelevance. -/

/-- For each `B : U` and `b : B`, opening a proof of `A` undoes making it. -/
def Opens (A : Named → Named → Named) : Prop :=
  Equals (lam fun B => lam fun b => lam fun x => opening (A B b) (box x) id) (lam fun _ => lam fun _ => lam id)
    (pi U fun B => pi B fun b => A B b ⟶ A B b)

theorem irrelevant_types :
    Opens (fun _ _ => enum 0) ∧ Opens (fun _ _ => enum 1) ∧ Opens (fun B _ => prf B) ∧ Opens (fun B b => sing b B) :=
  ⟨compared checked checked, compared checked checked, compared checked checked, compared checked checked⟩

/-- The paper lets `B` depend on the first part. But in `Prf A × Prf B` that is a proof, and no `A`. -/
def both (A B : Named) := sigma A fun _ => B

def gather (A B p : Named) := opening B (snd p) fun b => opening A (fst p) fun a => box (pair a b)
def scatter (A B q : Named) := opening (both A B) q fun p => pair (box (fst p)) (box (snd p))

theorem scatter_gather :
    Equals (lam fun A => lam fun B => lam fun p => scatter A B (gather A B p)) (lam fun _ => lam fun _ => lam id)
      (pi U fun A => pi U fun B => both (prf A) (prf B) ⟶ both (prf A) (prf B)) :=
  compared checked checked

theorem gather_scatter :
    Equals (lam fun A => lam fun B => lam fun q => gather A B (annotate (scatter A B q) (both (prf A) (prf B))))
      (lam fun _ => lam fun _ => lam id) (pi U fun A => pi U fun B => prf (both A B) ⟶ prf (both A B)) :=
  compared checked checked

theorem inwards : Has (lam fun A => lam fun B => lam fun f => lam fun x => opening (pi A B) f fun g => box (g x))
    (pi U fun A => pi (A ⟶ U) fun B => prf (pi A B) ⟶ pi A fun x => prf (B x)) := checked

/-- The term that the paper would like for the other way has no derivation. -/
theorem not_outwards : ¬ Has (lam fun _ => lam fun B => lam fun f => box (lam fun x => opening (B x) (f x) id))
    (pi U fun A => pi (A ⟶ U) fun B => pi A (fun x => prf (B x)) ⟶ prf (pi A B)) :=
  rejected

/-! 3.3: subtyping. -/

theorem aspinall : Has (lam fun _ => lam fun _ => lam fun x => pair x x)
    (pi U fun A => pi A fun t => sing t A ⟶ both A (sing t (sing t A))) := checked

/-- For each `t : (x : A) → B x`, eta expansion takes a function of the first type to one of the second. -/
def Expands (first second : Named → Named → Named → Named) : Prop :=
  Has (lam fun _ => lam fun _ => lam fun _ => lam fun f => lam fun x => f x)
    (pi U fun A => pi (A ⟶ U) fun B => pi (pi A B) fun t => first A B t ⟶ second A B t)

def whole (A B t : Named) := sing t (pi A B)
def pointwise (A B t : Named) := pi A fun x => sing (t x) (B x)

theorem stone_harper : Expands whole pointwise ∧ Expands pointwise whole := ⟨checked, checked⟩

/-- Contravariant subtyping holds only up to eta. -/
theorem contravariance : Has (lam fun f => lam fun x => f x) ((nat ⟶ nat) ⟶ sing (number 0) nat ⟶ nat) ∧
    ¬ Has (lam id) ((nat ⟶ nat) ⟶ sing (number 0) nat ⟶ nat) :=
  ⟨checked, rejected⟩

end Nbe.Section3
