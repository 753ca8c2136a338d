//! The eliminations of typed neutrals.
//!
//! A neutral carries its evaluated type. The only early expansion is that of singletons: a neutral whose
//! type is one is never made, and the element stands in its place. Each rule here sets the machine to
//! evaluate that type, under a continuation that finishes the neutral, so nothing recurses.

use super::{Exit, Loop, Next, OBSERVED};
use crate::compiled::runtime::code::{Kind, Source};
use crate::compiled::runtime::layout::{self, Header};
use crate::compiled::runtime::value::{NAT, STAR, Value};
use nbe_core::Expected;
use std::ops::ControlFlow::{self, Break, Continue};

impl<const MODE: u8> Loop<'_, MODE> {
    #[inline(always)]
    fn type_of(&self, value: Value) -> Option<Value> {
        layout::is_neutral(self.header(value)).then(|| self.get(value, layout::TYPE))
    }

    /// The type of a neutral, which must have this former.
    #[inline(always)]
    fn typed_as(
        &self,
        value: Value,
        former: Header,
        expected: Expected,
    ) -> ControlFlow<Exit, Value> {
        let ty = self.type_of(value).filter(|&ty| self.header(ty) == former);
        ty.map_or(Break(Exit::IllTyped(expected)), Continue)
    }

    /// The number of branches, if this is the continuation of a `case`.
    #[inline(always)]
    fn branches(&self, continuation: Value) -> Option<u32> {
        let block = &self.blocks[self.header(continuation) as usize];
        (block.kind == Kind::Case).then_some(block.arity.into())
    }

    #[inline(always)]
    pub(super) fn typed_variable(&mut self) -> Next {
        self.pay(1)?;
        let (ty, level) =
            (self.get(self.at.this, layout::TYPE), self.get(self.at.this, layout::LEVEL));
        self.begin_thunk();
        let neutral = self.allocate(layout::NEUTRAL_VARIABLE, [STAR, level]);
        self.await_type(neutral, ty, None)
    }

    #[inline(always)]
    pub(super) fn apply_neutral(&mut self) -> Next {
        let pi = self.typed_as(self.at.this, layout::PI, Expected::Function)?;
        self.pay(1)?;
        self.at.height -= 1;
        let argument = Value(self.stack.get(self.at.height));
        let neutral = self.allocate(layout::NEUTRAL_APPLY, [STAR, self.at.this, argument]);
        self.await_type(neutral, self.get(pi, layout::SECOND), Some(argument))
    }

    /// The continuation in hand has been given a value that is no constructor of its own.
    #[inline(always)]
    pub(super) fn eliminate_neutral(&mut self) -> Next {
        self.pay(1)?;
        let (subject, continuation) = (self.at.value, self.at.this);
        let neutral = self.allocate(layout::NEUTRAL_ELIMINATE, [STAR, subject, continuation]);
        let (ty, argument) = match (self.at.block, self.branches(continuation)) {
            (layout::FST, _) => (
                self.get(self.typed_as(subject, layout::SIGMA, Expected::Pair)?, layout::FIRST),
                None,
            ),
            (layout::SND, _) => {
                let sigma = self.typed_as(subject, layout::SIGMA, Expected::Pair)?;
                let fst = Value(self.banks[2].get(const { layout::shared(layout::FST) } as usize));
                (
                    self.get(sigma, layout::SECOND),
                    Some(self.allocate(layout::ELIMINATE, [subject, fst])),
                )
            }
            (layout::NATREC, _) if self.type_of(subject) == Some(NAT) => {
                (self.get(continuation, layout::MOTIVE), Some(subject))
            }
            (_, Some(size))
                if size == 0 || self.type_of(subject) == Some(Value::enumeration(size)) =>
            {
                let collapse = self.allocate(layout::COLLAPSE, [neutral, Value::numeral(0)]);
                let motive = self.allocate(layout::BRANCH, [continuation, Value::numeral(size)]);
                self.push_frame(collapse);
                self.push(subject);
                return self.enter(motive);
            }
            (_, Some(_)) => return Break(Exit::IllTyped(Expected::Element)),
            _ => return Break(Exit::IllTyped(Expected::Number)),
        };
        self.await_type(neutral, ty, argument)
    }

    /// Evaluates the type of a neutral: a thunk, or a family at an argument.
    #[inline(always)]
    fn await_type(&mut self, neutral: Value, mut ty: Value, mut argument: Option<Value>) -> Next {
        self.counts.objects += u64::from(MODE == OBSERVED);
        // Most families ignore their argument.
        if argument.is_some() {
            match self.blocks[self.header(ty) as usize].plain_result() {
                Some(Source::Literal(word)) => (ty, argument) = (Value(word), None),
                Some(Source::Captured(index)) => {
                    (ty, argument) = (self.get(ty, layout::captured(index as usize)), None)
                }
                _ => {}
            }
        }
        while self.header(ty) == layout::INDIRECT {
            ty = self.get(ty, layout::TARGET);
        }
        if argument.is_none() && layout::is_evaluated(self.header(ty)) {
            return self.reflect(neutral, ty);
        }
        let continuation = self.allocate(layout::REFLECT, [neutral]);
        self.push_frame(continuation);
        argument.into_iter().for_each(|argument| self.push(argument));
        self.enter(ty)
    }

    #[inline(always)]
    pub(super) fn reflect(&mut self, neutral: Value, ty: Value) -> Next {
        self.overwrite(neutral, layout::TYPE, ty);
        self.enter(if self.header(ty) == layout::SINGLETON {
            self.get(ty, layout::FIRST)
        } else {
            neutral
        })
    }

    /// C3. Identity branches give the target, but only where that has the type of the case. This is handed
    /// that type, and then each branch for as long as it may be so.
    #[inline(always)]
    pub(super) fn collapse(&mut self) -> Next {
        self.pay(1)?;
        let (continuation, value) = (self.at.this, self.at.value);
        let neutral = self.get(continuation, layout::NEUTRAL);
        let next = self.get(continuation, layout::NEXT_BRANCH).payload() as u32;
        let case = self.get(neutral, layout::STUCK_OPERAND);
        let size = self.branches(case).unwrap_or(0);
        match next.checked_sub(1) {
            None if value != Value::enumeration(size) => return self.reflect(neutral, value),
            Some(index) if value != Value::element(index, size) => {
                return self.reflect(neutral, Value::enumeration(size));
            }
            _ if next == size => return self.enter(self.get(neutral, layout::STUCK_SUBJECT)),
            _ => {}
        }
        self.set(continuation, layout::NEXT_BRANCH, Value::numeral(next + 1));
        self.push_frame(continuation);
        let branch = self.allocate(layout::BRANCH, [case, Value::numeral(next)]);
        self.enter(branch)
    }
}
