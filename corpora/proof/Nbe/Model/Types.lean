import Nbe.Model.Reify
/-! The model as the rules use it: `Types` says that two types are the same, and `El` gives the members of one. -/
namespace Nbe

/-- The members of `U`. -/
def SmallTypes : Relation := fun A B => ∃ R, Same none (some A) (some B) R

def Size.univ : Size → Option Relation
  | .small => none
  | .large => some SmallTypes

private theorem smallTypes_per : IsPer SmallTypes where
  symm := fun ⟨R, h⟩ => ⟨R, (h.lawful (by simp)).symm⟩
  trans := fun ⟨R, h⟩ ⟨_, g⟩ => ⟨R, (h.lawful (by simp)).trans g⟩

private theorem reads_U : Reads SmallTypes .U .U where
  reflect h := ⟨_, _, meaning_pure, meaning_pure, _, .neutral h⟩
  reify := fun ⟨_, h⟩ n => by simpa [rd_value, readValue] using (both_some.mp (h.reads (by simp))).type n
  type n := by simp [rd_type, readType]

private theorem univ_good {s : Size} (R : Relation) (e : s.univ = some R) : IsPer R ∧ Reads R .U .U := by
  cases s <;> cases e
  exact ⟨smallTypes_per, reads_U⟩

private theorem Same.laws {s : Size} (h : Same s.univ X Y R) : Lawful s.univ X Y R :=
  h.lawful fun R e => (univ_good R e).1

private theorem Same.large {s : Size} (h : Same s.univ X Y R) : Same Size.large.univ X Y R := by
  cases s
  · exact Same.enlarge h
  · exact h

def Types (s : Size) (X Y : Option Value) : Prop := ∃ R, Same s.univ X Y R

def El (X : Option Value) : Relation := fun a b => ∃ Y R, Same Size.large.univ X Y R ∧ R a b

theorem Same.el {s : Size} (h : Same s.univ X Y R) : El X = R := by
  funext a b
  exact propext ⟨fun ⟨_, _, g, r⟩ => h.large.unique g ▸ r, fun r => ⟨Y, R, h.large, r⟩⟩

theorem el_per : IsPer (El X) where
  symm := fun ⟨Y, R, h, r⟩ => ⟨Y, R, h, h.laws.per.symm r⟩
  trans := fun ⟨Y, R, h, r⟩ r' => ⟨Y, R, h, h.laws.per.trans r (h.el ▸ r')⟩

namespace Types

theorem same : Types s X Y → Same s.univ X Y (El X) := fun ⟨_, h⟩ => h.el ▸ h
theorem symm : Types s X Y → Types s Y X := fun ⟨R, h⟩ => ⟨R, h.laws.symm⟩
theorem trans : Types s X Y → Types s Y Z → Types s X Z := fun ⟨R, h⟩ ⟨_, g⟩ => ⟨R, h.laws.trans g⟩
theorem large : Types s X Y → Types .large X Y := fun ⟨R, h⟩ => ⟨R, h.large⟩
theorem el (h : Types s X Y) : El X = El Y := h.same.laws.symm.el.symm
theorem reads (h : Types s X Y) : Both (Reads (El X)) X Y := h.same.reads univ_good

theorem U : Types .large (some .U) (some .U) := ⟨_, .U rfl⟩
theorem nat : Types s (some .nat) (some .nat) := ⟨_, .nat⟩
theorem enum : Types s (some (.enum n)) (some (.enum n)) := ⟨_, .enum⟩

theorem prf (content : Types s ⟦A⟧ρ ⟦A'⟧ρ') : Types s ⟦.prf A⟧ρ ⟦.prf A'⟧ρ' := by
  obtain ⟨_, _, e, e', _⟩ := content.reads
  simp only [ev_prf, e, e', Option.bind_some] at content ⊢
  exact ⟨_, .prf content.same⟩

theorem sing (tag : Types s ⟦A⟧ρ ⟦A'⟧ρ') (element : Both (El ⟦A⟧ρ) ⟦a⟧ρ ⟦a'⟧ρ') :
    Types s ⟦.sing a A⟧ρ ⟦.sing a' A'⟧ρ' := by
  obtain ⟨_, _, e, e', _⟩ := tag.reads
  obtain ⟨_, _, v, v', r⟩ := element
  simp only [ev_sing, e, e', v, v', Option.bind_some] at tag r ⊢
  exact ⟨_, .sing tag.same r⟩

theorem former (domain : Types s ⟦A⟧ρ ⟦A'⟧ρ')
    (family : ∀ a a', El ⟦A⟧ρ a a' → Types s ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a')) :
    Types s ⟦.former k A B⟧ρ ⟦.former k A' B'⟧ρ' := by
  obtain ⟨_, _, e, e', _⟩ := domain.reads
  simp only [ev_former, e, e', Option.bind_some] at domain family ⊢
  exact ⟨_, .former (fun a => El ⟦B⟧(.pair ρ a)) domain.same fun a a' r => (family a a' r).same⟩

theorem el_prf (h : Types s ⟦.prf A⟧ρ Y) : El ⟦.prf A⟧ρ a b := by
  obtain ⟨R, h⟩ := h
  rw [h.el]
  rw [ev_prf] at h
  generalize ⟦A⟧ρ = X at h
  cases X <;> cases h
  trivial

theorem el_sing (h : Types s ⟦.sing a A⟧ρ Y) :
    ∃ v, ⟦a⟧ρ = some v ∧ El ⟦.sing a A⟧ρ = fun x y => El ⟦A⟧ρ x v ∧ El ⟦A⟧ρ y v := by
  obtain ⟨R, h⟩ := h
  rw [h.el]
  rw [ev_sing] at h
  generalize ⟦A⟧ρ = X at h ⊢
  generalize ⟦a⟧ρ = x at h ⊢
  cases x <;> cases X <;> cases h
  next _ tag => exact ⟨_, rfl, by rw [tag.el]⟩

theorem el_former (h : Types s ⟦.former k A B⟧ρ Y) :
    El ⟦.former k A B⟧ρ = Members (El ⟦A⟧ρ) (fun a => El ⟦B⟧(.pair ρ a)) k := by
  obtain ⟨R, h⟩ := h
  rw [h.el]
  rw [ev_former] at h
  generalize ⟦A⟧ρ = X at h ⊢
  rcases X with _ | T
  · cases h
  · cases h with
    | former _ domain family =>
      rw [domain.el]
      exact members_congr fun a a' r => (family a a' r).el.symm

end Types

@[simp] theorem el_nat : El (some .nat) = Numbers := Same.el (s := .large) .nat
@[simp] theorem el_enum : El (some (.enum n)) = Elements n := Same.el (s := .large) .enum

theorem both_el_U : Both (El (some .U)) X Y ↔ Types .small X Y := by
  rw [Same.el (s := .large) (.U rfl)]
  refine ⟨?_, fun h => ?_⟩
  · rintro ⟨_, _, rfl, rfl, h⟩
    exact h
  · obtain ⟨A, B, rfl, rfl, _⟩ := h.reads
    exact ⟨A, B, rfl, rfl, h⟩

/-- What is a member of a function type or a pair type is one as `Members` says. -/
theorem El.members (h : El ⟦.former k A B⟧ρ x y) : Members (El ⟦A⟧ρ) (fun a => El ⟦B⟧(.pair ρ a)) k x y := by
  have ⟨Y, R, same, _⟩ := h
  rwa [Types.el_former (s := .large) ⟨R, same⟩] at h

end Nbe
