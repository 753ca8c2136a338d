import Nbe.Derived.Composition
import Nbe.Derived.Branches
/-! A substitution goes into each form of term. The rules ask that both sides be typed, and here that is shown. -/
namespace Nbe
open Term Derives

namespace Derives

theorem subZero (hσ : Δ ⊢ σ ⇒ Γ) : Δ ⊢ sub zero σ ≡ zero ∶ sub nat σ :=
  equation .subZero (subsTerm hσ (natZI hσ.codomain)) ((natZI hσ.formed).back hσ.subNat)

theorem subSuc (hσ : Δ ⊢ σ ⇒ Γ) (ht : Γ ⊢ t ∶ nat) (same : Δ ⊢ sub t σ ≡ t' ∶ sub nat σ) :
    Δ ⊢ sub (suc t) σ ≡ suc t' ∶ sub nat σ :=
  have inside := (natSI (same.conv hσ.subNat)).back hσ.subNat
  (equation .subSuc (subsTerm hσ (natSI ht)) inside.left).trans inside

theorem subElement (hσ : Δ ⊢ σ ⇒ Γ) (less : i < n) : Δ ⊢ sub (element i n) σ ≡ element i n ∶ sub (enum n) σ :=
  equation .subElement (subsTerm hσ (enumI hσ.codomain less)) ((enumI hσ.formed less).back hσ.subEnum)

theorem natVariable (formed : ⊢ᶜ Γ) : nat :: Γ ⊢ q ∶ nat :=
  (hyp (natType formed)).conv (fstSubs (natType formed)).subNat

theorem nextNumber (formed : ⊢ᶜ Γ) : nat :: Γ ⊢ suc q ∶ sub nat p :=
  (natSI (natVariable formed)).back (fstSubs (natType formed)).subNat

theorem nextSubs (formed : ⊢ᶜ Γ) : nat :: Γ ⊢ ext p (suc q) ⇒ nat :: Γ :=
  extSubs (fstSubs (natType formed)) (natType formed) (nextNumber formed)

/-- The successor of the innermost variable, at a number. -/
theorem nextAt (hσ : Δ ⊢ σ ⇒ Γ) (hn : Δ ⊢ n ∶ nat) :
    Composes Δ (ext σ n) (nat :: Γ) (ext p (suc q)) (nat :: Γ) (ext σ (suc n)) := by
  have type := natType hσ.codomain
  have drop := Composes.drop hσ type (hn.back hσ.subNat)
  have same := hσ.subNat.transType drop.outer.subNat.symmType
  have top := (subQ hσ type (hn.back hσ.subNat)).conv same
  exact drop.ext type (nextNumber hσ.codomain) ((subSuc drop.outer (natVariable hσ.codomain) top).back same)

theorem stepTypes (hB : nat :: Γ ⊢ B ≡ B') : Γ ⊢ stepType B ≡ stepType B' :=
  formerF hB.binder (formerF hB (subsType (fstSubs hB.leftType) (subsType (nextSubs hB.binder.formed) hB)))

end Derives

/-- `σ` takes the family `B` over `A` to the family `B'` over `A'`. -/
structure Under (Δ : Context) (σ : Term) (Γ : Context) (A B A' B' : Term) : Prop extends Binder Δ σ Γ A A' where
  family : A :: Γ ⊢ B
  range : A' :: Δ ⊢ sub B (lift σ) ≡ B'

theorem Binder.under (b : Binder Δ σ Γ A A') (hB : A :: Γ ⊢ B) : Under Δ σ Γ A B A' (sub B (.lift σ)) :=
  ⟨b, hB, subsType b.lift hB⟩

theorem Derives.under (hσ : Δ ⊢ σ ⇒ Γ) (hB : A :: Γ ⊢ B) : Under Δ σ Γ A B (sub A σ) (sub B (lift σ)) :=
  (Binder.plain hσ hB.binder).under hB

namespace Under

theorem former (u : Under Δ σ Γ A B A' B') : Δ ⊢ sub (.former k A B) σ ≡ .former k A' B' :=
  (subFormer u.subs u.type u.family).transType (formerF u.domain (u.range.retype u.domain.symmType))

theorem extended (u : Under Δ σ Γ A B A' B') (ha : Δ ⊢ a ∶ A') : Δ ⊢ sub B' (.single a) ≡ sub B (ext σ a) :=
  (u.range.symmType.at ha).transType ((u.single ha).type u.family)

theorem «at» (u : Under Δ σ Γ A B A' B') (ha : Γ ⊢ a ∶ A) (same : Δ ⊢ sub a σ ≡ a' ∶ sub A σ) :
    Δ ⊢ sub (sub B (.single a)) σ ≡ sub B' (.single a') :=
  ((Composes.single u.subs ha same).type u.family).transType (u.extended (same.right.conv u.domain)).symmType

theorem lam (u : Under Δ σ Γ A B A' B') (ht : A :: Γ ⊢ t ∶ B)
    (same : A' :: Δ ⊢ sub t (.lift σ) ≡ t' ∶ sub B (.lift σ)) : Δ ⊢ sub (.lam t) σ ≡ .lam t' ∶ sub (pi A B) σ :=
  (subLam u.subs u.type ht).trans ((funI u.domain.rightType (same.conv u.range)).back u.former)

theorem app (u : Under Δ σ Γ A B A' B') (hf : Γ ⊢ f ∶ pi A B) (ha : Γ ⊢ a ∶ A)
    (function : Δ ⊢ sub f σ ≡ f' ∶ sub (pi A B) σ) (argument : Δ ⊢ sub a σ ≡ a' ∶ sub A σ) :
    Δ ⊢ sub (.app f a) σ ≡ .app f' a' ∶ sub (sub B (.single a)) σ :=
  have inside := (funEl u.range.rightType (function.conv u.former) (argument.conv u.domain)).back
    (u.at ha argument.left)
  (equation .subApp (subsTerm u.subs (funEl u.family hf ha)) inside.left).trans inside

theorem pair (u : Under Δ σ Γ A B A' B') (ha : Γ ⊢ a ∶ A) (hb : Γ ⊢ b ∶ sub B (.single a))
    (first : Δ ⊢ sub a σ ≡ a' ∶ sub A σ) (second : Δ ⊢ sub b σ ≡ b' ∶ sub (sub B (.single a)) σ) :
    Δ ⊢ sub (.pair a b) σ ≡ .pair a' b' ∶ sub (sigma A B) σ :=
  have inside := (sumIn u.range.rightType (first.conv u.domain) (second.conv (u.at ha first.left))).back u.former
  (equation .subPair (subsTerm u.subs (sumIn u.family ha hb)) inside.left).trans inside

theorem fst (u : Under Δ σ Γ A B A' B') (ht : Γ ⊢ t ∶ sigma A B) (same : Δ ⊢ sub t σ ≡ t' ∶ sub (sigma A B) σ) :
    Δ ⊢ sub (.fst t) σ ≡ .fst t' ∶ sub A σ :=
  have inside := (sumEl1 u.domain.rightType u.range.rightType (same.conv u.former)).back u.domain
  (equation .subFst (subsTerm u.subs (sumEl1 u.type u.family ht)) inside.left).trans inside

theorem snd (u : Under Δ σ Γ A B A' B') (ht : Γ ⊢ t ∶ sigma A B) (same : Δ ⊢ sub t σ ≡ t' ∶ sub (sigma A B) σ) :
    Δ ⊢ sub (.snd t) σ ≡ .snd t' ∶ sub (sub B (.single (.fst t))) σ :=
  have inside := (sumEl2 u.domain.rightType u.range.rightType (same.conv u.former)).back
    (u.at (sumEl1 u.type u.family ht) (u.fst ht same.left))
  (equation .subSnd (subsTerm u.subs (sumEl2 u.type u.family ht)) inside.left).trans inside

theorem atZero (u : Under Δ σ Γ .nat B .nat B') : Δ ⊢ sub (sub B (.single zero)) σ ≡ sub B' (.single zero) :=
  u.at (natZI u.type.formed) u.subs.subZero

theorem atElement (u : Under Δ σ Γ (.enum n) B (.enum n) B') (less : i < n) :
    Δ ⊢ sub (sub B (.single (element i n))) σ ≡ sub B' (.single (element i n)) :=
  u.at (enumI u.type.formed less) (u.subs.subElement less)

theorem step (u : Under Δ σ Γ .nat B .nat B') : Δ ⊢ sub (stepType B) σ ≡ stepType B' := by
  have formed := u.subs.formed
  have next := subsType (nextSubs u.type.formed) u.family
  have successor : .nat :: Δ ⊢ sub (sub B (ext p (suc q))) (.lift σ) ≡ sub B' (ext p (suc q)) :=
    ((nextAt u.weakened.typed (natVariable formed)).type u.family).transType <|
      ((u.extend u.weakened (nextNumber formed)).type u.family).symmType.transType (subsType (nextSubs formed) u.range)
  have hypothesis : Binder (.nat :: Δ) (.lift σ) (.nat :: Γ) B B' := ⟨u.lift, u.family, u.range⟩
  have result := subsType (fstSubs u.family) next
  have inner := Under.former (k := .pi)
    ⟨hypothesis, result, (hypothesis.commutes next).transType (subsType (fstSubs u.range.rightType) successor)⟩
  exact Under.former ⟨u.toBinder, formerF u.family result, inner⟩

theorem natrec (u : Under Δ σ Γ .nat B .nat B') (hz : Γ ⊢ z ∶ sub B (.single zero)) (hs : Γ ⊢ s ∶ stepType B)
    (ht : Γ ⊢ t ∶ .nat) (base : Δ ⊢ sub z σ ≡ z' ∶ sub (sub B (.single zero)) σ)
    (step : Δ ⊢ sub s σ ≡ s' ∶ sub (stepType B) σ) (target : Δ ⊢ sub t σ ≡ t' ∶ sub .nat σ) :
    Δ ⊢ sub (.natrec B z s t) σ ≡ .natrec B' z' s' t' ∶ sub (sub B (.single t)) σ :=
  have plain := u.under u.family
  (subNatrec u.subs u.family hz hs ht).trans <|
    (natEl u.range (base.conv plain.atZero) (step.conv plain.step) (target.conv u.domain)).back
      (plain.at ht target.left)

theorem case {bs bs' : List Term} (u : Under Δ σ Γ (.enum n) B (.enum n) B') (length : bs.length = n)
    (length' : bs'.length = n) (hb : ∀ i < n, Γ ⊢ branch bs i ∶ sub B (.single (element i n))) (ht : Γ ⊢ t ∶ .enum n)
    (branches : ∀ i < n, Δ ⊢ sub (branch bs i) σ ≡ branch bs' i ∶ sub (sub B (.single (element i n))) σ)
    (target : Δ ⊢ sub t σ ≡ t' ∶ sub (.enum n) σ) :
    Δ ⊢ sub (.case B bs t) σ ≡ .case B' bs' t' ∶ sub (sub B (.single t)) σ := by
  have plain := u.under u.family
  refine (subCase length u.subs u.family hb ht).trans <|
    (enumE (by simpa) length' u.range (fun i less => ?_) (target.conv u.domain)).back (plain.at ht target.left)
  rw [branch_map (by omega)]
  exact (branches i less).conv (plain.atElement less)

end Under

namespace Derives

/-- A function, under a weakening or any other substitution, at an argument. -/
theorem applied (hw : Δ ⊢ w ⇒ Γ) (hB : A :: Γ ⊢ B) (hf : Γ ⊢ f ≡ f' ∶ pi A B) (ha : Δ ⊢ a ≡ a' ∶ sub A w) :
    Δ ⊢ app (sub f w) a ≡ app (sub f' w) a' ∶ sub B (ext w a) :=
  have u := hw.under hB
  (funEl u.range ((subsTerm hw hf).conv u.former) ha).conv (u.extended ha.left)

theorem beta (ht : A :: Γ ⊢ t ∶ B) (ha : Γ ⊢ a ∶ A) : Γ ⊢ app (lam t) a ≡ sub t (single a) ∶ sub B (single a) :=
  equation .funBeta (funEl ht.type (funI ht.binder ht) ha) (subsTerm ha.singleSubs ht)

theorem betaUnder (hw : Δ ⊢ w ⇒ Γ) (ht : A :: Γ ⊢ t ∶ B) (ha : Δ ⊢ a ∶ sub A w) :
    Δ ⊢ app (sub (lam t) w) a ≡ sub t (ext w a) ∶ sub B (ext w a) :=
  have u := hw.under ht.type
  have body := subsTerm u.lift ht
  have pushed := funEl u.range ((u.lam ht body).conv u.former) ha
  ((pushed.trans (beta body ha)).conv (u.extended ha)).trans ((u.single ha).term ht)

/-- The body of a function's eta expansion. -/
theorem etaBody (hB : A :: Γ ⊢ B) (hf : Γ ⊢ f ∶ pi A B) : A :: Γ ⊢ app (sub f p) q ∶ B :=
  (applied (fstSubs hB.binder) hB hf (hyp hB.binder)).conv (etaType (s := .large) hB)

theorem betaFst (hB : A :: Γ ⊢ B) (ha : Γ ⊢ a ∶ A) (hb : Γ ⊢ b ∶ sub B (single a)) : Γ ⊢ fst (pair a b) ≡ a ∶ A :=
  equation .sumBeta1 (sumEl1 ha.type hB (sumIn hB ha hb)) ha

theorem betaSnd (hB : A :: Γ ⊢ B) (ha : Γ ⊢ a ∶ A) (hb : Γ ⊢ b ∶ sub B (single a)) :
    Γ ⊢ snd (pair a b) ≡ b ∶ sub B (single a) :=
  equation .sumBeta2 ((sumEl2 ha.type hB (sumIn hB ha hb)).conv (hB.at (betaFst hB ha hb))) hb

theorem sumEta (hB : A :: Γ ⊢ B) (ht : Γ ⊢ t ∶ sigma A B) : Γ ⊢ pair (fst t) (snd t) ≡ t ∶ sigma A B :=
  equation .sumEta (sumIn hB (sumEl1 hB.binder hB ht) (sumEl2 hB.binder hB ht)) ht

/-- A member of a singleton is equal to its element. -/
theorem isElement (ht : Γ ⊢ t ∶ sing a A) (ha : Γ ⊢ a ∶ A) : Γ ⊢ t ≡ a ∶ A := singEl ha (singEqI ht (singI ha))

theorem intoSingleton (same : Γ ⊢ t ≡ a ∶ A) : Γ ⊢ t ∶ sing a A := (singI same.symm).right

end Derives
end Nbe
