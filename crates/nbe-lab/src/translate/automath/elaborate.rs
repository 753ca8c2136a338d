//! From Automath's one binder to lambdas and function types.
//!
//! An abstraction over a type is a family where one is wanted, and otherwise a function type. Automath also lets a
//! family `P` stand where a type is wanted, which it calls type inclusion. That becomes `(x : A) -> P x`.

use super::book::{Constant, Form, Parameter, Term};
use crate::translate::library::Library;
use crate::translate::syntax::{
    Expression, Kind, binding, function_type, lambdas, node, variables,
};
use crate::translate::{Translated, unexpected};
use nbe_core::{Node, deeper};

struct Elaborator<'a> {
    name: &'a str,
    library: &'a mut Library,
}

pub(super) fn declare(constant: &Constant, library: &mut Library) -> Translated<()> {
    let Constant { name, parameters, ty, value, .. } = constant;
    let mut elaborator = Elaborator { name, library };
    let binders = parameters
        .iter()
        .map(|parameter| Ok((parameter.variable, elaborator.term(&parameter.ty, 0)?)));
    let binders = binders.collect::<Translated<Vec<_>>>()?;
    let value =
        value.as_ref().map(|value| elaborator.term(value, ty.arguments_taken())).transpose()?;
    let ty = function_type(&binders, elaborator.term(ty, 0)?);
    library
        .declare(name, &ty, value.map(|value| lambdas(&variables(&binders), value)).as_ref())
        .map(drop)
}

impl Elaborator<'_> {
    /// If the term is a type or a family, it is to take `wanted` arguments.
    fn term(&mut self, term: &Term, wanted: usize) -> Translated<Expression> {
        deeper(|| match &*term.form {
            Form::Abstract(parameter, body) if term.degree == 3 || wanted > 0 => {
                Ok(lambdas(&[parameter.variable], self.term(body, wanted.saturating_sub(1))?))
            }
            Form::Abstract(parameter, body) => Ok(binding(
                Node::Pi,
                parameter.variable,
                [self.term(&parameter.ty, 0)?, self.term(body, 0)?],
            )),
            _ if term.degree == 2 && term.arguments_missing() > wanted => {
                self.library
                    .note("Rewritten, as a type inclusion becomes a function type", self.name);
                self.term(&self.expanded(term)?, wanted)
            }
            _ => self.head(term),
        })
    }

    /// A family, as an abstraction over its next argument.
    fn expanded(&self, family: &Term) -> Translated<Term> {
        let kind = family.ty();
        let Some(Form::Abstract(parameter, _)) = kind.as_ref().map(|kind| &*kind.form) else {
            return unexpected("a family of types", Some(self.name));
        };
        let new = Parameter::new(parameter.ty.clone());
        let body = Form::Apply(family.clone(), Form::Variable(new.clone()).into());
        Ok(Form::Abstract(new, body.into()).into())
    }

    /// A term whose type our checker can infer.
    fn head(&mut self, term: &Term) -> Translated<Expression> {
        Ok(match &*term.form {
            Form::Sort => node(Node::Universe, []),
            Form::Variable(parameter) => parameter.variable.term(),
            Form::Call(constant, arguments) => {
                let pairs = constant.parameters.iter().zip(arguments);
                let arguments = pairs.map(|(parameter, argument)| {
                    self.term(argument, parameter.ty.arguments_taken())
                });
                Expression::from(Kind::Global(constant.level))
                    .applied(arguments.collect::<Translated<Vec<_>>>()?)
            }
            Form::Apply(function, argument) => {
                deeper(|| self.head(function))?.applied([self.term(argument, 0)?])
            }
            Form::Abstract(..) => {
                let Some(ty) = term.ty() else { return unexpected("a function", Some(self.name)) };
                self.library.note(
                    "Rewritten, as an abstraction that is applied gets an annotation",
                    self.name,
                );
                let wanted = if term.degree == 2 { term.arguments_missing() } else { 0 };
                node(Node::Annotate, [self.term(term, wanted)?, self.term(&ty, 0)?])
            }
        })
    }
}
