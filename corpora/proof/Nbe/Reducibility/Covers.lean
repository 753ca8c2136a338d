import Nbe.Reducibility.NormalForms
import Nbe.Derived.Opening
/-! A context with one variable more, whose type has a proof. Whatever does not use that variable can do without it. -/
namespace Nbe
open Term Derives

/-- The weakening `π` adds to `Γ` a variable, at some depth, whose type has a proof in `Γ`.
The renamings `g` and `h` differ at that variable. So a term that they rename alike does not use it. -/
structure Covers (Δ : Context) (π : Term) (Γ : Context) (f g h : Nat → Nat) : Prop where
  renames : Renames Δ π Γ f
  context : ValidContext Γ
  /-- With the content of that proof at hand, there is a way back. -/
  back : ∃ A t σ, Γ ⊢ t ∶ prf A ∧ Composes (A :: Γ) σ Δ π Γ p
  kept : ∀ {i A}, Lookup Δ i A → g i = h i → ∃ j B, f j = i ∧ Lookup Γ j B

namespace Covers

theorem subs (c : Covers Δ π Γ f g h) : Δ ⊢ π ⇒ Γ := c.renames.subs

theorem innermost (hA : ValidType s Γ A) (ht : Γ ⊢ t ∶ prf A) : Covers (A :: Γ) p Γ (· + 1) (· + 1) (up (· + 1)) where
  renames := .drop hA.typed
  context := hA.context
  back := ⟨A, t, identity, ht, .identityOuter (fstSubs hA.typed)⟩
  kept
    | .here => nofun
    | .there found => fun _ => ⟨_, _, rfl, found⟩

theorem lift (c : Covers Δ π Γ f g h) (hV : ValidType s Γ V) (b : Binder Δ π Γ V V') :
    Covers (V' :: Δ) (.lift π) (V :: Γ) (up f) (up g) (up h) where
  renames := c.renames.lift b
  context := hV.extended
  back := by
    obtain ⟨A, t, σ, proof, back⟩ := c.back
    have hA := back.outer.binder
    have content := Binder.plain (fstSubs b.type) hA
    have outer := (back.after content.lift).to content.drop.same
    have drop := content.weakened.outer
    exact ⟨_, _, _, (subsTerm content.subs proof).conv (content.subs.subPrf hA),
      (b.extend outer (drop.topOf.back (b.argument outer))).to drop.extEta.symmSubs⟩
  kept
    | .here, _ => ⟨0, _, rfl, .here⟩
    | .there found, same =>
      have ⟨j, _, image, outer⟩ := c.kept found (Nat.succ.inj same)
      ⟨j + 1, _, congrArg (· + 1) image, outer.there⟩

theorem proof (c : Covers Δ π Γ f g h) (hC : Γ ⊢ C) (ht : Δ ⊢ t ∶ sub (prf C) π) : ∃ t, Γ ⊢ t ∶ prf C :=
  have ⟨_, _, _, proof, back⟩ := c.back
  ⟨_, proof.openProof hC ((subsTerm back.outer ht).conv (back.type (prfF hC)))⟩

theorem absurd (c : Covers Δ π Γ f g h) (ht : Δ ⊢ t ∶ enum 0) : ∃ t, Γ ⊢ t ∶ enum 0 :=
  have ⟨_, _, _, proof, back⟩ := c.back
  ⟨_, proof.openFew (by omega) (((subsTerm back.outer ht).conv back.outer.subEnum).back back.typed.subEnum)⟩

/-- Valid types that are equal inside are equal outside. In the model, the dummy stands for the variable. -/
theorem equal (c : Covers Δ π Γ f g h) (hA : ValidType s Γ A) (hB : ValidType .large Γ B)
    (same : Δ ⊢ sub A π ≡ sub B π) : Γ ⊢ A ≡ B := by
  obtain ⟨C, _, _, _, back⟩ := c.back
  have inside := (back.type hA.typed).symmType.transType ((subsType back.outer same).transType (back.type hB.typed))
  obtain ⟨ρ, start⟩ := hA.typed.start
  have content := inside.binder.valid start.related
  obtain ⟨_, _, _, _, dummies⟩ := content.reflect .dummy
  have types : Types .large ⟦A⟧ρ ⟦B⟧ρ := by simpa using inside.valid (start.related.extend content dummies)
  obtain ⟨V, nV, left⟩ := hA.hasNormal
  obtain ⟨W, nW, right⟩ := hB.hasNormal
  cases (nV.foundType left.large).symm.trans ((types.sameType start).eq.trans (nW.foundType right))
  exact left.large.transType (symmType right)

theorem normalType (c : Covers Δ π Γ f g h) (hA : ValidType .large Γ A) (normal : Normal Δ (.type s V'))
    (same : Δ ⊢ sub A π ≡ V') : ∃ V, Normal Γ (.type .large V) ∧ Γ ⊢ A ≡ V ∧ rename f V = V' :=
  have ⟨V, nV, equal⟩ := hA.hasNormal
  have ⟨renamed, pushed⟩ := nV.renamed c.renames
  ⟨V, nV, equal, renamed.uniqueType normal (((subsType c.subs equal).transType pushed).symmType.transType same)⟩

theorem binder (c : Covers Δ π Γ f g h) (normal : Normal Γ (.type s V)) : Binder Δ π Γ V (rename f V) :=
  ⟨c.subs, normal.isType, (normal.renamed c.renames).2.large⟩

theorem family (c : Covers Δ π Γ f g h) (b : Binder Δ π Γ V V') (normal : Normal (V :: Γ) (.type s W)) :
    Under Δ π Γ V W V' (rename (up f) W) :=
  ⟨b, normal.isType, (normal.renamed (c.renames.lift b)).2.large⟩

theorem former (c : Covers Δ π Γ f g h) (hA : ValidType .large Γ A) (nV : Normal Δ (.type .large V'))
    (nW : Normal (V' :: Δ) (.type .large W')) (same : Δ ⊢ sub A π ≡ .former k V' W') :
    ∃ V W, Normal Γ (.type .large V) ∧ Normal (V :: Γ) (.type .large W) ∧ Γ ⊢ A ≡ .former k V W ∧
    Under Δ π Γ V W V' W' := by
  obtain ⟨_, normal, equal, image⟩ := c.normalType hA (nV.former nW) same
  obtain ⟨V, W, rfl, rfl, rfl⟩ := rename_eq_former image
  exact ⟨V, W, normal.ofFormer.1, normal.ofFormer.2, equal, c.family (c.binder normal.ofFormer.1) normal.ofFormer.2⟩

end Covers
end Nbe
