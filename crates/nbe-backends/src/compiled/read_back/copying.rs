//! Copying the output of a call that has been read before.
//!
//! What a call writes depends only on the function, its arguments and the level. Two kinds of call are
//! remembered. One has only variables as arguments, like `subtree l n`. The other writes a fixed prefix
//! and then its one argument, as `\z. s (s z)` does.
//!
//! 1. While the [`Watch`] is on, the inner loop stops before each call that is made on the frame of readback.
//! 2. If the call is known, its output is copied, and the call is not made.
//! 3. If not, a recording begins, and the call is let through. Its end is marked by an object at which the loop stops again: a
//!    *closing mark* among the tasks, or for the second kind a *hole* that wraps the argument.
//! 4. If readback is the first to touch that object, with nothing of the call left to write, the call is known.
//!
//! Watching keeps the machine in the interpreter. So it goes on only while it pays, and is tried again at ever longer intervals.

use crate::compiled::interpret::{Exit, Watch};
use crate::compiled::machine::Machine;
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
    /// The length of the output, and the words of tasks, when it began.
    start: usize,
    pending: usize,
}

#[derive(Clone)]
struct Written {
    nodes: Range<usize>,
    level_at_end: Level,
}

pub(super) struct Copier {
    known: FxHashMap<Call, Written>,
    /// A hole or a closing mark holds its recording's number, counted from the first that was ever made.
    recordings: Vec<Recording>,
    forgotten: u32,
    /// A function is known by its address, so all is forgotten at a collection.
    collections: u64,
    credit: i64,
    /// The fuel that had been spent at the last review.
    reviewed: u64,
    /// The fuel that must have been spent before the next try.
    wakes: u64,
}

impl Copier {
    pub fn new(machine: &mut Machine) -> Self {
        machine.watch = Watch::On;
        Self {
            known: FxHashMap::default(),
            recordings: Vec::new(),
            forgotten: 0,
            collections: machine.memory.collections,
            credit: FIRST_CREDIT,
            reviewed: machine.meter.spent(),
            wakes: 0,
        }
    }

    /// Takes its part in an exit from the inner loop, and says whether that was all there was to do.
    pub fn attend(&mut self, exit: Exit, machine: &mut Machine) -> Result<bool> {
        self.forget_if_moved(machine);
        self.review(machine);
        let this = machine.memory.registers.this;
        match (exit, machine.memory.registers.block) {
            (Exit::Call, _) if machine.watch == Watch::Off => {}
            (Exit::Call, _) => self.replay_or_record(machine)?,
            (Exit::Left, layout::HOLE) => self.reach_hole(this, machine),
            (Exit::Left, layout::CLOSE) => {
                self.close(this, machine);
                machine.read_next();
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Turns watching off if it has not paid, and on again when the work has grown fourfold.
    fn review(&mut self, machine: &mut Machine) {
        let spent = machine.meter.spent();
        if machine.watch != Watch::Off {
            self.credit -= (spent - self.reviewed) as i64;
            if self.credit < 0 {
                machine.watch = Watch::Off;
                self.wakes = spent + 3 * spent.max(1 << 14);
            }
        } else if spent >= self.wakes {
            machine.watch = Watch::On;
            self.credit = FIRST_CREDIT;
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

    /// The call that the machine is about to make, if it is of a kind that is remembered. For the second kind, its argument too.
    fn next_call(machine: &Machine) -> Option<(Call, Option<Value>)> {
        let memory = &*machine.memory;
        let arguments = &memory.stack[memory.registers.base..memory.registers.height];
        let mut call = Call {
            function: memory.registers.this.0,
            level: machine.untyped_level(),
            variables: [0; MOST_VARIABLES],
        };
        let is_variable = |&argument: &u32| memory.header(Value(argument)) == layout::UNTYPED;
        match *arguments {
            _ if arguments.len() <= MOST_VARIABLES && arguments.iter().all(is_variable) => {
                for (slot, &variable) in call.variables.iter_mut().zip(arguments) {
                    *slot = memory.get(Value(variable), layout::UNTYPED_LEVEL).0;
                }
                Some((call, None))
            }
            // Holes that were touched would otherwise pile up around an argument that is passed on.
            [argument] => Some((call, Some(memory.direct(Value(argument))))),
            _ => None,
        }
    }

    fn replay_or_record(&mut self, machine: &mut Machine) -> Result<()> {
        self.credit -= COST_OF_A_CALL;
        let next = Self::next_call(machine);
        if let Some((call, argument)) = next
            && let Some(written) = self.known.get(&call).cloned()
        {
            return self.replay(written, argument, machine);
        }
        machine.watch = Watch::LettingOneThrough;
        next.map_or(Ok(()), |(call, argument)| self.record(call, argument, machine))
    }

    fn replay(
        &mut self,
        written: Written,
        argument: Option<Value>,
        machine: &mut Machine,
    ) -> Result<()> {
        let earned = written.nodes.len() as i64;
        self.credit = (self.credit + earned).min(MOST_CREDIT.max(earned));
        machine.out.copy(written.nodes, machine.meter)?;
        machine.memory.registers.height = machine.memory.registers.base;
        machine.level = Some(written.level_at_end);
        match argument {
            Some(argument) => machine.memory.enter(argument),
            None => machine.read_next(),
        }
        Ok(())
    }

    fn record(&mut self, call: Call, argument: Option<Value>, machine: &mut Machine) -> Result<()> {
        let number = Value::numeral(self.forgotten + self.recordings.len() as u32);
        self.recordings.push(Recording {
            call,
            start: machine.out.position(),
            pending: machine.memory.pending,
        });
        let Some(argument) = argument else {
            let mark = machine.memory.allocate(layout::CLOSE, [STAR, number]);
            return machine.put_off(mark);
        };
        let hole = machine.memory.allocate(layout::HOLE, [argument, number]);
        machine.memory.pop();
        machine.memory.push(hole);
        Ok(())
    }

    fn reach_hole(&mut self, hole: Value, machine: &mut Machine) {
        if machine.memory.is_at_bottom() && machine.memory.arguments() == 0 {
            self.close(hole, machine);
        }
        machine.memory.recast(hole, layout::INDIRECT);
        machine.memory.enter(hole);
    }

    /// Ends the recording that a hole or a closing mark belongs to, if nothing of its call is left to write.
    fn close(&mut self, mark: Value, machine: &Machine) {
        let number = machine.memory.get(mark, layout::RECORDING).payload() as u32;
        let recording = number
            .checked_sub(self.forgotten)
            .and_then(|number| self.recordings.get(number as usize));
        if let Some(&Recording { call, start, pending }) = recording
            && pending == machine.memory.pending
        {
            let written = Written {
                nodes: start..machine.out.position(),
                level_at_end: machine.untyped_level(),
            };
            self.known.insert(call, written);
        }
    }
}
