/-! Rule 110, on a ring of cells. -/
def rule : Bool → Bool → Bool → Bool
  | true, true, true | true, false, false | false, false, false => false
  | _, _, _ => true
def next (cells : List Bool) : List Bool :=
  (cells.rotateRight.zip (cells.zip cells.rotateLeft)).map fun (left, own, right) => rule left own right
def result := (Nat.repeat next 200 (List.replicate 149 false ++ [true])).count true
theorem slow : result = 94 := by decide +kernel
