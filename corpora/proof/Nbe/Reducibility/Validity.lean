import Nbe.Reducibility.Weakening
/-!
A judgement is valid if it is reducible under each reducible substitution. Here are the laws of equality and of
substitution for that.
-/
namespace Nbe
open Term Derives

/-- `σ` gives each variable of a context a reducible term of `Θ`. -/
inductive Fits (Θ : Context) : Term → Context → Prop where
  | nil : Θ ⊢ σ ⇒ [] → Fits Θ σ []
  | cons : Fits Θ δ Γ → Member Θ a (sub A δ) → Θ ⊢ σ ≡ ext δ a ⇒ A :: Γ → Fits Θ σ (A :: Γ)

namespace Fits

theorem subs : Fits Θ σ Γ → Θ ⊢ σ ⇒ Γ
  | nil typed => typed
  | cons _ _ same => same.leftSubs

theorem ofEqual : Fits Θ δ Γ → Θ ⊢ σ ≡ δ ⇒ Γ → Fits Θ σ Γ
  | nil _, first => nil first.leftSubs
  | cons rest member same, first => cons rest member (first.transSubs same)

theorem extend (h : Fits Θ σ Γ) (hA : Γ ⊢ A) (member : Member Θ a (sub A σ)) : Fits Θ (ext σ a) (A :: Γ) :=
  cons h member (extSubs h.subs hA member.typed)

theorem weaken (h : Fits Θ σ Γ) (hw : Weakens Ξ w Θ) : Fits Ξ (comp σ w) Γ := by
  induction h with
  | nil typed => exact nil (compSubs hw.subs typed)
  | cons rest member same ih =>
    have hA := same.codomain.binder
    have c := Composes.plain hw.subs rest.subs
    have moved := (member.weaken hw).conv (c.type hA)
    exact cons ih moved ((compSubs hw.subs same).transSubs (c.ext hA member.typed moved.typed).same)

theorem conv (h : Fits Θ σ Γ) (same : ⊢ᶜ Γ ≡ Δ) : Fits Θ σ Δ := by
  induction h generalizing Δ with
  | nil typed =>
    cases Δ with
    | nil => exact nil typed
    | cons => obtain ⟨_, _, ⟨⟩, _⟩ := same.symmCtx.innermost
  | cons rest member equal ih =>
    obtain ⟨_, _, rfl, outer, types⟩ := same.innermost
    exact cons (ih outer) (member.conv (subsType rest.subs types)) (convSubs equal same)

theorem split (h : Fits Θ σ (A :: Γ)) :
    ∃ δ a, Fits Θ δ Γ ∧ Member Θ a (sub A δ) ∧ Composes Θ σ (A :: Γ) p Γ δ ∧ Θ ⊢ sub q σ ≡ a ∶ sub A δ := by
  obtain _ | ⟨rest, member, same⟩ := h
  have hA := same.codomain.binder
  have drop := Composes.drop rest.subs hA member.typed
  have c : Composes Θ σ (A :: Γ) p Γ _ := ⟨same.leftSubs, drop.inner, (compSubs same drop.inner).transSubs drop.same⟩
  exact ⟨_, _, rest, member, c, ((subsTerm same (hyp hA)).conv (c.type hA)).trans (subQ rest.subs hA member.typed)⟩

theorem lookup (h : Fits Θ σ Γ) (found : Lookup Γ i A) : Member Θ (sub (var i) σ) (sub A σ) := by
  induction found generalizing σ <;> obtain ⟨_, _, rest, member, c, top⟩ := h.split
  case here => exact (member.ofEqual top).back (c.type c.inner.binder)
  case there found ih _ _ =>
    have typed := found.typed rest.subs.codomain
    exact ((ih rest).ofEqual (c.term typed)).back (c.type typed.type)

end Fits

def ValidContext (Γ : Context) : Prop := Fits Γ identity Γ

structure ValidType (s : Size) (Γ : Context) (A : Term) : Prop where
  context : ValidContext Γ
  sized : Equal s Γ A A
  under : ∀ {Θ σ}, Fits Θ σ Γ → IsType s Θ (sub A σ)

