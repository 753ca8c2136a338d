import Nbe.NormalForms
import Nbe.Grammar
import Nbe.Checker
/-!
What is proved, for both calculi joined, with `star` and `where`. `Theorems.lean` has a proof of each, with no further
hypothesis.
-/
namespace Nbe
open Term

/-- The program ends with this result, given enough fuel or any more. -/
def Gives {α : Type} (program : Program α) (result : α) : Prop :=
  ∃ enough, ∀ fuel ≥ enough, run fuel program = .ok result

/-- Any outcome but running out of fuel is final. That takes in a refusal, and the checker's rejection. -/
def Finality : Prop := ∀ (α : Type) (program : Program α), run 0 program = .error .outOfFuel ∧
  ∀ fuel, run fuel program ≠ .error .outOfFuel → ∀ more ≥ fuel, run more program = run fuel program

/-- The normaliser ends on a well-typed term, or a type, with a normal form that is equal to it. -/
def Soundness : Prop :=
  (∀ Γ t A, Γ ⊢ t ∶ A → ∃ v, Gives (normalForm Γ t A) v ∧ Normal Γ (.term v A) ∧ Γ ⊢ t ≡ v ∶ A) ∧
  (∀ Γ A, Γ ⊢ A → ∃ V, Gives (normalType Γ A) V ∧ Normal Γ (.type .large V) ∧ Γ ⊢ A ≡ V)

/-- Equal normal forms are the same. So soundness leaves a normaliser no choice. -/
def Uniqueness : Prop :=
  (∀ Γ v w A, Normal Γ (.term v A) → Normal Γ (.term w A) → Γ ⊢ v ≡ w ∶ A → v = w) ∧
  (∀ Γ V W, Normal Γ (.type .large V) → Normal Γ (.type .large W) → Γ ⊢ V ≡ W → V = W)

/-- The normaliser gives one result for equal terms, and for equal types. -/
def Completeness : Prop :=
  (∀ Γ t u A, Γ ⊢ t ≡ u ∶ A → ∃ v, Gives (normalForm Γ t A) v ∧ Gives (normalForm Γ u A) v) ∧
  (∀ Γ A B, Γ ⊢ A ≡ B → ∃ V, Gives (normalType Γ A) V ∧ Gives (normalType Γ B) V)

/-- Comparing normal forms ends, and decides equality. -/
def Decidability : Prop :=
  (∀ Γ t u A, Γ ⊢ t ∶ A → Γ ⊢ u ∶ A → ∃ answer, Gives (equalTerms Γ t u A) answer ∧ (answer = true ↔ Γ ⊢ t ≡ u ∶ A)) ∧
  (∀ Γ A B, Γ ⊢ A → Γ ⊢ B → ∃ answer, Gives (equalTypes Γ A B) answer ∧ (answer = true ↔ Γ ⊢ A ≡ B))

/-- Equal types have equal parts. -/
def Injectivity : Prop :=
  (∀ Γ k A B k' A' B', Γ ⊢ former k A B ≡ former k' A' B' → k = k' ∧ Γ ⊢ A ≡ A' ∧ A :: Γ ⊢ B ≡ B') ∧
  (∀ Γ a A a' A', Γ ⊢ sing a A ≡ sing a' A' → Γ ⊢ A ≡ A' ∧ Γ ⊢ a ≡ a' ∶ A) ∧
  (∀ Γ A A', Γ ⊢ prf A ≡ prf A' → Γ ⊢ A ≡ A') ∧
  (∀ Γ n n', Γ ⊢ enum n ≡ enum n' → n = n')

/-- Given a context and a type, the checker ends on any term at all. What it accepts or infers can be derived. -/
def CheckerSoundness : Prop :=
  (∀ Γ t A, Γ ⊢ A → ∃ answer, Gives (verdict (check Γ t A)) answer ∧ (answer = true → Γ ⊢ t ∶ A)) ∧
  (∀ Γ A, ⊢ᶜ Γ → ∃ answer, Gives (verdict (checkType Γ A)) answer ∧ (answer = true → Γ ⊢ A)) ∧
  (∀ Γ t, ⊢ᶜ Γ → ∃ answer, Gives (infer Γ t).run answer ∧ ∀ A, answer = some A → Γ ⊢ t ∶ A)

/-- It accepts each term of its grammar that can be derived, even if the derivation needs `star`. -/
def CheckerCompleteness : Prop :=
  (∀ Γ t A, Checkable t → Γ ⊢ t ∶ A → Gives (verdict (check Γ t A)) true) ∧
  (∀ Γ A, CheckableType A → Γ ⊢ A → Gives (verdict (checkType Γ A)) true)

/-- Inference finds a type for each well-typed neutral. Any other type of it has the same deepest tag. -/
def Inference : Prop := ∀ Γ k B, Inferable k → Γ ⊢ k ∶ B →
  ∃ A V W, Gives (infer Γ k).run (some A) ∧ Gives (normalType Γ A) V ∧ Gives (normalType Γ B) W ∧ tag V = tag W

/-- An annotation changes nothing, and lets the checker infer. So it covers a `where` in the place of a neutral. -/
def Annotation : Prop :=
  ∀ Γ t A, Γ ⊢ t ∶ A → Γ ⊢ annotate t A ≡ t ∶ A ∧ (Checkable t → CheckableType A → Inferable (annotate t A))

/-- Singletons and erased proofs together do not make the two Booleans equal, in any context. They do with the paper's
`where`, which lacks its content's type. -/
def Consistency : Prop := ∀ Γ, ¬ Γ ⊢ element 0 2 ≡ element 1 2 ∶ enum 2

/-- A closed number is equal to a numeral, and a closed member of an enumeration to an element. So `Enum 0` has none,
even by `star`. -/
def Canonicity : Prop :=
  (∀ t, [] ⊢ t ∶ nat → ∃ n : Nat, [] ⊢ t ≡ n.repeat suc zero ∶ nat) ∧
  (∀ t n, [] ⊢ t ∶ enum n → ∃ i < n, [] ⊢ t ≡ element i n ∶ enum n)

/-- The universe is no member of itself. -/
def Predicativity : Prop := ∀ Γ, ¬ Γ ⊢ U ∶ U

def Everything : Prop :=
  Finality ∧ Soundness ∧ Uniqueness ∧ Completeness ∧ Decidability ∧ Injectivity ∧ CheckerSoundness ∧
    CheckerCompleteness ∧ Inference ∧ Annotation ∧ Consistency ∧ Canonicity ∧ Predicativity

end Nbe
