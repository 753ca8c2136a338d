import Nbe.Rules
/-!
What the normaliser gives: terms that are beta-normal and eta-long. A member of a singleton is its element, and a proof
is `star`. Each rule also names the normal types that it passes, which `Strengthening.lean` needs.
-/
namespace Nbe
open Term

/-- The type of a variable. -/
inductive Lookup : Context → Nat → Term → Prop where
  | here : Lookup (A :: Γ) 0 (sub A p)
  | there : Lookup Γ i A → Lookup (B :: Γ) (i + 1) (sub A p)

/-- The neutral `k` is normal as it stands, at the normal type `V`. At `Enum 0` only `star` is, and at `Enum 1` none. -/
def Inert (k V : Term) : Prop :=
  match V with
  | .U | .former .. | .sing .. | .prf _ => False
  | .enum n => (n = 0 → k = star) ∧ n ≠ 1
  | _ => True

/-- What is said to be normal: a type, a term of a type, or a neutral of a type. -/
inductive Form where
  | type (s : Size) (V : Term)
  | term (v A : Term)
  | neutral (k A : Term)

inductive Normal : Context → Form → Prop where
  -- Types.
  | U : ⊢ᶜ Γ → Normal Γ (.type .large .U)
  | nat : ⊢ᶜ Γ → Normal Γ (.type s .nat)
  | enum : ⊢ᶜ Γ → Normal Γ (.type s (.enum n))
  | former : Normal Γ (.type s V) → Normal (V :: Γ) (.type s W) → Normal Γ (.type s (.former k V W))
  | sing : Normal Γ (.type s V) → Normal Γ (.term a V) → Normal Γ (.type s (.sing a V))
  | prf : Normal Γ (.type s V) → Normal Γ (.type s (.prf V))
  | stuckType : Normal Γ (.neutral k .U) → Normal Γ (.type s k)
  -- Terms.
  | conv : Normal Γ (.term v A) → Γ ⊢ A ≡ B → Normal Γ (.term v B)
  | small : Normal Γ (.type .small V) → Normal Γ (.term V .U)
  | lam : Normal Γ (.type .large V) → Normal (V :: Γ) (.type .large W) → Normal (V :: Γ) (.term v W) →
      Normal Γ (.term (.lam v) (pi V W))
  | pair : Normal Γ (.type .large V) → Normal (V :: Γ) (.type .large W) → Normal Γ (.term a V) →
      Normal Γ (.term b (sub W (single a))) → Normal Γ (.term (.pair a b) (sigma V W))
  | only : Normal Γ (.type .large V) → Normal Γ (.term a V) → Normal Γ (.term a (.sing a V))
  | proof : Normal Γ (.type .large V) → Γ ⊢ t ∶ .prf V → Normal Γ (.term star (.prf V))
  | zero : ⊢ᶜ Γ → Normal Γ (.term .zero .nat)
  | suc : Normal Γ (.term v .nat) → Normal Γ (.term (.suc v) .nat)
  | element : ⊢ᶜ Γ → i < n → Normal Γ (.term (.element i n) (.enum n))
  | stuck : Normal Γ (.type .large V) → Normal Γ (.neutral k V) → Inert k V → Normal Γ (.term k V)
  -- Neutrals.
  | convNeutral : Normal Γ (.neutral k A) → Γ ⊢ A ≡ B → Normal Γ (.neutral k B)
  | var : ⊢ᶜ Γ → Lookup Γ i A → Normal Γ (.neutral (.var i) A)
  | absurd : Γ ⊢ t ∶ .enum 0 → Normal Γ (.neutral star (.enum 0))
  | app : Normal Γ (.type .large V) → Normal (V :: Γ) (.type .large W) → Normal Γ (.neutral k (pi V W)) →
      Normal Γ (.term a V) → Normal Γ (.neutral (.app k a) (sub W (single a)))
  | fst : Normal Γ (.type .large V) → Normal (V :: Γ) (.type .large W) → Normal Γ (.neutral k (sigma V W)) →
      Normal Γ (.neutral (.fst k) V)
  | snd : Normal Γ (.type .large V) → Normal (V :: Γ) (.type .large W) → Normal Γ (.neutral k (sigma V W)) →
      Normal Γ (.neutral (.snd k) (sub W (single (.fst k))))
  | natrec : Normal (.nat :: Γ) (.type .large B) → Normal Γ (.term z (sub B (single .zero))) →
      Normal Γ (.term s (stepType B)) → Normal Γ (.neutral k .nat) →
      Normal Γ (.neutral (.natrec B z s k) (sub B (single k)))
  | case {bs : List Term} : bs.length = n → ¬ (B = .enum n ∧ bs = elements n) → Inert k (.enum n) →
      Normal (.enum n :: Γ) (.type .large B) →
      (∀ i < n, Normal Γ (.term (branch bs i) (sub B (single (.element i n))))) →
      Normal Γ (.neutral k (.enum n)) → Normal Γ (.neutral (.case B bs k) (sub B (single k)))

end Nbe
