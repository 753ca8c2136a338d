import Nbe.Checking.Tags
/-! A typed term was made by the rule of its form. That holds up to tags, and not up to equal types. -/
namespace Nbe
open Term Derives

/-- The rule of each form, and the type that it gives. Nothing is claimed of `star`, or of substitutions but `p`. -/
inductive Made : Context → Term → Term → Prop where
  | q : Made (A :: Γ) q (sub A p)
  | weakened : Γ ⊢ t ∶ A → Made (B :: Γ) (sub t p) (sub A p)
  | substituted : σ ≠ p → Made Γ (sub t σ) A
  | star : Made Γ star A
  | former : Γ ⊢ A ∶ U → A :: Γ ⊢ B ∶ U → Made Γ (former k A B) U
  | sing : Γ ⊢ A ∶ U → Γ ⊢ a ∶ A → Made Γ (sing a A) U
  | prf : Γ ⊢ A ∶ U → Made Γ (prf A) U
  | nat : Made Γ nat U
  | enum : Made Γ (enum n) U
  | lam : A :: Γ ⊢ t ∶ B → Made Γ (lam t) (pi A B)
  | app : A :: Γ ⊢ B → Γ ⊢ f ∶ pi A B → Γ ⊢ a ∶ A → Made Γ (app f a) (sub B (single a))
  | pair : A :: Γ ⊢ B → Γ ⊢ a ∶ A → Γ ⊢ b ∶ sub B (single a) → Made Γ (pair a b) (sigma A B)
  | fst : A :: Γ ⊢ B → Γ ⊢ t ∶ sigma A B → Made Γ (fst t) A
  | snd : A :: Γ ⊢ B → Γ ⊢ t ∶ sigma A B → Made Γ (snd t) (sub B (single (fst t)))
  | zero : Made Γ zero nat
  | suc : Γ ⊢ t ∶ nat → Made Γ (suc t) nat
  | natrec : nat :: Γ ⊢ B → Γ ⊢ z ∶ sub B (single zero) → Γ ⊢ s ∶ stepType B → Γ ⊢ t ∶ nat →
      Made Γ (natrec B z s t) (sub B (single t))
  | element : i < n → Made Γ (element i n) (enum n)
  | case {bs : List Term} : bs.length = n → enum n :: Γ ⊢ B →
      (∀ i < n, Γ ⊢ branch bs i ∶ sub B (single (element i n))) → Γ ⊢ t ∶ enum n →
      Made Γ (case B bs t) (sub B (single t))
  | box : Γ ⊢ a ∶ A → Made Γ (box a) (prf A)
  | opening : Γ ⊢ t ∶ prf A → A :: Γ ⊢ b ∶ sub B p → Independent Γ A b B → Made Γ (opening A b t) B

def Inverts (Γ : Context) (t A : Term) : Prop := ∃ B, Made Γ t B ∧ Alike Γ B A

private theorem Made.at (h : Made Γ t B) (same : Γ ⊢ B ≡ A) : Inverts Γ t A := ⟨B, h, .equal same⟩
private theorem Inverts.alike : Inverts Γ t A → Alike Γ A C → Inverts Γ t C :=
  fun ⟨B, h, first⟩ next => ⟨B, h, first.trans next⟩

private theorem Inverts.convCtx (h : Inverts Γ t A) (same : ⊢ᶜ Γ ≡ Δ) : Inverts Δ t A := by
  obtain ⟨B, made, alike⟩ := h
  have moved := alike.convCtx same
  have here {J} (h : Derives Γ J) := h.convCtx same
  have inside {C J} (h : Derives (C :: Γ) J) := h.convCtx (extCtx same h.binder)
  cases made
  case q =>
    obtain ⟨_, _, rfl, outer, types⟩ := same.innermost
    exact ⟨_, .q, .trans (.equal (here (subsType (fstSubs types.leftType) types.symmType))) moved⟩
  case weakened ht =>
    obtain ⟨_, _, rfl, outer, _⟩ := same.innermost
    exact ⟨_, .weakened (ht.convCtx outer), moved⟩
  all_goals refine ⟨_, ?_, moved⟩
  case substituted other => exact .substituted other
  case star | nat | enum | zero => constructor
  case former A B => exact .former (here A) (inside B)
  case sing A a => exact .sing (here A) (here a)
  case prf A => exact .prf (here A)
  case lam t => exact .lam (inside t)
  case app B f a => exact .app (inside B) (here f) (here a)
  case pair B a b => exact .pair (inside B) (here a) (here b)
  case fst B t => exact .fst (inside B) (here t)
  case snd B t => exact .snd (inside B) (here t)
  case suc t => exact .suc (here t)
  case natrec B z s t => exact .natrec (inside B) (here z) (here s) (here t)
  case element less => exact .element less
  case case length B bs t => exact .case length (inside B) (fun i less => here (bs i less)) (here t)
  case box a => exact .box (here a)
  case opening t b independent =>
    exact .opening (here t) (inside b) (independent.convCtx (extCtx (extCtx same b.binder) independent.binder))

