import Nbe.Reducibility.Formers
import Nbe.Normal.Cases
/-! The rules for numbers and enumerations keep validity. An eliminator goes by the normal form of its target. -/
namespace Nbe
open Term Derives

private theorem number (h : HasNormal Θ n nat) (hσ : Θ ⊢ σ ⇒ Γ) : Member Θ n (sub nat σ) :=
  (Member.plain (.nat hσ.formed) trivial h).back hσ.subNat

private theorem choice (h : HasNormal Θ t (enum n)) (hσ : Θ ⊢ σ ⇒ Γ) : Member Θ t (sub (enum n) σ) :=
  (Member.plain (.enum hσ.formed) trivial h).back hσ.subEnum

namespace ValidTerm

theorem zero (context : ValidContext Γ) : ValidTerm Γ .zero nat :=
  ⟨context, natZI context.formed, fun fits =>
    number ⟨_, .zero fits.subs.formed, fits.subs.subZero.conv fits.subs.subNat⟩ fits.subs⟩

theorem suc (ht : ValidTerm Γ t nat) : ValidTerm Γ (.suc t) nat :=
  ⟨ht.context, natSI ht.typed, fun fits =>
    have ⟨_, normal, same⟩ := (ht.under fits).hasNormal
    number ⟨_, (normal.conv fits.subs.subNat).suc, (fits.subs.subSuc ht.typed same).conv fits.subs.subNat⟩ fits.subs⟩

theorem element (context : ValidContext Γ) (less : i < n) : ValidTerm Γ (.element i n) (enum n) :=
  ⟨context, enumI context.formed less, fun fits =>
    choice ⟨_, .element fits.subs.formed less, (fits.subs.subElement less).conv fits.subs.subEnum⟩ fits.subs⟩

/-- Any member of `Enum 0` or `Enum 1` is valid, however it was made. -/
theorem few (context : ValidContext Γ) (few : n ≤ 1) (ht : Γ ⊢ t ∶ enum n) : ValidTerm Γ t (enum n) :=
  ⟨context, ht, fun fits => choice (((subsTerm fits.subs ht).conv fits.subs.subEnum).ofFew few) fits.subs⟩

end ValidTerm

/-- The type of the step's result, under the number and the result so far. -/
private theorem ValidType.next (context : ValidContext Γ) (hB : ValidType .large (.nat :: Γ) B) :
    ValidType .large (B :: .nat :: Γ) (sub (sub B (ext p (suc q))) p) :=
  have numbers := ValidType.nat (s := .large) context
  have drop := ValidSubs.drop numbers
  have successor := (((ValidTerm.var hB.context .here).conv drop.typed.subNat).suc).conv drop.typed.subNat.symmType
  (hB.subs (drop.ext numbers successor)).subs (.drop hB)

theorem ValidType.step (context : ValidContext Γ) (hB : ValidType .large (.nat :: Γ) B) :
    ValidType .large Γ (stepType B) :=
  (nat context).former (hB.former (next context hB))

private theorem take_step (hB : ValidType .large (nat :: Γ) B) (hs : ValidTerm Γ s (stepType B)) (fits : Fits Θ σ Γ)
    (hn : Member Θ n (sub nat σ)) (hr : Member Θ r (sub B (ext σ n))) :
    Member Θ (app (app (sub s σ) n) r) (sub B (ext σ (suc n))) := by
  have next := ValidType.next hs.context hB
  have inside := fits.extend hB.typed.binder hn
  have once := (ValidType.nat hs.context).apply (hB.former next) fits (hs.under fits) hn
  have successor := nextAt fits.subs (hn.typed.conv fits.subs.subNat)
  exact (hB.apply next inside once hr).conv <|
    ((Composes.drop inside.subs hB.typed hr.typed).type (subsType successor.inner hB.typed)).transType
      (successor.type hB.typed)