structure ValidTerm (Γ : Context) (t A : Term) : Prop where
  context : ValidContext Γ
  typed : Γ ⊢ t ∶ A
  under : ∀ {Θ σ}, Fits Θ σ Γ → Member Θ (sub t σ) (sub A σ)

structure ValidSubs (Γ : Context) (δ : Term) (Δ : Context) : Prop where
  context : ValidContext Γ
  target : ValidContext Δ
  typed : Γ ⊢ δ ⇒ Δ
  under : ∀ {Θ σ}, Fits Θ σ Γ → Fits Θ (comp δ σ) Δ

theorem ValidContext.formed (h : ValidContext Γ) : ⊢ᶜ Γ := (Fits.subs h).formed

namespace ValidType

theorem typed (h : ValidType s Γ A) : Γ ⊢ A := h.sized.large
theorem large (h : ValidType s Γ A) : ValidType .large Γ A := ⟨h.context, h.typed, fun fits => (h.under fits).large⟩
theorem hasNormal (h : ValidType s Γ A) : HasNormalType s Γ A :=
  ((h.under h.context).ofEqual h.sized.subIdentity.symm).hasNormal

theorem ofEqual (h : ValidType s Γ B) (same : Equal s Γ A B) : ValidType s Γ A :=
  ⟨h.context, same.left, fun fits => (h.under fits).ofEqual (same.subs fits.subs)⟩

theorem convCtx (h : ValidType s Γ A) (same : ⊢ᶜ Γ ≡ Δ) (context : ValidContext Δ) : ValidType s Δ A :=
  ⟨context, h.sized.convCtx same, fun fits => h.under (fits.conv same.symmCtx)⟩

/-- A reducible substitution goes under a binder of a valid type. -/
theorem lift (h : ValidType s Γ A) (fits : Fits Θ σ Γ) (b : Binder Θ σ Γ A A') : Fits (A' :: Θ) (.lift σ) (A :: Γ) :=
  have weakened := fits.weaken (.drop b.domain.rightType)
  weakened.extend b.type
    ((h.under weakened).candidate.reflect ((HasNeutral.top b.domain.rightType).conv (b.argument b.weakened)))

theorem extended (h : ValidType s Γ A) : ValidContext (A :: Γ) :=
  have hA := h.typed
  have drop := (Fits.weaken h.context (.drop hA)).ofEqual (Composes.identityInner (fstSubs hA)).same.symmSubs
  .cons drop ((h.under drop).candidate.reflect (.top hA)) hA.identityEta

theorem subs (h : ValidType s Δ A) (hδ : ValidSubs Γ δ Δ) : ValidType s Γ (sub A δ) :=
  ⟨hδ.context, h.sized.subs hδ.typed,
    fun fits => (h.under (hδ.under fits)).ofEqual ((Composes.plain fits.subs hδ.typed).sized h.sized)⟩

theorem member (h : ValidType .small Γ A) : ValidTerm Γ A U :=
  ⟨h.context, h.sized, fun fits => ((Member.small fits.subs.formed).mpr (h.under fits)).back fits.subs.subU⟩

end ValidType

namespace ValidTerm

theorem type (h : ValidTerm Γ t A) : ValidType .large Γ A :=
  ⟨h.context, h.typed.type, fun fits => (h.under fits).isType⟩

theorem hasNormal (h : ValidTerm Γ t A) : HasNormal Γ t A :=
  (((h.under h.context).conv h.typed.type.identityType).ofEqual h.typed.identityTerm.symm).hasNormal

theorem ofEqual (h : ValidTerm Γ u A) (same : Γ ⊢ t ≡ u ∶ A) : ValidTerm Γ t A :=
  ⟨h.context, same.left, fun fits => (h.under fits).ofEqual (subsTerm fits.subs same)⟩

theorem conv (h : ValidTerm Γ t A) (same : Γ ⊢ A ≡ B) : ValidTerm Γ t B :=
  ⟨h.context, h.typed.conv same, fun fits => (h.under fits).conv (subsType fits.subs same)⟩

theorem convCtx (h : ValidTerm Γ t A) (same : ⊢ᶜ Γ ≡ Δ) (context : ValidContext Δ) : ValidTerm Δ t A :=
  ⟨context, h.typed.convCtx same, fun fits => h.under (fits.conv same.symmCtx)⟩

