/-! The number of partitions, by a table in an array. -/
def partitions (n : Nat) : Nat := Id.run do
  let mut ways := (Array.replicate (n + 1) 0).set! 0 1
  for part in List.range' 1 n do
    for total in List.range' part (n + 1 - part) do
      ways := ways.set! total (ways[total]! + ways[total - part]!)
  return ways[n]!
def result := partitions 50
theorem slow : result = 204226 := by decide +kernel
