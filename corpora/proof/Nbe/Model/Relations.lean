import Nbe.Model.Steps
/-!
The relations that the types with no parts stand for. Two neutrals are related if they read back alike at every level.
-/
namespace Nbe

abbrev Relation := Value → Value → Prop

/-- A partial equivalence relation. -/
structure IsPer {α : Type} (R : α → α → Prop) : Prop where
  symm : ∀ {a b}, R a b → R b a
  trans : ∀ {a b c}, R a b → R b c → R a c

theorem IsPer.left (per : IsPer R) (h : R a b) : R a a := per.trans h (per.symm h)
theorem IsPer.right (per : IsPer R) (h : R a b) : R b b := per.trans (per.symm h) h

/-- Both computations end, with related results. -/
def Both (R : Relation) (x y : Option Value) : Prop := ∃ a b, x = some a ∧ y = some b ∧ R a b

@[simp] theorem both_some : Both R (some a) (some b) ↔ R a b := by simp [Both]

theorem IsPer.both {R : Relation} (per : IsPer R) : IsPer (Both R) where
  symm := fun ⟨a, b, x, y, h⟩ => ⟨b, a, y, x, per.symm h⟩
  trans := by
    rintro _ _ _ ⟨a, b, rfl, rfl, h⟩ ⟨_, c, ⟨⟩, rfl, g⟩
    exact both_some.mpr (per.trans h g)

/-- Both computations end, with one result. -/
def Agree {α : Type} (x y : Option α) : Prop := ∃ t, x = some t ∧ y = some t

@[simp] theorem agree_some {t : α} : Agree (some t) (some t) := ⟨t, rfl, rfl⟩

theorem Agree.eq (h : Agree x y) : x = y := let ⟨_, left, right⟩ := h; left.trans right.symm

def SameNeutral (k k' : Neutral) : Prop := ∀ n, Agree (rd (.neutral n k)) (rd (.neutral n k'))
def SameType (A A' : Value) : Prop := ∀ n, Agree (rd (.type n A)) (rd (.type n A'))
def SameNormal (A a A' a' : Value) : Prop := ∀ n, Agree (rd (.value n A a)) (rd (.value n A' a'))

theorem sameNeutral_per : IsPer SameNeutral where
  symm h n := let ⟨t, x, y⟩ := h n; ⟨t, y, x⟩
  trans h g n := let ⟨t, x, y⟩ := h n; let ⟨_, y', z⟩ := g n; ⟨t, x, z.trans (y'.symm.trans y)⟩

theorem SameNeutral.level : SameNeutral (.level j) (.level j) := fun _ => by simp [rd_neutral, readNeutral]
theorem SameNeutral.dummy : SameNeutral .dummy .dummy := fun _ => by simp [rd_neutral, readNeutral]

theorem SameNeutral.app (h : SameNeutral k k') (argument : SameNormal A a A' a') :
    SameNeutral (.app k A a) (.app k' A' a') := fun n => by
  obtain ⟨_, _, _⟩ := h n
  obtain ⟨_, _, _⟩ := argument n
  rw [rd_neutral, rd_neutral]
  simp [readNeutral, *]

theorem SameNeutral.parts (h : SameNeutral k k') :
    SameNeutral (.fst k) (.fst k') ∧ SameNeutral (.snd k) (.snd k') := by
  constructor <;> intro n <;> obtain ⟨_, _, _⟩ := h n <;> rw [rd_neutral, rd_neutral] <;> simp [readNeutral, *]

/-- The members of a neutral type. -/
inductive Neutrals : Relation where
  | neutral : SameNeutral k k' → Neutrals (.neutral k) (.neutral k')

inductive Numbers : Relation where
  | zero : Numbers .zero .zero
  | suc : Numbers a b → Numbers (.suc a) (.suc b)
  | neutral : SameNeutral k k' → Numbers (.neutral k) (.neutral k')

/-- What a case can branch on. -/
inductive Targets (size : Nat) : Relation where
  | element : i < size → Targets size (.element i size) (.element i size)
  | neutral : SameNeutral k k' → Targets size (.neutral k) (.neutral k')

/-- Nothing looks at a member of `Enum 0` or `Enum 1`, so any values will do for those. -/
def Elements (size : Nat) : Relation := fun a b => size ≤ 1 ∨ Targets size a b

theorem neutrals_per : IsPer Neutrals where
  symm := fun ⟨h⟩ => ⟨sameNeutral_per.symm h⟩
  trans := fun ⟨h⟩ ⟨g⟩ => ⟨sameNeutral_per.trans h g⟩

theorem numbers_per : IsPer Numbers where
  symm h := by
    induction h with
    | zero => exact .zero
    | suc _ ih => exact .suc ih
    | neutral h => exact .neutral (sameNeutral_per.symm h)
  trans {_ _ c} h g := by
    induction h generalizing c with
    | zero => exact g
    | suc _ ih => cases g with | suc g => exact .suc (ih g)
    | neutral h => cases g with | neutral g => exact .neutral (sameNeutral_per.trans h g)

theorem elements_per : IsPer (Elements n) where
  symm
    | .inl few => .inl few
    | .inr (.element less) => .inr (.element less)
    | .inr (.neutral h) => .inr (.neutral (sameNeutral_per.symm h))
  trans
    | .inl few, _ | _, .inl few => .inl few
    | .inr (.element _), .inr g => .inr g
    | .inr (.neutral h), .inr (.neutral g) => .inr (.neutral (sameNeutral_per.trans h g))

/-- The members of a function type or a pair type, given those of its domain and of its codomain at each argument. -/
def Members (domain : Relation) (family : Value → Relation) : Former → Relation
  | .pi, f, g => ∀ a a', domain a a' → Both (family a) (ev (.apply f a)) (ev (.apply g a'))
  | .sigma, x, y => ∃ a b a' b', x = .pair a b ∧ y = .pair a' b' ∧ domain a a' ∧ family a b b'

theorem members_congr {R : Relation} {F G : Value → Relation} (same : ∀ a a', R a a' → F a = G a) :
    Members R F k = Members R G k := by
  funext x y
  cases k <;> simp only [Members, eq_iff_iff]
  · exact ⟨fun h a a' r => same a a' r ▸ h a a' r, fun h a a' r => same a a' r ▸ h a a' r⟩
  · constructor <;> exact fun ⟨a, b, a', b', e, e', r, h⟩ => ⟨a, b, a', b', e, e', r, same a a' r ▸ h⟩

theorem members_per {R : Relation} {F : Value → Relation} (domain : IsPer R)
    (family : ∀ a a', R a a' → IsPer (F a)) (same : ∀ a a', R a a' → F a = F a') : IsPer (Members R F k) := by
  cases k <;> constructor
  · intro f g h a a' r
    exact (family a a' r).both.symm (same a a' r ▸ h a' a (domain.symm r))
  · intro f g _ h h' a a' r
    exact (family a a' r).both.trans (h a a (domain.left r)) (h' a a' r)
  · rintro _ _ ⟨a, b, a', b', rfl, rfl, r, h⟩
    exact ⟨a', b', a, b, rfl, rfl, domain.symm r, same a a' r ▸ (family a a' r).symm h⟩
  · rintro _ _ _ ⟨a, b, a', b', rfl, rfl, r, h⟩ ⟨_, _, c, d, ⟨⟩, rfl, r', h'⟩
    exact ⟨a, b, c, d, rfl, rfl, domain.trans r r', (family a a' r).trans h (same a a' r ▸ h')⟩

end Nbe
