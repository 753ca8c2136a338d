/-! The proper colourings of part of the Petersen graph, counted by a search with a derived equality. -/
inductive Colour | red | green | blue | yellow
  deriving DecidableEq
def edges : List (Nat × Nat) := (List.range 5).flatMap fun i => [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]
def fits (chosen : List (Nat × Colour)) (v : Nat) (c : Colour) : Bool :=
  chosen.all fun (w, d) => c ≠ d ∨ ((v, w) ∉ edges ∧ (w, v) ∉ edges)
def count (chosen : List (Nat × Colour)) : List Nat → Nat
  | [] => 1
  | v :: rest => (([.red, .green, .blue, .yellow].filter (fits chosen v)).map fun c => count ((v, c) :: chosen) rest).sum
def result := count [] (List.range 7)
theorem slow : result = 2160 := by decide +kernel
