import Nbe.Checking.Inversion
/-! The parts of a type are types. So equal types have equal parts, by their normal forms. -/
namespace Nbe
open Term Derives

/-- The premises of a type. Nothing is claimed of substitutions but `p`. -/
def HasParts (Γ : Context) : Term → Prop
  | .U => True
  | .former _ A B => A :: Γ ⊢ B
  | .sing a A => Γ ⊢ a ∶ A
  | .prf A => Γ ⊢ A
  | .sub A σ => σ = p → ∃ B Δ, Γ = B :: Δ ∧ Δ ⊢ A
  | A => Γ ⊢ A ∶ U

private theorem HasParts.convCtx (h : HasParts Γ A) (same : ⊢ᶜ Γ ≡ Δ) : HasParts Δ A := by
  cases A
  case U => exact h
  case former => exact Derives.convCtx h (extCtx same (binder h))
  case sub =>
    intro e
    obtain ⟨_, _, rfl, type⟩ := h e
    obtain ⟨_, _, rfl, outer, _⟩ := same.innermost
    exact ⟨_, _, rfl, type.convCtx outer⟩
  all_goals exact Derives.convCtx h same

/-- A term that is in `U` once it is weakened was so before. -/
private theorem small_outside (hB : Γ ⊢ B) (ht : Γ ⊢ t ∶ A) (alike : Alike (B :: Γ) (sub A p) U) : Γ ⊢ t ∶ U := by
  obtain ⟨V, normal, same⟩ := ht.type.hasNormalType
  obtain ⟨renamed, pushed⟩ := normal.tagNormal.renamed (.drop hB)
  have outside := (Alike.equal same).trans normal.alike
  have tags := (Alike.equal pushed).symm.trans ((outside.subs (fstSubs hB)).symm.trans alike)
  have is_U := IsTag.unique ⟨renamed, by rw [tag_rename, tag_tag]⟩ ⟨.U hB.extended, rfl⟩ tags.symm
  exact rename_eq_U.mp is_U ▸ normal.untag (ht.conv same)

private theorem HasParts.ofSmall (h : Γ ⊢ A ∶ U) : HasParts Γ A := by
  obtain ⟨_, made, alike⟩ := h.inverts
  cases made
  case former B => exact B.uEl
  case sing a => exact a
  case prf A => exact A.uEl
  case weakened ht => exact fun _ => ⟨_, _, rfl, (small_outside h.binder ht alike).uEl⟩
  case substituted other => exact fun e => (other e).elim
  all_goals exact h

private theorem HasParts.subs (hA : Δ ⊢ A) (hσ : Γ ⊢ σ ⇒ Δ) : HasParts Γ (sub A σ) := fun e =>
  have ⟨B, Θ, shape, same⟩ := hσ.drops e
  ⟨B, Θ, shape, hA.convCtx same⟩

private def BothHaveParts (Γ : Context) : Judgement → Prop
  | .types A B => HasParts Γ A ∧ HasParts Γ B
  | _ => True

private theorem both_have_parts (h : Derives Γ J) : BothHaveParts Γ J := by
  induction h <;> try exact True.intro
  case convCtx J _ _ same ih _ => cases J <;> first | exact True.intro | exact ⟨ih.1.convCtx same, ih.2.convCtx same⟩
  case symmType ih => exact ⟨ih.2, ih.1⟩
  case transType l r | equationType l r => exact ⟨l.1, r.2⟩
  case subsType σ A _ _ => exact ⟨.subs A.leftType σ.leftSubs, .subs A.rightType σ.rightSubs⟩
  case uF => exact ⟨trivial, trivial⟩
  case uEl A _ => exact ⟨.ofSmall A.left, .ofSmall A.right⟩
  case formerF A B _ _ => exact ⟨B.leftType, B.rightType.retype A⟩
  case subFormer σ A B _ _ _ => exact ⟨.subs (formerF A B) σ, (σ.under B).range⟩
  case singF A a _ _ => exact ⟨a.left, a.right.conv A⟩
  case prfF A _ => exact ⟨A.leftType, A.rightType⟩

theorem Derives.parts (h : Γ ⊢ A ≡ B) : HasParts Γ A := (both_have_parts h).1

theorem Derives.formerInjective (h : Γ ⊢ former k A B ≡ former k' A' B') : k = k' ∧ Γ ⊢ A ≡ A' ∧ A :: Γ ⊢ B ≡ B' := by
  obtain ⟨_, normal, same⟩ := h.hasNormalType
  obtain ⟨_, _, shape, domain, range⟩ := normal.isTag.former h.parts ((Alike.equal same).trans normal.alike)
  obtain ⟨_, _, shape', domain', range'⟩ :=
    normal.isTag.former h.symmType.parts ((Alike.equal (h.symmType.transType same)).trans normal.alike)
  cases shape.symm.trans shape'
  have domains := domain.transType domain'.symmType
  exact ⟨rfl, domains, range.transType (range'.symmType.retype domains.symmType)⟩

theorem Derives.singInjective (h : Γ ⊢ sing a A ≡ sing a' A') : Γ ⊢ A ≡ A' ∧ Γ ⊢ a ≡ a' ∶ A := by
  have normal {a A} (member : Γ ⊢ a ∶ A) : ∃ v V, Normal Γ (.type .large (sing v V)) ∧ Γ ⊢ A ≡ V ∧ Γ ⊢ a ≡ v ∶ A :=
    have ⟨V, nV, types⟩ := member.type.hasNormalType
    have ⟨v, nv, terms⟩ := member.hasNormal
    ⟨v, V, nV.sing (nv.conv types), types, terms⟩
  obtain ⟨_, _, left, types, terms⟩ := normal h.parts
  obtain ⟨_, _, right, types', terms'⟩ := normal h.symmType.parts
  cases left.uniqueType right ((singF types terms).symmType.transType (h.transType (singF types' terms')))
  have tags := types.transType types'.symmType
  exact ⟨tags, terms.trans (terms'.symm.back tags)⟩

theorem Derives.prfInjective (h : Γ ⊢ prf A ≡ prf A') : Γ ⊢ A ≡ A' := by
  obtain ⟨_, left, types⟩ := hasNormalType h.parts
  obtain ⟨_, right, types'⟩ := hasNormalType h.symmType.parts
  cases left.prf.uniqueType right.prf ((prfF types).symmType.transType (h.transType (prfF types')))
  exact transType types (symmType types')

theorem Derives.enumInjective (h : Γ ⊢ enum n ≡ enum n') : n = n' :=
  Term.enum.inj ((Normal.enum (s := .large) h.formed).uniqueType (.enum (s := .large) h.formed) h)

end Nbe
