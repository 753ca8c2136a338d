import Nbe.Syntax
/-!
The values of the paper's section 5, with first-order closures, and programs that ask for more values to be worked out.
-/
namespace Nbe

mutual
/-- An environment `ρ` is nested pairs, as in the paper. A term beside one is a closure. -/
inductive Value where
  | lam (body : Term) (ρ : Value)
  /-- A neutral function, reflected at the type `pi A B`. -/
  | reflected (A : Value) (B : Term) (ρ : Value) (k : Neutral)
  | pair (a b : Value)
  | zero
  | suc (n : Value)
  | element (index size : Nat)
  | star
  | U
  | former (kind : Former) (A : Value) (B : Term) (ρ : Value)
  | sing (a A : Value)
  | nat
  | enum (size : Nat)
  | prf (A : Value)
  | neutral (k : Neutral)

inductive Neutral where
  /-- A variable, by its de Bruijn level. -/
  | level (level : Nat)
  /-- The content of an opened proof, or the target of a case with no branches. -/
  | dummy
  /-- The argument `a` is still to be reified at `A`. -/
  | app (k : Neutral) (A a : Value)
  | fst (k : Neutral)
  | snd (k : Neutral)
  | natrec (B : Term) (ρ base step : Value) (k : Neutral)
  | case (B : Term) (branches : List Term) (ρ : Value) (k : Neutral)
end

def Value.first : Value → Option Value
  | .pair a _ => some a
  | _ => none

def Value.second : Value → Option Value
  | .pair _ b => some b
  | _ => none

/-- A call that gives a value. -/
inductive Evaluation where
  | term (t : Term) (ρ : Value)
  | apply (f a : Value)
  | reflect (A : Value) (k : Neutral)
  | natrec (B : Term) (ρ base step target : Value)
  | case (B : Term) (branches : List Term) (ρ target : Value)

/-- A call that gives a normal form, under `level` binders. -/
inductive Reading where
  | value (level : Nat) (A a : Value)
  | type (level : Nat) (A : Value)
  | neutral (level : Nat) (k : Neutral)

/-- A computation that makes such calls. So each function is written with no fuel, and `run` alone counts it. -/
inductive Program (α : Type) where
  | done (result : α)
  | refuse
  | evaluate (call : Evaluation) (next : Value → Program α)
  | read (call : Reading) (next : Term → Program α)

def Program.andThen (program : Program α) (rest : α → Program β) : Program β :=
  match program with
  | .done result => rest result
  | .refuse => .refuse
  | .evaluate call next => .evaluate call fun value => (next value).andThen rest
  | .read call next => .read call fun term => (next term).andThen rest

instance : Monad Program where
  pure := .done
  bind := .andThen

def orRefuse : Option α → Program α
  | some result => .done result
  | none => .refuse

def evaluate (call : Evaluation) : Program Value := .evaluate call .done
def readBack (call : Reading) : Program Term := .read call .done

abbrev eval (t : Term) (ρ : Value) : Program Value := evaluate (.term t ρ)
abbrev reflect (A : Value) (k : Neutral) : Program Value := evaluate (.reflect A k)

end Nbe
