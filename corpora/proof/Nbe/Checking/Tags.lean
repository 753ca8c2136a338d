import Nbe.Reducibility.Fundamental
/-! With singletons a term has many types. They all have the same deepest tag. -/
namespace Nbe
open Term Derives

/-- Two types are equal, but for singletons around them. -/
inductive Alike (Γ : Context) : Term → Term → Prop where
  | equal : Γ ⊢ A ≡ B → Alike Γ A B
  | sing : Γ ⊢ a ∶ A → Alike Γ (sing a A) A
  | symm : Alike Γ A B → Alike Γ B A
  | trans : Alike Γ A B → Alike Γ B C → Alike Γ A C

theorem Alike.convCtx (h : Alike Γ A B) (same : ⊢ᶜ Γ ≡ Δ) : Alike Δ A B := by
  induction h with
  | equal types => exact equal (types.convCtx same)
  | sing member => exact sing (member.convCtx same)
  | symm _ ih => exact ih.symm
  | trans _ _ left right => exact left.trans right

theorem Alike.subs (h : Alike Γ A B) (hσ : Δ ⊢ σ ⇒ Γ) : Alike Δ (sub A σ) (sub B σ) := by
  induction h with
  | equal types => exact equal (subsType hσ types)
  | sing member => exact (equal (hσ.subSing member)).trans (sing (subsTerm hσ member))
  | symm _ ih => exact ih.symm
  | trans _ _ left right => exact left.trans right

theorem tag_tag : tag (tag V) = tag V := by fun_induction tag V <;> simp_all [tag]

theorem tag_rename : tag (rename f V) = rename f (tag V) := by
  have variable_tag i : tag (var i) = var i := by cases i <;> rfl
  fun_induction tag V with
  | case1 _ _ ih => simpa [tag] using ih
  | case2 V other => cases V <;> simp_all [tag]

theorem Normal.tagNormal (h : Normal Γ (.type s V)) : Normal Γ (.type s (tag V)) := by
  fun_induction tag V with
  | case1 _ _ ih => exact ih h.ofSing.1
  | case2 => exact h

theorem Normal.alike (h : Normal Γ (.type s V)) : Alike Γ V (tag V) := by
  fun_induction tag V with
  | case1 _ _ ih => exact (Alike.sing h.ofSing.2.typed).trans (ih h.ofSing.1)
  | case2 => exact .equal h.isType

theorem Normal.untagUnder (h : Normal Γ (.type s V)) (hσ : Δ ⊢ σ ⇒ Γ) (ht : Δ ⊢ t ≡ u ∶ sub V σ) :
    Δ ⊢ t ≡ u ∶ sub (tag V) σ := by
  fun_induction tag V with
  | case1 _ _ ih => exact ih h.ofSing.1 (singEl (subsTerm hσ h.ofSing.2.typed) (ht.conv (hσ.subSing h.ofSing.2.typed)))
  | case2 => exact ht

theorem Normal.untag (h : Normal Γ (.type s V)) (ht : Γ ⊢ t ≡ u ∶ V) : Γ ⊢ t ≡ u ∶ tag V :=
  (h.untagUnder (idSubs ht.formed) (ht.back h.isType.identityType)).conv h.tagNormal.isType.identityType

theorem Alike.tags (h : Alike Γ A B) :
    ∃ V W, Normal Γ (.type .large V) ∧ Normal Γ (.type .large W) ∧ Γ ⊢ A ≡ V ∧ Γ ⊢ B ≡ W ∧ tag V = tag W := by
  induction h with
  | equal same =>
    obtain ⟨V, normal, left⟩ := same.hasNormalType
    exact ⟨V, V, normal, normal, left, same.symmType.transType left, rfl⟩
  | sing member =>
    obtain ⟨V, normal, types⟩ := member.type.hasNormalType
    obtain ⟨v, only, terms⟩ := member.hasNormal
    exact ⟨_, V, normal.sing (only.conv types), normal, singF types terms, types, rfl⟩
  | symm _ ih =>
    obtain ⟨V, W, nV, nW, left, right, same⟩ := ih
    exact ⟨W, V, nW, nV, right, left, same.symm⟩
  | trans _ _ first second =>
    obtain ⟨V, _, nV, middle, left, toMiddle, same⟩ := first
    obtain ⟨_, W, middle', nW, toMiddle', right, same'⟩ := second
    cases middle.uniqueType middle' (toMiddle.symmType.transType toMiddle')
    exact ⟨V, W, nV, nW, left, right, same.trans same'⟩

