//! What the simplifier does when new code is applied or taken apart: it unfolds, takes a branch, or leaves that to the machine.

use super::simplify::{Lets, Meaning, Scope, Simplifier, Then};
use super::uses::Use;
use crate::machine::Source;
use crate::machine::expr::{Branch, Case, Code, Expr, Lambda, SHORT_BITS};
use dashu_int::UBig;
use nbe_kernel::arithmetic::{Primitive, bits};
use nbe_meter::{Result, deeper};

/// A function of so many nodes is unfolded wherever it is called.
const SMALL: u32 = 24;
/// One of so many is, if it gives a constructor at once, as an instance does, or is given one, or a function.
const LARGE: u32 = 2000;

impl Simplifier<'_, '_> {
    /// What an atom is known to be, and how large that is. Anything else is itself.
    fn known(&mut self, code: &Code) -> Result<(Code, u32)> {
        match **code {
            Expr::Variable(variable) => {
                let fact = self
                    .facts
                    .iter()
                    .rev()
                    .take(64)
                    .find(|fact| fact.0 == variable)
                    .map(|fact| &fact.1);
                let value = fact.or(self.values.get(&variable)).unwrap_or(code).clone();
                let size = value.size();
                self.meter.spend(size / 2)?;
                Ok((value, size))
            }
            Expr::Global(global) => {
                match self.optimiser.definition(global, self.program, self.meter)? {
                    Some(it) if it.code.is_atom() && it.code != *code => Ok((it.code.clone(), 1)),
                    Some(it) if matches!(*it.code, Expr::Lambda(_) | Expr::Make(..)) => {
                        let is_sibling =
                            matches!(self.optimiser.translator.source(global), Source::Sibling(_));
                        Ok((it.code.clone(), if is_sibling { u32::MAX } else { it.size }))
                    }
                    _ => Ok((code.clone(), 1)),
                }
            }
            _ => Ok((code.clone(), u32::MAX)),
        }
    }

    /// As that, through any globals that just name another. It gives the last name too.
    fn seen_through(&mut self, mut code: Code) -> Result<(Code, Code, u32)> {
        for _ in 0..64 {
            match self.known(&code)? {
                (other, _) if matches!(*other, Expr::Global(_)) && other != code => code = other,
                (value, size) => return Ok((code, value, size)),
            }
        }
        Ok((code.clone(), code, 1))
    }

    /// The literal or the bare constructor that some code is known to be, or else that code.
    fn plainest(&mut self, code: Code) -> Result<Code> {
        let (code, value, _) = self.seen_through(code)?;
        let is_long = matches!(&*value, Expr::Number(number) if bits(number) > SHORT_BITS);
        Ok(if value.is_atom() && !is_long { value } else { code })
    }

    /// How many more arguments a call is known to wait for.
    pub fn missing(&mut self, code: &Code) -> Result<usize> {
        let Expr::Apply(function, arguments) = &**code else { return Ok(0) };
        Ok(match &*self.seen_through(function.clone())?.1 {
            Expr::Lambda(lambda) => lambda.parameters.len().saturating_sub(arguments.len()),
            _ => 0,
        })
    }

    pub fn eliminate(&mut self, code: Code, then: Then) -> Result<Code> {
        if let Then::Return = then {
            return Ok(code);
        }
        let (code, value, size) = self.seen_through(code)?;
        let done = |atoms: &[Code]| Vec::from_iter(atoms.iter().cloned().map(Meaning::Done));
        match (&*value, then) {
            (Expr::Unknown, _) => Ok(value),
            (Expr::Lambda(lambda), Then::Apply(arguments, then)) if code.is_atom() => {
                self.call(code, (&value, lambda, size), arguments, *then)
            }
            (Expr::Apply(function, earlier), Then::Apply(later, then)) if code.is_atom() => {
                self.has_changed = true;
                let arguments = [&done(earlier), later].concat();
                deeper(|| self.eliminate(function.clone(), Then::Apply(&arguments, then)))
            }
            (Expr::Make(tag, fields), Then::Case(case, scope, then)) if code.is_atom() => {
                self.take_branch(case, scope, tag.place, &done(fields), *then)
            }
            (Expr::Number(number), Then::Case(case, scope, then)) if case.is_of_number => {
                if number.is_zero() {
                    return self.take_branch(case, scope, 0, &[], *then);
                }
                self.meter.spend((bits(number) / 64) as u32)?;
                self.take_branch(case, scope, 1, &done(&[Expr::Number(number - 1u8).into()]), *then)
            }
            (Expr::Arithmetic(Primitive::Add, [left, right]), Then::Case(case, scope, then))
                if case.is_of_number && left.is_atom() && **right == Expr::Number(UBig::ONE) =>
            {
                self.take_branch(case, scope, 1, &done(std::slice::from_ref(left)), *then)
            }
            _ => self.leave(code, then),
        }
    }