private theorem recursion (hB : ValidType .large (nat :: Γ) B) (hz : ValidTerm Γ z (sub B (single zero)))
    (hs : ValidTerm Γ s (stepType B)) (fits : Fits Θ σ Γ) (hn : Number Θ n) :
    Member Θ (natrec (sub B (lift σ)) (sub z σ) (sub s σ) n) (sub (sub B (lift σ)) (single n)) := by
  have u := (Binder.nat fits.subs).under hB.typed
  have base := (hz.under fits).conv u.atZero
  have step := (hs.under fits).conv u.step
  have typed {n} (hn : Θ ⊢ n ∶ nat) := natEl u.range base.typed step.typed hn
  induction hn with
  | zero => exact base.ofEqual (equation .natrecZero (typed (natZI fits.subs.formed)) base.typed)
  | suc normal _ ih =>
    have before := number ⟨_, normal, normal.typed⟩ fits.subs
    have result := (take_step hB hs fits before (ih.conv (u.extended normal.typed))).back (u.extended normal.suc.typed)
    exact result.ofEqual (equation .natrecSuc (typed normal.suc.typed) result.typed)
  | stuck neutral =>
    have normal := HasNeutral.plain ⟨_, neutral, neutral.typedNeutral⟩ (.nat fits.subs.formed) trivial
    have target := number normal fits.subs
    have type := (hB.under (fits.extend u.type target)).ofEqual (u.extended neutral.typedNeutral)
    have motive := hB.under ((ValidType.nat (s := .large) hz.context).lift fits u.toBinder)
    exact type.candidate.reflect (.natrec motive.hasNormal base.hasNormal step.hasNormal neutral)

theorem ValidTerm.natrec (hB : ValidType .large (nat :: Γ) B) (hz : ValidTerm Γ z (sub B (single .zero)))
    (hs : ValidTerm Γ s (stepType B)) (ht : ValidTerm Γ t nat) : ValidTerm Γ (.natrec B z s t) (sub B (single t)) := by
  refine ⟨ht.context, natEl hB.typed hz.typed hs.typed ht.typed, fun fits => ?_⟩
  have u := (Binder.nat fits.subs).under hB.typed
  obtain ⟨_, normal, same⟩ := (ht.under fits).hasNormal
  exact ((recursion hB hz hs fits (normal.conv u.domain).number).back (u.at ht.typed same)).ofEqual
    (u.natrec hz.typed hs.typed ht.typed (hz.under fits).typed (hs.under fits).typed same)

private theorem analysis {bs : List Term} (length : bs.length = n) (motive : HasNormalType .large (enum n :: Θ) B)
    (type : IsType .large Θ (sub B (single v))) (hb : ∀ i < n, Member Θ (branch bs i) (sub B (single (element i n))))
    (hv : Element Θ n v) : Member Θ (case B bs v) (sub B (single v)) := by
  cases hv with
  | element less =>
    have chosen := hb _ less
    have typed := enumE length length motive.sized (fun i less => (hb i less).typed) (enumI chosen.typed.formed less)
    subst length
    exact chosen.ofEqual (equation (.caseElement less) typed chosen.typed)
  | stuck neutral inert =>
    exact type.candidate.reflect (.case length motive (fun i less => (hb i less).hasNormal) neutral inert)

theorem ValidTerm.case {bs : List Term} (length : bs.length = n) (hB : ValidType .large (enum n :: Γ) B)
    (hb : ∀ i < n, ValidTerm Γ (branch bs i) (sub B (single (.element i n)))) (ht : ValidTerm Γ t (enum n)) :
    ValidTerm Γ (.case B bs t) (sub B (single t)) := by
  have typed i less := (hb i less).typed
  refine ⟨ht.context, enumE length length hB.typed typed ht.typed, fun {Θ σ} fits => ?_⟩
  have u := (Binder.enum fits.subs).under hB.typed
  have mapped {i} (less : i < n) := branch_map (f := (sub · σ)) (bs := bs) (length ▸ less)
  obtain ⟨_, normal, same⟩ := (ht.under fits).hasNormal
  have result := analysis (bs := bs.map (sub · σ)) (by simpa) (hB.under (ht.type.lift fits u.toBinder)).hasNormal
    (((hB.at ht).under fits).ofEqual (u.at ht.typed same).symmType)
    (fun i less => mapped less ▸ ((hb i less).under fits).conv (u.atElement less)) (normal.conv u.domain).ofEnum
  exact (result.back (u.at ht.typed same)).ofEqual
    (u.case length (by simpa) typed ht.typed (fun i less => mapped less ▸ ((hb i less).under fits).typed) same)

end Nbe
