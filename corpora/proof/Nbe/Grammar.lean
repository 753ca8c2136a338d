import Nbe.Syntax
/-! The shapes of term that the statements name: what the normaliser gives, and what the checker takes. -/
namespace Nbe
open Term

mutual
/-- A variable under eliminations. The target of a case with no branches is `star` (C1). -/
inductive IsNeutral : Term → Prop where
  | var : IsNeutral (var i)
  | app : IsNeutral k → IsNormal a → IsNeutral (app k a)
  | fst : IsNeutral k → IsNeutral (fst k)
  | snd : IsNeutral k → IsNeutral (snd k)
  | natrec : IsNormal B → IsNormal z → IsNormal s → IsNeutral k → IsNeutral (natrec B z s k)
  | case {bs : List Term} : IsNormal B → (∀ b ∈ bs, IsNormal b) → IsNeutral k → IsNeutral (case B bs k)
  | absurd : IsNormal B → IsNeutral (case B [] star)

/-- A term with no redex, no substitution but in a variable, and no proof but `star`. -/
inductive IsNormal : Term → Prop where
  | neutral : IsNeutral k → IsNormal k
  | U : IsNormal U
  | former : IsNormal A → IsNormal B → IsNormal (former k A B)
  | sing : IsNormal a → IsNormal A → IsNormal (sing a A)
  | prf : IsNormal A → IsNormal (prf A)
  | nat : IsNormal nat
  | enum : IsNormal (enum n)
  | lam : IsNormal t → IsNormal (lam t)
  | pair : IsNormal a → IsNormal b → IsNormal (pair a b)
  | zero : IsNormal zero
  | suc : IsNormal t → IsNormal (suc t)
  | element : IsNormal (element i n)
  | star : IsNormal star
end

mutual
/-- The paper's neutral terms, but for `where` and `star`. Any may be weakened, and have any target. -/
inductive Inferable : Term → Prop where
  | q : Inferable q
  | weakened : Inferable k → Inferable (sub k p)
  | app : Inferable k → Checkable a → Inferable (app k a)
  | fst : Inferable k → Inferable (fst k)
  | snd : Inferable k → Inferable (snd k)
  | natrec : Checkable B → Checkable z → Checkable s → Checkable t → Inferable (natrec B z s t)
  | case {bs : List Term} : Checkable B → (∀ b ∈ bs, Checkable b) → Checkable t → Inferable (case B bs t)

/-- The paper's normal forms without `star`, whose typing cannot be decided. They need not be eta-long. -/
inductive Checkable : Term → Prop where
  | inferable : Inferable k → Checkable k
  | U : Checkable U
  | former : Checkable A → Checkable B → Checkable (former k A B)
  | sing : Checkable a → Checkable A → Checkable (sing a A)
  | prf : Checkable A → Checkable (prf A)
  | nat : Checkable nat
  | enum : Checkable (enum n)
  | lam : Checkable t → Checkable (lam t)
  | pair : Checkable a → Checkable b → Checkable (pair a b)
  | zero : Checkable zero
  | suc : Checkable t → Checkable (suc t)
  | element : Checkable (element i n)
  | box : Checkable a → Checkable (box a)
  | opening : Checkable A → Checkable b → Checkable t → Checkable (opening A b t)
end

end Nbe
