import Nbe.Normal.Forms
/-! Renaming the variables of a normal form, as a function, and the substitutions that do the same. -/
namespace Nbe
open Term Derives

/-- The index of a variable. -/
def Term.index : Term → Nat
  | .sub t _ => t.index + 1
  | _ => 0

/-- A renaming, under a binder. -/
def up (f : Nat → Nat) : Nat → Nat
  | 0 => 0
  | i + 1 => f i + 1

@[simp] def rename (f : Nat → Nat) : Term → Term
  | .q => var (f 0)
  | .sub t _ => var (f (t.index + 1))
  | .former k A B => former k (rename f A) (rename (up f) B)
  | .lam t => lam (rename (up f) t)
  | .app t a => app (rename f t) (rename f a)
  | .pair a b => pair (rename f a) (rename f b)
  | .fst t => fst (rename f t)
  | .snd t => snd (rename f t)
  | .sing a A => sing (rename f a) (rename f A)
  | .suc t => suc (rename f t)
  | .natrec B z s t => natrec (rename (up f) B) (rename f z) (rename f s) (rename f t)
  | .case B bs t => case (rename (up f) B) (bs.map (rename f)) (rename f t)
  | .prf A => prf (rename f A)
  | t => t

@[simp] theorem index_var : (var i).index = i := by induction i <;> simp [var, index, *]
@[simp] theorem rename_var : rename f (var i) = var (f i) := by cases i <;> simp [var]

theorem var_injective (h : var i = var j) : i = j := by simpa using congrArg index h

theorem var_eq : var i = t ↔ i = 0 ∧ t = q ∨ ∃ j, i = j + 1 ∧ t = sub (var j) p := by
  cases i <;> simp [var, eq_comm]

theorem rename_eq_U : rename f t = U ↔ t = U := by cases t <;> simp [var_eq]
theorem rename_eq_star : rename f t = star ↔ t = star := by cases t <;> simp [var_eq]
theorem rename_eq_enum : rename f t = enum n ↔ t = enum n := by cases t <;> simp [var_eq]
theorem rename_eq_element : rename f t = element i n ↔ t = element i n := by cases t <;> simp [var_eq]

theorem rename_eq_prf (h : rename f t = prf V) : ∃ A, t = prf A ∧ rename f A = V := by cases t <;> simp_all [var_eq]

theorem rename_eq_sing (h : rename f t = sing v V) : ∃ a A, t = sing a A ∧ rename f a = v ∧ rename f A = V := by
  cases t <;> simp [var_eq] at h
  exact ⟨_, _, rfl, h⟩

theorem rename_eq_former (h : rename f t = former k V W) :
    ∃ A B, t = former k A B ∧ rename f A = V ∧ rename (up f) B = W := by
  cases t <;> simp [var_eq] at h
  exact ⟨_, _, by rw [h.1], h.2⟩

theorem inert_rename : Inert (rename f k) (rename f V) ↔ Inert k V := by
  have variable_inert k i : Inert k (var i) := by cases i <;> trivial
  cases V <;> simp only [rename, variable_inert] <;> simp [Inert, rename_eq_star]

theorem identity_rename {bs : List Term} :
    rename g B = enum n ∧ bs.map (rename f) = elements n ↔ B = enum n ∧ bs = elements n := by
  simp [rename_eq_enum, List.ext_getElem_iff, elements, rename_eq_element]

/-- The substitution `w` takes each variable `i` of `Γ` to the variable `f i` of `Δ`. -/
structure Renames (Δ : Context) (w : Term) (Γ : Context) (f : Nat → Nat) : Prop where
  subs : Δ ⊢ w ⇒ Γ
  lookup : ∀ {i A}, Lookup Γ i A →
    ∃ A', Lookup Δ (f i) A' ∧ Δ ⊢ sub A w ≡ A' ∧ Δ ⊢ sub (var i) w ≡ var (f i) ∶ sub A w

namespace Renames

theorem identity (formed : ⊢ᶜ Γ) : Renames Γ .identity Γ id :=
  ⟨idSubs formed, fun h =>
    have typed := h.typed formed
    ⟨_, h, typed.type.identityType, typed.identityTerm.back typed.type.identityType⟩⟩

theorem drop (hA : Γ ⊢ A) : Renames (A :: Γ) p Γ (· + 1) :=
  ⟨fstSubs hA, fun h =>
    have typed := h.there.typed hA.extended
    ⟨_, h.there, typed.type, typed⟩⟩

theorem comp (outer : Renames Θ w Δ g) (inner : Renames Δ v Γ f) : Renames Θ (.comp v w) Γ (g ∘ f) := by
  have c := Composes.plain outer.subs inner.subs
  refine ⟨c.typed, fun h => ?_⟩
  obtain ⟨_, middle, types, terms⟩ := inner.lookup h
  obtain ⟨_, last, types', terms'⟩ := outer.lookup middle
  have typed := h.typed inner.subs.codomain
  have moved := (c.type typed.type).symmType.transType (subsType outer.subs types)
  exact ⟨_, last, moved.transType types',
    (c.term typed).symm.trans (((subsTerm outer.subs terms).conv (c.type typed.type)).trans (terms'.back moved))⟩

theorem lift (r : Renames Δ w Γ f) (b : Binder Δ w Γ A A') : Renames (A' :: Δ) (.lift w) (A :: Γ) (up f) := by
  have drop := fstSubs b.domain.rightType
  refine ⟨b.lift, fun h => ?_⟩
  cases h with
  | here =>
    exact ⟨_, .here, (b.commutes b.type).transType (subsType drop b.domain),
      (subQ b.weakened.typed b.type b.top).back (b.drop.type b.type)⟩
  | there h =>
    obtain ⟨_, found, types, terms⟩ := r.lookup h
    have typed := h.typed b.type.formed
    exact ⟨_, found.there, (b.commutes typed.type).transType (subsType drop types),
      ((b.commutesTerm typed).trans (subsTerm drop terms)).back (b.commutes typed.type)⟩

end Renames

/-- `Δ` is `Γ` with more variables, or with the same ones in another order. -/
def Weakens (Δ : Context) (w : Term) (Γ : Context) : Prop := ∃ f, Renames Δ w Γ f

namespace Weakens

theorem subs : Weakens Δ w Γ → Δ ⊢ w ⇒ Γ := fun ⟨_, r⟩ => r.subs
theorem identity (formed : ⊢ᶜ Γ) : Weakens Γ .identity Γ := ⟨_, .identity formed⟩
theorem drop (hA : Γ ⊢ A) : Weakens (A :: Γ) p Γ := ⟨_, .drop hA⟩
theorem comp : Weakens Θ w Δ → Weakens Δ v Γ → Weakens Θ (.comp v w) Γ := fun ⟨_, r⟩ ⟨_, s⟩ => ⟨_, r.comp s⟩

end Weakens
end Nbe
