import Nbe.Reducibility.Reducible
/-! The logical relation as the rules use it: `IsType` says that a type is reducible, and `Member` that a term is. -/
namespace Nbe
open Term Derives

def Size.members : Size → Option (Context → Predicate)
  | .small => none
  | .large => some fun Γ A => ∃ R, Reducible .small none Γ A R

def IsType (s : Size) (Γ : Context) (A : Term) : Prop := ∃ R, Reducible s s.members Γ A R

def Member (Γ : Context) (t A : Term) : Prop := ∃ R, Reducible .large Size.large.members Γ A R ∧ R t

private theorem Reducible.large {s : Size} (h : Reducible s s.members Γ A R) :
    Reducible .large Size.large.members Γ A R := by
  cases s
  · exact h.enlarge
  · exact h

theorem Reducible.members {s : Size} (h : Reducible s s.members Γ A R) : R = (Member Γ · A) :=
  funext fun _ => propext ⟨fun r => ⟨R, h.large, r⟩, fun ⟨_, g, r⟩ => h.large.unique g ▸ r⟩

namespace IsType

theorem hasNormal : IsType s Γ A → HasNormalType s Γ A := fun ⟨_, h⟩ => h.hasNormal
theorem large : IsType s Γ A → IsType .large Γ A := fun ⟨R, h⟩ => ⟨R, h.large⟩
theorem ofEqual : IsType s Γ B → Equal s Γ A B → IsType s Γ A := fun ⟨R, h⟩ same => ⟨R, h.ofEqual same⟩
theorem reducible : IsType s Γ A → Reducible s s.members Γ A (Member Γ · A) := fun ⟨_, h⟩ => h.members ▸ h
theorem U (formed : ⊢ᶜ Γ) : IsType .large Γ .U := ⟨_, .U rfl (.U formed) (uF formed)⟩

theorem plain (normal : Normal Γ (.type s V)) (plain : Plain V) (same : Equal s Γ A V) : IsType s Γ A :=
  ⟨_, .plain plain normal same⟩

private theorem smallTypes : Candidate Γ .U (IsType .small Γ) where
  reify h := let ⟨V, normal, same⟩ := h.hasNormal; ⟨V, normal.small, same⟩
  reflect := by
    intro _ ⟨k, neutral, same⟩
    refine plain neutral.stuckType ?_ same
    have inert := neutral.notFormer.1
    cases k <;> first | exact inert | trivial
  closed := ofEqual

theorem candidate (h : IsType s Γ A) : Candidate Γ A (Member Γ · A) :=
  h.large.reducible.candidate fun _ _ e _ => Option.some.inj e ▸ smallTypes

end IsType

namespace Member

theorem isType : Member Γ t A → IsType .large Γ A := fun ⟨R, h, _⟩ => ⟨R, h⟩
theorem hasNormal (h : Member Γ t A) : HasNormal Γ t A := h.isType.candidate.reify h
theorem typed (h : Member Γ t A) : Γ ⊢ t ∶ A := h.hasNormal.typed
theorem ofEqual (h : Member Γ u A) (same : Γ ⊢ t ≡ u ∶ A) : Member Γ t A := h.isType.candidate.closed h same
theorem back : Member Γ t B → Γ ⊢ A ≡ B → Member Γ t A := fun ⟨R, h, r⟩ same => ⟨R, h.ofEqual same, r⟩
theorem conv (h : Member Γ t A) (same : Γ ⊢ A ≡ B) : Member Γ t B := h.back same.symmType

theorem plain (normal : Normal Γ (.type .large V)) (plain : Plain V) (h : HasNormal Γ t V) : Member Γ t V :=
  ⟨_, .plain plain normal normal.sized, h⟩

theorem small (formed : ⊢ᶜ Γ) : Member Γ A U ↔ IsType .small Γ A :=
  Iff.of_eq (congrFun (Reducible.members (s := .large) (.U rfl (.U formed) (uF formed))) A).symm

end Member

/-- `B` is reducible at each reducible member of `A`, under each weakening. -/
structure Family (s : Size) (Γ : Context) (A B : Term) : Prop where
  sizedDomain : Equal s Γ A A
  sizedRange : Equal s (A :: Γ) B B
  domain : ∀ {Δ w}, Weakens Δ w Γ → IsType s Δ (sub A w)
  range : ∀ {Δ w a}, Weakens Δ w Γ → Member Δ a (sub A w) → IsType s Δ (sub B (ext w a))

namespace Family

