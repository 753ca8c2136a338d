import Nbe.Normal.Renaming
/-! What is built from parts that have normal forms has one too, if no redex is made. -/
namespace Nbe
open Term Derives

/-- A normal type whose members are neither types, functions nor pairs. -/
def Plain : Term → Prop
  | .U | .former .. => False
  | _ => True

theorem Plain.rename (h : Plain V) : Plain (rename f V) := by
  have variable_plain i : Plain (var i) := by cases i <;> trivial
  cases V <;> simp only [Nbe.rename, variable_plain] <;> exact h

/-- Every member of a singleton has the normal form of its element. -/
theorem Normal.ofSingleton (h : Normal Γ (.type .large (.sing a V))) (ht : Γ ⊢ t ∶ .sing a V) :
    HasNormal Γ t (.sing a V) :=
  have only := h.ofSing.1.only h.ofSing.2
  ⟨a, only, singEqI ht only.typed⟩

theorem Normal.ofProof (h : Normal Γ (.type .large V)) (ht : Γ ⊢ t ∶ .prf V) : HasNormal Γ t (.prf V) :=
  ⟨star, h.proof ht, prfEq ht (prfTm ht)⟩

theorem Derives.ofFew (ht : Γ ⊢ t ∶ enum n) (few : n ≤ 1) : HasNormal Γ t (enum n) := by
  have normal : ∃ v, Normal Γ (.term v (enum n)) := by
    obtain rfl | rfl : n = 0 ∨ n = 1 := by omega
    · exact ⟨star, .stuck (.enum ht.formed) (.absurd ht) (by simp [Inert])⟩
    · exact ⟨element 0 1, .element ht.formed (by omega)⟩
  exact normal.imp fun _ v => ⟨v, enumEq few ht v.typed⟩

namespace HasNeutral

theorem top (hA : Γ ⊢ A) : HasNeutral (A :: Γ) q (sub A p) := ⟨q, .var hA.extended .here, hyp hA⟩

theorem plain (h : HasNeutral Γ t V) (normal : Normal Γ (.type .large V)) (plain : Plain V) : HasNormal Γ t V := by
  obtain ⟨k, neutral, same⟩ := h
  cases V
  case U | former => exact plain.elim
  case sing => exact normal.ofSingleton same.left
  case prf => exact normal.ofPrf.ofProof same.left
  case enum n =>
    by_cases few : n ≤ 1
    · exact same.left.ofFew few
    · exact ⟨k, normal.stuck neutral ⟨by omega, by omega⟩, same⟩
  all_goals exact ⟨k, normal.stuck neutral trivial, same⟩

theorem applied (h : HasNeutral Γ f (pi V W)) (type : Normal Γ (.type s (pi V W))) (hw : Weakens Δ w Γ)
    (ha : HasNormal Δ a (sub V w)) : HasNeutral Δ (app (sub f w) a) (sub W (ext w a)) := by
  obtain ⟨_, _, nV, nW, u⟩ := type.large.weakenFormer hw
  obtain ⟨_, k, function⟩ := (h.weaken hw).conv u.former
  obtain ⟨_, v, argument⟩ := ha.conv u.domain
  exact conv ⟨_, (nV.app nW k v).convNeutral (nW.isType.at argument.symm), funEl nW.isType function argument⟩
    (u.extended argument.left)

theorem parts (h : HasNeutral Γ t (sigma V W)) (type : Normal Γ (.type s (sigma V W))) :
    HasNeutral Γ (fst t) V ∧ HasNeutral Γ (snd t) (sub W (single (fst t))) := by
  obtain ⟨nV, nW⟩ := type.large.ofFormer
  obtain ⟨_, k, same⟩ := h
  have first := sumEl1 nV.isType nW.isType same
  exact ⟨⟨_, nV.fst nW k, first⟩, _, (nV.snd nW k).convNeutral (nW.isType.at first.symm),
    sumEl2 nV.isType nW.isType same⟩

theorem natrec (hB : HasNormalType .large (nat :: Γ) B) (hz : HasNormal Γ z (sub B (single zero)))
    (hs : HasNormal Γ s (stepType B)) (hk : Normal Γ (.neutral k nat)) :
    HasNeutral Γ (.natrec B z s k) (sub B (single k)) := by
  obtain ⟨_, motive, (same : nat :: Γ ⊢ B ≡ _)⟩ := hB
  obtain ⟨_, base, bases⟩ := hz
  obtain ⟨_, step, steps⟩ := hs
  have normal := motive.natrec (base.conv (same.at (natZI bases.formed))) (step.conv same.stepTypes) hk
  exact ⟨_, normal.convNeutral (same.symmType.at hk.typedNeutral), natEl same bases steps hk.typedNeutral⟩

theorem case {bs : List Term} (length : bs.length = n) (hB : HasNormalType .large (enum n :: Γ) B)
    (hb : ∀ i < n, HasNormal Γ (branch bs i) (sub B (single (element i n))))
    (hk : Normal Γ (.neutral k (enum n))) (inert : Inert k (enum n)) :
    HasNeutral Γ (.case B bs k) (sub B (single k)) := by
  obtain ⟨V, motive, (same : enum n :: Γ ⊢ B ≡ V)⟩ := hB
  obtain ⟨vs, length', each⟩ := choose_branches hb
  have target := hk.typedNeutral
  have whole := enumE length length' same (fun i less => (each i less).2) target
  by_cases stays : ¬ (V = enum n ∧ vs = elements n)
  · have normal := Normal.case length' stays inert motive
      (fun i less => (each i less).1.conv (same.at (enumI target.formed less))) hk
    exact ⟨_, normal.convNeutral (same.symmType.at target), whole⟩
  -- C3. The branches give each element back, and the motive is the enumeration.
  · obtain ⟨rfl, rfl⟩ := Classical.not_not.mp stays
    have type := (same.at target).transType target.singleSubs.subEnum
    exact ⟨k, hk.convNeutral type.symmType, whole.trans ((enumEta target).back type)⟩

end HasNeutral

namespace HasNormal

theorem function (type : Normal Γ (.type s (pi V W))) (hf : Γ ⊢ f ∶ pi V W)
    (body : HasNormal (V :: Γ) (app (sub f p) q) W) : HasNormal Γ f (pi V W) :=
  have ⟨nV, nW⟩ := type.large.ofFormer
  have ⟨_, v, same⟩ := body
  ⟨_, nV.lam nW v, (funEta nV.isType nW.isType hf).symm.trans (funI nV.isType same)⟩

theorem pair (type : Normal Γ (.type s (sigma V W))) (ht : Γ ⊢ t ∶ sigma V W) (first : HasNormal Γ (fst t) V)
    (second : HasNormal Γ (snd t) (sub W (single (fst t)))) : HasNormal Γ t (sigma V W) :=
  have ⟨nV, nW⟩ := type.large.ofFormer
  have ⟨_, a, firsts⟩ := first
  have ⟨_, b, seconds⟩ := second
  ⟨_, nV.pair nW a (b.conv (nW.isType.at firsts)), (sumEta nW.isType ht).symm.trans (sumIn nW.isType firsts seconds)⟩

end HasNormal
end Nbe
