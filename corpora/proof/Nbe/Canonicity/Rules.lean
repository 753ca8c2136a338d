import Nbe.Canonicity.Genuine
import Nbe.Model.Fundamental
import Nbe.Derived.Opening
/-! Each rule that makes a term takes genuine parts to a genuine whole. -/
namespace Nbe
open Term

/-- An environment of genuine values. -/
inductive Closed : Context → Value → Prop where
  | nil : Closed [] ρ
  | cons : Closed Γ ρ → Γ ⊢ A → El ⟦A⟧ρ a a → Genuine ⟦A⟧ρ a → Closed (A :: Γ) (.pair ρ a)

namespace Closed

theorem related (h : Closed Γ ρ) : Related Γ ρ ρ := by
  induction h with
  | nil => trivial
  | cons _ hA member _ ih => exact ih.extend (hA.valid ih) member

theorem types (h : Closed Γ ρ) (same : Γ ⊢ A ≡ B) : Types .large ⟦A⟧ρ ⟦B⟧ρ := same.valid h.related

theorem conv (h : Closed Γ ρ) (same : ⊢ᶜ Δ ≡ Γ) : Closed Δ ρ := by
  induction h generalizing Δ with
  | nil =>
    cases Δ with
    | nil => exact nil
    | cons => obtain ⟨_, _, ⟨⟩, _⟩ := same.innermost
  | cons outer _ member genuine ih =>
    obtain ⟨_, _, rfl, contexts, equal⟩ := same.symmCtx.innermost
    have types := outer.types equal
    exact cons (ih contexts.symmCtx) (equal.rightType.convCtx contexts) (types.el ▸ member)
      ((types.genuine_iff member).mp genuine)

theorem ofRelated (h : Closed Γ ρ) (related : Related Γ ρ ν) : Closed Γ ν := by
  induction h generalizing ν with
  | nil => exact nil
  | cons _ hA _ genuine ih =>
    obtain ⟨_, _, _, _, ⟨⟩, rfl, outer, types, members⟩ := related
    exact cons (ih outer) hA (types.el ▸ el_per.right members) ((types.genuine_iff members).mp genuine)

end Closed

def GenuineSubs (Γ : Context) (σ : Term) (Δ : Context) : Prop := ∀ ⦃ρ⦄, Closed Γ ρ → ∃ ν, ⟦σ⟧ρ = some ν ∧ Closed Δ ν

structure GenuineTerm (Γ : Context) (t A : Term) : Prop where
  typed : Γ ⊢ t ∶ A
  genuine : ∀ ⦃ρ v⦄, Closed Γ ρ → ⟦t⟧ρ = some v → Genuine ⟦A⟧ρ v

private theorem Closed.former (c : Closed Γ ρ) (h : Γ ⊢ .former k A B) :
    ∃ T, ⟦A⟧ρ = some T ∧ ∀ v, Genuine ⟦.former k A B⟧ρ v ↔ genuineStep Genuine (some (.former k T B ρ)) v := by
  obtain ⟨_, _, whole, _⟩ := (c.types h).reads
  obtain ⟨T, type, ⟨⟩⟩ := Option.bind_eq_some_iff.mp (ev_former ▸ whole)
  exact ⟨T, type, fun _ => whole ▸ (c.types h).genuine⟩

private theorem Closed.apply (c : Closed Γ ρ) (h : Γ ⊢ pi A B) (function : Genuine ⟦pi A B⟧ρ f) (member : El ⟦A⟧ρ a a)
    (argument : Genuine ⟦A⟧ρ a) (result : ev (.apply f a) = some b) : Genuine ⟦B⟧(.pair ρ a) b :=
  have ⟨_, type, unfolded⟩ := c.former h
  (unfolded f).mp function a b (type ▸ member) (type ▸ argument) result

private theorem Closed.prf (c : Closed Γ ρ) (hA : Γ ⊢ A) : Genuine ⟦.prf A⟧ρ v ↔ ∃ a, El ⟦A⟧ρ a a ∧ Genuine ⟦A⟧ρ a := by
  obtain ⟨_, _, type, _⟩ := (c.types hA).reads
  rw [(c.types hA.prfF).genuine, ev_prf, type]
  exact Iff.rfl

namespace GenuineTerm

theorem value (h : GenuineTerm Γ t A) (c : Closed Γ ρ) : ∃ v, ⟦t⟧ρ = some v ∧ El ⟦A⟧ρ v v ∧ Genuine ⟦A⟧ρ v :=
  have ⟨v, _, e, _, related⟩ := h.typed.valid.values c.related
  ⟨v, e, el_per.left related, h.genuine c e⟩

