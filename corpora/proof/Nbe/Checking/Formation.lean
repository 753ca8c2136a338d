import Nbe.Checking.Inversion
import Nbe.Grammar
/-! The parts of a type are types. So equal types have equal parts, by their normal forms. -/
namespace Nbe
open Term Derives

/-- The premises of a type. Any other type that the checker takes is a member of `U`. -/
def HasParts (Γ : Context) : Term → Prop
  | .U => True
  | .former _ A B => A :: Γ ⊢ B
  | .sing a A => Γ ⊢ a ∶ A
  | .prf A => Γ ⊢ A
  | A => Checkable A → Γ ⊢ A ∶ U

private theorem HasParts.convCtx (h : HasParts Γ A) (same : ⊢ᶜ Γ ≡ Δ) : HasParts Δ A := by
  cases A
  case U => exact h
  case former => exact Derives.convCtx h (extCtx same (binder h))
  case sing | prf => exact Derives.convCtx h same
  all_goals exact fun shape => (h shape).convCtx same

private theorem HasParts.ofSmall (h : Γ ⊢ A ∶ U) : HasParts Γ A := by
  obtain ⟨_, made, _⟩ := h.inverts
  cases made
  case former B _ => exact B.uEl
  case sing a _ => exact a
  case prf A _ => exact A.uEl
  all_goals exact fun _ => h

private theorem HasParts.subs (h : HasParts Δ A) (hσ : Γ ⊢ σ ⇒ Δ) : HasParts Γ (sub A σ) := by
  rintro ⟨_ | head⟩
  refine (subsTerm hσ ?_).conv hσ.subU
  have shape := Checkable.inferable head
  cases head <;> exact h shape

private def BothHaveParts (Γ : Context) : Judgement → Prop
  | .types A B => HasParts Γ A ∧ HasParts Γ B
  | _ => True

private theorem both_have_parts (h : Derives Γ J) : BothHaveParts Γ J := by
  induction h <;> try exact True.intro
  case convCtx J _ _ same ih _ => cases J <;> first | exact True.intro | exact ⟨ih.1.convCtx same, ih.2.convCtx same⟩
  case symmType ih => exact ⟨ih.2, ih.1⟩
  case transType l r | equationType l r => exact ⟨l.1, r.2⟩
  case subsType σ _ _ A => exact ⟨A.1.subs σ.leftSubs, A.2.subs σ.rightSubs⟩
  case uF => exact ⟨trivial, trivial⟩
  case uEl A _ => exact ⟨.ofSmall A.left, .ofSmall A.right⟩
  case formerF A B _ _ => exact ⟨B.leftType, B.rightType.retype A⟩
  case subFormer σ _ B _ _ _ => exact ⟨HasParts.subs (A := former _ _ _) B σ, (σ.under B).range⟩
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
