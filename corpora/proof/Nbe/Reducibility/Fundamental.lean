import Nbe.Reducibility.Strengthening
/-!
Whatever the rules derive is valid, and so has a normal form. What is equal to a valid term is valid, so one side of
each rule will do.
-/
namespace Nbe
open Term

def Holds (Γ : Context) : Judgement → Prop
  | .context Δ => ValidContext Γ ∧ ValidContext Δ
  | .types A _ => ValidType .large Γ A
  | .terms t _ A => ValidTerm Γ t A
  | .substitutions σ _ Δ => ValidSubs Γ σ Δ

theorem Derives.holds (h : Derives Γ J) : Holds Γ J := by
  induction h
  case emptyCtx => exact ⟨.nil (idSubs emptyCtx), .nil (idSubs emptyCtx)⟩
  case extCtx contexts types Γ A => exact ⟨A.extended, ((A.ofEqual types.symmType).convCtx contexts Γ.2).extended⟩
  case convCtx J _ _ same ih Γ =>
    cases J
    · exact ⟨Γ.2, ih.2⟩
    all_goals exact ih.convCtx same Γ.2
  case convSubs same σ Δ => exact σ.conv same Δ.2
  case conv same t _ => exact t.conv same
  case symmSubs same σ => exact σ.ofEqual same.symmSubs
  case symmType same A => exact A.ofEqual same.symmType
  case symm same t => exact t.ofEqual same.symm
  case transSubs left _ | transType left _ | trans left _ => exact left
  case equationSubs left _ | equationType left _ | equation left _ => exact left
  case emptySubs Γ => exact ValidSubs.empty Γ.1
  case emptyEta => exact ValidSubs.identity (.nil (idSubs emptyCtx))
  case extSubs σ A t => exact σ.ext A t
  case idSubs Γ => exact ValidSubs.identity Γ.1
  case compSubs δ σ => exact δ.comp σ
  case fstSubs A => exact ValidSubs.drop A
  case subsType σ A => exact A.subs σ
  case subsTerm σ t => exact t.subs σ
  case hyp A => exact ValidTerm.var A.extended .here
  case uF Γ => exact ValidType.U Γ.1
  case uEl A => exact A.sized
  case formerF A B => exact A.former B
  case formerUI A B => exact (A.sized.former B.sized).member
  case subFormer σ A B => exact (A.former B).subs σ
  case subFormerU σ A B => exact ((A.sized.former B.sized).subs σ).member
  case funI A t => exact ValidTerm.lam A t
  case funEl B f a => exact ValidTerm.app B f a
  case funEta hA hB hf _ _ f => exact f.ofEqual (funEta hA hB hf)
  case subLam σ A t => exact (ValidTerm.lam A t).subs σ
  case sumIn B a b => exact ValidTerm.pair B a b
  case sumEl1 A B t => exact ValidTerm.fst A B t
  case sumEl2 A B t => exact ValidTerm.snd A B t
  case singF A a => exact A.sing a
  case singUI A a => exact (A.sized.sing a).member
  case singI t => exact t.only
  case singEl ha ht a _ => exact a.ofEqual (ht.left.isElement ha)
  case singEqI t _ => exact t
  case natUI Γ => exact (ValidType.nat Γ.1).member
  case natZI Γ => exact ValidTerm.zero Γ.1
  case natSI t => exact t.suc
  case natEl B z s t => exact ValidTerm.natrec B z s t
  case subNatrec σ B z s t => exact (ValidTerm.natrec B z s t).subs σ
  case enumUI Γ => exact (ValidType.enum Γ.1).member
  case enumI less Γ => exact ValidTerm.element Γ.1 less
  case enumE length _ _ _ _ B bs t => exact ValidTerm.case length B bs t
  case subCase length _ _ _ _ σ B bs t => exact (ValidTerm.case length B bs t).subs σ
  case enumEta ht t => exact t.ofEqual (enumEta ht)
  case enum0Tm ht t => exact t.ofEqual (enumEq (by omega) (enum0Tm ht) ht)
  case enumEq t _ | prfEq t _ => exact t
  case prfF A => exact A.prf
  case prfUI A => exact A.sized.prf.member
  case prfI ha a => exact a.type.proof (prfI ha.left)
  case prfTm ht t => exact t.ofEqual (prfEq (prfTm ht) ht)
  case prfEl ht _ independent A B _ b _ => exact ValidTerm.opening A B ht.left b independent
  case prfBeta ha _ independent B a b _ => exact ValidTerm.opening a.type B (prfI ha) b independent
  case prfEta hA hB ht hb _ _ t b => exact ((b.subs (.single t)).conv (hB.constantType ht)).ofEqual (prfEta hA hB ht hb)

theorem Derives.hasNormal (h : Γ ⊢ t ≡ u ∶ A) : HasNormal Γ t A := h.holds.hasNormal

theorem Derives.hasNormalType (h : Γ ⊢ A ≡ B) : HasNormalType .large Γ A := h.holds.hasNormal

end Nbe
