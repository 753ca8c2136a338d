//! Running code on variables, after Peyton Jones and Marlow's *Secrets of the Glasgow Haskell Compiler inliner*.
//!
//! It takes old code in a scope, with what is *then* done to its value, and gives new code with new variables. A computation
//! is moved only to where it is used once, so no work is ever done twice. `eliminate` has what is done to a known value.

use super::Optimiser;
use super::uses::Use;
use crate::closed::Program;
use crate::machine::expr::{Case, Code, Expr, Lambda, Variable};
use nbe_meter::{Meter, Result, deeper};
use rustc_hash::FxHashMap;

/// No more is unfolded in a definition once so many nodes have been.
pub(super) const ROOM: u32 = 40_000;

/// What an old variable stands for.
#[derive(Clone)]
pub(super) enum Meaning {
    /// An atom of the new code.
    Done(Code),
    /// Old code, which is simplified where it is used.
    Pending(Code, Scope),
}

/// A variable that it lacks is one of the new code, and stands for itself.
#[derive(Clone, Default)]
pub(super) struct Scope(Option<std::rc::Rc<(Variable, Meaning, Scope)>>);

impl Scope {
    pub fn with(self, variable: Variable, meaning: Meaning) -> Self {
        Self(Some((variable, meaning, self).into()))
    }

    /// The meaning of old code, and how many links it took to find.
    fn meaning(&self, code: &Code) -> (Meaning, u32) {
        let Expr::Variable(wanted) = **code else {
            let meaning = if code.is_atom() {
                Meaning::Done(code.clone())
            } else {
                Meaning::Pending(code.clone(), self.clone())
            };
            return (meaning, 0);
        };
        let (mut scope, mut links) = (self, 0);
        while let Some((variable, meaning, outer)) = scope.0.as_deref() {
            if *variable == wanted {
                return (meaning.clone(), links);
            }
            (scope, links) = (outer, links + 1);
        }
        (Meaning::Done(code.clone()), links)
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        if self.0.as_ref().is_some_and(|link| std::rc::Rc::strong_count(link) == 1) {
            deeper(|| self.0 = None);
        }
    }
}

/// What is done to a value.
#[derive(Clone, Copy)]
pub(super) enum Then<'a> {
    Return,
    Apply(&'a [Meaning], &'a Then<'a>),
    Case(&'a Case, &'a Scope, &'a Then<'a>),
}

/// New `let`s, from the outermost, which are still to be put round some code.
#[derive(Default)]
pub(super) struct Lets(Vec<(Variable, Code)>);

impl Lets {
    pub fn round(self, body: Code) -> Code {
        self.0
            .into_iter()
            .rfold(body, |body, (variable, value)| Expr::Let(variable, value, body).into())
    }
}

pub(super) struct Simplifier<'a, 'e> {
    pub optimiser: &'a mut Optimiser,
    pub program: &'a Program<'e>,
    pub meter: &'a mut Meter,
    /// The new variables that are a function, a constructor on atoms, or a function on too few.
    pub values: FxHashMap<Variable, Code>,
    /// What the cases round this place have shown some others to be.
    pub facts: Vec<(Variable, Code)>,
    /// Whether no binder of the new code is round this place.
    pub is_closed: bool,
    pub room: &'a mut u32,
    pub has_changed: bool,
}

/// Simplifies closed code whose uses have been counted. Says whether another round might do more.
pub(super) fn simplify(
    optimiser: &mut Optimiser,
    code: &Code,
    room: &mut u32,
    program: &Program,
    meter: &mut Meter,
) -> Result<(Code, bool)> {
    let (values, facts) = Default::default();
    let mut simplifier = Simplifier {
        optimiser,
        program,
        meter,
        values,
        facts,
        is_closed: true,
        room,
        has_changed: false,
    };
    let code = simplifier.simplify(code, &Scope::default(), Then::Return)?;
    Ok((code, simplifier.has_changed))
}

impl Simplifier<'_, '_> {
    pub fn simplify(&mut self, code: &Code, scope: &Scope, then: Then) -> Result<Code> {
        self.meter.spend(16)?;
        deeper(|| self.simplify_node(code, scope, then))
    }

    pub fn resume(&mut self, meaning: &Meaning, then: Then) -> Result<Code> {
        match meaning {
            Meaning::Done(atom) => self.eliminate(atom.clone(), then),
            Meaning::Pending(code, scope) => self.simplify(code, scope, then),
        }
    }

