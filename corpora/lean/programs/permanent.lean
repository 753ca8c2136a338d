/-! The permanent of a matrix that is a function, by expansion along its first row. -/
def skip (hole : Fin (n + 1)) (i : Fin n) : Fin (n + 1) := if i.val < hole.val then i.castSucc else i.succ
def permanent : (n : Nat) → (Fin n → Fin n → Int) → Int
  | 0, _ => 1
  | n + 1, m => ((List.finRange (n + 1)).map fun j => m 0 j * permanent n fun r c => m r.succ (skip j c)).sum
def result := (permanent 7 fun i j => (i.val * j.val + i.val : Int) % 5 - 1).natAbs
theorem slow : result = 7004 := by decide +kernel
