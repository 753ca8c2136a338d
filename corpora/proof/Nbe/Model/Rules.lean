import Nbe.Model.Judgements
import Nbe.Model.Eliminators
import Nbe.Model.Equations
/-! The rules that take more than a line hold in the model. Each lemma has the name of its rule. -/
namespace Nbe.Model
open Term

theorem equation {R : Relation} (h : Equation l r) (left : Both R x ⟦l⟧ρ) (right : ∃ v, ⟦r⟧ρ = some v) :
    Both R x ⟦r⟧ρ := by
  obtain ⟨a, b, e, l, related⟩ := left
  obtain ⟨_, r⟩ := right
  exact ⟨a, b, e, h.same_value l r ▸ r, related⟩

theorem ends (h : Both R x y) : ∃ v, y = some v := let ⟨_, b, _, e, _⟩ := h; ⟨b, e⟩

theorem equationType (h : Equation A B) (left : EqualTypes .large Γ A A) (right : EqualTypes .large Γ B B) :
    EqualTypes .large Γ A B := fun _ _ r => by
  obtain ⟨_, a⟩ := ends (left r).reads
  obtain ⟨_, b⟩ := ends (right r).reads
  rw [b, ← h.same_value a b, ← a]
  exact left r

theorem fstSubs : EqualSubs (A :: Γ) p p Γ := by
  rintro _ _ ⟨_, _, _, _, rfl, rfl, r, _⟩
  simpa using r

theorem extSubs (hσ : EqualSubs Γ σ σ' Δ) (hA : EqualTypes .large Δ A A) (ht : EqualTerms Γ t t' (sub A σ)) :
    EqualSubs Γ (ext σ t) (ext σ' t') (A :: Δ) := fun _ _ r => by
  obtain ⟨_, _, e, e', inner⟩ := hσ r
  obtain ⟨_, _, v, v', related⟩ := ht.values r
  simpa [e, e', v, v'] using inner.extend (hA inner) (by simpa [e] using related)

