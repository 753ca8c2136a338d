//! Case analysis with nothing built for the branches that are not taken.
//!
//! Lean writes a `match` with `casesOn`, which it defines by the recursor. To unfold that builds every branch, and then every
//! minor premise. But where a definition is seen to do no more than hand the fields of a constructor to one of its arguments,
//! beta and the recursor's rule give that argument on those fields. The name of the definition plays no part.

use super::Machine;
use super::heap::{Form, Value};
use super::reduce::{Step, Want};
use nbe_kernel::export::{Binder, ConstantId, Recursor, RecursorRule, Role, Term, TermId};
use nbe_kernel::universes::Instance;
use nbe_kernel::{Export, Rule};
use nbe_meter::{Meter, Result};
use smallvec::SmallVec;

/// A case analysis has at most so many arguments, fields or hypotheses, which bounds the work of recognising one.
const MOST: usize = 256;

type Terms = SmallVec<[TermId; 12]>;

/// A definition that is a case analysis. Its arguments are counted from the last, as de Bruijn indices are.
struct Cases {
    arguments: usize,
    major: usize,
    /// For each constructor, by its place, the argument that gets its fields.
    branches: Vec<usize>,
}

/// Those of an export, by their constants.
#[derive(Default)]
pub(crate) struct CaseTable(Vec<Option<Box<Cases>>>);

impl CaseTable {
    pub fn of(export: &Export) -> Self {
        Self(export.constants().map(|constant| recognise(export, constant).map(Box::new)).collect())
    }

    #[inline]
    fn get(&self, constant: ConstantId) -> Option<&Cases> {
        self.0.get(constant.0 as usize)?.as_deref()
    }
}

/// The number of lambdas with which a term begins, and then the function of its body, and the arguments from the last.
fn taken_apart(export: &Export, mut term: TermId) -> Option<(usize, Term, Terms)> {
    let (mut lambdas, mut arguments) = (0, Terms::new());
    while lambdas <= MOST && arguments.len() <= MOST {
        term = match export.terms.get(term).term {
            Term::Bind { binder: Binder::Lambda, body, .. } if arguments.is_empty() => {
                lambdas += 1;
                body
            }
            Term::Apply(function, argument) => {
                arguments.push(argument);
                function
            }
            function => return Some((lambdas, function, arguments)),
        };
    }
    None
}

/// Whether these terms are the variables from this index up.
fn are_variables(export: &Export, terms: &[TermId], first: usize) -> bool {
    terms
        .iter()
        .zip(first as u32..)
        .all(|(&term, index)| export.terms.get(term).term == Term::Variable(index))
}

fn recognise(export: &Export, constant: ConstantId) -> Option<Cases> {
    let Role::Definition(value, _) = export[constant].role else { return None };
    let (arguments, Term::Constant(name, _), given) = taken_apart(export, value)? else {
        return None;
    };
    let Role::Recursor(recursor) = &export[export.find(name)?].role else { return None };
    // The rule K does without the head of the major premise.
    if recursor.has_k
        || given.len() != recursor.major() as usize + 1
        || !export.terms.get(value).is_closed()
        || export[constant].primitive.is_some()
    {
        return None;
    }
    let Term::Variable(major) = export.terms.get(given[0]).term else { return None };
    let rules = recursor.rules.get(..recursor.rules.len().min(MOST))?;
    let branches = rules.iter().map(|rule| branch(export, recursor, rule, &given));
    Some(Cases { arguments, major: major as usize, branches: branches.collect::<Option<_>>()? })
}

/// If a recursor is given these arguments: the variable that this rule comes to, applied to just the fields.
fn branch(
    export: &Export,
    recursor: &Recursor,
    rule: &RecursorRule,
    given: &[TermId],
) -> Option<usize> {
    // The rule must be `fun prefix fields => minor fields hypotheses`.
    let (prefix, fields) = (recursor.prefix() as usize, rule.fields as usize);
    let (lambdas, Term::Variable(minor), passed) = taken_apart(export, rule.value)? else {
        return None;
    };
    let hypotheses = passed.len().checked_sub(fields)?;
    let minor = (minor as usize).checked_sub(fields).filter(|&minor| minor < prefix)?;
    if lambdas != prefix + fields || !are_variables(export, &passed[hypotheses..], 0) {
        return None;
    }
    // The minor premise must be `fun fields hypotheses => branch fields`.
    let minor = given[given.len() - prefix + minor];
    let (lambdas, Term::Variable(branch), passed) = taken_apart(export, minor)? else {
        return None;
    };
    let is_plain = lambdas == fields + hypotheses
        && passed.len() == fields
        && are_variables(export, &passed, hypotheses);
    (branch as usize).checked_sub(lambdas).filter(|_| is_plain)
}

/// What a major premise is found to be.
enum Major {
    /// A constructor or a literal.
    Made(Value),
    /// Nothing that selects a branch at once. The definition is to be unfolded like any other.
    Other,
    Unknown,
}

