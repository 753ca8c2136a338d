//! One step of a call: a definition unfolds, a recursor or a projection meets a constructor, or arithmetic is done.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::export::{ConstantId, Constructor, Quotient, Recursor, Role};
use nbe_kernel::universes::{Universe, UniverseList};
use nbe_kernel::{Rule, decline};
use nbe_meter::{Error, Meter, Result};

pub(super) enum Step {
    Next(Value),
    /// As that, by way of a head that a single step would not have looked at.
    Leap(Value),
    /// A head, though more work might show the call to be a literal. It is not to be remembered.
    Hasty(Value),
    /// It is its own head.
    Stuck,
    /// Ask again once the head of this value is known.
    Needs(Value),
}

/// Why a step is taken.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Want {
    /// Conversion will look at what this one step gives.
    Step,
    /// It is on the way to a head.
    Head,
    /// It is on the way to a head that another call needs.
    Part,
}

/// The head of a value, or else a return with [`Step::Needs`].
macro_rules! head_of {
    ($machine:ident, $value:expr, $meter:ident) => {{
        let value = $machine.force($value, $meter)?;
        match $machine.known_head(value) {
            Some(head) => head,
            None => return Ok(Step::Needs(value)),
        }
    }};
}
pub(super) use head_of;

impl<'e> Machine<'e> {
    /// Whether it is a call: a definition, or a recursor or a projection on its subject.
    #[inline]
    pub fn is_call(&self, value: Value) -> bool {
        let node = &self.heap[value];
        match node.form {
            Form::Constant(constant, _) => {
                self.common.export[constant].reduces_from.is_some_and(|least| node.length >= least)
            }
            Form::Projection(..) => true,
            _ => false,
        }
    }

    #[inline]
    pub fn predecessor(&self, value: Value) -> Option<Value> {
        let successor = self.common.export.builtins.naturals?.successor;
        match (self.heap[value].form, self.heap.items(value)) {
            (Form::Constant(constant, _), &[argument]) if constant == successor => Some(argument),
            _ => None,
        }
    }

    /// The head of a value that is no thunk, if that takes no work. A closed successor is computed to a literal, so that
    /// arithmetic finds one. An open one is not, or `x + 2^32` would be unfolded to the end.
    #[inline]
    pub fn known_head(&self, value: Value) -> Option<Value> {
        self.heap[value].head.or_else(|| {
            let may_reduce = self.is_call(value)
                || self.heap[value].reach == 0 && self.predecessor(value).is_some();
            (!may_reduce).then_some(value)
        })
    }

    /// The constructor of a value that is one with all its arguments.
    #[inline]
    pub fn constructor_of(&self, value: Value) -> Option<(ConstantId, &'e Constructor)> {
        let Form::Constant(constant, _) = self.heap[value].form else { return None };
        let constructor = self.common.export.constructor(constant)?;
        let arguments = constructor.parameters.checked_add(constructor.fields)?;
        (self.heap[value].length == arguments).then_some((constant, constructor))
    }

    #[inline]
    pub fn field(&mut self, subject: Value, field: u32) -> Option<Value> {
        let later = self.constructor_of(subject)?.1.fields.checked_sub(field + 1)?;
        self.common.fire(Rule::Projection);
        Some(self.heap.items(subject)[later as usize])
    }

    /// The step of a value whose head is not [known](Self::known_head). The next value is no thunk.
    /// If its head is wanted the step may be a longer one, and is then not remembered as its step.
    #[inline]
    pub fn reduce(&mut self, call: Value, want: Want, meter: &mut Meter) -> Result<Step> {
        match self.ledger {
            Some(_) if meter.counters().is_some() => self.reduce_on_account(call, want, meter),
            _ => self.reduce_once(call, want, meter),
        }
    }

    #[inline]
    pub fn reduce_once(&mut self, call: Value, want: Want, meter: &mut Meter) -> Result<Step> {
        meter.spend(2)?;
        let later = self.heap[call].later.filter(|_| want != Want::Step);
        if let Some(next) = later.or(self.heap[call].next) {
            return Ok(Step::Next(next));
        }
        let step = match self.heap[call].form {
            Form::Constant(constant, universes) => {
                self.reduce_constant(call, (constant, universes), want, meter)?
            }
            Form::Projection(_, field) => self.reduce_projection(call, field, meter)?,
            _ => Step::Stuck,
        };
        match step {
            Step::Next(next) => {
                let next = self.force(next, meter)?;
                self.heap[call].next = Some(next);
                return Ok(Step::Next(next));
            }
            Step::Leap(later) => {
                let later = self.force(later, meter)?;
                self.heap[call].later = Some(later);
                return Ok(Step::Next(later));
            }
            Step::Stuck => self.heap[call].head = Some(call),
            Step::Needs(_) | Step::Hasty(_) => {}
        }
        Ok(step)
    }