    fn meaning(&mut self, code: &Code, scope: &Scope) -> Result<Meaning> {
        let (meaning, links) = scope.meaning(code);
        self.meter.spend(1 + links / 8)?;
        Ok(meaning)
    }

    fn meanings(&mut self, codes: &[Code], scope: &Scope) -> Result<Vec<Meaning>> {
        codes.iter().map(|code| self.meaning(code, scope)).collect()
    }

    fn simplify_node(&mut self, code: &Code, scope: &Scope, then: Then) -> Result<Code> {
        match (&**code, then) {
            (Expr::Variable(_) | Expr::Global(_) | Expr::Number(_) | Expr::Unknown, _) => {
                let meaning = self.meaning(code, scope)?;
                self.resume(&meaning, then)
            }
            (Expr::Eager(value), _) => self.simplify(value, scope, then),
            (Expr::Apply(function, arguments), _) => {
                let mut arguments = self.meanings(arguments, scope)?;
                let mut then = &then;
                while let Then::Apply(more, later) = then {
                    arguments.extend_from_slice(more);
                    then = later;
                }
                self.simplify(function, scope, Then::Apply(&arguments, then))
            }
            (Expr::Let(variable, value, body), _) => {
                let (value, mut lets) = (self.meaning(value, scope)?, Lets::default());
                let scope = self.bind(scope.clone(), *variable, &value, false, &mut lets)?;
                Ok(lets.round(self.simplify(body, &scope, then)?))
            }
            (Expr::Lambda(lambda @ Lambda { own: None, .. }), Then::Apply(arguments, then)) => {
                self.beta(lambda, scope, arguments, *then)
            }
            (Expr::Lambda(lambda), _) => {
                let function = self.function(code, lambda, 0, scope)?;
                self.leave(function, then)
            }
            (Expr::Make(tag, fields), Then::Case(case, outer, then)) => {
                let fields = self.meanings(fields, scope)?;
                self.take_branch(case, outer, tag.place, &fields, *then)
            }
            (Expr::Make(tag, fields), _) => {
                let fields = fields.iter().map(|field| self.simplify(field, scope, Then::Return));
                let made = Expr::Make(*tag, fields.collect::<Result<_>>()?);
                self.leave(self.reused(made), then)
            }
            (Expr::Case(case), _) => {
                self.simplify(&case.subject, scope, Then::Case(case, scope, &then))
            }
            (Expr::Arithmetic(primitive, operands), _) => {
                let operands = self.operands(operands, scope)?;
                self.arithmetic(*primitive, operands, then)
            }
            (Expr::Same(sides), _) => {
                let sides = self.operands(sides, scope)?;
                self.leave(Expr::Same(sides).into(), then)
            }
        }
    }

    fn operands(&mut self, [left, right]: &[Code; 2], scope: &Scope) -> Result<[Code; 2]> {
        Ok([self.simplify(left, scope, Then::Return)?, self.simplify(right, scope, Then::Return)?])
    }

    /// The variable that a case has shown to be just this, or else new code for it.
    pub fn reused(&self, expr: Expr) -> Code {
        let fact =
            self.facts.iter().rev().take(16).find(|(_, fact)| !fact.is_atom() && **fact == expr);
        fact.map_or_else(|| expr.into(), |(variable, _)| (*variable).into())
    }

    fn beta(
        &mut self,
        lambda: &Lambda,
        scope: &Scope,
        arguments: &[Meaning],
        then: Then,
    ) -> Result<Code> {
        self.has_changed = true;
        let (mut scope, mut lets) = (scope.clone(), Lets::default());
        let count = lambda.parameters.len().min(arguments.len());
        let (missing, extra) = (&lambda.parameters[count..], &arguments[count..]);
        for (&parameter, argument) in lambda.parameters.iter().zip(arguments) {
            self.meter.spend(2)?;
            scope = self.bind(scope, parameter, argument, !missing.is_empty(), &mut lets)?;
        }
        let body = if !missing.is_empty() {
            let function = self.function(&lambda.body, lambda, count, &scope)?;
            self.leave(function, then)?
        } else if extra.is_empty() {
            self.simplify(&lambda.body, &scope, then)?
        } else {
            self.simplify(&lambda.body, &scope, Then::Apply(extra, &then))?
        };
        Ok(lets.round(body))
    }

