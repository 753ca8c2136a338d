import Nbe.Normal.Uniqueness
import Nbe.Grammar
/-! A normal form with a type is one by the grammar. So nothing eliminates `star` but a case with no branches. -/
namespace Nbe
open Term

def Form.Shaped (Γ : Context) : Form → Prop
  | .type _ v | .term v _ => IsNormal v
  | .neutral k A => IsNeutral k ∨ k = star ∧ Γ ⊢ A ≡ enum 0

private theorem head (h : (Form.neutral k V).Shaped Γ) (type : Normal Γ (.type .large V)) (other : V ≠ enum 0) :
    IsNeutral k :=
  h.resolve_right fun ⟨_, same⟩ => other (type.uniqueType (.enum (s := .large) same.formed) same)

theorem Normal.shaped (h : Normal Γ J) : J.Shaped Γ := by
  induction h
  case U => exact IsNormal.U
  case nat => exact IsNormal.nat
  case enum => exact IsNormal.enum
  case zero => exact IsNormal.zero
  case element => exact IsNormal.element
  case proof => exact IsNormal.star
  case former V W => exact IsNormal.former V W
  case sing V a => exact IsNormal.sing a V
  case prf V => exact IsNormal.prf V
  case stuckType hk k => exact IsNormal.neutral (head k (.U hk.typedNeutral.formed) nofun)
  case conv v | small v | only v => exact v
  case lam v => exact IsNormal.lam v
  case pair a b => exact IsNormal.pair a b
  case suc v => exact IsNormal.suc v
  case stuck k => exact k.elim IsNormal.neutral fun ⟨e, _⟩ => e ▸ IsNormal.star
  case convNeutral same k => exact k.imp_right (.imp_right same.symmType.transType)
  case var => exact .inl .var
  case absurd t => exact .inr ⟨rfl, t.type⟩
  case app V W _ _ _ _ k a => exact .inl (.app (head k (V.former W) nofun) a)
  case fst V W _ _ _ k => exact .inl (.fst (head k (V.former W) nofun))
  case snd V W _ _ _ k => exact .inl (.snd (head k (V.former W) nofun))
  case natrec hk B z s k => exact .inl (.natrec B z s (head k (.nat hk.typedNeutral.formed) nofun))
  case case n _ _ _ bs length _ inert _ _ hk B b k =>
    by_cases none : n = 0
    · rw [inert.1 none, List.eq_nil_of_length_eq_zero (length.trans none)]
      exact .inl (.absurd B)
    · refine .inl (.case B (fun _ member => ?_) (head k (.enum hk.typedNeutral.formed) (by simpa)))
      obtain ⟨i, less, rfl⟩ := List.getElem_of_mem member
      exact branch_eq less ▸ b i (length ▸ less)

end Nbe
