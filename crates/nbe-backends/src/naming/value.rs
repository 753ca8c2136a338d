//! The domain of the generic evaluator. Only its neutrals depend on the strategy.

use super::{Run, Strategy};
use nbe_core::{Counter, Index, Level, Node, Result, Shared, Tree, deeper};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) enum Value<S: Strategy> {
    Lambda(Function<S>),
    Pair(Thunk<S>, Thunk<S>),
    Suc(Thunk<S>),
    Pi(Thunk<S>, Function<S>),
    Sigma(Thunk<S>, Function<S>),
    Singleton {
        element: Thunk<S>,
        tag: Thunk<S>,
    },
    Prf(Thunk<S>),
    /// `U`, `Nat`, an enumeration, an element, a numeral or `star`.
    Constant(Node),
    Neutral(S::Neutral),
}

impl<S: Strategy> Value<S> {
    pub fn is(&self, node: Node) -> bool {
        matches!(self, Self::Constant(constant) if *constant == node)
    }

    /// The normal form of everything at this type, if it has at most one element.
    pub fn only_element(&self) -> Option<Node> {
        match self {
            Self::Prf(_) | Self::Constant(Node::Enum(0)) => Some(Node::Star),
            Self::Constant(Node::Enum(1)) => Some(Node::Element { index: 0, size: 1 }),
            _ => None,
        }
    }

    /// Fails unless `value` has a shape that this type, which has no eta law, allows.
    pub fn admit(&self, value: &Self) -> Result<()> {
        use nbe_core::Expected;
        match (self, value) {
            (Self::Constant(Node::Nat | Node::Enum(_)) | Self::Neutral(_), Self::Neutral(_))
            | (Self::Constant(Node::Nat), Self::Suc(_) | Self::Constant(Node::Numeral(_))) => {
                Ok(())
            }
            (_, &Self::Constant(Node::Element { index, size }))
                if self.is(Node::Enum(size)) && index < size =>
            {
                Ok(())
            }
            (Self::Constant(Node::Nat), _) => Err(Expected::Number.into()),
            (Self::Constant(Node::Enum(_)), _) => Err(Expected::Element.into()),
            (Self::Neutral(_), _) => Err(Expected::Neutral.into()),
            _ => Err(Expected::Type.into()),
        }
    }
}

type Host<S> = dyn Fn(&mut Run<S>, Thunk<S>) -> Result<Value<S>>;

#[derive(Clone)]
pub(crate) enum Function<S: Strategy> {
    Closure(Tree, Environment<S>),
    Host(Rc<Host<S>>),
}

/// The parts of a `natrec` that stay the same at each step.
pub(crate) struct Recursion<S: Strategy> {
    pub motive: Function<S>,
    pub base: Thunk<S>,
    pub step: Thunk<S>,
}

pub(crate) enum Elimination<S: Strategy> {
    Apply(Thunk<S>),
    /// `Fst` or `Snd`.
    Project(Node),
    NatRec(Shared<Recursion<S>>),
    Case {
        motive: Function<S>,
        branches: Vec<Thunk<S>>,
        ty: Thunk<S>,
    },
}

/// Local variables in a linked list, over a prefix of the context.
#[derive(Clone)]
pub(crate) enum Environment<S: Strategy> {
    Context(Level),
    Extended(Shared<(Environment<S>, Thunk<S>)>),
}

type Work<S, T> = dyn Fn(&mut Run<S>) -> Result<T>;

enum State<S: Strategy, T> {
    Work(Box<Work<S, T>>),
    Ready(T),
}

/// Something computed at most once. If that fails, it can be tried again.
#[derive(Clone)]
pub(crate) struct Lazy<S: Strategy, T: 'static>(Shared<RefCell<State<S, T>>>);

pub(crate) type Thunk<S> = Lazy<S, Value<S>>;

impl<S: Strategy, T> Lazy<S, T> {
    pub fn ready(value: T) -> Self {
        Self(Shared::new(RefCell::new(State::Ready(value))))
    }

    fn new(work: impl Fn(&mut Run<S>) -> Result<T> + 'static) -> Self {
        Self(Shared::new(RefCell::new(State::Work(Box::new(work)))))
    }
}

impl<S: Strategy> Thunk<S> {
    pub fn code(term: Tree, environment: Environment<S>) -> Self {
        Self::new(move |run| run.eval(&term, &environment))
    }

    pub fn constant(node: Node) -> Self {
        Self::ready(Value::Constant(node))
    }
}

impl<S: Strategy> Run<'_, S> {
    pub(super) fn force<T: Clone>(&mut self, lazy: &Lazy<S, T>) -> Result<T> {
        let value = match &*lazy.0.borrow() {
            State::Ready(value) => return Ok(value.clone()),
            State::Work(work) => {
                self.meter.spend(2)?;
                deeper(|| work(self))?
            }
        };
        lazy.0.replace(State::Ready(value.clone()));
        Ok(value)
    }

    pub(super) fn delay<T>(
        &mut self,
        work: impl Fn(&mut Run<S>) -> Result<T> + 'static,
    ) -> Lazy<S, T> {
        self.meter.count(Counter::Allocations, 1);
        Lazy::new(work)
    }

    pub(super) fn function(
        &mut self,
        body: impl Fn(&mut Run<S>, Thunk<S>) -> Result<Value<S>> + 'static,
    ) -> Function<S> {
        self.meter.count(Counter::Allocations, 1);
        Function::Host(Rc::new(body))
    }

    pub(super) fn variable(&mut self, level: Level, ty: Thunk<S>) -> Thunk<S> {
        self.delay(move |run| run.force(&ty).and_then(|ty| S::variable(run, level, Some(ty))))
    }

    pub(super) fn instance(&mut self, family: &Function<S>, argument: Thunk<S>) -> Thunk<S> {
        let family = family.clone();
        self.delay(move |run| run.call(&family, argument.clone()))
    }

    pub(super) fn application(&mut self, function: Thunk<S>, argument: Thunk<S>) -> Thunk<S> {
        self.delay(move |run| {
            run.force(&function).and_then(|function| run.apply(function, argument.clone()))
        })
    }

    /// `(n : Nat) -> B n -> B (suc n)`.
    pub(super) fn step_type(&mut self, motive: &Function<S>) -> Thunk<S> {
        let motive = motive.clone();
        let family = self.function(move |run, n| {
            let next = run.instance(&motive, Thunk::ready(Value::Suc(n.clone())));
            Ok(Value::Pi(run.instance(&motive, n), run.function(move |run, _| run.force(&next))))
        });
        Thunk::ready(Value::Pi(Thunk::constant(Node::Nat), family))
    }

    pub(super) fn look_up(
        &mut self,
        mut environment: &Environment<S>,
        Index(mut index): Index,
    ) -> Result<Thunk<S>> {
        loop {
            match environment {
                Environment::Extended(link) if index == 0 => return Ok(link.1.clone()),
                Environment::Extended(link) => (environment, index) = (&link.0, index - 1),
                Environment::Context(length) => {
                    let level = length.level_of(Index(index))?;
                    return match self.context {
                        Some(context) => Ok(context[level.0 as usize].clone()),
                        None => S::variable(self, level, None).map(Thunk::ready),
                    };
                }
            }
            self.meter.spend(1)?;
        }
    }
}
