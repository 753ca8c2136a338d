//! Running the machine in slices: making room for each, and choosing the interpreter or native code.

use super::interpret::{Counts, Exit, OBSERVED, PLAIN, WARMING, Watch, interpret};
use super::native::{Native, Tier};
use super::output::Output;
use super::runtime::LEAST_SPACE;
use super::runtime::code::{Code, Kind, WORDS_PER_STEP};
use super::runtime::huge_pages::lengthen;
use super::runtime::layout;
use super::runtime::memory::{MARGIN, Memory};
use super::runtime::value::STAR;
use nbe_core::{Counter, Error, Level, Meter, Result};

/// The steps of a slice. They begin few, so that a short call touches little memory.
const STRIDES: std::ops::RangeInclusive<usize> = 32..=2048;
/// The effort between two turns of a rival.
const RIVALS_WAIT: u64 = 1 << 13;
/// Effort is time, in steps of the inner loop. Leaving that loop takes about this many.
const DETOUR: u64 = 32;
/// And a collection takes this many for each word that is live.
const COLLECTING: u64 = 8;

/// Another evaluator on the same question. It is told now and then how much more effort has been made,
/// takes its share of turns, and says whether it has won. If so the call ends as out of fuel.
pub(crate) type Rival<'a> = dyn FnMut(u64) -> bool + 'a;

/// What lives from call to call.
pub(super) struct Store {
    pub code: Code,
    pub memory: Memory,
    pub native: Native,
    /// For the tester: the heap is collected every few steps.
    pub is_cramped: bool,
}

/// One call.
pub(super) struct Machine<'a> {
    pub code: &'a Code,
    pub memory: &'a mut Memory,
    pub meter: &'a mut Meter,
    pub out: &'a mut Output,
    pub watch: Watch,
    /// In the untyped calculus, the binders above what is being read.
    pub level: Option<Level>,
    native: &'a mut Native,
    is_cramped: bool,
    stride: usize,
    /// With the effort that it has not been told of.
    rival: Option<(&'a mut Rival<'a>, u64)>,
}

impl<'a> Machine<'a> {
    pub fn start(
        store: &'a mut Store,
        out: &'a mut Output,
        rival: Option<&'a mut Rival<'a>>,
        meter: &'a mut Meter,
    ) -> Result<Self> {
        let Store { code, memory, native, is_cramped } = store;
        memory.make_constants(code, meter)?;
        native.admit(code);
        let (stride, rival) =
            (if *is_cramped { 2 } else { *STRIDES.start() }, rival.map(|rival| (rival, 0)));
        Ok(Self {
            code,
            memory,
            meter,
            out,
            watch: Watch::default(),
            level: None,
            native,
            is_cramped: *is_cramped,
            stride,
            rival,
        })
    }

    /// Makes room for at least this many steps and a margin, and gives how many there is room for.
    /// Objects may move.
    #[inline(always)]
    pub fn make_room(&mut self, steps: usize) -> Result<usize> {
        let (memory, stride) = (&mut *self.memory, self.stride.max(steps));
        let words = |steps: usize| steps * WORDS_PER_STEP + 2 * MARGIN;
        lengthen(&mut memory.stack, memory.registers.height + words(stride), self.meter)?;
        if memory.registers.top + words(stride) > memory.limit.min(memory.heap.len()) {
            self.make_room_on_heap(words(steps.max(stride / 32)), words(stride))?;
        }
        let room = self.memory.limit.min(self.memory.heap.len()) - self.memory.registers.top;
        Ok(stride.min((room - 2 * MARGIN) / WORDS_PER_STEP))
    }

    #[cold]
    fn make_room_on_heap(&mut self, needed: usize, wanted: usize) -> Result<()> {
        let memory = &mut *self.memory;
        if memory.limit == 0 && !self.is_cramped {
            memory.limit = memory.registers.top + LEAST_SPACE;
        }
        if memory.registers.top + needed > memory.limit {
            memory.collect(self.code, needed, self.meter)?;
            if let Some((_, effort)) = &mut self.rival {
                *effort += COLLECTING * (memory.registers.top + memory.registers.height) as u64;
            }
            if self.is_cramped {
                memory.limit = memory.registers.top
                    + needed
                    + (memory.registers.top + memory.registers.height + memory.pending) / 16;
            }
        }
        lengthen(&mut memory.heap, memory.limit.min(memory.registers.top + wanted), self.meter)
    }

    /// Charges for work outside the inner loop, and lets a rival have its turn.
    #[inline]
    pub fn spend(&mut self, steps: u32) -> Result<()> {
        self.meter.spend(steps)?;
        if let Some((rival, effort)) = &mut self.rival {
            *effort += u64::from(steps) + DETOUR;
            if *effort >= RIVALS_WAIT && rival(std::mem::take(effort)) {
                return Err(Error::OutOfFuel(self.meter.spent()));
            }
        }
        Ok(())
    }

    /// Runs from where the registers say, for one slice at most. A margin of room is left.
    #[inline(always)]
    pub fn run(&mut self) -> Result<Exit> {
        let cost = (self.code.blocks[self.memory.registers.block as usize].cost as usize).max(1);
        let room = self.make_room(cost)? as i64;
        let gas = room.min(self.meter.allowance()).max(cost as i64);
        let is_counting = self.meter.counters().is_some();
        let tier = if is_counting || self.watch.is_on {
            Tier::Interpreter(gas)
        } else {
            self.native.tier(self.code, gas)
        };
        let (exit, spent) = match tier {
            Tier::Interpreter(most) => self.interpret(gas.min(most).max(cost as i64), is_counting),
            Tier::Native => (Exit::Paused, self.run_natively(gas)?),
        };
        if exit == Exit::Paused {
            // The value is a root of the collector, and may be stale.
            let block = self.memory.registers.block;
            if !layout::is_continuation(block)
                && self.code.blocks[block as usize].kind != Kind::Case
            {
                self.memory.registers.value = STAR;
            }
            if !self.is_cramped && 2 * spent >= self.stride as i64 {
                self.stride = (2 * self.stride).min(*STRIDES.end());
            }
        }
        self.spend(spent as u32).map(|()| exit)
    }

    #[inline]
    fn interpret(&mut self, gas: i64, is_counting: bool) -> (Exit, i64) {
        let (mut counts, may_compile, heat) =
            (Counts::default(), self.native.may_compile(), &mut self.native.heat);
        let run = match (is_counting || self.watch.is_on, may_compile) {
            (true, _) => interpret::<OBSERVED>,
            (false, true) => interpret::<WARMING>,
            (false, false) => interpret::<PLAIN>,
        };
        let (exit, left) = run(self.memory, self.code, gas, &mut self.watch, heat, &mut counts);
        self.meter.count(Counter::Betas, counts.betas);
        self.meter.count(Counter::Allocations, counts.objects);
        self.native.note_interpreted(gas - left);
        (exit, gas - left)
    }

    /// Native code reads untyped neutrals back by itself, so it needs room for that too.
    fn run_natively(&mut self, gas: i64) -> Result<i64> {
        if self.level.is_some() {
            let words = (gas as usize + 1) * WORDS_PER_STEP;
            self.out.make_room(words, self.meter)?;
            lengthen(&mut self.memory.tasks, self.memory.pending + words, self.meter)?;
        }
        Ok(gas - self.native.run(self.code, self.memory, self.out, self.level.as_mut(), gas))
    }
}
