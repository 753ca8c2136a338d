/-! Fermat's test on numbers of a hundred bits, by well-founded recursion. -/
def power (base exponent modulus : Nat) : Nat :=
  if exponent = 0 then 1 else
    let half := power (base * base % modulus) (exponent / 2) modulus
    if exponent % 2 = 1 then half * base % modulus else half
termination_by exponent
decreasing_by omega
def result := ((List.range 300).map (2 ^ 100 + 2 * · + 1)).countP fun n => power 2 (n - 1) n == 1
theorem slow : result = 5 := by decide +kernel