theorem subs (h : ValidTerm Δ t A) (hδ : ValidSubs Γ δ Δ) : ValidTerm Γ (sub t δ) (sub A δ) :=
  ⟨hδ.context, subsTerm hδ.typed h.typed, fun fits =>
    have c := Composes.plain fits.subs hδ.typed
    ((h.under (hδ.under fits)).ofEqual (c.term h.typed)).back (c.type h.typed.type)⟩

theorem sized (h : ValidTerm Γ A U) : ValidType s Γ A := by
  have small : ValidType .small Γ A :=
    ⟨h.context, h.typed, fun fits => (Member.small fits.subs.formed).mp ((h.under fits).conv fits.subs.subU)⟩
  cases s
  · exact small
  · exact small.large

theorem var (context : ValidContext Γ) (found : Lookup Γ i A) : ValidTerm Γ (.var i) A :=
  ⟨context, found.typed context.formed, (·.lookup found)⟩

end ValidTerm

namespace ValidSubs

theorem ofEqual (h : ValidSubs Γ δ Δ) (same : Γ ⊢ σ ≡ δ ⇒ Δ) : ValidSubs Γ σ Δ :=
  ⟨h.context, h.target, same.leftSubs, fun fits => (h.under fits).ofEqual (compSubs fits.subs same)⟩

theorem conv (h : ValidSubs Γ δ Δ) (same : ⊢ᶜ Δ ≡ Θ) (target : ValidContext Θ) : ValidSubs Γ δ Θ :=
  ⟨h.context, target, convSubs h.typed same, fun fits => (h.under fits).conv same⟩

theorem convCtx (h : ValidSubs Γ δ Θ) (same : ⊢ᶜ Γ ≡ Δ) (context : ValidContext Δ) : ValidSubs Δ δ Θ :=
  ⟨context, h.target, h.typed.convCtx same, fun fits => h.under (fits.conv same.symmCtx)⟩

theorem empty (context : ValidContext Γ) : ValidSubs Γ .empty [] :=
  ⟨context, .nil (idSubs emptyCtx), emptySubs context.formed, fun fits =>
    .nil (compSubs fits.subs (emptySubs context.formed))⟩

theorem identity (context : ValidContext Γ) : ValidSubs Γ .identity Γ :=
  ⟨context, context, idSubs context.formed, fun fits => fits.ofEqual (Composes.identityInner fits.subs).same⟩

theorem drop (hA : ValidType s Γ A) : ValidSubs (A :: Γ) p Γ :=
  ⟨hA.extended, hA.context, fstSubs hA.typed, fun fits => let ⟨_, _, rest, _, c, _⟩ := fits.split; rest.ofEqual c.same⟩

theorem comp (outer : ValidSubs Γ δ Θ) (inner : ValidSubs Θ γ Δ) : ValidSubs Γ (.comp γ δ) Δ :=
  ⟨outer.context, inner.target, compSubs outer.typed inner.typed, fun fits =>
    have c := Composes.plain fits.subs outer.typed
    (inner.under (outer.under fits)).ofEqual (c.assoc (.plain c.typed inner.typed)).same⟩

theorem ext (hδ : ValidSubs Γ δ Δ) (hA : ValidType s Δ A) (ha : ValidTerm Γ a (sub A δ)) :
    ValidSubs Γ (.ext δ a) (A :: Δ) :=
  ⟨hδ.context, hA.extended, extSubs hδ.typed hA.typed ha.typed, fun fits =>
    have c := Composes.plain fits.subs hδ.typed
    have member := (ha.under fits).conv (c.type hA.typed)
    .cons (hδ.under fits) member (c.ext hA.typed ha.typed member.typed).same⟩

theorem single (ha : ValidTerm Γ a A) : ValidSubs Γ (.single a) (A :: Γ) :=
  (identity ha.context).ext ha.type (ha.conv ha.typed.type.identityType.symmType)

end ValidSubs

theorem ValidType.at (hB : ValidType s (A :: Γ) B) (ha : ValidTerm Γ a A) : ValidType s Γ (sub B (single a)) :=
  hB.subs (.single ha)

end Nbe
