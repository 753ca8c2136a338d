//! Untyped readback, which can copy the output of a call that it has read before.
//!
//! What a call writes depends only on the function, its arguments and the level. So a call on
//! variables is remembered whole. A call on one other argument gets a hole in its place: if the
//! first thing to touch the hole is readback, with nothing of the call left to write, then the
//! output so far is the same for every argument, and is remembered as a prefix.

use super::code::COUNT_SHIFT;
use super::eval::{Exit, MOST_REMEMBERED, Reading};
use super::machine::Machine;
use super::output::Output;
use super::value::{self, PAYLOAD_SHIFT, Value, function};
use nbe_core::{Counter, Error, Level, Node, Result};
use std::ops::Range;

const MEMORIES: usize = 256;

/// A call: the function's address, the level, and the variables, or all zero for a hole.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Key {
    function: u32,
    level: u32,
    variables: [u32; MOST_REMEMBERED],
}

#[derive(Clone, Default)]
struct Memory {
    key: Key,
    written: Range<u32>,
    /// The level at which a hole's argument is read.
    level_after: u32,
}

/// A value still to be read, with the top of the arena when it was put off. A value of `CLOSE` ends
/// the newest recording instead.
struct Task {
    value: Value,
    level: Level,
    top: u32,
}

const CLOSE: Value = value::STAR;

struct Reader<'a> {
    out: &'a mut Output,
    tasks: Vec<Task>,
    level: Level,
    /// Calls on variables that are being recorded, with where their output starts.
    open: Vec<(Key, u32)>,
    /// Indexed by the function's address. An entry counts only while that function is `RECORDED`,
    /// so one left by a freed cell is never taken for its successor's.
    memories: Vec<Memory>,
}

