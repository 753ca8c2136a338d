//! `typed-readback`: neutrals carry their types, and readback eta-expands as it goes.
//!
//! One piece of reflection has to stay. Whenever a neutral is made, its type is evaluated, and if
//! that is a singleton the neutral is replaced by the element. Nothing else is expanded early.

use super::value::{Elimination, Function, Thunk, Value};
use super::{Run, Strategy, Subject};
use nbe_core::{Builder, Counter, Expected, Level, Node, Result, Shared, Term};

#[derive(Clone)]
pub(crate) struct TypedReadback;

type Val = Value<TypedReadback>;
type Delayed = Thunk<TypedReadback>;

pub(crate) struct Neutral {
    /// `None` in the untyped calculus.
    ty: Option<Val>,
    spine: Spine,
}

enum Spine {
    Var(Level),
    Stuck(Option<Shared<Neutral>>, Elimination<TypedReadback>),
}

enum Part {
    Subject(Subject<TypedReadback>),
    /// A type under a binder with this domain.
    Family(Delayed, Function<TypedReadback>),
    Neutral(Option<Shared<Neutral>>),
}

fn typed(value: Delayed, ty: Delayed) -> Part {
    Part::Subject(Subject::Typed { value, ty })
}

impl Strategy for TypedReadback {
    type Neutral = Shared<Neutral>;

    fn variable(run: &mut Run<Self>, level: Level, ty: Option<Val>) -> Result<Val> {
        run.neutral(Spine::Var(level), ty)
    }

    fn stuck(
        run: &mut Run<Self>,
        target: Option<Shared<Neutral>>,
        by: Elimination<Self>,
    ) -> Result<Val> {
        let subject = || target.clone().map_or(Value::Constant(Node::Star), Value::Neutral);
        let ty = match (&by, target.as_ref().and_then(|target| target.ty.as_ref())) {
            (Elimination::Apply(_), None) => None,
            (Elimination::Apply(argument), Some(Value::Pi(_, codomain))) => {
                Some(run.call(codomain, argument.clone())?)
            }
            (Elimination::Apply(_), _) => return Err(Expected::Function.into()),
            (Elimination::Project(Node::Fst), Some(Value::Sigma(first, _))) => {
                Some(run.force(first)?)
            }
            (Elimination::Project(_), Some(Value::Sigma(_, second))) => {
                let first = run.projection(Node::Fst, subject());
                Some(run.call(second, first)?)
            }
            (Elimination::Project(_), _) => return Err(Expected::Pair.into()),
            (Elimination::NatRec(recursion), _) => {
                Some(run.call(&recursion.motive, Thunk::ready(subject()))?)
            }
            (Elimination::Case { ty, .. }, _) => Some(run.force(ty)?),
        };
        run.neutral(Spine::Stuck(target, by), ty)
    }

    fn read_back(run: &mut Run<Self>, subject: Subject<Self>, level: Level) -> Result<Term> {
        let mut reader = Reader {
            out: Builder::default(),
            pending: vec![(Part::Subject(subject), level)],
            level,
        };
        while let Some((part, level)) = reader.pending.pop() {
            run.meter.spend(1)?;
            reader.level = level;
            match part {
                Part::Subject(Subject::Untyped(value)) => {
                    run.force(&value).and_then(|value| reader.untyped(run, value))?
                }
                Part::Subject(Subject::Typed { value, ty }) => {
                    run.force(&ty).and_then(|ty| reader.value(run, value, ty))?
                }
                Part::Subject(Subject::Type(ty)) => {
                    run.force(&ty).and_then(|ty| reader.ty(run, ty))?
                }
                Part::Family(domain, family) => {
                    let variable = reader.open(run, domain);
                    run.call(&family, variable).and_then(|ty| reader.ty(run, ty))?;
                }
                Part::Neutral(Some(neutral)) => reader.neutral(run, &neutral)?,
                Part::Neutral(None) => reader.out.push(Node::Star)?,
            }
        }
        reader.out.finish()
    }
}

impl Run<'_, TypedReadback> {
    fn neutral(&mut self, spine: Spine, ty: Option<Val>) -> Result<Val> {
        self.meter.spend(1)?;
        if let Some(Value::Singleton { element, .. }) = &ty {
            return self.force(element);
        }
        self.meter.count(Counter::Allocations, 1);
        Ok(Value::Neutral(Shared::new(Neutral { ty, spine })))
    }

    fn projection(&mut self, side: Node, pair: Val) -> Delayed {
        match (side, pair) {
            (Node::Fst, Value::Pair(part, _)) | (_, Value::Pair(_, part)) => part,
            (_, pair) => self.delay(move |run| run.project(side, pair.clone())),
        }
    }
}

struct Reader {
    out: Builder,
    pending: Vec<(Part, Level)>,
    level: Level,
}

impl Reader {
    fn write<P: IntoIterator<Item = Part, IntoIter: DoubleEndedIterator>>(
        &mut self,
        node: Node,
        children: P,
    ) -> Result<()> {
        self.pending.extend(children.into_iter().rev().map(|child| (child, self.level)));
        self.out.push(node)
    }

