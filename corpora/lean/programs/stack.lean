/-! A stack machine in a monad of state and errors. -/
inductive Op | push (n : Nat) | add | mul | mod | dec | copy (depth : Nat) | swap | unless0 (target : Nat) | halt
abbrev Run := StateT (List Nat) (Except Unit)
def pop : Run Nat := do
  let x :: rest ← get | throw ()
  set rest
  return x
def push (x : Nat) : Run Unit := modify (x :: ·)
def run (code : List Op) : Nat → Nat → Run Nat
  | 0, _ => throw ()
  | fuel + 1, pc => do
    match code.getD pc .halt with
    | .push n => push n
    | .add => push ((← pop) + (← pop))
    | .mul => push ((← pop) * (← pop))
    | .mod => let m ← pop; push ((← pop) % m)
    | .dec => push ((← pop) - 1)
    | .copy depth => push ((← get).getD depth 0)
    | .swap => let x ← pop; let y ← pop; push x; push y
    | .unless0 target => if (← pop) != 0 then return ← run code fuel target
    | .halt => return ← pop
    run code fuel (pc + 1)
def code : List Op := [.swap, .push 31, .mul, .copy 1, .add, .push 1000003, .mod, .swap, .dec, .copy 0, .unless0 0, .swap]
def result := ((run code 1000000 0).run' [2000, 1]).toOption.getD 0
theorem slow : result = 954964 := by decide +kernel
