import Nbe.Normaliser
/-! What a program gives with enough fuel. That obeys the equations of the program, so no later proof speaks of fuel. -/
namespace Nbe

private theorem bind_ok {x : Except Stop α} {f : α → Except Stop β} :
    x.bind f = .ok b ↔ ∃ a, x = .ok a ∧ f a = .ok b := by
  cases x <;> simp [Except.bind]

theorem run_settles {α : Type} {program : Program α} (h : run n program ≠ .error .outOfFuel) (le : n ≤ m) :
    run m program = run n program := by
  induction n generalizing α m with
  | zero => simp [run] at h
  | succ n ih =>
    obtain ⟨m, rfl⟩ : ∃ k, m = k + 1 := ⟨m - 1, by omega⟩
    have call {β : Type} (first : Program β) (next : β → Program α)
        (h : ((run n first).bind fun b => run n (next b)) ≠ .error .outOfFuel) :
        ((run m first).bind fun b => run m (next b)) = (run n first).bind fun b => run n (next b) := by
      rw [ih (m := m) (program := first) (fun e => h (by rw [e]; rfl)) (by omega)]
      generalize run n first = result at h
      cases result
      · rfl
      · exact ih h (by omega)
    cases program with
    | done | refuse => rfl
    | evaluate | read => exact call _ _ h

theorem run_mono {α : Type} {program : Program α} {a : α} (h : run n program = .ok a) (le : n ≤ m) :
    run m program = .ok a :=
  (run_settles (by simp [h]) le).trans h

open Classical in
noncomputable def meaning {α : Type} (program : Program α) : Option α :=
  if h : ∃ a n, run n program = .ok a then some h.choose else none

theorem meaning_eq_some {program : Program α} : meaning program = some a ↔ ∃ n, run n program = .ok a := by
  unfold meaning
  split
  next h =>
    obtain ⟨m, chosen⟩ := h.choose_spec
    refine ⟨fun e => ⟨m, Option.some.inj e ▸ chosen⟩, fun ⟨n, given⟩ => ?_⟩
    have same := (run_mono chosen (Nat.le_max_left m n)).symm.trans (run_mono given (Nat.le_max_right m n))
    exact congrArg some (Except.ok.inj same)
  next h => exact ⟨nofun, fun given => (h ⟨a, given⟩).elim⟩

private theorem meaning_of_call {whole : Program β} {call : Program α} {next : α → Program β}
    (step : ∀ n, run (n + 1) whole = (run n call).bind fun a => run n (next a)) :
    meaning whole = (meaning call).bind fun a => meaning (next a) := by
  refine Option.ext fun b => ?_
  simp only [Option.bind_eq_some_iff, meaning_eq_some]
  constructor
  · rintro ⟨_ | n, h⟩
    · simp [run] at h
    · obtain ⟨a, first, rest⟩ := bind_ok.mp (step n ▸ h)
      exact ⟨a, ⟨n, first⟩, n, rest⟩
  · rintro ⟨a, ⟨n, first⟩, m, rest⟩
    refine ⟨max n m + 1, ?_⟩
    rw [step, bind_ok]
    exact ⟨a, run_mono first (by omega), run_mono rest (by omega)⟩

/-- The value that a call gives, if any. -/
noncomputable def ev (call : Evaluation) : Option Value := meaning (evaluationStep call)

/-- The term that a call gives, if any. -/
noncomputable def rd (call : Reading) : Option Term := meaning (readingStep call)

notation:max "⟦" t "⟧" ρ:max => ev (Evaluation.term t ρ)

@[simp] theorem meaning_done {a : α} : meaning (.done a) = some a := meaning_eq_some.mpr ⟨1, rfl⟩
@[simp] theorem meaning_pure {a : α} : meaning (pure a) = some a := meaning_done

@[simp] theorem meaning_refuse : meaning (.refuse : Program α) = none := by
  refine Option.ext fun a => ⟨fun h => ?_, nofun⟩
  obtain ⟨_ | _, h⟩ := meaning_eq_some.mp h <;> simp [run] at h

private theorem meaning_evaluate_then {next : Value → Program α} :
    meaning (.evaluate c next) = (ev c).bind fun v => meaning (next v) := meaning_of_call fun _ => rfl

private theorem meaning_read_then {next : Term → Program α} :
    meaning (.read c next) = (rd c).bind fun t => meaning (next t) := meaning_of_call fun _ => rfl

@[simp] theorem meaning_bind {program : Program α} {rest : α → Program β} :
    meaning (program >>= rest) = (meaning program).bind fun a => meaning (rest a) := by
  show meaning (program.andThen rest) = _
  induction program <;>
    simp [Program.andThen, meaning_evaluate_then, meaning_read_then, Option.bind_assoc, *]

@[simp] theorem meaning_evaluate : meaning (evaluate c) = ev c := by simp [evaluate, meaning_evaluate_then]
@[simp] theorem meaning_readBack : meaning (readBack c) = rd c := by simp [readBack, meaning_read_then]
@[simp] theorem meaning_orRefuse {x : Option α} : meaning (orRefuse x) = x := by cases x <;> simp [orRefuse]

end Nbe
