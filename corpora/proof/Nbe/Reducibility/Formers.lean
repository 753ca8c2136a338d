import Nbe.Reducibility.Validity
/-! The rules for types, functions, pairs, singletons and making proofs keep validity. -/
namespace Nbe
open Term Derives

namespace ValidType

theorem U (context : ValidContext Γ) : ValidType .large Γ .U :=
  ⟨context, uF context.formed, fun fits => (IsType.U fits.subs.formed).ofEqual fits.subs.subU⟩

theorem nat (context : ValidContext Γ) : ValidType s Γ .nat :=
  ⟨context, .nat context.formed, fun fits => .plain (.nat fits.subs.formed) trivial (.subNat fits.subs)⟩

theorem enum (context : ValidContext Γ) : ValidType s Γ (.enum n) :=
  ⟨context, .enum context.formed, fun fits => .plain (.enum fits.subs.formed) trivial (.subEnum fits.subs)⟩

theorem prf (hA : ValidType s Γ A) : ValidType s Γ (.prf A) :=
  ⟨hA.context, hA.sized.prf, fun fits =>
    have ⟨_, normal, same⟩ := (hA.under fits).hasNormal
    .plain normal.prf trivial ((Equal.subPrf fits.subs hA.sized).trans same.prf)⟩

private theorem singleton (hA : ValidType s Γ A) (ha : ValidTerm Γ a A) (fits : Fits Θ σ Γ) :
    ∃ v V, Normal Θ (.type s (.sing v V)) ∧ Equal s Θ (sub (.sing a A) σ) (.sing v V) :=
  have ⟨V, tag, tags⟩ := (hA.under fits).hasNormal
  have ⟨v, member, members⟩ := (ha.under fits).hasNormal
  ⟨v, V, tag.sing (member.conv tags.large), (Equal.subSing fits.subs hA.sized ha.typed).trans (tags.sing members)⟩

theorem sing (hA : ValidType s Γ A) (ha : ValidTerm Γ a A) : ValidType s Γ (.sing a A) :=
  ⟨hA.context, hA.sized.sing ha.typed, fun fits =>
    have ⟨_, _, normal, same⟩ := singleton hA ha fits
    .plain normal trivial same⟩

theorem _root_.Nbe.ValidTerm.only (ha : ValidTerm Γ a A) : ValidTerm Γ a (.sing a A) :=
  ⟨ha.context, singI ha.typed, fun fits =>
    have ⟨_, _, normal, same⟩ := singleton ha.type ha fits
    (Member.plain normal trivial (normal.ofSingleton ((subsTerm fits.subs (singI ha.typed)).conv same))).back same⟩

/-- Any proof is valid, however it was made. -/
theorem proof (hA : ValidType s Γ A) (ht : Γ ⊢ t ∶ .prf A) : ValidTerm Γ t (.prf A) :=
  ⟨hA.context, ht, fun fits =>
    have ⟨_, normal, same⟩ := (hA.large.under fits).hasNormal
    have types := (fits.subs.subPrf hA.typed).transType (prfF same)
    (Member.plain normal.prf trivial (normal.ofProof ((subsTerm fits.subs ht).conv types))).back types⟩

theorem family (hA : ValidType s Γ A) (hB : ValidType s (A :: Γ) B) (fits : Fits Θ σ Γ) :
    Family s Θ (sub A σ) (sub B (.lift σ)) :=
  .under fits.subs hA.sized hB.sized (fun hw => hA.under (fits.weaken hw))
    fun hw member => hB.under ((fits.weaken hw).extend hA.typed member)

theorem former (hA : ValidType s Γ A) (hB : ValidType s (A :: Γ) B) : ValidType s Γ (.former k A B) :=
  ⟨hA.context, hA.sized.former hB.sized,
    fun fits => (hA.family hB fits).isType.ofEqual (.subFormer fits.subs hA.sized hB.sized)⟩

