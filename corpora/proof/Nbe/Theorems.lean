import Nbe.Statements
import Nbe.Normal.Shapes
import Nbe.Checking.Right
import Nbe.Canonicity.Fundamental
/-! The proofs of `Statements.lean`. -/
namespace Nbe

theorem gives_iff {program : Program α} : Gives program a ↔ meaning program = some a := by
  rw [meaning_eq_some]
  exact ⟨fun ⟨n, h⟩ => ⟨n, h n (Nat.le_refl n)⟩, fun ⟨n, h⟩ => ⟨n, fun _ le => run_mono h le⟩⟩

theorem soundness : Soundness := by
  simp only [Soundness, gives_iff]
  exact ⟨fun _ _ _ h => h.hasNormal.imp fun _ ⟨normal, same⟩ => ⟨normal.found same, normal.shaped, same⟩,
    fun _ _ h => h.hasNormalType.imp fun _ ⟨normal, same⟩ => ⟨normal.foundType same, normal.shaped, same⟩⟩

theorem completeness : Completeness := by
  simp only [Completeness, gives_iff]
  exact ⟨fun _ _ _ _ h => h.sameForm, fun _ _ _ h => h.sameType⟩

theorem decidability : Decidability := by
  simp only [Decidability, gives_iff]
  exact ⟨fun _ _ _ _ => equalTerms_decides, fun _ _ _ => equalTypes_decides⟩

theorem injectivity : Injectivity :=
  ⟨fun _ _ _ _ _ _ _ h => h.formerInjective, fun _ _ _ _ _ h => h.singInjective, fun _ _ _ h => h.prfInjective,
    fun _ _ _ h => h.enumInjective⟩

theorem checkerSoundness : CheckerSoundness := by
  simp only [CheckerSoundness, gives_iff]
  exact ⟨fun _ t _ hA => ((checker_right t).checks hA).verdict.imp fun _ => .imp_right And.left,
    fun _ A formed => ((checker_right A).checksType formed).verdict.imp fun _ => .imp_right And.left⟩

theorem checkerCompleteness : CheckerCompleteness := by
  simp only [CheckerCompleteness, gives_iff]
  constructor
  · intro _ t _ shape h
    obtain ⟨_, answer, _, accepts⟩ := ((checker_right t).checks h.type).verdict
    rwa [accepts ⟨shape, h⟩] at answer
  · intro _ A shape h
    obtain ⟨_, answer, _, accepts⟩ := ((checker_right A).checksType h.formed).verdict
    rwa [accepts ⟨shape, h⟩] at answer

theorem consistency : Consistency :=
  fun _ h => nomatch (Normal.element h.formed (by omega)).unique (.element h.formed (by omega)) h

theorem canonicity : Canonicity := ⟨fun _ h => h.numeral, fun _ _ h => h.someElement⟩

theorem predicativity : Predicativity := fun _ h => nomatch h.inverts

end Nbe
