import Nbe.Canonicity.Rules
import Nbe.Reducibility.Fundamental
/-! Whatever the rules derive is genuine. So a closed number is a numeral, and `Enum 0` has no closed member. -/
namespace Nbe
open Term

private def IsGenuine (Γ : Context) : Judgement → Prop
  | .terms t _ A => GenuineTerm Γ t A
  | .substitutions σ _ Δ => GenuineSubs Γ σ Δ
  | _ => True

private theorem Derives.genuine (h : Derives Γ J) : IsGenuine Γ J := by
  induction h <;> try exact True.intro
  case convCtx J _ _ same ih _ =>
    cases J <;> try exact True.intro
    · exact ⟨ih.typed.convCtx same, fun _ _ c => ih.genuine (c.conv same)⟩
    · exact fun _ c => ih (c.conv same)
  case convSubs same σ _ => exact fun _ c => (σ c).imp fun _ => .imp_right (·.conv same.symmCtx)
  case conv same t _ => exact t.conv same
  case symmSubs same σ =>
    intro _ c
    obtain ⟨_, e, closed⟩ := σ c
    obtain ⟨_, _, left, right, related⟩ := same.valid c.related
    cases e.symm.trans left
    exact ⟨_, right, closed.ofRelated related⟩
  case symm same t => exact t.ofEqual same.symm
  case transSubs l _ | trans l _ | equationSubs l _ | equation l _ | singEqI l _ | enumEq l _ | prfEq l _ => exact l
  case emptySubs => exact fun _ _ => ⟨_, ev_empty, .nil⟩
  case emptyEta | idSubs => exact fun _ c => ⟨_, ev_identity, c⟩
  case extSubs hA _ σ _ t =>
    intro _ c
    obtain ⟨_, e, outer⟩ := σ c
    obtain ⟨_, e', member, genuine⟩ := t.value c
    simp [e] at member genuine
    exact ⟨_, by simp [e, e'], outer.cons hA member genuine⟩
  case compSubs δ σ =>
    intro _ c
    obtain ⟨_, e, middle⟩ := δ c
    simpa [e] using σ middle
  case fstSubs => exact fun | _, .cons outer .. => ⟨_, by simp, outer⟩
  case subsTerm hσ _ σ t => exact t.subs hσ.leftSubs σ
  case hyp A _ => exact ⟨hyp A, fun | _, _, .cons _ _ _ genuine, e => by simp at e; simpa [← e] using genuine⟩
  case formerUI A B _ _ => exact GenuineTerm.small (formerUI A B).left
  case subFormerU σ A B _ _ _ => exact GenuineTerm.small (subFormerU σ A B).left
  case singUI A a _ _ => exact GenuineTerm.small (singUI A a).left
  case natUI Γ _ => exact GenuineTerm.small (natUI Γ)
  case enumUI Γ _ => exact GenuineTerm.small (enumUI Γ)
  case prfUI A _ => exact GenuineTerm.small (prfUI A).left
  case funI t => exact t.lam
  case funEl B _ _ _ f a => exact GenuineTerm.app B f a
  case funEta A B hf _ _ f => exact f.ofEqual (funEta A B hf)
  case subLam hσ _ _ σ _ t => exact t.lam.subs hσ σ
  case sumIn B _ _ _ a b => exact GenuineTerm.pair B a b
  case sumEl1 B _ _ _ t => exact (t.parts B).1
  case sumEl2 B _ _ _ t => exact (t.parts B).2
  case singI t => exact t.only
  case singEl ha ht a _ => exact a.ofEqual (ht.left.isElement ha)
  case natZI Γ _ => exact ⟨natZI Γ, by simp [Numeral.zero]⟩
  case natSI t =>
    refine ⟨natSI t.typed, fun _ _ c => ?_⟩
    obtain ⟨_, e, _, numeral⟩ := t.value c
    simp [e] at numeral ⊢
    exact (· ▸ numeral.suc)
  case natEl B _ _ _ _ z s t => exact GenuineTerm.natrec B.leftType z s t
  case subNatrec hσ B _ _ _ σ _ z s t => exact (GenuineTerm.natrec B z s t).subs hσ σ
  case enumI Γ less _ => exact ⟨enumI Γ less, by simpa using fun _ _ => ⟨_, less, .inr (.element less)⟩⟩
  case enumE length _ B _ _ _ bs t => exact GenuineTerm.case length B.leftType bs t
  case subCase length hσ B _ _ σ _ bs t => exact (GenuineTerm.case length B bs t).subs hσ σ
  case enumEta ht t => exact t.ofEqual (enumEta ht)
  case enum0Tm ht t => exact t.ofEqual (enumEq (by omega) (enum0Tm ht) ht)
  case prfI a => exact a.box
  case prfTm ht t => exact t.ofEqual (prfEq (prfTm ht) ht)
  case prfEl B _ _ independent _ _ t b _ => exact GenuineTerm.opening B t b independent
  case prfBeta B _ _ independent _ a b _ => exact GenuineTerm.opening B a.box b independent
  case prfEta A B ht hb _ _ t b =>
    refine ((b.subs ht.singleSubs fun _ c => ?_).conv (B.constantType ht)).ofEqual (prfEta A B ht hb)
    obtain ⟨_, e, member, genuine⟩ := t.value c
    exact ⟨_, by simp [e], c.cons ht.type member genuine⟩

/-- Terms that are equal in the model, at the environment of levels, are equal by the rules. -/
private theorem Start.equal (start : Start Γ ρ) (ht : Γ ⊢ t ∶ A) (hu : Γ ⊢ u ∶ A) (related : Both (El ⟦A⟧ρ) ⟦t⟧ρ ⟦u⟧ρ) :
    Γ ⊢ t ≡ u ∶ A := by
  obtain ⟨v, nv, left⟩ := ht.hasNormal
  obtain ⟨w, nw, right⟩ := hu.hasNormal
  cases (nv.found left).symm.trans ((start.sameForm ht.type related).eq.trans (nw.found right))
  exact left.trans right.symm

theorem Derives.numeral (h : [] ⊢ t ∶ nat) : ∃ n : Nat, [] ⊢ t ≡ n.repeat suc zero ∶ nat := by
  obtain ⟨ρ, start⟩ := h.start
  obtain ⟨v, e, member, genuine⟩ := h.genuine.value (ρ := ρ) .nil
  have ⟨n, typed, value⟩ : ∃ n : Nat, [] ⊢ n.repeat suc zero ∶ nat ∧ ⟦n.repeat suc zero⟧ρ = some v := by
    have numeral : Numeral v := by simpa using genuine
    clear e member genuine
    induction numeral with
    | zero => exact ⟨0, natZI emptyCtx, ev_zero⟩
    | suc _ ih => exact let ⟨n, typed, value⟩ := ih; ⟨n + 1, natSI typed, by simp [Nat.repeat, value]⟩
  exact ⟨n, start.equal h typed ⟨v, v, e, value, member⟩⟩

theorem Derives.someElement (h : [] ⊢ t ∶ enum n) : ∃ i < n, [] ⊢ t ≡ element i n ∶ enum n := by
  obtain ⟨ρ, start⟩ := h.start
  obtain ⟨v, e, _, genuine⟩ := h.genuine.value (ρ := ρ) .nil
  obtain ⟨i, less, related⟩ : ∃ i < n, Elements n v (.element i n) := by simpa using genuine
  exact ⟨i, less, start.equal h (enumI emptyCtx less) (by simpa [e] using related)⟩

end Nbe
