//! The rules of evaluation, with the corrections C1 to C3. Each takes a thunk one step further.

use super::value::{Recursion, State};
use super::{
    Attempt, Closure, Dependent, Elimination, Environment, Glued, Run, Shape, Spine, Thunk, Value,
    Work,
};
use nbe_core::{Counter, Error, Expected, Index, Level, Node, Result, Shared, Tree, deeper};
use std::cell::OnceCell;

/// The content of an opened proof. It is out of every scope, so reading it back is an error.
const DUMMY: Level = Level(u32::MAX);

/// An application unfolds one definition at a time, and builds its spine anew for each. Past this
/// many arguments it unfolds them all at once, so that the cost stays linear.
const LONGEST_REBUILT: u32 = 16;

const YES: Node = Node::Element { index: 1, size: 2 };
const NO: Node = Node::Element { index: 0, size: 2 };

fn done(shape: Shape) -> State {
    State::Ready(Value::new(shape))
}

fn next(work: Work) -> State {
    State::Pending(work)
}

fn same(thunk: &Thunk) -> State {
    thunk.ready().map_or_else(|| next(Work::Same(thunk.clone())), State::Ready)
}

impl Run<'_> {
    pub(super) fn step(&mut self, work: &Work) -> Attempt<State> {
        self.meter.spend(2)?;
        Ok(match work {
            Work::Code(term, environment) => self.eval(term, environment)?,
            Work::Same(thunk) => State::Ready(thunk.value()?),
            Work::Head(thunk) => {
                let head = thunk.head()?;
                self.meter.count(Counter::Unfoldings, 1);
                State::Ready(head)
            }
            Work::Eliminate(subject, elimination) => {
                self.eliminate(subject.value()?, elimination)?
            }
            Work::Reflect(spine, ty) => match ty.head()?.shape() {
                // Unfolding here is what lets a variable start new beta steps.
                Shape::Singleton { element, .. } => same(element),
                _ => done(Shape::Neutral(spine.clone(), Some(ty.clone()))),
            },
            Work::Collapse(target, case, ty, branch) => collapse(target, case, ty, branch)?,
            Work::ResultType(subject, ty, elimination) => result_type(subject, ty, elimination)?,
            Work::Domain(ty) => match ty.head()?.shape() {
                Shape::Singleton { tag, .. } => next(Work::Domain(tag.clone())),
                Shape::Pi(function) => same(&function.domain),
                _ => return Err(Expected::Function.into()),
            },
            Work::IsTrivial(ty, then) => match (ty.is_trivial()?, then) {
                (true, Some(other)) => next(Work::IsTrivial(other.clone(), None)),
                (is_trivial, _) => done(Shape::Constant(if is_trivial { YES } else { NO })),
            },
        })
    }

    fn eval(&mut self, term: &Tree, environment: &Environment) -> Result<State> {
        self.meter.count(Counter::Allocations, term.children().len() as u64);
        let later = |term: &Tree| Thunk::code(term, environment);
        let as_written = |term: &Tree| Thunk::written(term, environment);
        let close = || Closure { binder: term.clone(), environment: environment.clone() };
        let dependent = |domain: &Tree| Dependent {
            domain: as_written(domain),
            family: close(),
            is_trivial: OnceCell::new(),
        };
        let on = |subject: &Tree, elimination| next(Work::Eliminate(later(subject), elimination));
        Ok(match term.parts() {
            (Node::Var(index), _) => match environment.get(index) {
                Some(variable) => same(variable),
                None => State::Ready(self.free_variable(Index(index.0 - environment.length()))?),
            },
            (Node::Lambda, _) => done(Shape::Lambda(close())),
            (Node::Apply, [function, argument]) => {
                on(function, Elimination::Apply(later(argument)))
            }
            (Node::Pi, [domain, _]) => done(Shape::Pi(dependent(domain))),
            (Node::Sigma, [first, _]) => done(Shape::Sigma(dependent(first))),
            (Node::Singleton, [element, tag]) => {
                done(Shape::Singleton { element: as_written(element), tag: as_written(tag) })
            }
            (Node::Prf, [content]) => done(Shape::Prf(as_written(content))),
            (Node::Pair, [first, second]) => done(Shape::Pair(later(first), later(second))),
            (Node::Suc, [predecessor]) => done(Shape::Suc(later(predecessor))),
            (Node::Proof, _) => done(Shape::Constant(Node::Star)),
            (Node::Fst, [pair]) => on(pair, Elimination::Fst),
            (Node::Snd, [pair]) => on(pair, Elimination::Snd),
            (Node::NatRec, [_, base, step, target]) => {
                let recursion = Recursion { motive: close(), base: later(base), step: later(step) };
                on(target, Elimination::NatRec(Shared::new(recursion)))
            }
            // C1. With no branches the case is stuck, and keeps its type.
            (Node::Case(0), _) => {
                let star = Value::new(Shape::Constant(Node::Star));
                let ty = close().instance(&star.thunk());
                next(Work::Reflect(Spine::Eliminated(star, Elimination::Case(close())), ty))
            }
            (Node::Case(1), [_, branch, _]) => {
                next(Work::Code(branch.clone(), environment.clone()))
            }
            (Node::Case(_), [.., target]) => on(target, Elimination::Case(close())),
            // C2. The body is the same for every content, so any variable of that type will do.
            (Node::Where, [content, body, _]) => {
                self.bind(body, environment, Thunk::variable(DUMMY, Some(&later(content))))?
            }
            (Node::Let, [ty, value, body]) => {
                self.bind(body, environment, Thunk::definition(later(ty), value, environment))?
            }
            (Node::Annotate, [subject, _]) => {
                next(Work::Code(subject.clone(), environment.clone()))
            }
            (Node::Substitute, [substitution, subject]) => next(Work::Code(
                subject.clone(),
                self.eval_substitution(substitution, environment)?,
            )),
            (constant, _) => done(Shape::Constant(constant)),
        })
    }

    fn free_variable(&mut self, index: Index) -> Result<Value> {
        let (count, used) = &mut self.free;
        let level = count.level_of(index)?;
        let new = || Value::new(Shape::Neutral(Spine::Variable(level), None));
        Ok(used.entry(level).or_insert_with(new).clone())
    }

    fn eval_substitution(
        &mut self,
        substitution: &Tree,
        environment: &Environment,
    ) -> Result<Environment> {
        self.meter.spend(1)?;
        deeper(|| match substitution.parts() {
            (Node::Empty, _) => Ok(Environment::default()),
            (Node::Identity, _) => Ok(environment.clone()),
            (Node::Extend, [rest, term]) => Ok(self
                .eval_substitution(rest, environment)?
                .extend(Thunk::code(term, environment))),
            (Node::Compose, [first, second]) => {
                let between = self.eval_substitution(first, environment)?;
                self.eval_substitution(second, &between)
            }
            _ => environment.rest().ok_or(Error::IllScoped),
        })
    }

    fn bind(&mut self, body: &Tree, environment: &Environment, argument: Thunk) -> Result<State> {
        self.meter.beta()?;
        self.meter.count(Counter::Allocations, 1);
        Ok(next(Work::Code(body.clone(), environment.extend(argument))))
    }

    fn eliminate(&mut self, subject: Value, elimination: &Elimination) -> Result<State> {
        Ok(match (subject.shape(), elimination) {
            (Shape::Lambda(function), Elimination::Apply(argument)) => {
                self.bind(function.body(), &function.environment, argument.clone())?
            }
            (Shape::Pair(first, _), Elimination::Fst) => same(first),
            (Shape::Pair(_, second), Elimination::Snd) => same(second),
            (Shape::Constant(Node::Numeral(0)), Elimination::NatRec(recursion)) => {
                same(&recursion.base)
            }
            (Shape::Constant(Node::Numeral(value)), Elimination::NatRec(recursion)) => {
                recur(recursion, &Thunk::constant(Node::Numeral(value - 1)))
            }
            (Shape::Suc(predecessor), Elimination::NatRec(recursion)) => {
                recur(recursion, predecessor)
            }
            (&Shape::Constant(Node::Element { index, size }), Elimination::Case(case))
                if case.binder.node() == Node::Case(size) && index < size =>
            {
                next(Work::Code(case.branches()[index as usize].clone(), case.environment.clone()))
            }
            (Shape::Glued(glued), _) => {
                self.meter.spend(2)?;
                self.meter.count(Counter::Allocations, 2);
                done(Shape::Glued(glue(&subject, glued, elimination)))
            }
            (Shape::Neutral(_, ty), _) => {
                self.meter.count(Counter::Allocations, 1);
                stuck(&subject, ty.as_ref(), elimination)
            }
            _ => return Err(elimination.expects().into()),
        })
    }
}

