//! What is done to a value at once: it is applied, a field is taken of it, or it is forced.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::arithmetic::bits;
use nbe_kernel::export::{Binder, ConstantId, TermId};
use nbe_kernel::universes::{Instance, UniverseList};
use nbe_meter::{Expected, Meter, Result};

/// What has come of applying a value.
pub(super) enum Applied {
    Value(Value),
    /// It is a closure of this lambda, and its variables are now in the locals.
    Entered(TermId, Instance),
}

impl Machine<'_> {
    /// Applies a value to the operands from `base` on.
    pub fn apply(&mut self, function: Value, base: usize, meter: &mut Meter) -> Result<Value> {
        if self.operands.len() == base {
            return Ok(function);
        }
        let top = self.locals.top;
        let value = match self.apply_or_enter(function, base, meter)? {
            Applied::Value(value) => value,
            Applied::Entered(lambda, instance) => self.compute(lambda, instance, base, meter)?,
        };
        self.locals.top = top;
        Ok(value)
    }

    /// There is at least one operand.
    #[inline(always)]
    pub fn apply_or_enter(
        &mut self,
        function: Value,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Applied> {
        let function = self.force(function, meter)?;
        match self.heap[function].form {
            Form::Bind(Binder::Lambda, term, instance) => {
                self.enter(function, term, meter)?;
                Ok(Applied::Entered(term, instance))
            }
            Form::Constant(constant, universes) => {
                self.push_items(function);
                self.constant(constant, universes, base, meter).map(Applied::Value)
            }
            form @ (Form::Variable(_) | Form::Projection(..)) => {
                self.push_items(function);
                self.build(form, base, meter).map(Applied::Value)
            }
            _ => Err(Expected::Function.into()),
        }
    }

    /// Puts the items of a value on the operands.
    #[inline(always)]
    pub fn push_items(&mut self, value: Value) {
        self.operands.extend_from_slice(self.heap.items(value));
    }

    pub fn apply_to(
        &mut self,
        function: Value,
        arguments: &[Value],
        meter: &mut Meter,
    ) -> Result<Value> {
        let base = self.operands.len();
        self.operands.extend(arguments.iter().rev());
        self.apply(function, base, meter)
    }

    /// A constant on the operands from `base` on. A numeral becomes a literal, so that it has one spelling.
    #[inline(never)]
    pub fn constant(
        &mut self,
        constant: ConstantId,
        universes: UniverseList,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        let operands = &self.operands[base..];
        let number = match (operands, &self.common.export.builtins.naturals) {
            ([], Some(naturals)) if constant == naturals.zero => Some(0),
            (&[argument], Some(naturals)) if constant == naturals.successor => {
                self.heap[argument].form.as_word().and_then(|word| word.checked_add(1))
            }
            _ => None,
        };
        let value = match number {
            Some(number) => self.make(Form::word(number), &[], meter),
            None => self.heap.make(Form::Constant(constant, universes), operands, meter),
        };
        self.operands.truncate(base);
        value
    }

    pub fn number(&mut self, number: dashu_int::UBig, meter: &mut Meter) -> Result<Value> {
        meter.spend((bits(&number) / 64) as u32)?;
        let form = self.heap.form_of_number(number);
        self.make(form, &[], meter)
    }

    /// A field of a subject, to be applied to the operands from `base` on that are left.
    pub fn project(
        &mut self,
        structure: ConstantId,
        field: u32,
        subject: Value,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        let subject = self.force(subject, meter)?;
        if let Some(field) = self.field(subject, field) {
            return Ok(field);
        }
        self.operands.push(subject);
        self.build(Form::Projection(structure, field), base, meter)
    }

    /// The value of a thunk. Any other value is its own.
    #[inline(always)]
    pub fn force(&mut self, value: Value, meter: &mut Meter) -> Result<Value> {
        if matches!(self.heap[value].form, Form::Suspended(..)) {
            self.force_thunk(value, meter)
        } else {
            Ok(value)
        }
    }

    fn force_thunk(&mut self, mut value: Value, meter: &mut Meter) -> Result<Value> {
        while let Form::Suspended(term, instance) = self.heap[value].form {
            meter.spend(1)?;
            if self.heap[value].next.is_none() {
                let top = self.locals.top;
                self.enter(value, term, meter)?;
                self.heap[value].next =
                    Some(self.compute(term, instance, self.operands.len(), meter)?);
                self.locals.top = top;
            }
            value = self.heap[value].next.unwrap_or(value);
        }
        Ok(value)
    }
}
