//! Evaluation by need. Whatever gets stuck is handed to the strategy.

use super::value::{Elimination, Environment, Function, Recursion, Thunk, Value};
use super::{Run, Strategy};
use nbe_core::{Counter, Error, Expected, Level, Node, Result, Shared, Tree, deeper};

/// The content of an opened proof. It is out of every scope, so reading it back is an error.
pub(super) const DUMMY: Level = Level(u32::MAX);

/// A value, or a term to go on with: a tail call.
enum Answer<S: Strategy> {
    Value(Value<S>),
    Eval(Tree, Environment<S>),
}

impl<S: Strategy> Run<'_, S> {
    pub(super) fn eval(&mut self, term: &Tree, environment: &Environment<S>) -> Result<Value<S>> {
        deeper(|| self.eval_step(term, environment).and_then(|answer| self.finish(answer)))
    }

    fn finish(&mut self, mut answer: Answer<S>) -> Result<Value<S>> {
        loop {
            match answer {
                Answer::Value(value) => return Ok(value),
                Answer::Eval(term, environment) => answer = self.eval_step(&term, &environment)?,
            }
        }
    }

    fn eval_step(&mut self, term: &Tree, environment: &Environment<S>) -> Result<Answer<S>> {
        self.meter.spend(1)?;
        match term.parts() {
            (Node::Var(index), _) => self
                .look_up(environment, index)
                .and_then(|thunk| self.force(&thunk))
                .map(Answer::Value),
            (Node::Lambda, [body]) => Ok(Answer::Value(Value::Lambda(close(body, environment)))),
            (Node::Apply, [function, argument]) => {
                let (function, argument) =
                    (self.eval(function, environment)?, self.suspend(argument, environment)?);
                self.enter(function, argument)
            }
            _ => self.eval_typed(term, environment),
        }
    }

    #[inline(never)]
    fn eval_typed(&mut self, term: &Tree, environment: &Environment<S>) -> Result<Answer<S>> {
        let later = |run: &mut Self, term: &Tree| run.suspend(term, environment);
        let go_on = |term: &Tree| Ok(Answer::Eval(term.clone(), environment.clone()));
        Ok(Answer::Value(match term.parts() {
            (Node::Pi, [domain, codomain]) => {
                Value::Pi(later(self, domain)?, close(codomain, environment))
            }
            (Node::Sigma, [first, second]) => {
                Value::Sigma(later(self, first)?, close(second, environment))
            }
            (Node::Singleton, [element, tag]) => {
                Value::Singleton { element: later(self, element)?, tag: later(self, tag)? }
            }
            (Node::Prf, [content]) => Value::Prf(later(self, content)?),
            (Node::Pair, [first, second]) => Value::Pair(later(self, first)?, later(self, second)?),
            (Node::Suc, [predecessor]) => Value::Suc(later(self, predecessor)?),
            (Node::Proof, [content]) if self.departures.relevant_proofs => return go_on(content),
            (Node::Proof, _) => Value::Constant(Node::Star),
            (side @ (Node::Fst | Node::Snd), [pair]) => {
                self.eval(pair, environment).and_then(|pair| self.project(side, pair))?
            }
            (Node::NatRec, [motive, base, step, target]) => {
                let recursion = Recursion {
                    motive: close(motive, environment),
                    base: later(self, base)?,
                    step: later(self, step)?,
                };
                return self
                    .eval(target, environment)
                    .and_then(|target| self.natrec(&Shared::new(recursion), target));
            }
            (Node::Case(_), [motive, branches @ .., target]) => {
                return self.case(motive, branches, target, environment);
            }
            (Node::Where, [content, body, proof]) => {
                let opened = if self.departures.bare_star {
                    Thunk::constant(Node::Star)
                } else if self.departures.relevant_proofs {
                    later(self, proof)?
                } else {
                    later(self, content).map(|content| self.variable(DUMMY, content))?
                };
                return self.bind(body, environment, opened);
            }
            (Node::Let, [_, value, body]) => {
                return later(self, value).and_then(|value| self.bind(body, environment, value));
            }
            (Node::Annotate, [subject, _]) => return go_on(subject),
            (Node::Substitute, [substitution, subject]) => {
                return Ok(Answer::Eval(
                    subject.clone(),
                    self.eval_substitution(substitution, environment.clone())?,
                ));
            }
            (constant, _) => Value::Constant(constant),
        }))
    }

    fn eval_substitution(
        &mut self,
        substitution: &Tree,
        environment: Environment<S>,
    ) -> Result<Environment<S>> {
        self.meter.spend(1)?;
        deeper(|| match (substitution.parts(), environment) {
            ((Node::Empty, _), _) => Ok(Environment::Context(Level(0))),
            ((Node::Weaken, _), Environment::Extended(link)) => Ok(link.0.clone()),
            ((Node::Weaken, _), Environment::Context(Level(length))) => length
                .checked_sub(1)
                .map(|length| Environment::Context(Level(length)))
                .ok_or(Error::IllScoped),
            ((Node::Extend, [rest, term]), environment) => {
                let value = self.suspend(term, &environment)?;
                Ok(Environment::Extended(Shared::new((
                    self.eval_substitution(rest, environment)?,
                    value,
                ))))
            }
            ((_, parts), environment) => parts
                .iter()
                .try_fold(environment, |so_far, part| self.eval_substitution(part, so_far)),
        })
    }

    fn suspend(&mut self, term: &Tree, environment: &Environment<S>) -> Result<Thunk<S>> {
        self.meter.spend(1)?;
        if let Node::Var(index) = term.node() {
            return self.look_up(environment, index);
        }
        self.meter.count(Counter::Allocations, 1);
        Ok(Thunk::code(term.clone(), environment.clone()))
    }

    fn bind(
        &mut self,
        body: &Tree,
        environment: &Environment<S>,
        argument: Thunk<S>,
    ) -> Result<Answer<S>> {
        self.meter.beta()?;
        self.meter.count(Counter::Allocations, 1);
        Ok(Answer::Eval(
            body.clone(),
            Environment::Extended(Shared::new((environment.clone(), argument))),
        ))
    }

    fn enter(&mut self, function: Value<S>, argument: Thunk<S>) -> Result<Answer<S>> {
        Ok(Answer::Value(match function {
            Value::Lambda(Function::Closure(body, environment)) => {
                return self.bind(&body, &environment, argument);
            }
            Value::Lambda(Function::Host(function)) => deeper(|| function(self, argument))?,
            Value::Neutral(function) => {
                S::stuck(self, Some(function), Elimination::Apply(argument))?
            }
            other => self.absorbed(other, Expected::Function)?,
        }))
    }

    pub(super) fn apply(&mut self, function: Value<S>, argument: Thunk<S>) -> Result<Value<S>> {
        self.enter(function, argument).and_then(|answer| self.finish(answer))
    }

    pub(super) fn call(&mut self, function: &Function<S>, argument: Thunk<S>) -> Result<Value<S>> {
        self.apply(Value::Lambda(function.clone()), argument)
    }

    pub(super) fn project(&mut self, side: Node, pair: Value<S>) -> Result<Value<S>> {
        match pair {
            Value::Pair(first, second) => {
                self.force(if side == Node::Fst { &first } else { &second })
            }
            Value::Neutral(pair) => S::stuck(self, Some(pair), Elimination::Project(side)),
            other => self.absorbed(other, Expected::Pair),
        }
    }

    /// A value that cannot be eliminated is an error, unless it is the printed algorithm's `star`.
    fn absorbed(&self, value: Value<S>, expected: Expected) -> Result<Value<S>> {
        if self.departures.star_absorbs() && value.is(Node::Star) {
            Ok(value)
        } else {
            Err(expected.into())
        }
    }

    fn natrec(&mut self, recursion: &Shared<Recursion<S>>, target: Value<S>) -> Result<Answer<S>> {
        let predecessor = match target {
            Value::Constant(Node::Numeral(0)) => {
                return self.force(&recursion.base).map(Answer::Value);
            }
            Value::Constant(Node::Numeral(value)) => Thunk::constant(Node::Numeral(value - 1)),
            Value::Suc(predecessor) => predecessor,
            Value::Neutral(target) => {
                return S::stuck(self, Some(target), Elimination::NatRec(recursion.clone()))
                    .map(Answer::Value);
            }
            other => return self.absorbed(other, Expected::Number).map(Answer::Value),
        };
        let step =
            self.force(&recursion.step).and_then(|step| self.apply(step, predecessor.clone()))?;
        let recursion = recursion.clone();
        let rest = self.delay(move |run| {
            let target = run.force(&predecessor)?;
            run.natrec(&recursion, target).and_then(|answer| run.finish(answer))
        });
        self.enter(step, rest)
    }

    fn case(
        &mut self,
        motive: &Tree,
        branches: &[Tree],
        target: &Tree,
        environment: &Environment<S>,
    ) -> Result<Answer<S>> {
        let (size, departures) = (branches.len() as u32, self.departures);
        let target = match size {
            0 if !departures.absurd_is_star => None,
            1 if !departures.bare_star && !departures.relevant_proofs => {
                return Ok(Answer::Eval(branches[0].clone(), environment.clone()));
            }
            _ => match self.eval(target, environment)? {
                Value::Constant(Node::Element { index, size: found })
                    if found == size && index < size =>
                {
                    return Ok(Answer::Eval(branches[index as usize].clone(), environment.clone()));
                }
                Value::Neutral(target) => Some(target),
                other => return self.absorbed(other, Expected::Element).map(Answer::Value),
            },
        };
        let branches = branches
            .iter()
            .map(|branch| self.suspend(branch, environment))
            .collect::<Result<_>>()?;
        self.stuck_case(close(motive, environment), branches, target).map(Answer::Value)
    }

    #[inline(never)]
    fn stuck_case(
        &mut self,
        motive: Function<S>,
        branches: Vec<Thunk<S>>,
        target: Option<S::Neutral>,
    ) -> Result<Value<S>> {
        let size = branches.len() as u32;
        let subject = target.clone().map_or(Value::Constant(Node::Star), Value::Neutral);
        let ty = self.call(&motive, Thunk::ready(subject.clone()))?;
        let mut is_identity =
            target.is_some() && (self.departures.any_motive || ty.is(Node::Enum(size)));
        for (index, branch) in (0..).zip(&branches) {
            is_identity = is_identity && self.force(branch)?.is(Node::Element { index, size });
        }
        if is_identity {
            Ok(subject)
        } else {
            S::stuck(self, target, Elimination::Case { motive, branches, ty: Thunk::ready(ty) })
        }
    }
}

fn close<S: Strategy>(body: &Tree, environment: &Environment<S>) -> Function<S> {
    Function::Closure(body.clone(), environment.clone())
}