fn recur(recursion: &Shared<Recursion>, predecessor: &Thunk) -> State {
    let rest = predecessor.eliminate(Elimination::NatRec(recursion.clone()));
    next(Work::Eliminate(recursion.step.apply(predecessor), Elimination::Apply(rest)))
}

/// Nothing is computed: the elimination joins the spine, and the unfolding waits to be asked for.
fn glue(subject: &Value, glued: &Glued, elimination: &Elimination) -> Glued {
    let unfolded = match elimination {
        Elimination::Apply(_) if glued.length < LONGEST_REBUILT => &glued.unfolding,
        _ => glued.head(),
    };
    Glued {
        definition: glued.definition.clone(),
        last: Some((subject.clone(), elimination.clone())),
        length: glued.length + 1,
        unfolding: unfolded.eliminate(elimination.clone()),
        head: OnceCell::new(),
    }
}

fn stuck(subject: &Value, ty: Option<&Thunk>, elimination: &Elimination) -> State {
    let spine = Spine::Eliminated(subject.clone(), elimination.clone());
    let Some(ty) = ty else { return done(Shape::Neutral(spine, None)) };
    let ty = Thunk::new(Work::ResultType(subject.clone(), ty.clone(), elimination.clone()));
    next(match elimination {
        Elimination::Case(case) => {
            Work::Collapse(subject.clone(), case.clone(), ty, (0, case.branch(0)))
        }
        _ => Work::Reflect(spine, ty),
    })
}