impl Machine<'_> {
    pub(super) fn read_back(
        &mut self,
        mut value: Value,
        level: Level,
        copies: bool,
        out: &mut Output,
    ) -> Result<()> {
        let mut reader =
            Reader { out, tasks: Vec::new(), level, open: Vec::new(), memories: Vec::new() };
        while !reader.out.differs() {
            let exit = if self.height == 0 && value.as_variable().is_some() {
                Exit::Stuck(value)
            } else {
                self.eval(
                    value,
                    &mut Reading { out: Some(reader.out), level: reader.level, copies },
                )?
            };
            let next = match exit {
                Exit::Stuck(head) => self.write_neutral(head, &mut reader)?,
                Exit::Value(function) => Some(self.write_lambdas(function, &mut reader)?),
                Exit::Call(function) => self.replay_or_record(function, &mut reader)?,
                Exit::Hole(hole) => Some(self.reach_hole(hole, &mut reader)),
                Exit::Reflect(_) => return Err(Error::Malformed),
            };
            match next.or_else(|| self.next_task(&mut reader)) {
                Some(next) => value = next,
                None => break,
            }
        }
        Ok(())
    }

    #[inline]
    fn next_task(&mut self, reader: &mut Reader) -> Option<Value> {
        loop {
            let Task { value, level, top } = reader.tasks.pop()?;
            if value != CLOSE {
                reader.level = level;
                self.release(top as usize, reader.tasks.last().map_or(0, |task| task.top as usize));
                return Some(value);
            }
            let (key, start) = reader.open.pop()?;
            self.remember(key, start, reader);
        }
    }

    #[inline]
    fn put_off(&mut self, value: Value, reader: &mut Reader) {
        reader.tasks.push(Task { value, level: reader.level, top: self.store.top as u32 });
        self.marks.mark = self.store.top;
    }

    /// Writes a neutral applied to the stack. Gives its first argument, and puts off the others.
    #[inline]
    fn write_neutral(&mut self, mut head: Value, reader: &mut Reader) -> Result<Option<Value>> {
        while let Some((_, spine)) = self.cell(head) {
            self.step()?;
            for offset in 0..(self.store.heap[spine] >> PAYLOAD_SHIFT) as usize {
                self.push(self.store.heap[spine + 2 + offset]);
            }
            head = self.field(spine, 1);
        }
        let arguments = std::mem::take(&mut self.height);
        self.meter.spend(arguments as u32 + 1)?;
        for _ in 0..arguments {
            reader.out.push(Node::Apply, self.meter)?;
        }
        let variable = head.as_variable().ok_or(Error::Malformed)?;
        reader.out.push(Node::Var(reader.level.index_of(variable)?), self.meter)?;
        let Some(first) = arguments.checked_sub(1) else { return Ok(None) };
        for later in 0..first {
            self.put_off(Value(self.store.stack[later]), reader);
        }
        Ok(Some(Value(self.store.stack[first])))
    }

    /// Writes a lambda for each argument that the function lacks, and pushes the variables.
    fn write_lambdas(&mut self, function: Value, reader: &mut Reader) -> Result<Value> {
        self.step()?;
        let address = function.address().ok_or(Error::Malformed)?;
        let arity =
            self.store.code[(self.store.heap[address] >> PAYLOAD_SHIFT) as usize] >> COUNT_SHIFT;
        let lacking = arity - (self.store.heap[address + 2] & function::HELD);
        self.meter.count(Counter::BinderBodies, lacking.into());
        for later in (0..lacking).rev() {
            reader.out.push(Node::Lambda, self.meter)?;
            self.push(Value::variable(Level(reader.level.0 + later)).0);
        }
        reader.level.0 += lacking;
        Ok(function)
    }

    fn replay_or_record(&mut self, function: usize, reader: &mut Reader) -> Result<Option<Value>> {
        let mut key = Key { function: function as u32, level: reader.level.0, ..Key::default() };
        let mut argument = Value(self.store.stack[0]);
        let on_variables = argument.as_variable().is_some();
        if on_variables {
            key.variables[..self.height].copy_from_slice(&self.store.stack[..self.height]);
        }
        let state = &mut self.store.heap[function + 2];
        if *state & function::RECORDED != 0
            && let Some(memory) =
                reader.memories.get(function % MEMORIES).filter(|memory| memory.key == key)
        {
            reader.out.copy(memory.written.clone(), self.meter)?;
            (reader.level, self.height) = (Level(memory.level_after), 0);
            return Ok((!on_variables).then_some(argument));
        }
        *state = *state & !function::RECORDED | function::TRIED;
        let start = reader.out.position();
        if on_variables {
            reader.open.push((key, start));
            self.put_off(CLOSE, reader);
        } else {
            // Holes that were touched would otherwise pile up around an argument that is passed on.
            while let Some((value::INDIRECT, address)) = self.cell(argument) {
                self.meter.spend(1)?;
                argument = self.field(address, 1);
            }
            let tasks = reader.tasks.len() as u32;
            self.store.stack[0] =
                self.allocate([value::HOLE, argument.0, key.function, start, key.level, tasks])?.0;
        }
        Ok(Some(Value::cell(function)))
    }

    fn reach_hole(&mut self, hole: usize, reader: &mut Reader) -> Value {
        let [argument, function, start, level, tasks] =
            std::array::from_fn(|field| self.store.heap[hole + 1 + field]);
        self.store.heap[hole] = value::INDIRECT;
        if reader.tasks.len() == tasks as usize {
            self.remember(Key { function, level, ..Key::default() }, start, reader);
        }
        Value(argument)
    }

    fn remember(&mut self, key: Key, start: u32, reader: &mut Reader) {
        let slot = key.function as usize % MEMORIES;
        if reader.memories.len() <= slot {
            reader.memories.resize(slot + 1, Memory::default());
        }
        reader.memories[slot] =
            Memory { key, written: start..reader.out.position(), level_after: reader.level.0 };
        self.store.heap[key.function as usize + 2] |= function::RECORDED;
    }
}
