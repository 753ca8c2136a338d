//! From terms to values. Evaluation binds arguments and projects out of constructors. It unfolds no definition and runs no
//! recursor: such a call stays as it is, until [`reduce`](super::reduce) is asked for its next step.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::Rule;
use nbe_kernel::arithmetic::bits;
use nbe_kernel::export::{Binder, ConstantId, Entry, Free, Term, TermId, Terms};
use nbe_kernel::universes::{Instance, UniverseList};
use nbe_meter::{Error, Expected, Meter, Result, deeper_at};

/// The values of the de Bruijn indices. To enter a closure fills only the slots that its term uses.
#[derive(Default)]
pub(super) struct Locals {
    slots: Vec<Value>,
    pub top: usize,
}

impl Locals {
    #[inline(always)]
    fn get(&self, index: u32) -> Value {
        self.slots[self.top - 1 - index as usize]
    }

    /// Adds slots that hold anything.
    #[inline(always)]
    fn raise(&mut self, count: usize, filler: Value, meter: &mut Meter) -> Result<()> {
        self.top += count;
        if self.top > self.slots.len() {
            meter.reserve(8 * self.top)?;
            self.slots.resize(2 * self.top, filler);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, value: Value, meter: &mut Meter) -> Result<()> {
        self.raise(1, value, meter)?;
        self.slots[self.top - 1] = value;
        Ok(())
    }
}

/// The terms of the export, and after them those that have been read back.
pub(super) struct Code<'e> {
    pub export: &'e Terms,
    pub read_back: Terms,
    pub prunes: bool,
}

impl Code<'_> {
    #[inline(always)]
    pub fn get(&self, term: TermId) -> Entry {
        if (term.0 as usize) < self.export.count() {
            return self.export.get(term);
        }
        self.read_back.get(term)
    }

    #[inline(always)]
    pub fn free(&self, term: TermId) -> Free<'_> {
        let terms =
            if (term.0 as usize) < self.export.count() { self.export } else { &self.read_back };
        terms.free(terms.get(term))
    }

    /// The variables that a closure of this term keeps.
    #[inline(always)]
    fn kept(&self, term: TermId) -> Free<'_> {
        let free = self.free(term);
        if self.prunes { free } else { Free::Below(free.range()) }
    }
}

