import Nbe.Normal.Variables
/-! A normal form stays one when its variables are renamed, and is equal to what the substitution makes of it. -/
namespace Nbe
open Term Derives

def Form.Renamed (Δ : Context) (w : Term) (f : Nat → Nat) : Form → Prop
  | .type s V => Normal Δ (.type s (rename f V)) ∧ Equal s Δ (sub V w) (rename f V)
  | .term v A => Normal Δ (.term (rename f v) (sub A w)) ∧ Δ ⊢ sub v w ≡ rename f v ∶ sub A w
  | .neutral k A => Normal Δ (.neutral (rename f k) (sub A w)) ∧ Δ ⊢ sub k w ≡ rename f k ∶ sub A w

private abbrev Survives (Γ : Context) (J : Form) : Prop := ∀ ⦃Δ w f⦄, Renames Δ w Γ f → J.Renamed Δ w f

private theorem family (hW : Normal (V :: Γ) (.type s W)) (W' : Survives (V :: Γ) (.type s W))
    (r : Renames Δ w Γ f) (b : Binder Δ w Γ V V') :
    Normal (V' :: Δ) (.type s (rename (up f) W)) ∧ Under Δ w Γ V W V' (rename (up f) W) :=
  have ⟨normal, same⟩ := W' (r.lift b)
  ⟨normal, b, hW.isType, same.large⟩

private theorem parts (hW : Normal (V :: Γ) (.type s W)) (V' : Survives Γ (.type s V))
    (W' : Survives (V :: Γ) (.type s W)) (r : Renames Δ w Γ f) :
    Normal Δ (.type s (rename f V)) ∧ Normal (rename f V :: Δ) (.type s (rename (up f) W)) ∧
      Under Δ w Γ V W (rename f V) (rename (up f) W) :=
  have ⟨normal, same⟩ := V' r
  ⟨normal, family hW W' r ⟨r.subs, hW.isType.binder, same.large⟩⟩

theorem Normal.renamed (h : Normal Γ J) (r : Renames Δ w Γ f) : J.Renamed Δ w f := by
  suffices all : Survives Γ J from all r
  clear r
  induction h <;> intro Δ w f r <;> have hw := r.subs <;> simp only [Form.Renamed, rename, rename_var]
  case U => exact ⟨.U hw.formed, hw.subU⟩
  case nat => exact ⟨.nat hw.formed, .subNat hw⟩
  case enum => exact ⟨.enum hw.formed, .subEnum hw⟩
  case former hV hW V W =>
    obtain ⟨nV, nW, u⟩ := parts hW V W r
    have range := (W (r.lift u.toBinder)).2.retype u.domain.symmType
    exact ⟨nV.former nW, (Equal.subFormer hw hV.sized hW.sized).trans ((V r).2.former range)⟩
  case sing hV ha V a =>
    exact ⟨(V r).1.sing ((a r).1.conv (V r).2.large), (Equal.subSing hw hV.sized ha.typed).trans ((V r).2.sing (a r).2)⟩
  case prf hV V => exact ⟨(V r).1.prf, (Equal.subPrf hw hV.sized).trans (V r).2.prf⟩
  case stuckType k => exact ⟨((k r).1.convNeutral hw.subU).stuckType, .ofSmall ((k r).2.conv hw.subU)⟩
  case conv same v => exact ⟨(v r).1.conv (subsType hw same), (v r).2.conv (subsType hw same)⟩
  case small V => exact ⟨(V r).1.small.conv hw.subU.symmType, Derives.back (V r).2 hw.subU⟩
  case lam hW hv V W v =>
    obtain ⟨nV, nW, u⟩ := parts hW V W r
    obtain ⟨normal, same⟩ := v (r.lift u.toBinder)
    exact ⟨(nV.lam nW (normal.conv u.range)).conv u.former.symmType, u.lam hv.typed same⟩
  case pair hW ha hb V W a b =>
    obtain ⟨nV, nW, u⟩ := parts hW V W r
    exact ⟨(nV.pair nW ((a r).1.conv u.domain) ((b r).1.conv (u.at ha.typed (a r).2))).conv u.former.symmType,
      u.pair ha.typed hb.typed (a r).2 (b r).2⟩
  case only ha V a =>
    have pushed := hw.subSing ha.typed
    exact ⟨((V r).1.only ((a r).1.conv (V r).2)).conv (pushed.transType (singF (V r).2 (a r).2)).symmType,
      (singI (a r).2).back pushed⟩
  case proof hV t V =>
    have pushed := (hw.subPrf hV.isType).transType (prfF (V r).2)
    have proof := (subsTerm hw (prfTm t)).conv pushed
    exact ⟨((V r).1.proof proof).conv pushed.symmType, (prfEq proof (prfTm proof)).back pushed⟩
  case zero => exact ⟨(Normal.zero hw.formed).conv hw.subNat.symmType, hw.subZero⟩
  case suc hv v => exact ⟨((v r).1.conv hw.subNat).suc.conv hw.subNat.symmType, hw.subSuc hv.typed (v r).2⟩
  case element less => exact ⟨(Normal.element hw.formed less).conv hw.subEnum.symmType, hw.subElement less⟩
  case stuck inert V k =>
    exact ⟨((V r).1.stuck ((k r).1.convNeutral (V r).2) (inert_rename.mpr inert)).conv (symmType (V r).2), (k r).2⟩
  case convNeutral same k => exact ⟨(k r).1.convNeutral (subsType hw same), (k r).2.conv (subsType hw same)⟩
  case var lookup =>
    obtain ⟨_, found, types, terms⟩ := r.lookup lookup
    exact ⟨(Normal.var hw.formed found).convNeutral types.symmType, terms⟩
  case absurd t =>
    have member := (subsTerm hw (enum0Tm t)).conv hw.subEnum
    exact ⟨(Normal.absurd member).convNeutral hw.subEnum.symmType,
      (enumEq (by omega) member (enum0Tm member)).back hw.subEnum⟩
  case app hW hk ha V W k a =>
    obtain ⟨nV, nW, u⟩ := parts hW V W r
    have normal := nV.app nW ((k r).1.convNeutral u.former) ((a r).1.conv u.domain)
    exact ⟨normal.convNeutral (u.at ha.typed (a r).2).symmType, u.app hk.typedNeutral ha.typed (k r).2 (a r).2⟩
  case fst hW hk V W k =>
    obtain ⟨nV, nW, u⟩ := parts hW V W r
    exact ⟨(nV.fst nW ((k r).1.convNeutral u.former)).convNeutral u.domain.symmType, u.fst hk.typedNeutral (k r).2⟩
  case snd hV hW hk V W k =>
    obtain ⟨nV, nW, u⟩ := parts hW V W r
    have type := u.at (hV.fst hW hk).typedNeutral (u.fst hk.typedNeutral (k r).2)
    exact ⟨(nV.snd nW ((k r).1.convNeutral u.former)).convNeutral type.symmType, u.snd hk.typedNeutral (k r).2⟩
  case natrec hB hz hs hk B z s k =>
    obtain ⟨nB, u⟩ := family hB B r (.nat hw)
    have normal := nB.natrec ((z r).1.conv u.atZero) ((s r).1.conv u.step) ((k r).1.convNeutral u.domain)
    exact ⟨normal.convNeutral (u.at hk.typedNeutral (k r).2).symmType,
      u.natrec hz.typed hs.typed hk.typedNeutral (z r).2 (s r).2 (k r).2⟩
  case case n _ _ _ bs length stays inert hB hb hk B b k =>
    obtain ⟨nB, u⟩ := family hB B r (.enum hw)
    have mapped {i} (less : i < n) := branch_map (f := rename f) (bs := bs) (length ▸ less)
    have normal := Normal.case (by simpa) (mt identity_rename.mp stays) (by simpa using inert_rename.mpr inert) nB
      (fun i less => mapped less ▸ (b i less r).1.conv (u.atElement less)) ((k r).1.convNeutral u.domain)
    exact ⟨normal.convNeutral (u.at hk.typedNeutral (k r).2).symmType, u.case length (by simpa)
      (fun i less => (hb i less).typed) hk.typedNeutral (fun i less => mapped less ▸ (b i less r).2) (k r).2⟩

theorem Normal.weakenFormer (h : Normal Γ (.type s (.former k V W))) : Weakens Δ w Γ →
    ∃ V' W', Normal Δ (.type s V') ∧ Normal (V' :: Δ) (.type s W') ∧ Under Δ w Γ V W V' W' :=
  fun ⟨_, r⟩ => ⟨_, _, parts h.ofFormer.2 (fun _ _ _ => h.ofFormer.1.renamed) (fun _ _ _ => h.ofFormer.2.renamed) r⟩

theorem HasNormal.weaken : HasNormal Γ t A → Weakens Δ w Γ → HasNormal Δ (sub t w) (sub A w) :=
  fun ⟨_, normal, same⟩ ⟨_, r⟩ => ⟨_, (normal.renamed r).1, (subsTerm r.subs same).trans (normal.renamed r).2⟩

theorem HasNeutral.weaken : HasNeutral Γ t A → Weakens Δ w Γ → HasNeutral Δ (sub t w) (sub A w) :=
  fun ⟨_, normal, same⟩ ⟨_, r⟩ => ⟨_, (normal.renamed r).1, (subsTerm r.subs same).trans (normal.renamed r).2⟩

end Nbe
