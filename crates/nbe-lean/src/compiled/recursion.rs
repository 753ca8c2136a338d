//! Two laws that make a recursor a plain loop. Each holds on any closed major premise, by induction on it.
//!
//! Lean compiles structural recursion to `(table x).1`, where `table` pairs each result with all the earlier ones. If the
//! recursive calls are asked only for that first part too, the pairs need not be built. And a result that is a function in every
//! branch can take its arguments with the major premise. Neither does any work twice that was done once.

use super::Optimiser;
use super::uses::Use;
use crate::machine::expr::{Branch, Case, Code, Expr, Lambda, Variable};
use nbe_meter::{Meter, Result, deeper};
use rustc_hash::FxHashSet;

/// The code after these laws, and whether any applies. Its uses must have been counted, and must then be counted again.
pub(super) fn make_direct(
    optimiser: &mut Optimiser,
    code: &Code,
    meter: &mut Meter,
) -> Result<(Code, bool)> {
    let mut rewriter = Rewriter { optimiser, has_changed: false, work: 0 };
    let code = rewriter.rewrite(code);
    meter.spend(rewriter.work)?;
    Ok((code, rewriter.has_changed))
}

struct Rewriter<'a> {
    optimiser: &'a mut Optimiser,
    has_changed: bool,
    work: u32,
}

impl Rewriter<'_> {
    /// It leaves the inside of what it has changed to the next round, when the uses are right again.
    fn rewrite(&mut self, code: &Code) -> Code {
        self.work = self.work.saturating_add(4);
        let changed = match &**code {
            Expr::Case(case) => self.without_table(case),
            Expr::Lambda(lambda) => self.with_more_parameters(lambda),
            _ => None,
        };
        self.has_changed |= changed.is_some();
        changed.unwrap_or_else(|| code.map(|part| self.rewrite(part)))
    }

    /// If a case takes one field of a structure, and no other: its place, its variable, and the body. By eta, that is a `let`.
    fn as_projection<'c>(&self, case: &'c Case) -> Option<(usize, Variable, &'c Code)> {
        let [branch] = &case.branches[..] else { return None };
        let mut used = branch
            .fields
            .iter()
            .enumerate()
            .filter(|(_, field)| self.optimiser.uses.of(**field) != Use::Never);
        let (Some((place, &field)), None) = (used.next(), used.next()) else { return None };
        branch.tag.has_eta.then_some((place, field, &branch.body))
    }

    fn without_table(&mut self, case: &Case) -> Option<Code> {
        let Expr::Apply(function, arguments) = &*case.subject else { return None };
        let Expr::Lambda(table @ Lambda { own: Some(own), .. }) = &**function else { return None };
        let (place, variable, rest) =
            self.as_projection(case).filter(|_| arguments.len() == table.parameters.len())?;
        let results = self.field_of_results(&table.body, &case.branches[0], place);
        self.work = self.work.saturating_add(8 * results.size());
        // Only now are the earlier results no longer used by the pair.
        let results = self.optimiser.uses.count(&results);
        let mut calls = Calls {
            own: *own,
            arity: arguments.len(),
            place,
            tables: FxHashSet::default(),
            is_plain: true,
        };
        let body = self.for_field(&results, &mut calls);
        let direct = Code::from(Expr::Lambda(table.with_body(body))).applied(arguments.clone());
        // If the pair stays, so do its uses.
        self.optimiser.uses.count(function);
        calls.is_plain.then(|| Expr::Let(variable, direct, rest.clone()).into())
    }

    /// The field at this place of what some code gives, taken in each of its branches.
    fn field_of_results(&mut self, code: &Code, pattern: &Branch, place: usize) -> Code {
        let mut inside = |code: &Code| deeper(|| self.field_of_results(code, pattern, place));
        match &**code {
            Expr::Make(_, fields) => fields.get(place).cloned().unwrap_or_else(Code::unknown),
            Expr::Let(variable, value, body) => {
                Expr::Let(*variable, value.clone(), inside(body)).into()
            }
            Expr::Case(case) => case.with(
                case.subject.clone(),
                case.branches.iter().map(|branch| inside(&branch.body)),
            ),
            _ => {
                let fields = self.optimiser.translator.variables(pattern.fields.len());
                self.work = self.work.saturating_add(fields.len() as u32);
                Code::case(
                    code.clone(),
                    vec![Branch { tag: pattern.tag, body: fields[place].into(), fields }],
                )
            }
        }
    }

    /// The same code, where a recursive call gives just the field that is taken of it.
    fn for_field(&self, code: &Code, calls: &mut Calls) -> Code {
        let call = |code: &Code, calls: &mut Calls| match &**code {
            Expr::Variable(table) if calls.tables.contains(table) => Some(code.clone()),
            Expr::Apply(function, arguments)
                if **function == Expr::Variable(calls.own) && arguments.len() == calls.arity =>
            {
                let arguments =
                    arguments.iter().map(|argument| deeper(|| self.for_field(argument, calls)));
                Some(function.clone().applied(arguments.collect()))
            }
            _ => None,
        };
        match &**code {
            Expr::Let(variable, value, body) if let Some(value) = call(value, calls) => {
                calls.tables.insert(*variable);
                Expr::Let(*variable, value, deeper(|| self.for_field(body, calls))).into()
            }
            Expr::Case(case)
                if let Some((place, variable, body)) = self.as_projection(case)
                    && place == calls.place
                    && let Some(field) = call(&case.subject, calls) =>
            {
                Expr::Let(variable, field, deeper(|| self.for_field(body, calls))).into()
            }
            Expr::Variable(variable) => {
                calls.is_plain &= *variable != calls.own && !calls.tables.contains(variable);
                code.clone()
            }
            _ => code.map(|part| self.for_field(part, calls)),
        }
    }

    fn with_more_parameters(&mut self, lambda: &Lambda) -> Option<Code> {
        let count = awaited(&lambda.body, lambda.own?, &mut FxHashSet::default())
            .filter(|&count| 0 < count && count < usize::MAX)?;
        self.work = self.work.saturating_add(count as u32);
        let more = self.optimiser.translator.variables(count);
        let body = lambda.body.clone().applied(more.iter().map(|&it| it.into()).collect());
        Some(
            Expr::Lambda(Lambda {
                own: lambda.own,
                owner: lambda.owner,
                parameters: [&lambda.parameters[..], &more].concat(),
                body,
            })
            .into(),
        )
    }
}

