import Nbe.Checking.Inference
/-! Checking is right too. So the checker ends, is sound and is complete, by one induction on the size of the term. -/
namespace Nbe
open Term Derives

private abbrev ChecksTag (Γ : Context) (t T : Term) : Prop :=
  Decides (checkTag Γ t T) (fun _ => Γ ⊢ t ∶ T) (Checkable t ∧ Γ ⊢ t ∶ T)

private theorem checks_opening (ih : Below (opening A b t)) (isTag : IsTag Γ T) : ChecksTag Γ (opening A b t) T := by
  have hT := isTag.normal.isType
  have parts : Checkable (opening A b t) ∧ Γ ⊢ opening A b t ∶ T → (CheckableType A ∧ Γ ⊢ A) ∧
      (Checkable t ∧ Γ ⊢ t ∶ prf A) ∧ (Checkable b ∧ A :: Γ ⊢ b ∶ sub T p) ∧ Independent Γ A b T := by
    rintro ⟨shape, h⟩
    obtain ⟨_, made, alike⟩ := h.inverts
    cases shape with
    | inferable shape => cases shape
    | opening cA cb ct =>
      cases made with | opening ht hb independent =>
      exact ⟨⟨.plain cA, hb.binder⟩, ⟨ct, ht⟩, ⟨cb, isTag.untagUnder alike (fstSubs hb.binder) hb⟩,
        isTag.untagUnder alike hb.binder.twoDrops.typed independent⟩
  rw [ChecksTag, checkTag]
  refine ((ih.part A).checksType hT.formed).bind (parts · |>.1) fun _ hA => ?_
  refine ((ih.part t).checks (prfF hA)).bind (parts · |>.2.1) fun _ ht => ?_
  refine ((ih.part b).checks (subsType (fstSubs hA) hT)).bind (parts · |>.2.2.1) fun _ hb => ?_
  exact (Decides.equal (hb.twice hT).1 (hb.twice hT).2).imp (parts · |>.2.2.2) fun _ => prfEl hA hT ht hb

/-- What the checker is bound to accept at a tag is in its grammar, and was made by the rule of its form. -/
private def Premises (Γ : Context) (T : Term) : Term → Prop
  | .former _ A B => T = U ∧ (Checkable A ∧ Γ ⊢ A ∶ U) ∧ Checkable B ∧ A :: Γ ⊢ B ∶ U
  | .sing a A => T = U ∧ (Checkable A ∧ Γ ⊢ A ∶ U) ∧ Checkable a ∧ Γ ⊢ a ∶ A
  | .prf A => T = U ∧ Checkable A ∧ Γ ⊢ A ∶ U
  | .nat | .enum _ => T = U
  | .zero => T = nat
  | .suc t => T = nat ∧ Checkable t ∧ Γ ⊢ t ∶ nat
  | .element i n => T = enum n ∧ i < n
  | .lam t => ∃ V W, T = pi V W ∧ Checkable t ∧ V :: Γ ⊢ t ∶ W
  | .pair a b => ∃ V W, T = sigma V W ∧ (Checkable a ∧ Γ ⊢ a ∶ V) ∧ Checkable b ∧ Γ ⊢ b ∶ sub W (single a)
  | .box a => ∃ V, T = prf V ∧ Checkable a ∧ Γ ⊢ a ∶ V
  | .opening .. => True
  | t => Inferable t