impl Machine<'_> {
    /// The value of a term whose variables are in the locals.
    #[inline]
    pub fn evaluate(
        &mut self,
        term: TermId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Value> {
        let entry = self.code.get(term);
        match entry.term {
            Term::Variable(index) => Ok(self.locals.get(index)),
            Term::Bind { binder, .. } => {
                self.close(Form::Bind(binder, term, instance.needed_by(entry)), term, meter)
            }
            _ if self.is_remembered(entry) => {
                let key = self.suspend(term, instance, meter)?;
                if let Some(value) = self.heap[key].next {
                    return Ok(value);
                }
                let value = self.compute(term, instance, self.operands.len(), meter)?;
                self.heap[key].next = Some(value);
                Ok(value)
            }
            _ => self.compute(term, instance, self.operands.len(), meter),
        }
    }

    /// A walk can come twice only to a term that is shared. With those remembered, a graph is never walked as a tree.
    /// A small one takes less to evaluate than to look up.
    #[inline(always)]
    fn is_remembered(&self, entry: Entry) -> bool {
        entry.is_shared() && entry.size() >= self.techniques.remembers_from
    }

    #[inline]
    pub fn argument(
        &mut self,
        term: TermId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Value> {
        if self.techniques.is_lazy && self.code.get(term).term.is_computation() {
            return self.suspend(term, instance, meter);
        }
        self.evaluate(term, instance, meter)
    }

    #[inline]
    pub fn suspend(
        &mut self,
        term: TermId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Value> {
        self.close(Form::Suspended(term, instance.needed_by(self.code.get(term))), term, meter)
    }

    /// What a term depends on in the rules' context. Where that has no `let`, this is its thunk.
    #[inline]
    pub fn key(
        &mut self,
        term: TermId,
        instance: Instance,
        context: &[Value],
        meter: &mut Meter,
    ) -> Result<Value> {
        let base = self.operands.len();
        let entry = |index: u32| context[context.len() - 1 - index as usize];
        self.code.kept(term).for_each(|index| self.operands.push(entry(index)));
        self.build(Form::Suspended(term, instance.needed_by(self.code.get(term))), base, meter)
    }

    /// A value whose items are what a term needs of the locals.
    fn close(&mut self, form: Form, term: TermId, meter: &mut Meter) -> Result<Value> {
        let base = self.operands.len();
        self.code.kept(term).for_each(|index| self.operands.push(self.locals.get(index)));
        self.build(form, base, meter)
    }

    /// The inverse of that: puts the items of a closure on the locals.
    #[inline]
    pub fn enter(&mut self, closure: Value, term: TermId, meter: &mut Meter) -> Result<()> {
        let kept = self.code.kept(term);
        let Locals { top, .. } = self.locals;
        self.locals.raise(kept.range() as usize, closure, meter)?;
        let slots = &mut self.locals.slots[top..self.locals.top];
        let mut items = self.heap.items(closure).iter();
        kept.for_each(|index| {
            slots[slots.len() - 1 - index as usize] = *items.next().unwrap_or(&closure)
        });
        meter.spend(1 + self.heap[closure].length)
    }

    /// A value whose items are the operands from `base` on, which are taken off.
    #[inline(always)]
    pub fn build(&mut self, form: Form, base: usize, meter: &mut Meter) -> Result<Value> {
        let value = self.heap.make(form, &self.operands[base..], meter);
        self.operands.truncate(base);
        value
    }

    pub fn make(&mut self, form: Form, items: &[Value], meter: &mut Meter) -> Result<Value> {
        self.heap.make(form, items, meter)
    }

    /// The value of a term of another declaration, applied to the operands from `base` on.
    #[inline]
    pub fn call(
        &mut self,
        term: TermId,
        constant: ConstantId,
        universes: UniverseList,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        // That declaration may have been rejected.
        if !self.code.get(term).is_closed() {
            return Err(Error::IllScoped);
        }
        let instance =
            self.common.universes.instance(self.common.export[constant].parameters, universes);
        self.compute(term, instance, base, meter)
    }

    /// The value of a term, applied to the operands from `base` on. The first argument is on top.
    fn compute(
        &mut self,
        term: TermId,
        instance: Instance,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        let top = self.locals.top;
        self.depth += 1;
        let value = deeper_at(self.depth, || {
            let function = self.unwind(term, instance, base, meter)?;
            self.locals.top = top;
            self.apply(function, base, meter)
        });
        self.depth -= 1;
        value
    }

    /// Goes down the spine of a term, as Krivine's machine does. Gives a value to apply to the operands that are left.
    #[inline(always)]
    fn unwind(
        &mut self,
        mut term: TermId,
        instance: Instance,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        let mut entry = self.code.get(term);
        loop {
            term = match entry.term {
                Term::Apply(function, argument) => {
                    meter.spend(2)?;
                    let argument = self.argument(argument, instance, meter)?;
                    self.operands.push(argument);
                    function
                }
                Term::Bind { binder: Binder::Lambda, body, .. } if self.operands.len() > base => {
                    self.bind_operand(meter)?;
                    body
                }
                Term::Let { value, body, .. } => {
                    self.common.fire(Rule::Let);
                    meter.spend(2)?;
                    let value = self.argument(value, instance, meter)?;
                    self.locals.push(value, meter)?;
                    body
                }
                Term::Constant(name, levels) => {
                    let constant = self.common.export.find(name).ok_or(Error::IllScoped)?;
                    let universes = self.common.universes.evaluate_list(
                        levels,
                        instance.needed_by(entry),
                        meter,
                    )?;
                    return self.constant(constant, universes, base, meter);
                }
                Term::Project { structure, field, subject } => {
                    let structure = self.common.export.find(structure).ok_or(Error::IllScoped)?;
                    let subject = self.evaluate(subject, instance, meter)?;
                    return self.project(structure, field, subject, base, meter);
                }
                Term::Sort(level) => {
                    let universe =
                        self.common.universes.evaluate(level, instance.needed_by(entry), meter)?;
                    return self.make(Form::Sort(universe), &[], meter);
                }
                Term::Number(place) => {
                    return self.number(self.common.export.numbers[place as usize].clone(), meter);
                }
                Term::Text(place) => return self.make(Form::Text(place), &[], meter),
                Term::Variable(_) | Term::Bind { .. } => {
                    return self.evaluate(term, instance, meter);
                }
            };
            entry = self.code.get(term);
            if self.is_remembered(entry) {
                return self.evaluate(term, instance, meter);
            }
        }
    }

    #[inline(always)]
    fn bind_operand(&mut self, meter: &mut Meter) -> Result<()> {
        self.common.fire(Rule::Beta);
        meter.count(nbe_meter::Counter::Betas, 1);
        meter.spend(2)?;
        let argument = self.operands.pop().ok_or(Error::Malformed)?;
        self.locals.push(argument, meter)
    }

    /// Applies a value to the operands from `base` on.
    #[inline(always)]
    pub fn apply(&mut self, function: Value, base: usize, meter: &mut Meter) -> Result<Value> {
        if self.operands.len() == base {
            Ok(function)
        } else {
            self.apply_to_some(function, base, meter)
        }
    }

    fn apply_to_some(
        &mut self,
        mut function: Value,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        let top = self.locals.top;
        while self.operands.len() > base {
            function = match self.heap[function].form {
                Form::Bind(Binder::Lambda, term, instance) => {
                    self.enter(function, term, meter)?;
                    self.depth += 1;
                    let rest = deeper_at(self.depth, || self.unwind(term, instance, base, meter))?;
                    self.depth -= 1;
                    self.locals.top = top;
                    rest
                }
                Form::Suspended(..) => self.force(function, meter)?,
                Form::Constant(constant, universes) => {
                    self.operands.extend_from_slice(self.heap.items(function));
                    self.constant(constant, universes, base, meter)?
                }
                form @ (Form::Variable(_) | Form::Projection(..)) => {
                    self.operands.extend_from_slice(self.heap.items(function));
                    self.build(form, base, meter)?
                }
                _ => return Err(Expected::Function.into()),
            };
        }
        Ok(function)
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
    #[inline]
    pub fn constant(
        &mut self,
        constant: ConstantId,
        universes: UniverseList,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        let number =
            self.common.export.builtins.naturals.and_then(|naturals| match self.operands[base..] {
                [] if constant == naturals.zero => Some(0),
                [argument] if constant == naturals.successor => {
                    self.heap[argument].form.as_word()?.checked_add(1)
                }
                _ => None,
            });
        if let Some(number) = number {
            self.operands.truncate(base);
            return self.make(Form::word(number), &[], meter);
        }
        self.build(Form::Constant(constant, universes), base, meter)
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

    /// The term of a closure, and its domain and body.
    #[inline(always)]
    pub fn parts_of(&self, closure: Value) -> Result<(TermId, Instance, TermId, TermId)> {
        if let Form::Bind(_, term, instance) = self.heap[closure].form
            && let Term::Bind { domain, body, .. } = self.code.get(term).term
        {
            return Ok((term, instance, domain, body));
        }
        Err(Expected::Function.into())
    }

    #[inline]
    pub fn domain(&mut self, closure: Value, meter: &mut Meter) -> Result<Value> {
        if let Some(domain) = self.heap[closure].next {
            return Ok(domain);
        }
        let (term, instance, domain, _) = self.parts_of(closure)?;
        let top = self.locals.top;
        self.enter(closure, term, meter)?;
        let domain = self.evaluate(domain, instance, meter)?;
        self.locals.top = top;
        self.heap[closure].next = Some(domain);
        Ok(domain)
    }

    #[inline]
    pub fn instantiate(
        &mut self,
        closure: Value,
        argument: Value,
        meter: &mut Meter,
    ) -> Result<Value> {
        let (term, instance, _, body) = self.parts_of(closure)?;
        let top = self.locals.top;
        self.enter(closure, term, meter)?;
        self.locals.push(argument, meter)?;
        let body = self.evaluate(body, instance, meter)?;
        self.locals.top = top;
        Ok(body)
    }
}