/// The recursive calls of a function that builds a table.
struct Calls {
    own: Variable,
    arity: usize,
    /// That of the field that is wanted.
    place: usize,
    /// The variables that stand for a call.
    tables: FxHashSet<Variable>,
    /// Whether no more is asked of any than that field.
    is_plain: bool,
}

/// How many arguments the body of the function `own` waits for in every branch, if it does no work before that. An atom may
/// wait for any number, unless it is among the recursive `calls`: to find a function by those is work.
fn awaited(code: &Code, own: Variable, calls: &mut FxHashSet<Variable>) -> Option<usize> {
    let is_call = |code: &Code, calls: &FxHashSet<Variable>| match &**code {
        Expr::Apply(function, arguments) => {
            **function == Expr::Variable(own) && matches!(&arguments[..], [only] if only.is_atom())
        }
        Expr::Variable(variable) => calls.contains(variable),
        _ => false,
    };
    deeper(|| match &**code {
        Expr::Lambda(lambda) => Some(lambda.parameters.len()),
        // Such a call will have too few arguments, and so will do nothing.
        Expr::Let(variable, value, body) if is_call(value, calls) => {
            calls.insert(*variable);
            awaited(body, own, calls)
        }
        Expr::Let(_, value, body) if value.is_atom() || matches!(**value, Expr::Lambda(_)) => {
            awaited(body, own, calls)
        }
        Expr::Case(case) if case.subject.is_atom() => {
            case.branches.iter().try_fold(usize::MAX, |least, branch| {
                Some(least.min(awaited(&branch.body, own, calls)?))
            })
        }
        _ => (code.is_atom() && !is_call(code, calls)).then_some(usize::MAX),
    })
}