    /// The call of an atom that is known to be this lambda, of this size.
    fn call(
        &mut self,
        function: Code,
        (value, lambda, size): (&Code, &Lambda, u32),
        arguments: &[Meaning],
        then: Then,
    ) -> Result<Code> {
        let may_unfold = lambda.own.is_none() && size <= LARGE.min(*self.room);
        // The code of a recursive function may be old, with uses that are not those of the new.
        let is_unused = |place: usize| {
            let parameter = lambda.parameters.get(place).filter(|_| lambda.own.is_none());
            parameter.is_some_and(|&parameter| self.optimiser.uses.of(parameter) == Use::Never)
        };
        let used = |(place, argument): (usize, &Meaning)| {
            if is_unused(place) { Meaning::Done(Code::unknown()) } else { argument.clone() }
        };
        let mut arguments = Vec::from_iter(arguments.iter().enumerate().map(used));
        let (mut lets, mut is_worth_it) =
            (Lets::default(), size <= SMALL || matches!(*lambda.body, Expr::Make(..)));
        if may_unfold && !is_worth_it {
            for argument in &mut arguments {
                let atom = self.share(argument, &mut lets)?;
                is_worth_it = is_worth_it || self.is_telling(&atom)?;
                *argument = Meaning::Done(atom);
            }
        }
        let then = Then::Apply(&arguments, &then);
        let code = if may_unfold && is_worth_it {
            *self.room = self.room.saturating_sub(size);
            self.simplify(value, &Scope::default(), then)?
        } else {
            self.leave(function, then)?
        };
        Ok(lets.round(code))
    }

    /// Whether an argument is known to be a function, or a constructor with fields.
    fn is_telling(&mut self, atom: &Code) -> Result<bool> {
        let is_fact = matches!(**atom, Expr::Variable(it) if self.facts.iter().rev().take(64).any(|fact| fact.0 == it));
        let (_, value, _) = self.seen_through(atom.clone())?;
        Ok(is_fact || !value.is_atom())
    }

    pub fn take_branch(
        &mut self,
        case: &Case,
        scope: &Scope,
        place: u16,
        fields: &[Meaning],
        then: Then,
    ) -> Result<Code> {
        self.has_changed = true;
        let Some(branch) = case
            .branches
            .get(usize::from(place))
            .filter(|branch| branch.fields.len() == fields.len())
        else {
            return Ok(Code::unknown());
        };
        let (mut scope, mut lets) = (scope.clone(), Lets::default());
        for (&variable, field) in branch.fields.iter().zip(fields) {
            scope = self.bind(scope, variable, field, false, &mut lets)?;
        }
        Ok(lets.round(self.simplify(&branch.body, &scope, then)?))
    }

    pub fn arithmetic(
        &mut self,
        primitive: Primitive,
        operands: [Code; 2],
        then: Then,
    ) -> Result<Code> {
        let [left, right] = operands;
        let operands = [self.plainest(left)?, self.plainest(right)?];
        let most_bits = |left: &UBig, right: &UBig| match primitive {
            Primitive::Power | Primitive::ShiftLeft => {
                u64::try_from(right).map_or(u64::MAX, |right| right.saturating_mul(bits(left)))
            }
            _ => bits(left).max(bits(right)),
        };
        let code = match operands.each_ref().map(|operand| &**operand) {
            [Expr::Number(left), Expr::Number(right)] if most_bits(left, right) <= SHORT_BITS => {
                let result = primitive.on_numbers(left, right, self.meter)?;
                if primitive.is_test() {
                    Code::constant((!result.is_zero()).into())
                } else {
                    Expr::Number(result).into()
                }
            }
            _ => self.reused(Expr::Arithmetic(primitive, operands)),
        };
        self.eliminate(code, then)
    }

