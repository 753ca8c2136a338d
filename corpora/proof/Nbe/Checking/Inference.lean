import Nbe.Checking.Deciding
import Nbe.Grammar
/-! Inference is right for a term, if the checker is right for each smaller one. -/
namespace Nbe
open Term Derives

abbrev ChecksType (A : Term) : Prop :=
  ∀ {Γ}, ⊢ᶜ Γ → Decides (checkType Γ A) (fun _ => Γ ⊢ A) (CheckableType A ∧ Γ ⊢ A)

abbrev Checks (t : Term) : Prop :=
  ∀ {Γ A}, Γ ⊢ A → Decides (check Γ t A) (fun _ => Γ ⊢ t ∶ A) (Checkable t ∧ Γ ⊢ t ∶ A)

abbrev Infers (t : Term) : Prop := ∀ {Γ}, ⊢ᶜ Γ →
  Decides (infer Γ t) (fun A => Γ ⊢ t ∶ A ∧ ∀ B, Γ ⊢ t ∶ B → Alike Γ A B) (Inferable t ∧ ∃ A, Γ ⊢ t ∶ A)

/-- Each judgement of the checker decides what it should, of this term. -/
structure Right (t : Term) : Prop where
  checksType : ChecksType t
  checks : Checks t
  infers : Infers t

def Below (t : Term) : Prop := ∀ u, sizeOf u < sizeOf t → Right u

theorem Below.part (ih : Below t) (u : Term) (smaller : sizeOf u < sizeOf t := by simp +arith) : Right u := ih u smaller

/-- The head of an elimination: its type is inferred, and its tag found. -/
theorem inferred_tag {rest : Term → Checker β} (ih : Infers t) (formed : ⊢ᶜ Γ)
    (bound : C → Inferable t ∧ ∃ A, Γ ⊢ t ∶ A)
    (next : ∀ T, IsTag Γ T → Γ ⊢ t ∶ T → (∀ {B}, Γ ⊢ t ∶ B → Alike Γ B T) → Decides (rest T) Q C) :
    Decides (do rest (← tagOf Γ (← infer Γ t))) Q C := by
  refine (ih formed).bind bound fun A ⟨typed, principal⟩ => ?_
  obtain ⟨T, found, isTag, alike⟩ := tagOf_finds typed.type
  obtain ⟨_, normal, same, rfl⟩ := isTag.ofAlike alike
  exact .given found (next _ isTag (normal.untag (typed.conv same)) fun other => (principal _ other).symm.trans alike)

private theorem infers_app (ih : Below (app f a)) : Infers (app f a) := fun {Γ} formed => by
  rw [infer]
  refine inferred_tag (ih.part f).infers formed ?_ fun T isTag typed principal => ?_
  · rintro ⟨⟨⟩, _, h⟩
    obtain ⟨_, ⟨⟩, _⟩ := h.inverts
    exact ⟨‹_›, _, ‹Γ ⊢ f ∶ _›⟩
  have parts {B} (h : Γ ⊢ app f a ∶ B) : ∃ V W, T = pi V W ∧ Γ ⊢ a ∶ V ∧ Alike Γ (sub W (single a)) B := by
    obtain ⟨_, made, alike⟩ := h.inverts
    cases made with | app hB hf ha =>
    obtain ⟨V, W, shape, domain, range⟩ := isTag.former hB (principal hf)
    exact ⟨V, W, shape, ha.conv domain, .trans (.equal (range.symmType.at ha)) alike⟩
  split
  · have hW := isTag.normal.ofFormer.2.isType
    refine ((ih.part a).checks hW.binder).bind ?_ fun _ ha => .pure ⟨funEl hW typed ha, fun _ h => ?_⟩
    · rintro ⟨⟨⟩, _, h⟩
      obtain ⟨_, _, ⟨⟩, ha, _⟩ := parts h
      exact ⟨‹_›, ha⟩
    · obtain ⟨_, _, ⟨⟩, _, alike⟩ := parts h
      exact alike
  next other => exact .failure fun ⟨_, _, h⟩ => let ⟨_, _, shape, _⟩ := parts h; other _ _ shape

