import Nbe.Syntax
/-!
The rules of the paper's section 2, with its two calculi joined, and with `star`. They depart from it as follows. That
they derive what each of its calculi does, and no more than is listed here, is an argument, and is not proved.

1. Each typing rule is written as its congruence rule, and `t ∶ A` is `t ≡ t ∶ A`. That halves the rules.
2. The paper gives its equations without premises. One in `Equation` holds wherever both sides have the type, which
   takes in every well-typed instance. The others have their premises written out.
3. `where` has the type of the content in place of that of the result, since evaluation needs the first and not the
   second (C2). So the wrong annotation in the paper's `prf-assoc` is gone too.
4. `prfTm` asks for a proof, and not for a content (C5). Or else `star` could not stand for a variable of type `Prf A`.
5. One rule serves for both `fun-f` and `sum-f`, and one for `fun-u-i` and `sum-u-i`.
6. Conversion of contexts, which the paper has from its framework, is a rule.
7. Some presuppositions are left out, such as that `B` is a type in `funI`. That can only add derivations.
8. `identity` has no context, a case has the size of its list of branches, and a variable is `(q p) p` for the paper's
   `q (p p)`.
-/
namespace Nbe
open Term

/-- The equations whose only premises are that both sides have the type. -/
inductive Equation : Term → Term → Prop where
  -- Substitutions.
  | identityEta : Equation identity (ext p q)
  | identityLeft : Equation (comp identity σ) σ
  | identityRight : Equation (comp σ identity) σ
  | compAssoc : Equation (comp (comp σ δ) γ) (comp σ (comp δ γ))
  | compP : Equation (comp p (ext σ t)) σ
  | compEmpty : Equation (comp empty δ) empty
  | compExt : Equation (comp (ext σ t) δ) (ext (comp σ δ) (sub t δ))
  -- Computation.
  | funBeta : Equation (app (lam t) a) (sub t (single a))
  | sumBeta1 : Equation (fst (pair a b)) a
  | sumBeta2 : Equation (snd (pair a b)) b
  | sumEta : Equation (pair (fst t) (snd t)) t
  | natrecZero : Equation (natrec B z s zero) z
  | natrecSuc : Equation (natrec B z s (suc t)) (app (app s t) (natrec B z s t))
  | caseElement {ts : List Term} :
      i < ts.length → Equation (case B ts (element i ts.length)) (branch ts i)
  | prfAssoc :
      Equation (opening A a (opening C b c)) (opening C (opening (sub A p) (sub a (lift p)) b) c)
  -- Carrying out a substitution.
  | subQ : Equation (sub q (ext σ t)) t
  | subIdentity : Equation (sub t identity) t
  | subSub : Equation (sub (sub t δ) σ) (sub t (comp δ σ))
  | subU : Equation (sub U σ) U
  | subApp : Equation (sub (app f a) σ) (app (sub f σ) (sub a σ))
  | subPair : Equation (sub (pair a b) σ) (pair (sub a σ) (sub b σ))
  | subFst : Equation (sub (fst t) σ) (fst (sub t σ))
  | subSnd : Equation (sub (snd t) σ) (snd (sub t σ))
  | subSing : Equation (sub (sing a A) σ) (sing (sub a σ) (sub A σ))
  | subNat : Equation (sub nat σ) nat
  | subZero : Equation (sub zero σ) zero
  | subSuc : Equation (sub (suc t) σ) (suc (sub t σ))
  | subEnum : Equation (sub (enum n) σ) (enum n)
  | subElement : Equation (sub (element i n) σ) (element i n)
  | subPrf : Equation (sub (prf A) σ) (prf (sub A σ))
  | subBox : Equation (sub (box a) σ) (box (sub a σ))
  | subStar : Equation (sub star σ) star
  | subOpening : Equation (sub (opening A b t) σ) (opening (sub A σ) (sub b (lift σ)) (sub t σ))

/-- What can be said in a context: that it equals another, or that two types, terms or substitutions are equal. -/
inductive Judgement where
  | context (Δ : Context)
  | types (A B : Term)
  | terms (t u A : Term)
  | substitutions (σ δ : Term) (Δ : Context)

