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

private theorem numeral_reads (n : Nat) (ρ : Value) (level : Nat) :
    ∃ v, ⟦n.repeat .suc .zero⟧ρ = some v ∧ rd (.value level .nat v) = some (n.repeat .suc .zero) := by
  induction n with
  | zero => simp [Nat.repeat, rd_value, readValue, readPlain]
  | succ n ih =>
    obtain ⟨v, e, back⟩ := ih
    refine ⟨.suc v, by simp [Nat.repeat, e], ?_⟩
    rw [rd_value]
    simp [Nat.repeat, readValue, readPlain, back]

theorem computation : Computation := by
  constructor
  · intro Γ t n formed h
    obtain ⟨normal, left, right⟩ := completeness.1 _ _ _ _ formed h
    obtain ⟨ρ, start, _⟩ := formed.valid.1
    obtain ⟨_, e, back⟩ := numeral_reads n ρ Γ.length
    have same : n.repeat .suc .zero = normal := by simpa [gives_iff, normalForm, start, e, back] using right
    exact same ▸ left
  · intro Γ t i formed h
    obtain ⟨normal, left, right⟩ := completeness.1 _ _ _ _ formed h
    obtain ⟨ρ, start, _⟩ := formed.valid.1
    have same : .element i 2 = normal := by
      simpa [gives_iff, normalForm, start, rd_value, readValue, readPlain] using right
    exact same ▸ left

theorem consistency : Consistency := by
  intro Γ formed h
  obtain ⟨ρ, _, r⟩ := formed.valid.1
  have related : Elements 2 (.element 0 2) (.element 1 2) := by simpa using h.valid.values r
  rcases related with few | targets
  · omega
  · cases targets

theorem predicativity : Predicativity := by
  intro Γ formed h
  obtain ⟨ρ, _, r⟩ := formed.valid.1
  obtain ⟨_, small⟩ := EqualTerms.small h.valid r
  rw [ev_U] at small
  cases small with | U none => cases none

end Nbe