theorem apply (hA : ValidType .large Γ A) (hB : ValidType .large (A :: Γ) B) (fits : Fits Θ σ Γ)
    (hf : Member Θ f (sub (pi A B) σ)) (ha : Member Θ a (sub A σ)) : Member Θ (app f a) (sub B (ext σ a)) :=
  have u := fits.subs.under hB.typed
  ((hA.family hB fits).apply (hf.conv u.former) ha).conv (u.extended ha.typed)

end ValidType

namespace ValidTerm

theorem lam (hA : ValidType .large Γ A) (ht : ValidTerm (A :: Γ) t B) : ValidTerm Γ (.lam t) (pi A B) := by
  refine ⟨hA.context, funI hA.typed ht.typed, fun fits => ?_⟩
  have u := fits.subs.under ht.typed.type
  have body := subsTerm u.lift ht.typed
  refine .ofEqual (.back ?_ u.former) (u.lam ht.typed body)
  refine (hA.family ht.type fits).functions.mpr ⟨funI u.domain body, fun Δ w a hw member => ?_⟩
  have c := Composes.plain hw.subs fits.subs
  have both := u.extend c member.typed
  have result := ht.under ((fits.weaken hw).extend hA.typed (member.conv (c.type hA.typed)))
  exact ((result.ofEqual (both.term ht.typed)).back (both.type u.family)).ofEqual (betaUnder hw.subs body member.typed)

theorem app (hB : ValidType .large (A :: Γ) B) (hf : ValidTerm Γ f (pi A B)) (ha : ValidTerm Γ a A) :
    ValidTerm Γ (.app f a) (sub B (single a)) := by
  refine ⟨ha.context, funEl hB.typed hf.typed ha.typed, fun fits => ?_⟩
  have argument := ha.under fits
  have result := ha.type.apply hB fits (hf.under fits) argument
  exact (result.back ((Composes.single fits.subs ha.typed argument.typed).type hB.typed)).ofEqual
    ((fits.subs.under hB.typed).app hf.typed ha.typed (hf.under fits).typed argument.typed)

theorem pair (hB : ValidType .large (A :: Γ) B) (ha : ValidTerm Γ a A) (hb : ValidTerm Γ b (sub B (single a))) :
    ValidTerm Γ (.pair a b) (sigma A B) := by
  refine ⟨ha.context, sumIn hB.typed ha.typed hb.typed, fun fits => ?_⟩
  have u := fits.subs.under hB.typed
  have first := ha.under fits
  have second := (hb.under fits).conv (u.at ha.typed first.typed)
  have firsts := betaFst u.range first.typed second.typed
  have both := (ha.type.family hB fits).pairs.mpr ⟨sumIn u.range first.typed second.typed, first.ofEqual firsts,
    (second.ofEqual (betaSnd u.range first.typed second.typed)).back (u.range.at firsts)⟩
  exact (both.back u.former).ofEqual (u.pair ha.typed hb.typed first.typed (hb.under fits).typed)

theorem fst (hA : ValidType .large Γ A) (hB : ValidType .large (A :: Γ) B) (ht : ValidTerm Γ t (sigma A B)) :
    ValidTerm Γ (.fst t) A :=
  ⟨hA.context, sumEl1 hA.typed hB.typed ht.typed, fun fits =>
    have u := fits.subs.under hB.typed
    ((hA.family hB fits).pairs.mp ((ht.under fits).conv u.former)).2.1.ofEqual (u.fst ht.typed (ht.under fits).typed)⟩

theorem snd (hA : ValidType .large Γ A) (hB : ValidType .large (A :: Γ) B) (ht : ValidTerm Γ t (sigma A B)) :
    ValidTerm Γ (.snd t) (sub B (single (.fst t))) := by
  refine ⟨hA.context, sumEl2 hA.typed hB.typed ht.typed, fun fits => ?_⟩
  have u := fits.subs.under hB.typed
  have whole := ht.under fits
  have second := ((hA.family hB fits).pairs.mp (whole.conv u.former)).2.2
  exact (second.back (u.at (fst hA hB ht).typed (u.fst ht.typed whole.typed))).ofEqual (u.snd ht.typed whole.typed)

end ValidTerm
end Nbe