/// C3. Identity branches give the target, but only where that has the type of the case.
fn collapse(
    target: &Value,
    case: &Closure,
    ty: &Thunk,
    &(index, ref branch): &(u32, Thunk),
) -> Attempt<State> {
    let size = case.branches().len() as u32;
    let is_identity = ty.head()?.is_constant(Node::Enum(size))
        && branch.head()?.is_constant(Node::Element { index, size });
    Ok(if !is_identity {
        let spine = Spine::Eliminated(target.clone(), Elimination::Case(case.clone()));
        next(Work::Reflect(spine, ty.clone()))
    } else if index + 1 < size {
        let branch = (index + 1, case.branch(index + 1));
        next(Work::Collapse(target.clone(), case.clone(), ty.clone(), branch))
    } else {
        State::Ready(target.clone())
    })
}

fn result_type(subject: &Value, ty: &Thunk, elimination: &Elimination) -> Attempt<State> {
    let at = |family: &Closure, argument| {
        next(Work::Code(family.body().clone(), family.environment.extend(argument)))
    };
    Ok(match (ty.head()?.shape(), elimination) {
        (Shape::Singleton { tag, .. }, _) => {
            next(Work::ResultType(subject.clone(), tag.clone(), elimination.clone()))
        }
        (Shape::Pi(function), Elimination::Apply(argument)) => {
            at(&function.family, argument.clone())
        }
        (Shape::Sigma(pair), Elimination::Fst) => same(&pair.domain),
        (Shape::Sigma(pair), Elimination::Snd) => {
            at(&pair.family, subject.thunk().eliminate(Elimination::Fst))
        }
        (Shape::Constant(Node::Nat), Elimination::NatRec(recursion)) => {
            at(&recursion.motive, subject.thunk())
        }
        (Shape::Constant(Node::Enum(size)), Elimination::Case(case))
            if case.binder.node() == Node::Case(*size) =>
        {
            at(case, subject.thunk())
        }
        _ => return Err(elimination.expects().into()),
    })
}

impl Thunk {
    /// Whether all terms of this type are equal.
    pub fn is_trivial(&self) -> Attempt<bool> {
        let ty = self.head()?;
        let (Shape::Pi(dependent) | Shape::Sigma(dependent)) = ty.shape() else {
            return Ok(ty.has_one_normal_form());
        };
        let verdict = dependent.is_trivial.get_or_init(|| {
            let second =
                dependent.family.instance(&Thunk::variable(DUMMY, Some(&dependent.domain)));
            Thunk::new(match ty.shape() {
                Shape::Pi(_) => Work::IsTrivial(second, None),
                _ => Work::IsTrivial(dependent.domain.clone(), Some(second)),
            })
        });
        Ok(verdict.value()?.is_constant(YES))
    }
}

impl Value {
    /// Whether this is a type whose head alone makes all its terms equal.
    pub fn has_one_normal_form(&self) -> bool {
        use Shape::{Constant, Prf, Singleton};
        matches!(self.shape(), Singleton { .. } | Prf(_) | Constant(Node::Enum(0 | 1)))
    }
}

impl Elimination {
    fn expects(&self) -> Expected {
        match self {
            Self::Apply(_) => Expected::Function,
            Self::Fst | Self::Snd => Expected::Pair,
            Self::NatRec(_) => Expected::Number,
            Self::Case(_) => Expected::Element,
        }
    }
}
