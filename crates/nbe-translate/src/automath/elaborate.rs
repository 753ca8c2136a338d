//! From Automath's one binder to lambdas and function types.
//!
//! An abstraction over a type is a family where one is wanted, and otherwise a function type. Automath also lets a
//! family `P` stand where a type is wanted, which it calls type inclusion. That becomes `(x : A) -> P x`.
//!
//! Our lambdas have no domains, and Automath checks its own. So `[A x: t]` becomes `\x. let _ : A = x in t`.

use super::book::{Constant, Form, Parameter, Term};
use crate::library::Library;
use crate::syntax::{
    Binder, Expression, Kind, Variable, binding, function_type, lambdas, node, variables,
};
use crate::{Translated, unexpected};
use nbe_core::{Node, Shared, deeper};

struct Elaborator<'a> {
    name: &'a str,
    library: &'a mut Library,
}

pub(super) fn declare(constant: &Constant, library: &mut Library) -> Translated<()> {
    let Constant { name, parameters, ty, value, .. } = constant;
    let mut elaborator = Elaborator { name, library };
    let binders = elaborator.binders(parameters)?;
    let value =
        value.as_ref().map(|value| elaborator.term(value, ty.arguments_taken())).transpose()?;
    let ty = function_type(&binders, elaborator.term(ty, 0)?);
    library
        .declare(name, &ty, value.map(|value| lambdas(&variables(&binders), value)).as_ref())
        .map(drop)
}

/// Has a context checked that no constant takes as its parameters.
pub(super) fn check_context(
    parameters: &[Shared<Parameter>],
    library: &mut Library,
) -> Translated<()> {
    let name = parameters.last().map_or("", |parameter| &parameter.name);
    let binders = Elaborator { name, library }.binders(parameters)?;
    library.check_type(&function_type(&binders, node(Node::Nat, [])))
}

impl Elaborator<'_> {
    fn binders(&mut self, parameters: &[Shared<Parameter>]) -> Translated<Vec<Binder>> {
        let binder =
            |parameter: &Shared<Parameter>| Ok((parameter.variable, self.term(&parameter.ty, 0)?));
        parameters.iter().map(binder).collect()
    }

    /// If the term is a type or a family, it is to take `wanted` arguments.
    fn term(&mut self, term: &Term, wanted: usize) -> Translated<Expression> {
        deeper(|| match &*term.form {
            Form::Abstract(parameter, body) if term.degree == 3 || wanted > 0 => {
                let domain = self.term(&parameter.ty, 0)?;
                let body = self.term(body, wanted.saturating_sub(1))?;
                let checked =
                    binding(Node::Let, Variable::new(), [domain, parameter.variable.term(), body]);
                Ok(lambdas(&[parameter.variable], checked))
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
        let new = Parameter::new(&parameter.name, parameter.ty.clone());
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
