import Nbe.Derived.Pushing
/-! What `where` is good for: a proof of `Prf A` lets some things out from under a variable of type `A`. -/
namespace Nbe.Derives
open Term

/-- The side condition of `where`: the body is the same at two contents. -/
abbrev _root_.Nbe.Independent (Γ : Context) (A b B : Term) : Prop :=
  sub A p :: A :: Γ ⊢ sub b p ≡ sub b (lift p) ∶ sub B (comp p p)

theorem twoDrops (hA : Γ ⊢ A) : Composes (sub A p :: A :: Γ) p (A :: Γ) p Γ (comp p p) :=
  (Binder.plain (fstSubs hA) hA).weakened

/-- Both sides of the side condition have its type. -/
theorem twice (hb : A :: Γ ⊢ b ≡ b' ∶ sub B p) (hB : Γ ⊢ B) :
    sub A p :: A :: Γ ⊢ sub b p ≡ sub b' p ∶ sub B (comp p p) ∧
      sub A p :: A :: Γ ⊢ sub b (lift p) ≡ sub b' (lift p) ∶ sub B (comp p p) :=
  have second := (Binder.plain (fstSubs hb.binder) hb.binder).drop
  ⟨(subsTerm hb.binder.twoDrops.outer hb).conv (hb.binder.twoDrops.type hB),
    (subsTerm second.outer hb).conv (second.type hB)⟩

/-- The side condition holds of any body whose type has at most one member. -/
theorem independent (hb : A :: Γ ⊢ b ∶ sub B p) (hB : Γ ⊢ B) (type : sub A p :: A :: Γ ⊢ sub B (comp p p) ≡ C)
    (irrelevant : ∀ {t u}, sub A p :: A :: Γ ⊢ t ∶ C → sub A p :: A :: Γ ⊢ u ∶ C → sub A p :: A :: Γ ⊢ t ≡ u ∶ C) :
    Independent Γ A b B :=
  (irrelevant ((hb.twice hB).1.conv type) ((hb.twice hB).2.conv type)).back type

theorem openProof (ht : Γ ⊢ t ∶ prf A) (hC : Γ ⊢ C) (hb : A :: Γ ⊢ b ∶ sub (prf C) p) : Γ ⊢ opening A b t ∶ prf C :=
  prfEl hb.binder (prfF hC) ht hb (hb.independent (prfF hC) (hb.binder.twoDrops.typed.subPrf hC) prfEq)

theorem openFew (few : n ≤ 1) (ht : Γ ⊢ t ∶ prf A) (hb : A :: Γ ⊢ b ∶ sub (enum n) p) : Γ ⊢ opening A b t ∶ enum n :=
  prfEl hb.binder (enumType ht.formed) ht hb
    (hb.independent (enumType ht.formed) hb.binder.twoDrops.typed.subEnum (enumEq few))

theorem boxedVariable (hA : Γ ⊢ A) : A :: Γ ⊢ box q ∶ sub (prf A) p := (prfI (hyp hA)).back ((fstSubs hA).subPrf hA)

/-- A body that is equal to a term from outside meets the side condition. -/
theorem independentConstant (hv : Γ ⊢ v ∶ B) (body : A :: Γ ⊢ b ≡ sub v p ∶ sub B p) : Independent Γ A b B :=
  have again := Binder.plain (fstSubs body.binder) body.binder
  ((body.twice hv.type).1.trans (again.weakened.term hv)).trans ((body.twice hv.type).2.trans (again.drop.term hv)).symm

/-- So does one that only boxes the content again. -/
theorem independentBoxed (hA : Γ ⊢ A) (hB : Γ ⊢ B) (ht : Γ ⊢ t ∶ prf A) (hb : prf A :: Γ ⊢ b ∶ sub B p) :
    A :: Γ ⊢ sub b (ext p (box q)) ∶ sub B p ∧ Independent Γ A (sub b (ext p (box q))) B :=
  have pushed := (fstSubs hA).subPrf hA
  have same := (prfEq ((subsTerm (fstSubs hA) ht).conv pushed) (hA.boxedVariable.conv pushed)).back pushed
  have body := ((Composes.single (fstSubs hA) ht same).term hb).conv
    ((Composes.drop (fstSubs hA) ht.type hA.boxedVariable).type hB)
  ⟨body.right, ((subsTerm ht.singleSubs hb).conv (hB.constantType ht)).independentConstant body.symm⟩

/-- If the body is equal to a term from outside, so is the whole. -/
theorem openConstant (ht : Γ ⊢ t ∶ prf A) (hv : Γ ⊢ v ∶ B) (body : A :: Γ ⊢ b ≡ sub v p ∶ sub B p) :
    Γ ⊢ opening A b t ≡ v ∶ B :=
  have hA := body.binder
  have unused := (Composes.drop (fstSubs hA) ht.type hA.boxedVariable).term hv
  (prfEl hA hv.type ht (body.trans unused.symm) (hv.independentConstant body)).trans <|
    (prfEta hA hv.type ht (subsTerm (fstSubs ht.type) hv)).trans (hv.constantTerm ht)

end Nbe.Derives