private theorem premises (isTag : IsTag Γ T) : Checkable t ∧ Γ ⊢ t ∶ T → Premises Γ T t := by
  rintro ⟨shape, h⟩
  obtain ⟨_, made, alike⟩ := h.inverts
  have small : Alike Γ U T → T = U := isTag.unique ⟨.U h.formed, rfl⟩
  have number : Alike Γ nat T → T = nat := isTag.unique ⟨.nat h.formed, rfl⟩
  cases shape with
  | inferable shape => have same := shape; cases shape <;> exact same
  | U => cases made
  | former cA cB => cases made with | former hA hB => exact ⟨small alike, ⟨cA, hA⟩, cB, hB⟩
  | sing ca cA => cases made with | sing hA ha => exact ⟨small alike, ⟨cA, hA⟩, ca, ha⟩
  | prf cA => cases made with | prf hA => exact ⟨small alike, cA, hA⟩
  | nat | enum => cases made; exact small alike
  | zero => cases made; exact number alike
  | suc ct => cases made with | suc ht => exact ⟨number alike, ct, ht⟩
  | element => cases made with | element less => exact ⟨isTag.unique ⟨.enum h.formed, rfl⟩ alike, less⟩
  | lam ct =>
    cases made with | lam ht =>
    obtain ⟨V, W, shape, domain, range⟩ := isTag.former ht.type alike
    exact ⟨V, W, shape, ct, (ht.conv range).retype domain⟩
  | pair ca cb =>
    cases made with | pair hB ha hb =>
    obtain ⟨V, W, shape, domain, range⟩ := isTag.former hB alike
    exact ⟨V, W, shape, ⟨ca, ha.conv domain⟩, cb, hb.conv (range.at ha)⟩
  | box ca =>
    cases made with | box ha =>
    obtain ⟨V, shape, content⟩ := isTag.prf ha.type alike
    exact ⟨V, shape, ca, ha.conv content⟩
  | opening => trivial

private theorem checks_tag (ih : Below t) (isTag : IsTag Γ T) : ChecksTag Γ t T := by
  have formed := isTag.normal.isType.formed
  have parts := premises (t := t) isTag
  cases t
  case opening => exact checks_opening ih isTag
  all_goals unfold ChecksTag checkTag
  case former A B =>
    refine (Decides.is T U).bind (parts · |>.1) fun _ e => ?_
    refine ((ih.part A).checks (uF formed)).bind (parts · |>.2.1) fun _ hA => ?_
    exact ((ih.part B).checks (uF hA.uEl.extended)).imp (parts · |>.2.2) fun _ hB => e ▸ formerUI hA hB
  case sing a A =>
    refine (Decides.is T U).bind (parts · |>.1) fun _ e => ?_
    refine ((ih.part A).checks (uF formed)).bind (parts · |>.2.1) fun _ hA => ?_
    exact ((ih.part a).checks hA.uEl).imp (parts · |>.2.2) fun _ ha => e ▸ singUI hA ha
  case prf A =>
    refine (Decides.is T U).bind (parts · |>.1) fun _ e => ?_
    exact ((ih.part A).checks (uF formed)).imp (parts · |>.2) fun _ hA => e ▸ prfUI hA
  case nat => exact (Decides.is T U).imp parts fun _ e => e ▸ natUI formed
  case enum => exact (Decides.is T U).imp parts fun _ e => e ▸ enumUI formed
  case zero => exact (Decides.is T nat).imp parts fun _ e => e ▸ natZI formed
  case suc t =>
    refine (Decides.is T nat).bind (parts · |>.1) fun _ e => ?_
    exact ((ih.part t).checks (natType formed)).imp (parts · |>.2) fun _ ht => e ▸ natSI ht
  case element =>
    refine (Decides.is T _).bind (parts · |>.1) fun _ e => ?_
    exact Decides.guard.imp (parts · |>.2) fun _ less => e ▸ enumI formed less
  case lam t =>
    split
    · have hW := isTag.normal.ofFormer.2.isType
      refine ((ih.part t).checks hW).imp (fun bound => let ⟨_, _, rfl, h⟩ := parts bound; h) fun _ ht => ?_
      exact funI ht.binder ht
    next other => exact .failure fun bound => let ⟨_, _, shape, _⟩ := parts bound; other _ _ shape
  case pair a b =>
    split
    · have hW := isTag.normal.ofFormer.2.isType
      refine ((ih.part a).checks hW.binder).bind (fun bound => let ⟨_, _, rfl, h⟩ := parts bound; h.1) fun _ ha => ?_
      refine ((ih.part b).checks (hW.at ha)).imp (fun bound => let ⟨_, _, rfl, h⟩ := parts bound; h.2) fun _ hb => ?_
      exact sumIn hW ha hb
    next other => exact .failure fun bound => let ⟨_, _, shape, _⟩ := parts bound; other _ _ shape
  case box a =>
    split
    · have hV := isTag.normal.ofPrf.isType
      exact ((ih.part a).checks hV).imp (fun bound => let ⟨_, rfl, h⟩ := parts bound; h) fun _ => prfI
    next other => exact .failure fun bound => let ⟨_, shape, _⟩ := parts bound; other _ shape
  -- Any other term has its type inferred.
  all_goals
    refine inferred_tag (infers ih) formed (fun bound => ⟨parts bound, _, bound.2⟩) fun S found typed principal => ?_
    exact (Decides.is T S).imp (fun bound => isTag.unique found (principal bound.2).symm) fun _ e => e ▸ typed

