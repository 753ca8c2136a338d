import Nbe.Normal.Stability
/-! The normaliser finds the normal form of whatever has one. So there is at most one. -/
namespace Nbe
open Term

theorem Start.sameForm (start : Start Γ ρ) (hA : Γ ⊢ A) (h : Both (El ⟦A⟧ρ) ⟦t⟧ρ ⟦u⟧ρ) :
    Agree (meaning (normalForm Γ t A)) (meaning (normalForm Γ u A)) := by
  obtain ⟨T, T', type, type', reads⟩ := (hA.valid start.related).reads
  cases type.symm.trans type'
  obtain ⟨_, _, e, e', related⟩ := h
  simpa [normalForm, start.made, type, e, e'] using reads.reify related Γ.length

theorem Derives.sameForm (h : Γ ⊢ t ≡ u ∶ A) : Agree (meaning (normalForm Γ t A)) (meaning (normalForm Γ u A)) :=
  let ⟨_, start⟩ := h.start
  start.sameForm h.type (h.valid.values start.related)

theorem Types.sameType (start : Start Γ ρ) (h : Types s ⟦A⟧ρ ⟦B⟧ρ) :
    Agree (meaning (normalType Γ A)) (meaning (normalType Γ B)) := by
  obtain ⟨_, _, e, e', reads⟩ := h.reads
  simpa [normalType, start.made, e, e'] using reads.type Γ.length

theorem Derives.sameType (h : Γ ⊢ A ≡ B) : Agree (meaning (normalType Γ A)) (meaning (normalType Γ B)) :=
  let ⟨_, start⟩ := h.start
  Types.sameType start (h.valid start.related)

namespace Normal

theorem foundType (h : Normal Γ (.type s V)) (same : Γ ⊢ A ≡ V) : meaning (normalType Γ A) = some V := by
  obtain ⟨_, start⟩ := same.start
  obtain ⟨_, type, back⟩ := h.stable start
  rw [same.sameType.eq]
  simp [normalType, start.made, type, back]

theorem found (h : Normal Γ (.term v A)) (same : Γ ⊢ t ≡ v ∶ A) : meaning (normalForm Γ t A) = some v := by
  obtain ⟨_, start⟩ := same.start
  obtain ⟨_, _, type, value, back⟩ := h.stable start
  rw [same.sameForm.eq]
  simp [normalForm, start.made, type, value, back]

theorem uniqueType (h : Normal Γ (.type s V)) (g : Normal Γ (.type s' W)) (same : Γ ⊢ V ≡ W) : V = W :=
  Option.some.inj ((h.foundType h.isType).symm.trans (g.foundType same))

theorem unique (h : Normal Γ (.term v A)) (g : Normal Γ (.term w A)) (same : Γ ⊢ v ≡ w ∶ A) : v = w :=
  Option.some.inj ((h.found h.typed).symm.trans (g.found same))

end Normal

end Nbe