private theorem infers_fst (ih : Below (fst t)) : Infers (fst t) := fun {Γ} formed => by
  rw [infer]
  refine inferred_tag (ih.part t).infers formed ?_ fun T isTag typed principal => ?_
  · rintro ⟨⟨⟩, _, h⟩
    obtain ⟨_, ⟨⟩, _⟩ := h.inverts
    exact ⟨‹_›, _, ‹Γ ⊢ t ∶ _›⟩
  have parts {B} (h : Γ ⊢ fst t ∶ B) : ∃ V W, T = sigma V W ∧ Alike Γ V B := by
    obtain ⟨_, made, alike⟩ := h.inverts
    cases made with | fst hB ht =>
    obtain ⟨V, W, shape, domain, _⟩ := isTag.former hB (principal ht)
    exact ⟨V, W, shape, .trans (.equal domain.symmType) alike⟩
  split
  · have hW := isTag.normal.ofFormer.2.isType
    refine .pure ⟨sumEl1 hW.binder hW typed, fun _ h => ?_⟩
    obtain ⟨_, _, ⟨⟩, alike⟩ := parts h
    exact alike
  next other => exact .failure fun ⟨_, _, h⟩ => let ⟨_, _, shape, _⟩ := parts h; other _ _ shape

private theorem infers_snd (ih : Below (snd t)) : Infers (snd t) := fun {Γ} formed => by
  rw [infer]
  refine inferred_tag (ih.part t).infers formed ?_ fun T isTag typed principal => ?_
  · rintro ⟨⟨⟩, _, h⟩
    obtain ⟨_, ⟨⟩, _⟩ := h.inverts
    exact ⟨‹_›, _, ‹Γ ⊢ t ∶ _›⟩
  have parts {B} (h : Γ ⊢ snd t ∶ B) : ∃ V W, T = sigma V W ∧ Alike Γ (sub W (single (fst t))) B := by
    obtain ⟨_, made, alike⟩ := h.inverts
    cases made with | snd hB ht =>
    obtain ⟨V, W, shape, _, range⟩ := isTag.former hB (principal ht)
    exact ⟨V, W, shape, .trans (.equal (range.symmType.at (sumEl1 hB.binder hB ht))) alike⟩
  split
  · have hW := isTag.normal.ofFormer.2.isType
    refine .pure ⟨sumEl2 hW.binder hW typed, fun _ h => ?_⟩
    obtain ⟨_, _, ⟨⟩, alike⟩ := parts h
    exact alike
  next other => exact .failure fun ⟨_, _, h⟩ => let ⟨_, _, shape, _⟩ := parts h; other _ _ shape

private theorem infers_natrec (ih : Below (natrec B z s t)) : Infers (natrec B z s t) := fun {Γ} formed => by
  have parts : Inferable (natrec B z s t) ∧ (∃ A, Γ ⊢ natrec B z s t ∶ A) → (CheckableType B ∧ nat :: Γ ⊢ B) ∧
      (Checkable z ∧ Γ ⊢ z ∶ sub B (single zero)) ∧ (Checkable s ∧ Γ ⊢ s ∶ stepType B) ∧ Checkable t ∧ Γ ⊢ t ∶ nat := by
    rintro ⟨⟨⟩, _, h⟩
    obtain ⟨_, ⟨⟩, _⟩ := h.inverts
    simp [*]
  rw [infer]
  refine ((ih.part B).checksType (natType formed).extended).bind (parts · |>.1) fun _ hB => ?_
  refine ((ih.part z).checks (hB.at (natZI formed))).bind (parts · |>.2.1) fun _ hz => ?_
  refine ((ih.part s).checks hB.stepTypes).bind (parts · |>.2.2.1) fun _ hs => ?_
  refine ((ih.part t).checks (natType formed)).bind (parts · |>.2.2.2) fun _ ht => ?_
  refine .pure ⟨natEl hB hz hs ht, fun _ h => ?_⟩
  obtain ⟨_, ⟨⟩, alike⟩ := h.inverts
  exact alike