theorem subsType (hσ : EqualSubs Γ σ σ' Δ) (hA : EqualTypes s Δ A A') :
    EqualTypes s Γ (sub A σ) (sub A' σ') := fun _ _ r => by
  obtain ⟨_, _, e, e', inner⟩ := hσ r
  simpa [e, e'] using hA inner

theorem subsTerm (hσ : EqualSubs Γ σ σ' Δ) (ht : EqualTerms Δ t t' A) :
    EqualTerms Γ (sub t σ) (sub t' σ') (sub A σ) := by
  refine ⟨(subsType hσ ht.type).left, fun _ _ r => ?_⟩
  obtain ⟨_, _, e, e', inner⟩ := hσ r
  simpa [e, e'] using ht.values inner

theorem hyp (hA : EqualTypes .large Γ A A) : EqualTerms (A :: Γ) q q (sub A p) := by
  refine ⟨subsType fstSubs hA, ?_⟩
  rintro _ _ ⟨_, _, _, _, rfl, rfl, _, _, related⟩
  simpa using related

/-- The type of an elimination is a type. -/
theorem instanceType (hB : EqualTypes .large (A :: Γ) B B') (ha : EqualTerms Γ a a' A) :
    EqualTypes .large Γ (sub B (single a)) (sub B (single a)) := fun _ _ r => by
  obtain ⟨_, _, v, v', related⟩ := ha.left.values r
  simpa [v, v'] using hB.left (r.extend (ha.type r) related)

theorem formerF (hA : EqualTypes s Γ A A') (hB : EqualTypes s (A :: Γ) B B') :
    EqualTypes s Γ (former k A B) (former k A' B') :=
  fun _ _ r => .former (hA r) fun _ _ related => hB (r.extend (hA.left r) related)

theorem subFormer (hσ : EqualSubs Γ σ σ Δ) (hA : EqualTypes s Δ A A) (hB : EqualTypes s (A :: Δ) B B) :
    EqualTypes s Γ (sub (former k A B) σ) (former k (sub A σ) (sub B (lift σ))) := fun _ _ r => by
  obtain ⟨_, _, e, e', inner⟩ := hσ r
  rw [ev_sub, e]
  exact .former (by simpa [e'] using hA inner) fun _ _ related => by
    simpa [e'] using hB (inner.extend (hA.left inner) related)

theorem funI (hA : EqualTypes .large Γ A A) (ht : EqualTerms (A :: Γ) t t' B) :
    EqualTerms Γ (lam t) (lam t') (pi A B) := by
  refine ⟨formerF hA ht.type, fun _ _ r => ?_⟩
  simp only [(formerF hA ht.type r).el_former, ev_lam, both_some]
  exact fun _ _ related => by simpa using ht.values (r.extend (hA r) related)

theorem funEl (hB : EqualTypes .large (A :: Γ) B B) (hf : EqualTerms Γ f f' (pi A B)) (ha : EqualTerms Γ a a' A) :
    EqualTerms Γ (app f a) (app f' a') (sub B (single a)) := by
  refine ⟨instanceType hB ha, fun _ _ r => ?_⟩
  obtain ⟨_, _, e, e', functions⟩ := hf.values r
  obtain ⟨_, _, v, v', arguments⟩ := ha.values r
  simpa [e, e', v, v'] using functions.members _ _ arguments

theorem funEta (hf : EqualTerms Γ f f (pi A B)) : EqualTerms Γ (lam (app (sub f p) q)) f (pi A B) := by
  refine ⟨hf.type, fun _ _ r => ?_⟩
  obtain ⟨_, _, e, e', functions⟩ := hf.values r
  simp only [(hf.type r).el_former, ev_lam, e', both_some]
  exact fun _ _ arguments => by simpa [e] using functions.members _ _ arguments

theorem subLam (hσ : EqualSubs Γ σ σ Δ) (hA : EqualTypes .large Δ A A) (ht : EqualTerms (A :: Δ) t t B) :
    EqualTerms Γ (sub (lam t) σ) (lam (sub t (lift σ))) (sub (pi A B) σ) := by
  refine ⟨subsType hσ (formerF hA ht.type), fun _ _ r => ?_⟩
  obtain ⟨_, _, e, e', inner⟩ := hσ r
  simp only [ev_sub, e, Option.bind_some, (formerF hA ht.type inner).el_former, ev_lam, both_some]
  exact fun _ _ related => by simpa [e'] using ht.values (inner.extend (hA inner) related)

theorem sumIn (hB : EqualTypes .large (A :: Γ) B B) (ha : EqualTerms Γ a a' A)
    (hb : EqualTerms Γ b b' (sub B (single a))) : EqualTerms Γ (pair a b) (pair a' b') (sigma A B) := by
  refine ⟨formerF ha.type hB, fun _ _ r => ?_⟩
  obtain ⟨_, _, e, e', firsts⟩ := ha.values r
  obtain ⟨_, _, v, v', seconds⟩ := hb.values r
  simp only [(formerF ha.type hB r).el_former, ev_pair, e, e', v, v', Option.bind_some, both_some]
  exact ⟨_, _, _, _, rfl, rfl, firsts, by simpa [e] using seconds⟩

theorem sumEl1 (hA : EqualTypes .large Γ A A) (ht : EqualTerms Γ t t' (sigma A B)) :
    EqualTerms Γ (fst t) (fst t') A := by
  refine ⟨hA, fun _ _ r => ?_⟩
  obtain ⟨_, _, e, e', pairs⟩ := ht.values r
  obtain ⟨_, _, _, _, rfl, rfl, firsts, _⟩ := pairs.members
  simpa [e, e'] using firsts

theorem sumEl2 (hA : EqualTypes .large Γ A A) (hB : EqualTypes .large (A :: Γ) B B)
    (ht : EqualTerms Γ t t' (sigma A B)) : EqualTerms Γ (snd t) (snd t') (sub B (single (fst t))) := by
  refine ⟨instanceType hB (sumEl1 hA ht), fun _ _ r => ?_⟩
  obtain ⟨_, _, e, e', pairs⟩ := ht.values r
  obtain ⟨_, _, _, _, rfl, rfl, _, seconds⟩ := pairs.members
  simpa [e, e'] using seconds

theorem singI (ht : EqualTerms Γ t t' A) : EqualTerms Γ t t' (sing t A) := by
  have type : EqualTypes .large Γ (sing t A) (sing t A) := fun _ _ r => .sing (ht.type r) (ht.left.values r)
  refine ⟨type, fun _ _ r => ?_⟩
  obtain ⟨_, v, members⟩ := (type r).el_sing
  obtain ⟨_, _, e, e', related⟩ := ht.values r
  cases v.symm.trans e
  simp [members, e, e', el_per.left related, el_per.symm related]

theorem singEl (ha : EqualTerms Γ a a A) (ht : EqualTerms Γ t t' (sing a A)) : EqualTerms Γ t t' A := by
  refine ⟨ha.type, fun _ _ r => ?_⟩
  obtain ⟨_, _, members⟩ := (ht.type r).el_sing
  obtain ⟨_, _, e, e', left, right⟩ := members ▸ ht.values r
  exact ⟨_, _, e, e', el_per.trans left (el_per.symm right)⟩

theorem singEqI (ht : EqualTerms Γ t t (sing a A)) (hu : EqualTerms Γ u u (sing a A)) :
    EqualTerms Γ t u (sing a A) := by
  refine ⟨ht.type, fun _ _ r => ?_⟩
  obtain ⟨_, _, members⟩ := (ht.type r).el_sing
  obtain ⟨_, _, e, _, left, _⟩ := members ▸ ht.values r
  obtain ⟨_, _, _, e', _, right⟩ := members ▸ hu.values r
  exact ⟨_, _, e, e', members ▸ ⟨left, right⟩⟩

theorem natType : EqualTypes s Γ nat nat := fun _ _ _ => by simpa using .nat
theorem enumType : EqualTypes s Γ (enum n) (enum n) := fun _ _ _ => by simpa using .enum

theorem natMotive (hB : EqualTypes .large (nat :: Γ) B B') (r : Related Γ ρ ρ') (a a' : Value)
    (h : Numbers a a') : Types .large ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a') :=
  hB (r.extend (natType r) (by simpa using h))

theorem enumMotive (hB : EqualTypes .large (enum n :: Γ) B B') (r : Related Γ ρ ρ') (a a' : Value)
    (h : Elements n a a') : Types .large ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a') :=
  hB (r.extend (enumType r) (by simpa using h))

theorem natEl (hB : EqualTypes .large (nat :: Γ) B B') (hz : EqualTerms Γ z z' (sub B (single zero)))
    (hs : EqualTerms Γ s s' (stepType B)) (ht : EqualTerms Γ t t' nat) :
    EqualTerms Γ (natrec B z s t) (natrec B' z' s' t') (sub B (single t)) := by
  refine ⟨instanceType hB ht, fun _ _ r => ?_⟩
  obtain ⟨_, _, b, b', bases⟩ := hz.values r
  obtain ⟨_, _, c, c', steps⟩ := hs.values r
  obtain ⟨_, _, v, v', targets⟩ := ht.values r
  simp at bases targets
  simpa [b, b', c, c', v, v'] using natrec_related (natMotive hB r) bases steps targets

theorem subNatrec (hσ : EqualSubs Γ σ σ Δ) (hB : EqualTypes .large (nat :: Δ) B B)
    (hz : EqualTerms Δ z z (sub B (single zero))) (hs : EqualTerms Δ s s (stepType B)) (ht : EqualTerms Δ t t nat) :
    EqualTerms Γ (sub (natrec B z s t) σ) (natrec (sub B (lift σ)) (sub z σ) (sub s σ) (sub t σ))
      (sub (sub B (single t)) σ) := by
  refine ⟨subsType hσ (instanceType hB ht), fun _ ρ' r => ?_⟩
  obtain ⟨_, _, e, e', inner⟩ := hσ r
  obtain ⟨_, _, b, b', bases⟩ := hz.values inner
  obtain ⟨_, _, c, c', steps⟩ := hs.values inner
  obtain ⟨_, _, v, v', targets⟩ := ht.values inner
  simp at bases targets
  simpa [e, e', b, b', c, c', v, v'] using natrec_related (B' := sub B (lift σ)) (ρ' := ρ')
    (by simpa [e'] using natMotive hB inner) bases steps targets

theorem enumE {bs bs' : List Term} (length : bs.length = n) (length' : bs'.length = n)
    (hB : EqualTypes .large (enum n :: Γ) B B')
    (hb : ∀ i < n, EqualTerms Γ (branch bs i) (branch bs' i) (sub B (single (element i n))))
    (ht : EqualTerms Γ t t' (enum n)) : EqualTerms Γ (case B bs t) (case B' bs' t') (sub B (single t)) := by
  refine ⟨instanceType hB ht, fun _ _ r => ?_⟩
  obtain ⟨_, _, v, v', targets⟩ := ht.values r
  simp at targets
  simpa [v, v', length, length'] using case_related length length' (enumMotive hB r)
    (fun i less => by simpa using (hb i less).values r) targets

theorem subCase {bs : List Term} (length : bs.length = n) (hσ : EqualSubs Γ σ σ Δ)
    (hB : EqualTypes .large (enum n :: Δ) B B)
    (hb : ∀ i < n, EqualTerms Δ (branch bs i) (branch bs i) (sub B (single (element i n))))
    (ht : EqualTerms Δ t t (enum n)) :
    EqualTerms Γ (sub (case B bs t) σ) (case (sub B (lift σ)) (bs.map (sub · σ)) (sub t σ))
      (sub (sub B (single t)) σ) := by
  refine ⟨subsType hσ (instanceType hB ht), fun _ ρ' r => ?_⟩
  obtain ⟨_, _, e, e', inner⟩ := hσ r
  obtain ⟨_, _, v, v', targets⟩ := ht.values inner
  have mapped i (less : i < n) : branch (bs.map (sub · σ)) i = sub (branch bs i) σ := by
    simp [branch, length, less]
  simp at targets
  simpa [e, e', v, v', length] using case_related (B := B) (B' := sub B (lift σ)) (ρ' := ρ') (bs' := bs.map (sub · σ))
    length (by simpa) (by simpa [e'] using enumMotive hB inner)
    (fun i less => by simpa [mapped i less, e'] using (hb i less).values inner) targets

theorem enumEta (ht : EqualTerms Γ t t (enum n)) : EqualTerms Γ (case (enum n) (elements n) t) t (enum n) := by
  refine ⟨enumType, fun _ _ r => ?_⟩
  obtain ⟨_, _, v, v', targets⟩ := ht.values r
  simp at targets
  simpa [v, v'] using case_identity targets

/-- At a type whose members are all values, two terms that end are equal. -/
theorem irrelevant (ht : EqualTerms Γ t t A) (hu : EqualTerms Γ u u A)
    (all : ∀ ρ ρ' a b, Related Γ ρ ρ' → El ⟦A⟧ρ a b) : EqualTerms Γ t u A := by
  refine ⟨ht.type, fun _ _ r => ?_⟩
  obtain ⟨_, _, e, _⟩ := ht.values r
  obtain ⟨_, e'⟩ := ends (hu.values r)
  exact ⟨_, _, e, e', all _ _ _ _ r⟩

private theorem dummies (h : Types .large ⟦A⟧ρ ⟦A'⟧ρ') : ∃ d d', El ⟦A⟧ρ d d' ∧
    (∀ b t, ⟦opening A b t⟧ρ = ⟦b⟧(.pair ρ d)) ∧ (∀ b t, ⟦opening A' b t⟧ρ' = ⟦b⟧(.pair ρ' d')) := by
  obtain ⟨_, _, t, t', reads⟩ := h.reads
  obtain ⟨d, d', e, e', related⟩ := reads.reflect .dummy
  exact ⟨d, d', related, by simp [t, e], by simp [t', e']⟩

theorem prfEl (hA : EqualTypes .large Γ A A') (hB : EqualTypes .large Γ B B)
    (hb : EqualTerms (A :: Γ) b b' (sub B p)) : EqualTerms Γ (opening A b t) (opening A' b' t') B := by
  refine ⟨hB, fun _ _ r => ?_⟩
  obtain ⟨_, _, related, left, right⟩ := dummies (hA r)
  rw [left, right]
  simpa using hb.values (r.extend (hA.left r) related)

/-- The body is the same at the dummy and at the content. This alone uses the side condition of `where`. -/
theorem prfBeta (hB : EqualTypes .large Γ B B) (ha : EqualTerms Γ a a A)
    (independent : EqualTerms (sub A p :: A :: Γ) (sub b p) (sub b (lift p)) (sub B (comp p p))) :
    EqualTerms Γ (opening A b (box a)) (sub b (single a)) B := by
  refine ⟨hB, fun _ _ r => ?_⟩
  obtain ⟨_, _, related, left, _⟩ := dummies (ha.type r)
  obtain ⟨x, x', _, v', contents⟩ := ha.values r
  have both := (r.extend (ha.type r) related).extend (A := sub A p) (a := x) (a' := x')
    (by simpa using ha.type r) (by simpa using contents)
  rw [left]
  simpa [v'] using independent.values both

theorem prfEta (hA : EqualTypes .large Γ A A) (hB : EqualTypes .large Γ B B) (ht : EqualTerms Γ t t (prf A))
    (hb : EqualTerms (prf A :: Γ) b b (sub B p)) :
    EqualTerms Γ (opening A (sub b (ext p (box q))) t) (sub b (single t)) B := by
  refine ⟨hB, fun _ _ r => ?_⟩
  obtain ⟨_, _, _, left, _⟩ := dummies (hA r)
  obtain ⟨proof, v'⟩ := ends (ht.values r)
  rw [left]
  simpa [v'] using hb.values (r.extend (a := .star) (a' := proof) (ht.type r) (ht.type r).el_prf)

end Nbe.Model
