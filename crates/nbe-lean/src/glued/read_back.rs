//! From a value back to a term, to put a binder round the inferred type of a lambda's body.
//!
//! No name is made up: under `n` binders the variable is the level `n` further on, and a subtraction gives its index.
//! Only what mentions the bound variable is read back. Each other part is a *hole*, which the new closure keeps as a value.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::Set;
use nbe_kernel::export::{Binder, Name, Term, TermId};
use nbe_kernel::universes::Instance;
use nbe_meter::{Counter, Error, Meter, Result, deeper};
use rustc_hash::FxHashMap;

struct Reading {
    /// The level of the variable that is being bound.
    level: u32,
    holes: Set<Value>,
    /// The term of each value, by the number of binders that it was read under.
    terms: FxHashMap<(Value, u32), TermId>,
}

impl Machine<'_> {
    pub fn function_type(
        &mut self,
        name: Name,
        variable: Value,
        body: Value,
        meter: &mut Meter,
    ) -> Result<Value> {
        let (Form::Variable(level), &[domain]) =
            (self.heap[variable].form, self.heap.items(variable))
        else {
            return Err(Error::Malformed);
        };
        let reading = &mut Reading { level, holes: Set::default(), terms: FxHashMap::default() };
        let (domain, body) =
            (self.hole(domain, 0, reading, meter)?, self.read_back(body, 1, reading, meter)?);
        let term = self.write(Term::Bind { binder: Binder::Pi, name, domain, body }, meter)?;
        let top = self.locals.top;
        reading.holes.iter().rev().try_for_each(|&hole| self.locals.push(hole, meter))?;
        let closure = self.evaluate(term, Instance::NONE, meter);
        self.locals.top = top;
        closure
    }

    fn write(&mut self, term: Term, meter: &mut Meter) -> Result<TermId> {
        meter.spend(4)?;
        self.code.read_back.add(term, false, meter)
    }

    fn hole(
        &mut self,
        value: Value,
        binders: u32,
        reading: &mut Reading,
        meter: &mut Meter,
    ) -> Result<TermId> {
        let place = reading.holes.insert_full(value).0 as u32;
        self.write(Term::Variable(binders + place), meter)
    }

    fn read_back(
        &mut self,
        value: Value,
        binders: u32,
        reading: &mut Reading,
        meter: &mut Meter,
    ) -> Result<TermId> {
        if let Some(&term) = reading.terms.get(&(value, binders)) {
            return Ok(term);
        }
        let term = deeper(|| self.read_anew(value, binders, reading, meter))?;
        reading.terms.insert((value, binders), term);
        Ok(term)
    }

    fn read_anew(
        &mut self,
        value: Value,
        binders: u32,
        reading: &mut Reading,
        meter: &mut Meter,
    ) -> Result<TermId> {
        if self.heap[value].reach <= reading.level {
            return self.hole(value, binders, reading, meter);
        }
        let mut arguments = self.heap.items(value).to_vec();
        let function = match self.heap[value].form {
            Form::Suspended(..) => {
                let value = self.force(value, meter)?;
                return self.read_back(value, binders, reading, meter);
            }
            Form::Bind(binder, term, _) => {
                meter.count(Counter::BinderBodies, 1);
                let domain = self.domain(value, meter)?;
                let variable =
                    self.make(Form::Variable(reading.level + binders), &[domain], meter)?;
                let body = self.instantiate(value, variable, meter)?;
                let (domain, body) = (
                    self.read_back(domain, binders, reading, meter)?,
                    self.read_back(body, binders + 1, reading, meter)?,
                );
                return self.write(
                    Term::Bind {
                        binder,
                        name: self.code.get(term).term.bound_name(),
                        domain,
                        body,
                    },
                    meter,
                );
            }
            Form::Variable(level) if level >= reading.level => {
                arguments.pop();
                let index =
                    (reading.level + binders).checked_sub(level + 1).ok_or(Error::IllScoped)?;
                self.write(Term::Variable(index), meter)?
            }
            Form::Projection(structure, field) => {
                let subject = self.read_back(
                    arguments.pop().ok_or(Error::Malformed)?,
                    binders,
                    reading,
                    meter,
                )?;
                self.write(
                    Term::Project { structure: self.common.export[structure].name, field, subject },
                    meter,
                )?
            }
            form => {
                let ty = if matches!(form, Form::Variable(_)) { arguments.pop() } else { None };
                let function = self.make(form, ty.as_slice(), meter)?;
                self.hole(function, binders, reading, meter)?
            }
        };
        arguments.into_iter().rev().try_fold(function, |function, argument| {
            let argument = self.read_back(argument, binders, reading, meter)?;
            self.write(Term::Apply(function, argument), meter)
        })
    }
}
