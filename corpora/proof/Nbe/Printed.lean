import Nbe.Normaliser
/-!
The algorithm of the paper's section 5 as it is printed, and its wrong results on the examples of C1 to C4, by
computation. It leaves out pairs and singletons, which those do not use. No other proof rests on it.
-/
namespace Nbe.Printed

/-- One sort serves for values and neutrals. Each function of the paper's domain is a constructor here, with its free
variables. -/
inductive D where
  | constant (t : Term)
  | level (level : Nat)
  | pair (a b : D)
  | lam (f : D)
  | pi (A f : D)
  | suc (n : D)
  | prf (A : D)
  | app (k a : D)
  | natrec (f base step k : D)
  | case (f : D) (branches : List D) (k : D)
  | closure (body : Term) (ρ : D)
  | reflecting (A f k : D)
  | reifying (A f g : D)
  | reifyingType (A f : D)
  /-- The step of a stuck recursion, before and after its first argument. -/
  | step (f s : D)
  | stepAt (f s n : D)

inductive Call where
  | eval (t : Term) (ρ : D)
  | call (f a : D)
  | apply (f a : D)
  | natrec (f base step n : D)
  | up (A k : D)
  | down (A a : D)
  | downType (A : D)

abbrev Result := Except Stop

def star : D := .constant .star

def isElementAt (size : Nat) : D × Nat → Bool
  | (.constant t, index) => isElement index size t
  | _ => false

/-- The equations of evaluation. `go` makes a further call. -/
def evalWith (go : Call → Result D) (ρ : D) : Term → Result D
  | .q => match ρ with | .pair _ a => pure a | _ => throw .refused
  | .p => match ρ with | .pair rest _ => pure rest | _ => throw .refused
  | .sub t σ | .comp t σ => do go (.eval t (← go (.eval σ ρ)))
  | .empty => pure star
  | .identity => pure ρ
  | .ext σ t => return .pair (← go (.eval σ ρ)) (← go (.eval t ρ))
  | .lam body => pure (.lam (.closure body ρ))
  | .app f a => do go (.apply (← go (.eval f ρ)) (← go (.eval a ρ)))
  | .former .pi A B => return .pi (← go (.eval A ρ)) (.closure B ρ)
  | .suc t => return .suc (← go (.eval t ρ))
  | .prf A => return .prf (← go (.eval A ρ))
  | .box _ => pure star
  -- The fault of C2.
  | .opening _ body _ => go (.eval body (.pair ρ star))
  | .natrec B z s t => do go (.natrec (.closure B ρ) (← go (.eval z ρ)) (← go (.eval s ρ)) (← go (.eval t ρ)))
  | .case B branches t => do
    let values ← branches.mapM fun b => go (.eval b ρ)
    let motive := D.closure B ρ
    match ← go (.eval t ρ) with
    -- The fault of C1.
    | .constant .star => pure star
    | .constant (.element index _) => pure (values.getD index star)
    | k =>
      -- The fault of C3.
      if values.zipIdx.all (isElementAt values.length) then pure k else
      let type ← go (.call motive k)
      let reified ← values.zipIdx.mapM fun (b, index) => do
        go (.down (← go (.call motive (.constant (.element index values.length)))) b)
      go (.up type (.case (.reifyingType (.constant (.enum values.length)) motive) reified k))
  | t@.U | t@.nat | t@.zero | t@.star | t@(.enum _) | t@(.element ..) => pure (.constant t)
  | _ => throw .refused

