//! A lazy Krivine machine. Arguments wait on the stack, so a lambda that meets one needs no closure.

use super::heap::{Heap, Held};
use super::machine::{Frame, Machine};
use super::object::Object;
use super::program::Operation;
use nbe_core::{At, Expected, Meter, Result};

/// A look-up costs a step for every so many links that it passes.
const LINKS_PER_STEP: i64 = 8;

/// What the machine does next.
pub(super) enum Next<H: Heap> {
    Eval(At, H::Environment),
    /// Finds the value of an object, and gives it to the stack.
    Enter(H::Ref),
    /// The stack is empty, and this is the value.
    Done(H::Ref),
}

impl<H: Heap> Machine<H> {
    /// The value of an object. Every other reference that is not among the roots is void afterwards.
    #[inline]
    pub(super) fn force(&mut self, object: H::Ref, meter: &mut Meter) -> Result<H::Ref> {
        let mut next = Next::Enter(object);
        loop {
            next = match next {
                Next::Eval(at, environment) => match self.program.operations[at.position()] {
                    Operation::Local(index) => Next::Enter(self.local(&environment, index)),
                    Operation::Typed if self.gas >= 0 => {
                        self.gas -= 1;
                        self.eval_typed(at, environment)?
                    }
                    _ => self.eval(at, environment, meter)?,
                },
                Next::Enter(object) if self.gas < 0 => {
                    self.state.stack.push(Frame::Argument(object));
                    self.next_stride(meter)?;
                    let Some(Frame::Argument(object)) = self.state.stack.pop() else {
                        unreachable!("just pushed")
                    };
                    Next::Enter(object)
                }
                Next::Enter(object) => self.enter(object)?,
                Next::Done(value) => return Ok(value),
            };
        }
    }

    /// An object for a term, with no computing. A variable is passed on as it is, so that no chain of thunks builds up.
    #[inline(always)]
    pub(super) fn delay(&mut self, at: At, environment: &H::Environment) -> H::Ref {
        let object = match self.program.operations[at.position()] {
            Operation::Local(index) => return self.local(environment, index),
            Operation::Global(level) => return self.global(level),
            Operation::Free(level) => Object::Variable(level),
            Operation::Lambda => Object::Lambda(at, environment.clone()),
            _ => Object::Code(at, environment.clone()),
        };
        self.heap.add(object)
    }

