import Nbe.Checker
import Nbe.Grammar
/-! The proved normaliser and checker as a client of `nbe`'s protocol. Its reading and writing are not proved. -/
open Nbe

def fuel : Nat := 20000

def features : String :=
  "functions universe pairs numbers enumerations singletons proofs substitutions annotations checks predicative"

abbrev Parser := StateT (List String) Option

def word : Parser String := fun
  | [] => none
  | first :: rest => some (first, rest)

def number : Parser Nat := do (← word).toNat?

partial def term : Parser Term := do
  match ← word with
  | "lambda" => return .lam (← term)
  | "apply" => return .app (← term) (← term)
  | "pi" => return .pi (← term) (← term)
  | "sigma" => return .sigma (← term) (← term)
  | "universe" => return .U
  | "pair" => return .pair (← term) (← term)
  | "fst" => return .fst (← term)
  | "snd" => return .snd (← term)
  | "nat" => return .nat
  | "numeral" => return (← number).repeat .suc .zero
  | "suc" => return .suc (← term)
  | "nat_rec" => return .natrec (← term) (← term) (← term) (← term)
  | "enum" => return .enum (← number)
  | "element" => return .element (← number) (← number)
  | "case" =>
    let size ← number
    return .case (← term) (← (List.range size).mapM fun _ => term) (← term)
  | "star" => return .star
  | "singleton" => return .sing (← term) (← term)
  | "prf" => return .prf (← term)
  | "proof" => return .box (← term)
  | "where" => return .opening (← term) (← term) (← term)
  | "annotate" => return annotate (← term) (← term)
  | "substitute" =>
    let σ ← term
    return .sub (← term) σ
  | "empty" => return .empty
  | "identity" => return .identity
  | "weaken" => return .p
  | "extend" => return .ext (← term) (← term)
  | "compose" =>
    let δ ← term
    return .comp (← term) δ
  | index => return .var (← index.toNat?)

def indexOf : Term → Option Nat
  | .q => some 0
  | .sub t .p => (indexOf t).map (· + 1)
  | _ => none

/-- A normal form in words. -/
partial def write (t : Term) : Option String :=
  let node (head : String) (parts : List Term) : Option String :=
    return " ".intercalate (head :: (← parts.mapM write))
  match t with
  | .lam body => node "lambda" [body]
  | .app f a => node "apply" [f, a]
  | .former .pi A B => node "pi" [A, B]
  | .former .sigma A B => node "sigma" [A, B]
  | .U => "universe"
  | .pair a b => node "pair" [a, b]
  | .fst t => node "fst" [t]
  | .snd t => node "snd" [t]
  | .nat => "nat"
  | .zero => "numeral 0"
  | .suc t => node "suc" [t]
  | .natrec B base step t => node "nat_rec" [B, base, step, t]
  | .enum size => s!"enum {size}"
  | .element index size => s!"element {index} {size}"
  | .case B branches t => node s!"case {branches.length}" (B :: branches ++ [t])
  | .star => "star"
  | .sing a A => node "singleton" [a, A]
  | .prf A => node "prf" [A]
  | other => (indexOf other).map toString

def yesOrNo (answer : Bool) : Option String := if answer then "yes" else "no"

def reply {α : Type} (write : α → Option String) (program : Program α) : String :=
  match (run fuel program).map write with
  | .ok (some words) => s!"ok {words}"
  | .ok none => "error the result is no normal form"
  | .error .outOfFuel => "exhausted"
  | .error .refused => "error the term is ill typed"

/-- The reply to a request, and the context after it. -/
def answer (Γ : Context) : Parser (String × Context) := do
  match ← word with
  | "hello" => return (s!"ok {features}", Γ)
  | "push" => return ("ok", (← term) :: Γ)
  | "pop" => return ("ok", Γ.tail)
  | "normalise" => return (reply write (normalForm Γ (← term) (← term)), Γ)
  | "normalise-type" => return (reply write (normalType Γ (← term)), Γ)
  | "convert" => return (reply yesOrNo (equalTerms Γ (← term) (← term) (← term)), Γ)
  | "convert-types" => return (reply yesOrNo (equalTypes Γ (← term) (← term)), Γ)
  | "check" => return (reply yesOrNo (verdict (check Γ (← term) (← term))), Γ)
  | "check-type" => return (reply yesOrNo (verdict (checkType Γ (← term))), Γ)
  | _ => return ("decline", Γ)

partial def serve (Γ : Context) : IO Unit := do
  let line ← (← IO.getStdin).getLine
  unless line.isEmpty do
    let words := line.trimAscii.toString.splitOn " "
    let (text, next) := ((answer Γ).run' words).getD ("error the request is malformed", Γ)
    IO.println text
    (← IO.getStdout).flush
    serve next

def main : IO Unit := serve []
