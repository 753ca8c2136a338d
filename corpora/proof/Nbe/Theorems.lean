import Nbe.Model.Fundamental
/-! The proofs of `Statements.lean`. -/
namespace Nbe

theorem completeness : Completeness := by
  constructor
  · intro Γ t u A formed h
    obtain ⟨ρ, start, r⟩ := formed.valid.1
    obtain ⟨T, T', type, type', reads⟩ := (h.valid.type r).reads
    cases type.symm.trans type'
    obtain ⟨_, _, e, e', related⟩ := h.valid.values r
    obtain ⟨normal, v, v'⟩ := reads.reify related Γ.length
    exact ⟨normal, by simp [gives_iff, normalForm, start, type, e, e', v, v']⟩
  · intro Γ A B formed h
    obtain ⟨ρ, start, r⟩ := formed.valid.1
    obtain ⟨_, _, e, e', reads⟩ := (h.valid r).reads
    obtain ⟨normal, v, v'⟩ := reads.type Γ.length
    exact ⟨normal, by simp [gives_iff, normalType, start, e, e', v, v']⟩

theorem termination : Termination :=
  ⟨fun Γ t A formed h => (completeness.1 Γ t t A formed h).imp fun _ => And.left,
   fun Γ A formed h => (completeness.2 Γ A A formed h).imp fun _ => And.left⟩

theorem consistency : Consistency := by
  intro Γ formed h
  obtain ⟨ρ, _, r⟩ := formed.valid.1
  have related : Elements 2 (.element 0 2) (.element 1 2) := by simpa using h.valid.values r
  rcases related with few | targets
  · omega
  · cases targets

end Nbe
