import Nbe.Rules
/-! Some examples of the paper's section 3, derived by the rules: `magic`, opening a proof of a type with one element, and Aspinall's axioms. -/
namespace Nbe
open Term Derives

private theorem enumType (formed : ⊢ᶜ Γ) : Γ ⊢ enum n := uEl (enumUI formed)

private theorem enum_closed (formed : ⊢ᶜ Γ) (formed' : ⊢ᶜ Δ) (hσ : Γ ⊢ σ ⇒ Δ) : Γ ⊢ sub (enum n) σ ≡ enum n :=
  equationType .subEnum (subsType hσ (enumType formed')) (enumType formed)

private theorem sub_sub (hσ : Γ ⊢ σ ⇒ Δ) (hδ : Δ ⊢ δ ⇒ Θ) (hA : Θ ⊢ A) :
    Γ ⊢ sub (sub A δ) σ ≡ sub A (comp δ σ) :=
  equationType .subSub (subsType hσ (subsType hδ hA)) (subsType (compSubs hσ hδ) hA)

private theorem enum_variable (formed : ⊢ᶜ Γ) : enum n :: Γ ⊢ q ∶ enum n :=
  conv (hyp (enumType formed)) (enum_closed (extCtx formed (enumType formed)) formed (fstSubs (enumType formed)))

/-- The side condition of `where` holds of any body, if the content is of `Enum 0` or `Enum 1`. -/
private theorem independent (few : n ≤ 1) (formed : ⊢ᶜ Γ) (hB : Γ ⊢ B) (body : enum n :: Γ ⊢ b ∶ sub B p) :
    sub (enum n) p :: enum n :: Γ ⊢ sub b p ≡ sub b (lift p) ∶ sub B (comp p p) := by
  have content : Γ ⊢ enum n := enumType formed
  have one := extCtx formed content
  have again := subsType (fstSubs content) content
  have two := extCtx one again
  have outer := compSubs (fstSubs again) (fstSubs content)
  have closed := enum_closed (n := n) two formed outer
  have reassociate := sub_sub (fstSubs again) (fstSubs content) content
  have first := conv (subsTerm (fstSubs again) (hyp content)) reassociate
  have second := conv (hyp again) reassociate
  have same := conv (enumEq few (conv first closed) (conv second closed)) (symmType closed)
  have surjective := extSubs (fstSubs content) content (hyp content)
  have expanded := compSubs (fstSubs again) (equationSubs .identityEta (idSubs one) surjective)
  have dropped := equationSubs .identityLeft (compSubs (fstSubs again) (idSubs one)) (fstSubs again)
  have pushed := equationSubs .compExt (compSubs (fstSubs again) surjective) (extSubs outer content first)
  have lifted := transSubs (symmSubs dropped) (transSubs expanded (transSubs pushed (extSubs outer content same)))
  exact conv (subsTerm lifted body) (sub_sub (fstSubs again) (fstSubs content) hB)

/-- Section 3.1: from a proof of the empty type comes a member of any type. -/
theorem magic (formed : ⊢ᶜ Γ) (hA : Γ ⊢ A) (proof : Γ ⊢ t ∶ prf (enum 0)) :
    Γ ⊢ opening (enum 0) (case (sub (sub A p) p) [] q) t ∶ A := by
  have content : Γ ⊢ enum 0 := enumType formed
  have one := extCtx formed content
  have result := subsType (fstSubs content) hA
  have drop := fstSubs (enumType (n := 0) one)
  have absurd := enumE (bs := []) (bs' := []) rfl rfl (subsType drop result) (by simp) (enum_variable formed)
  have instantiate := extSubs (idSubs one) (enumType one)
    (conv (enum_variable formed) (symmType (enum_closed one one (idSubs one))))
  have cancel := equationSubs .compP (compSubs instantiate drop) (idSubs one)
  have type := transType (sub_sub instantiate drop result)
    (transType (subsType cancel result) (equationType .subIdentity (subsType (idSubs one) result) result))
  have body := conv absurd type
  exact prfEl content hA proof body (independent (by omega) formed hA body)

/-- Section 3.2: for `Enum 0` and `Enum 1`, opening a proof undoes making it. -/
theorem open_box (few : n ≤ 1) (formed : ⊢ᶜ Γ) (member : Γ ⊢ a ∶ enum n) :
    Γ ⊢ opening (enum n) q (box a) ≡ a ∶ enum n := by
  have content : Γ ⊢ enum n := enumType formed
  have beta := prfBeta content member (hyp content) (independent few formed content (hyp content))
  exact trans beta (equation .subQ (trans (symm beta) beta) member)

/-- Section 3.3: a variable of `{t : A}` has the type `A`, and also `{t : {t : A}}`. -/
theorem aspinall (hA : Γ ⊢ A) (member : Γ ⊢ t ∶ A) :
    sing t A :: Γ ⊢ q ∶ sub A p ∧ sing t A :: Γ ⊢ q ∶ sing (sub t p) (sing (sub t p) (sub A p)) := by
  have type := singF hA member
  have drop := fstSubs type
  have inner := subsTerm drop member
  have pushed := singF (subsType drop hA) inner
  have itself := conv (hyp type) (equationType .subSing (subsType drop type) pushed)
  exact ⟨singEl inner itself, conv (singI itself) (singF pushed (singEqI itself (singI inner)))⟩

end Nbe
