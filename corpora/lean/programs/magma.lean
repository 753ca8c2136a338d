/-! A law of a finite magma, for all elements. -/
def op (x y : Fin 31) : Fin 31 := 3 * x + 29 * y
theorem slow : ∀ x y z : Fin 31, op x (op y z) = op (op x y) (op x z) := by decide +kernel
