import Nbe.Equality
/-!
The checker of the paper's section 7. It departs from that as follows.

1. A type is normalised where its head is wanted, and not where it is made.
2. Every elimination looks through singleton tags. As printed only application does, which is incomplete once the two
   calculi are joined.
3. A target is checked and not inferred, since its type is known.
4. `where` is checked and not inferred, since it holds its content's type and not its own. So one that is applied or
   projected is rejected, unless `annotate` gives it its own type too.
5. A weakening `sub t p` is judged in the context outside. That covers variables, which must be spelt `(q p) p`.
-/
namespace Nbe
open Term

/-- A program that may reject its input. That is a result, unlike running out of fuel. -/
abbrev Checker := OptionT Program

def tagOf (Γ : Context) (A : Term) : Program Term := return tag (← normalType Γ A)

def require (test : Program Bool) : Checker Unit := do guard (← test)

/-- A term that has the deepest tag of a normal type must be equal to each element on the way out. -/
def checkElements (Γ : Context) (t : Term) : Term → Checker Unit
  | .sing a V => do
    checkElements Γ t V
    require (equalTerms Γ t a V)
  | _ => pure ()

mutual
/-- Whether `A` is a type. -/
def checkType (Γ : Context) (A : Term) : Checker Unit :=
  match A with
  | .U => pure ()
  | .former _ A B => do checkType Γ A; checkType (A :: Γ) B
  | .sing a A => do checkType Γ A; check Γ a A
  | .prf A => checkType Γ A
  | .sub A .p => do
    let _ :: outer := Γ | failure
    checkType outer A
  | A => check Γ A U
termination_by 4 * sizeOf A + 3

/-- Whether `t` has the type `A`, which is known to be one. -/
def check (Γ : Context) (t A : Term) : Checker Unit := do
  let V ← normalType Γ A
  checkTag Γ t (tag V)
  checkElements Γ t V
termination_by 4 * sizeOf t + 2

/-- Whether `t` has the type `T`, which is normal and no singleton. -/
def checkTag (Γ : Context) (t T : Term) : Checker Unit :=
  match t with
  | .former _ A B => do guard (identical T U); check Γ A U; check (A :: Γ) B U
  | .sing a A => do guard (identical T U); check Γ A U; check Γ a A
  | .prf A => do guard (identical T U); check Γ A U
  | .nat | .enum _ => guard (identical T U)
  | .zero => guard (identical T nat)
  | .suc t => do guard (identical T nat); check Γ t nat
  | .element index size => do guard (identical T (enum size)); guard (index < size)
  | .lam body => do
    let .former .pi V W := T | failure
    check (V :: Γ) body W
  | .pair a b => do
    let .former .sigma V W := T | failure
    check Γ a V
    check Γ b (sub W (single a))
  | .box a => do
    let .prf V := T | failure
    check Γ a V
  | .opening A body proof => do
    checkType Γ A
    check Γ proof (prf A)
    check (A :: Γ) body (sub T p)
    require (equalTerms (sub A p :: A :: Γ) (sub body p) (sub body (lift p)) (sub T (comp p p)))
  | t => do guard (identical T (← tagOf Γ (← infer Γ t)))
termination_by 4 * sizeOf t + 1

/-- A type of `t`. Any other has the same deepest tag. -/
def infer (Γ : Context) (t : Term) : Checker Term :=
  match t with
  | .q => do
    let A :: _ := Γ | failure
    return sub A p
  | .sub t .p => do
    let _ :: outer := Γ | failure
    return sub (← infer outer t) p
  | .app f a => do
    let .former .pi V W ← tagOf Γ (← infer Γ f) | failure
    check Γ a V
    return sub W (single a)
  | .fst t => do
    let .former .sigma V _ ← tagOf Γ (← infer Γ t) | failure
    return V
  | .snd t => do
    let .former .sigma _ W ← tagOf Γ (← infer Γ t) | failure
    return sub W (single (fst t))
  | .natrec B base step t => do
    checkType (nat :: Γ) B
    check Γ base (sub B (single zero))
    check Γ step (stepType B)
    check Γ t nat
    return sub B (single t)
  | .case B branches t => do
    checkType (enum branches.length :: Γ) B
    checkBranches Γ B branches.length 0 branches
    check Γ t (enum branches.length)
    return sub B (single t)
  | _ => failure
termination_by 4 * sizeOf t

/-- The branches of a case, from the one with this index on. -/
def checkBranches (Γ : Context) (B : Term) (size index : Nat) (branches : List Term) : Checker Unit :=
  match branches with
  | [] => pure ()
  | first :: rest => do
    check Γ first (sub B (single (element index size)))
    checkBranches Γ B size (index + 1) rest
termination_by 4 * sizeOf branches
end

/-- Whether the checker accepts. -/
def verdict (checker : Checker Unit) : Program Bool := return (← checker.run).isSome

end Nbe
