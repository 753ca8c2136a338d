import Nbe.Normal.Building
import Nbe.Normal.Uniqueness
/-!
The logical relation. It speaks of terms alone: a term is reducible if it has a normal form, and keeps one however it is
used. As with `Same`, it is an inductive relation between a type and its members, made once for each size.
-/
namespace Nbe
open Term Derives

abbrev Predicate := Term → Prop

/-- The members of a function type or a pair type, given those of its domain and codomain under each weakening. -/
def Behaves (Γ : Context) (domain : Context → Term → Predicate) (range : Context → Term → Term → Predicate) :
    Former → Predicate
  | .pi, f => ∀ Δ w a, Weakens Δ w Γ → domain Δ w a → range Δ w a (app (sub f w) a)
  | .sigma, t => domain Γ identity (fst t) ∧ range Γ identity (fst t) (snd t)

private theorem behaves_congr {D D' : Context → Term → Predicate} {F F' : Context → Term → Term → Predicate}
    (formed : ⊢ᶜ Γ) (domains : ∀ Δ w, Weakens Δ w Γ → D Δ w = D' Δ w)
    (ranges : ∀ Δ w a, Weakens Δ w Γ → D Δ w a → F Δ w a = F' Δ w a) : Behaves Γ D F k = Behaves Γ D' F' k := by
  funext t
  cases k <;> simp only [Behaves, eq_iff_iff]
  · refine forall_congr' fun Δ => forall_congr' fun w => forall_congr' fun a => imp_congr_right fun hw => ?_
    rw [← domains Δ w hw]
    exact imp_congr_right fun member => by rw [ranges Δ w a hw member]
  · rw [← domains _ _ (.identity formed)]
    exact and_congr_right fun member => by rw [ranges _ _ _ (.identity formed) member]

inductive Reducible (s : Size) (univ : Option (Context → Predicate)) : Context → Term → Predicate → Prop where
  | U : univ = some S → Normal Γ (.type s .U) → Equal s Γ T .U → Reducible s univ Γ T (S Γ)
  | plain : Plain V → Normal Γ (.type s V) → Equal s Γ T V → Reducible s univ Γ T (HasNormal Γ · V)
  | former (D : Context → Term → Predicate) (F : Context → Term → Term → Predicate) :
      Normal Γ (.type s (.former k V W)) → Equal s Γ T (.former k V W) →
      (∀ Δ w, Weakens Δ w Γ → Reducible s univ Δ (sub V w) (D Δ w)) →
      (∀ Δ w a, Weakens Δ w Γ → D Δ w a → Reducible s univ Δ (sub W (ext w a)) (F Δ w a)) →
      Reducible s univ Γ T fun t => Γ ⊢ t ∶ .former k V W ∧ Behaves Γ D F k t

/-- What the members of a type must be like. -/
structure Candidate (Γ : Context) (T : Term) (R : Predicate) : Prop where
  reify : ∀ {t}, R t → HasNormal Γ t T
  reflect : ∀ {t}, HasNeutral Γ t T → R t
  closed : ∀ {t u}, R u → Γ ⊢ t ≡ u ∶ T → R t

theorem Candidate.back (h : Candidate Γ B R) (same : Γ ⊢ A ≡ B) : Candidate Γ A R :=
  ⟨fun r => (h.reify r).conv same.symmType, fun k => h.reflect (k.conv same), fun r e => h.closed r (e.conv same)⟩

namespace Reducible

theorem hasNormal (h : Reducible s u Γ T R) : HasNormalType s Γ T := by
  cases h <;> exact ⟨_, ‹_›, ‹_›⟩

theorem ofEqual (h : Reducible s u Γ B R) (first : Equal s Γ A B) : Reducible s u Γ A R := by
  cases h with
  | U e normal same => exact .U e normal (first.trans same)
  | plain plain normal same => exact .plain plain normal (first.trans same)
  | former D F normal same domain range => exact .former D F normal (first.trans same) domain range

theorem enlarge (h : Reducible .small none Γ T R) : Reducible .large u Γ T R := by
  induction h with
  | U e => cases e
  | plain plain normal same => exact .plain plain normal.large same.large
  | former D F normal same _ _ domain range => exact .former D F normal.large same.large domain range

private theorem sameHead (first : Normal Γ (.type s V)) (left : Equal s Γ T V) (second : Normal Γ (.type s W))
    (right : Equal s Γ T W) : V = W := first.uniqueType second (left.symm.trans right).large

theorem unique (h : Reducible s u Γ T R) (g : Reducible s u Γ T S) : R = S := by
  induction h generalizing S with
  | U e normal same =>
    cases g with
    | U e' => cases e.symm.trans e'; rfl
    | plain plain normal' same' => cases sameHead normal same normal' same'; exact plain.elim
    | former _ _ normal' same' => cases sameHead normal same normal' same'
  | plain plain normal same =>
    cases g with
    | U _ normal' same' | former _ _ normal' same' => cases sameHead normal same normal' same'; exact plain.elim
    | plain _ normal' same' => rw [sameHead normal same normal' same']
  | @former Γ k _ _ _ D F normal same _ _ domain range =>
    cases g with
    | U _ normal' same' => cases sameHead normal same normal' same'
    | plain plain normal' same' => cases sameHead normal same normal' same'; exact plain.elim
    | former D' F' normal' same' domain' range' =>
      cases sameHead normal same normal' same'
      have domains Δ w hw := domain Δ w hw (domain' Δ w hw)
      have ranges Δ w a hw member := range Δ w a hw member (range' Δ w a hw (domains Δ w hw ▸ member))
      rw [behaves_congr normal.isType.formed domains ranges]

end Reducible

section
variable {Γ : Context} {V W : Term} {D : Context → Term → Predicate} {F : Context → Term → Term → Predicate}
  (domain : ∀ Δ w, Weakens Δ w Γ → Candidate Δ (sub V w) (D Δ w))
  (range : ∀ Δ w a, Weakens Δ w Γ → D Δ w a → Candidate Δ (sub W (ext w a)) (F Δ w a))
include domain range

private theorem functions (type : Normal Γ (.type s (pi V W))) :
    Candidate Γ (pi V W) fun t => Γ ⊢ t ∶ pi V W ∧ Behaves Γ D F .pi t := by
  have hW := type.ofFormer.2.isType
  refine ⟨fun ⟨typed, behaves⟩ => ?_, fun stuck => ⟨stuck.typed, fun Δ w a hw member => ?_⟩,
    fun ⟨_, behaves⟩ same => ⟨same.left, fun Δ w a hw member => ?_⟩⟩
  · have drop := Weakens.drop hW.binder
    have top := (domain _ _ drop).reflect (.top hW.binder)
    exact .function type typed (((range _ _ _ drop top).reify (behaves _ _ _ drop top)).conv (etaType (s := .large) hW))
  · exact (range _ _ _ hw member).reflect (stuck.applied type hw ((domain _ _ hw).reify member))
  · exact (range _ _ _ hw member).closed (behaves _ _ _ hw member)
      (applied hw.subs hW same ((domain _ _ hw).reify member).typed)

private theorem pairs (type : Normal Γ (.type s (sigma V W)))
    (alike : ∀ a b, D Γ identity a → D Γ identity b → Γ ⊢ a ≡ b ∶ V → F Γ identity a = F Γ identity b) :
    Candidate Γ (sigma V W) fun t => Γ ⊢ t ∶ sigma V W ∧ Behaves Γ D F .sigma t := by
  have hW := type.ofFormer.2.isType
  have here := Weakens.identity hW.binder.formed
  have firsts := (domain _ _ here).back hW.binder.identityType.symmType
  have seconds {a} := range _ _ a here
  refine ⟨fun ⟨typed, first, second⟩ => ?_, fun stuck => ?_, fun ⟨_, first, second⟩ same => ?_⟩
  · exact .pair type typed (firsts.reify first) ((seconds first).reify second)
  · have first := firsts.reflect (stuck.parts type).1
    exact ⟨stuck.typed, first, (seconds first).reflect (stuck.parts type).2⟩
  · have equal := sumEl1 hW.binder hW same
    have first' := firsts.closed first equal
    exact ⟨same.left, first',
      (seconds first').closed (alike _ _ first' first equal ▸ second) (sumEl2 hW.binder hW same)⟩

end

theorem Reducible.candidate (univ : ∀ S Γ, u = some S → ⊢ᶜ Γ → Candidate Γ .U (S Γ)) (h : Reducible s u Γ T R) :
    Candidate Γ T R := by
  induction h with
  | U e normal same => exact (univ _ _ e normal.isType.formed).back same.large
  | plain plain normal same => exact .back ⟨id, (·.plain normal.large plain), .ofEqual⟩ same.large
  | @former Γ k _ _ _ D F normal same _ family domain range =>
    refine .back ?_ same.large
    cases k
    · exact functions domain range normal
    · have here := Weakens.identity normal.isType.formed
      exact pairs domain range normal fun a b left right equal =>
        (family _ _ a here left).unique
          ((family _ _ b here right).ofEqual (normal.ofFormer.2.sized.subs equal.singleSubs))

end Nbe
