import Nbe.Rules
import Nbe.Normaliser
/-!
What is proved. `Theorems.lean` has a proof of each, with no further hypothesis.

Soundness is not among them: nothing here says that a result is equal to its input, or is well typed or normal.
-/
namespace Nbe
open Term

/-- The program ends with this result, given enough fuel or any more. -/
def Gives {α : Type} (program : Program α) (result : α) : Prop :=
  ∃ enough, ∀ fuel ≥ enough, run fuel program = .ok result

/-- The normaliser ends on every well-typed term, and on every type. -/
def Termination : Prop :=
  (∀ Γ t A, ⊢ᶜ Γ → Γ ⊢ t ∶ A → ∃ normal, Gives (normalForm Γ t A) normal) ∧
  (∀ Γ A, ⊢ᶜ Γ → Γ ⊢ A → ∃ normal, Gives (normalType Γ A) normal)

/-- The normaliser gives one result for equal terms, and for equal types. -/
def Completeness : Prop :=
  (∀ Γ t u A, ⊢ᶜ Γ → Γ ⊢ t ≡ u ∶ A →
    ∃ normal, Gives (normalForm Γ t A) normal ∧ Gives (normalForm Γ u A) normal) ∧
  (∀ Γ A B, ⊢ᶜ Γ → Γ ⊢ A ≡ B →
    ∃ normal, Gives (normalType Γ A) normal ∧ Gives (normalType Γ B) normal)

/-- A term that is equal to a numeral or to a Boolean is normalised to that. So the normaliser is not constant. -/
def Computation : Prop :=
  (∀ Γ t (n : Nat), ⊢ᶜ Γ → Γ ⊢ t ≡ n.repeat suc zero ∶ nat → Gives (normalForm Γ t nat) (n.repeat suc zero)) ∧
  (∀ Γ t i, ⊢ᶜ Γ → Γ ⊢ t ≡ element i 2 ∶ enum 2 → Gives (normalForm Γ t (enum 2)) (element i 2))

/-- Singletons and erased proofs together do not make the two Booleans equal, in any context. The paper shows that they do
if `where` has no annotation. This does not say that `Enum 0` is empty. -/
def Consistency : Prop :=
  ∀ Γ, ⊢ᶜ Γ → ¬ Γ ⊢ element 0 2 ≡ element 1 2 ∶ enum 2

/-- The universe is no member of itself. -/
def Predicativity : Prop := ∀ Γ, ⊢ᶜ Γ → ¬ Γ ⊢ U ∶ U

end Nbe
