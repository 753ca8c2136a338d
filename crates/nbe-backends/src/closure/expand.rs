//! Eta-expansion inside the domain. Nothing here knows a level or a name.

use super::Run;
use super::eval::components;
use super::value::{Function, Neutral, Thunk, Value};
use nbe_core::{Counter, Expected, Node, Result, Shared};

const UNIT: Node = Node::Element { index: 0, size: 1 };

impl Run<'_> {
    /// Eta-expands a neutral at its type: the paper's up arrow.
    pub(super) fn reflect(&mut self, ty: Value, neutral: Shared<Neutral>) -> Result<Value> {
        self.meter.spend(1)?;
        self.meter.count(Counter::Allocations, 1);
        Ok(match ty {
            // Unfolding here is what lets an expansion start new beta steps.
            Value::Singleton { element, .. } => self.force(&element)?,
            Value::Pi(domain, codomain) => Value::Lambda(self.function(move |run, argument| {
                let applied = Neutral::Apply(neutral.clone(), run.reified(&domain, &argument));
                run.call(&codomain, argument).and_then(|ty| run.reflect(ty, applied.into()))
            })),
            Value::Sigma(first_type, second_type) => {
                let first = self.reflected(&first_type, Neutral::Fst(neutral.clone()).into());
                let second_type = self.instance(&second_type, first.clone());
                Value::Pair(first, self.reflected(&second_type, Neutral::Snd(neutral).into()))
            }
            Value::Prf(_) | Value::Constant(Node::Enum(0)) => Value::Constant(Node::Star),
            Value::Constant(Node::Enum(1)) => Value::Constant(UNIT),
            _ => Value::Neutral(neutral),
        })
    }

    /// Eta-expands a value at its type, ready to be read back: the paper's down arrow.
    pub(super) fn reify(&mut self, mut ty: Value, mut value: Thunk) -> Result<Value> {
        while let Value::Singleton { element, tag } = ty {
            self.meter.spend(1)?;
            (ty, value) = (self.force(&tag)?, element);
        }
        Ok(match ty {
            Value::Pi(domain, codomain) => Value::Lambda(self.function(move |run, variable| {
                let argument = run.reflected_variable(&domain, &variable)?;
                let ty = run.call(&codomain, argument.clone())?;
                let function = value.clone();
                let result = run.delay(move |run| {
                    let function = run.force(&function)?;
                    run.apply(function, argument.clone()).and_then(|answer| run.finish(answer))
                });
                run.reify(ty, result)
            })),
            Value::Sigma(first_type, second_type) => {
                let (first, second) = components(self.force(&value)?)?;
                let second_type = self.instance(&second_type, first.clone());
                Value::Pair(self.reified(&first_type, &first), self.reified(&second_type, &second))
            }
            Value::Prf(_) | Value::Constant(Node::Enum(0)) => Value::Constant(Node::Star),
            Value::Constant(Node::Enum(1)) => Value::Constant(UNIT),
            Value::Constant(Node::Universe) => {
                self.force(&value).and_then(|ty| self.reify_type(ty))?
            }
            _ => at_base_type(&ty, self.force(&value)?)?,
        })
    }

    /// The paper's double down arrow.
    pub(super) fn reify_type(&mut self, ty: Value) -> Result<Value> {
        Ok(match ty {
            Value::Pi(domain, codomain) => {
                Value::Pi(self.reified_type(&domain), self.reify_family(&domain, &codomain))
            }
            Value::Sigma(first, second) => {
                Value::Sigma(self.reified_type(&first), self.reify_family(&first, &second))
            }
            Value::Singleton { element, tag } => Value::Singleton {
                element: self.reified(&tag, &element),
                tag: self.reified_type(&tag),
            },
            Value::Prf(content) => Value::Prf(self.reified_type(&content)),
            Value::Constant(Node::Universe | Node::Nat | Node::Enum(_)) | Value::Neutral(_) => ty,
            _ => return Err(Expected::Type.into()),
        })
    }

    pub(super) fn reify_family(&mut self, domain: &Thunk, family: &Function) -> Function {
        let (domain, family) = (domain.clone(), family.clone());
        self.function(move |run, variable| {
            let argument = run.reflected_variable(&domain, &variable)?;
            run.call(&family, argument).and_then(|ty| run.reify_type(ty))
        })
    }

    /// Only readback calls a reified function, and it passes a variable.
    fn reflected_variable(&mut self, ty: &Thunk, variable: &Thunk) -> Result<Thunk> {
        let Value::Neutral(variable) = self.force(variable)? else {
            return Err(Expected::Neutral.into());
        };
        Ok(self.reflected(ty, variable))
    }

    pub(super) fn reflected(&mut self, ty: &Thunk, neutral: Shared<Neutral>) -> Thunk {
        let ty = ty.clone();
        self.delay(move |run| run.force(&ty).and_then(|ty| run.reflect(ty, neutral.clone())))
    }

    pub(super) fn reified(&mut self, ty: &Thunk, value: &Thunk) -> Thunk {
        let (ty, value) = (ty.clone(), value.clone());
        self.delay(move |run| run.force(&ty).and_then(|ty| run.reify(ty, value.clone())))
    }

    fn reified_type(&mut self, ty: &Thunk) -> Thunk {
        let ty = ty.clone();
        self.delay(move |run| run.force(&ty).and_then(|ty| run.reify_type(ty)))
    }

    pub(super) fn instance(&mut self, family: &Function, argument: Thunk) -> Thunk {
        let family = family.clone();
        self.delay(move |run| run.call(&family, argument.clone()))
    }
}

/// At a type with no eta law, reification is the identity. This only refuses what is ill typed.
fn at_base_type(ty: &Value, value: Value) -> Result<Value> {
    use Value::{Constant, Neutral, Suc};
    match (ty, &value) {
        (Constant(Node::Nat | Node::Enum(_)) | Neutral(_), Neutral(_)) => Ok(value),
        (Constant(Node::Nat), Suc(_) | Constant(Node::Numeral(_))) => Ok(value),
        (Constant(Node::Enum(elements)), Constant(Node::Element { index, size }))
            if size == elements && index < size =>
        {
            Ok(value)
        }
        (Constant(Node::Nat), _) => Err(Expected::Number.into()),
        (Constant(Node::Enum(_)), _) => Err(Expected::Element.into()),
        (Neutral(_), _) => Err(Expected::Neutral.into()),
        _ => Err(Expected::Type.into()),
    }
}
