/-! Minimax on a nested type, by mutual recursion. -/
inductive Game | over (score : Nat) | moves (games : List Game)
def grow : Nat → Nat → Game
  | 0, seed => .over (seed % 1009)
  | depth + 1, seed => .moves ((List.range 4).map fun move => grow depth ((seed * 31 + move * 17 + 5) % 65521))
mutual
def value : Game → Nat
  | .over score => score
  | .moves games => best games
def best : List Game → Nat
  | [] => 0
  | game :: games => max (1009 - value game) (best games)
end
def result := value (grow 7 1)
theorem slow : result = 418 := by decide +kernel
