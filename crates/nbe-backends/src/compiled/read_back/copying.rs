//! Copying the output of a call that has been read before.
//!
//! What a call writes depends only on the function, its arguments and the level. Two kinds of call are
//! remembered. One has only variables as arguments, like `subtree l n`. The other writes a fixed prefix
//! and then its one argument, as `\z. s (s z)` does: the argument is wrapped in a *hole*, and if the first
//! thing to touch the hole is readback, with nothing of the call left to write, the prefix is known.
//!
//! Watching for calls keeps the machine in the interpreter. So it goes on only while it pays, and is tried
//! again at ever longer intervals.

use crate::compiled::machine::Machine;
use crate::compiled::runtime::code::Kind;
use crate::compiled::runtime::layout;
use crate::compiled::runtime::value::{STAR, Value};
use nbe_core::{Level, Result};
use rustc_hash::FxHashMap;
use std::ops::Range;

const MOST_VARIABLES: usize = 4;
/// Watching earns a step for each node copied, and pays for each step taken and this many for a call.
const COST_OF_A_CALL: i64 = 8;
const FIRST_CREDIT: i64 = 1 << 10;
const MOST_CREDIT: i64 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Call {
    function: u32,
    level: Level,
    /// Their levels as values, so that none is zero. All zero for a call on a hole.
    variables: [u32; MOST_VARIABLES],
}

struct Recording {
    call: Call,
    start: usize,
    pending: usize,
}

pub(super) struct Copier {
    /// What each call wrote, and the level at which it ended.
    known: FxHashMap<Call, (Range<usize>, Level)>,
    /// A hole or a closing mark holds its recording's number, counted from the first that was ever made.
    recordings: Vec<Recording>,
    forgotten: u32,
    /// A function is known by its address, so all is forgotten at a collection.
    collections: u64,
    credit: i64,
    /// The fuel that had been spent at the last review, and that must be before the next try.
    reviewed: u64,
    wakes: u64,
}

impl Copier {
    pub fn new(is_on: bool, machine: &mut Machine) -> Self {
        machine.watch.is_on = is_on;
        Self {
            known: FxHashMap::default(),
            recordings: Vec::new(),
            forgotten: 0,
            collections: machine.memory.collections,
            credit: FIRST_CREDIT,
            reviewed: machine.meter.spent(),
            wakes: if is_on { 0 } else { u64::MAX },
        }
    }

    /// Turns watching off if it has not paid, and on again when the work has grown fourfold.
    #[inline]
    pub fn review(&mut self, machine: &mut Machine) {
        let spent = machine.meter.spent();
        if machine.watch.is_on {
            self.credit -= (spent - self.reviewed) as i64;
            if self.credit < 0 && !machine.watch.passes_first {
                (machine.watch.is_on, self.wakes) = (false, spent + 3 * spent.max(1 << 14));
            }
        } else if spent >= self.wakes {
            (machine.watch.is_on, self.credit) = (true, FIRST_CREDIT);
        }
        self.reviewed = spent;
    }

    fn forget_if_moved(&mut self, machine: &Machine) {
        if self.collections != machine.memory.collections {
            self.collections = machine.memory.collections;
            self.forgotten += self.recordings.len() as u32;
            self.recordings.clear();
            self.known.clear();
        }
    }

    #[inline]
    pub fn read_next(&mut self, machine: &mut Machine) {
        let value = machine.next_task();
        self.review(machine);
        self.read(value, machine);
    }

    /// A call under a frame that updates is not seen. So a thunk is not updated the first time that it is read.
    #[inline]
    pub fn read(&mut self, mut value: Value, machine: &mut Machine) {
        let memory = &mut *machine.memory;
        if machine.watch.is_on
            && machine.code.blocks[memory.header(value) as usize].kind == Kind::Thunk
        {
            let second = memory.duplicate(value, machine.code);
            memory.recast(value, layout::SEEN);
            memory.set(value, layout::TARGET, second);
            (value, machine.watch.passes_first) = (second, true);
        }
        memory.enter(value);
    }

    pub fn replay_or_record(&mut self, machine: &mut Machine) -> Result<()> {
        self.forget_if_moved(machine);
        self.credit -= COST_OF_A_CALL;
        self.review(machine);
        if !machine.watch.is_on {
            return Ok(());
        }
        machine.watch.passes_first = true;
        let (memory, level) = (&*machine.memory, machine.untyped_level());
        let arguments = &memory.stack[memory.registers.base..memory.registers.height];
        let mut call =
            Call { function: memory.registers.this.0, level, variables: [0; MOST_VARIABLES] };
        let is_variable = |&argument: &u32| memory.header(Value(argument)) == layout::UNTYPED;
        let hole = match *arguments {
            _ if arguments.len() <= MOST_VARIABLES && arguments.iter().all(is_variable) => {
                let levels = arguments
                    .iter()
                    .map(|&variable| memory.get(Value(variable), layout::UNTYPED_LEVEL).0);
                call.variables.iter_mut().zip(levels).for_each(|(slot, level)| *slot = level);
                None
            }
            // Holes that were touched would otherwise pile up around an argument that is passed on.
            [argument] => Some(memory.direct(Value(argument))),
            _ => return Ok(()),
        };
        if let Some((written, level)) = self.known.get(&call).cloned() {
            self.credit =
                (self.credit + written.len() as i64).min(MOST_CREDIT.max(written.len() as i64));
            machine.out.copy(written, machine.meter)?;
            machine.memory.registers.height = machine.memory.registers.base;
            (machine.watch.passes_first, machine.level) = (false, Some(level));
            match hole {
                Some(argument) => self.read(argument, machine),
                None => self.read_next(machine),
            }
            return Ok(());
        }
        let number = Value::numeral(self.forgotten + self.recordings.len() as u32);
        self.recordings.push(Recording {
            call,
            start: machine.out.position(),
            pending: machine.memory.pending,
        });
        let Some(argument) = hole else {
            let mark = machine.memory.allocate(layout::CLOSE, [STAR, number]);
            return machine.put_off(mark);
        };
        let hole = machine.memory.allocate(layout::HOLE, [argument, number]);
        machine.memory.pop();
        machine.memory.push(hole);
        Ok(())
    }

    pub fn reach_hole(&mut self, hole: Value, machine: &mut Machine) {
        let (argument, is_read) = (
            machine.memory.get(hole, layout::TARGET),
            machine.memory.is_at_bottom() && machine.memory.arguments() == 0,
        );
        if is_read {
            self.close(hole, machine);
        }
        machine.memory.recast(hole, layout::INDIRECT);
        if is_read { self.read(argument, machine) } else { machine.memory.enter(argument) }
    }

    /// Ends the recording that a hole or a closing mark belongs to, if nothing of its call is left to write.
    pub fn close(&mut self, mark: Value, machine: &Machine) {
        self.forget_if_moved(machine);
        let number = (machine.memory.get(mark, layout::RECORDING).payload() as u32)
            .checked_sub(self.forgotten);
        let recording = number.and_then(|number| self.recordings.get(number as usize));
        if let Some(&Recording { call, start, .. }) =
            recording.filter(|recording| recording.pending == machine.memory.pending)
        {
            self.known.insert(call, (start..machine.out.position(), machine.untyped_level()));
        }
    }
}
