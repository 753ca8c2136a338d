import Nbe.Domain
/-!
The paper's normaliser, with the corrections C1 to C4. It draws no fresh name: readback takes the level as its next
variable.

Reflection happens in the domain, as in the paper. Reification is done together with readback, since closures are
first-order.
-/
namespace Nbe

/-- What a case with so many branches sees of its target. With none it is always stuck (C1), and with one never (C2). -/
def target (size : Nat) (value : Value) : Value :=
  if size = 0 then .neutral .dummy else if size = 1 then .element 0 1 else value

def evalTerm (ρ : Value) : Term → Program Value
  | .q => orRefuse ρ.second
  | .sub t σ | .comp t σ => do eval t (← eval σ ρ)
  | .U => pure .U
  | .former kind A B => return .former kind (← eval A ρ) B ρ
  | .lam body => pure (.lam body ρ)
  | .app f a => do evaluate (.apply (← eval f ρ) (← eval a ρ))
  | .pair a b | .ext a b => return .pair (← eval a ρ) (← eval b ρ)
  | .fst t => do orRefuse (← eval t ρ).first
  | .snd t => do orRefuse (← eval t ρ).second
  | .sing a A => return .sing (← eval a ρ) (← eval A ρ)
  | .nat => pure .nat
  | .zero => pure .zero
  | .suc t => return .suc (← eval t ρ)
  | .natrec B base step t => do evaluate (.natrec B ρ (← eval base ρ) (← eval step ρ) (← eval t ρ))
  | .enum size => pure (.enum size)
  | .element index size => pure (.element index size)
  | .case B branches t => do evaluate (.case B branches ρ (target branches.length (← eval t ρ)))
  | .prf A => return .prf (← eval A ρ)
  | .box _ | .star | .empty => pure .star
  -- C2. The body is the same for every content, so a dummy of that type will do.
  | .opening A body _ => do eval body (.pair ρ (← reflect (← eval A ρ) .dummy))
  | .identity => pure ρ
  | .p => orRefuse ρ.first

/-- The paper's up arrow. -/
def reflectAt (k : Neutral) : Value → Program Value
  | .former .pi A B ρ => pure (.reflected A B ρ k)
  | .former .sigma A B ρ => do
    let first ← reflect A (.fst k)
    return .pair first (← reflect (← eval B (.pair ρ first)) (.snd k))
  | .sing a _ => pure a
  | .prf _ | .enum 0 => pure .star
  | .enum 1 => pure (.element 0 1)
  | _ => pure (.neutral k)

def evaluationStep : Evaluation → Program Value
  | .term t ρ => evalTerm ρ t
  | .reflect A k => reflectAt k A
  | .apply f a =>
    match f with
    | .lam body ρ => eval body (.pair ρ a)
    | .reflected A B ρ k => do reflect (← eval B (.pair ρ a)) (.app k A a)
    | _ => .refuse
  | .natrec B ρ base step number =>
    match number with
    | .zero => pure base
    | .suc n => do evaluate (.apply (← evaluate (.apply step n)) (← evaluate (.natrec B ρ base step n)))
    | .neutral k => do reflect (← eval B (.pair ρ (.neutral k))) (.natrec B ρ base step k)
    | _ => .refuse
  | .case B branches ρ subject =>
    match subject with
    | .element index _ => eval (.branch branches index) ρ
    | .neutral k => do reflect (← eval B (.pair ρ (.neutral k))) (.case B branches ρ k)
    | _ => .refuse

/-- The normal form of the type `B`, under a variable of type `A`. -/
def readFamily (level : Nat) (A : Value) (B : Term) (ρ : Value) : Program Term := do
  readBack (.type (level + 1) (← eval B (.pair ρ (← reflect A (.level level)))))

/-- The normal forms of the branches that have these indices. -/
def readBranches (level : Nat) (B : Term) (branches : List Term) (ρ : Value) :
    List Nat → Program (List Term)
  | [] => pure []
  | index :: rest => do
    let type ← eval B (.pair ρ (.element index branches.length))
    let normal ← readBack (.value level type (← eval (.branch branches index) ρ))
    return normal :: (← readBranches level B branches ρ rest)

def isElement (index size : Nat) : Term → Bool
  | .element i n => i == index && n == size
  | _ => false

