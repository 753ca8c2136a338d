import Nbe.Derived.Presuppositions
/-! The rules for types and those for members of `U`, each pair as one. -/
namespace Nbe
open Term Derives

/-- Two types of a size are equal. -/
def Equal : Size → Context → Term → Term → Prop
  | .small, Γ, A, B => Γ ⊢ A ≡ B ∶ U
  | .large, Γ, A, B => Γ ⊢ A ≡ B

theorem Derives.subU (hσ : Γ ⊢ σ ⇒ Δ) : Γ ⊢ sub U σ ≡ U :=
  equationType .subU (subsType hσ (uF hσ.codomain)) (uF hσ.formed)

namespace Equal

theorem large : ∀ {s}, Equal s Γ A B → Γ ⊢ A ≡ B
  | .small => uEl
  | .large => id

theorem ofSmall : ∀ {s}, Γ ⊢ A ≡ B ∶ U → Equal s Γ A B
  | .small => id
  | .large => uEl

theorem symm : ∀ {s}, Equal s Γ A B → Equal s Γ B A
  | .small => Derives.symm
  | .large => symmType

theorem trans : ∀ {s}, Equal s Γ A B → Equal s Γ B C → Equal s Γ A C
  | .small => Derives.trans
  | .large => transType

theorem left (h : Equal s Γ A B) : Equal s Γ A A := h.trans h.symm

theorem convCtx (h : Equal s Γ A B) (same : ⊢ᶜ Γ ≡ Δ) : Equal s Δ A B := by
  cases s <;> exact Derives.convCtx h same

theorem retype (h : Equal s (C :: Γ) A B) (same : Γ ⊢ C ≡ D) : Equal s (D :: Γ) A B := by
  cases s <;> exact Derives.retype h same

theorem equation : ∀ {s}, Equation A B → Equal s Γ A A → Equal s Γ B B → Equal s Γ A B
  | .small => Derives.equation
  | .large => equationType

theorem nat (formed : ⊢ᶜ Γ) : Equal s Γ .nat .nat := ofSmall (natUI formed)
theorem enum (formed : ⊢ᶜ Γ) : Equal s Γ (.enum n) (.enum n) := ofSmall (enumUI formed)

theorem former : ∀ {s}, Equal s Γ A A' → Equal s (A :: Γ) B B' → Equal s Γ (.former k A B) (.former k A' B')
  | .small => formerUI
  | .large => formerF

theorem sing : ∀ {s}, Equal s Γ A A' → Γ ⊢ a ≡ a' ∶ A → Equal s Γ (.sing a A) (.sing a' A')
  | .small => singUI
  | .large => singF

theorem prf : ∀ {s}, Equal s Γ A A' → Equal s Γ (.prf A) (.prf A')
  | .small => prfUI
  | .large => prfF

theorem subs : ∀ {s}, Equal s Δ A A' → Γ ⊢ σ ≡ σ' ⇒ Δ → Equal s Γ (sub A σ) (sub A' σ')
  | .small, h, hσ => (subsTerm hσ h).conv hσ.leftSubs.subU
  | .large, h, hσ => subsType hσ h

theorem subFormer : ∀ {s}, Γ ⊢ σ ⇒ Δ → Equal s Δ A A → Equal s (A :: Δ) B B →
    Equal s Γ (sub (.former k A B) σ) (.former k (sub A σ) (sub B (lift σ)))
  | .small => subFormerU
  | .large => Derives.subFormer

theorem subNat (hσ : Γ ⊢ σ ⇒ Δ) : Equal s Γ (sub .nat σ) .nat :=
  equation .subNat ((nat hσ.codomain).subs hσ) (nat hσ.formed)

theorem subEnum (hσ : Γ ⊢ σ ⇒ Δ) : Equal s Γ (sub (.enum n) σ) (.enum n) :=
  equation .subEnum ((enum hσ.codomain).subs hσ) (enum hσ.formed)

theorem subPrf (hσ : Γ ⊢ σ ⇒ Δ) (hA : Equal s Δ A A) : Equal s Γ (sub (.prf A) σ) (.prf (sub A σ)) :=
  equation .subPrf (hA.prf.subs hσ) (hA.subs hσ).prf

theorem subSing (hσ : Γ ⊢ σ ⇒ Δ) (hA : Equal s Δ A A) (ha : Δ ⊢ a ∶ A) :
    Equal s Γ (sub (.sing a A) σ) (.sing (sub a σ) (sub A σ)) :=
  equation .subSing ((hA.sing ha).subs hσ) ((hA.subs hσ).sing (subsTerm hσ ha))

theorem subIdentity (h : Equal s Γ A A) : Equal s Γ (sub A identity) A :=
  equation .subIdentity (h.subs (idSubs h.large.formed)) h

end Equal

namespace Derives

theorem subNat (hσ : Γ ⊢ σ ⇒ Δ) : Γ ⊢ sub nat σ ≡ nat := Equal.subNat (s := .large) hσ
theorem subEnum (hσ : Γ ⊢ σ ⇒ Δ) : Γ ⊢ sub (enum n) σ ≡ enum n := Equal.subEnum (s := .large) hσ

theorem subPrf (hσ : Γ ⊢ σ ⇒ Δ) (hA : Δ ⊢ A) : Γ ⊢ sub (prf A) σ ≡ prf (sub A σ) :=
  Equal.subPrf (s := .large) hσ hA

theorem subSing (hσ : Γ ⊢ σ ⇒ Δ) (ha : Δ ⊢ a ∶ A) : Γ ⊢ sub (sing a A) σ ≡ sing (sub a σ) (sub A σ) :=
  Equal.subSing (s := .large) hσ ha.type ha

end Derives
end Nbe