    fn reduce_constant(
        &mut self,
        call: Value,
        (constant, universes): (ConstantId, UniverseList),
        want: Want,
        meter: &mut Meter,
    ) -> Result<Step> {
        let export = self.common.export;
        if let Some(primitive) = export[constant].primitive {
            match self.reduce_arithmetic(call, primitive, want, meter)? {
                Step::Stuck => {}
                step => return Ok(step),
            }
        }
        match &export[constant].role {
            &(Role::Definition(value, _) | Role::Theorem(value)) => {
                let step = match self.select(call, constant, want, meter)? {
                    Some(step) => step,
                    None => {
                        let instance = self.instance_for(value, constant, universes)?;
                        let base = self.operands.len();
                        self.push_items(call);
                        self.enter_body(value, instance, base, want, meter)?
                    }
                };
                if !matches!(step, Step::Needs(_)) {
                    self.common.note_unfolding(constant);
                }
                Ok(step)
            }
            Role::Opaque(_) => match self.heap.items(call) {
                &[argument]
                    if let Form::Constant(program, _) = self.heap[argument].form
                        && self.heap[argument].length == 0 =>
                {
                    Err(decline(export.native_reduction(constant, program), meter))
                }
                _ => Ok(Step::Stuck),
            },
            Role::Recursor(recursor) => {
                self.reduce_recursor(call, (constant, universes), recursor, meter)
            }
            Role::Quotient(part) => self.reduce_quotient(call, *part, meter),
            _ => {
                let Some(predecessor) = self.predecessor(call) else { return Ok(Step::Stuck) };
                let predecessor = head_of!(self, predecessor, meter);
                let Some(number) = self.heap.number(predecessor) else { return Ok(Step::Stuck) };
                self.number(number + 1u8, meter).map(Step::Next)
            }
        }
    }

    /// The item of a call at this place among its arguments, and how many arguments come after it.
    #[inline]
    fn argument_at(&self, call: Value, place: u32) -> Result<(Value, usize)> {
        let items = self.heap.items(call);
        let later = items.len().checked_sub(place as usize + 1).ok_or(Error::Malformed)?;
        Ok((items[later], later))
    }

    /// Puts the last `count` arguments of a value on the operands, and gives their base.
    #[inline]
    pub fn push_last(&mut self, value: Value, count: usize) -> usize {
        self.operands.extend_from_slice(&self.heap.items(value)[..count]);
        self.operands.len() - count
    }

    fn reduce_projection(&mut self, call: Value, field: u32, meter: &mut Meter) -> Result<Step> {
        let (subject, later) = self.argument_at(call, 0)?;
        let subject = head_of!(self, subject, meter);
        let subject = self.spelt_out(subject, meter)?.unwrap_or(subject);
        let subject = head_of!(self, subject, meter);
        let Some(field) = self.field(subject, field) else { return Ok(Step::Stuck) };
        let base = self.push_last(call, later);
        self.apply(field, base, meter).map(Step::Next)
    }

    fn reduce_quotient(&mut self, call: Value, part: Quotient, meter: &mut Meter) -> Result<Step> {
        let Some(place) = part.major() else { return Ok(Step::Stuck) };
        let (major, later) = self.argument_at(call, place)?;
        let major = head_of!(self, major, meter);
        let (Form::Constant(constant, _), 3) = (self.heap[major].form, self.heap[major].length)
        else {
            return self.stuck_on(major, meter);
        };
        if !matches!(self.common.export[constant].role, Role::Quotient(Quotient::Make)) {
            return self.stuck_on(major, meter);
        }
        self.common.fire(Rule::Quotient);
        let (function, _) = self.argument_at(call, Quotient::FUNCTION)?;
        let base = self.push_last(call, later);
        self.push_last(major, 1);
        self.apply(function, base, meter).map(Step::Next)
    }

    fn reduce_recursor(
        &mut self,
        call: Value,
        head: (ConstantId, UniverseList),
        recursor: &Recursor,
        meter: &mut Meter,
    ) -> Result<Step> {
        let (major, later) = self.argument_at(call, recursor.major())?;
        let major = self.force(major, meter)?;
        let major = if recursor.has_k
            && self.constructor_of(major).is_none()
            && self.is_like_constructor(major, meter)?
        {
            None
        } else {
            let major = head_of!(self, major, meter);
            let major = self.spelt_out(major, meter)?.unwrap_or(major);
            Some(head_of!(self, major, meter))
        };
        let base = self.push_last(call, later);
        let place = match major {
            Some(major) => self.push_fields(major, recursor, meter)?,
            None => Some(0),
        };
        let Some(rule) = place.and_then(|place| recursor.rules.get(place as usize)) else {
            self.operands.truncate(base);
            return major.map_or(Ok(Step::Stuck), |major| self.stuck_on(major, meter));
        };
        self.common.fire(Rule::Recursor);
        let items = self.heap.items(call);
        self.operands.extend_from_slice(&items[items.len() - recursor.prefix() as usize..]);
        self.call(rule.value, head.0, head.1, base, meter).map(Step::Next)
    }