theorem ofEqual (h : GenuineTerm Γ u A) (same : Γ ⊢ t ≡ u ∶ A) : GenuineTerm Γ t A := by
  refine ⟨same.left, fun _ _ c left => ?_⟩
  obtain ⟨_, right, _, genuine⟩ := h.value c
  exact ((c.types same.type).genuine_iff (by simpa [left, right] using same.valid.values c.related)).mpr genuine

theorem conv (h : GenuineTerm Γ t A) (same : Γ ⊢ A ≡ B) : GenuineTerm Γ t B := by
  refine ⟨h.typed.conv same, fun _ _ c e => ?_⟩
  obtain ⟨_, e', member, genuine⟩ := h.value c
  cases e.symm.trans e'
  exact ((c.types same).genuine_iff member).mp genuine

theorem subs (h : GenuineTerm Δ t A) (hσ : Γ ⊢ σ ⇒ Δ) (genuine : GenuineSubs Γ σ Δ) :
    GenuineTerm Γ (sub t σ) (sub A σ) := by
  refine ⟨hσ.subsTerm h.typed, fun _ _ c => ?_⟩
  obtain ⟨_, e, inner⟩ := genuine c
  simpa [e] using fun value => h.genuine inner value

theorem small (h : Γ ⊢ A ∶ U) : GenuineTerm Γ A U := ⟨h, by simp⟩

theorem lam (h : GenuineTerm (A :: Γ) t B) : GenuineTerm Γ (.lam t) (pi A B) := by
  refine ⟨h.typed.binder.funI h.typed, fun _ _ c e => ?_⟩
  obtain ⟨_, type, unfolded⟩ := c.former (k := .pi) (h.typed.binder.formerF h.typed.type)
  cases ev_lam.symm.trans e
  exact (unfolded _).mpr fun _ _ member argument result =>
    h.genuine (c.cons h.typed.binder (type ▸ member) (type ▸ argument)) (ev_apply_lam ▸ result)

