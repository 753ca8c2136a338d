//! The terms of Automath, and as much of their typing as the translation needs.
//!
//! There is one binder for both functions and function types. A term has a *degree*: 1 for a kind, 2 for a type or
//! a family of types, and 3 for an element.

use crate::syntax::Variable;
use nbe_core::{Level, Shared, deeper};
use std::collections::HashMap;

/// A variable of a context, or a bound one.
pub(super) struct Parameter {
    pub name: String,
    pub variable: Variable,
    pub ty: Term,
}

/// The variables of a context, as a list that later contexts share.
#[derive(Clone, Default)]
pub(super) struct Context(Option<Shared<(Shared<Parameter>, Context)>>);

impl Context {
    pub fn with(&self, parameter: Shared<Parameter>) -> Self {
        Self(Some(Shared::new((parameter, self.clone()))))
    }

    pub fn innermost_first(&self) -> impl Iterator<Item = &Shared<Parameter>> {
        let links = std::iter::successors(self.0.as_deref(), |(_, outer)| outer.0.as_deref());
        links.map(|(parameter, _)| parameter)
    }

    pub fn parameters(&self) -> Vec<Shared<Parameter>> {
        let mut parameters: Vec<_> = self.innermost_first().cloned().collect();
        parameters.reverse();
        parameters
    }
}

pub(super) struct Constant {
    pub name: String,
    pub level: Level,
    pub parameters: Vec<Shared<Parameter>>,
    pub ty: Term,
    pub value: Option<Term>,
}

#[derive(Clone)]
pub(super) struct Term {
    pub form: Shared<Form>,
    pub degree: u32,
}

pub(super) enum Form {
    /// `type` or `prop`.
    Sort,
    Variable(Shared<Parameter>),
    /// With an argument for each parameter.
    Call(Shared<Constant>, Vec<Term>),
    Apply(Term, Term),
    Abstract(Shared<Parameter>, Term),
}

impl Parameter {
    pub fn new(name: &str, ty: Term) -> Shared<Self> {
        Shared::new(Self { name: name.into(), variable: Variable::new(), ty })
    }
}

impl From<Form> for Term {
    fn from(form: Form) -> Self {
        let degree = match &form {
            Form::Sort => 1,
            Form::Variable(parameter) => parameter.ty.degree + 1,
            Form::Call(constant, _) => constant.ty.degree + 1,
            Form::Apply(inner, _) | Form::Abstract(_, inner) => inner.degree,
        };
        Self { form: Shared::new(form), degree }
    }
}

impl Term {
    /// An application. That of an abstraction is carried out, so that a kind shows its binders.
    fn applied(&self, argument: Term) -> Term {
        match &*self.form {
            Form::Abstract(parameter, body) => {
                body.substituted(&mut [(parameter.variable, argument)].into())
            }
            _ => Form::Apply(self.clone(), argument).into(),
        }
    }

    fn substituted(&self, values: &mut HashMap<Variable, Term>) -> Term {
        deeper(|| match &*self.form {
            Form::Sort => self.clone(),
            Form::Variable(parameter) => values.get(&parameter.variable).unwrap_or(self).clone(),
            Form::Call(constant, arguments) => Form::Call(
                constant.clone(),
                arguments.iter().map(|term| term.substituted(values)).collect(),
            )
            .into(),
            Form::Apply(function, argument) => {
                let (function, argument) =
                    (function.substituted(values), argument.substituted(values));
                // Only an ill-typed element can loop, and no kind needs one to be carried out.
                if function.degree < 3 {
                    function.applied(argument)
                } else {
                    Form::Apply(function, argument).into()
                }
            }
            Form::Abstract(parameter, body) => {
                let new = Parameter::new(&parameter.name, parameter.ty.substituted(values));
                let shadowed =
                    values.insert(parameter.variable, Form::Variable(new.clone()).into());
                let body = body.substituted(values);
                match shadowed {
                    Some(value) => values.insert(parameter.variable, value),
                    None => values.remove(&parameter.variable),
                };
                Form::Abstract(new, body).into()
            }
        })
    }

    /// The type of an element, or the kind of a type. A kind has none.
    pub fn ty(&self) -> Option<Term> {
        deeper(|| {
            Some(match &*self.form {
                Form::Sort => return None,
                Form::Variable(parameter) => parameter.ty.clone(),
                Form::Call(constant, arguments) => {
                    let parameters = constant.parameters.iter().map(|parameter| parameter.variable);
                    constant
                        .ty
                        .substituted(&mut parameters.zip(arguments.iter().cloned()).collect())
                }
                Form::Apply(function, argument) => function.ty()?.applied(argument.clone()),
                Form::Abstract(parameter, body) => {
                    Form::Abstract(parameter.clone(), body.ty()?).into()
                }
            })
        })
    }

    /// How many arguments make a term of this kind a type. It is zero for anything but a kind.
    pub fn arguments_taken(&self) -> usize {
        let inner = |kind: &&Term| match &*kind.form {
            Form::Abstract(_, body) if kind.degree == 1 => Some(body.clone()),
            _ => None,
        };
        std::iter::successors(Some(self.clone()), |kind| inner(&kind)).count() - 1
    }

    /// For a type or a family, the same of its own kind.
    pub fn arguments_missing(&self) -> usize {
        deeper(|| match &*self.form {
            Form::Sort => 0,
            Form::Variable(parameter) => parameter.ty.arguments_taken(),
            Form::Call(constant, _) => constant.ty.arguments_taken(),
            Form::Apply(function, _) => function.arguments_missing().saturating_sub(1),
            Form::Abstract(_, body) => body.arguments_missing() + 1,
        })
    }
}
