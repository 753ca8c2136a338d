//! The part of untyped readback that is in the inner loop: writing a variable with its arguments.

use super::{Exit, Loop, Next};
use crate::compiled::runtime::layout::{self, MOST_READ, TASK_WORDS};
use crate::compiled::runtime::value::Value;
use crate::compiled::runtime::words::Words;
use nbe_core::{Index, Node};
use std::ops::ControlFlow::Break;

/// The output and the tasks, with room for the steps of a slice.
pub(super) struct Reading<'a> {
    pub out: Words<'a>,
    pub written: usize,
    pub tasks: Words<'a>,
    pub pending: usize,
    pub level: Value,
}

impl Reading<'_> {
    /// Each binder's level has been checked, so every index fits.
    #[inline(always)]
    fn write(&mut self, node: Node) {
        self.out.set(self.written, node.pack().unwrap_or_default());
        self.written += 1;
    }
}

impl<const MODE: u8> Loop<'_, MODE> {
    /// A variable is on the frame of readback. Its arguments become tasks, and the first of them is read next.
    #[inline(always)]
    pub(super) fn read_variable(&mut self) -> Next {
        if self.arguments() > MOST_READ {
            return Break(Exit::Left);
        }
        self.pay(1)?;
        let bound = self.get(self.at.this, layout::UNTYPED_LEVEL).payload();
        let reading = &mut *self.reading;
        for argument in self.at.base..self.at.height {
            reading.write(Node::Apply);
            reading.tasks.set(reading.pending, self.stack.get(argument));
            reading.tasks.set(reading.pending + 1, reading.level.0);
            reading.pending += TASK_WORDS;
        }
        reading.write(Node::Var(Index((reading.level.payload() - 1 - bound) as u32)));
        reading.pending -= TASK_WORDS;
        reading.level = Value(reading.tasks.get(reading.pending + 1));
        let next = Value(reading.tasks.get(reading.pending));
        self.at.height = self.at.base;
        self.enter(next)
    }
}
