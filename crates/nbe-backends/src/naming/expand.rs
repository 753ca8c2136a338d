//! Reflection and reification over any naming scheme.
//!
//! A neutral is the scheme's own code, and reification builds more of it. The children of a node are
//! lazy under every scheme, so none of them does work that another is spared.

use super::value::{Elimination, Function, Lazy, Recursion, Thunk, Value};
use super::{Run, Strategy, Subject};
use nbe_core::{Counter, Expected, Level, Node, Result, Term};
use smallvec::SmallVec;
use std::marker::PhantomData;
use std::rc::Rc;

/// A way to give bound variables their names.
pub(crate) trait Naming: Clone + 'static {
    /// A normal form under construction.
    type Code: Clone;

    /// A variable of the context.
    fn free(level: Level) -> Self::Code;

    fn node(node: Node, children: Parts<Self>) -> Self::Code;

    /// The child under a binder, given as a function of the code of the variable.
    fn bind(run: &mut Run<Expanding<Self>>, body: Body<Self>) -> Result<Self::Code>;

    /// The term, in a context of length `level`.
    fn finish(run: &mut Run<Expanding<Self>>, code: Self::Code, level: Level) -> Result<Term>;
}

pub(crate) type Part<N> = Lazy<Expanding<N>, <N as Naming>::Code>;
pub(crate) type Parts<N> = SmallVec<[Part<N>; 2]>;
pub(crate) type Body<N> =
    Rc<dyn Fn(&mut Run<Expanding<N>>, <N as Naming>::Code) -> Result<<N as Naming>::Code>>;

/// The paper's placement of eta, with the naming scheme `N`.
#[derive(Clone)]
pub(crate) struct Expanding<N>(PhantomData<N>);

impl<N: Naming> Strategy for Expanding<N> {
    type Neutral = N::Code;

    fn variable(run: &mut Run<Self>, level: Level, ty: Option<Value<Self>>) -> Result<Value<Self>> {
        match ty {
            Some(ty) => run.reflect(ty, N::free(level)),
            None => Ok(Value::Neutral(N::free(level))),
        }
    }

    fn stuck(
        run: &mut Run<Self>,
        target: Option<N::Code>,
        by: Elimination<Self>,
    ) -> Result<Value<Self>> {
        let target = target.unwrap_or_else(|| run.node(Node::Star, []));
        let (node, mut parts, ty): (_, Parts<N>, _) = match by {
            Elimination::Apply(argument) if run.context.is_none() => {
                let argument =
                    run.delay(move |run| run.force(&argument).and_then(|value| run.quote(value)));
                return Ok(Value::Neutral(run.node(Node::Apply, [Lazy::ready(target), argument])));
            }
            Elimination::Project(side) if run.departures.raw_step => {
                return Ok(Value::Neutral(run.node(side, [Lazy::ready(target)])));
            }
            // Reflection makes every function a lambda and every pair a pair.
            Elimination::Apply(_) => return Err(Expected::Function.into()),
            Elimination::Project(_) => return Err(Expected::Pair.into()),
            Elimination::NatRec(recursion) => {
                let ty =
                    run.instance(&recursion.motive, Thunk::ready(Value::Neutral(target.clone())));
                (Node::NatRec, run.reify_recursion(&recursion).into_iter().collect(), ty)
            }
            Elimination::Case { motive, branches, ty } => {
                let size = branches.len() as u32;
                let mut parts = Parts::<N>::from_elem(
                    run.family(&Thunk::constant(Node::Enum(size)), &motive),
                    1,
                );
                for (index, branch) in (0..).zip(branches) {
                    let branch_type =
                        run.instance(&motive, Thunk::constant(Node::Element { index, size }));
                    parts.push(run.reified(branch_type, branch));
                }
                (Node::Case(size), parts, ty)
            }
        };
        parts.push(Lazy::ready(target));
        let (ty, stuck) = (run.force(&ty)?, run.node(node, parts));
        run.reflect(ty, stuck)
    }

    fn read_back(run: &mut Run<Self>, subject: Subject<Self>, level: Level) -> Result<Term> {
        let code = run.reify_subject(subject)?;
        N::finish(run, code, level)
    }
}

type Val<N> = Value<Expanding<N>>;
type Delayed<N> = Thunk<Expanding<N>>;

