import Nbe.Reducibility.Covers
/-!
The rule for `where` keeps validity. The paper's appendix leaves this case out.

No term stands for the dummy, so the body is normalised under its variable. By the side condition, the normal form does
not use that. It remains to type the normal form without the variable, by induction on its derivation. At a neutral, the
type of each argument is a part of the type of the head, which is valid outside. At `star`, `where` itself takes the
proof out.
-/
namespace Nbe
open Term Derives

private def Form.Descends (Δ : Context) (π : Term) (Γ : Context) (f g h : Nat → Nat) : Form → Prop
  | .type s V' => rename g V' = rename h V' → ∃ V, Normal Γ (.type s V) ∧ rename f V = V'
  | .term v' A' => rename g v' = rename h v' → ∀ ⦃A⦄, ValidType .large Γ A → Δ ⊢ sub A π ≡ A' →
      ∃ v, Normal Γ (.term v A) ∧ rename f v = v'
  | .neutral k' A' => rename g k' = rename h k' → ∃ k A, Normal Γ (.neutral k A) ∧ rename f k = k' ∧ Δ ⊢ sub A π ≡ A'

private abbrev Descends (Δ : Context) (J : Form) : Prop := ∀ ⦃π Γ f g h⦄, Covers Δ π Γ f g h → J.Descends Δ π Γ f g h

