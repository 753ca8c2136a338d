//! From terms to values. Evaluation binds arguments and projects out of constructors. It unfolds no definition and runs no
//! recursor: such a call stays as it is, until [`reduce`](super::reduce) is asked for its next step.

use super::Machine;
use super::apply::Applied;
use super::heap::{Form, Value};
use nbe_kernel::Rule;
use nbe_kernel::export::{Binder, ConstantId, Entry, LevelList, Name, Term, TermId};
use nbe_kernel::universes::{Instance, UniverseList};
use nbe_meter::{Counter, Error, Meter, Result, deeper};

/// How many evaluations may nest before the room on the stack is looked at again.
pub(super) const DEPTH_BETWEEN_LOOKS: u32 = 32;

impl Machine<'_> {
    /// The value of a term whose variables are in the locals.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        term: TermId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Value> {
        let entry = self.code.get(term);
        match entry.term {
            Term::Variable(index) => Ok(self.locals.get(index)),
            _ if entry.is_closed() => {
                let instance = instance.needed_by(entry);
                match self.closed_values.get(term.0, instance.0) {
                    Some(value) => Ok(value),
                    None => self.evaluate_closed(term, instance, meter),
                }
            }
            _ => self.evaluate_uncached((term, entry), instance, meter),
        }
    }

    #[inline(never)]
    fn evaluate_closed(
        &mut self,
        term: TermId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Value> {
        let value = self.evaluate_uncached((term, self.code.get(term)), instance, meter)?;
        self.keep(value);
        if self.techniques.caches_recent {
            self.closed_values.put(term.0, instance.0, value);
        }
        Ok(value)
    }

    #[inline(always)]
    fn evaluate_uncached(
        &mut self,
        (term, entry): (TermId, Entry),
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Value> {
        match entry.term {
            Term::Bind { .. } => self.closure(term, instance, meter),
            _ if self.is_remembered(entry) => self.remembered(term, instance, meter),
            _ => self.compute(term, instance, self.operands.len(), meter),
        }
    }

    #[inline(never)]
    fn closure(&mut self, term: TermId, instance: Instance, meter: &mut Meter) -> Result<Value> {
        let entry = self.code.get(term);
        let Term::Bind { binder, .. } = entry.term else { return Err(Error::Malformed) };
        self.close(Form::Bind(binder, term, instance.needed_by(entry)), (term, entry), false, meter)
    }

    /// A walk can come twice only to a term that is shared. With those remembered, a graph is never walked as a tree.
    /// A small one takes less to evaluate than to look up.
    #[inline(always)]
    pub fn is_remembered(&self, entry: Entry) -> bool {
        entry.is_shared() && entry.size() >= self.techniques.remembers_from
    }

    #[inline(never)]
    fn remembered(&mut self, term: TermId, instance: Instance, meter: &mut Meter) -> Result<Value> {
        let key = self.suspend(term, instance, false, meter)?;
        if let Some(value) = self.heap[key].next {
            return Ok(value);
        }
        let value = self.compute(term, instance, self.operands.len(), meter)?;
        self.heap[key].next = Some(value);
        Ok(value)
    }

    #[inline(always)]
    pub fn argument(
        &mut self,
        term: TermId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Value> {
        if self.techniques.is_lazy {
            return self.lazy_argument(term, instance, meter);
        }
        self.evaluate(term, instance, meter)
    }

    #[inline(never)]
    fn lazy_argument(
        &mut self,
        term: TermId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Value> {
        if self.code.get(term).term.is_computation() {
            return self.suspend(term, instance, false, meter);
        }
        self.evaluate(term, instance, meter)
    }

    /// The thunk of a term. With `in_context` it is the key of its type, which is the same where the context has no `let`.
    #[inline(always)]
    pub fn suspend(
        &mut self,
        term: TermId,
        instance: Instance,
        in_context: bool,
        meter: &mut Meter,
    ) -> Result<Value> {
        let entry = self.code.get(term);
        self.close(
            Form::Suspended(term, instance.needed_by(entry)),
            (term, entry),
            in_context,
            meter,
        )
    }

    /// What the type of a term depends on.
    #[inline(never)]
    pub fn key(&mut self, term: TermId, instance: Instance, meter: &mut Meter) -> Result<Value> {
        self.suspend(term, instance, true, meter)
    }

    /// A value whose items are the operands from `base` on, which are taken off.
    #[inline(never)]
    pub fn build(&mut self, form: Form, base: usize, meter: &mut Meter) -> Result<Value> {
        let value = self.heap.make(form, &self.operands[base..], meter);
        self.operands.truncate(base);
        value
    }

    #[inline(never)]
    pub fn make(&mut self, form: Form, items: &[Value], meter: &mut Meter) -> Result<Value> {
        self.heap.make(form, items, meter)
    }

    /// The instance in which to evaluate a term of another declaration.
    #[inline]
    pub fn instance_for(
        &mut self,
        term: TermId,
        constant: ConstantId,
        universes: UniverseList,
    ) -> Result<Instance> {
        // That declaration may have been rejected.
        if !self.code.get(term).is_closed() {
            return Err(Error::IllScoped);
        }
        Ok(self.instances.get(constant.0, universes.0).unwrap_or_else(|| {
            let parameters = self.common.export[constant].parameters;
            self.instances.put(
                constant.0,
                universes.0,
                self.common.universes.instance(parameters, universes),
            )
        }))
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
        let instance = self.instance_for(term, constant, universes)?;
        self.compute(term, instance, base, meter)
    }

    /// The value of a term, applied to the operands from `base` on. The first argument is on top. It goes down the spine,
    /// as Krivine's machine does, and on into the body of each function that it comes to.
    pub fn compute(
        &mut self,
        mut term: TermId,
        mut instance: Instance,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        if self.depth_left == 0 {
            return self.compute_with_more_stack(term, instance, base, meter);
        }
        self.depth_left -= 1;
        let top = self.locals.top;
        let value = loop {
            let function = self.unwind(term, instance, base, meter)?;
            self.locals.top = top;
            if self.operands.len() == base {
                break function;
            }
            match self.apply_or_enter(function, base, meter)? {
                Applied::Value(value) => break value,
                Applied::Entered(lambda, its_instance) => (term, instance) = (lambda, its_instance),
            }
        };
        self.depth_left += 1;
        Ok(value)
    }

    #[cold]
    fn compute_with_more_stack(
        &mut self,
        term: TermId,
        instance: Instance,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        self.depth_left = DEPTH_BETWEEN_LOOKS;
        let value = deeper(|| self.compute(term, instance, base, meter));
        self.depth_left = 0;
        value
    }

    /// Gives a value to apply to the operands that are left.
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
                Term::Constant(name, levels) => {
                    let (constant, universes) =
                        self.resolve(term, name, levels, instance.needed_by(entry), meter)?;
                    return self.constant(constant, universes, base, meter);
                }
                Term::Variable(index) => return Ok(self.locals.get(index)),
                Term::Bind { .. } => return self.closure(term, instance, meter),
                Term::Let { value, body, .. } => {
                    self.bind_local(value, instance, meter)?;
                    body
                }
                _ => return self.rarer(term, instance, base, meter),
            };
            entry = self.code.get(term);
            if self.is_remembered(entry) {
                return self.remembered(term, instance, meter);
            }
        }
    }

    /// The value of a projection, a sort or a literal.
    #[inline(never)]
    fn rarer(
        &mut self,
        term: TermId,
        instance: Instance,
        base: usize,
        meter: &mut Meter,
    ) -> Result<Value> {
        let entry = self.code.get(term);
        match entry.term {
            Term::Project { structure, field, subject } => {
                let structure = self.common.export.find(structure).ok_or(Error::IllScoped)?;
                let subject = self.evaluate(subject, instance, meter)?;
                self.project(structure, field, subject, base, meter)
            }
            Term::Sort(level) => {
                let universe =
                    self.common.universes.evaluate(level, instance.needed_by(entry), meter)?;
                self.make(Form::Sort(universe), &[], meter)
            }
            Term::Number(place) => {
                self.number(self.common.export.numbers[place as usize].clone(), meter)
            }
            Term::Text(place) => self.make(Form::Text(place), &[], meter),
            _ => Err(Error::Malformed),
        }
    }

    /// What the term of a constant stands for.
    #[inline(always)]
    fn resolve(
        &mut self,
        term: TermId,
        name: Name,
        levels: LevelList,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<(ConstantId, UniverseList)> {
        if let Some(known) = self.constants.get(term.0, instance.0) {
            return Ok(known);
        }
        std::hint::cold_path();
        let constant = self.common.export.find(name).ok_or(Error::IllScoped)?;
        let universes = self.common.universes.evaluate_list(levels, instance, meter)?;
        Ok(self.constants.put(term.0, instance.0, (constant, universes)))
    }

    #[inline(always)]
    pub fn bind_operand(&mut self, meter: &mut Meter) -> Result<()> {
        self.common.fire(Rule::Beta);
        meter.count(Counter::Betas, 1);
        meter.spend(2)?;
        let argument = self.operands.pop().ok_or(Error::Malformed)?;
        self.locals.push(argument, meter)
    }

    #[inline(never)]
    pub fn bind_local(
        &mut self,
        value: TermId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<()> {
        self.common.fire(Rule::Let);
        meter.spend(2)?;
        let value = self.argument(value, instance, meter)?;
        self.locals.push(value, meter)
    }
}
