//! Running the machine in slices: making room for each, and choosing the interpreter or native code.

use super::interpret::{Counts, Exit, OBSERVED, PLAIN, Slice, WARMING, Watch, interpret};
use super::native::{Native, Tier};
use super::output::Output;
use super::runtime::LEAST_SPACE;
use super::runtime::code::{Code, Kind, WORDS_PER_STEP};
use super::runtime::huge_pages::lengthen;
use super::runtime::layout::{self, FRAME_WORDS, MOST_READ};
use super::runtime::memory::{MARGIN, Memory};
use super::runtime::value::STAR;
use nbe_core::{Counter, Error, Level, Meter, Result};

/// The steps of a slice. They begin few, so that a short call touches little memory.
const STRIDES: std::ops::RangeInclusive<usize> = 32..=2048;
/// The effort between two turns of a rival.
const RIVALS_WAIT: u64 = 1 << 13;
/// Effort is time, in steps of the inner loop. Leaving that loop takes about this many.
const DETOUR: u64 = 32;
/// And a collection takes this many for each word that it goes through.
const COLLECTING: u64 = 8;
/// A thunk that is read with no update may be evaluated twice. So that is done only while a node of output costs at most this
/// many steps, after the first few.
const STEPS_PER_NODE: u64 = 16;

/// Another evaluator on the same question. It is told now and then how much more effort has been made,
/// takes its share of turns, and says whether it has won. If so the call ends as out of fuel.
pub(crate) type Rival<'a> = dyn FnMut(u64) -> bool + 'a;

/// What lives from call to call.
pub(super) struct Store {
    pub code: Code,
    pub memory: Memory,
    pub native: Native,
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
    /// The fuel that had been spent when it started.
    began: u64,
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
        let Store { code, memory, native } = store;
        memory.make_constants(code, meter)?;
        native.admit(code);
        let (stride, rival) =
            (if memory.is_cramped { 2 } else { *STRIDES.start() }, rival.map(|rival| (rival, 0)));
        Ok(Self {
            began: meter.spent(),
            code,
            memory,
            meter,
            out,
            watch: Watch::Off,
            level: None,
            native,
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
        if memory.limit == 0 && !memory.is_cramped {
            memory.limit = memory.registers.top + LEAST_SPACE;
        }
        if memory.registers.top + needed > memory.limit {
            let words = memory.collect(self.code, needed, self.meter)?;
            if let Some((_, effort)) = &mut self.rival {
                *effort += COLLECTING * words as u64;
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
        self.make_room_to_note(gas as usize)?;
        let is_observed = self.meter.counters().is_some() || self.watch != Watch::Off;
        let tier =
            if is_observed { Tier::Interpreter(gas) } else { self.native.tier(self.code, gas) };
        let (exit, spent) = match tier {
            Tier::Interpreter(most) => self.interpret(gas.min(most).max(cost as i64), is_observed),
            Tier::Native => (Exit::Paused, self.run_natively(gas)),
        };
        if self.memory.registers.block == layout::WATERMARK {
            self.memory.pass_watermark();
            return self.spend(spent as u32).map(|()| Exit::Paused);
        }
        if exit == Exit::Paused {
            // The value is a root of the collector, and may be stale.
            let block = self.memory.registers.block;
            if !layout::is_continuation(block)
                && self.code.blocks[block as usize].kind != Kind::Case
            {
                self.memory.registers.value = STAR;
            }
            if !self.memory.is_cramped && 2 * spent >= self.stride as i64 {
                self.stride = (2 * self.stride).min(*STRIDES.end());
            }
        }
        self.spend(spent as u32).map(|()| exit)
    }

    /// Makes room for what so many steps may add to the output, the tasks and the overwritten fields.
    #[inline(always)]
    fn make_room_to_note(&mut self, steps: usize) -> Result<()> {
        let (memory, words) = (&mut *self.memory, (steps + 1) * WORDS_PER_STEP);
        if memory.old > 0 {
            // An old field is overwritten only as a frame is popped.
            let frames = (memory.registers.height - memory.settled() + words) / FRAME_WORDS;
            lengthen(&mut memory.overwritten, memory.overwrites + frames, self.meter)?;
        }
        if self.level.is_some() {
            self.out.make_room((steps + 1) * (MOST_READ + 1), self.meter)?;
            lengthen(&mut memory.tasks, memory.pending + words, self.meter)?;
        }
        Ok(())
    }

    /// See [`Kind::Unread`]. Watching needs it too, as it sees no call that is made under a frame that updates.
    #[inline(always)]
    fn reading_height(&self) -> usize {
        let is_cheap = || {
            self.meter.spent() - self.began <= STEPS_PER_NODE * (64 + self.out.position() as u64)
        };
        if self.level.is_some() && (self.watch != Watch::Off || is_cheap()) {
            FRAME_WORDS
        } else {
            0
        }
    }

    #[inline(always)]
    fn interpret(&mut self, gas: i64, is_observed: bool) -> (Exit, i64) {
        let run = match (is_observed, self.native.may_compile()) {
            (true, _) => interpret::<OBSERVED>,
            (false, true) => interpret::<WARMING>,
            (false, false) => interpret::<PLAIN>,
        };
        let (reading_height, mut counts, no_level) =
            (self.reading_height(), Counts::default(), &mut Level(0));
        let slice = Slice {
            gas,
            out: self.out,
            level: self.level.as_mut().unwrap_or(no_level),
            reading_height,
        };
        let (exit, left) =
            run(self.memory, self.code, slice, &mut self.watch, &mut self.native.heat, &mut counts);
        self.meter.count(Counter::Betas, counts.betas);
        self.meter.count(Counter::Allocations, counts.objects);
        self.native.note_interpreted(gas - left);
        (exit, gas - left)
    }

    fn run_natively(&mut self, gas: i64) -> i64 {
        let (reading_height, no_level) = (self.reading_height(), &mut Level(0));
        let slice = Slice {
            gas,
            out: self.out,
            level: self.level.as_mut().unwrap_or(no_level),
            reading_height,
        };
        gas - self.native.run(self.code, self.memory, slice)
    }
}
