import Nbe.Statements
import Nbe.Checking.Right
import Nbe.Canonicity.Fundamental
/-! The proofs of `Statements.lean`. -/
namespace Nbe

theorem gives_iff {program : Program α} : Gives program a ↔ meaning program = some a := by
  rw [meaning_eq_some]
  exact ⟨fun ⟨n, h⟩ => ⟨n, h n (Nat.le_refl n)⟩, fun ⟨n, h⟩ => ⟨n, fun _ le => run_mono h le⟩⟩

theorem finality : Finality := fun _ _ => ⟨rfl, fun _ h _ => run_settles h⟩

theorem soundness : Soundness := by
  simp only [Soundness, gives_iff]
  exact ⟨fun _ _ _ h => h.hasNormal.imp fun _ ⟨normal, same⟩ => ⟨normal.found same, normal, same⟩,
    fun _ _ h => h.hasNormalType.imp fun _ ⟨normal, same⟩ => ⟨normal.foundType same, normal, same⟩⟩

theorem uniqueness : Uniqueness := ⟨fun _ _ _ _ => Normal.unique, fun _ _ _ => Normal.uniqueType⟩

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
  refine ⟨fun _ t _ hA => ?_, fun _ A formed => ?_, fun _ t formed => ?_⟩
  · exact ((checker_right t).checks hA).verdict.imp fun _ => .imp_right And.left
  · exact ((checker_right A).checksType formed).verdict.imp fun _ => .imp_right And.left
  · obtain ⟨answer, result, right⟩ := (checker_right t).infers formed
    exact ⟨answer, result, fun _ e => (e ▸ right).1⟩

theorem checkerCompleteness : CheckerCompleteness := by
  simp only [CheckerCompleteness, gives_iff]
  constructor
  · intro _ t _ shape h
    obtain ⟨_, answer, _, accepts⟩ := ((checker_right t).checks h.type).verdict
    rwa [accepts ⟨shape, h⟩] at answer
  · intro _ A shape h
    obtain ⟨_, answer, _, accepts⟩ := ((checker_right A).checksType h.formed).verdict
    rwa [accepts ⟨shape, h⟩] at answer

theorem inference : Inference := by
  intro _ k B shape h
  obtain ⟨_ | A, result, right⟩ := (checker_right k).infers h.formed
  · exact (right ⟨shape, B, h⟩).elim
  · obtain ⟨V, W, nV, nW, first, second, tags⟩ := (right.2 B h).tags
    simp only [gives_iff]
    exact ⟨A, V, W, result, nV.foundType first, nW.foundType second, tags⟩

theorem annotation : Annotation := by
  refine fun _ t A h => ⟨?_, fun term type => .case type.weakened (by simpa) .element⟩
  have only := h.formed.enumI Nat.zero_lt_one
  have constant := h.type.constantType only
  have whole := Derives.enumE (bs := [t]) (bs' := [t]) rfl rfl (only.type.fstSubs.subsType h.type)
    (fun | 0, _ => h.back constant) only
  exact .equation (.caseElement (ts := [t]) Nat.zero_lt_one) (whole.conv constant) h

theorem consistency : Consistency :=
  fun _ h => nomatch (Normal.element h.formed (by omega)).unique (.element h.formed (by omega)) h

theorem canonicity : Canonicity := ⟨fun _ h => h.numeral, fun _ _ h => h.someElement⟩

theorem predicativity : Predicativity := fun _ h => nomatch h.inverts

theorem everything : Everything :=
  ⟨finality, soundness, uniqueness, completeness, decidability, injectivity, checkerSoundness, checkerCompleteness,
    inference, annotation, consistency, canonicity, predicativity⟩

end Nbe
