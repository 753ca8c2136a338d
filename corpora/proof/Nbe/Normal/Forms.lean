import Nbe.NormalForms
import Nbe.Derived.Pushing
/-! A normal form is well typed, and has normal parts. -/
namespace Nbe
open Term Derives

theorem Lookup.typed (h : Lookup Γ i A) (formed : ⊢ᶜ Γ) : Γ ⊢ var i ∶ A := by
  induction h with
  | here => exact hyp formed.binder
  | there _ ih => exact subsTerm (fstSubs formed.binder) (ih formed.binder.formed)

theorem Lookup.unique (h : Lookup Γ i A) (g : Lookup Γ i B) : A = B := by
  induction h generalizing B with
  | here => cases g; rfl
  | there _ ih => cases g with | there g => rw [ih g]

def Form.Typed (Γ : Context) : Form → Prop
  | .type s V => Equal s Γ V V
  | .term v A | .neutral v A => Γ ⊢ v ∶ A

private theorem Normal.derives (h : Normal Γ J) : J.Typed Γ := by
  induction h
  case U Γ => exact uF Γ
  case nat Γ => exact Equal.nat Γ
  case enum Γ => exact Equal.enum Γ
  case former V W => exact Equal.former V W
  case sing V a => exact Equal.sing V a
  case prf V => exact Equal.prf V
  case stuckType k => exact Equal.ofSmall k
  case conv same v | convNeutral same v => exact Derives.conv v same
  case small V => exact V
  case lam V _ v => exact funI V v
  case pair W a b => exact sumIn W a b
  case only a => exact singI a
  case proof t _ => exact prfTm t
  case zero Γ => exact natZI Γ
  case suc v => exact natSI v
  case element Γ less => exact enumI Γ less
  case stuck k => exact k
  case var Γ lookup => exact lookup.typed Γ
  case absurd t => exact enum0Tm t
  case app W k a => exact funEl W k a
  case fst V W k => exact sumEl1 V W k
  case snd V W k => exact sumEl2 V W k
  case natrec B z s k => exact natEl B z s k
  case case length _ _ _ _ _ B bs k => exact enumE length length B bs k

namespace Normal

theorem sized (h : Normal Γ (.type s V)) : Equal s Γ V V := h.derives
theorem isType (h : Normal Γ (.type s V)) : Γ ⊢ V := h.sized.large
theorem typed (h : Normal Γ (.term v A)) : Γ ⊢ v ∶ A := h.derives
theorem typedNeutral (h : Normal Γ (.neutral k A)) : Γ ⊢ k ∶ A := h.derives

theorem large (h : Normal Γ (.type s V)) : Normal Γ (.type .large V) := by
  generalize e : Form.type s V = J at h
  induction h generalizing s V <;> cases e
  case U Γ => exact U Γ
  case nat Γ => exact nat Γ
  case enum Γ => exact enum Γ
  case former V W => exact former (V rfl) (W rfl)
  case sing a V _ => exact sing (V rfl) a
  case prf V => exact prf (V rfl)
  case stuckType k _ => exact stuckType k

/-- A neutral is not the name of a type. -/
theorem notFormer (h : Normal Γ (.neutral k A)) : Inert .q k ∧ k ≠ .nat ∧ ∀ n, k ≠ .enum n := by
  generalize e : Form.neutral k A = J at h
  induction h generalizing k A <;> cases e
  case convNeutral ih => exact ih rfl
  case var i _ _ _ => cases i <;> simp [Term.var, Inert]
  all_goals simp [Inert]

theorem ofFormer (h : Normal Γ (.type s (.former k V W))) : Normal Γ (.type s V) ∧ Normal (V :: Γ) (.type s W) := by
  cases h with
  | former V W => exact ⟨V, W⟩
  | stuckType k => exact k.notFormer.1.elim

theorem ofSing (h : Normal Γ (.type s (.sing a V))) : Normal Γ (.type s V) ∧ Normal Γ (.term a V) := by
  cases h with
  | sing V a => exact ⟨V, a⟩
  | stuckType k => exact k.notFormer.1.elim

theorem ofPrf (h : Normal Γ (.type s (.prf V))) : Normal Γ (.type s V) := by
  cases h with
  | prf V => exact V
  | stuckType k => exact k.notFormer.1.elim

end Normal

def HasNormalType (s : Size) (Γ : Context) (A : Term) : Prop := ∃ V, Normal Γ (.type s V) ∧ Equal s Γ A V
def HasNormal (Γ : Context) (t A : Term) : Prop := ∃ v, Normal Γ (.term v A) ∧ Γ ⊢ t ≡ v ∶ A
def HasNeutral (Γ : Context) (t A : Term) : Prop := ∃ k, Normal Γ (.neutral k A) ∧ Γ ⊢ t ≡ k ∶ A

theorem HasNormalType.sized : HasNormalType s Γ A → Equal s Γ A A := fun ⟨_, _, same⟩ => same.left
theorem HasNormal.typed : HasNormal Γ t A → Γ ⊢ t ∶ A := fun ⟨_, _, same⟩ => same.left
theorem HasNeutral.typed : HasNeutral Γ t A → Γ ⊢ t ∶ A := fun ⟨_, _, same⟩ => same.left

theorem HasNormal.ofEqual : HasNormal Γ u A → Γ ⊢ t ≡ u ∶ A → HasNormal Γ t A :=
  fun ⟨v, normal, same⟩ first => ⟨v, normal, first.trans same⟩

theorem HasNormal.conv : HasNormal Γ t A → Γ ⊢ A ≡ B → HasNormal Γ t B :=
  fun ⟨v, normal, same⟩ types => ⟨v, normal.conv types, same.conv types⟩

theorem HasNeutral.conv : HasNeutral Γ t A → Γ ⊢ A ≡ B → HasNeutral Γ t B :=
  fun ⟨k, normal, same⟩ types => ⟨k, normal.convNeutral types, same.conv types⟩

end Nbe
