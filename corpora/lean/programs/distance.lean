/-! The edit distance of two texts, a row at a time. -/
def nextRow (c : Char) : Nat → List Char → List Nat → List Nat
  | left, d :: ds, diagonal :: above :: rest =>
    let here := min (min (left + 1) (above + 1)) (diagonal + if c = d then 0 else 1)
    here :: nextRow c here ds (above :: rest)
  | _, _, _ => []
def distance (s t : List Char) : Nat :=
  (s.foldl (fun row c => (row.head! + 1) :: nextRow c (row.head! + 1) t row) (List.range (t.length + 1))).getLast!
def repeated (text : String) := (List.replicate 4 text.toList).flatten
def result := distance (repeated "a closure keeps only the variables it uses") (repeated "each call keeps its name beside its value")
theorem slow : result = 109 := by decide +kernel