private theorem Normal.retag (h : Normal Γ (.type s V)) (ht : Γ ⊢ t ∶ V) (same : Γ ⊢ t ≡ u ∶ tag V) :
    Γ ⊢ t ≡ u ∶ V := by
  fun_induction tag V with
  | case1 _ _ ih =>
    have only := ht.isElement h.ofSing.2.typed
    exact (singI (ih h.ofSing.1 only.left same)).conv (singF only.type only)
  | case2 => exact same

/-- Terms that are equal at one type are equal at each type that either has. -/
theorem Alike.transport (h : Alike Γ A B) (ht : Γ ⊢ t ∶ B) (same : Γ ⊢ t ≡ u ∶ A) : Γ ⊢ t ≡ u ∶ B :=
  have ⟨_, _, nV, nW, left, right, tags⟩ := h.tags
  (nW.retag (ht.conv right) (tags ▸ nV.untag (same.conv left))).back right

/-- A normal type that is no singleton. -/
structure IsTag (Γ : Context) (T : Term) : Prop where
  normal : Normal Γ (.type .large T)
  deepest : tag T = T

theorem Normal.isTag (h : Normal Γ (.type .large V)) : IsTag Γ (tag V) := ⟨h.tagNormal, tag_tag⟩

namespace IsTag

theorem ofAlike (h : IsTag Γ T) (alike : Alike Γ A T) : ∃ V, Normal Γ (.type .large V) ∧ Γ ⊢ A ≡ V ∧ tag V = T := by
  obtain ⟨V, _, nV, nW, left, right, same⟩ := alike.tags
  cases h.normal.uniqueType nW right
  exact ⟨V, nV, left, same.trans h.deepest⟩

theorem unique (h : IsTag Γ T) (g : IsTag Γ S) (alike : Alike Γ S T) : T = S := by
  obtain ⟨_, normal, same, rfl⟩ := h.ofAlike alike
  cases g.normal.uniqueType normal same
  exact g.deepest

theorem untagUnder (h : IsTag Γ T) (alike : Alike Γ A T) (hσ : Δ ⊢ σ ⇒ Γ) (ht : Δ ⊢ t ≡ u ∶ sub A σ) :
    Δ ⊢ t ≡ u ∶ sub T σ := by
  obtain ⟨_, normal, same, rfl⟩ := h.ofAlike alike
  exact normal.untagUnder hσ (ht.conv (subsType hσ same))

theorem former (h : IsTag Γ T) (hB : A :: Γ ⊢ B) (alike : Alike Γ (.former k A B) T) :
    ∃ V W, T = .former k V W ∧ Γ ⊢ A ≡ V ∧ A :: Γ ⊢ B ≡ W := by
  obtain ⟨V, nV, (domains : Γ ⊢ A ≡ V)⟩ := hB.binder.hasNormalType
  obtain ⟨W, nW, (ranges : V :: Γ ⊢ B ≡ W)⟩ := (hB.retype domains).hasNormalType
  have back := ranges.retype domains.symmType
  exact ⟨V, W, h.unique ⟨nV.former nW, rfl⟩ ((Alike.equal (formerF domains back)).symm.trans alike), domains, back⟩

theorem prf (h : IsTag Γ T) (hA : Γ ⊢ A) (alike : Alike Γ (.prf A) T) : ∃ V, T = .prf V ∧ Γ ⊢ A ≡ V :=
  have ⟨V, normal, same⟩ := hA.hasNormalType
  ⟨V, h.unique ⟨normal.prf, rfl⟩ ((Alike.equal (prfF same)).symm.trans alike), same⟩

end IsTag
end Nbe
