/-! The syntax of the paper's section 2. Types, terms and substitutions are one sort, which the rules tell apart. -/
namespace Nbe

/-- The two types that bind a variable. -/
inductive Former where
  | pi
  | sigma
  deriving DecidableEq

/-- A type is small if it is a member of `U`. Any type is large. -/
inductive Size where
  | small
  | large

/-- A part that is named `B`, or `body`, is under one more binder. -/
inductive Term where
  /-- The innermost variable. -/
  | q
  /-- `t` under the substitution `σ`. -/
  | sub (t σ : Term)
  | U
  | former (kind : Former) (A B : Term)
  | lam (body : Term)
  | app (f a : Term)
  | pair (a b : Term)
  | fst (t : Term)
  | snd (t : Term)
  /-- The singleton `{a : A}`. -/
  | sing (a A : Term)
  | nat
  | zero
  | suc (t : Term)
  | natrec (B base step t : Term)
  | enum (size : Nat)
  | element (index size : Nat)
  | case (B : Term) (branches : List Term) (t : Term)
  | prf (A : Term)
  /-- The proof `[a]`. -/
  | box (a : Term)
  | star
  /-- `body where [x] <- t`, for `t : Prf A`. -/
  | opening (A body t : Term)
  | empty
  | identity
  /-- The substitution that drops the innermost variable. -/
  | p
  | ext (σ t : Term)
  /-- `σ`, and then `δ`, as they act on a term. -/
  | comp (σ δ : Term)
  deriving Inhabited

/-- The innermost type comes first. -/
abbrev Context := List Term

namespace Term

abbrev pi (A B : Term) : Term := former .pi A B
abbrev sigma (A B : Term) : Term := former .sigma A B

/-- The substitution of `t` for the innermost variable. -/
abbrev single (t : Term) : Term := ext identity t

/-- `σ`, under a binder. -/
abbrev lift (σ : Term) : Term := ext (comp σ p) q

/-- The variable with a de Bruijn index. -/
def var : Nat → Term
  | 0 => q
  | index + 1 => sub (var index) p

/-- The paper's `Rec(B)`: `(n : Nat) → B n → B (suc n)`. -/
abbrev stepType (B : Term) : Term := pi nat (pi B (sub (sub B (ext p (suc q))) p))

/-- The rules ask only for a branch that there is. -/
def branch (branches : List Term) (index : Nat) : Term := branches.getD index star

/-- The elements of `Enum size`, in order. -/
def elements (size : Nat) : List Term := (List.range size).map (element · size)

end Term

/-- The deepest tag of a singleton type. Any other type is its own. -/
def tag : Term → Term
  | .sing _ V => tag V
  | V => V

end Nbe
