//! The transitions that eta-expand: reflection and reification as data.

use super::Run;
use super::environment::Locals;
use super::value::{
    Body, Frame, Function, Job, Neutral, Quantifier, Recursion, Side, StuckCase, Thunk, Value,
};
use nbe_core::{Counter, Expected, Node, Result, Shared};

impl<L: Locals> Run<'_, L> {
    pub(super) fn expand(&mut self, frame: Frame<L>, value: Value<L>) -> Result<Job<L>> {
        Ok(match (frame, value) {
            (Frame::Reflect(neutral), ty) => self.reflect(ty, neutral),
            (Frame::Reify(value), ty) => self.reify(ty, value)?,
            (Frame::ReifyPair(first_type, second_type), Value::Pair(first, second)) => {
                let second_type = self.delay(Job::Call(second_type, first.clone()));
                Job::Return(Value::Pair(
                    self.delay(Job::Reify(first_type, first)),
                    self.delay(Job::Reify(second_type, second)),
                ))
            }
            (Frame::ReifyPair(..), _) => return Err(Expected::Pair.into()),
            (Frame::ReifyBase(ty), value) => Job::Return(at_base_type(ty, value)?),
            (_, ty) => Job::Return(self.reify_type(ty)?),
        })
    }

    fn reflect(&mut self, ty: Value<L>, neutral: Shared<Neutral<L>>) -> Job<L> {
        self.meter.count(Counter::Allocations, 1);
        Job::Return(match ty {
            Value::Singleton { element, .. } => return self.force(element),
            Value::Quantifier(Quantifier::Pi, domain, codomain) => {
                Value::Lambda(self.function(Body::Reflected { domain, codomain, neutral }))
            }
            Value::Quantifier(Quantifier::Sigma, first_type, second_type) => {
                let first = self.delay(Job::Reflect(
                    first_type,
                    Neutral::Project(Side::First, neutral.clone()).into(),
                ));
                let second_type = self.delay(Job::Call(second_type, first.clone()));
                Value::Pair(
                    first,
                    self.delay(Job::Reflect(
                        second_type,
                        Neutral::Project(Side::Second, neutral).into(),
                    )),
                )
            }
            _ => only_element(&ty).unwrap_or(Value::Neutral(neutral)),
        })
    }

    fn reify(&mut self, ty: Value<L>, value: Thunk<L>) -> Result<Job<L>> {
        if let Some(element) = only_element(&ty) {
            return Ok(Job::Return(element));
        }
        let frame = match ty {
            Value::Singleton { element, tag } => return Ok(Job::Reify(tag, element)),
            Value::Quantifier(Quantifier::Pi, domain, codomain) => {
                return Ok(Job::Return(Value::Lambda(self.function(Body::Reified {
                    domain,
                    codomain,
                    function: value,
                }))));
            }
            Value::Quantifier(Quantifier::Sigma, first, second) => Frame::ReifyPair(first, second),
            Value::Constant(Node::Universe) => Frame::ReifyType,
            Value::Constant(base @ (Node::Nat | Node::Enum(_))) => Frame::ReifyBase(Some(base)),
            Value::Neutral(_) => Frame::ReifyBase(None),
            _ => return Err(Expected::Type.into()),
        };
        Ok(self.then(frame, value))
    }

    fn reify_type(&mut self, ty: Value<L>) -> Result<Value<L>> {
        Ok(match ty {
            Value::Quantifier(quantifier, domain, family) => {
                let first = self.delay(Job::ReifyType(domain.clone()));
                Value::Quantifier(
                    quantifier,
                    first,
                    self.function(Body::ReifiedFamily { domain, family }),
                )
            }
            Value::Singleton { element, tag } => Value::Singleton {
                element: self.delay(Job::Reify(tag.clone(), element)),
                tag: self.delay(Job::ReifyType(tag)),
            },
            Value::Prf(content) => Value::Prf(self.delay(Job::ReifyType(content))),
            Value::Constant(Node::Universe | Node::Nat | Node::Enum(_)) | Value::Neutral(_) => ty,
            _ => return Err(Expected::Type.into()),
        })
    }

    #[inline(never)]
    pub(super) fn call_expansion(&mut self, body: &Body<L>, argument: Thunk<L>) -> Result<Job<L>> {
        let (frame, family, argument) = match body {
            Body::Reflected { domain, codomain, neutral } => {
                let reified = self.delay(Job::Reify(domain.clone(), argument.clone()));
                (
                    Frame::Reflect(Neutral::Apply(neutral.clone(), reified).into()),
                    codomain,
                    argument,
                )
            }
            Body::Reified { domain, codomain, function } => {
                let argument = self.reflect_variable(domain, &argument)?;
                (
                    Frame::Reify(self.delay(Job::Apply(function.clone(), argument.clone()))),
                    codomain,
                    argument,
                )
            }
            Body::ReifiedFamily { domain, family } => {
                (Frame::ReifyType, family, self.reflect_variable(domain, &argument)?)
            }
            Body::StepType(motive) => {
                let next = self.instance(motive, Value::Suc(argument.clone()).into());
                let (domain, codomain) =
                    (self.instance(motive, argument), self.function(Body::Constant(next)));
                return Ok(Job::Return(Value::Quantifier(Quantifier::Pi, domain, codomain)));
            }
            Body::Constant(value) => return Ok(Job::Force(value.clone())),
            Body::Closure(..) => return Err(Expected::Function.into()),
        };
        self.stack.push(frame);
        Ok(Job::Call(family.clone(), argument))
    }

    /// Only readback calls a reified function, and it passes a variable.
    fn reflect_variable(&mut self, ty: &Thunk<L>, variable: &Thunk<L>) -> Result<Thunk<L>> {
        match &*variable.0.borrow() {
            Job::Return(Value::Neutral(variable)) => {
                Ok(self.delay(Job::Reflect(ty.clone(), variable.clone())))
            }
            _ => Err(Expected::Neutral.into()),
        }
    }

    fn instance(&mut self, family: &Function<L>, argument: Thunk<L>) -> Thunk<L> {
        self.delay(Job::Call(family.clone(), argument))
    }

    pub(super) fn stuck_natrec(
        &mut self,
        Recursion { motive, base, step }: &Recursion<L>,
        target: Thunk<L>,
    ) -> Job<L> {
        let base_type = self.instance(motive, Node::Numeral(0).into());
        // C4. The step is reified at its function type, which reflects its arguments.
        let step_type = Value::Quantifier(
            Quantifier::Pi,
            Node::Nat.into(),
            self.function(Body::StepType(motive.clone())),
        );
        let parts = [
            self.delay(Job::Reify(base_type, base.clone())),
            self.delay(Job::Reify(step_type.into(), step.clone())),
            target.clone(),
        ];
        let reified =
            self.function(Body::ReifiedFamily { domain: Node::Nat.into(), family: motive.clone() });
        Job::Reflect(
            self.instance(motive, target),
            Neutral::Eliminate(Node::NatRec, reified, parts.into()).into(),
        )
    }

    pub(super) fn residual_case(
        &mut self,
        StuckCase { motive, branches, target, ty }: StuckCase<L>,
    ) -> Job<L> {
        let size = branches.len() as u32;
        let reified = (0..).zip(branches).map(|(index, branch)| {
            let branch_type = self.instance(&motive, Node::Element { index, size }.into());
            self.delay(Job::Reify(branch_type, branch))
        });
        let parts = reified.chain([target]).collect();
        let motive =
            self.function(Body::ReifiedFamily { domain: Node::Enum(size).into(), family: motive });
        Job::Reflect(ty, Neutral::Eliminate(Node::Case(size), motive, parts).into())
    }
}

/// The normal form of everything at a type that has at most one element.
fn only_element<L: Locals>(ty: &Value<L>) -> Option<Value<L>> {
    match ty {
        Value::Prf(_) | Value::Constant(Node::Enum(0)) => Some(Value::Constant(Node::Star)),
        Value::Constant(Node::Enum(1)) => {
            Some(Value::Constant(Node::Element { index: 0, size: 1 }))
        }
        _ => None,
    }
}

/// At a type with no eta law, reification is the identity. This only refuses what is ill typed.
pub(super) fn at_base_type<L: Locals>(ty: Option<Node>, value: Value<L>) -> Result<Value<L>> {
    match (ty, &value) {
        (_, Value::Neutral(_))
        | (Some(Node::Nat), Value::Suc(_) | Value::Constant(Node::Numeral(_))) => Ok(value),
        (_, &Value::Constant(Node::Element { index, size }))
            if ty == Some(Node::Enum(size)) && index < size =>
        {
            Ok(value)
        }
        (Some(Node::Nat), _) => Err(Expected::Number.into()),
        (Some(_), _) => Err(Expected::Element.into()),
        (None, _) => Err(Expected::Neutral.into()),
    }
}
