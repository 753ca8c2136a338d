import Nbe.Syntax
/-! Facts about lists of branches. -/
namespace Nbe
open Term

@[simp] theorem length_elements : (elements n).length = n := by simp [elements]

theorem branch_elements (less : i < n) : branch (elements n) i = element i n := by simp [branch, elements, less]

theorem branch_map {bs : List Term} (less : i < bs.length) : branch (bs.map f) i = f (branch bs i) := by
  simp [branch, less]

theorem range_branches {bs : List Term} : (List.range bs.length).map (branch bs) = bs :=
  List.ext_getElem (by simp) fun i _ less => by simp [branch, less]

theorem branches_ext {bs cs : List Term} (length : bs.length = cs.length)
    (same : ∀ i < cs.length, branch bs i = branch cs i) : bs = cs := by
  rw [← range_branches (bs := bs), ← range_branches (bs := cs), length]
  exact List.map_congr_left fun i member => same i (List.mem_range.mp member)

theorem choose_branches {P : Nat → Term → Prop} (h : ∀ i < n, ∃ t, P i t) :
    ∃ bs : List Term, bs.length = n ∧ ∀ i < n, P i (branch bs i) :=
  ⟨List.ofFn fun i : Fin n => (h i i.isLt).choose, by simp,
    fun i less => by simpa [branch, less] using (h i less).choose_spec⟩

end Nbe