theorem app (hB : A :: Γ ⊢ B) (hf : GenuineTerm Γ f (pi A B)) (ha : GenuineTerm Γ a A) :
    GenuineTerm Γ (.app f a) (sub B (single a)) := by
  refine ⟨hB.funEl hf.typed ha.typed, fun _ _ c => ?_⟩
  obtain ⟨_, e, _, function⟩ := hf.value c
  obtain ⟨_, e', member, argument⟩ := ha.value c
  simpa [e, e'] using c.apply hf.typed.type function member argument

theorem pair (hB : A :: Γ ⊢ B) (ha : GenuineTerm Γ a A) (hb : GenuineTerm Γ b (sub B (single a))) :
    GenuineTerm Γ (.pair a b) (sigma A B) := by
  refine ⟨hB.sumIn ha.typed hb.typed, fun _ _ c whole => ?_⟩
  obtain ⟨_, type, unfolded⟩ := c.former (k := .sigma) (hB.binder.formerF hB)
  obtain ⟨_, e, _, first⟩ := ha.value c
  obtain ⟨_, e', _, second⟩ := hb.value c
  obtain rfl := by simpa [e, e'] using whole
  exact (unfolded _).mpr fun | _, _, rfl, _ => ⟨type ▸ first, by simpa [e] using second⟩

theorem parts (hB : A :: Γ ⊢ B) (ht : GenuineTerm Γ t (sigma A B)) :
    GenuineTerm Γ (fst t) A ∧ GenuineTerm Γ (snd t) (sub B (single (fst t))) := by
  have split {ρ} (c : Closed Γ ρ) : ∃ a b, ⟦t⟧ρ = some (.pair a b) ∧ Genuine ⟦A⟧ρ a ∧ Genuine ⟦B⟧(.pair ρ a) b := by
    obtain ⟨_, type, unfolded⟩ := c.former ht.typed.type
    obtain ⟨_, e, member, genuine⟩ := ht.value c
    obtain ⟨a, b, _, _, rfl, _, firsts, _⟩ := member.members
    exact ⟨a, b, e, type ▸ (unfolded _).mp genuine a b rfl (type ▸ el_per.left firsts)⟩
  refine ⟨⟨hB.binder.sumEl1 hB ht.typed, fun _ _ c => ?_⟩, hB.binder.sumEl2 hB ht.typed, fun _ _ c => ?_⟩ <;>
    obtain ⟨_, _, e, first, second⟩ := split c <;> simp [e] <;> rintro rfl <;> assumption

theorem only (ha : GenuineTerm Γ a A) : GenuineTerm Γ a (sing a A) := by
  refine ⟨ha.typed.singI, fun _ _ c e => ?_⟩
  obtain ⟨_, _, type, _⟩ := (c.types ha.typed.type).reads
  rw [(c.types ha.typed.singI.type).genuine, ev_sing, e, type]
  simpa [genuineStep, type] using ha.genuine c e

theorem box (ha : GenuineTerm Γ a A) : GenuineTerm Γ (.box a) (prf A) :=
  ⟨ha.typed.prfI, fun _ _ c _ => (c.prf ha.typed.type).mpr ((ha.value c).imp fun _ => And.right)⟩

/-- The proof has a genuine content, and the body is the same at that as at the dummy. -/
theorem opening (hB : Γ ⊢ B) (ht : GenuineTerm Γ t (prf A)) (hb : GenuineTerm (A :: Γ) b (sub B p))
    (independent : Independent Γ A b B) : GenuineTerm Γ (.opening A b t) B := by
  have hA := hb.typed.binder
  refine ⟨hA.prfEl hB ht.typed hb.typed independent, fun ρ _ c e => ?_⟩
  obtain ⟨_, _, _, proof⟩ := ht.value c
  obtain ⟨a, member, content⟩ := (c.prf hA).mp proof
  obtain ⟨_, body, _, genuine⟩ := hb.value (c.cons hA member content)
  obtain ⟨T, _, type, type', reads⟩ := (c.types hA).reads
  obtain ⟨d, _, dummy, _, dummies⟩ := reads.reflect .dummy
  have two := (c.related.extend (c.types hA) (el_per.left dummies)).extend (A := sub A p) (a := a) (a' := a)
    (by simpa using c.types hA) (by simpa using member)
  simp [type, dummy] at e
  exact ((c.types hB).genuine_iff (by simpa [e, body] using independent.valid.values two)).mpr (by simpa using genuine)

theorem natrec (hB : nat :: Γ ⊢ B) (hz : GenuineTerm Γ z (sub B (single zero))) (hs : GenuineTerm Γ s (stepType B))
    (ht : GenuineTerm Γ t nat) : GenuineTerm Γ (.natrec B z s t) (sub B (single t)) := by
  refine ⟨hB.natEl hz.typed hs.typed ht.typed, fun ρ v c => ?_⟩
  obtain ⟨base, baseValue, baseMember, baseGenuine⟩ := hz.value c
  obtain ⟨step, stepValue, stepMember, stepGenuine⟩ := hs.value c
  obtain ⟨n, e, -, numeral⟩ := ht.value c
  simp at baseMember baseGenuine numeral
  suffices ev (.natrec B ρ base step n) = some v → Genuine ⟦B⟧(.pair ρ n) v by simpa [baseValue, stepValue, e]
  clear e
  induction numeral generalizing v with
  | zero => simp; exact (· ▸ baseGenuine)
  | @suc n numeral ih =>
    simp only [ev_natrec_suc, Option.bind_eq_some_iff]
    rintro ⟨f, once, r, before, result⟩
    have member : El ⟦nat⟧ρ n n := by simpa using numeral.numbers
    have function := c.apply hs.typed.type stepGenuine member (by simpa) once
    have earlier := natrec_related (Model.natMotive hB.valid c.related) baseMember stepMember numeral.numbers
    simpa using (c.cons hB.binder member (by simpa)).apply
      (hB.formerF (hB.fstSubs.subsType (hB.binder.formed.nextSubs.subsType hB)))
      function (by simpa [before] using earlier) (ih r before) result

theorem case {bs : List Term} (length : bs.length = n) (hB : enum n :: Γ ⊢ B)
    (hb : ∀ i < n, GenuineTerm Γ (branch bs i) (sub B (single (element i n)))) (ht : GenuineTerm Γ t (enum n)) :
    GenuineTerm Γ (.case B bs t) (sub B (single t)) := by
  refine ⟨.enumE length length hB (fun i less => (hb i less).typed) ht.typed, fun ρ v c => ?_⟩
  obtain ⟨x, e, _, genuine⟩ := ht.value c
  obtain ⟨i, less, related⟩ : ∃ i < n, Elements n x (.element i n) := by simpa using genuine
  have picks : target n x = .element i n := by
    rcases related with few | ⟨⟨⟩⟩ <;> grind [target]
  obtain ⟨w, chosen, member, genuine⟩ := (hb i less).value c
  simp [e, length, picks, chosen] at member genuine ⊢
  exact (· ▸ ((Model.enumMotive hB.valid c.related _ _ related).symm.genuine_iff member).mp genuine)

end GenuineTerm
end Nbe
