/-! Insertion sort, over any ordered type, of pseudo-random numbers. -/
def randoms : Nat → Nat → List Nat
  | 0, _ => []
  | n + 1, seed => seed % 1000 :: randoms n ((seed * 1103515245 + 12345) % 2147483648)
def place [Ord α] (x : α) : List α → List α
  | [] => [x]
  | y :: ys => if compare x y == .gt then y :: place x ys else x :: y :: ys
def sort [Ord α] (xs : List α) : List α := xs.foldr place []
def result := (sort (randoms 500 1)).zipIdx.foldl (fun sum (x, i) => sum + x * i) 0
theorem slow : result = 80738549 := by decide +kernel
