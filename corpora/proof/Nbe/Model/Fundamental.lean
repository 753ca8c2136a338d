import Nbe.Model.Rules
/-! Whatever the rules derive holds in the model. -/
namespace Nbe
open Term

theorem Derives.valid (h : Derives Γ J) : Valid Γ J := by
  induction h
  case emptyCtx =>
    have starts : Starts [] := ⟨.star, by simp [environment], trivial⟩
    exact ⟨starts, starts, rfl⟩
  case extCtx Γ A => exact Valid.extend Γ A
  case convCtx J Γ => exact Valid.conv J Γ
  case convSubs σ Δ => exact fun _ _ r => Δ.2.2 ▸ σ r
  case conv t A => exact EqualTerms.conv t A
  case symmSubs h => exact EqualSubs.symm h
  case symmType h => exact EqualTypes.symm h
  case symm h => exact EqualTerms.symm h
  case transSubs h g => exact EqualSubs.trans h g
  case transType h g => exact EqualTypes.trans h g
  case trans h g => exact EqualTerms.trans h g
  case equationSubs e _ _ h g => exact fun _ _ r => Model.equation e (h r) (Model.ends (g r))
  case equationType e _ _ h g => exact Model.equationType e h g
  case equation e _ _ h g => exact ⟨h.type, fun _ _ r => Model.equation e (h.values r) (Model.ends (g.values r))⟩
  case emptySubs | emptyEta => exact fun _ _ _ => by simp [Related]
  case extSubs σ A t => exact Model.extSubs σ A t
  case idSubs => exact fun _ _ r => by simpa using r
  case compSubs δ σ =>
    intro _ _ r
    obtain ⟨_, _, e, e', inner⟩ := δ r
    simpa [e, e'] using σ inner
  case fstSubs => exact Model.fstSubs
  case subsType σ A => exact Model.subsType σ A
  case subsTerm σ t => exact Model.subsTerm σ t
  case hyp A => exact Model.hyp A
  case uF => exact fun _ _ _ => by simpa using .U
  case uEl A => exact fun _ _ r => (EqualTerms.small A r).large
  case formerF A B => exact Model.formerF A B
  case formerUI A B => exact (Model.formerF (EqualTerms.small A) (EqualTerms.small B)).member
  case subFormer σ A B => exact Model.subFormer σ A B
  case subFormerU σ A B => exact (Model.subFormer σ (EqualTerms.small A) (EqualTerms.small B)).member
  case funI A t => exact Model.funI A t
  case funEl B f a => exact Model.funEl B f a
  case funEta f => exact Model.funEta f
  case subLam σ A t => exact Model.subLam σ A t
  case sumIn B a b => exact Model.sumIn B a b
  case sumEl1 A _ t => exact Model.sumEl1 A t
  case sumEl2 A B t => exact Model.sumEl2 A B t
  case singF A a => exact fun _ _ r => .sing (A r) (a.values r)
  case singUI A a => exact EqualTypes.member fun _ _ r => .sing (EqualTerms.small A r) (a.values r)
  case singI t => exact Model.singI t
  case singEl a t => exact Model.singEl a t
  case singEqI t u => exact Model.singEqI t u
  case natUI => exact Model.natType.member
  case natZI => exact ⟨Model.natType, fun _ _ _ => by simpa using .zero⟩
  case natSI t =>
    refine ⟨Model.natType, fun _ _ r => ?_⟩
    obtain ⟨_, _, e, e', numbers⟩ := t.values r
    simpa [e, e'] using Numbers.suc (by simpa using numbers)
  case natEl B z s t => exact Model.natEl B z s t
  case subNatrec σ B z s t => exact Model.subNatrec σ B z s t
  case enumUI => exact Model.enumType.member
  case enumI less _ => exact ⟨Model.enumType, fun _ _ _ => by simpa using .inr (.element less)⟩
  case enumE length length' _ _ _ B bs t => exact Model.enumE length length' B bs t
  case subCase length _ _ _ _ σ B bs t => exact Model.subCase length σ B bs t
  case enumEta t => exact Model.enumEta t
  case enum0Tm => exact ⟨Model.enumType, fun _ _ _ => by simp [Elements]⟩
  case enumEq few _ _ t u => exact Model.irrelevant t u fun _ _ _ _ _ => by simp [Elements, few]
  case prfF A => exact fun _ _ r => .prf (A r)
  case prfUI A => exact EqualTypes.member fun _ _ r => .prf (EqualTerms.small A r)
  case prfI a => exact ⟨fun _ _ r => .prf (a.type r), fun _ _ r => by simpa using (a.type r).prf.el_prf⟩
  case prfTm t => exact ⟨t.type, fun _ _ r => by simpa using (t.type r).el_prf⟩
  case prfEq t u => exact Model.irrelevant t u fun _ _ _ _ r => (t.type r).el_prf
  case prfEl A B _ b _ => exact Model.prfEl A B b
  case prfBeta B a _ independent => exact Model.prfBeta B a independent
  case prfEta A B t b => exact Model.prfEta A B t b

end Nbe
