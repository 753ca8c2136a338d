//! Typed evaluation from outside the inner loop, and the eliminations of typed neutrals.
//!
//! A neutral carries its evaluated type. The only early expansion is that of singletons: a neutral
//! whose type is one is never made, and the element stands in its place.

use super::code::COUNT_SHIFT;
use super::eval::{Exit, Reading, waiting};
use super::machine::Machine;
use super::value::{self, PAYLOAD_SHIFT, Value, form};
use nbe_core::{Error, Expected, Level, Result, deeper};

impl Machine<'_> {
    /// The weak head normal form.
    #[inline]
    pub(super) fn force(&mut self, value: Value) -> Result<Value> {
        match self.cell(value) {
            Some((value::INDIRECT, address)) => Ok(self.field(address, 1)),
            Some((value::THUNK | value::RECURSION | value::REFLECT, _)) => self.apply(value, &[]),
            _ => Ok(value),
        }
    }

    pub(super) fn apply(&mut self, mut value: Value, arguments: &[Value]) -> Result<Value> {
        self.step()?;
        self.push(0);
        self.push((self.base as u32) << waiting::SHIFT | waiting::STOP);
        self.base = self.height;
        for argument in arguments.iter().rev() {
            self.step()?;
            self.push(argument.0);
        }
        loop {
            value = match self
                .eval(value, &mut Reading { out: None, level: Level(0), copies: false })?
            {
                Exit::Value(value) => return Ok(value),
                Exit::Stuck(subject) => deeper(|| self.eliminate(subject))?,
                Exit::Reflect(variable) => {
                    let ty = deeper(|| self.force(self.field(variable, 1)))?;
                    self.neutral(form::VAR, ty, value::STAR, [self.store.heap[variable + 2], 0])?
                }
                Exit::Hole(_) | Exit::Call(_) => return Err(Error::Malformed),
            };
        }
    }

    fn neutral(&mut self, form: u32, ty: Value, subject: Value, [x, y]: [u32; 2]) -> Result<Value> {
        match self.cell(ty) {
            Some((value::SINGLETON, singleton)) => Ok(self.field(singleton, 1)),
            _ => self.allocate([form << PAYLOAD_SHIFT | value::NEUTRAL, ty.0, subject.0, x, y]),
        }
    }

    /// The type of a neutral.
    pub(super) fn type_of(&self, value: Value) -> Option<Value> {
        self.cell(value)
            .filter(|&(kind, _)| kind == value::NEUTRAL)
            .map(|(_, neutral)| self.field(neutral, 1))
    }

    /// Takes what waits for `subject` off the stack, and gives the value to go on with.
    fn eliminate(&mut self, subject: Value) -> Result<Value> {
        let (ty, mismatch) = (self.type_of(subject), self.mismatch());
        if self.height > self.base {
            let Some((value::PI, pi)) = ty.and_then(|ty| self.cell(ty)) else {
                return Err(mismatch.into());
            };
            let argument = self.pop();
            let ty = self.apply(self.field(pi, 2), &[Value(argument)])?;
            return self.neutral(form::APPLY, ty, subject, [argument, 0]);
        }
        let (link, datum) = (self.pop(), self.pop());
        self.base = (link >> waiting::SHIFT) as usize;
        match link & waiting::KIND {
            waiting::PROJECT => self.project(subject, datum == 1),
            waiting::NATREC if ty == Some(value::NAT) => {
                let ty = self.apply(self.field(datum as usize, 0), &[subject])?;
                self.neutral(form::NATREC, ty, subject, [datum, 0])
            }
            waiting::CASE => {
                let (frame, size) = (self.pop(), self.store.code[datum as usize] >> COUNT_SHIFT);
                if size > 0 && ty != Some(Value::enumeration(size)) {
                    return Err(mismatch.into());
                }
                self.stuck_case(subject, size, datum as usize, frame as usize)
            }
            _ => Err(mismatch.into()),
        }
    }

    /// A component of an evaluated pair or of a neutral.
    pub(super) fn project(&mut self, pair: Value, second: bool) -> Result<Value> {
        if let Some((value::PAIR, pair)) = self.cell(pair) {
            return Ok(self.field(pair, 1 + usize::from(second)));
        }
        let Some((value::SIGMA, sigma)) = self.type_of(pair).and_then(|ty| self.cell(ty)) else {
            return Err(Expected::Pair.into());
        };
        let first_type = self.force(self.field(sigma, 1))?;
        let first = self.neutral(form::FST, first_type, pair, [0, 0])?;
        if !second {
            return Ok(first);
        }
        let second_type = self.apply(self.field(sigma, 2), &[first])?;
        self.neutral(form::SND, second_type, pair, [0, 0])
    }

    fn stuck_case(
        &mut self,
        subject: Value,
        size: u32,
        case: usize,
        frame: usize,
    ) -> Result<Value> {
        let motive = self.operand(self.store.code[case + 1], frame)?;
        let ty = self.apply(motive, &[subject])?;
        // C3. Identity branches give the target, but only where that has the type of the case.
        let mut is_identity = ty == Value::enumeration(size);
        for index in 0..size {
            if !is_identity {
                break;
            }
            let branch = self.operand(self.store.code[case + 2 + index as usize], frame)?;
            is_identity = self.force(branch)? == Value::element(index, size);
        }
        if is_identity {
            Ok(subject)
        } else {
            self.neutral(form::CASE, ty, subject, [case as u32, frame as u32])
        }
    }
}
