import Nbe.Model.Types
/-!
The model has neutrals in every type, so it cannot tell that one is empty. A genuine member is one that a closed term
could give: a number is a numeral, and a proof has a content.
-/
namespace Nbe

inductive Numeral : Value → Prop where
  | zero : Numeral .zero
  | suc : Numeral n → Numeral (.suc n)

/-- The genuine members of a type, given those of its parts. -/
def genuineStep (G : Option Value → Value → Prop) : Option Value → Value → Prop
  | some .nat, v => Numeral v
  | some (.enum n), v => ∃ i < n, Elements n v (.element i n)
  | some (.prf A), _ => ∃ a, El (some A) a a ∧ G (some A) a
  | some (.sing a A), _ => G (some A) a
  | some (.former .pi A B ρ), f =>
    ∀ a b, El (some A) a a → G (some A) a → ev (.apply f a) = some b → G ⟦B⟧(.pair ρ a) b
  | some (.former .sigma A B ρ), v => ∀ a b, v = .pair a b → El (some A) a a → G (some A) a ∧ G ⟦B⟧(.pair ρ a) b
  | _, _ => True

private inductive Part : Option Value → Option Value → Prop where
  | content : Part (some A) (some (.prf A))
  | tag : Part (some A) (some (.sing a A))
  | domain : Part (some A) (some (.former k A B ρ))
  | range : El (some A) a a → Part ⟦B⟧(.pair ρ a) (some (.former k A B ρ))

private theorem Same.accessible (h : Same Size.large.univ X Y R) : Acc Part X := by
  induction h <;> refine ⟨_, fun _ part => ?_⟩ <;> cases part <;> try assumption
  next domain _ _ range _ member => exact range _ _ (Same.el (s := .large) domain ▸ member)

private theorem parts_end : WellFounded fun Y X => Part Y X ∧ Acc Part X :=
  ⟨fun _ => ⟨_, fun _ ⟨part, whole⟩ => Subrelation.accessible And.left (whole.inv part)⟩⟩

/-- By recursion on the parts of a type. Those of a type in the model come to an end. -/
def Genuine : Option Value → Value → Prop :=
  parts_end.fix fun X inner => genuineStep (fun Y v => ∃ part, inner Y part v) X

theorem Types.genuine (h : Types .large X Y) : Genuine X v ↔ genuineStep Genuine X v := by
  have accessible := h.same.accessible
  rw [Genuine, WellFounded.fix_eq, ← Genuine]
  unfold genuineStep
  split <;> simp +contextual [accessible, Part.content, Part.tag, Part.domain, Part.range]

@[simp] theorem genuine_U : Genuine (some .U) v := Types.U.genuine.mpr trivial
@[simp] theorem genuine_nat : Genuine (some .nat) v ↔ Numeral v := Types.nat.genuine
@[simp] theorem genuine_enum : Genuine (some (.enum n)) v ↔ ∃ i < n, Elements n v (.element i n) := Types.enum.genuine

theorem Numeral.numbers (h : Numeral n) : Numbers n n := by
  induction h with
  | zero => exact .zero
  | suc _ ih => exact ih.suc

private theorem Numeral.only (h : Numeral a) (related : Numbers a b) : Numeral b := by
  induction h generalizing b <;> cases related
  · exact .zero
  next ih _ related => exact .suc (ih related)

/-- Being genuine is kept by the equality of the model. -/
theorem Types.genuine_iff (h : Types .large X Y) (related : El X a b) : Genuine X a ↔ Genuine Y b := by
  obtain ⟨R, same⟩ := h
  rw [same.el] at related
  induction same generalizing a b
  case U => simp
  case nat => simpa using ⟨(·.only related), (·.only (numbers_per.symm related))⟩
  case enum =>
    simp only [genuine_enum]
    exact exists_congr fun _ => and_congr_right fun _ =>
      ⟨elements_per.trans (elements_per.symm related), elements_per.trans related⟩
  case neutral same =>
    have types : Types .large _ _ := ⟨_, .neutral same⟩
    rw [types.genuine, types.symm.genuine]
    exact Iff.rfl
  case prf content ih =>
    have types : Types .large _ _ := ⟨_, .prf content⟩
    rw [types.genuine, types.symm.genuine]
    simp only [genuineStep, ← Types.el (s := .large) ⟨_, content⟩, Same.el (s := .large) content]
    exact exists_congr fun _ => and_congr_right ih
  case sing tag elements ih =>
    have types : Types .large _ _ := ⟨_, .sing tag elements⟩
    rw [types.genuine, types.symm.genuine]
    exact ih elements
  case former k R F domain range domains ranges =>
    have types : Types .large (some (.former k ..)) _ := ⟨_, .former F domain range⟩
    rw [types.genuine, types.symm.genuine]
    cases k <;> simp only [genuineStep, ← Types.el (s := .large) ⟨_, domain⟩, Same.el (s := .large) domain]
    · refine forall_congr' fun x => ?_
      by_cases member : R x x
      · obtain ⟨_, _, left, right, results⟩ := related x x member
        simp [left, right, domains member, ranges x x member results]
      · exact iff_of_true (fun _ h => (member h).elim) fun _ h => (member h).elim
    · obtain ⟨x, _, x', _, rfl, rfl, firsts, seconds⟩ := related
      have per : IsPer R := Same.el (s := .large) domain ▸ el_per
      simp [per.left firsts, per.right firsts, domains firsts, ranges x x' firsts seconds]

end Nbe