/-- Whether a case in normal form is equal to its target. That needs the motive too (C3), here at a variable and not at
the target. -/
def isIdentity (branches : List Term) : Term → Bool
  | .enum size =>
    size == branches.length && (List.range size).all fun i => isElement i size (.branch branches i)
  | _ => false

def readNeutral (level : Nat) : Neutral → Program Term
  | .level bound => pure (.var (level - bound - 1))
  | .dummy => pure .star
  | .app k A a => return .app (← readBack (.neutral level k)) (← readBack (.value level A a))
  | .fst k => return .fst (← readBack (.neutral level k))
  | .snd k => return .snd (← readBack (.neutral level k))
  | .natrec B ρ base step k => do
    let motive ← readFamily level .nat B ρ
    let base ← readBack (.value level (← eval B (.pair ρ .zero)) base)
    -- C4. At its type, the step gets its arguments reflected.
    let step ← readBack (.value level (← eval (.stepType B) ρ) step)
    return .natrec motive base step (← readBack (.neutral level k))
  | .case B branches ρ k => do
    let motive ← readFamily level (.enum branches.length) B ρ
    let branches ← readBranches level B branches ρ (List.range branches.length)
    let subject ← readBack (.neutral level k)
    return if isIdentity branches motive then subject else .case motive branches subject

def readType (level : Nat) : Value → Program Term
  | .U => pure .U
  | .nat => pure .nat
  | .enum size => pure (.enum size)
  | .prf A => return .prf (← readBack (.type level A))
  | .sing a A => return .sing (← readBack (.value level A a)) (← readBack (.type level A))
  | .former kind A B ρ => return .former kind (← readBack (.type level A)) (← readFamily level A B ρ)
  | .neutral k => readBack (.neutral level k)
  | _ => .refuse

/-- A value of a type that has no eta law. -/
def readPlain (level : Nat) : Value → Program Term
  | .zero => pure .zero
  | .suc n => return .suc (← readBack (.value level .nat n))
  | .element index size => pure (.element index size)
  | .neutral k => readBack (.neutral level k)
  | _ => .refuse

/-- The paper's down arrow, and then readback. -/
def readValue (level : Nat) (value : Value) : Value → Program Term
  | .U => readBack (.type level value)
  | .former .pi A B ρ => do
    let x ← reflect A (.level level)
    let type ← eval B (.pair ρ x)
    return .lam (← readBack (.value (level + 1) type (← evaluate (.apply value x))))
  | .former .sigma A B ρ => do
    let first ← orRefuse value.first
    let second ← orRefuse value.second
    let type ← eval B (.pair ρ first)
    return .pair (← readBack (.value level A first)) (← readBack (.value level type second))
  | .sing a A => readBack (.value level A a)
  | .prf _ | .enum 0 => pure .star
  | .enum 1 => pure (.element 0 1)
  | _ => readPlain level value

def readingStep : Reading → Program Term
  | .value level A a => readValue level a A
  | .type level A => readType level A
  | .neutral level k => readNeutral level k

/-- The environment in which each variable of a context is its own level, reflected. -/
def environment : Context → Program Value
  | [] => pure .star
  | A :: Γ => do
    let ρ ← environment Γ
    return .pair ρ (← reflect (← eval A ρ) (.level Γ.length))

def normalForm (Γ : Context) (t A : Term) : Program Term := do
  let ρ ← environment Γ
  readBack (.value Γ.length (← eval A ρ) (← eval t ρ))

def normalType (Γ : Context) (A : Term) : Program Term := do
  readBack (.type Γ.length (← eval A (← environment Γ)))

/-- Why there is no result. -/
inductive Stop where
  | outOfFuel
  | refused

/-- Carries out a program. A call has less fuel than its caller, and so has all that follows the call. -/
def run {α : Type} (fuel : Nat) (program : Program α) : Except Stop α :=
  match fuel with
  | 0 => .error .outOfFuel
  | fuel + 1 =>
    match program with
    | .done result => .ok result
    | .refuse => .error .refused
    | .evaluate call next => (run fuel (evaluationStep call)).bind fun value => run fuel (next value)
    | .read call next => (run fuel (readingStep call)).bind fun term => run fuel (next term)
termination_by structural fuel

end Nbe
