//! Evaluation and the eliminators of section 5, with the corrections C1 to C4.

use super::Run;
use super::value::{Answer, Environment, Function, Link, Neutral, Thunk, Value};
use nbe_core::{Counter, Error, Expected, Level, Node, Result, Shared, Tree, deeper};
use std::rc::Rc;

/// The content of an opened proof. It is out of every scope, so reading it back is an error.
const DUMMY: Level = Level(u32::MAX);

/// The parts of a `natrec` that stay the same at each step.
struct Recursion {
    motive: Function,
    base: Thunk,
    step: Thunk,
}

impl Run<'_> {
    pub(super) fn eval(&mut self, term: &Tree, environment: &Environment) -> Result<Value> {
        self.finish(Answer::Eval(term.clone(), environment.clone()))
    }

    #[inline(always)]
    fn eval_step(&mut self, term: &Tree, environment: &Environment) -> Result<Answer> {
        self.meter.spend(1)?;
        match term.parts() {
            (Node::Var(index), _) => {
                let variable = self.look_up(environment, index)?;
                self.force(&variable).map(Answer::Value)
            }
            (Node::Lambda, [body]) => {
                Ok(Answer::Value(Value::Lambda(self.close(body, environment))))
            }
            (Node::Apply, [function, argument]) => {
                let argument = self.suspend(argument, environment)?;
                self.eval_applied(function, environment, argument)
            }
            _ => self.eval_typed(term, environment),
        }
    }

    /// A lambda that meets its argument at once needs no closure.
    #[inline(always)]
    fn eval_applied(
        &mut self,
        function: &Tree,
        environment: &Environment,
        argument: Thunk,
    ) -> Result<Answer> {
        match function.parts() {
            (Node::Lambda, [body]) => self.bind(body, environment.clone(), argument),
            (Node::Var(index), _) => {
                self.meter.spend(1)?;
                let variable = self.look_up(environment, index)?;
                match variable.as_function() {
                    Some(function) => function(self, argument),
                    None => self.force(&variable).and_then(|value| self.apply(value, argument)),
                }
            }
            _ => deeper(|| self.eval_then_apply(function, environment, argument)),
        }
    }

    fn eval_then_apply(
        &mut self,
        function: &Tree,
        environment: &Environment,
        argument: Thunk,
    ) -> Result<Answer> {
        let mut answer = self.eval_step(function, environment)?;
        loop {
            answer = match answer {
                Answer::Value(function) => return self.apply(function, argument),
                Answer::Eval(term, inner) => match term.parts() {
                    (Node::Lambda, [body]) => return self.bind(body, inner, argument),
                    _ => self.eval_step(&term, &inner)?,
                },
            };
        }
    }

    #[inline(never)]
    fn eval_typed(&mut self, term: &Tree, environment: &Environment) -> Result<Answer> {
        let now = |run: &mut Self, term: &Tree| run.eval(term, environment);
        let later = |run: &mut Self, term: &Tree| run.suspend(term, environment);
        Ok(Answer::Value(match term.parts() {
            (Node::Pi, [domain, codomain]) => {
                Value::Pi(later(self, domain)?, self.close(codomain, environment))
            }
            (Node::Sigma, [first, second]) => {
                Value::Sigma(later(self, first)?, self.close(second, environment))
            }
            (Node::Singleton, [element, tag]) => {
                Value::Singleton { element: later(self, element)?, tag: later(self, tag)? }
            }
            (Node::Prf, [content]) => Value::Prf(later(self, content)?),
            (Node::Pair, [first, second]) => Value::Pair(later(self, first)?, later(self, second)?),
            (Node::Suc, [predecessor]) => Value::Suc(later(self, predecessor)?),
            (Node::Proof, _) => Value::Constant(Node::Star),
            (Node::Fst, [pair]) => {
                now(self, pair).and_then(components).and_then(|(first, _)| self.force(&first))?
            }
            (Node::Snd, [pair]) => {
                now(self, pair).and_then(components).and_then(|(_, second)| self.force(&second))?
            }
            (Node::NatRec, [motive, base, step, target]) => {
                let motive = self.close(motive, environment);
                let recursion = Shared::new(Recursion {
                    motive,
                    base: later(self, base)?,
                    step: later(self, step)?,
                });
                return now(self, target).and_then(|target| self.natrec(&recursion, target));
            }
            (Node::Case(size), [motive, branches @ .., target]) => {
                let target = match size {
                    // Each of these types has at most one element, so its target is known.
                    0 => Value::Constant(Node::Star),
                    1 => Value::Constant(Node::Element { index: 0, size }),
                    _ => now(self, target)?,
                };
                return self.case(motive, branches, target, environment);
            }
            // C2. The body is the same for every content, so any variable of that type will do.
            (Node::Where, [content, body, _]) => {
                let content = later(self, content)?;
                let dummy = self.reflected(&content, Neutral::Var(DUMMY).into());
                return self.bind(body, environment.clone(), dummy);
            }
            (Node::Let, [_, value, body]) => {
                let value = later(self, value)?;
                return self.bind(body, environment.clone(), value);
            }
            (Node::Annotate, [subject, _]) => {
                return Ok(Answer::Eval(subject.clone(), environment.clone()));
            }
            (Node::Substitute, [substitution, subject]) => {
                return Ok(Answer::Eval(
                    subject.clone(),
                    self.eval_substitution(substitution, environment)?,
                ));
            }
            (constant, _) => Value::Constant(constant),
        }))
    }

    fn eval_substitution(
        &mut self,
        substitution: &Tree,
        environment: &Environment,
    ) -> Result<Environment> {
        self.meter.spend(1)?;
        deeper(|| match (substitution.parts(), &*environment.0) {
            ((Node::Empty, _), _) => Ok(Environment::over(Level(0))),
            ((Node::Identity, _), _) => Ok(environment.clone()),
            ((Node::Extend, [rest, term]), _) => Ok(self
                .eval_substitution(rest, environment)?
                .extend(self.suspend(term, environment)?)),
            ((Node::Compose, [first, second]), _) => {
                let between = self.eval_substitution(first, environment)?;
                self.eval_substitution(second, &between)
            }
            (_, Link::Extended(rest, _)) => Ok(rest.clone()),
            (_, Link::Context(Level(length))) => {
                Ok(Environment::over(Level(length.checked_sub(1).ok_or(Error::IllScoped)?)))
            }
        })
    }

    /// A variable is passed on as it is, so that no chain of thunks builds up.
    #[inline(always)]
    fn suspend(&mut self, term: &Tree, environment: &Environment) -> Result<Thunk> {
        self.meter.spend(1)?;
        if let Node::Var(index) = term.node() {
            return self.look_up(environment, index);
        }
        self.meter.count(Counter::Allocations, 1);
        Ok(Thunk::code(term.clone(), environment.clone()))
    }

    #[inline(always)]
    fn close(&mut self, body: &Tree, environment: &Environment) -> Function {
        self.meter.count(Counter::Allocations, 1);
        let (body, environment) = (body.clone(), environment.clone());
        Rc::new(move |run, argument| run.bind(&body, environment.clone(), argument))
    }

    #[inline(always)]
    fn bind(&mut self, body: &Tree, environment: Environment, argument: Thunk) -> Result<Answer> {
        self.meter.beta()?;
        self.meter.count(Counter::Allocations, 1);
        Ok(Answer::Eval(body.clone(), environment.extend(argument)))
    }

    pub(super) fn finish(&mut self, mut answer: Answer) -> Result<Value> {
        deeper(|| {
            loop {
                answer = match answer {
                    Answer::Value(value) => return Ok(value),
                    Answer::Eval(term, environment) => self.eval_step(&term, &environment)?,
                };
            }
        })
    }

    pub(super) fn call(&mut self, function: &Function, argument: Thunk) -> Result<Value> {
        self.meter.spend(1)?;
        let answer = deeper(|| function(self, argument))?;
        self.finish(answer)
    }

    #[inline(always)]
    pub(super) fn apply(&mut self, function: Value, argument: Thunk) -> Result<Answer> {
        match (function, self.context) {
            (Value::Lambda(function), _) => function(self, argument),
            // In the typed calculus, reflection has made every function a lambda.
            (Value::Neutral(function), None) => {
                self.meter.count(Counter::Allocations, 1);
                Ok(Answer::Value(Value::Neutral(Neutral::Apply(function, argument).into())))
            }
            _ => Err(Expected::Function.into()),
        }
    }

    fn natrec(&mut self, recursion: &Shared<Recursion>, target: Value) -> Result<Answer> {
        let predecessor = match target {
            Value::Constant(Node::Numeral(0)) => {
                return self.force(&recursion.base).map(Answer::Value);
            }
            Value::Constant(Node::Numeral(value)) => {
                Thunk::ready(Value::Constant(Node::Numeral(value - 1)))
            }
            Value::Suc(predecessor) => predecessor,
            Value::Neutral(target) => {
                return self.stuck_natrec(recursion, target).map(Answer::Value);
            }
            _ => return Err(Expected::Number.into()),
        };
        let step = self.force(&recursion.step)?;
        let step = self.apply(step, predecessor.clone()).and_then(|answer| self.finish(answer))?;
        let recursion = recursion.clone();
        let rest = self.delay(move |run| {
            let target = run.force(&predecessor)?;
            run.natrec(&recursion, target).and_then(|answer| run.finish(answer))
        });
        self.apply(step, rest)
    }

    #[inline(never)]
    fn stuck_natrec(&mut self, recursion: &Recursion, target: Shared<Neutral>) -> Result<Value> {
        let Recursion { motive, base, step } = recursion;
        let nat = Thunk::ready(Value::Constant(Node::Nat));
        let ty = self.call(motive, Thunk::ready(Value::Neutral(target.clone())))?;
        let base_type = self.instance(motive, Thunk::ready(Value::Constant(Node::Numeral(0))));
        // C4. The step is reified at `(n : Nat) -> B n -> B (suc n)`, which reflects its arguments.
        let family = motive.clone();
        let step_type = Value::Pi(
            nat.clone(),
            self.function(move |run, n| {
                let next = run.instance(&family, Thunk::ready(Value::Suc(n.clone())));
                Ok(Value::Pi(
                    run.instance(&family, n),
                    run.function(move |run, _| run.force(&next)),
                ))
            }),
        );
        let stuck = Neutral::NatRec {
            motive: self.reify_family(&nat, motive),
            base: self.reified(&base_type, base),
            step: self.reified(&Thunk::ready(step_type), step),
            target,
        };
        self.reflect(ty, stuck.into())
    }

    fn case(
        &mut self,
        motive: &Tree,
        branches: &[Tree],
        target: Value,
        environment: &Environment,
    ) -> Result<Answer> {
        let size = branches.len() as u32;
        match (&target, size) {
            (&Value::Constant(Node::Element { index, size: found }), _) if found == size => {
                let branch = branches.get(index as usize).ok_or(Expected::Element)?;
                Ok(Answer::Eval(branch.clone(), environment.clone()))
            }
            // C1. With no branches the case is stuck, and keeps its type.
            (Value::Neutral(_), _) | (_, 0) => {
                let motive = self.close(motive, environment);
                let branches = branches
                    .iter()
                    .map(|branch| self.suspend(branch, environment))
                    .collect::<Result<_>>()?;
                self.stuck_case(&motive, branches, target).map(Answer::Value)
            }
            _ => Err(Expected::Element.into()),
        }
    }

    #[inline(never)]
    fn stuck_case(
        &mut self,
        motive: &Function,
        mut branches: Vec<Thunk>,
        target: Value,
    ) -> Result<Value> {
        let size = branches.len() as u32;
        let elements = (0..size).map(|index| Node::Element { index, size });
        let ty = self.call(motive, Thunk::ready(target.clone()))?;
        // C3. Identity branches give the target, but only where that has the type of the case.
        let mut is_identity = is_constant(&ty, Node::Enum(size));
        for (element, branch) in elements.clone().zip(&branches) {
            is_identity = is_identity && is_constant(&self.force(branch)?, element);
        }
        if is_identity {
            return Ok(target);
        }
        for (element, branch) in elements.zip(&mut branches) {
            let branch_type = self.instance(motive, Thunk::ready(Value::Constant(element)));
            *branch = self.reified(&branch_type, branch);
        }
        let motive = self.reify_family(&Thunk::ready(Value::Constant(Node::Enum(size))), motive);
        self.reflect(ty, Neutral::Case { motive, branches, target }.into())
    }
}

fn is_constant(value: &Value, node: Node) -> bool {
    matches!(value, Value::Constant(constant) if *constant == node)
}

/// Reflection has made every value of a pair type a pair.
pub(super) fn components(pair: Value) -> Result<(Thunk, Thunk)> {
    match pair {
        Value::Pair(first, second) => Ok((first, second)),
        _ => Err(Expected::Pair.into()),
    }
}