impl<N: Naming> Run<'_, Expanding<N>> {
    pub(super) fn reify_subject(&mut self, subject: Subject<Expanding<N>>) -> Result<N::Code> {
        match subject {
            Subject::Untyped(value) => self.force(&value).and_then(|value| self.quote(value)),
            Subject::Type(ty) => self.force(&ty).and_then(|ty| self.reify_type(ty)),
            Subject::Typed { value, ty } => self.force(&ty).and_then(|ty| self.reify(ty, value)),
        }
    }

    fn node(&mut self, node: Node, children: impl IntoIterator<Item = Part<N>>) -> N::Code {
        self.meter.count(Counter::Allocations, 1);
        N::node(node, children.into_iter().collect())
    }

    /// The one place where a scheme is given a binder, and where its body's evaluations are counted.
    fn binder(
        &mut self,
        body: impl Fn(&mut Run<Expanding<N>>, N::Code) -> Result<N::Code> + 'static,
    ) -> Part<N> {
        let counted: Body<N> = Rc::new(move |run, variable| {
            run.meter.spend(1)?;
            run.meter.count(Counter::BinderBodies, 1);
            body(run, variable)
        });
        self.delay(move |run| N::bind(run, counted.clone()))
    }

    fn reflect(&mut self, ty: Val<N>, neutral: N::Code) -> Result<Val<N>> {
        self.meter.spend(1)?;
        Ok(match ty {
            Value::Singleton { element, .. } => self.force(&element)?,
            Value::Pi(domain, codomain) => {
                let head = Lazy::ready(neutral);
                Value::Lambda(self.function(move |run, argument| {
                    let reified = run.reified(domain.clone(), argument.clone());
                    let applied = run.node(Node::Apply, [head.clone(), reified]);
                    run.call(&codomain, argument).and_then(|ty| run.reflect(ty, applied))
                }))
            }
            Value::Sigma(first_type, second_type) => {
                let pair = Lazy::ready(neutral);
                let [first, second] =
                    [Node::Fst, Node::Snd].map(|side| self.node(side, [pair.clone()]));
                let first = self.reflected(first_type, first);
                let second_type = self.instance(&second_type, first.clone());
                Value::Pair(first, self.reflected(second_type, second))
            }
            Value::Prf(content) if self.departures.relevant_proofs => {
                let opened = self.reflected(content, neutral);
                self.force(&opened)?
            }
            _ => ty.only_element().map_or(Value::Neutral(neutral), Value::Constant),
        })
    }

    fn reflected(&mut self, ty: Delayed<N>, neutral: N::Code) -> Delayed<N> {
        self.delay(move |run| run.force(&ty).and_then(|ty| run.reflect(ty, neutral.clone())))
    }

    fn reify(&mut self, mut ty: Val<N>, mut value: Delayed<N>) -> Result<N::Code> {
        while let Value::Singleton { element, tag } = ty {
            self.meter.spend(1)?;
            (ty, value) = (self.force(&tag)?, element);
        }
        if let Some(element) = ty.only_element() {
            return Ok(self.node(element, []));
        }
        match ty {
            Value::Pi(domain, codomain) => {
                let body = self.binder(move |run, variable| {
                    let argument = run.reflected(domain.clone(), variable);
                    let result = run.application(value.clone(), argument.clone());
                    run.call(&codomain, argument).and_then(|ty| run.reify(ty, result))
                });
                Ok(self.node(Node::Lambda, [body]))
            }
            Value::Sigma(first_type, second_type) => {
                let (first, second) = match self.force(&value)? {
                    Value::Pair(first, second) => (first, second),
                    other => (
                        Thunk::ready(self.project(Node::Fst, other.clone())?),
                        Thunk::ready(self.project(Node::Snd, other)?),
                    ),
                };
                let second_type = self.instance(&second_type, first.clone());
                let parts = [self.reified(first_type, first), self.reified(second_type, second)];
                Ok(self.node(Node::Pair, parts))
            }
            Value::Constant(Node::Universe) => {
                self.force(&value).and_then(|ty| self.reify_type(ty))
            }
            _ => {
                let value = self.force(&value)?;
                if !self.departures.star_absorbs() {
                    ty.admit(&value)?;
                }
                self.quote(value)
            }
        }
    }

    fn reified(&mut self, ty: Delayed<N>, value: Delayed<N>) -> Part<N> {
        self.delay(move |run| run.force(&ty).and_then(|ty| run.reify(ty, value.clone())))
    }

    fn reify_type(&mut self, ty: Val<N>) -> Result<N::Code> {
        let part = |run: &mut Self, ty: &Delayed<N>| {
            run.reified(Thunk::constant(Node::Universe), ty.clone())
        };
        let (node, parts): (_, Parts<N>) = match &ty {
            Value::Pi(domain, family) => {
                (Node::Pi, [part(self, domain), self.family(domain, family)].into())
            }
            Value::Sigma(domain, family) => {
                (Node::Sigma, [part(self, domain), self.family(domain, family)].into())
            }
            Value::Singleton { element, tag } => (
                Node::Singleton,
                [self.reified(tag.clone(), element.clone()), part(self, tag)].into(),
            ),
            Value::Prf(content) => (Node::Prf, Parts::<N>::from_elem(part(self, content), 1)),
            Value::Constant(Node::Universe | Node::Nat | Node::Enum(_)) | Value::Neutral(_) => {
                return self.quote(ty);
            }
            Value::Constant(Node::Star) if self.departures.star_absorbs() => return self.quote(ty),
            _ => return Err(Expected::Type.into()),
        };
        Ok(self.node(node, parts))
    }

    fn family(&mut self, domain: &Delayed<N>, family: &Function<Expanding<N>>) -> Part<N> {
        let (domain, family) = (domain.clone(), family.clone());
        self.binder(move |run, variable| {
            let argument = run.reflected(domain.clone(), variable);
            run.call(&family, argument).and_then(|ty| run.reify_type(ty))
        })
    }

    fn reify_recursion(
        &mut self,
        Recursion { motive, base, step }: &Recursion<Expanding<N>>,
    ) -> [Part<N>; 3] {
        let base_type = self.instance(motive, Thunk::constant(Node::Numeral(0)));
        let step = if self.departures.raw_step {
            self.raw_step(motive.clone(), step.clone())
        } else {
            let step_type = self.step_type(motive);
            self.reified(step_type, step.clone())
        };
        [
            self.family(&Thunk::constant(Node::Nat), motive),
            self.reified(base_type, base.clone()),
            step,
        ]
    }

    /// The step as section 5 prints it: applied to two bare variables.
    fn raw_step(&mut self, motive: Function<Expanding<N>>, step: Delayed<N>) -> Part<N> {
        let outer = self.binder(move |run, n| {
            let n = Thunk::ready(Value::Neutral(n));
            let ty = run.instance(&motive, Thunk::ready(Value::Suc(n.clone())));
            let step = run.application(step.clone(), n);
            let inner = run.binder(move |run, rest| {
                let result = run.application(step.clone(), Thunk::ready(Value::Neutral(rest)));
                run.force(&ty).and_then(|ty| run.reify(ty, result))
            });
            Ok(run.node(Node::Lambda, [inner]))
        });
        Lazy::ready(self.node(Node::Lambda, [outer]))
    }

    /// The code of a value that needs no expansion.
    fn quote(&mut self, value: Val<N>) -> Result<N::Code> {
        let (node, parts): (_, Parts<N>) = match value {
            Value::Neutral(code) => return Ok(code),
            Value::Constant(node) => (node, Parts::<N>::new()),
            Value::Suc(predecessor) => (
                Node::Suc,
                Parts::<N>::from_elem(self.reified(Thunk::constant(Node::Nat), predecessor), 1),
            ),
            Value::Lambda(function) => {
                let body = self.binder(move |run, variable| {
                    run.call(&function, Thunk::ready(Value::Neutral(variable)))
                        .and_then(|body| run.quote(body))
                });
                (Node::Lambda, Parts::<N>::from_elem(body, 1))
            }
            Value::Pair(first, second) => {
                let mut part = |part: Delayed<N>| {
                    self.delay(move |run| run.force(&part).and_then(|value| run.quote(value)))
                };
                (Node::Pair, [part(first), part(second)].into())
            }
            ty => return self.reify_type(ty),
        };
        Ok(self.node(node, parts))
    }
}