section
set_option hygiene false
notation:50 "⊢ᶜ " Γ:51 => Derives Γ (Judgement.context Γ)
notation:50 "⊢ᶜ " Γ:51 " ≡ " Δ:51 => Derives Γ (Judgement.context Δ)
notation:50 Γ:51 " ⊢ " A:51 => Derives Γ (Judgement.types A A)
notation:50 Γ:51 " ⊢ " A:51 " ≡ " B:51 => Derives Γ (Judgement.types A B)
notation:50 Γ:51 " ⊢ " t:51 " ∶ " A:51 => Derives Γ (Judgement.terms t t A)
notation:50 Γ:51 " ⊢ " t:51 " ≡ " u:51 " ∶ " A:51 => Derives Γ (Judgement.terms t u A)
notation:50 Γ:51 " ⊢ " σ:51 " ⇒ " Δ:51 => Derives Γ (Judgement.substitutions σ σ Δ)
notation:50 Γ:51 " ⊢ " σ:51 " ≡ " δ:51 " ⇒ " Δ:51 => Derives Γ (Judgement.substitutions σ δ Δ)
end

inductive Derives : Context → Judgement → Prop where
  -- Contexts.
  | emptyCtx : ⊢ᶜ []
  | extCtx : ⊢ᶜ Γ ≡ Δ → Γ ⊢ A ≡ A' → ⊢ᶜ A :: Γ ≡ A' :: Δ
  -- Equality.
  | convCtx : Derives Γ J → ⊢ᶜ Γ ≡ Δ → Derives Δ J
  | convSubs : Γ ⊢ σ ≡ δ ⇒ Δ → ⊢ᶜ Δ ≡ Θ → Γ ⊢ σ ≡ δ ⇒ Θ
  | conv : Γ ⊢ t ≡ u ∶ A → Γ ⊢ A ≡ B → Γ ⊢ t ≡ u ∶ B
  | symmSubs : Γ ⊢ σ ≡ δ ⇒ Δ → Γ ⊢ δ ≡ σ ⇒ Δ
  | symmType : Γ ⊢ A ≡ B → Γ ⊢ B ≡ A
  | symm : Γ ⊢ t ≡ u ∶ A → Γ ⊢ u ≡ t ∶ A
  | transSubs : Γ ⊢ σ ≡ δ ⇒ Δ → Γ ⊢ δ ≡ γ ⇒ Δ → Γ ⊢ σ ≡ γ ⇒ Δ
  | transType : Γ ⊢ A ≡ B → Γ ⊢ B ≡ C → Γ ⊢ A ≡ C
  | trans : Γ ⊢ t ≡ u ∶ A → Γ ⊢ u ≡ v ∶ A → Γ ⊢ t ≡ v ∶ A
  | equationSubs : Equation σ δ → Γ ⊢ σ ⇒ Δ → Γ ⊢ δ ⇒ Δ → Γ ⊢ σ ≡ δ ⇒ Δ
  | equationType : Equation A B → Γ ⊢ A → Γ ⊢ B → Γ ⊢ A ≡ B
  | equation : Equation t u → Γ ⊢ t ∶ A → Γ ⊢ u ∶ A → Γ ⊢ t ≡ u ∶ A
  -- Substitutions.
  | emptySubs : ⊢ᶜ Γ → Γ ⊢ empty ⇒ []
  | emptyEta : [] ⊢ identity ≡ empty ⇒ []
  | extSubs : Γ ⊢ σ ≡ σ' ⇒ Δ → Δ ⊢ A → Γ ⊢ t ≡ t' ∶ sub A σ → Γ ⊢ ext σ t ≡ ext σ' t' ⇒ A :: Δ
  | idSubs : ⊢ᶜ Γ → Γ ⊢ identity ⇒ Γ
  | compSubs : Γ ⊢ δ ≡ δ' ⇒ Θ → Θ ⊢ σ ≡ σ' ⇒ Δ → Γ ⊢ comp σ δ ≡ comp σ' δ' ⇒ Δ
  | fstSubs : Γ ⊢ A → A :: Γ ⊢ p ⇒ Γ
  | subsType : Γ ⊢ σ ≡ σ' ⇒ Δ → Δ ⊢ A ≡ A' → Γ ⊢ sub A σ ≡ sub A' σ'
  | subsTerm : Γ ⊢ σ ≡ σ' ⇒ Δ → Δ ⊢ t ≡ t' ∶ A → Γ ⊢ sub t σ ≡ sub t' σ' ∶ sub A σ
  | hyp : Γ ⊢ A → A :: Γ ⊢ q ∶ sub A p
  -- The universe.
  | uF : ⊢ᶜ Γ → Γ ⊢ U
  | uEl : Γ ⊢ A ≡ A' ∶ U → Γ ⊢ A ≡ A'
  -- Functions and pairs.
  | formerF : Γ ⊢ A ≡ A' → A :: Γ ⊢ B ≡ B' → Γ ⊢ former k A B ≡ former k A' B'
  | formerUI : Γ ⊢ A ≡ A' ∶ U → A :: Γ ⊢ B ≡ B' ∶ U → Γ ⊢ former k A B ≡ former k A' B' ∶ U
  | subFormer : Γ ⊢ σ ⇒ Δ → Δ ⊢ A → A :: Δ ⊢ B →
      Γ ⊢ sub (former k A B) σ ≡ former k (sub A σ) (sub B (lift σ))
  | subFormerU : Γ ⊢ σ ⇒ Δ → Δ ⊢ A ∶ U → A :: Δ ⊢ B ∶ U →
      Γ ⊢ sub (former k A B) σ ≡ former k (sub A σ) (sub B (lift σ)) ∶ U
  | funI : Γ ⊢ A → A :: Γ ⊢ t ≡ t' ∶ B → Γ ⊢ lam t ≡ lam t' ∶ pi A B
  | funEl : A :: Γ ⊢ B → Γ ⊢ f ≡ f' ∶ pi A B → Γ ⊢ a ≡ a' ∶ A →
      Γ ⊢ app f a ≡ app f' a' ∶ sub B (single a)
  | funEta : Γ ⊢ A → A :: Γ ⊢ B → Γ ⊢ f ∶ pi A B → Γ ⊢ lam (app (sub f p) q) ≡ f ∶ pi A B
  | subLam : Γ ⊢ σ ⇒ Δ → Δ ⊢ A → A :: Δ ⊢ t ∶ B →
      Γ ⊢ sub (lam t) σ ≡ lam (sub t (lift σ)) ∶ sub (pi A B) σ
  | sumIn : A :: Γ ⊢ B → Γ ⊢ a ≡ a' ∶ A → Γ ⊢ b ≡ b' ∶ sub B (single a) →
      Γ ⊢ pair a b ≡ pair a' b' ∶ sigma A B
  | sumEl1 : Γ ⊢ A → A :: Γ ⊢ B → Γ ⊢ t ≡ t' ∶ sigma A B → Γ ⊢ fst t ≡ fst t' ∶ A
  | sumEl2 : Γ ⊢ A → A :: Γ ⊢ B → Γ ⊢ t ≡ t' ∶ sigma A B →
      Γ ⊢ snd t ≡ snd t' ∶ sub B (single (fst t))
  -- Singletons.
  | singF : Γ ⊢ A ≡ A' → Γ ⊢ a ≡ a' ∶ A → Γ ⊢ sing a A ≡ sing a' A'
  | singUI : Γ ⊢ A ≡ A' ∶ U → Γ ⊢ a ≡ a' ∶ A → Γ ⊢ sing a A ≡ sing a' A' ∶ U
  | singI : Γ ⊢ t ≡ t' ∶ A → Γ ⊢ t ≡ t' ∶ sing t A
  /-- This is `sing-eq-el` too. -/
  | singEl : Γ ⊢ a ∶ A → Γ ⊢ t ≡ t' ∶ sing a A → Γ ⊢ t ≡ t' ∶ A
  | singEqI : Γ ⊢ t ∶ sing a A → Γ ⊢ u ∶ sing a A → Γ ⊢ t ≡ u ∶ sing a A
  -- Numbers.
  | natUI : ⊢ᶜ Γ → Γ ⊢ nat ∶ U
  | natZI : ⊢ᶜ Γ → Γ ⊢ zero ∶ nat
  | natSI : Γ ⊢ t ≡ t' ∶ nat → Γ ⊢ suc t ≡ suc t' ∶ nat
  | natEl : nat :: Γ ⊢ B ≡ B' → Γ ⊢ z ≡ z' ∶ sub B (single zero) → Γ ⊢ s ≡ s' ∶ stepType B →
      Γ ⊢ t ≡ t' ∶ nat → Γ ⊢ natrec B z s t ≡ natrec B' z' s' t' ∶ sub B (single t)
  | subNatrec : Γ ⊢ σ ⇒ Δ → nat :: Δ ⊢ B → Δ ⊢ z ∶ sub B (single zero) → Δ ⊢ s ∶ stepType B →
      Δ ⊢ t ∶ nat →
      Γ ⊢ sub (natrec B z s t) σ ≡ natrec (sub B (lift σ)) (sub z σ) (sub s σ) (sub t σ)
        ∶ sub (sub B (single t)) σ
  -- Enumerations.
  | enumUI : ⊢ᶜ Γ → Γ ⊢ enum n ∶ U
  | enumI : ⊢ᶜ Γ → i < n → Γ ⊢ element i n ∶ enum n
  | enumE {bs bs' : List Term} : bs.length = n → bs'.length = n → enum n :: Γ ⊢ B ≡ B' →
      (∀ i < n, Γ ⊢ branch bs i ≡ branch bs' i ∶ sub B (single (element i n))) →
      Γ ⊢ t ≡ t' ∶ enum n → Γ ⊢ case B bs t ≡ case B' bs' t' ∶ sub B (single t)
  | subCase {bs : List Term} : bs.length = n → Γ ⊢ σ ⇒ Δ → enum n :: Δ ⊢ B →
      (∀ i < n, Δ ⊢ branch bs i ∶ sub B (single (element i n))) → Δ ⊢ t ∶ enum n →
      Γ ⊢ sub (case B bs t) σ ≡ case (sub B (lift σ)) (bs.map (sub · σ)) (sub t σ)
        ∶ sub (sub B (single t)) σ
  | enumEta : Γ ⊢ t ∶ enum n → Γ ⊢ case (enum n) (elements n) t ≡ t ∶ enum n
  | enum0Tm : Γ ⊢ t ∶ enum 0 → Γ ⊢ star ∶ enum 0
  /-- This is for `Enum 0` and `Enum 1`. -/
  | enumEq : n ≤ 1 → Γ ⊢ t ∶ enum n → Γ ⊢ u ∶ enum n → Γ ⊢ t ≡ u ∶ enum n
  -- Proofs.
  | prfF : Γ ⊢ A ≡ A' → Γ ⊢ prf A ≡ prf A'
  | prfUI : Γ ⊢ A ≡ A' ∶ U → Γ ⊢ prf A ≡ prf A' ∶ U
  | prfI : Γ ⊢ a ≡ a' ∶ A → Γ ⊢ box a ≡ box a' ∶ prf A
  | prfTm : Γ ⊢ t ∶ prf A → Γ ⊢ star ∶ prf A
  | prfEq : Γ ⊢ t ∶ prf A → Γ ⊢ u ∶ prf A → Γ ⊢ t ≡ u ∶ prf A
  | prfEl : Γ ⊢ A ≡ A' → Γ ⊢ B → Γ ⊢ t ≡ t' ∶ prf A → A :: Γ ⊢ b ≡ b' ∶ sub B p →
      sub A p :: A :: Γ ⊢ sub b p ≡ sub b (lift p) ∶ sub B (comp p p) →
      Γ ⊢ opening A b t ≡ opening A' b' t' ∶ B
  | prfBeta : Γ ⊢ B → Γ ⊢ a ∶ A → A :: Γ ⊢ b ∶ sub B p →
      sub A p :: A :: Γ ⊢ sub b p ≡ sub b (lift p) ∶ sub B (comp p p) →
      Γ ⊢ opening A b (box a) ≡ sub b (single a) ∶ B
  | prfEta : Γ ⊢ A → Γ ⊢ B → Γ ⊢ t ∶ prf A → prf A :: Γ ⊢ b ∶ sub B p →
      Γ ⊢ opening A (sub b (ext p (box q))) t ≡ sub b (single t) ∶ B

end Nbe