    /// The step of an elimination whose major premise has this head, which is no constructor.
    fn stuck_on(&mut self, major: Value, meter: &mut Meter) -> Result<Step> {
        if !self.is_stuck_on_a_proof {
            let is_proof = self.unasked(meter, |machine, aside| machine.is_proof(major, aside))?;
            // That look may itself have come to an elimination that is stuck on a proof.
            self.is_stuck_on_a_proof |= is_proof.unwrap_or(true);
        }
        Ok(Step::Stuck)
    }

    /// The rule K: a proof of `a = b` is as good as `rfl`, if `rfl` has that type.
    fn is_like_constructor(&mut self, major: Value, meter: &mut Meter) -> Result<bool> {
        let ty = self.type_of(major, meter)?;
        let ty = self.head(ty, meter)?;
        let Form::Constant(inductive, universes) = self.heap[ty].form else { return Ok(false) };
        let Some((constant, constructor)) = self.common.export.only_constructor(inductive) else {
            return Ok(false);
        };
        let items = self.heap.items(ty);
        let parameters =
            items[items.len().saturating_sub(constructor.parameters as usize)..].to_vec();
        let proof = self.make(Form::Constant(constant, universes), &parameters, meter)?;
        let its_type = self.type_of(proof, meter)?;
        let is_alike = self.are_equal(ty, its_type, meter)?;
        if is_alike {
            self.common.fire(Rule::K);
        }
        Ok(is_alike)
    }

    /// If a head counts as a constructor, puts its fields on the operands and gives its place.
    fn push_fields(
        &mut self,
        major: Value,
        recursor: &Recursor,
        meter: &mut Meter,
    ) -> Result<Option<u32>> {
        if let Some((_, constructor)) = self.constructor_of(major) {
            self.push_last(major, constructor.fields as usize);
            return Ok(Some(constructor.place));
        }
        if matches!(self.heap[major].form, Form::Word(..) | Form::Big(_)) {
            let predecessor = self.literal_predecessor(major, meter)?;
            self.operands.extend(predecessor);
            return Ok(Some(predecessor.is_some().into()));
        }
        let Some((structure, fields)) = self.common.export.structure_of(recursor) else {
            return Ok(None);
        };
        if self.is_proof(major, meter)? {
            return Ok(None);
        }
        self.common.fire(Rule::EtaMajor);
        for field in (0..fields).rev() {
            let field = self.make(Form::Projection(structure, field), &[major], meter)?;
            self.operands.push(field);
        }
        Ok(Some(0))
    }

    /// One less than a literal that is not zero.
    pub fn literal_predecessor(
        &mut self,
        literal: Value,
        meter: &mut Meter,
    ) -> Result<Option<Value>> {
        self.common.fire(Rule::Number);
        match self.heap[literal].form.as_word() {
            Some(word) => word.checked_sub(1).map(|word| self.make(Form::word(word), &[], meter)),
            None => self.heap.number(literal).map(|number| self.number(number - 1u8, meter)),
        }
        .transpose()
    }

    /// `String.ofList` on the characters of a literal.
    #[inline]
    pub fn spelt_out(&mut self, literal: Value, meter: &mut Meter) -> Result<Option<Value>> {
        let Form::Text(place) = self.heap[literal].form else { return Ok(None) };
        let export = self.common.export;
        if self.heap[literal].next.is_none()
            && let Some(spelling) = export.builtins.spelling
        {
            self.common.fire(Rule::Text);
            let (none, zero) = (UniverseList::EMPTY, self.common.universes.list(&[Universe::ZERO]));
            let character = self.make(Form::Constant(spelling.character, none), &[], meter)?;
            let mut list = self.make(Form::Constant(spelling.nil, zero), &[character], meter)?;
            for letter in export.texts[place as usize].chars().rev() {
                let code = self.make(Form::word(letter.into()), &[], meter)?;
                let letter = self.make(Form::Constant(spelling.of_number, none), &[code], meter)?;
                list = self.make(
                    Form::Constant(spelling.cons, zero),
                    &[list, letter, character],
                    meter,
                )?;
            }
            self.heap[literal].next =
                Some(self.make(Form::Constant(spelling.of_list, none), &[list], meter)?);
        }
        Ok(self.heap[literal].next)
    }
}
