import Nbe.Rules
/-! What a judgement takes for granted can be derived: that its context is one, and that its type is one. -/
namespace Nbe.Derives
open Term

theorem left (h : Γ ⊢ t ≡ u ∶ A) : Γ ⊢ t ∶ A := h.trans h.symm
theorem right (h : Γ ⊢ t ≡ u ∶ A) : Γ ⊢ u ∶ A := h.symm.trans h
theorem leftType (h : Γ ⊢ A ≡ B) : Γ ⊢ A := h.transType h.symmType
theorem rightType (h : Γ ⊢ A ≡ B) : Γ ⊢ B := h.symmType.transType h
theorem leftSubs (h : Γ ⊢ σ ≡ δ ⇒ Δ) : Γ ⊢ σ ⇒ Δ := h.transSubs h.symmSubs
theorem rightSubs (h : Γ ⊢ σ ≡ δ ⇒ Δ) : Γ ⊢ δ ⇒ Δ := h.symmSubs.transSubs h

/-- Conversion, against the direction of the equation. -/
theorem back (h : Γ ⊢ t ≡ u ∶ B) (same : Γ ⊢ A ≡ B) : Γ ⊢ t ≡ u ∶ A := h.conv same.symmType

theorem formed (h : Derives Γ J) : ⊢ᶜ Γ := by
  induction h
  case emptyCtx | emptyEta => exact emptyCtx
  case extCtx A Γ _ => exact extCtx Γ A.leftType
  case convCtx same _ _ => exact convCtx same same
  case fstSubs A Γ | hyp A Γ => exact extCtx Γ A
  all_goals assumption

theorem extended (h : Γ ⊢ A) : ⊢ᶜ A :: Γ := extCtx h.formed h
theorem symmCtx (h : ⊢ᶜ Γ ≡ Δ) : ⊢ᶜ Δ ≡ Γ := convCtx h.formed h
theorem transCtx (h : ⊢ᶜ Γ ≡ Δ) (g : ⊢ᶜ Δ ≡ Θ) : ⊢ᶜ Γ ≡ Θ := convCtx g h.symmCtx

/-- Changes the innermost type of the context to an equal one. -/
theorem retype (h : Derives (A :: Γ) J) (same : Γ ⊢ A ≡ B) : Derives (B :: Γ) J :=
  h.convCtx (extCtx same.formed same)

theorem innermost (h : ⊢ᶜ A :: Γ ≡ Θ) : ∃ B Δ, Θ = B :: Δ ∧ ⊢ᶜ Γ ≡ Δ ∧ Γ ⊢ A ≡ B := by
  suffices parts : ∀ {Γ J}, Derives Γ J → ∀ Θ, J = .context Θ →
      Γ = [] ∧ Θ = [] ∨ ∃ A Γ' B Δ, Γ = A :: Γ' ∧ Θ = B :: Δ ∧ ⊢ᶜ Γ' ≡ Δ ∧ Γ' ⊢ A ≡ B by
    obtain ⟨⟨⟩, _⟩ | ⟨_, _, B, Δ, ⟨⟩, rest⟩ := parts h Θ rfl
    exact ⟨B, Δ, rest⟩
  intro Γ J h
  induction h <;> rintro _ ⟨⟩
  case emptyCtx => exact .inl ⟨rfl, rfl⟩
  case extCtx Γ A _ _ => exact .inr ⟨_, _, _, _, rfl, rfl, Γ, A⟩
  case convCtx second _ _ first =>
    obtain ⟨rfl, rfl⟩ | ⟨_, _, _, _, rfl, rfl, Θ, C⟩ := first _ rfl
    · simpa using second _ rfl
    · obtain ⟨⟨⟩, _⟩ | ⟨_, _, _, _, ⟨⟩, rfl, Δ, B⟩ := second _ rfl
      exact .inr ⟨_, _, _, _, rfl, rfl, Θ.convCtx Δ, (B.symmType.transType C).convCtx Δ⟩

/-- The innermost type of the context is a type. -/
theorem binder (h : Derives (A :: Γ) J) : Γ ⊢ A :=
  let ⟨_, _, _, _, same⟩ := h.formed.innermost
  same.leftType

theorem codomain (h : Γ ⊢ σ ≡ δ ⇒ Δ) : ⊢ᶜ Δ := by
  suffices all : ∀ {Γ J}, Derives Γ J → match J with | .substitutions _ _ Δ => ⊢ᶜ Δ | _ => True from all h
  clear h
  intro Γ J h
  induction h <;> try exact True.intro
  case convSubs same _ _ => exact same.symmCtx.formed
  case emptySubs | emptyEta => exact emptyCtx
  case extSubs A _ _ _ _ => exact A.extended
  case idSubs Γ _ => exact Γ
  case fstSubs A _ => exact A.formed
  all_goals assumption

theorem natType (formed : ⊢ᶜ Γ) : Γ ⊢ nat := uEl (natUI formed)
theorem enumType (formed : ⊢ᶜ Γ) : Γ ⊢ enum n := uEl (enumUI formed)

theorem identityType (h : Γ ⊢ A) : Γ ⊢ sub A identity ≡ A :=
  equationType .subIdentity (subsType (idSubs h.formed) h) h

private theorem instanceType (hB : A :: Γ ⊢ B ≡ B') (ha : Γ ⊢ a ≡ a' ∶ A) : Γ ⊢ sub B (single a) :=
  subsType (extSubs (idSubs ha.formed) hB.binder (ha.left.back hB.binder.identityType)) hB.leftType

theorem type (h : Γ ⊢ t ≡ u ∶ A) : Γ ⊢ A := by
  suffices all : ∀ {Γ J}, Derives Γ J → match J with | .terms _ _ A => Γ ⊢ A | _ => True from all h
  clear h
  intro Γ J h
  induction h <;> try exact True.intro
  case convCtx J _ _ same ih _ => cases J <;> first | exact True.intro | exact convCtx ih same
  case conv same _ _ => exact same.rightType
  case subsTerm σ _ _ A => exact subsType σ.leftSubs A
  case hyp A _ => exact subsType (fstSubs A) A
  case subFormerU σ _ _ _ _ _ => exact uF σ.formed
  case funI A _ _ B => exact formerF A B
  case funEl B _ a _ _ _ => exact instanceType B a
  case subLam σ A _ _ _ B => exact subsType σ (formerF A B)
  case sumIn B _ _ _ A _ => exact formerF A B
  case sumEl2 A B t _ _ _ => exact instanceType B (sumEl1 A B t)
  case singI t A => exact singF A t.left
  case natUI Γ _ | enumUI Γ _ => exact uF Γ
  case natZI Γ _ => exact natType Γ
  case natEl B _ _ t _ _ _ _ => exact instanceType B t
  case subNatrec σ B _ _ t _ _ _ _ _ => exact subsType σ (instanceType B t)
  case enumI Γ _ _ => exact enumType Γ
  case enumE B _ t _ _ _ => exact instanceType B t
  case subCase σ B _ t _ _ _ _ => exact subsType σ (instanceType B t)
  case prfI A => exact prfF A
  all_goals assumption

end Nbe.Derives
