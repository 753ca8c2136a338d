//! Typed evaluation from outside the inner loop, and the eliminations of typed neutrals.
//!
//! A neutral carries its evaluated type. The only early expansion is that of singletons: a neutral whose
//! type is one is never made, and the element stands in its place. Each rule here sets the machine to
//! evaluate that type, under a continuation that finishes the neutral, so nothing recurses.

use crate::compiled::interpret::Exit;
use crate::compiled::machine::Machine;
use crate::compiled::runtime::code::Kind;
use crate::compiled::runtime::layout::{self, Header};
use crate::compiled::runtime::memory::Registers;
use crate::compiled::runtime::value::{self, Value};
use nbe_core::{Counter, Expected, Result};

impl Machine<'_> {
    /// Enters `value` under a continuation, `STOP` or a `COUNT`, until that is left with a result. Objects may move.
    pub(super) fn evaluate(&mut self, value: Value, bottom: Value) -> Result<Value> {
        self.memory.push_frame(bottom);
        self.memory.enter(value);
        loop {
            match (self.run()?, self.memory.registers.block) {
                (Exit::Paused, _) => {}
                (_, layout::STOP | layout::COUNT) => return Ok(self.memory.registers.value),
                _ => self.unstick()?,
            }
        }
    }

    /// The type of a neutral.
    pub(super) fn type_of(&self, value: Value) -> Option<Value> {
        layout::is_neutral(self.memory.header(value)).then(|| self.memory.get(value, layout::TYPE))
    }

    /// The number of branches, if this is the continuation of a `case`.
    pub(super) fn branches(&self, continuation: Value) -> Option<u32> {
        let block = &self.code.blocks[self.memory.header(continuation) as usize];
        (block.kind == Kind::Case).then_some(block.arity.into())
    }

    /// The motive follows the last branch.
    pub(super) fn branch(&mut self, case: Value, index: u32) -> Value {
        self.memory.allocate(layout::BRANCH, [case, Value::numeral(index)])
    }

    fn unstick(&mut self) -> Result<()> {
        self.spend(1)?;
        let Registers { block, this, value, .. } = self.memory.registers;
        match block {
            layout::VARIABLE => {
                let [ty, level] =
                    [layout::TYPE, layout::LEVEL].map(|field| self.memory.get(this, field));
                self.memory.recast(this, layout::BLACKHOLE);
                self.memory.push_frame(this);
                let neutral = self.memory.allocate(layout::NEUTRAL_VARIABLE, [value::STAR, level]);
                self.await_type(neutral, ty, None);
            }
            layout::REFLECT => self.reflect(self.memory.get(this, layout::NEUTRAL), value),
            layout::COLLAPSE => self.collapse(this, value),
            _ if block == layout::RETURN || layout::is_data(block) => {
                let pi = self.typed_as(this, layout::PI).ok_or(Expected::Function)?;
                let argument = self.memory.pop();
                let neutral =
                    self.memory.allocate(layout::NEUTRAL_APPLY, [value::STAR, this, argument]);
                self.await_type(neutral, self.memory.get(pi, layout::SECOND), Some(argument));
            }
            _ => self.eliminate(value, this)?,
        }
        Ok(())
    }

    /// The type of a neutral, if it has this former.
    fn typed_as(&self, value: Value, former: Header) -> Option<Value> {
        self.type_of(value).filter(|&ty| self.memory.header(ty) == former)
    }

    fn eliminate(&mut self, subject: Value, continuation: Value) -> Result<()> {
        let neutral =
            self.memory.allocate(layout::NEUTRAL_ELIMINATE, [value::STAR, subject, continuation]);
        match (self.memory.header(continuation), self.branches(continuation)) {
            (side @ (layout::FST | layout::SND), _) => {
                let sigma = self.typed_as(subject, layout::SIGMA).ok_or(Expected::Pair)?;
                let first = (side == layout::SND).then(|| {
                    self.memory
                        .allocate(layout::ELIMINATE, [subject, self.memory.shared(layout::FST)])
                });
                self.await_type(
                    neutral,
                    self.memory
                        .get(sigma, if first.is_some() { layout::SECOND } else { layout::FIRST }),
                    first,
                );
            }
            (layout::NATREC, _) if self.type_of(subject) == Some(value::NAT) => {
                self.await_type(
                    neutral,
                    self.memory.get(continuation, layout::MOTIVE),
                    Some(subject),
                );
            }
            (_, Some(size))
                if size == 0 || self.type_of(subject) == Some(Value::enumeration(size)) =>
            {
                let collapse = self.memory.allocate(layout::COLLAPSE, [neutral, Value::numeral(0)]);
                let motive = self.branch(continuation, size);
                self.memory.push_frame(collapse);
                self.memory.push(subject);
                self.memory.enter(motive);
            }
            (_, Some(_)) => return Err(Expected::Element.into()),
            _ => return Err(Expected::Number.into()),
        }
        Ok(())
    }

    /// Evaluates the type of a neutral: a thunk, or a family at an argument.
    fn await_type(&mut self, neutral: Value, ty: Value, argument: Option<Value>) {
        self.meter.count(Counter::Allocations, 1);
        let known = self.memory.direct(ty);
        if argument.is_none() && self.is_evaluated(known) {
            return self.reflect(neutral, known);
        }
        let continuation = self.memory.allocate(layout::REFLECT, [neutral]);
        self.memory.push_frame(continuation);
        argument.into_iter().for_each(|argument| self.memory.push(argument));
        self.memory.enter(ty);
    }

    pub(super) fn is_evaluated(&self, value: Value) -> bool {
        !value.is_object() || layout::is_data(self.memory.header(value))
    }

    fn reflect(&mut self, neutral: Value, ty: Value) {
        self.memory.set(neutral, layout::TYPE, ty);
        let is_singleton = self.memory.header(ty) == layout::SINGLETON;
        self.memory.enter(if is_singleton { self.memory.get(ty, layout::FIRST) } else { neutral });
    }

    /// C3. Identity branches give the target, but only where that has the type of the case. This is handed
    /// that type, and then each branch for as long as it may be so.
    fn collapse(&mut self, continuation: Value, value: Value) {
        let neutral = self.memory.get(continuation, layout::NEUTRAL);
        let next = self.memory.get(continuation, layout::NEXT_BRANCH).payload() as u32;
        let case = self.memory.get(neutral, layout::STUCK_OPERAND);
        let size = self.branches(case).unwrap_or(0);
        let ty = if next == 0 { value } else { Value::enumeration(size) };
        if value
            != next
                .checked_sub(1)
                .map_or(Value::enumeration(size), |index| Value::element(index, size))
        {
            return self.reflect(neutral, ty);
        }
        if next == size {
            return self.memory.enter(self.memory.get(neutral, layout::STUCK_SUBJECT));
        }
        self.memory.set(continuation, layout::NEXT_BRANCH, Value::numeral(next + 1));
        self.memory.push_frame(continuation);
        let branch = self.branch(case, next);
        self.memory.enter(branch);
    }
}