    /// Goes under a binder.
    fn next_level(&mut self, run: &mut Run<TypedReadback>) -> Level {
        run.meter.count(Counter::BinderBodies, 1);
        let level = self.level;
        self.level = level.next();
        level
    }

    fn open(&mut self, run: &mut Run<TypedReadback>, domain: Delayed) -> Delayed {
        let level = self.next_level(run);
        run.variable(level, domain)
    }

    fn untyped(&mut self, run: &mut Run<TypedReadback>, mut value: Val) -> Result<()> {
        loop {
            if let Value::Neutral(neutral) = &value {
                return self.neutral(run, neutral);
            }
            self.out.push(Node::Lambda)?;
            let level = self.next_level(run);
            let variable = run.neutral(Spine::Var(level), None)?;
            value = run.apply(value, Thunk::ready(variable))?;
        }
    }

    fn value(&mut self, run: &mut Run<TypedReadback>, value: Delayed, ty: Val) -> Result<()> {
        if let Some(element) = ty.only_element() {
            return self.out.push(element);
        }
        match ty {
            Value::Singleton { element, tag } => {
                self.pending.push((typed(element, tag), self.level))
            }
            Value::Pi(domain, codomain) => {
                let variable = self.open(run, domain);
                let ty = Thunk::ready(run.call(&codomain, variable.clone())?);
                self.write(Node::Lambda, [typed(run.application(value, variable), ty)])?;
            }
            Value::Sigma(first_type, second_type) => {
                let pair = run.force(&value)?;
                let [first, second] =
                    [Node::Fst, Node::Snd].map(|side| run.projection(side, pair.clone()));
                let second_type = run.instance(&second_type, first.clone());
                self.write(Node::Pair, [typed(first, first_type), typed(second, second_type)])?;
            }
            Value::Constant(Node::Universe) => run.force(&value).and_then(|ty| self.ty(run, ty))?,
            _ => {
                let value = run.force(&value)?;
                ty.admit(&value)?;
                match value {
                    Value::Suc(predecessor) => {
                        self.write(Node::Suc, [typed(predecessor, Thunk::ready(ty))])?
                    }
                    Value::Constant(node) => self.out.push(node)?,
                    other => self.untyped(run, other)?,
                }
            }
        }
        Ok(())
    }

    fn ty(&mut self, run: &mut Run<TypedReadback>, ty: Val) -> Result<()> {
        let part = |ty: &Delayed| Part::Subject(Subject::Type(ty.clone()));
        match ty {
            Value::Pi(domain, family) => {
                self.write(Node::Pi, [part(&domain), Part::Family(domain, family)])
            }
            Value::Sigma(domain, family) => {
                self.write(Node::Sigma, [part(&domain), Part::Family(domain, family)])
            }
            Value::Singleton { element, tag } => {
                self.write(Node::Singleton, [typed(element, tag.clone()), part(&tag)])
            }
            Value::Prf(content) => self.write(Node::Prf, [part(&content)]),
            Value::Constant(node @ (Node::Universe | Node::Nat | Node::Enum(_))) => {
                self.out.push(node)
            }
            Value::Neutral(neutral) => self.neutral(run, &neutral),
            _ => Err(Expected::Type.into()),
        }
    }

    fn neutral(&mut self, run: &mut Run<TypedReadback>, neutral: &Neutral) -> Result<()> {
        let (target, by) = match &neutral.spine {
            Spine::Var(variable) => {
                return self.out.push(Node::Var(self.level.index_of(*variable)?));
            }
            Spine::Stuck(target, by) => (target, by),
        };
        let inner = Part::Neutral(target.clone());
        match by {
            Elimination::Apply(argument) => {
                let argument = match target.as_ref().and_then(|function| function.ty.as_ref()) {
                    Some(Value::Pi(domain, _)) => typed(argument.clone(), domain.clone()),
                    _ => Part::Subject(Subject::Untyped(argument.clone())),
                };
                self.write(Node::Apply, [inner, argument])
            }
            Elimination::Project(side) => self.write(*side, [inner]),
            Elimination::NatRec(recursion) => {
                let motive = &recursion.motive;
                let base = typed(
                    recursion.base.clone(),
                    run.instance(motive, Thunk::constant(Node::Numeral(0))),
                );
                let step = typed(recursion.step.clone(), run.step_type(motive));
                self.write(
                    Node::NatRec,
                    [Part::Family(Thunk::constant(Node::Nat), motive.clone()), base, step, inner],
                )
            }
            Elimination::Case { motive, branches, .. } => {
                let size = branches.len() as u32;
                let branches = (0..size).zip(branches).map(|(index, branch)| {
                    typed(
                        branch.clone(),
                        run.instance(motive, Thunk::constant(Node::Element { index, size })),
                    )
                });
                let family = Part::Family(Thunk::constant(Node::Enum(size)), motive.clone());
                self.write(Node::Case(size), [family].into_iter().chain(branches).chain([inner]))
            }
        }
    }
}
