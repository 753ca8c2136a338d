import Nbe.Model.Types
import Nbe.Derived.Branches
/-! Recursion and case analysis take related arguments to related results, whatever closures their motives are. -/
namespace Nbe
open Term

theorem Types.reflect (h : Types s X Y) (stuck : SameNeutral k k') :
    Both (El X) (X.bind fun A => ev (.reflect A k)) (Y.bind fun A => ev (.reflect A k')) := by
  obtain ⟨_, _, rfl, rfl, reads⟩ := h.reads
  exact reads.reflect stuck

section
variable {B B' : Term} {ρ ρ' z z' s s' : Value}
  (motive : ∀ a a', Numbers a a' → Types .large ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a'))
  (base : El ⟦B⟧(.pair ρ .zero) z z') (step : El ⟦stepType B⟧ρ s s')
include motive base step

theorem stuck_natrec (h : SameNeutral k k') :
    SameNeutral (.natrec B ρ z s k) (.natrec B' ρ' z' s' k') := fun n => by
  have stepTypes : Types .large ⟦stepType B⟧ρ ⟦stepType B'⟧ρ' := by
    refine .former (by simpa using .nat) fun a a' r => ?_
    rw [ev_nat, el_nat] at r
    exact .former (motive a a' r) fun _ _ _ => by simpa using motive _ _ r.suc
  obtain ⟨_, m, m'⟩ := reads_nat.family (fun a a' r => ⟨_, (motive a a' r).reads⟩) n
  obtain ⟨_, _, b, b', baseType⟩ := (motive _ _ .zero).reads
  obtain ⟨_, v, v'⟩ := baseType.reify base n
  obtain ⟨_, _, c, c', stepType⟩ := stepTypes.reads
  obtain ⟨_, w, w'⟩ := stepType.reify step n
  obtain ⟨_, e, e'⟩ := h n
  rw [rd_neutral, rd_neutral]
  simp [readNeutral, m, m', b, b', v, v', c, c', w, w', e, e']

theorem natrec_related (h : Numbers n n') :
    Both (El ⟦B⟧(.pair ρ n)) (ev (.natrec B ρ z s n)) (ev (.natrec B' ρ' z' s' n')) := by
  induction h with
  | zero => simpa using base
  | @suc a a' r ih =>
    obtain ⟨f, f', e, e', functions⟩ := step.members a a' (by simpa using r)
    obtain ⟨x, x', v, v', results⟩ := ih
    simpa [e, e', v, v'] using El.members functions x x' results
  | neutral h => simpa using (motive _ _ (.neutral h)).reflect (stuck_natrec motive base step h)

end

theorem Elements.targets (h : Elements n a b) : Targets n (target n a) (target n b) := by
  rcases n with _ | _ | n <;> simp [target]
  · exact .neutral .dummy
  · exact .element (by omega)
  · exact h.resolve_left (by omega)

private theorem Elements.target_left (h : Elements n a b) : Elements n (target n a) b := by
  rcases n with _ | _ | n
  · exact .inl (by omega)
  · exact .inl (by omega)
  · simpa [target] using h

section
variable {B B' : Term} {bs bs' : List Term} {ρ ρ' : Value} {n : Nat}
  (length : bs.length = n) (length' : bs'.length = n)
  (motive : ∀ a a', Elements n a a' → Types .large ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a'))
  (branches : ∀ i < n, Both (El ⟦B⟧(.pair ρ (.element i n))) ⟦branch bs i⟧ρ ⟦branch bs' i⟧ρ')
include length length' motive branches

private theorem branches_agree (level : Nat) (indices : List Nat) (bound : ∀ i ∈ indices, i < n) :
    Agree (meaning (readBranches level B bs ρ indices)) (meaning (readBranches level B' bs' ρ' indices)) := by
  induction indices with
  | nil => simp [readBranches]
  | cons i rest ih =>
    have less := bound i (by simp)
    obtain ⟨_, r, r'⟩ := ih fun j h => bound j (by simp [h])
    obtain ⟨_, _, t, t', type⟩ := (motive _ _ (.inr (.element less))).reads
    obtain ⟨_, _, e, e', values⟩ := branches i less
    obtain ⟨_, v, v'⟩ := type.reify values level
    simp [readBranches, length, length', r, r', t, t', e, e', v, v']

theorem stuck_case (h : SameNeutral k k') :
    SameNeutral (.case B bs ρ k) (.case B' bs' ρ' k') := fun level => by
  obtain ⟨_, m, m'⟩ := reads_enum.family (fun a a' r => ⟨_, (motive a a' r).reads⟩) level
  obtain ⟨_, b, b'⟩ := branches_agree length length' motive branches level (List.range n) (by simp)
  obtain ⟨_, e, e'⟩ := h level
  rw [rd_neutral, rd_neutral]
  simp [readNeutral, length, length', m, m', b, b', e, e']

theorem case_related (h : Elements n v v') :
    Both (El ⟦B⟧(.pair ρ v)) (ev (.case B bs ρ (target n v))) (ev (.case B' bs' ρ' (target n v'))) := by
  rw [(motive _ _ h).el, ← (motive _ _ h.target_left).el]
  have targets := h.targets
  generalize target n v = x, target n v' = y at targets
  cases targets with
  | element less => simpa using branches _ less
  | neutral h =>
    simpa using (motive _ _ (.inr (.neutral h))).reflect (stuck_case length length' motive branches h)

end

private theorem read_elements (level : Nat) (indices : List Nat) (bound : ∀ i ∈ indices, i < n + 2) :
    meaning (readBranches level (enum (n + 2)) (elements (n + 2)) ρ indices) =
      some (indices.map (element · (n + 2))) := by
  induction indices with
  | nil => simp [readBranches]
  | cons i rest ih =>
    simp [readBranches, ih fun j h => bound j (by simp [h]), branch_elements (bound i (by simp)),
      rd_value, readValue, readPlain]

private theorem stuck_identity (h : SameNeutral k k') :
    SameNeutral (.case (enum (n + 2)) (elements (n + 2)) ρ k) k' := fun level => by
  obtain ⟨_, e, e'⟩ := h level
  have branches := read_elements (ρ := ρ) level (List.range (n + 2)) (fun _ => List.mem_range.mp)
  have identity : isIdentity (elements (n + 2)) (enum (n + 2)) = true := by
    simp +contextual [isIdentity, branch_elements, isElement]
  rw [← elements] at branches
  rw [rd_neutral]
  simp [readNeutral, readFamily, ev_reflect, reflectAt, rd_type, readType, branches, identity, e, e']

/-- A case that gives each element back is its target. -/
theorem case_identity (h : Elements n v v') :
    Both (Elements n) (ev (.case (enum n) (elements n) ρ (target n v))) (some v') := by
  rcases n with _ | _ | n
  · simp [target, ev_reflect, reflectAt, Elements]
  · simp [target, branch_elements, Elements]
  · rcases h with few | less | h
    · omega
    · simpa [target, branch_elements less, Elements] using Targets.element less
    · simpa [target, ev_reflect, reflectAt, Elements] using .neutral (stuck_identity h)

end Nbe
