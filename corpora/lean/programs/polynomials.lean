/-! An identity of rings by reflection, with a derived equality. -/
structure Monomial where
  coefficient : Int
  powers : List Nat
  deriving DecidableEq
inductive Expr | var (i : Nat) | num (k : Int) | add (a b : Expr) | mul (a b : Expr) | pow (a : Expr) (n : Nat)
def put (m : Monomial) : List Monomial → List Monomial
  | [] => [m]
  | n :: rest => match compare m.powers n.powers with
    | .lt => m :: n :: rest
    | .gt => n :: put m rest
    | .eq => if m.coefficient + n.coefficient = 0 then rest else ⟨m.coefficient + n.coefficient, m.powers⟩ :: rest
def times (p q : List Monomial) : List Monomial :=
  (p.flatMap fun m => q.map fun n => ⟨m.coefficient * n.coefficient, .zipWith (· + ·) m.powers n.powers⟩).foldr put []
def normal : Expr → List Monomial
  | .var i => [⟨1, (List.range 3).map fun j => if i = j then 1 else 0⟩]
  | .num k => [⟨k, [0, 0, 0]⟩]
  | .add a b => (normal a).foldr put (normal b)
  | .mul a b => times (normal a) (normal b)
  | .pow a n => n.repeat (times (normal a)) [⟨1, [0, 0, 0]⟩]
def sum : Expr := .add (.add (.var 0) (.mul (.num (-2)) (.var 1))) (.add (.var 2) (.num 1))
theorem slow : normal (.pow sum 7) = normal (.mul (.pow sum 3) (.pow sum 4)) := by decide +kernel
