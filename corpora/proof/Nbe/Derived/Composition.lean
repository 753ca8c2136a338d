import Nbe.Derived.Sizes
/-! Two substitutions, one after the other, as one. -/
namespace Nbe
open Term Derives

namespace Derives

theorem identityTerm (h : Γ ⊢ t ∶ A) : Γ ⊢ sub t identity ≡ t ∶ A :=
  equation .subIdentity ((subsTerm (idSubs h.formed) h).conv h.type.identityType) h

theorem singleSubs (h : Γ ⊢ a ≡ a' ∶ A) : Γ ⊢ single a ≡ single a' ⇒ A :: Γ :=
  extSubs (idSubs h.formed) h.type (h.back h.type.identityType)

/-- A family at an argument. -/
theorem «at» (hB : A :: Γ ⊢ B ≡ B') (ha : Γ ⊢ a ≡ a' ∶ A) : Γ ⊢ sub B (single a) ≡ sub B' (single a') :=
  subsType ha.singleSubs hB

theorem identityEta (hA : Γ ⊢ A) : A :: Γ ⊢ identity ≡ ext p q ⇒ A :: Γ :=
  equationSubs .identityEta (idSubs hA.extended) (extSubs (fstSubs hA) hA (hyp hA))

end Derives

/-- `δ` and then `σ` do to a term of `Θ` what `γ` does. -/
structure Composes (Γ : Context) (σ : Term) (Δ : Context) (δ : Term) (Θ : Context) (γ : Term) : Prop where
  outer : Γ ⊢ σ ⇒ Δ
  inner : Δ ⊢ δ ⇒ Θ
  same : Γ ⊢ comp δ σ ≡ γ ⇒ Θ

namespace Composes

theorem typed (c : Composes Γ σ Δ δ Θ γ) : Γ ⊢ γ ⇒ Θ := c.same.rightSubs

theorem sized (c : Composes Γ σ Δ δ Θ γ) (hA : Equal s Θ A A) : Equal s Γ (sub (sub A δ) σ) (sub A γ) :=
  (Equal.equation .subSub ((hA.subs c.inner).subs c.outer) (hA.subs c.same.leftSubs)).trans (hA.subs c.same)

theorem type (c : Composes Γ σ Δ δ Θ γ) (hA : Θ ⊢ A) : Γ ⊢ sub (sub A δ) σ ≡ sub A γ :=
  c.sized (s := .large) hA

theorem term (c : Composes Γ σ Δ δ Θ γ) (ht : Θ ⊢ t ∶ A) : Γ ⊢ sub (sub t δ) σ ≡ sub t γ ∶ sub A γ :=
  have once := (subsTerm c.same.symmSubs ht).symm
  (equation .subSub ((subsTerm c.outer (subsTerm c.inner ht)).conv (c.type ht.type)) once.left).trans once

theorem plain (hσ : Γ ⊢ σ ⇒ Δ) (hδ : Δ ⊢ δ ⇒ Θ) : Composes Γ σ Δ δ Θ (comp δ σ) := ⟨hσ, hδ, compSubs hσ hδ⟩

