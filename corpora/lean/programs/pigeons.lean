/-! A search that refutes the pigeonhole formula. -/
abbrev Clause := List (Nat × Bool)
def assign (literal : Nat × Bool) (clauses : List Clause) : List Clause :=
  (clauses.filter (!·.contains literal)).map (·.filter (·.1 != literal.1))
def refutes : Nat → List Clause → Bool
  | 0, _ => false
  | fuel + 1, clauses => clauses.any (·.isEmpty) ||
    match (clauses.find? (·.length == 1)).or clauses.head? with
    | some ((v, _) :: _) => refutes fuel (assign (v, true) clauses) && refutes fuel (assign (v, false) clauses)
    | _ => false
def formula (holes : Nat) : List Clause :=
  let pigeons := List.range (holes + 1)
  pigeons.map (fun p => (List.range holes).map fun h => (p * holes + h, true)) ++
    (List.range holes).flatMap fun h => pigeons.flatMap fun p =>
      (List.range p).map fun q => [(p * holes + h, false), (q * holes + h, false)]
theorem slow : refutes 40 (formula 4) := by decide +kernel
