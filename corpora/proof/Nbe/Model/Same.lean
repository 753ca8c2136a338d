import Nbe.Model.Relations
/-!
When two values are the same type, and which relation that stands for. The paper defines this by induction-recursion.
Here it is an inductive relation, which is made once with no universe, and once with the small types as the members of
`U`.
-/
namespace Nbe

inductive Same (univ : Option Relation) : Option Value → Option Value → Relation → Prop where
  | U : univ = some R → Same univ (some .U) (some .U) R
  | nat : Same univ (some .nat) (some .nat) Numbers
  | enum : Same univ (some (.enum n)) (some (.enum n)) (Elements n)
  | neutral : SameNeutral k k' → Same univ (some (.neutral k)) (some (.neutral k')) Neutrals
  | prf : Same univ (some A) (some A') R → Same univ (some (.prf A)) (some (.prf A')) fun _ _ => True
  | sing {R : Relation} : Same univ (some A) (some A') R → R a a' →
      Same univ (some (.sing a A)) (some (.sing a' A')) fun x y => R x a ∧ R y a
  | former {R : Relation} (F : Value → Relation) : Same univ (some A) (some A') R →
      (∀ a a', R a a' → Same univ ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a') (F a)) →
      Same univ (some (.former k A B ρ)) (some (.former k A' B' ρ')) (Members R F k)

theorem Same.unique (h : Same u X Y R) (g : Same u X Z S) : R = S := by
  induction h generalizing Z S with
  | U e => cases g with | U e' => exact Option.some.inj (e.symm.trans e')
  | nat | enum | neutral | prf => cases g; rfl
  | sing _ _ ih => cases g with | sing g => rw [ih g]
  | former _ _ _ ihA ihB =>
    cases g with
    | former _ gA gB =>
      cases ihA gA
      exact members_congr fun a a' r => ihB a a' r (gB a a' r)

/-- Symmetry and transitivity, of types and of their members, have to be proved at once. -/
structure Lawful (u : Option Relation) (X Y : Option Value) (R : Relation) : Prop where
  per : IsPer R
  symm : Same u Y X R
  trans : ∀ {Z S}, Same u Y Z S → Same u X Z R

private theorem lawful_sing {R : Relation} (tag : Lawful u (some A) (some A') R) (r : R a a') :
    Lawful u (some (.sing a A)) (some (.sing a' A')) fun x y => R x a ∧ R y a where
  per := ⟨fun h => ⟨h.2, h.1⟩, fun h g => ⟨h.1, g.2⟩⟩
  symm := by
    have same x : R x a ↔ R x a' := ⟨(tag.per.trans · r), (tag.per.trans · (tag.per.symm r))⟩
    simpa only [same] using Same.sing tag.symm (tag.per.symm r)
  trans g := by
    cases g with
    | sing g r' =>
      cases tag.symm.unique g
      exact .sing (tag.trans g) (tag.per.trans r r')

private theorem lawful_former {R : Relation} {F : Value → Relation} (domain : Lawful u (some A) (some A') R)
    (family : ∀ a a', R a a' → Lawful u ⟦B⟧(.pair ρ a) ⟦B'⟧(.pair ρ' a') (F a)) :
    Lawful u (some (.former k A B ρ)) (some (.former k A' B' ρ')) (Members R F k) := by
  have same a a' (r : R a a') : F a = F a' :=
    (family a a' r).symm.unique (family a' a' (domain.per.right r)).symm
  refine ⟨members_per domain.per (fun a a' r => (family a a' r).per) same, ?_, fun g => ?_⟩
  · exact .former F domain.symm fun a a' r => same a a' r ▸ (family a' a (domain.per.symm r)).symm
  · cases g with
    | former _ gA gB =>
      cases domain.symm.unique gA
      exact .former F (domain.trans gA) fun a a' r => (family a a (domain.per.left r)).trans (gB a a' r)

theorem Same.lawful (univ : ∀ R, u = some R → IsPer R) (h : Same u X Y R) : Lawful u X Y R := by
  induction h with
  | U e => exact ⟨univ _ e, .U e, fun g => (Same.U e).unique g ▸ g⟩
  | nat => exact ⟨numbers_per, .nat, fun g => Same.nat.unique g ▸ g⟩
  | enum => exact ⟨elements_per, .enum, fun g => Same.enum.unique g ▸ g⟩
  | neutral h =>
    refine ⟨neutrals_per, .neutral (sameNeutral_per.symm h), fun g => ?_⟩
    cases g with | neutral g => exact .neutral (sameNeutral_per.trans h g)
  | prf _ ih =>
    refine ⟨⟨id, fun _ => id⟩, .prf ih.symm, fun g => ?_⟩
    cases g with | prf g => exact .prf (ih.trans g)
  | sing _ r ih => exact lawful_sing ih r
  | former _ _ _ ihA ihB => exact lawful_former ihA ihB

/-- A small type is a type under any universe. -/
theorem Same.enlarge (h : Same none X Y R) : Same u X Y R := by
  induction h with
  | U e => cases e
  | nat => exact .nat
  | enum => exact .enum
  | neutral h => exact .neutral h
  | prf _ ih => exact .prf ih
  | sing _ r ih => exact .sing ih r
  | former F _ _ ihA ihB => exact .former F ihA ihB

end Nbe
