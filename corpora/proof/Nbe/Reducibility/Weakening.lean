import Nbe.Reducibility.Members
/-! What is reducible stays so under more variables. -/
namespace Nbe
open Term Derives

private theorem family {s : Size} {D : Context → Term → Predicate} {F : Context → Term → Term → Predicate}
    (normal : Normal Γ (.type s (former k V W)))
    (domain : ∀ Δ w, Weakens Δ w Γ → Reducible s s.members Δ (sub V w) (D Δ w))
    (range : ∀ Δ w a, Weakens Δ w Γ → D Δ w a → Reducible s s.members Δ (sub W (ext w a)) (F Δ w a)) : Family s Γ V W :=
  ⟨normal.ofFormer.1.sized, normal.ofFormer.2.sized, fun hw => ⟨_, domain _ _ hw⟩,
    fun hw member => ⟨_, range _ _ _ hw ((domain _ _ hw).members ▸ member)⟩⟩

theorem IsType.weaken (h : IsType s Γ A) (hw : Weakens Δ w Γ) : IsType s Δ (sub A w) := by
  obtain ⟨_, h⟩ := h
  have ⟨f, r⟩ := hw
  cases h with
  | U e normal same =>
    have ⟨normal, pushed⟩ := normal.renamed r
    rw [show rename f .U = .U by simp] at normal pushed
    exact ⟨_, .U e normal ((same.subs r.subs).trans pushed)⟩
  | plain plain normal same =>
    exact .plain (normal.renamed r).1 plain.rename ((same.subs r.subs).trans (normal.renamed r).2)
  | former _ _ normal same domain range =>
    have parts := family normal domain range
    exact (parts.weaken hw).isType.ofEqual
      ((same.subs r.subs).trans (.subFormer r.subs parts.sizedDomain parts.sizedRange))

private theorem weaken_function (h : Family .large Γ A B) (hf : Member Γ f (pi A B)) (hw : Weakens Δ w Γ) :
    Member Δ (sub f w) (sub (pi A B) w) := by
  have u := hw.subs.under h.sizedRange
  refine .back ?_ u.former
  refine (h.weaken hw).functions.mpr ⟨(subsTerm hw.subs hf.typed).conv u.former, fun Θ v a next member => ?_⟩
  have c := Composes.plain next.subs hw.subs
  have argument := member.conv (c.type u.type)
  have once := c.typed.under u.family
  have same := funEl once.range ((c.term hf.typed).conv once.former) argument.typed
  exact (((h.functions.mp hf).2 _ _ a (next.comp hw) argument).ofEqual (same.conv (once.extended argument.typed))).back
    ((u.extend c member.typed).type u.family)

theorem Member.weaken (h : Member Γ t A) (hw : Weakens Δ w Γ) : Member Δ (sub t w) (sub A w) := by
  obtain ⟨R, type⟩ := h.isType
  induction type generalizing t with
  | U _ _ same =>
    have small := (Member.small same.large.formed).mp (h.conv same)
    exact ((Member.small hw.subs.formed).mpr (small.weaken hw)).back ((subsType hw.subs same).transType hw.subs.subU)
  | plain plain normal same =>
    have ⟨f, r⟩ := hw
    have types := (subsType r.subs same).transType (normal.renamed r).2
    exact (Member.plain (normal.renamed r).1 plain.rename ((h.hasNormal.weaken hw).conv types)).back types
  | @former Γ k V W _ D F normal same domain range firsts seconds =>
    have parts := family normal domain range
    refine .back ?_ (subsType hw.subs same)
    cases k
    · exact weaken_function parts (h.conv same) hw
    · obtain ⟨typed, first, second⟩ := parts.pairs.mp (h.conv same)
      have here := Weakens.identity typed.formed
      have u := hw.subs.under parts.sizedRange
      have moved := subsTerm hw.subs typed
      have first' := first.back u.type.identityType
      refine ((parts.weaken hw).pairs.mpr ⟨moved.conv u.former, ?_, ?_⟩).back u.former
      · exact ((firsts _ _ here first' hw).conv (subsType hw.subs u.type.identityType)).ofEqual (u.fst typed moved).symm
      · have weakened := seconds _ _ _ here ((domain _ _ here).members ▸ first') second hw
        exact (weakened.ofEqual (u.snd typed moved).symm).conv (u.at first.typed (u.fst typed moved))

end Nbe
