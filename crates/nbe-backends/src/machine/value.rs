//! The machine's data. Each closure of the `closure` backend is a variant here.

use super::environment::{Environment, Locals};
use nbe_core::{Level, Node, Shared, Tree};
use std::cell::RefCell;

#[derive(Clone)]
pub(super) enum Value<L: Locals> {
    Lambda(Function<L>),
    Pair(Thunk<L>, Thunk<L>),
    Suc(Thunk<L>),
    /// `Pi` or `Sigma`.
    Quantifier(Quantifier, Thunk<L>, Function<L>),
    Singleton {
        element: Thunk<L>,
        tag: Thunk<L>,
    },
    Prf(Thunk<L>),
    /// `U`, `Nat`, an enumeration, an element, a numeral or `star`.
    Constant(Node),
    Neutral(Shared<Neutral<L>>),
}

#[derive(Clone, Copy)]
pub(super) enum Quantifier {
    Pi,
    Sigma,
}

#[derive(Clone, Copy)]
pub(super) enum Side {
    First,
    Second,
}

/// A stuck elimination. In the typed calculus, all that hangs off it is already reified.
pub(super) enum Neutral<L: Locals> {
    Var(Level),
    Apply(Shared<Neutral<L>>, Thunk<L>),
    Project(Side, Shared<Neutral<L>>),
    /// A `natrec` or a `case`: the motive, then the other children with the target last.
    Eliminate(Node, Function<L>, Box<[Thunk<L>]>),
}

pub(super) type Function<L> = Shared<Body<L>>;

/// What a function does with its argument.
pub(super) enum Body<L: Locals> {
    Closure(Tree, Environment<L>),
    Reflected {
        domain: Thunk<L>,
        codomain: Function<L>,
        neutral: Shared<Neutral<L>>,
    },
    Reified {
        domain: Thunk<L>,
        codomain: Function<L>,
        function: Thunk<L>,
    },
    ReifiedFamily {
        domain: Thunk<L>,
        family: Function<L>,
    },
    /// `n` to `B n -> B (suc n)`, for this motive.
    StepType(Function<L>),
    Constant(Thunk<L>),
}

/// The parts of a `natrec` that stay the same at each step.
pub(super) struct Recursion<L: Locals> {
    pub motive: Function<L>,
    pub base: Thunk<L>,
    pub step: Thunk<L>,
}

/// A `case` on a neutral, while the machine finds out whether it is the identity.
pub(super) struct StuckCase<L: Locals> {
    pub motive: Function<L>,
    pub branches: Vec<Thunk<L>>,
    pub target: Thunk<L>,
    pub ty: Thunk<L>,
}

/// A state of the machine, and also what a thunk holds until it is forced.
#[derive(Clone)]
pub(super) enum Job<L: Locals> {
    Return(Value<L>),
    Eval(Tree, Environment<L>),
    Force(Thunk<L>),
    Call(Function<L>, Thunk<L>),
    Apply(Thunk<L>, Thunk<L>),
    Recurse(Shared<Recursion<L>>, Thunk<L>),
    /// A type and a neutral.
    Reflect(Thunk<L>, Shared<Neutral<L>>),
    /// A type and a value.
    Reify(Thunk<L>, Thunk<L>),
    ReifyType(Thunk<L>),
}

/// What waits for a value.
pub(super) enum Frame<L: Locals> {
    Update(Thunk<L>),
    Argument(Thunk<L>),
    Project(Side),
    NatRec(Shared<Recursion<L>>),
    Case(Tree, Environment<L>),
    /// By value: the thunk is being forced, and this comes next.
    Then(Box<Job<L>>),
    /// By value: waits for the argument of this function.
    Function(Tree, Environment<L>),
    /// Waits for the type of the case if the number is zero, or else for the branch before it.
    Identity(Box<StuckCase<L>>, u32),
    /// Waits for the type of the neutral.
    Reflect(Shared<Neutral<L>>),
    /// Waits for the type of the value.
    Reify(Thunk<L>),
    /// Waits for a pair of this type.
    ReifyPair(Thunk<L>, Function<L>),
    /// Waits for a value of `Nat`, an enumeration, or with `None` a neutral type.
    ReifyBase(Option<Node>),
    ReifyType,
}

/// A job that is run at most once: then it is overwritten by `Return`.
#[derive(Clone)]
pub(crate) struct Thunk<L: Locals>(pub(super) Shared<RefCell<Job<L>>>);

impl<L: Locals> From<Job<L>> for Thunk<L> {
    fn from(job: Job<L>) -> Self {
        Self(Shared::new(RefCell::new(job)))
    }
}

impl<L: Locals> From<Value<L>> for Thunk<L> {
    fn from(value: Value<L>) -> Self {
        Job::Return(value).into()
    }
}

impl<L: Locals> From<Node> for Thunk<L> {
    fn from(constant: Node) -> Self {
        Value::Constant(constant).into()
    }
}

impl<L: Locals> From<Neutral<L>> for Shared<Neutral<L>> {
    fn from(neutral: Neutral<L>) -> Self {
        Self::new(neutral)
    }
}

impl<L: Locals> Thunk<L> {
    pub(super) fn variable(level: Level) -> Self {
        Value::Neutral(Neutral::Var(level).into()).into()
    }
}