/-- If the substitution is `p`, it drops a variable. -/
def Drops (Γ : Context) (σ : Term) (Δ : Context) : Prop := σ = p → ∃ A Θ, Γ = A :: Θ ∧ ⊢ᶜ Δ ≡ Θ

private theorem Drops.convCtx (h : Drops Γ σ Θ) (same : ⊢ᶜ Γ ≡ Δ) : Drops Δ σ Θ := fun e => by
  obtain ⟨_, _, rfl, first⟩ := h e
  obtain ⟨_, _, rfl, next, _⟩ := same.innermost
  exact ⟨_, _, rfl, first.transCtx next⟩

private theorem Drops.inverts (h : Drops Γ σ Δ) (hσ : Γ ⊢ σ ⇒ Δ) (ht : Δ ⊢ t ∶ A) : Inverts Γ (sub t σ) (sub A σ) := by
  refine Made.at ?_ (subsType hσ ht.type)
  by_cases e : σ = p
  · obtain ⟨_, _, rfl, same⟩ := h e
    exact e ▸ .weakened (ht.convCtx same)
  · exact .substituted e

private def Inverted (Γ : Context) : Judgement → Prop
  | .terms t u A => Inverts Γ t A ∧ Inverts Γ u A
  | .substitutions σ δ Δ => Drops Γ σ Δ ∧ Drops Γ δ Δ
  | _ => True