    /// The inner loop, for the untyped calculus. It leaves at any other node, and at a value that is no lambda.
    #[inline(never)]
    fn eval(
        &mut self,
        mut at: At,
        mut environment: H::Environment,
        meter: &mut Meter,
    ) -> Result<Next<H>> {
        // These two are kept in registers, and the gas is counted in links.
        let (mut gas, mut betas) = (self.gas * LINKS_PER_STEP, 0);
        let next = 'run: loop {
            let mut operation = self.program.operations[at.position()];
            loop {
                let argument = match operation {
                    Operation::ApplyToLocal(index) => self.look_up(&environment, index, &mut gas),
                    Operation::ApplyToCode(code) => {
                        self.heap.add(Object::Code(code, environment.clone()))
                    }
                    Operation::ApplyToLambda(lambda) => {
                        self.heap.add(Object::Lambda(lambda, environment.clone()))
                    }
                    Operation::ApplyToClosed(code) => self.delay(code, &Default::default()),
                    _ => break,
                };
                self.state.stack.push(Frame::Argument(argument));
                (at, gas) = (at.first(), gas - LINKS_PER_STEP);
                operation = self.program.operations[at.position()];
            }
            gas -= LINKS_PER_STEP;
            if gas < 0 {
                (self.gas, self.state.environment) = (gas / LINKS_PER_STEP, environment);
                self.betas += std::mem::take(&mut betas);
                self.next_stride(meter)?;
                (gas, environment) =
                    (self.gas * LINKS_PER_STEP, std::mem::take(&mut self.state.environment));
            }
            if let Operation::Local(index) = operation {
                let object = self.look_up(&environment, index, &mut gas);
                match self.heap.get(&object) {
                    Object::Lambda(lambda, inner) => (at, environment) = (lambda, inner),
                    Object::Code(code, inner) => {
                        self.await_value(object);
                        (at, environment) = (code, inner);
                        continue;
                    }
                    _ => break Next::Enter(object),
                }
            } else if let Operation::Typed = operation {
                break Next::Eval(at, environment);
            } else if !matches!(operation, Operation::Lambda) {
                break Next::Enter(self.delay(at, &environment));
            }
            // A lambda is in hand.
            loop {
                match self.state.stack.pop() {
                    Some(Frame::Argument(argument)) => {
                        (at, environment) = (at.first(), self.heap.extend(environment, argument));
                        (gas, betas) = (gas - LINKS_PER_STEP, betas + 1);
                        if !matches!(self.program.operations[at.position()], Operation::Lambda) {
                            break;
                        }
                    }
                    Some(Frame::Update(thunk)) => {
                        self.heap.set(&thunk, Object::Lambda(at, environment.clone()))
                    }
                    None => break 'run Next::Done(self.heap.add(Object::Lambda(at, environment))),
                    Some(frame) => return Err(frame.expects().into()),
                }
            }
            if H::REMEMBERS {
                // As a thunk, the body is evaluated once for each environment.
                break Next::Enter(self.heap.add(Object::Code(at, environment)));
            }
        };
        (self.gas, self.betas) = (gas / LINKS_PER_STEP, self.betas + betas);
        Ok(next)
    }

    #[inline(always)]
    fn look_up(&self, environment: &H::Environment, index: u32, gas: &mut i64) -> H::Ref {
        *gas -= i64::from(index);
        self.heap.local(environment, index)
    }

    #[inline(always)]
    fn local(&mut self, environment: &H::Environment, index: u32) -> H::Ref {
        self.gas -= i64::from(index) / LINKS_PER_STEP;
        self.heap.local(environment, index)
    }

    /// A thunk that ends by entering another has the same value, so one frame will do for both. Without this, a loop
    /// through thunks would grow the stack.
    #[inline(always)]
    fn await_value(&mut self, thunk: H::Ref) {
        match self.state.stack.last() {
            Some(Frame::Update(outer)) if !H::REMEMBERS => {
                self.heap.set(&thunk, Object::Same(outer.clone()))
            }
            _ => {
                self.heap.begin(&thunk);
                self.state.stack.push(Frame::Update(thunk));
            }
        }
    }

    #[inline]
    fn enter(&mut self, object: H::Ref) -> Result<Next<H>> {
        self.gas -= 1;
        let (frame, subject) = match self.heap.get(&object) {
            Object::Lambda(at, environment) => return Ok(Next::Eval(at, environment)),
            Object::Same(other) => return Ok(Next::Enter(other)),
            Object::Code(at, environment) => {
                self.await_value(object);
                return Ok(Next::Eval(at, environment));
            }
            Object::Call(function, argument) => (Frame::Argument(argument), function),
            Object::First(pair) => (Frame::Fst, pair),
            Object::Second(pair) => (Frame::Snd, pair),
            Object::Recur(natrec, predecessor) => (Frame::Eliminate(natrec), predecessor),
            Object::Reflect(spine, ty) => (Frame::Reflect(spine), ty),
            value => return self.give(object, value),
        };
        self.await_value(object);
        self.state.stack.push(frame);
        Ok(Next::Enter(subject))
    }

    /// Gives a value that is no lambda to the stack.
    #[inline]
    fn give(&mut self, mut object: H::Ref, mut value: Held<H>) -> Result<Next<H>> {
        loop {
            match (self.state.stack.pop(), &value) {
                (None, _) => return Ok(Next::Done(object)),
                (Some(Frame::Update(thunk)), _) => self.heap.set(&thunk, value.clone()),
                (Some(Frame::Argument(argument)), Object::Variable(_) | Object::Apply(..)) => {
                    value = Object::Apply(object, argument);
                    object = self.heap.add(value.clone());
                    self.gas -= 1;
                    if self.gas < 0 {
                        return Ok(Next::Enter(object));
                    }
                }
                (Some(frame), _) => return self.eliminate(frame, object, value),
            }
        }
    }
}

impl<R> Frame<R> {
    #[cold]
    #[inline(never)]
    pub(super) fn expects(&self) -> Expected {
        match self {
            Self::Argument(_) => Expected::Function,
            Self::Fst | Self::Snd => Expected::Pair,
            Self::Eliminate(_) => Expected::Number,
            Self::CaseBranch(_) => Expected::Element,
            Self::Update(_) | Self::Reflect(_) | Self::CaseType(_) => Expected::Type,
        }
    }
}