theorem to (c : Composes Γ σ Δ δ Θ γ) (same : Γ ⊢ γ ≡ γ' ⇒ Θ) : Composes Γ σ Δ δ Θ γ' :=
  ⟨c.outer, c.inner, c.same.transSubs same⟩

theorem identityInner (hσ : Γ ⊢ σ ⇒ Δ) : Composes Γ σ Δ identity Δ σ :=
  ⟨hσ, idSubs hσ.codomain, equationSubs .identityLeft (compSubs hσ (idSubs hσ.codomain)) hσ⟩

theorem identityOuter (hδ : Γ ⊢ δ ⇒ Δ) : Composes Γ identity Γ δ Δ δ :=
  ⟨idSubs hδ.formed, hδ, equationSubs .identityRight (compSubs (idSubs hδ.formed) hδ) hδ⟩

theorem drop (hσ : Γ ⊢ σ ⇒ Δ) (hA : Δ ⊢ A) (ha : Γ ⊢ a ∶ sub A σ) : Composes Γ (ext σ a) (A :: Δ) p Δ σ :=
  have outer := extSubs hσ hA ha
  ⟨outer, fstSubs hA, equationSubs .compP (compSubs outer (fstSubs hA)) hσ⟩

theorem dropSingle (ha : Γ ⊢ a ∶ A) : Composes Γ (single a) (A :: Γ) p Γ identity :=
  drop (idSubs ha.formed) ha.type (ha.back ha.type.identityType)

/-- The inner substitution is itself a composite. -/
theorem assoc (first : Composes Γ σ Δ δ Θ γ) (second : Composes Γ γ Θ ε Ξ τ) : Composes Γ σ Δ (comp ε δ) Ξ τ :=
  have inner := compSubs first.inner second.inner
  have moved := compSubs first.same second.inner
  ⟨first.outer, inner,
    (equationSubs .compAssoc (compSubs first.outer inner) moved.leftSubs).transSubs (moved.transSubs second.same)⟩

/-- The outer substitution is itself a composite. -/
theorem after (c : Composes Γ σ Δ δ Θ γ) (hτ : Ξ ⊢ τ ⇒ Γ) : Composes Ξ (comp σ τ) Δ δ Θ (comp γ τ) :=
  have both := (plain hτ c.outer).assoc (plain (compSubs hτ c.outer) c.inner)
  ⟨compSubs hτ c.outer, c.inner, both.same.symmSubs.transSubs (compSubs hτ c.same)⟩

theorem ext (c : Composes Γ σ Δ δ Θ γ) (hA : Θ ⊢ A) (ha : Δ ⊢ a ∶ sub A δ) (same : Γ ⊢ sub a σ ≡ b ∶ sub A γ) :
    Composes Γ σ Δ (.ext δ a) (A :: Θ) (.ext γ b) :=
  have inner := extSubs c.inner hA ha
  have parts := extSubs c.same hA (same.back (subsType c.same hA))
  ⟨c.outer, inner, (equationSubs .compExt (compSubs c.outer inner) parts.leftSubs).transSubs parts⟩

theorem single (hσ : Γ ⊢ σ ⇒ Δ) (ha : Δ ⊢ a ∶ A) (same : Γ ⊢ sub a σ ≡ b ∶ sub A σ) :
    Composes Γ σ Δ (.single a) (A :: Δ) (.ext σ b) :=
  (identityInner hσ).ext ha.type (ha.back ha.type.identityType) same

end Composes

namespace Derives

theorem subQ (hσ : Γ ⊢ σ ⇒ Δ) (hA : Δ ⊢ A) (ha : Γ ⊢ a ∶ sub A σ) : Γ ⊢ sub q (ext σ a) ≡ a ∶ sub A σ :=
  have c := Composes.drop hσ hA ha
  equation .subQ ((subsTerm c.outer (hyp hA)).conv (c.type hA)) ha

theorem topOf (hσ : Γ ⊢ σ ⇒ A :: Δ) : Γ ⊢ sub q σ ∶ sub A (comp p σ) :=
  have hA := hσ.codomain.binder
  (subsTerm hσ (hyp hA)).conv ((Composes.plain hσ (fstSubs hA)).type hA)

theorem extEta (hσ : Γ ⊢ σ ⇒ A :: Δ) : Γ ⊢ σ ≡ ext (comp p σ) (sub q σ) ⇒ A :: Δ :=
  have hA := hσ.codomain.binder
  have parts := (Composes.plain hσ (fstSubs hA)).ext hA (hyp hA) hσ.topOf
  (Composes.identityInner hσ).same.symmSubs.transSubs ((compSubs hσ hA.identityEta).transSubs parts.same)

/-- A type that does not use the variable, at an argument. -/
theorem constantType (hB : Γ ⊢ B) (ha : Γ ⊢ a ∶ A) : Γ ⊢ sub (sub B p) (single a) ≡ B :=
  ((Composes.dropSingle ha).type hB).transType hB.identityType

theorem constantTerm (hb : Γ ⊢ b ∶ B) (ha : Γ ⊢ a ∶ A) : Γ ⊢ sub (sub b p) (single a) ≡ b ∶ B :=
  (((Composes.dropSingle ha).term hb).conv hb.type.identityType).trans hb.identityTerm

theorem etaType (hB : Equal s (A :: Γ) B B) : Equal s (A :: Γ) (sub B (ext p q)) B :=
  (hB.subs hB.large.binder.identityEta.symmSubs).trans hB.subIdentity

end Derives

/-- `σ` goes under a binder of type `A`, which becomes `A'`. -/
structure Binder (Δ : Context) (σ : Term) (Γ : Context) (A A' : Term) : Prop where
  subs : Δ ⊢ σ ⇒ Γ
  type : Γ ⊢ A
  domain : Δ ⊢ sub A σ ≡ A'

namespace Binder

theorem plain (hσ : Δ ⊢ σ ⇒ Γ) (hA : Γ ⊢ A) : Binder Δ σ Γ A (sub A σ) := ⟨hσ, hA, subsType hσ hA⟩
theorem nat (hσ : Δ ⊢ σ ⇒ Γ) : Binder Δ σ Γ .nat .nat := ⟨hσ, natType hσ.codomain, hσ.subNat⟩
theorem enum (hσ : Δ ⊢ σ ⇒ Γ) : Binder Δ σ Γ (.enum n) (.enum n) := ⟨hσ, enumType hσ.codomain, hσ.subEnum⟩

/-- What has the new type of the binder has its old type too. -/
theorem argument (b : Binder Δ σ Γ A A') (c : Composes Θ w Δ σ Γ γ) : Θ ⊢ sub A' w ≡ sub A γ :=
  (subsType c.outer b.domain.symmType).transType (c.type b.type)

theorem weakened (b : Binder Δ σ Γ A A') : Composes (A' :: Δ) p Δ σ Γ (comp σ p) :=
  .plain (fstSubs b.domain.rightType) b.subs

theorem top (b : Binder Δ σ Γ A A') : A' :: Δ ⊢ q ∶ sub A (comp σ p) :=
  (hyp b.domain.rightType).conv (b.argument b.weakened)

theorem drop (b : Binder Δ σ Γ A A') : Composes (A' :: Δ) (lift σ) (A :: Γ) p Γ (comp σ p) :=
  .drop b.weakened.typed b.type b.top

theorem lift (b : Binder Δ σ Γ A A') : A' :: Δ ⊢ lift σ ⇒ A :: Γ := b.drop.outer

/-- Lifting commutes with weakening. -/
theorem commutes (b : Binder Δ σ Γ A A') (hC : Γ ⊢ C) : A' :: Δ ⊢ sub (sub C p) (.lift σ) ≡ sub (sub C σ) p :=
  (b.drop.type hC).transType (b.weakened.type hC).symmType

theorem commutesTerm (b : Binder Δ σ Γ A A') (ht : Γ ⊢ t ∶ C) :
    A' :: Δ ⊢ sub (sub t p) (.lift σ) ≡ sub (sub t σ) p ∶ sub (sub C σ) p :=
  ((b.drop.term ht).trans (b.weakened.term ht).symm).back (b.weakened.type ht.type)

theorem extend (b : Binder Δ σ Γ A A') (c : Composes Θ w Δ σ Γ γ) (ha : Θ ⊢ a ∶ sub A' w) :
    Composes Θ (ext w a) (A' :: Δ) (.lift σ) (A :: Γ) (ext γ a) :=
  ((Composes.drop c.outer b.domain.rightType ha).assoc c).ext b.type b.top
    ((subQ c.outer b.domain.rightType ha).conv (b.argument c))

theorem single (b : Binder Δ σ Γ A A') (ha : Δ ⊢ a ∶ A') :
    Composes Δ (.single a) (A' :: Δ) (.lift σ) (A :: Γ) (ext σ a) :=
  b.extend (.identityOuter b.subs) (ha.back ha.type.identityType)

end Binder
end Nbe