/-- A family under a substitution, from what holds of the substitution once it is weakened. -/
theorem under (hσ : Δ ⊢ σ ⇒ Γ) (hA : Equal s Γ A A) (hB : Equal s (A :: Γ) B B)
    (domain : ∀ {Θ w}, Weakens Θ w Δ → IsType s Θ (sub A (comp σ w)))
    (range : ∀ {Θ w a}, Weakens Θ w Δ → Member Θ a (sub A (comp σ w)) → IsType s Θ (sub B (ext (comp σ w) a))) :
    Family s Δ (sub A σ) (sub B (lift σ)) := by
  have b := Binder.plain hσ hA.large
  refine ⟨hA.subs hσ, hB.subs b.lift, fun hw => ?_, fun hw member => ?_⟩ <;> have c := Composes.plain hw.subs hσ
  · exact (domain hw).ofEqual (c.sized hA)
  · exact (range hw (member.conv (c.type hA.large))).ofEqual ((b.extend c member.typed).sized hB)

theorem weaken (h : Family s Γ A B) (hw : Weakens Δ w Γ) : Family s Δ (sub A w) (sub B (lift w)) :=
  under hw.subs h.sizedDomain h.sizedRange (fun next => h.domain (next.comp hw)) fun next => h.range (next.comp hw)

private theorem normal (h : Family s Γ A B) :
    ∃ V W, Normal Γ (.type s V) ∧ Normal (V :: Γ) (.type s W) ∧ Equal s Γ A V ∧ Equal s (A :: Γ) B W := by
  have hA := h.sizedDomain
  obtain ⟨V, nV, domains⟩ := ((h.domain (.identity hA.large.formed)).ofEqual hA.subIdentity.symm).hasNormal
  have drop := Weakens.drop nV.isType
  have top := (h.domain drop).candidate.reflect
    ((HasNeutral.top nV.isType).conv (subsType drop.subs domains.symm.large))
  obtain ⟨W, nW, ranges⟩ := ((h.range drop top).ofEqual (etaType (h.sizedRange.retype domains.large)).symm).hasNormal
  exact ⟨V, W, nV, nW, domains, ranges.retype domains.symm.large⟩

private theorem reducible (h : Family s Γ A B) : Reducible s s.members Γ (former k A B) fun t =>
    Γ ⊢ t ∶ former k A B ∧
    Behaves Γ (fun Δ w a => Member Δ a (sub A w)) (fun Δ w a b => Member Δ b (sub B (ext w a))) k t := by
  obtain ⟨V, W, nV, nW, domains, ranges⟩ := h.normal
  have same : Equal s Γ (former k A B) (former k V W) := domains.former ranges
  have typed t : (Γ ⊢ t ∶ former k A B) = (Γ ⊢ t ∶ former k V W) := propext ⟨(·.conv same.large), (·.back same.large)⟩
  simp only [typed]
  exact .former _ _ (nV.former nW) same (fun _ _ hw => (h.domain hw).reducible.ofEqual (domains.symm.subs hw.subs))
    fun _ _ _ hw member => (h.range hw member).reducible.ofEqual
      (ranges.symm.subs (extSubs hw.subs domains.left.large member.typed))

theorem isType (h : Family s Γ A B) : IsType s Γ (former k A B) := ⟨_, h.reducible⟩

theorem functions (h : Family s Γ A B) : Member Γ f (pi A B) ↔
    Γ ⊢ f ∶ pi A B ∧ ∀ Δ w a, Weakens Δ w Γ → Member Δ a (sub A w) → Member Δ (app (sub f w) a) (sub B (ext w a)) :=
  Iff.of_eq (congrFun h.reducible.members f).symm

theorem pairs (h : Family s Γ A B) : Member Γ t (sigma A B) ↔
    Γ ⊢ t ∶ sigma A B ∧ Member Γ (fst t) A ∧ Member Γ (snd t) (sub B (single (fst t))) := by
  have same := h.sizedDomain.large.identityType
  rw [← congrFun h.reducible.members t]
  exact and_congr_right fun _ => and_congr_left fun _ => ⟨(·.conv same), (·.back same)⟩

theorem apply (h : Family s Γ A B) (hf : Member Γ f (pi A B)) (ha : Member Γ a A) :
    Member Γ (app f a) (sub B (single a)) :=
  ((h.functions.mp hf).2 _ _ a (.identity ha.typed.formed) (ha.back ha.typed.type.identityType)).ofEqual
    (funEl h.sizedRange.large hf.typed.identityTerm.symm ha.typed)

end Family
end Nbe