private theorem checks_elements (normal : Normal Γ (.type .large V)) (typed : Γ ⊢ t ∶ tag V) :
    Decides (checkElements Γ t V) (fun _ => Γ ⊢ t ∶ V) (Γ ⊢ t ∶ V) := by
  fun_induction tag V with
  | case1 a V ih =>
    have ha := normal.ofSing.2.typed
    refine (ih normal.ofSing.1 typed).bind (singEl ha) fun _ ht => ?_
    exact (Decides.equal ht ha).imp (·.isElement ha) fun _ => intoSingleton
  | case2 V other =>
    rw [checkElements.eq_2 _ _ _ other]
    exact .pure typed

private theorem checks (ih : Below t) : Checks t := fun {Γ A} hA => by
  obtain ⟨V, normal, (same : Γ ⊢ A ≡ V)⟩ := hA.hasNormalType
  rw [check]
  refine .given (normal.foundType same) <|
    (checks_tag ih normal.isTag).bind (.imp_right fun ht => normal.untag (ht.conv same)) fun _ typed => ?_
  exact (checks_elements normal typed).imp (·.2.conv same) fun _ ht => ht.back same

private theorem checks_weakened (ih : Below (sub A p)) : ChecksType (sub A p) := fun {Γ} formed => by
  cases Γ <;> simp only [checkType]
  · exact .failure fun ⟨_, h⟩ => nomatch h.parts rfl
  · have drop := fstSubs formed.binder
    refine ((ih.part A).checksType drop.codomain).imp (fun ⟨shape, h⟩ => ?_) fun _ => subsType drop
    obtain ⟨_, _, ⟨⟩, outside⟩ := h.parts rfl
    match shape with
    | .weakened shape => exact ⟨shape, outside⟩
    | .plain (.inferable (.weakened shape)) => exact ⟨.plain (.inferable shape), outside⟩

private theorem checks_type (ih : Below A) : ChecksType A := fun {Γ} formed => by
  cases A
  case sub A σ =>
    cases σ
    case p => exact checks_weakened ih formed
    all_goals simp only [checkType]; exact (checks ih (uF formed)).imp nofun fun _ => uEl
  all_goals unfold checkType
  case U => exact .pure (uF formed)
  case former k A B =>
    refine ((ih.part A).checksType formed).bind (fun | ⟨.plain (.former cA _), h⟩ => ⟨.plain cA, binder h.parts⟩) ?_
    exact fun _ hA => ((ih.part B).checksType hA.extended).imp
      (fun | ⟨.plain (.former _ cB), h⟩ => ⟨.plain cB, h.parts⟩) fun _ => formerF hA
  case sing a A =>
    refine ((ih.part A).checksType formed).bind (fun | ⟨.plain (.sing _ cA), h⟩ => ⟨.plain cA, type h.parts⟩) ?_
    exact fun _ hA => ((ih.part a).checks hA).imp (fun | ⟨.plain (.sing ca _), h⟩ => ⟨ca, h.parts⟩) fun _ => singF hA
  case prf A =>
    exact ((ih.part A).checksType formed).imp (fun | ⟨.plain (.prf cA), h⟩ => ⟨.plain cA, h.parts⟩) fun _ => prfF
  all_goals exact (checks ih (uF formed)).imp (fun | ⟨.plain shape, h⟩ => ⟨shape, h.parts⟩) fun _ => uEl

theorem checker_right (t : Term) : Right t :=
  have ih : Below t := fun u _ => checker_right u
  ⟨checks_type ih, checks ih, infers ih⟩
termination_by sizeOf t

end Nbe