    /// Leaves to the machine what is done to some new code.
    pub fn leave(&mut self, code: Code, then: Then) -> Result<Code> {
        match then {
            Then::Return => Ok(code),
            Then::Apply(arguments, then) => {
                let arguments =
                    arguments.iter().map(|argument| self.resume(argument, Then::Return));
                let call = code.applied(arguments.collect::<Result<_>>()?);
                deeper(|| self.leave(call, *then))
            }
            Then::Case(case, scope, then) => self.leave_case(code, case, scope, *then),
        }
    }

    /// What is done next goes into the branches, as far as that copies no code.
    fn leave_case(
        &mut self,
        subject: Code,
        case: &Case,
        scope: &Scope,
        then: Then,
    ) -> Result<Code> {
        let (mut lets, mut atoms) = (Lets::default(), Vec::new());
        let (inside, outside) = match then {
            // A case with no branches is stuck.
            _ if case.branches.is_empty() => return Ok(Code::unknown()),
            _ if case.branches.len() == 1 => (then, Then::Return),
            Then::Apply(arguments, then) => {
                for argument in arguments {
                    atoms.push(Meaning::Done(self.share(argument, &mut lets)?));
                }
                (Then::Apply(&atoms, &Then::Return), *then)
            }
            _ => (Then::Return, then),
        };
        let was_closed = std::mem::replace(&mut self.is_closed, false);
        let branches =
            case.branches.iter().map(|branch| self.branch(&subject, case, branch, scope, inside));
        let branches: Vec<_> = branches.collect::<Result<_>>()?;
        self.is_closed = was_closed;
        let code = joined(Case { subject, is_of_number: case.is_of_number, branches });
        Ok(lets.round(deeper(|| self.leave(code, outside))?))
    }

    fn branch(
        &mut self,
        subject: &Code,
        case: &Case,
        branch: &Branch,
        scope: &Scope,
        then: Then,
    ) -> Result<Branch> {
        self.meter.spend(4 * branch.fields.len() as u32)?;
        let ((fields, scope), outer) = (self.renamed(&branch.fields, scope), self.facts.len());
        if let Expr::Variable(variable) = **subject {
            self.facts.push((
                variable,
                match fields[..] {
                    _ if !case.is_of_number => {
                        Expr::Make(branch.tag, fields.iter().map(|&field| field.into()).collect())
                            .into()
                    }
                    [predecessor] => Code::from(predecessor).successor(),
                    _ => Expr::Number(UBig::ZERO).into(),
                },
            ));
        }
        let body = self.simplify(&branch.body, &scope, then)?;
        self.facts.truncate(outer);
        let body = if let Expr::Global(_) = *body { self.plainest(body)? } else { body };
        Ok(Branch { tag: branch.tag, fields, body })
    }
}

/// If each branch of a case of bare constructors gives another of them, as `not` does: their places.
fn as_permutation(case: &Case) -> Option<Vec<usize>> {
    let place = |branch: &Branch| match &*branch.body {
        Expr::Make(tag, fields) if fields.is_empty() && branch.fields.is_empty() => {
            Some(usize::from(tag.place))
        }
        _ => None,
    };
    let places: Vec<_> = case.branches.iter().map(place).collect::<Option<_>>()?;
    let mut sorted = places.clone();
    sorted.sort_unstable();
    sorted.into_iter().eq(0..places.len()).then_some(places)
}

/// A case, without a permutation of its subject, and none at all if it changes nothing. That is so from `Bool` to `Decidable`,
/// whose proofs are not held.
fn joined(mut case: Case) -> Code {
    if let Expr::Case(inner) = &*case.subject.clone()
        && let Some(places) = as_permutation(inner)
        && !case.is_of_number
        && places.len() == case.branches.len()
        && case.branches.iter().all(|branch| branch.fields.is_empty())
    {
        let bodies = Vec::from_iter(places.iter().map(|&place| case.branches[place].body.clone()));
        case.subject = inner.subject.clone();
        case.branches.iter_mut().zip(bodies).for_each(|(branch, body)| branch.body = body);
    }
    match as_permutation(&case) {
        Some(places) if places.is_sorted() => case.subject,
        _ => Expr::Case(case).into(),
    }
}
