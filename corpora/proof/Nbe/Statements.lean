import Nbe.Rules
import Nbe.Normaliser
/-! What is proved. `Theorems.lean` has a proof of each, with no further hypothesis. -/
namespace Nbe
open Term

/-- The program ends with this result, given enough fuel or any more. -/
def Gives {α : Type} (program : Program α) (result : α) : Prop :=
  ∃ enough, ∀ fuel ≥ enough, run fuel program = .ok result

/-- The normaliser ends on every well-typed term, and on every type. -/
def Termination : Prop :=
  (∀ Γ t A, ⊢ᶜ Γ → Γ ⊢ t ∶ A → ∃ normal, Gives (normalForm Γ t A) normal) ∧
  (∀ Γ A, ⊢ᶜ Γ → Γ ⊢ A → ∃ normal, Gives (normalType Γ A) normal)

/-- Equal terms have one normal form, and so have equal types. -/
def Completeness : Prop :=
  (∀ Γ t u A, ⊢ᶜ Γ → Γ ⊢ t ≡ u ∶ A →
    ∃ normal, Gives (normalForm Γ t A) normal ∧ Gives (normalForm Γ u A) normal) ∧
  (∀ Γ A B, ⊢ᶜ Γ → Γ ⊢ A ≡ B →
    ∃ normal, Gives (normalType Γ A) normal ∧ Gives (normalType Γ B) normal)

/-- Singletons and erased proofs together do not make the two Booleans equal, in any context. The paper leaves this open. -/
def Consistency : Prop :=
  ∀ Γ, ⊢ᶜ Γ → ¬ Γ ⊢ element 0 2 ≡ element 1 2 ∶ enum 2

end Nbe