impl Machine<'_> {
    /// Unless the head of the whole is wanted, it is taken as it stands. So a step does not depend on what is remembered.
    #[inline]
    fn major(&self, value: Value, want: Want) -> Major {
        let head = if want == Want::Step { Some(value) } else { self.known_head(value) };
        match head.map(|head| (head, self.heap[head].form)) {
            None => Major::Unknown,
            Some((head, Form::Word(..) | Form::Big(_))) => Major::Made(head),
            Some((head, _)) if self.constructor_of(head).is_some() => Major::Made(head),
            Some(_) => Major::Other,
        }
    }

    /// The place of the constructor that such a value is.
    fn place_of(&self, made: Value) -> usize {
        match self.constructor_of(made) {
            Some((_, constructor)) => constructor.place as usize,
            None => usize::from(self.heap[made].form != Form::word(0)),
        }
    }

    fn push_fields_of(&mut self, made: Value, meter: &mut Meter) -> Result<()> {
        self.common.fire(Rule::Recursor);
        if let Some((_, constructor)) = self.constructor_of(made) {
            self.push_last(made, constructor.fields as usize);
        } else if let Some(predecessor) = self.literal_predecessor(made, meter)? {
            self.operands.push(predecessor);
        }
        Ok(())
    }

    /// The step of a call of a case analysis, if its major premise selects a branch.
    #[inline]
    pub fn select(
        &mut self,
        call: Value,
        constant: ConstantId,
        want: Want,
        meter: &mut Meter,
    ) -> Result<Option<Step>> {
        let Some(cases) = self.cases.get(constant) else { return Ok(None) };
        let Some(later) = self.heap.items(call).len().checked_sub(cases.arguments) else {
            return Ok(None);
        };
        let major = self.force(self.heap.items(call)[later + cases.major], meter)?;
        let made = match self.major(major, want) {
            Major::Made(made) => made,
            Major::Other => return Ok(None),
            Major::Unknown => return Ok(Some(Step::Needs(major))),
        };
        let Some(&branch) = cases.branches.get(self.place_of(made)) else { return Ok(None) };
        let base = self.push_last(call, later);
        self.push_fields_of(made, meter)?;
        self.apply(self.heap.items(call)[later + branch], base, meter)
            .map(|next| Some(if made == major { Step::Next(next) } else { Step::Leap(next) }))
    }

    /// The body of a definition on the operands from `base` on. Where that is a case analysis, only one branch is evaluated.
    pub fn enter_body(
        &mut self,
        mut term: TermId,
        instance: Instance,
        base: usize,
        want: Want,
        meter: &mut Meter,
    ) -> Result<Step> {
        let (top, mut is_first, mut has_leapt) = (self.locals.top, true, false);
        let step = loop {
            while let Term::Bind { binder: Binder::Lambda, body, .. } = self.code.get(term).term
                && self.operands.len() > base
            {
                self.bind_operand(meter)?;
                term = body;
            }
            let Some((cases, given)) = self.as_case_analysis(term) else {
                break Step::Next(self.compute(term, instance, base, meter)?);
            };
            let later = given.len() - cases.arguments;
            let subject = given[later + cases.major];
            let major = self.evaluate(subject, instance, meter)?;
            let major = self.force(major, meter)?;
            let made = match self.major(major, want) {
                Major::Made(made) if self.place_of(made) < cases.branches.len() => made,
                // The step will begin again. That loses nothing only if it is the first case, of an argument of the call.
                Major::Unknown
                    if is_first && matches!(self.code.get(subject).term, Term::Variable(_)) =>
                {
                    self.operands.truncate(base);
                    break Step::Needs(major);
                }
                _ => break Step::Next(self.compute(term, instance, base, meter)?),
            };
            is_first = false;
            has_leapt |= made != major;
            meter.spend(given.len() as u32)?;
            for &argument in &given[..later] {
                let argument = self.argument(argument, instance, meter)?;
                self.operands.push(argument);
            }
            self.push_fields_of(made, meter)?;
            term = given[later + cases.branches[self.place_of(made)]];
        };
        self.locals.top = top;
        Ok(match step {
            Step::Next(next) if has_leapt => Step::Leap(next),
            step => step,
        })
    }
}

impl<'e> Machine<'e> {
    /// The case analysis that a term is a whole call of, and its arguments from the last.
    #[inline]
    fn as_case_analysis(&self, term: TermId) -> Option<(&'e Cases, Terms)> {
        let (mut function, mut count) = (self.code.get(term).term, 0);
        while let Term::Apply(inner, _) = function
            && count < MOST
        {
            (function, count) = (self.code.get(inner).term, count + 1);
        }
        let Term::Constant(name, _) = function else { return None };
        let cases = self
            .cases
            .get(self.common.export.find(name)?)
            .filter(|cases| cases.arguments <= count)?;
        Some((cases, taken_apart(self.common.export, term)?.2))
    }
}
