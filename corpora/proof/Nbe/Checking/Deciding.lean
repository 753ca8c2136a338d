import Nbe.Checking.Formation
import Nbe.Checker
/-! What it is for a piece of the checker to be right, and how that passes along its steps. -/
namespace Nbe
open Term

mutual
theorem identical_iff (t u : Term) : identical t u = true ↔ t = u := by
  cases t <;> cases u <;> simp [identical, and_assoc, identical_iff, allIdentical_iff]

theorem allIdentical_iff (ts us : List Term) : allIdentical ts us = true ↔ ts = us := by
  cases ts <;> cases us <;> simp [allIdentical, identical_iff, allIdentical_iff]
end

theorem equalTerms_decides (ht : Γ ⊢ t ∶ A) (hu : Γ ⊢ u ∶ A) :
    ∃ answer, meaning (equalTerms Γ t u A) = some answer ∧ (answer = true ↔ Γ ⊢ t ≡ u ∶ A) := by
  obtain ⟨v, nv, left⟩ := ht.hasNormal
  obtain ⟨w, nw, right⟩ := hu.hasNormal
  refine ⟨identical v w, by simp [equalTerms, nv.found left, nw.found right], (identical_iff v w).trans ?_⟩
  exact ⟨fun e => left.trans (e ▸ right.symm), fun same => nv.unique nw (left.symm.trans (same.trans right))⟩

theorem equalTypes_decides (hA : Γ ⊢ A) (hB : Γ ⊢ B) :
    ∃ answer, meaning (equalTypes Γ A B) = some answer ∧ (answer = true ↔ Γ ⊢ A ≡ B) := by
  obtain ⟨V, nV, (left : Γ ⊢ A ≡ V)⟩ := hA.hasNormalType
  obtain ⟨W, nW, (right : Γ ⊢ B ≡ W)⟩ := hB.hasNormalType
  refine ⟨identical V W, by simp [equalTypes, nV.foundType left, nW.foundType right], (identical_iff V W).trans ?_⟩
  exact ⟨fun e => left.transType (e ▸ right.symmType),
    fun same => nV.uniqueType nW (left.symmType.transType (same.transType right))⟩

theorem tagOf_finds (hA : Γ ⊢ A) : ∃ T, meaning (tagOf Γ A) = some T ∧ IsTag Γ T ∧ Alike Γ A T :=
  have ⟨V, normal, same⟩ := hA.hasNormalType
  ⟨tag V, by simp [tagOf, normal.foundType same], normal.isTag, (Alike.equal same).trans normal.alike⟩

/-- The checker ends. If it accepts, its result is `sound`. It does accept, if it is `bound` to. -/
def Decides (checker : Checker α) (sound : α → Prop) (bound : Prop) : Prop :=
  ∃ result, meaning checker.run = some result ∧ result.elim (¬ bound) sound

namespace Decides
variable {α β : Type} {P : α → Prop} {Q : β → Prop} {C D : Prop}

theorem pure (h : P a) : Decides (Pure.pure a) P C := ⟨some a, meaning_pure, h⟩
theorem failure (h : ¬ C) : Decides failure P C := ⟨none, meaning_pure, h⟩

theorem imp {checker : Checker α} {P' : α → Prop} (h : Decides checker P D) (bound : C → D) (sound : ∀ a, P a → P' a) :
    Decides checker P' C := by
  obtain ⟨_ | a, e, h⟩ := h
  · exact ⟨none, e, mt bound h⟩
  · exact ⟨some a, e, sound a h⟩

theorem bind {first : Checker α} {rest : α → Checker β} (h : Decides first P D) (bound : C → D)
    (next : ∀ a, P a → Decides (rest a) Q C) : Decides (first >>= rest) Q C := by
  have unfolded : (first >>= rest).run = first.run >>= fun | some a => (rest a).run | none => Pure.pure none := rfl
  obtain ⟨_ | a, e, h⟩ := h
  · exact ⟨none, by simp only [unfolded, meaning_bind, e, Option.bind_some, meaning_pure], mt bound h⟩
  · obtain ⟨result, e', right⟩ := next a h
    exact ⟨result, by simp only [unfolded, meaning_bind, e, Option.bind_some, e'], right⟩

theorem given {program : Program α} {rest : α → Checker β} (e : meaning program = some a)
    (next : Decides (rest a) Q C) :
    Decides (liftM program >>= rest) Q C := by
  have lifted : Decides (liftM program) (· = a) True := ⟨some a, by
    show meaning (program >>= fun a => Pure.pure (some a)) = _
    simp only [meaning_bind, e, Option.bind_some, meaning_pure], rfl⟩
  exact lifted.bind (fun _ => trivial) fun _ same => same ▸ next

theorem guard [Decidable D] : Decides (guard D) (fun _ => D) D := by
  unfold _root_.guard
  split
  · exact pure ‹_›
  · exact failure ‹_›

theorem is (t u : Term) : Decides (_root_.guard (identical t u = true)) (fun _ => t = u) (t = u) :=
  guard.imp (identical_iff t u).mpr fun _ => (identical_iff t u).mp

theorem equal (ht : Γ ⊢ t ∶ A) (hu : Γ ⊢ u ∶ A) :
    Decides (require (equalTerms Γ t u A)) (fun _ => Γ ⊢ t ≡ u ∶ A) (Γ ⊢ t ≡ u ∶ A) :=
  have ⟨_, e, right⟩ := equalTerms_decides ht hu
  given e (guard.imp right.mpr fun _ => right.mp)

theorem verdict {checker : Checker Unit} (h : Decides checker (fun _ => D) C) :
    ∃ answer, meaning (verdict checker) = some answer ∧ (answer = true → D) ∧ (C → answer = true) := by
  obtain ⟨_ | _, e, h⟩ := h
  · exact ⟨false, by simp [Nbe.verdict, e], nofun, fun bound => (h bound).elim⟩
  · exact ⟨true, by simp [Nbe.verdict, e], fun _ => h, fun _ => rfl⟩

end Decides
end Nbe