private theorem checks_branches {bs : List Term} (ih : ∀ b ∈ bs, Checks b) (hB : enum n :: Γ ⊢ B)
    (length : j + bs.length = n) :
    let typed := ∀ i < bs.length, Γ ⊢ branch bs i ∶ sub B (single (element (j + i) n))
    Decides (checkBranches Γ B n j bs) (fun _ => typed) ((∀ b ∈ bs, Checkable b) ∧ typed) := by
  induction bs generalizing j <;> rw [checkBranches]
  case nil => exact .pure nofun
  case cons b bs rest =>
    simp only [List.length_cons, Nat.forall_lt_succ_left, List.forall_mem_cons, branch, List.getD_cons_zero,
      List.getD_cons_succ] at *
    have type := hB.at (enumI (i := j) hB.binder.formed (by omega))
    refine (ih.1 type).bind (fun bound => ⟨bound.1.1, bound.2.1⟩) fun _ first => ?_
    have shifted i : j + 1 + i = j + (i + 1) := by omega
    have others := rest (j := j + 1) ih.2 (by omega)
    simp only [shifted] at others
    exact others.imp (fun bound => ⟨bound.1.2, bound.2.2⟩) fun _ others => ⟨first, others⟩

private theorem infers_case {bs : List Term} (ih : Below (case B bs t)) : Infers (case B bs t) := fun {Γ} formed => by
  have parts : Inferable (case B bs t) ∧ (∃ A, Γ ⊢ case B bs t ∶ A) → (CheckableType B ∧ enum bs.length :: Γ ⊢ B) ∧
      ((∀ b ∈ bs, Checkable b) ∧ ∀ i < bs.length, Γ ⊢ branch bs i ∶ sub B (single (element i bs.length))) ∧
      Checkable t ∧ Γ ⊢ t ∶ enum bs.length := by
    rintro ⟨shape, _, h⟩
    obtain ⟨_, made, _⟩ := h.inverts
    cases shape with | case cB cb ct =>
    cases made with | case length hB hb ht =>
    subst length
    exact ⟨⟨cB, hB⟩, ⟨cb, hb⟩, ct, ht⟩
  have smaller b (member : b ∈ bs) : Checks b :=
    (ih.part b (by have := List.sizeOf_lt_of_mem member; simp; omega)).checks
  rw [infer]
  refine ((ih.part B).checksType (enumType formed).extended).bind (parts · |>.1) fun _ hB => ?_
  have branches := checks_branches (j := 0) smaller hB (Nat.zero_add _)
  simp only [Nat.zero_add] at branches
  refine branches.bind (parts · |>.2.1) fun _ hb => ?_
  refine ((ih.part t).checks (enumType formed)).bind (parts · |>.2.2) fun _ ht => ?_
  refine .pure ⟨enumE rfl rfl hB hb ht, fun _ h => ?_⟩
  obtain ⟨_, ⟨⟩, alike⟩ := h.inverts
  exact alike

private theorem infers_weakened (ih : Below (sub t p)) : Infers (sub t p) := fun {Γ} formed => by
  have parts {B} (h : Γ ⊢ sub t p ∶ B) : ∃ C Δ A, Γ = C :: Δ ∧ Δ ⊢ t ∶ A ∧ Alike Γ (sub A p) B := by
    obtain ⟨_, made, alike⟩ := h.inverts
    cases made with
    | weakened ht => exact ⟨_, _, _, rfl, ht, alike⟩
    | substituted other => exact (other rfl).elim
  cases Γ <;> simp only [infer]
  · exact .failure fun ⟨_, _, h⟩ => nomatch parts h
  · have drop := fstSubs formed.binder
    refine ((ih.part t).infers drop.codomain).bind ?_ fun _ ⟨typed, principal⟩ =>
      .pure ⟨subsTerm drop typed, fun _ h => ?_⟩
    · rintro ⟨⟨⟩, _, h⟩
      obtain ⟨_, _, _, ⟨⟩, ht, _⟩ := parts h
      exact ⟨‹_›, _, ht⟩
    · obtain ⟨_, _, _, ⟨⟩, ht, alike⟩ := parts h
      exact ((principal _ ht).subs drop).trans alike

theorem infers (ih : Below t) : Infers t := fun {Γ} formed => by
  cases t
  case app => exact infers_app ih formed
  case fst => exact infers_fst ih formed
  case snd => exact infers_snd ih formed
  case natrec => exact infers_natrec ih formed
  case case => exact infers_case ih formed
  case q =>
    cases Γ <;> simp only [infer]
    · exact .failure fun ⟨_, _, h⟩ => nomatch h.inverts
    · exact .pure ⟨hyp formed.binder, fun _ h => let ⟨_, .q, alike⟩ := h.inverts; alike⟩
  case sub σ =>
    cases σ
    case p => exact infers_weakened ih formed
    all_goals simp only [infer]; exact .failure nofun
  all_goals simp only [infer]; exact .failure nofun

end Nbe
