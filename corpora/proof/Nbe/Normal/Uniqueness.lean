import Nbe.Normal.Stability
/-! The normaliser finds the normal form of whatever has one. So there is at most one, and its type tells its shape. -/
namespace Nbe
open Term

theorem Start.sameForm (start : Start Γ ρ) (hA : Γ ⊢ A) (h : Both (El ⟦A⟧ρ) ⟦t⟧ρ ⟦u⟧ρ) :
    Agree (meaning (normalForm Γ t A)) (meaning (normalForm Γ u A)) := by
  obtain ⟨T, T', type, type', reads⟩ := (hA.valid start.related).reads
  cases type.symm.trans type'
  obtain ⟨_, _, e, e', related⟩ := h
  simpa [normalForm, start.made, type, e, e'] using reads.reify related Γ.length

theorem Derives.sameForm (h : Γ ⊢ t ≡ u ∶ A) : Agree (meaning (normalForm Γ t A)) (meaning (normalForm Γ u A)) :=
  let ⟨_, start⟩ := h.start
  start.sameForm h.type (h.valid.values start.related)

theorem Types.sameType (start : Start Γ ρ) (h : Types s ⟦A⟧ρ ⟦B⟧ρ) :
    Agree (meaning (normalType Γ A)) (meaning (normalType Γ B)) := by
  obtain ⟨_, _, e, e', reads⟩ := h.reads
  simpa [normalType, start.made, e, e'] using reads.type Γ.length

theorem Derives.sameType (h : Γ ⊢ A ≡ B) : Agree (meaning (normalType Γ A)) (meaning (normalType Γ B)) :=
  let ⟨_, start⟩ := h.start
  Types.sameType start (h.valid start.related)

theorem Agree.eq (h : Agree x y) : x = y := let ⟨_, left, right⟩ := h; left.trans right.symm

namespace Normal

theorem foundType (h : Normal Γ (.type s V)) (same : Γ ⊢ A ≡ V) : meaning (normalType Γ A) = some V := by
  obtain ⟨_, start⟩ := same.start
  obtain ⟨_, type, back⟩ := h.stable start
  rw [same.sameType.eq]
  simp [normalType, start.made, type, back]

theorem found (h : Normal Γ (.term v A)) (same : Γ ⊢ t ≡ v ∶ A) : meaning (normalForm Γ t A) = some v := by
  obtain ⟨_, start⟩ := same.start
  obtain ⟨_, _, type, value, back⟩ := h.stable start
  rw [same.sameForm.eq]
  simp [normalForm, start.made, type, value, back]

theorem uniqueType (h : Normal Γ (.type s V)) (g : Normal Γ (.type s' W)) (same : Γ ⊢ V ≡ W) : V = W :=
  Option.some.inj ((h.foundType h.isType).symm.trans (g.foundType same))

theorem unique (h : Normal Γ (.term v A)) (g : Normal Γ (.term w A)) (same : Γ ⊢ v ≡ w ∶ A) : v = w :=
  Option.some.inj ((h.found h.typed).symm.trans (g.found same))

end Normal

/-- The normal forms of type `Nat`. -/
inductive Number (Γ : Context) : Term → Prop where
  | zero : Number Γ zero
  | suc : Normal Γ (.term n nat) → Number Γ n → Number Γ (suc n)
  | stuck : Normal Γ (.neutral k nat) → Number Γ k

/-- The normal forms of type `Enum n`. -/
inductive Element (Γ : Context) (n : Nat) : Term → Prop where
  | element : i < n → Element Γ n (element i n)
  | stuck : Normal Γ (.neutral k (enum n)) → Inert k (enum n) → Element Γ n k

private theorem Normal.shape (h : Normal Γ (.term v A)) : ∃ V, Normal Γ (.type .large V) ∧ Γ ⊢ A ≡ V ∧
    (V = .nat → Number Γ v) ∧ ∀ n, V = .enum n → Element Γ n v := by
  generalize e : Form.term v A = J at h
  induction h generalizing v A <;> cases e
  case conv _ same ih =>
    obtain ⟨V, normal, equal, rest⟩ := ih rfl
    exact ⟨V, normal, same.symmType.transType equal, rest⟩
  case small V _ => exact ⟨_, .U V.isType.formed, .uF V.isType.formed, nofun, nofun⟩
  case lam V W _ _ _ _ | pair V W _ _ _ _ _ _ => exact ⟨_, V.former W, (V.former W).isType, nofun, nofun⟩
  case only V a _ _ => exact ⟨_, V.sing a, (V.sing a).isType, nofun, nofun⟩
  case proof V _ _ => exact ⟨_, V.prf, V.prf.isType, nofun, nofun⟩
  case zero Γ => exact ⟨_, .nat Γ, .natType Γ, fun _ => .zero, nofun⟩
  case suc v ih =>
    obtain ⟨V, normal, equal, number, _⟩ := ih rfl
    have is_nat := (uniqueType (.nat (s := .large) equal.formed) normal equal).symm
    exact ⟨_, .nat equal.formed, equal.leftType, fun _ => .suc v (number is_nat), nofun⟩
  case element Γ less => exact ⟨_, .enum Γ, .enumType Γ, nofun, fun | _, rfl => .element less⟩
  case stuck V k inert _ _ => exact ⟨_, V, V.isType, fun e => .stuck (e ▸ k), fun _ e => .stuck (e ▸ k) (e ▸ inert)⟩

theorem Normal.number (h : Normal Γ (.term v .nat)) : Number Γ v :=
  let ⟨_, normal, equal, number, _⟩ := h.shape
  number (uniqueType (.nat (s := .large) equal.formed) normal equal).symm

theorem Normal.ofEnum (h : Normal Γ (.term v (.enum n))) : Element Γ n v :=
  let ⟨_, normal, equal, _, member⟩ := h.shape
  member n (uniqueType (.enum (s := .large) equal.formed) normal equal).symm

end Nbe