/-- A neutral, at a type that is known outside. -/
private theorem neutral_at (c : Covers Δ π Γ f g h) (ih : Descends Δ (.neutral k' A'))
    (free : rename g k' = rename h k') (hA : ValidType .large Γ A) (same : Δ ⊢ sub A π ≡ A') :
    ∃ k, Normal Γ (.neutral k A) ∧ rename f k = k' :=
  have ⟨k, _, neutral, image, type⟩ := ih c free
  ⟨k, neutral.convNeutral (c.equal (neutral.valid c.context).type hA (type.transType same.symmType)), image⟩

/-- A term of one valid type has any other that is the same inside. -/
private theorem term_at (c : Covers Δ π Γ f g h) (normal : Normal Γ (.term v T)) (pushed : Δ ⊢ sub T π ≡ A')
    (hA : ValidType .large Γ A) (same : Δ ⊢ sub A π ≡ A') : Normal Γ (.term v A) :=
  normal.conv (c.equal (normal.valid c.context).type hA (pushed.transType same.symmType))

/-- A neutral function or pair. -/
private theorem neutral_former (c : Covers Δ π Γ f g h) (ih : Descends Δ (.neutral k' (former F V' W')))
    (free : rename g k' = rename h k') (nV : Normal Δ (.type .large V')) (nW : Normal (V' :: Δ) (.type .large W')) :
    ∃ k V W, Normal Γ (.type .large V) ∧ Normal (V :: Γ) (.type .large W) ∧ Normal Γ (.neutral k (former F V W)) ∧
      rename f k = k' ∧ Under Δ π Γ V W V' W' :=
  have ⟨k, _, neutral, image, type⟩ := ih c free
  have ⟨V, W, nV, nW, equal, u⟩ := c.former (neutral.valid c.context).type nV nW type
  ⟨k, V, W, nV, nW, neutral.convNeutral equal, image, u⟩

private theorem descends (normal : Normal Δ J) : Descends Δ J := by
  induction normal <;> intro π Γ f g h c free <;> have formed := c.context.formed <;> have hπ := c.subs
  case U => exact ⟨_, .U formed, by simp⟩
  case nat => exact ⟨_, .nat formed, by simp⟩
  case enum n _ => exact ⟨enum n, .enum formed, by simp⟩
  case former k _ _ V W =>
    simp at free
    obtain ⟨_, nV, rfl⟩ := V c free.1
    obtain ⟨_, nW, rfl⟩ := W (c.lift (nV.valid c.context) (c.binder nV)) free.2
    exact ⟨_, nV.former (k := k) nW, by simp⟩
  case sing V a =>
    simp at free
    obtain ⟨_, nV, rfl⟩ := V c free.2
    obtain ⟨_, na, rfl⟩ := a c free.1 (nV.valid c.context).large (c.binder nV).domain
    exact ⟨_, nV.sing na, by simp⟩
  case prf V =>
    obtain ⟨_, nV, rfl⟩ := V c (by simpa using free)
    exact ⟨_, nV.prf, by simp⟩
  case stuckType k => exact (neutral_at c k free (.U c.context) hπ.subU).imp fun _ => .imp_left .stuckType
  case conv same v => exact fun _ hA type => v c free hA (type.transType same.symmType)
  case small V =>
    obtain ⟨_, nV, rfl⟩ := V c free
    exact fun _ hA type => ⟨_, term_at c nV.small hπ.subU hA type, rfl⟩
  case lam nV' nW' _ _ _ v =>
    intro _ hA type
    obtain ⟨_, _, nV, nW, equal, u⟩ := c.former hA nV' nW' type
    have inside := c.lift (nV.valid c.context) u.toBinder
    obtain ⟨_, nv, rfl⟩ := v inside (by simpa using free) (nW.valid inside.context) u.range
    exact ⟨_, (nV.lam nW nv).conv equal.symmType, by simp⟩
  case pair nV' nW' _ _ _ _ a b =>
    intro _ hA type
    simp at free
    obtain ⟨_, _, nV, nW, equal, u⟩ := c.former hA nV' nW' type
    have domain := nV.valid c.context
    obtain ⟨_, na, rfl⟩ := a c free.1 domain u.domain
    obtain ⟨_, nb, rfl⟩ :=
      b c free.2 (.at (nW.valid domain.extended) (na.valid c.context)) (u.at na.typed (na.renamed c.renames).2)
    exact ⟨_, (nV.pair nW na nb).conv equal.symmType, by simp⟩
  case only nV' na' _ _ =>
    intro _ hA type
    obtain ⟨_, normal, equal, image⟩ := c.normalType hA (nV'.sing na') type
    obtain ⟨a, _, rfl, rfl, rfl⟩ := rename_eq_sing image
    exact ⟨a, (normal.ofSing.1.only normal.ofSing.2).conv equal.symmType, rfl⟩
  case proof nV' inside _ =>
    intro _ hA type
    obtain ⟨_, normal, equal, image⟩ := c.normalType hA nV'.prf type
    obtain ⟨_, rfl, rfl⟩ := rename_eq_prf image
    obtain ⟨_, outside⟩ := c.proof normal.ofPrf.isType ((inside.back type).conv (subsType hπ equal))
    exact ⟨star, (normal.ofPrf.proof outside).conv equal.symmType, by simp⟩
  case zero => exact fun _ hA type => ⟨_, term_at c (.zero formed) hπ.subNat hA type, by simp⟩
  case suc v =>
    obtain ⟨_, nv, rfl⟩ := v c (by simpa using free) (.nat c.context) hπ.subNat
    exact fun _ hA type => ⟨_, term_at c nv.suc hπ.subNat hA type, by simp⟩
  case element less => exact fun _ hA type => ⟨_, term_at c (.element formed less) hπ.subEnum hA type, by simp⟩
  case stuck nV' _ inert _ k =>
    intro _ hA type
    obtain ⟨_, nV, equal, rfl⟩ := c.normalType hA nV' type
    obtain ⟨_, nk, rfl⟩ := neutral_at c k free hA type
    exact ⟨_, (nV.stuck (nk.convNeutral equal) (inert_rename.mp inert)).conv equal.symmType, rfl⟩
  case convNeutral same k =>
    obtain ⟨_, _, nk, image, type⟩ := k c free
    exact ⟨_, _, nk, image, type.transType same⟩
  case var inside =>
    obtain ⟨_, _, rfl, outside⟩ := c.kept inside (var_injective (by simpa using free))
    obtain ⟨_, found, type, _⟩ := c.renames.lookup outside
    exact ⟨_, _, .var formed outside, by simp, found.unique inside ▸ type⟩
  case absurd inside =>
    obtain ⟨_, outside⟩ := c.absurd inside
    exact ⟨star, _, .absurd outside, by simp, hπ.subEnum⟩
  case app nV' nW' _ _ _ _ k a =>
    simp at free
    obtain ⟨_, _, _, nV, nW, nk, rfl, u⟩ := neutral_former c k free.1 nV' nW'
    obtain ⟨_, na, rfl⟩ := a c free.2 (nV.valid c.context) u.domain
    exact ⟨_, _, nV.app nW nk na, by simp, u.at na.typed (na.renamed c.renames).2⟩
  case fst nV' nW' _ _ _ k =>
    obtain ⟨_, _, _, nV, nW, nk, rfl, u⟩ := neutral_former c k (by simpa using free) nV' nW'
    exact ⟨_, _, nV.fst nW nk, by simp, u.domain⟩
  case snd nV' nW' _ _ _ k =>
    obtain ⟨_, _, _, nV, nW, nk, rfl, u⟩ := neutral_former c k (by simpa using free) nV' nW'
    exact ⟨_, _, nV.snd nW nk, by simp,
      u.at (nV.fst nW nk).typedNeutral (u.fst nk.typedNeutral (nk.renamed c.renames).2)⟩
  case natrec B z s k =>
    simp at free
    have inside := c.lift (s := .large) (.nat c.context) (.nat hπ)
    obtain ⟨_, nB, rfl⟩ := B inside free.1
    have u := c.family (.nat hπ) nB
    have motive := nB.valid inside.context
    obtain ⟨_, nz, rfl⟩ := z c free.2.1 (.at motive (.zero c.context)) u.atZero
    obtain ⟨_, ns, rfl⟩ := s c free.2.2.1 (.step c.context motive) u.step
    obtain ⟨_, nk, rfl⟩ := neutral_at c k free.2.2.2 (.nat c.context) u.domain
    exact ⟨_, _, nB.natrec nz ns nk, by simp, u.at nk.typedNeutral (nk.renamed c.renames).2⟩
  case case n _ _ _ bs' length stays inert _ _ _ B b k =>
    simp only [rename, Term.case.injEq] at free
    have inside := c.lift (s := .large) (.enum (n := n) c.context) (.enum hπ)
    obtain ⟨_, nB, rfl⟩ := B inside free.1
    have u := c.family (.enum hπ) nB
    obtain ⟨bs, length', each⟩ := choose_branches fun i (less : i < n) =>
      b i less c (by simpa [branch_map (length ▸ less)] using congrArg (branch · i) free.2.1)
        (.at (nB.valid inside.context) (.element c.context less)) (u.atElement less)
    obtain rfl : bs.map (rename f) = bs' :=
      branches_ext (by simp [length, length']) fun i less => (branch_map (by omega)).trans (each i (by omega)).2
    obtain ⟨_, nk, rfl⟩ := neutral_at c k free.2.2 (.enum c.context) u.domain
    have normal := Normal.case length' (mt identity_rename.mpr stays)
      ((inert_rename (f := f)).mp (by simpa using inert)) nB (fun i less => (each i less).1) nk
    exact ⟨_, _, normal, by simp, u.at nk.typedNeutral (nk.renamed c.renames).2⟩

theorem ValidTerm.opening (hA : ValidType .large Γ A) (hB : ValidType .large Γ B) (ht : Γ ⊢ t ∶ prf A)
    (hb : ValidTerm (A :: Γ) b (sub B p)) (independent : Independent Γ A b B) : ValidTerm Γ (.opening A b t) B := by
  obtain ⟨v', normal, same⟩ := hb.hasNormal
  have again := Binder.plain (fstSubs hA.typed) hA.typed
  obtain ⟨first, firsts⟩ := normal.renamed (.drop again.domain)
  obtain ⟨second, seconds⟩ := normal.renamed ((Renames.drop hA.typed).lift again)
  have left := again.weakened.type hB.typed
  have right := again.drop.type hB.typed
  have ⟨atFirst, atSecond⟩ := same.twice hB.typed
  have free := (first.conv left).unique (second.conv right) <|
    (atFirst.trans (firsts.conv left)).symm.trans (independent.trans (atSecond.trans (seconds.conv right)))
  have c := Covers.innermost hA ht
  obtain ⟨v, outside, rfl⟩ := descends normal c free hB same.type
  exact (outside.valid c.context).ofEqual
    (ht.openConstant outside.typed (same.trans (outside.renamed c.renames).2.symm))

end Nbe