def stepWith (go : Call → Result D) : Call → Result D
  | .eval t ρ => evalWith go ρ t
  | .call (.closure body ρ) a => go (.eval body (.pair ρ a))
  | .call (.reflecting A f k) a => do go (.up (← go (.call f a)) (.app k (← go (.down A a))))
  | .call (.reifying A f g) a => do
    let x ← go (.up A a)
    go (.down (← go (.call f x)) (← go (.apply g x)))
  | .call (.reifyingType A f) a => do go (.downType (← go (.call f (← go (.up A a)))))
  | .call (.step f s) n => pure (.lam (.stepAt f s n))
  -- The fault of C4: `result` is not reflected.
  | .call (.stepAt f s n) result => do
    go (.down (← go (.call f (.suc n))) (← go (.apply (← go (.apply s n)) result)))
  | .apply (.lam f) a => go (.call f a)
  | .apply (.constant .star) _ | .natrec _ _ _ (.constant .star) => pure star
  | .call .. | .apply .. => throw .refused
  | .natrec _ base _ (.constant .zero) => pure base
  | .natrec f base s (.suc n) => do go (.apply (← go (.apply s n)) (← go (.natrec f base s n)))
  | .natrec f base s k => do
    let base ← go (.down (← go (.call f (.constant .zero))) base)
    go (.up (← go (.call f k)) (.natrec (.reifyingType (.constant .nat) f) base (.lam (.step f s)) k))
  | .up (.pi A f) k => pure (.lam (.reflecting A f k))
  | .up (.prf _) _ | .up (.constant (.enum 0)) _ | .down (.prf _) _ | .down (.constant (.enum 0)) _ => pure star
  | .up (.constant (.enum 1)) _ | .down (.constant (.enum 1)) _ => pure (.constant (.element 0 1))
  | .up _ k => pure k
  | .down (.constant .U) A => go (.downType A)
  | .down (.pi A f) g => pure (.lam (.reifying A f g))
  | .down _ a => pure a
  | .downType (.pi A f) => return .pi (← go (.downType A)) (.reifyingType A f)
  | .downType (.prf A) => return .prf (← go (.downType A))
  | .downType A => pure A

def compute : Nat → Call → Result D
  | 0, _ => throw .outOfFuel
  | fuel + 1, call => stepWith (compute fuel) call

def read : (fuel level : Nat) → D → Result Term
  | 0, _, _ => throw .outOfFuel
  | fuel + 1, level, value =>
    let here := read fuel level
    let under (f : D) : Result Term := do read fuel (level + 1) (← compute fuel (.call f (.level level)))
    match value with
    | .constant t => pure t
    | .level bound => pure (.var (level - bound - 1))
    | .lam f => return .lam (← under f)
    | .pi A f => return .pi (← here A) (← under f)
    | .suc n => return .suc (← here n)
    | .prf A => return .prf (← here A)
    | .app k a => return .app (← here k) (← here a)
    | .natrec f base s k => return .natrec (← under f) (← here base) (← here s) (← here k)
    | .case f branches k => return .case (← under f) (← branches.mapM here) (← here k)
    | _ => throw .refused

/-- The normal form of `t : A`, under one variable of the type `C`. -/
def normalise (fuel : Nat) (C t A : Term) : Result Term := do
  let go := compute fuel
  let ρ := D.pair star (← go (.up (← go (.eval C star)) (.level 0)))
  read fuel 1 (← go (.down (← go (.eval A ρ)) (← go (.eval t ρ))))

open Term in
/-- `star` is no number. -/
theorem c1 : normalise 30 (enum 0) (case nat [] q) nat = .ok .star := rfl

open Term in
/-- It is `star` again, where beta gives zero. -/
theorem c2 : normalise 30 nat (opening (enum 1) (case nat [zero] q) (box (element 0 1))) nat = .ok .star := rfl

open Term in
/-- The variable has the type `Enum 2`, and not that of the case. -/
theorem c3 : normalise 30 (enum 2) (case (case U [enum 2, enum 2] q) (elements 2) q) (case U [enum 2, enum 2] q) =
    .ok q := rfl

open Term in
/-- There is no result, and not for lack of fuel. -/
theorem c4 : normalise 30 nat (app (natrec (pi nat nat) (lam q) (lam (lam q)) q) zero) nat = .error .refused := rfl

end Nbe.Printed
