import Nbe.Normaliser
/-! Equality is decided by comparing normal forms. Lean derives no comparison for a type with lists in it. -/
namespace Nbe

mutual
def identical : Term → Term → Bool
  | .q, .q | .U, .U | .nat, .nat | .zero, .zero | .star, .star | .empty, .empty | .identity, .identity | .p, .p => true
  | .lam a, .lam a' | .fst a, .fst a' | .snd a, .snd a' | .suc a, .suc a' | .prf a, .prf a' | .box a, .box a' =>
    identical a a'
  | .sub a b, .sub a' b' | .app a b, .app a' b' | .pair a b, .pair a' b' | .sing a b, .sing a' b'
  | .ext a b, .ext a' b' | .comp a b, .comp a' b' => identical a a' && identical b b'
  | .former kind A B, .former kind' A' B' => kind == kind' && identical A A' && identical B B'
  | .natrec B z s t, .natrec B' z' s' t' => identical B B' && identical z z' && identical s s' && identical t t'
  | .enum n, .enum n' => n == n'
  | .element i n, .element i' n' => i == i' && n == n'
  | .case B bs t, .case B' bs' t' => identical B B' && allIdentical bs bs' && identical t t'
  | .opening A b t, .opening A' b' t' => identical A A' && identical b b' && identical t t'
  | _, _ => false
termination_by structural t => t

def allIdentical : List Term → List Term → Bool
  | [], [] => true
  | a :: rest, a' :: rest' => identical a a' && allIdentical rest rest'
  | _, _ => false
termination_by structural ts => ts
end

def equalTerms (Γ : Context) (t u A : Term) : Program Bool :=
  return identical (← normalForm Γ t A) (← normalForm Γ u A)

def equalTypes (Γ : Context) (A B : Term) : Program Bool :=
  return identical (← normalType Γ A) (← normalType Γ B)

end Nbe
