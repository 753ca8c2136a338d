import Nbe.Named
/-! Where the paper's rules and lemmas need correcting. `Printed.lean` has the faults of its algorithm. -/
namespace Nbe
open Term Derives

/-- Lemma 2.7 says that any type of a function type is equal to `U`. A singleton is another. -/
theorem inversion_fails : [] ⊢ pi nat nat ∶ sing (pi nat nat) U ∧ ¬ [] ⊢ sing (pi nat nat) U ≡ U := by
  have small : Normal [] (.type .small (pi nat nat)) := (Normal.nat emptyCtx).former (.nat (natType emptyCtx).extended)
  exact ⟨singI small.sized, fun same => nomatch ((Normal.U emptyCtx).sing small.small).uniqueType (.U emptyCtx) same⟩

open Named in
/-- This normal form is well typed. As printed, the checker infers `{0 : Nat}` for its target, and asks for `Nat`. -/
theorem target_has_tags :
    Has (.lam (.natrec (fun _ => .nat) (number 0) (.lam fun _ => .lam id))) (.sing (number 0) .nat ⟶ .nat) :=
  checked

/-- `A : U, p : Prf A`. -/
abbrev onlyProof : Context := [prf q, U]

private theorem typeVariable : Normal [U] (.type .large q) :=
  .stuckType (.convNeutral (.var (uF emptyCtx).extended .here) (fstSubs (uF emptyCtx)).subU)

private theorem drop : onlyProof ⊢ p ⇒ [U] := fstSubs typeVariable.prf.isType

private theorem content : Normal onlyProof (.type .large (var 1)) := by
  simpa using (typeVariable.renamed (.drop typeVariable.prf.isType)).1

/-- The context has a closed instance, so it proves nothing absurd. -/
private theorem sensible (h : onlyProof ⊢ t ∶ enum 0) : False := by
  have numbers := natUI emptyCtx
  have first := numbers.singleSubs
  have same : [] ⊢ sub q (single nat) ≡ nat :=
    uEl ((subQ (idSubs emptyCtx) (uF emptyCtx) (numbers.back (idSubs emptyCtx).subU)).conv (idSubs emptyCtx).subU)
  have both := extSubs first typeVariable.prf.isType
    ((prfI ((natZI emptyCtx).back same)).back (first.subPrf typeVariable.isType))
  obtain ⟨_, less, _⟩ := ((subsTerm both h).conv both.subEnum).someElement
  omega

/-- Nothing eliminates the two variables, so no neutral has another type than theirs. -/
private theorem neutrals (h : Normal onlyProof (.neutral k A)) (normal : Normal onlyProof (.type .large V))
    (same : onlyProof ⊢ A ≡ V) : V = U ∨ V = prf (var 1) := by
  generalize e : Form.neutral k A = J, context : onlyProof = Γ at h
  induction h generalizing k A V <;> cases e <;> subst context
  case convNeutral _ types ih => exact ih normal (types.transType same) rfl rfl
  case var _ found =>
    obtain _ | _ | ⟨⟨⟩⟩ := found
    · exact .inr (normal.uniqueType content.prf (same.symmType.transType (drop.subPrf typeVariable.isType)))
    · exact .inl (normal.uniqueType (.U drop.formed)
        (same.symmType.transType ((subsType drop (fstSubs (uF emptyCtx)).subU).transType drop.subU)))
  case absurd t => exact (sensible t).elim
  case app V W k _ _ _ ih _ => nomatch ih (V.former W) k.typedNeutral.type rfl rfl
  case fst V W k _ _ ih | snd V W k _ _ ih => nomatch ih (V.former W) k.typedNeutral.type rfl rfl
  case natrec k _ _ _ ih => nomatch ih (.nat drop.formed) k.typedNeutral.type rfl rfl
  case case k _ _ ih => nomatch ih (.enum drop.formed) k.typedNeutral.type rfl rfl

/-- C5. The proof `p` normalises to `star`. The printed rule asks for a member of `A`, and there is none. -/
theorem c5 : run 50 (normalForm onlyProof q (prf (var 1))) = .ok star ∧ ∀ a, ¬ onlyProof ⊢ a ∶ var 1 := by
  refine ⟨rfl, fun _ h => ?_⟩
  obtain ⟨_, normal, _⟩ := h.hasNormal
  nomatch neutrals (normal.cases content content.isType) content content.isType

end Nbe
