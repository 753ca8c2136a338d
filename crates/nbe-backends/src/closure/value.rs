//! The semantic domain, with the thunks and environments that make it lazy.

use super::Run;
use nbe_core::{Counter, Index, Level, Node, Result, Shared, Tree, deeper};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum Value {
    Lambda(Function),
    Pair(Thunk, Thunk),
    Suc(Thunk),
    Pi(Thunk, Function),
    Sigma(Thunk, Function),
    Singleton {
        element: Thunk,
        tag: Thunk,
    },
    Prf(Thunk),
    /// `U`, `Nat`, an enumeration, an element, a numeral or `star`.
    Constant(Node),
    Neutral(Shared<Neutral>),
}

/// A stuck elimination. In the typed calculus, all that hangs off it is already reified.
pub(super) enum Neutral {
    Var(Level),
    Apply(Shared<Neutral>, Thunk),
    Fst(Shared<Neutral>),
    Snd(Shared<Neutral>),
    NatRec { motive: Function, base: Thunk, step: Thunk, target: Shared<Neutral> },
    Case { motive: Function, branches: Vec<Thunk>, target: Value },
}

impl From<Neutral> for Shared<Neutral> {
    fn from(neutral: Neutral) -> Self {
        Self::new(neutral)
    }
}

/// The paper's `[D -> D]`.
pub(super) type Function = Rc<dyn Fn(&mut Run, Thunk) -> Result<Answer>>;

/// What a function gives. Rust has no tail calls, so a body is handed back to `eval`'s loop.
pub(super) enum Answer {
    Value(Value),
    Eval(Tree, Environment),
}

type Work = dyn Fn(&mut Run) -> Result<Value>;

enum State {
    Code(Tree, Environment),
    Work(Box<Work>),
    Ready(Value),
}

/// A value that is computed at most once. If that fails, it can be tried again.
#[derive(Clone)]
pub(super) struct Thunk(Shared<RefCell<State>>);

impl Thunk {
    fn new(state: State) -> Self {
        Self(Shared::new(RefCell::new(state)))
    }

    pub fn code(term: Tree, environment: Environment) -> Self {
        Self::new(State::Code(term, environment))
    }

    pub fn ready(value: Value) -> Self {
        Self::new(State::Ready(value))
    }

    /// Its value, if that is known and is a function.
    #[inline]
    pub fn as_function(&self) -> Option<Function> {
        match &*self.0.borrow() {
            State::Ready(Value::Lambda(function)) => Some(function.clone()),
            _ => None,
        }
    }

    pub fn variable(level: Level) -> Self {
        Self::ready(Value::Neutral(Neutral::Var(level).into()))
    }
}

/// Local variables in a linked list, over a prefix of the context.
#[derive(Clone)]
pub(super) struct Environment(pub Shared<Link>);

pub(super) enum Link {
    Context(Level),
    Extended(Environment, Thunk),
}

impl Environment {
    pub fn over(context: Level) -> Self {
        Self(Shared::new(Link::Context(context)))
    }

    #[inline]
    pub fn extend(self, value: Thunk) -> Self {
        Self(Shared::new(Link::Extended(self, value)))
    }
}

impl Run<'_> {
    #[inline]
    pub(super) fn force(&mut self, thunk: &Thunk) -> Result<Value> {
        let value = match &*thunk.0.borrow() {
            State::Ready(value) => return Ok(value.clone()),
            State::Code(term, environment) => self.eval(term, environment)?,
            State::Work(work) => {
                self.meter.spend(1)?;
                deeper(|| work(self))?
            }
        };
        thunk.0.replace(State::Ready(value.clone()));
        Ok(value)
    }

    pub(super) fn delay(&mut self, work: impl Fn(&mut Run) -> Result<Value> + 'static) -> Thunk {
        self.meter.count(Counter::Allocations, 1);
        Thunk::new(State::Work(Box::new(work)))
    }

    pub(super) fn function(
        &mut self,
        body: impl Fn(&mut Run, Thunk) -> Result<Value> + 'static,
    ) -> Function {
        self.meter.count(Counter::Allocations, 1);
        Rc::new(move |run, argument| body(run, argument).map(Answer::Value))
    }

    #[inline(always)]
    pub(super) fn look_up(
        &mut self,
        mut environment: &Environment,
        Index(index): Index,
    ) -> Result<Thunk> {
        let mut passed = 0;
        let variable = loop {
            match &*environment.0 {
                Link::Extended(_, value) if passed == index => break value.clone(),
                Link::Extended(rest, _) => (environment, passed) = (rest, passed + 1),
                Link::Context(length) => {
                    let level = length.level_of(Index(index - passed))?;
                    break match self.context {
                        Some(context) => context[level.0 as usize].clone(),
                        None => Thunk::variable(level),
                    };
                }
            }
        };
        self.meter.spend(passed).map(|()| variable)
    }
}
