import Nbe.Theorems
/-! Closed terms written with names, and derivations of them that the proved checker finds. -/
namespace Nbe

/-- A term, once it is known how many binders are around it. -/
structure Named where
  under : Nat → Term

namespace Named

def closed (t : Term) : Named := ⟨fun _ => t⟩
def bind (body : Named → Named) : Named :=
  ⟨fun depth => (body ⟨fun inner => .var (inner - depth - 1)⟩).under (depth + 1)⟩
def map (form : Term → Term) (a : Named) : Named := ⟨fun depth => form (a.under depth)⟩
def map₂ (form : Term → Term → Term) (a b : Named) : Named := ⟨fun depth => form (a.under depth) (b.under depth)⟩

def U := closed .U
def nat := closed .nat
def enum (size : Nat) := closed (.enum size)
def element (index size : Nat) := closed (.element index size)
def number (n : Nat) := closed (n.repeat .suc .zero)
def suc := map .suc
def fst := map .fst
def snd := map .snd
def prf := map .prf
def box := map .box
def pair := map₂ .pair
def sing := map₂ .sing
def typed := map₂ annotate
def lam (body : Named → Named) := map .lam (bind body)
def pi (A : Named) (B : Named → Named) := map₂ .pi A (bind B)
def sigma (A : Named) (B : Named → Named) := map₂ .sigma A (bind B)

def natrec (B : Named → Named) (base step t : Named) : Named :=
  ⟨fun depth => .natrec ((bind B).under depth) (base.under depth) (step.under depth) (t.under depth)⟩

def case (B : Named) (branches : List Named) (t : Named) : Named :=
  ⟨fun depth => .case (B.under (depth + 1)) (branches.map (·.under depth)) (t.under depth)⟩

def opening (A t : Named) (body : Named → Named) : Named :=
  ⟨fun depth => .opening (A.under depth) ((bind body).under depth) (t.under depth)⟩

instance : CoeFun Named fun _ => Named → Named := ⟨map₂ .app⟩
scoped infixr:25 " ⟶ " => fun A B => pi A fun _ => B

def Has (t A : Named) : Prop := [] ⊢ t.under 0 ∶ A.under 0
def Equals (t u A : Named) : Prop := [] ⊢ t.under 0 ≡ u.under 0 ∶ A.under 0

/-- The program gives this answer, with the fuel that the examples have. -/
def answers (program : Program Bool) (answer : Bool) : Prop := (run 5000 program).toOption = some answer

instance {program : Program Bool} {answer : Bool} : Decidable (answers program answer) :=
  inferInstanceAs (Decidable (_ = _))

private theorem answers.only {program : Program Bool} {answer other : Bool} (h : answers program answer)
    (gives : Gives program other) : other = answer := by
  obtain ⟨enough, always⟩ := gives
  unfold answers at h
  generalize 5000 = fuel at h
  cases e : run fuel program <;> simp [e, Except.toOption] at h
  simpa [h] using (always _ (Nat.le_max_left enough fuel)).symm.trans (run_mono e (Nat.le_max_right enough fuel))

private theorem isType (h : answers (verdict (checkType [] A)) true) : [] ⊢ A :=
  let ⟨_, gives, sound⟩ := checkerSoundness.2.1 [] A .emptyCtx
  sound (h.only gives)

theorem checked (type : answers (verdict (checkType [] (A.under 0))) true := by decide +kernel)
    (term : answers (verdict (check [] (t.under 0) (A.under 0))) true := by decide +kernel) : Has t A :=
  let ⟨_, gives, sound⟩ := checkerSoundness.1 [] _ _ (isType type)
  sound (term.only gives)

theorem compared (left : Has t A) (right : Has u A)
    (same : answers (equalTerms [] (t.under 0) (u.under 0) (A.under 0)) true := by decide +kernel) : Equals t u A :=
  let ⟨_, gives, decides⟩ := decidability.1 [] _ _ _ left right
  decides.mp (same.only gives)

theorem rejected (shape : Checkable (t.under 0) := by
      repeat first | apply Checkable.lam | apply Checkable.box | apply Checkable.opening | constructor)
    (term : answers (verdict (check [] (t.under 0) (A.under 0))) false := by decide +kernel) : ¬ Has t A :=
  fun h => nomatch term.only (checkerCompleteness.1 _ _ _ shape h)

end Named
end Nbe
