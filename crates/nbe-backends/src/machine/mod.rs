//! `machine`: the paper's algorithm defunctionalised into an abstract machine.
//!
//! Closures, reflection and reification are data, and the continuation is an explicit stack, so
//! evaluation uses no host recursion and no `dyn Fn`. Its variants differ in the environment or in
//! the order of evaluation, and in nothing else.

mod environment;
mod eval;
mod expand;
mod read_back;
mod trace;
mod value;

pub(crate) use environment::{Flat, List, Vector};

use environment::{Environment, Locals};
use nbe_core::{Entry, Level, Meter, Normaliser, Result, Term, Tree};
use value::{Frame, Job, Neutral, Thunk};

/// When the argument of an application, a `let` or a step of `natrec` is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    ByNeed,
    /// Misses the normal form of an untyped term that discards a divergent argument.
    ByValue,
}

pub(crate) struct Machine<L: Locals> {
    order: Order,
    context: Vec<Thunk<L>>,
}

/// One call.
struct Run<'a, L: Locals> {
    order: Order,
    /// `None` in the untyped calculus, where a free variable stands for itself.
    context: Option<&'a [Thunk<L>]>,
    stack: Vec<Frame<L>>,
    meter: &'a mut Meter,
}

impl<L: Locals> Machine<L> {
    pub fn new(order: Order) -> Self {
        Self { order, context: Vec::new() }
    }

    fn level(&self) -> Level {
        Level(self.context.len() as u32)
    }

    fn load(&self, term: &Term, meter: &mut Meter) -> Result<Thunk<L>> {
        Ok(Job::Eval(Tree::in_scope(term, self.level(), meter)?, Environment::over(self.level()))
            .into())
    }

    fn run(&self, job: Job<L>, meter: &mut Meter) -> Result<Term> {
        Run { order: self.order, context: Some(&self.context), stack: Vec::new(), meter }
            .read_back(job, self.level())
    }
}

impl<L: Locals> Normaliser for Machine<L> {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        let ty = self.load(&entry.ty, meter)?;
        let variable = match &entry.value {
            Some(value) => self.load(value, meter)?,
            None => Job::Reflect(ty, Neutral::Var(self.level()).into()).into(),
        };
        self.context.push(variable);
        Ok(())
    }

    fn pop(&mut self) {
        self.context.pop();
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.run(Job::Reify(self.load(ty, meter)?, self.load(term, meter)?), meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.run(Job::ReifyType(self.load(ty, meter)?), meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let free = Level(term.untyped_scope()?);
        let job = Job::<L>::Eval(Tree::from_term(term, meter)?, Environment::over(free));
        Run { order: self.order, context: None, stack: Vec::new(), meter }.read_back(job, free)
    }
}
