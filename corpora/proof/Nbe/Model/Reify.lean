import Nbe.Model.Same
/-! Reflection takes related neutrals into a type, and related members of a type read back alike. -/
namespace Nbe

structure Reads (R : Relation) (A A' : Value) : Prop where
  reflect : ∀ {k k'}, SameNeutral k k' → Both R (ev (.reflect A k)) (ev (.reflect A' k'))
  reify : ∀ {a a'}, R a a' → SameNormal A a A' a'
  type : SameType A A'

theorem Reads.family (domain : Reads R A A')
    (family : ∀ a a', R a a' → ∃ S, Both (Reads S) ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a')) (n : Nat) :
    Agree (meaning (readFamily n A B ρ)) (meaning (readFamily n A' B' ρ')) := by
  obtain ⟨x, x', e, e', r⟩ := domain.reflect (.level (j := n))
  obtain ⟨_, _, _, b, b', body⟩ := family x x' r
  simpa [readFamily, e, e', b, b'] using body.type (n + 1)

theorem reads_nat : Reads Numbers .nat .nat where
  reflect h := by simpa [ev_reflect, reflectAt] using Numbers.neutral h
  reify h n := by
    induction h <;> rw [rd_value] <;> try rw [rd_value]
    case zero => simp [readValue, readPlain]
    case suc ih =>
      obtain ⟨_, e, e'⟩ := ih
      simp [readValue, readPlain, e, e']
    case neutral h => simpa [readValue, readPlain] using h n
  type n := by simp [rd_type, readType]

theorem reads_enum {size : Nat} : Reads (Elements size) (.enum size) (.enum size) where
  reflect h := by
    rcases size with _ | _ | size <;> simp [ev_reflect, reflectAt, Elements]
    exact .neutral h
  reify h n := by
    rcases size with _ | _ | size <;> simp [rd_value, readValue]
    rcases h with few | _ | h
    · omega
    · simp [readPlain]
    · simpa [readPlain] using h n
  type n := by simp [rd_type, readType]

private theorem reads_neutral (h : SameNeutral k k') : Reads Neutrals (.neutral k) (.neutral k') where
  reflect h := by simpa [ev_reflect, reflectAt] using Neutrals.neutral h
  reify := fun ⟨h⟩ n => by simpa [rd_value, readValue, readPlain] using h n
  type n := by simpa [rd_type, readType] using h n

private theorem reads_prf (content : Reads R A A') : Reads (fun _ _ => True) (.prf A) (.prf A') where
  reflect _ := by simp [ev_reflect, reflectAt]
  reify _ n := by simp [rd_value, readValue]
  type n := by
    obtain ⟨_, e, e'⟩ := content.type n
    rw [rd_type, rd_type]
    simp [readType, e, e']

private theorem reads_sing (tag : Reads R A A') (per : IsPer R) (r : R a a') :
    Reads (fun x y => R x a ∧ R y a) (.sing a A) (.sing a' A') where
  reflect _ := by simp [ev_reflect, reflectAt, per.left r, per.symm r]
  reify _ n := by
    rw [rd_value, rd_value]
    simpa [readValue] using tag.reify r n
  type n := by
    obtain ⟨_, e, e'⟩ := tag.type n
    obtain ⟨_, v, v'⟩ := tag.reify r n
    rw [rd_type, rd_type]
    simp [readType, e, e', v, v']

section
variable {R : Relation} {F : Value → Relation} {A A' ρ ρ' : Value} {B B' : Term} (domain : Reads R A A')
  (family : ∀ a a', R a a' → Both (Reads (F a)) ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a'))
include domain family

private theorem type_former : SameType (.former k A B ρ) (.former k A' B' ρ') := fun n => by
  obtain ⟨_, e, e'⟩ := domain.type n
  obtain ⟨_, b, b'⟩ := domain.family (fun a a' r => ⟨_, family a a' r⟩) n
  rw [rd_type, rd_type]
  simp [readType, e, e', b, b']

private theorem reads_pi : Reads (Members R F .pi) (.former .pi A B ρ) (.former .pi A' B' ρ') where
  reflect h := by
    simp only [ev_reflect, reflectAt, meaning_pure, both_some]
    intro a a' r
    obtain ⟨_, _, b, b', body⟩ := family a a' r
    simpa [b, b'] using body.reflect (h.app (domain.reify r))
  reify h n := by
    obtain ⟨x, x', e, e', r⟩ := domain.reflect (.level (j := n))
    obtain ⟨_, _, b, b', body⟩ := family x x' r
    obtain ⟨_, _, f, f', results⟩ := h x x' r
    obtain ⟨_, v, v'⟩ := body.reify results (n + 1)
    rw [rd_value, rd_value]
    simp [readValue, e, e', b, b', f, f', v, v']
  type := type_former domain family

private theorem reads_sigma : Reads (Members R F .sigma) (.former .sigma A B ρ) (.former .sigma A' B' ρ') where
  reflect h := by
    obtain ⟨x, x', e, e', r⟩ := domain.reflect h.parts.1
    obtain ⟨_, _, b, b', body⟩ := family x x' r
    obtain ⟨y, y', f, f', s⟩ := body.reflect h.parts.2
    refine ⟨.pair x y, .pair x' y', ?_, ?_, x, y, x', y', rfl, rfl, r, s⟩ <;> rw [ev_reflect] <;>
      simp [reflectAt, e, e', b, b', f, f']
  reify := by
    rintro _ _ ⟨x, y, x', y', rfl, rfl, r, s⟩ n
    obtain ⟨_, _, b, b', body⟩ := family x x' r
    obtain ⟨_, e, e'⟩ := domain.reify r n
    obtain ⟨_, v, v'⟩ := body.reify s n
    rw [rd_value, rd_value]
    simp [readValue, e, e', b, b', v, v']
  type := type_former domain family

end

theorem Same.reads (univ : ∀ R, u = some R → IsPer R ∧ Reads R .U .U) (h : Same u X Y R) :
    Both (Reads R) X Y := by
  induction h <;> rw [both_some]
  case U e => exact (univ _ e).2
  case nat => exact reads_nat
  case enum => exact reads_enum
  case neutral h => exact reads_neutral h
  case prf ih => exact reads_prf (both_some.mp ih)
  case sing tag r ih => exact reads_sing (both_some.mp ih) (tag.lawful fun R e => (univ R e).1).per r
  case former kind _ _ _ _ ihA ihB =>
    cases kind
    · exact reads_pi (both_some.mp ihA) ihB
    · exact reads_sigma (both_some.mp ihA) ihB

end Nbe