    /// Adds a variable to a scope. If a lambda is left between its binder and its uses, one use may be many.
    pub fn bind(
        &mut self,
        scope: Scope,
        variable: Variable,
        meaning: &Meaning,
        leaves_lambda: bool,
        lets: &mut Lets,
    ) -> Result<Scope> {
        let is_function = matches!(meaning, Meaning::Pending(code, _) if matches!(**code, Expr::Lambda(Lambda { own: None, .. })));
        let meaning = match self.optimiser.uses.of(variable) {
            Use::Never => Meaning::Done(Code::unknown()),
            Use::Once if !leaves_lambda => meaning.clone(),
            Use::Once | Use::UnderLambda if is_function => meaning.clone(),
            _ => Meaning::Done(self.share(meaning, lets)?),
        };
        Ok(scope.with(variable, meaning))
    }

    /// An atom for a meaning.
    pub fn share(&mut self, meaning: &Meaning, lets: &mut Lets) -> Result<Code> {
        let code = self.resume(meaning, Then::Return)?;
        self.name(&code, lets)
    }

    /// An atom for new code. If that is a value, its parts get atoms too, so that it can be taken apart anywhere.
    pub fn name(&mut self, code: &Code, lets: &mut Lets) -> Result<Code> {
        if self.is_closed || code.is_atom() {
            return Ok(self.optimiser.float(code));
        }
        let (mut inner, mut core) = (Vec::new(), code);
        while let Expr::Let(variable, value, body) = &**core {
            inner.push((*variable, value.clone()));
            core = body;
        }
        self.meter.spend(8 + inner.len() as u32)?;
        let variable = self.optimiser.translator.variable();
        if !(core.is_atom()
            || matches!(**core, Expr::Make(..) | Expr::Lambda(_))
            || self.missing(core)? > 0)
        {
            lets.0.push((variable, code.clone()));
            return Ok(variable.into());
        }
        lets.0.extend(inner);
        let mut names = |parts: &[Code]| {
            parts.iter().map(|part| deeper(|| self.name(part, lets))).collect::<Result<_>>()
        };
        let value = match &**core {
            _ if core.is_atom() => return Ok(core.clone()),
            Expr::Make(tag, fields) => Expr::Make(*tag, names(fields)?).into(),
            Expr::Apply(function, arguments) => {
                let arguments = names(arguments)?;
                self.name(function, lets)?.applied(arguments)
            }
            _ => {
                self.meter.spend(core.size())?;
                self.optimiser.uses.count(core)
            }
        };
        self.values.insert(variable, value.clone());
        lets.0.push((variable, value));
        Ok(variable.into())
    }

    /// New variables for old ones, and a scope that has them.
    pub fn renamed(&mut self, old: &[Variable], scope: &Scope) -> (Vec<Variable>, Scope) {
        let new = self.optimiser.translator.variables(old.len());
        let pairs = old.iter().zip(&new);
        let scope = pairs
            .fold(scope.clone(), |scope, (&old, &new)| scope.with(old, Meaning::Done(new.into())));
        (new, scope)
    }

    /// A lambda without the parameters that have been `bound`. It takes in the parameters that its body is seen to wait for. `whole` is its old code.
    fn function(
        &mut self,
        whole: &Code,
        lambda: &Lambda,
        bound: usize,
        scope: &Scope,
    ) -> Result<Code> {
        let (Lambda { own, owner, body, .. }, parameters) = (lambda, &lambda.parameters[bound..]);
        self.meter.spend(4 * parameters.len() as u32)?;
        let (mut parameters, scope) = self.renamed(parameters, scope);
        let (own, scope) = self.renamed(own.as_slice(), &scope);
        self.values.extend(own.iter().map(|&own| (own, whole.clone())));
        let was_closed = std::mem::replace(&mut self.is_closed, false);
        let mut body = self.simplify(body, &scope, Then::Return)?;
        self.is_closed = was_closed;
        let missing = self.missing(&body)?;
        self.meter.spend(4 * missing as u32)?;
        match &*body.clone() {
            _ if !own.is_empty() => {}
            Expr::Lambda(inner @ Lambda { own: None, .. }) => {
                parameters.extend(&inner.parameters);
                body = inner.body.clone();
            }
            Expr::Apply(function, arguments)
                if missing > 0 && arguments.iter().all(Code::is_atom) =>
            {
                let more = self.optimiser.translator.variables(missing);
                body = function.clone().applied(
                    arguments.iter().cloned().chain(more.iter().map(|&it| it.into())).collect(),
                );
                parameters.extend(more);
                self.has_changed = true;
            }
            _ => {}
        }
        Ok(Expr::Lambda(Lambda { own: own.first().copied(), owner: *owner, parameters, body })
            .into())
    }
}
