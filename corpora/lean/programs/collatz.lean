/-! Every start below a bound comes to one. -/
def reaches : Nat → Nat → Bool
  | 0, _ => false
  | fuel + 1, n => if n = 1 then true else reaches fuel (if n % 2 = 0 then n / 2 else 3 * n + 1)
theorem slow : (List.range 1500).all (fun n => reaches 300 (n + 1)) := by decide +kernel
