import Nbe.Model.Types
import Nbe.Rules
/-! What each judgement means in the model, and the laws of equality there. -/
namespace Nbe
open Term

/-- Two environments of a context. -/
def Related : Context → Relation
  | [], _, _ => True
  | A :: Γ, ρ, ρ' => ∃ ν a ν' a', ρ = .pair ν a ∧ ρ' = .pair ν' a' ∧
      Related Γ ν ν' ∧ Types .large ⟦A⟧ν ⟦A⟧ν' ∧ El ⟦A⟧ν a a'

theorem Related.extend (h : Related Γ ρ ρ') (type : Types .large ⟦A⟧ρ ⟦A⟧ρ') (r : El ⟦A⟧ρ a a') :
    Related (A :: Γ) (.pair ρ a) (.pair ρ' a') := ⟨_, _, _, _, rfl, rfl, h, type, r⟩

theorem related_per : IsPer (Related Γ) := by
  induction Γ with
  | nil => exact ⟨id, fun _ => id⟩
  | cons A Γ ih =>
    constructor
    · rintro _ _ ⟨_, _, _, _, rfl, rfl, h, type, r⟩
      exact (ih.symm h).extend type.symm (type.el ▸ el_per.symm r)
    · rintro _ _ _ ⟨_, _, _, _, rfl, rfl, h, type, r⟩ ⟨_, _, _, _, ⟨⟩, rfl, h', type', r'⟩
      exact (ih.trans h h').extend (type.trans type') (el_per.trans r (type.el ▸ r'))

/-- `ρ` is the environment of levels of `Γ`. -/
structure Start (Γ : Context) (ρ : Value) : Prop where
  made : meaning (environment Γ) = some ρ
  related : Related Γ ρ ρ

def Starts (Γ : Context) : Prop := ∃ ρ, Start Γ ρ

def EqualTypes (s : Size) (Γ : Context) (A B : Term) : Prop :=
  ∀ ⦃ρ ρ'⦄, Related Γ ρ ρ' → Types s ⟦A⟧ρ ⟦B⟧ρ'

structure EqualTerms (Γ : Context) (t u A : Term) : Prop where
  type : EqualTypes .large Γ A A
  values : ∀ ⦃ρ ρ'⦄, Related Γ ρ ρ' → Both (El ⟦A⟧ρ) ⟦t⟧ρ ⟦u⟧ρ'

def EqualSubs (Γ : Context) (σ δ : Term) (Δ : Context) : Prop :=
  ∀ ⦃ρ ρ'⦄, Related Γ ρ ρ' → Both (Related Δ) ⟦σ⟧ρ ⟦δ⟧ρ'

def Valid (Γ : Context) : Judgement → Prop
  | .context Δ => Starts Γ ∧ Starts Δ ∧ Related Γ = Related Δ
  | .types A B => EqualTypes .large Γ A B
  | .terms t u A => EqualTerms Γ t u A
  | .substitutions σ δ Δ => EqualSubs Γ σ δ Δ

namespace EqualTypes

theorem symm (h : EqualTypes s Γ A B) : EqualTypes s Γ B A := fun _ _ r => (h (related_per.symm r)).symm
theorem trans (h : EqualTypes s Γ A B) (g : EqualTypes s Γ B C) : EqualTypes s Γ A C :=
  fun _ _ r => (h (related_per.left r)).trans (g r)
theorem left (h : EqualTypes s Γ A B) : EqualTypes .large Γ A A := fun _ _ r => (h.trans h.symm r).large

theorem member (h : EqualTypes .small Γ A B) : EqualTerms Γ A B U :=
  ⟨fun _ _ _ => by simpa using .U, fun _ _ r => by simpa [both_el_U] using h r⟩

theorem starts (h : EqualTypes .large Γ A A) : Starts Γ → Starts (A :: Γ) := by
  rintro ⟨ρ, e, r⟩
  obtain ⟨T, T', t, t', reads⟩ := (h r).reads
  obtain ⟨x, _, v, _, related⟩ := reads.reflect (.level (j := Γ.length))
  exact ⟨.pair ρ x, by simp [environment, e, t, v], r.extend (h r) (el_per.left related)⟩

theorem extends_alike (h : EqualTypes .large Γ A B) (same : Related Γ = Related Δ) (g : Related (A :: Γ) ρ ρ') :
    Related (B :: Δ) ρ ρ' := by
  obtain ⟨_, _, _, _, rfl, rfl, r, _, related⟩ := g
  exact Related.extend (same ▸ r) (h.symm.left r) ((h (related_per.left r)).el ▸ related)

end EqualTypes

namespace EqualTerms

theorem symm (h : EqualTerms Γ t u A) : EqualTerms Γ u t A :=
  ⟨h.type, fun _ _ r => (h.type r).el ▸ el_per.both.symm (h.values (related_per.symm r))⟩
theorem trans (h : EqualTerms Γ t u A) (g : EqualTerms Γ u v A) : EqualTerms Γ t v A :=
  ⟨h.type, fun _ _ r => el_per.both.trans (h.values (related_per.left r)) (g.values r)⟩
theorem left (h : EqualTerms Γ t u A) : EqualTerms Γ t t A := h.trans h.symm

theorem conv (h : EqualTerms Γ t u A) (g : EqualTypes .large Γ A B) : EqualTerms Γ t u B :=
  ⟨g.symm.left, fun _ _ r => (g (related_per.left r)).el ▸ h.values r⟩

theorem small (h : EqualTerms Γ A B U) : EqualTypes .small Γ A B :=
  fun _ _ r => by simpa [both_el_U] using h.values r

end EqualTerms

theorem EqualSubs.symm (h : EqualSubs Γ σ δ Δ) : EqualSubs Γ δ σ Δ :=
  fun _ _ r => related_per.both.symm (h (related_per.symm r))
theorem EqualSubs.trans (h : EqualSubs Γ σ δ Δ) (g : EqualSubs Γ δ γ Δ) : EqualSubs Γ σ γ Δ :=
  fun _ _ r => related_per.both.trans (h (related_per.left r)) (g r)

theorem Valid.conv (h : Valid Γ J) (g : Valid Γ (.context Δ)) : Valid Δ J := by
  obtain ⟨_, starts, same⟩ := g
  cases J with
  | context => exact ⟨starts, h.2.1, same ▸ h.2.2⟩
  | types | substitutions => exact fun _ _ r => h (same ▸ r)
  | terms => exact ⟨fun _ _ r => h.type (same ▸ r), fun _ _ r => h.values (same ▸ r)⟩

theorem Valid.extend (h : Valid Γ (.context Δ)) (g : EqualTypes .large Γ A B) :
    Valid (A :: Γ) (.context (B :: Δ)) := by
  have back : EqualTypes .large Δ B A := Valid.conv (J := .types B A) g.symm h
  refine ⟨g.left.starts h.1, back.left.starts h.2.1, ?_⟩
  funext ρ ρ'
  exact propext ⟨g.extends_alike h.2.2, back.extends_alike h.2.2.symm⟩

end Nbe
