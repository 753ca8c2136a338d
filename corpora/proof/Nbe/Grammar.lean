import Nbe.Syntax
/-! The terms on which the checker is complete. -/
namespace Nbe
open Term

mutual
/-- The paper's neutral terms, but for `star` and `where`. Any may be weakened, and a target need not be one. -/
inductive Inferable : Term → Prop where
  | q : Inferable q
  | weakened : Inferable k → Inferable (sub k p)
  | app : Inferable k → Checkable a → Inferable (app k a)
  | fst : Inferable k → Inferable (fst k)
  | snd : Inferable k → Inferable (snd k)
  | natrec : CheckableType B → Checkable z → Checkable s → Checkable t → Inferable (natrec B z s t)
  | case {bs : List Term} : CheckableType B → (∀ b ∈ bs, Checkable b) → Checkable t → Inferable (case B bs t)

/-- The paper's normal forms, but for `star`, whose typing cannot be decided. They need not be eta-long.
A `where` needs its content's type, in this grammar too. One that is applied or projected also needs `annotate`. -/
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

inductive CheckableType : Term → Prop where
  | plain : Checkable A → CheckableType A
  | weakened : CheckableType A → CheckableType (sub A p)
end

/-- The term `t`, with its type. A case with one branch serves for that. -/
def annotate (t A : Term) : Term := case (sub A p) [t] (element 0 1)

end Nbe
