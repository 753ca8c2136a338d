import Lean.Elab.Command
import Nbe.Derived.Opening
/-!
A use of every rule and every equation, with no hypothesis. So none has premises that cannot be met. The build fails if
one is missing.
-/
namespace Nbe.Uses
open Term Derives

structure Use where
  {context : Context}
  {judgement : Judgement}
  proof : Derives context judgement

private theorem nats : [] ⊢ nat := natType emptyCtx
private theorem inner : [nat] ⊢ nat := natType nats.extended
private theorem drop : [nat] ⊢ p ⇒ [] := fstSubs nats
private theorem stay : [] ⊢ identity ⇒ [] := idSubs emptyCtx
private theorem nought : [] ⊢ zero ∶ nat := natZI emptyCtx
private theorem top : [nat] ⊢ q ∶ nat := natVariable emptyCtx
private theorem give : [] ⊢ single zero ⇒ [nat] := nought.singleSubs
private theorem function : [] ⊢ lam q ∶ pi nat nat := funI nats top
private theorem second : [] ⊢ zero ∶ sub nat (single zero) := nought.back give.subNat
private theorem couple : [] ⊢ pair zero zero ∶ sigma nat nat := sumIn inner nought second
private theorem boxed : [] ⊢ box zero ∶ prf nat := prfI nought
private theorem family : Under [nat] p [] nat nat nat (sub nat (lift p)) := (Binder.nat drop).under inner

private theorem unit (hσ : Γ ⊢ σ ⇒ Δ) : Γ ⊢ element 0 1 ∶ sub (enum 1) σ := (enumI hσ.formed (by omega)).back hσ.subEnum
private theorem only : [] ⊢ element 0 1 ∶ enum 1 := enumI emptyCtx (by omega)
private theorem units : [] ⊢ enum 1 := enumType emptyCtx
private theorem motive : [enum 1] ⊢ enum 1 := enumType units.extended

private theorem branches : ∀ i < 1, [] ⊢ branch [element 0 1] i ∶ sub (enum 1) (single (element i 1))
  | 0, _ => unit only.singleSubs

/-- The step that ignores both its arguments. -/
private theorem step : [] ⊢ lam (lam zero) ∶ stepType nat :=
  funI nats <| funI inner <| (natZI inner.extended).back <|
    (subsType (fstSubs inner) (nextSubs emptyCtx).subNat).transType (fstSubs inner).subNat

private theorem recursion (hn : [] ⊢ n ∶ nat) : [] ⊢ natrec nat zero (lam (lam zero)) n ∶ nat :=
  (natEl inner second step hn).conv hn.singleSubs.subNat

private theorem stepped : [] ⊢ app (app (lam (lam zero)) zero) (natrec nat zero (lam (lam zero)) zero) ∶ nat :=
  have once := funEl (formerF inner (natType inner.extended)) (funI nats (funI inner (natZI inner.extended))) nought
  have pushed := Under.former (k := .pi) ⟨.nat give, natType inner.extended, (Binder.nat give).lift.subNat⟩
  (funEl inner (once.conv pushed) (recursion nought)).conv (recursion nought).singleSubs.subNat

private theorem unused : Independent [] nat (element 0 1) (enum 1) :=
  (unit drop).independent units nats.twoDrops.typed.subEnum (enumEq (by omega))

/-- The body of a `where`, once the whole is weakened. -/
private theorem lifted : [sub nat p, nat] ⊢ sub (element 0 1) (lift p) ∶ sub (enum 1) p :=
  have b := Binder.plain drop nats
  ((subsTerm b.lift (enumI nats.extended (by omega))).conv b.lift.subEnum).back (fstSubs b.domain).subEnum

def rules : List Use := [
  ⟨extCtx emptyCtx nats⟩, ⟨convCtx nats emptyCtx⟩, ⟨convSubs stay emptyCtx⟩, ⟨conv nought nats⟩,
  ⟨symmSubs emptyEta⟩, ⟨symmType drop.subNat⟩, ⟨symm drop.subZero⟩,
  ⟨transSubs stay emptyEta⟩, ⟨transType drop.subNat inner⟩, ⟨Derives.trans nought.identityTerm nought⟩,
  ⟨extSubs stay nats (nought.back stay.subNat)⟩, ⟨compSubs give drop⟩, ⟨subsType drop nats⟩, ⟨subsTerm drop nought⟩,
  ⟨hyp nats⟩,
  ⟨uF emptyCtx⟩, ⟨uEl (enumUI (n := 2) emptyCtx)⟩,
  ⟨formerUI (k := .pi) (natUI emptyCtx) (natUI nats.extended)⟩, ⟨Derives.subFormer (k := .pi) drop nats inner⟩,
  ⟨subFormerU (k := .sigma) drop (natUI emptyCtx) (natUI nats.extended)⟩,
  ⟨funEta nats inner function⟩, ⟨subLam drop nats top⟩, ⟨sumEl1 nats inner couple⟩, ⟨sumEl2 nats inner couple⟩,
  ⟨singF nats nought⟩, ⟨singUI (natUI emptyCtx) nought⟩, ⟨singEl nought (singI nought)⟩,
  ⟨singEqI nought.identityTerm.intoSingleton (singI nought)⟩,
  ⟨subNatrec drop inner second step nought⟩, ⟨subCase (bs := [element 0 1]) rfl drop motive branches only⟩,
  ⟨enumEta only⟩,
  ⟨enum0Tm ((hyp (enumType emptyCtx)).conv (fstSubs (enumType emptyCtx)).subEnum)⟩,
  ⟨prfF nats⟩, ⟨prfUI (natUI emptyCtx)⟩, ⟨prfEq boxed (prfTm boxed)⟩,
  ⟨prfEl nats units boxed (unit drop) unused⟩, ⟨prfBeta units nought (unit drop) unused⟩,
  ⟨prfEta nats (prfF nats) boxed (hyp (prfF nats))⟩]