private theorem inverted (h : Derives Γ J) : Inverted Γ J := by
  induction h <;> try exact True.intro
  case convCtx J _ _ same ih _ => cases J <;> first | exact True.intro | exact ⟨ih.1.convCtx same, ih.2.convCtx same⟩
  case convSubs same σ _ =>
    have moved {Γ σ} (h : Drops Γ σ _) : Drops Γ σ _ := fun e =>
      let ⟨A, Θ, shape, first⟩ := h e; ⟨A, Θ, shape, same.symmCtx.transCtx first⟩
    exact ⟨moved σ.1, moved σ.2⟩
  case conv same t _ => exact ⟨t.1.alike (.equal same), t.2.alike (.equal same)⟩
  case symmSubs ih | symm ih => exact ⟨ih.2, ih.1⟩
  case transSubs l r | trans l r | equationSubs l r | equation l r | singEqI l r | enumEq l r | prfEq l r =>
    exact ⟨l.1, r.2⟩
  case emptySubs | emptyEta | extSubs | idSubs | compSubs => exact ⟨nofun, nofun⟩
  case fstSubs A _ => exact ⟨fun _ => ⟨_, _, rfl, A.formed⟩, fun _ => ⟨_, _, rfl, A.formed⟩⟩
  case subsTerm hσ ht σ _ =>
    exact ⟨σ.1.inverts hσ.leftSubs ht.left,
      (σ.2.inverts hσ.rightSubs ht.right).alike (.equal (subsType hσ.symmSubs ht.type))⟩
  case hyp A _ => exact and_self_iff.mpr (Made.q.at (hyp A).type)
  case formerUI A B _ _ =>
    exact ⟨(Made.former A.left B.left).at A.type, (Made.former A.right (B.right.retype A.uEl)).at A.type⟩
  case subFormerU hσ A B σ _ _ =>
    have b := Binder.plain hσ A.uEl
    exact ⟨(σ.1.inverts hσ (formerUI A B)).alike (.equal hσ.subU),
      (Made.former ((subsTerm hσ A).conv hσ.subU) ((subsTerm b.lift B).conv b.lift.subU)).at (uF hσ.formed)⟩
  case funI A t _ _ => exact ⟨(Made.lam t.left).at (formerF A t.type), (Made.lam t.right).at (formerF A t.type)⟩
  case funEl B f a _ _ _ =>
    exact ⟨(Made.app B f.left a.left).at (B.at a.left), (Made.app B f.right a.right).at (B.at a.symm)⟩
  case funEta B hf _ _ f => exact ⟨(Made.lam (etaBody B hf)).at hf.type, f.1⟩
  case subLam hσ A t σ _ _ =>
    exact ⟨σ.1.inverts hσ (funI A t),
      (Made.lam (subsTerm (Binder.plain hσ A).lift t)).at (hσ.under t.type).former.symmType⟩
  case sumIn B a b _ _ _ =>
    exact ⟨(Made.pair B a.left b.left).at (formerF a.type B),
      (Made.pair B a.right (b.right.conv (B.at a))).at (formerF a.type B)⟩
  case sumEl1 A B t _ _ _ => exact ⟨(Made.fst B t.left).at A, (Made.fst B t.right).at A⟩
  case sumEl2 A B t _ _ _ =>
    exact ⟨(Made.snd B t.left).at (B.at (sumEl1 A B t.left)), (Made.snd B t.right).at (B.at (sumEl1 A B t.symm))⟩
  case singUI A a _ _ => exact ⟨(Made.sing A.left a.left).at A.type, (Made.sing A.right (a.right.conv A.uEl)).at A.type⟩
  case singI ht t => exact ⟨t.1.alike (.symm (.sing ht.left)), t.2.alike (.symm (.sing ht.left))⟩
  case singEl a _ _ t => exact ⟨t.1.alike (.sing a), t.2.alike (.sing a)⟩
  case natUI Γ _ => exact and_self_iff.mpr (Made.nat.at (uF Γ))
  case natZI Γ _ => exact and_self_iff.mpr (Made.zero.at (natType Γ))
  case natSI t _ => exact ⟨(Made.suc t.left).at t.type, (Made.suc t.right).at t.type⟩
  case natEl B z s t _ _ _ _ =>
    have other := Made.natrec B.rightType (z.right.conv (B.at (natZI t.formed))) (s.right.conv B.stepTypes) t.right
    exact ⟨(Made.natrec B.leftType z.left s.left t.left).at (B.leftType.at t.left), other.at (B.symmType.at t.symm)⟩
  case subNatrec hσ B z s t σ _ _ _ _ =>
    have u := (Binder.nat hσ).under B
    have made := Made.natrec u.range ((subsTerm hσ z).conv u.atZero) ((subsTerm hσ s).conv u.step)
      ((subsTerm hσ t).conv u.domain)
    exact ⟨σ.1.inverts hσ (natEl B z s t), made.at (u.at t (subsTerm hσ t)).symmType⟩
  case enumUI Γ _ => exact and_self_iff.mpr (Made.enum.at (uF Γ))
  case enumI Γ less _ => exact and_self_iff.mpr ((Made.element less).at (enumType Γ))
  case enumE length length' B bs t _ _ _ =>
    have one := Made.case length B.leftType (fun i less => (bs i less).left) t.left
    have other := Made.case length' B.rightType
      (fun i less => (bs i less).right.conv (B.at (enumI t.formed less))) t.right
    exact ⟨one.at (B.leftType.at t.left), other.at (B.symmType.at t.symm)⟩
  case subCase σ' _ _ _ bs length hσ B hb t σ _ _ _ =>
    have u := (Binder.enum hσ).under B
    have made := Made.case (bs := bs.map (sub · σ')) (by simpa) u.range
      (fun i less => branch_map (length ▸ less) ▸ (subsTerm hσ (hb i less)).conv (u.atElement less))
      ((subsTerm hσ t).conv u.domain)
    exact ⟨σ.1.inverts hσ (enumE length length B hb t), made.at (u.at t (subsTerm hσ t)).symmType⟩
  case enumEta ht t =>
    refine ⟨Made.at ?_ ht.singleSubs.subEnum, t.1⟩
    refine .case length_elements (enumType ht.type.extended) (fun i less => ?_) ht
    rw [branch_elements less]
    exact (enumI ht.formed less).back (enumI ht.formed less).singleSubs.subEnum
  case enum0Tm t _ | prfTm t _ => exact and_self_iff.mpr (Made.star.at t.type)
  case prfUI A _ => exact ⟨(Made.prf A.left).at A.type, (Made.prf A.right).at A.type⟩
  case prfI a _ => exact ⟨(Made.box a.left).at (prfF a.type), (Made.box a.right).at (prfF a.type)⟩
  case prfEl A B t b independent _ _ _ _ _ =>
    have independent' := ((b.twice B).1.symm.trans (independent.trans (b.twice B).2)).convCtx
      (extCtx (extCtx B.formed A) (subsType (fstSubs A.leftType) A))
    exact ⟨(Made.opening t.left b.left independent).at B,
      (Made.opening (t.right.conv (prfF A)) (b.right.retype A) independent').at B⟩
  case prfBeta B a b independent _ _ _ _ =>
    exact ⟨(Made.opening (prfI a) b independent).at B, (Made.substituted (by simp)).at B⟩
  case prfEta A B t b _ _ _ _ =>
    have ⟨body, independent⟩ := independentBoxed A B t b
    exact ⟨(Made.opening t body independent).at B, (Made.substituted (by simp)).at B⟩

theorem Derives.inverts (h : Γ ⊢ t ≡ u ∶ A) : Inverts Γ t A := (inverted h).1
theorem Derives.drops (h : Γ ⊢ σ ≡ δ ⇒ Δ) : Drops Γ σ Δ := (inverted h).1

end Nbe
