//! The transitions that evaluate: each takes a state, changes the stack, and gives the next state.

use super::environment::{Environment, Locals};
use super::value::{
    Body, Frame, Function, Job, Neutral, Quantifier, Recursion, Side, StuckCase, Thunk, Value,
};
use super::{Order, Run};
use nbe_core::{Counter, Expected, Index, Level, Node, Result, Shared, Tree};

/// The content of an opened proof. It is out of every scope, so reading it back is an error.
const DUMMY: Level = Level(u32::MAX);

impl<L: Locals> Run<'_, L> {
    /// Runs from `job` until a value meets the empty stack.
    pub(super) fn run(&mut self, mut job: Job<L>) -> Result<Value<L>> {
        loop {
            self.meter.spend(1)?;
            self.meter.make_room(&mut self.stack, 8)?;
            if self.meter.is_tracing() {
                self.trace(&job);
            }
            job = match job {
                Job::Return(value) => match self.stack.pop() {
                    Some(frame) => self.resume(frame, value)?,
                    None => return Ok(value),
                },
                Job::Eval(term, environment) => self.eval(&term, environment)?,
                Job::Force(thunk) => self.force(thunk),
                Job::Call(function, argument) => self.call(&function, argument)?,
                Job::Apply(function, argument) => self.then(Frame::Argument(argument), function),
                Job::Recurse(recursion, target) => self.then(Frame::NatRec(recursion), target),
                Job::Reflect(ty, neutral) => self.then(Frame::Reflect(neutral), ty),
                Job::Reify(ty, value) => self.then(Frame::Reify(value), ty),
                Job::ReifyType(ty) => self.then(Frame::ReifyType, ty),
            };
        }
    }

    /// The job stays in the thunk until the update, so a call that fails leaves the context whole.
    #[inline(always)]
    pub(super) fn force(&mut self, thunk: Thunk<L>) -> Job<L> {
        let job = thunk.0.borrow().clone();
        if !matches!(job, Job::Return(_)) {
            self.stack.push(Frame::Update(thunk));
        }
        job
    }

    /// Forces `thunk` for `frame`.
    #[inline]
    pub(super) fn then(&mut self, frame: Frame<L>, thunk: Thunk<L>) -> Job<L> {
        self.stack.push(frame);
        self.force(thunk)
    }

    /// A transition from one `Eval` to another goes round this loop, unless each must be traced.
    #[inline]
    fn eval(&mut self, mut term: &Tree, mut environment: Environment<L>) -> Result<Job<L>> {
        loop {
            term = match term.parts() {
                (Node::Var(index), _) => {
                    let variable = self.look_up(&environment, index)?;
                    return Ok(self.force(variable));
                }
                (Node::Lambda, [body]) => {
                    let Some(Frame::Argument(argument)) =
                        self.stack.pop_if(|frame| matches!(frame, Frame::Argument(_)))
                    else {
                        return Ok(Job::Return(Value::Lambda(self.close(body, &environment))));
                    };
                    environment = self.extend(environment, argument)?;
                    body
                }
                (Node::Apply, [function, argument])
                    if self.order == Order::ByValue && !argument.children().is_empty() =>
                {
                    self.stack.push(Frame::Function(function.clone(), environment.clone()));
                    argument
                }
                (Node::Apply, [function, argument]) => {
                    let argument = self.suspend(argument, &environment)?;
                    self.stack.push(Frame::Argument(argument));
                    function
                }
                _ => return self.eval_typed(term, environment),
            };
            if self.meter.is_tracing() {
                return Ok(Job::Eval(term.clone(), environment));
            }
            self.meter.spend(1)?;
        }
    }

    #[inline(never)]
    fn eval_typed(&mut self, term: &Tree, environment: Environment<L>) -> Result<Job<L>> {
        let later = |run: &mut Self, term: &Tree| run.suspend(term, &environment);
        let (frame, subject) = match term.parts() {
            (Node::Fst, [pair]) => (Frame::Project(Side::First), pair),
            (Node::Snd, [pair]) => (Frame::Project(Side::Second), pair),
            (Node::NatRec, [motive, base, step, target]) => {
                let motive = self.close(motive, &environment);
                let recursion =
                    Recursion { motive, base: later(self, base)?, step: later(self, step)? };
                (Frame::NatRec(Shared::new(recursion)), target)
            }
            // C1. With no branches the case is stuck on `star`, and keeps its type.
            (Node::Case(0), _) => return self.stuck_case(term, &environment, Node::Star.into()),
            (Node::Case(1), [_, subject, _]) | (Node::Annotate, [subject, _]) => {
                return Ok(Job::Eval(subject.clone(), environment));
            }
            (Node::Case(_), [.., target]) => {
                (Frame::Case(term.clone(), environment.clone()), target)
            }
            // C2. The body is the same for every content, so any variable of that type will do.
            (Node::Where, [content, body, _]) => {
                let dummy = Job::Reflect(later(self, content)?, Neutral::Var(DUMMY).into());
                return self.bind(body, &environment, dummy.into());
            }
            (Node::Let, [_, value, body]) => {
                let value = later(self, value)?;
                let body = self.bind(body, &environment, value.clone())?;
                return Ok(self.in_order(value, body));
            }
            (Node::Substitute, [substitution, subject]) => {
                return Ok(Job::Eval(
                    subject.clone(),
                    self.eval_substitution(substitution, environment)?,
                ));
            }
            _ => return self.construct(term, &environment).map(Job::Return),
        };
        self.stack.push(frame);
        Ok(Job::Eval(subject.clone(), environment))
    }

    fn construct(&mut self, term: &Tree, environment: &Environment<L>) -> Result<Value<L>> {
        let later = |run: &mut Self, term: &Tree| run.suspend(term, environment);
        Ok(match term.parts() {
            (former @ (Node::Pi | Node::Sigma), [first, second]) => {
                let quantifier =
                    if former == Node::Pi { Quantifier::Pi } else { Quantifier::Sigma };
                Value::Quantifier(quantifier, later(self, first)?, self.close(second, environment))
            }
            (Node::Singleton, [element, tag]) => {
                Value::Singleton { element: later(self, element)?, tag: later(self, tag)? }
            }
            (Node::Prf, [content]) => Value::Prf(later(self, content)?),
            (Node::Pair, [first, second]) => Value::Pair(later(self, first)?, later(self, second)?),
            (Node::Suc, [predecessor]) => Value::Suc(later(self, predecessor)?),
            (Node::Proof, _) => Value::Constant(Node::Star),
            (constant, _) => Value::Constant(constant),
        })
    }

    fn eval_substitution(
        &mut self,
        substitution: &Tree,
        mut environment: Environment<L>,
    ) -> Result<Environment<L>> {
        enum Action<'a, L: Locals> {
            Perform(&'a Tree),
            Add(Thunk<L>),
        }
        let mut actions = vec![Action::Perform(substitution)];
        while let Some(action) = actions.pop() {
            self.meter.spend(1)?;
            match action {
                Action::Add(value) => environment = environment.extend(value, self.meter)?,
                Action::Perform(substitution) => match substitution.parts() {
                    (Node::Empty, _) => environment = Environment::over(Level(0)),
                    (Node::Weaken, _) => environment = environment.weaken()?,
                    (Node::Extend, [rest, term]) => {
                        actions.extend([
                            Action::Add(self.suspend(term, &environment)?),
                            Action::Perform(rest),
                        ]);
                    }
                    (_, parts) => actions.extend(parts.iter().rev().map(Action::Perform)),
                },
            }
        }
        Ok(environment)
    }

    #[inline]
    fn resume(&mut self, frame: Frame<L>, value: Value<L>) -> Result<Job<L>> {
        Ok(match (frame, value) {
            (Frame::Update(thunk), value) => {
                thunk.0.replace(Job::Return(value.clone()));
                Job::Return(value)
            }
            (Frame::Argument(argument), Value::Lambda(function)) => {
                self.call(&function, argument)?
            }
            // In the typed calculus, reflection has made every function a lambda.
            (Frame::Argument(argument), Value::Neutral(function)) if self.context.is_none() => {
                self.meter.count(Counter::Allocations, 1);
                Job::Return(Value::Neutral(Neutral::Apply(function, argument).into()))
            }
            (Frame::Argument(_), _) => return Err(Expected::Function.into()),
            (Frame::Function(function, environment), argument) => {
                self.meter.count(Counter::Allocations, 1);
                self.stack.push(Frame::Argument(argument.into()));
                Job::Eval(function, environment)
            }
            (frame, value) => self.resume_typed(frame, value)?,
        })
    }

    #[inline(never)]
    fn resume_typed(&mut self, frame: Frame<L>, value: Value<L>) -> Result<Job<L>> {
        Ok(match (frame, value) {
            (Frame::Then(job), _) => *job,
            (Frame::Project(Side::First), Value::Pair(part, _))
            | (Frame::Project(Side::Second), Value::Pair(_, part)) => self.force(part),
            (Frame::Project(_), _) => return Err(Expected::Pair.into()),
            (Frame::NatRec(recursion), target) => self.natrec(recursion, target)?,
            (Frame::Case(case, environment), target) => match (case.parts(), &target) {
                (
                    (Node::Case(branches), [_, rest @ ..]),
                    &Value::Constant(Node::Element { index, size }),
                ) if size == branches && index < size => {
                    Job::Eval(rest[index as usize].clone(), environment)
                }
                (_, Value::Neutral(_)) => self.stuck_case(&case, &environment, target.into())?,
                _ => return Err(Expected::Element.into()),
            },
            (Frame::Identity(case, seen), value) => self.identity(case, seen, &value),
            (frame, value) => self.expand(frame, value)?,
        })
    }

    fn natrec(&mut self, recursion: Shared<Recursion<L>>, target: Value<L>) -> Result<Job<L>> {
        let predecessor: Thunk<L> = match target {
            Value::Constant(Node::Numeral(0)) => return Ok(self.force(recursion.base.clone())),
            Value::Constant(Node::Numeral(value)) => Node::Numeral(value - 1).into(),
            Value::Suc(predecessor) => predecessor,
            Value::Neutral(_) => return Ok(self.stuck_natrec(&recursion, target.into())),
            _ => return Err(Expected::Number.into()),
        };
        let step = Job::Force(recursion.step.clone());
        let rest = self.delay(Job::Recurse(recursion, predecessor.clone()));
        self.stack.extend([Frame::Argument(rest.clone()), Frame::Argument(predecessor)]);
        Ok(self.in_order(rest, step))
    }

    /// Goes on with `next`, by value only once `argument` is evaluated.
    fn in_order(&mut self, argument: Thunk<L>, next: Job<L>) -> Job<L> {
        match self.order {
            Order::ByNeed => next,
            Order::ByValue => self.then(Frame::Then(Box::new(next)), argument),
        }
    }

    fn stuck_case(
        &mut self,
        case: &Tree,
        environment: &Environment<L>,
        target: Thunk<L>,
    ) -> Result<Job<L>> {
        let [motive, branches @ .., _] = case.children() else {
            return Err(nbe_core::Error::Malformed);
        };
        let motive = self.close(motive, environment);
        let branches = branches
            .iter()
            .map(|branch| self.suspend(branch, environment))
            .collect::<Result<_>>()?;
        let ty = self.delay(Job::Call(motive.clone(), target.clone()));
        Ok(self.then(
            Frame::Identity(Box::new(StuckCase { motive, branches, target, ty: ty.clone() }), 0),
            ty,
        ))
    }

    /// C3. The case is its target if its type is the enumeration and each branch is its element.
    fn identity(&mut self, case: Box<StuckCase<L>>, seen: u32, value: &Value<L>) -> Job<L> {
        let size = case.branches.len() as u32;
        let wanted =
            seen.checked_sub(1).map_or(Node::Enum(size), |index| Node::Element { index, size });
        if !matches!(value, Value::Constant(found) if *found == wanted) {
            return self.residual_case(*case);
        }
        match case.branches.get(seen as usize).cloned() {
            Some(branch) => self.then(Frame::Identity(case, seen + 1), branch),
            None => self.force(case.target),
        }
    }

    #[inline]
    fn call(&mut self, function: &Function<L>, argument: Thunk<L>) -> Result<Job<L>> {
        match &**function {
            Body::Closure(body, environment) => self.bind(body, environment, argument),
            expansion => self.call_expansion(expansion, argument),
        }
    }

    #[inline]
    fn bind(
        &mut self,
        body: &Tree,
        environment: &Environment<L>,
        argument: Thunk<L>,
    ) -> Result<Job<L>> {
        Ok(Job::Eval(body.clone(), self.extend(environment.clone(), argument)?))
    }

    #[inline(always)]
    fn extend(&mut self, outer: Environment<L>, argument: Thunk<L>) -> Result<Environment<L>> {
        self.meter.beta()?;
        self.meter.count(Counter::Allocations, 1);
        outer.extend(argument, self.meter)
    }

    #[inline(always)]
    fn look_up(&mut self, environment: &Environment<L>, Index(index): Index) -> Result<Thunk<L>> {
        let Some(outer) = index.checked_sub(environment.length) else {
            return environment.locals.get(environment.length, index, self.meter);
        };
        let level = environment.context.level_of(Index(outer))?;
        Ok(self
            .context
            .map_or_else(|| Thunk::variable(level), |context| context[level.0 as usize].clone()))
    }

    /// A variable is passed on as it is, so that no chain of thunks builds up.
    #[inline(always)]
    fn suspend(&mut self, term: &Tree, environment: &Environment<L>) -> Result<Thunk<L>> {
        self.meter.spend(1)?;
        match term.node() {
            Node::Var(index) => self.look_up(environment, index),
            _ => Ok(self.delay(Job::Eval(term.clone(), environment.clone()))),
        }
    }

    pub(super) fn delay(&mut self, job: Job<L>) -> Thunk<L> {
        self.meter.count(Counter::Allocations, 1);
        job.into()
    }

    fn close(&mut self, body: &Tree, environment: &Environment<L>) -> Function<L> {
        self.function(Body::Closure(body.clone(), environment.clone()))
    }

    pub(super) fn function(&mut self, body: Body<L>) -> Function<L> {
        self.meter.count(Counter::Allocations, 1);
        Shared::new(body)
    }
}