/-! A derived rule has typed both sides of most equations already. -/

private theorem ofSubs (e : Equation σ δ) (h : Γ ⊢ σ ≡ δ ⇒ Δ) : Γ ⊢ σ ≡ δ ⇒ Δ := equationSubs e h.leftSubs h.rightSubs
private theorem ofTypes (e : Equation A B) (h : Γ ⊢ A ≡ B) : Γ ⊢ A ≡ B := equationType e h.leftType h.rightType
private theorem ofTerms (e : Equation t u) (h : Γ ⊢ t ≡ u ∶ A) : Γ ⊢ t ≡ u ∶ A := equation e h.left h.right

def equations : List Use := [
  ⟨ofSubs .identityEta nats.identityEta⟩,
  ⟨ofSubs .identityLeft (Composes.identityInner drop).same⟩, ⟨ofSubs .identityRight (Composes.identityOuter drop).same⟩,
  ⟨ofSubs .compAssoc ((Composes.plain drop give).assoc (.plain (compSubs drop give) drop)).same⟩,
  ⟨ofSubs .compP (Composes.dropSingle nought).same⟩,
  ⟨equationSubs .compEmpty (compSubs drop (emptySubs emptyCtx)) (emptySubs nats.extended)⟩,
  ⟨ofSubs .compExt ((Composes.plain drop stay).ext nats (nought.back stay.subNat)
    (((subsTerm drop nought).conv drop.subNat).back (compSubs drop stay).subNat)).same⟩,
  ⟨ofTerms .funBeta (beta top nought)⟩, ⟨ofTerms .sumEta (sumEta inner couple)⟩,
  ⟨ofTerms .sumBeta1 (betaFst inner nought second)⟩, ⟨ofTerms .sumBeta2 (betaSnd inner nought second)⟩,
  ⟨equation .natrecZero (recursion nought) nought⟩, ⟨equation .natrecSuc (recursion (natSI nought)) stepped⟩,
  ⟨equation (.caseElement (ts := [element 0 1]) (by simp)) (enumE rfl rfl motive branches only)
    (branches 0 (by omega))⟩,
  ⟨equation .prfAssoc (openFew (by omega) (boxed.openProof nats nats.boxedVariable) (unit drop))
    (boxed.openFew (by omega) ((openFew (by omega) (prfI (hyp nats)) lifted).back drop.subEnum))⟩,
  ⟨ofTerms .subQ (subQ stay nats (nought.back stay.subNat))⟩, ⟨ofTerms .subIdentity top.identityTerm⟩,
  ⟨ofTerms .subSub ((Composes.plain give drop).term nought)⟩, ⟨ofTypes .subU drop.subU⟩,
  ⟨ofTerms .subApp (family.app function nought (subsTerm drop function) (subsTerm drop nought))⟩,
  ⟨ofTerms .subPair (family.pair nought second (subsTerm drop nought) (subsTerm drop second))⟩,
  ⟨ofTerms .subFst (family.fst couple (subsTerm drop couple))⟩,
  ⟨ofTerms .subSnd (family.snd couple (subsTerm drop couple))⟩,
  ⟨ofTypes .subSing (drop.subSing nought)⟩, ⟨ofTypes .subNat give.subNat⟩, ⟨ofTerms .subZero drop.subZero⟩,
  ⟨ofTerms .subSuc (drop.subSuc nought (subsTerm drop nought))⟩, ⟨ofTypes .subEnum (drop.subEnum (n := 2))⟩,
  ⟨ofTerms .subElement (drop.subElement Nat.zero_lt_two)⟩, ⟨ofTypes .subPrf (drop.subPrf nats)⟩,
  ⟨equation .subBox ((subsTerm drop boxed).conv (drop.subPrf nats)) (prfI (subsTerm drop nought))⟩,
  ⟨equation .subStar ((subsTerm drop (prfTm boxed)).conv (drop.subPrf nats)) (prfTm (prfI (subsTerm drop nought)))⟩,
  ⟨equation .subOpening ((subsTerm drop (boxed.openFew (by omega) (unit drop))).conv drop.subEnum)
    (openFew (by omega) ((subsTerm drop boxed).conv (drop.subPrf nats)) lifted)⟩]

open Lean in
/-- The constants that `name` uses, directly or through the other definitions of this file. -/
partial def reached (env : Environment) (seen : NameSet) (name : Name) : NameSet :=
  if seen.contains name then seen else
  let value := (env.constants.map₂.find? name).bind (·.value? (allowOpaque := true))
  (value.elim #[] (·.getUsedConstants)).foldl (reached env) (seen.insert name)

open Lean in
run_cmd do
  let used := [``rules, ``equations].foldl (reached (← getEnv)) {}
  for rule in (← getConstInfoInduct ``Derives).ctors ++ (← getConstInfoInduct ``Equation).ctors do
    unless used.contains rule do logError m!"{rule} has no use in this file"

end Nbe.Uses
