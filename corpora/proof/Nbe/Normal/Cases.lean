import Nbe.Normal.Uniqueness
/-! The type of a normal form tells what it can be. -/
namespace Nbe
open Term

/-- The normal forms of type `Nat`. -/
inductive Number (Γ : Context) : Term → Prop where
  | zero : Number Γ zero
  | suc : Normal Γ (.term n nat) → Number Γ n → Number Γ (suc n)
  | stuck : Normal Γ (.neutral k nat) → Number Γ k

/-- The normal forms of type `Enum n`. -/
inductive Element (Γ : Context) (n : Nat) : Term → Prop where
  | element : i < n → Element Γ n (element i n)
  | stuck : Normal Γ (.neutral k (enum n)) → Inert k (enum n) → Element Γ n k

/-- What `v` can be, at each normal type that has no eta law. -/
def Cases (Γ : Context) (v : Term) : Term → Prop
  | .U | .former .. | .sing .. | .prf _ => True
  | .nat => Number Γ v
  | .enum n => Element Γ n v
  | V => Normal Γ (.neutral v V)

theorem Normal.cases (h : Normal Γ (.term v A)) (type : Normal Γ (.type .large T)) (same : Γ ⊢ T ≡ A) :
    Cases Γ v T := by
  have formed := same.formed
  generalize e : Form.term v A = J at h
  induction h generalizing v A <;> cases e
  case conv _ types ih => exact ih type (same.transType types.symmType) formed rfl
  case small => exact type.uniqueType (.U formed) same ▸ trivial
  case lam V W _ _ _ _ | pair V W _ _ _ _ _ _ => exact type.uniqueType (V.former W) same ▸ trivial
  case only V a _ _ => exact type.uniqueType (V.sing a) same ▸ trivial
  case proof V _ _ => exact type.uniqueType V.prf same ▸ trivial
  case zero => exact type.uniqueType (.nat (s := .large) formed) same ▸ Number.zero
  case suc v ih =>
    cases type.uniqueType (.nat (s := .large) formed) same
    exact Number.suc v (ih type same formed rfl)
  case element less => exact type.uniqueType (.enum (s := .large) formed) same ▸ Element.element less
  case stuck V k inert _ _ =>
    cases type.uniqueType V same
    cases T
    case U | former | sing | prf => trivial
    case nat => exact Number.stuck k
    case enum => exact Element.stuck k inert
    all_goals exact k

theorem Normal.number (h : Normal Γ (.term v .nat)) : Number Γ v := h.cases (.nat h.typed.formed) h.typed.type
theorem Normal.ofEnum (h : Normal Γ (.term v (.enum n))) : Element Γ n v := h.cases (.enum h.typed.formed) h.typed.type

end Nbe
