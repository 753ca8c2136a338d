//! The machine's memory and registers, as Rust sees them between runs of the inner loop.
//!
//! Objects move when the heap is collected, which happens only where room is made. So no [`Value`] may be
//! kept across that, except in here.

use super::code::{Code, Constant};
use super::huge_pages::lengthen;
use super::layout::{self, FRAME_WORDS, Field, Header};
use super::value::{STAR, Value};
use nbe_core::{Level, Meter, Result};

/// More words than a step of readback or a stuck elimination takes, of the heap or of the stack.
pub const MARGIN: usize = 64;

#[derive(Clone, Copy)]
pub struct Registers {
    /// The block to run next, in the object `this`.
    pub block: Header,
    pub this: Value,
    /// For a continuation, the value that it awaited.
    pub value: Value,
    /// The first free word of the heap.
    pub top: usize,
    pub height: usize,
    /// Where the arguments above the frame on top begin.
    pub base: usize,
}

pub struct Memory {
    pub registers: Registers,
    pub heap: Vec<u32>,
    pub stack: Vec<u32>,
    /// One for each constant of the code.
    pub constants: Vec<u32>,
    /// What readback has still to read. The first `pending` words count.
    pub tasks: Vec<u32>,
    pub pending: usize,
    /// The heap is collected when it reaches this many words.
    pub limit: usize,
    pub collections: u64,
    /// The words at the start of the heap that a minor collection leaves alone.
    pub old: usize,
    /// The address of each old field that has been overwritten, as a value. The first `overwrites` count.
    ///
    /// No field is there twice. The collector sets each to the new address of what it holds, and on a second visit would
    /// take that for an address in the old space. It holds because an old field is written only as the frame that
    /// waits for it is popped, and a thunk has one such frame.
    pub overwritten: Vec<u32>,
    pub overwrites: usize,
    /// For the tester: the heap is collected every few steps.
    pub is_cramped: bool,
    /// A major collection comes once the old and the roots are this many words.
    pub(super) next_major: usize,
    pub(super) watermark: Option<Watermark>,
    /// The words that the last collection kept, and the space that it left.
    pub(super) live: usize,
    pub(super) spare: Vec<u32>,
}

impl Default for Memory {
    fn default() -> Self {
        let registers =
            Registers { block: layout::ENTER, this: STAR, value: STAR, top: 0, height: 0, base: 0 };
        Self {
            registers,
            heap: Default::default(),
            stack: Default::default(),
            constants: Default::default(),
            tasks: Default::default(),
            pending: 0,
            limit: 0,
            collections: 0,
            old: 0,
            overwritten: Vec::new(),
            overwrites: 0,
            is_cramped: false,
            next_major: 0,
            watermark: None,
            live: 0,
            spare: Default::default(),
        }
    }
}

impl Memory {
    /// `RETURN` for what is no object.
    #[inline]
    pub fn header(&self, value: Value) -> Header {
        if value.is_object() { self.heap[value.payload()] } else { layout::RETURN }
    }

    #[inline]
    pub fn get(&self, object: Value, Field(field): Field) -> Value {
        Value(self.heap[object.payload() + field])
    }

    /// Makes an object into another kind that is no larger.
    #[inline]
    pub fn recast(&mut self, object: Value, header: Header) {
        self.heap[object.payload()] = header;
    }

    /// Needs room.
    #[inline]
    pub fn allocate<const N: usize>(&mut self, header: Header, fields: [Value; N]) -> Value {
        let top = self.registers.top;
        let object = &mut self.heap[top..][..1 + N];
        object[0] = header;
        (0..N).for_each(|field| object[1 + field] = fields[field].0);
        self.registers.top += 1 + N;
        Value::object(top)
    }

    #[inline]
    pub fn shared(&self, header: Header) -> Value {
        Value(self.constants[layout::shared(header) as usize])
    }

    /// It is a neutral at once, unless its type may be a singleton. Needs room.
    #[inline]
    pub fn variable(&mut self, level: Level, ty: Value) -> Value {
        let ty = self.direct(ty);
        let is_known =
            layout::is_evaluated(self.header(ty)) && self.header(ty) != layout::SINGLETON;
        self.allocate(
            if is_known { layout::NEUTRAL_VARIABLE } else { layout::VARIABLE },
            [ty, Value::level(level)],
        )
    }

    /// What a value stands for, past thunks that have been updated.
    #[inline]
    pub fn direct(&self, mut value: Value) -> Value {
        while self.header(value) == layout::INDIRECT {
            value = self.get(value, layout::TARGET);
        }
        value
    }

    #[inline]
    pub fn arguments(&self) -> usize {
        self.registers.height - self.registers.base
    }

    /// Needs room.
    #[inline]
    pub fn push(&mut self, value: Value) {
        self.stack[self.registers.height] = value.0;
        self.registers.height += 1;
    }

    #[inline]
    pub fn pop(&mut self) -> Value {
        self.registers.height -= 1;
        Value(self.stack[self.registers.height])
    }

    /// Needs room.
    #[inline]
    pub fn push_frame(&mut self, continuation: Value) {
        let link = Value::link(self.arguments());
        self.push(continuation);
        self.push(link);
        self.registers.base = self.registers.height;
    }

    /// Whether the frame on top is the one that stops the machine.
    #[inline]
    pub fn is_at_bottom(&self) -> bool {
        self.registers.base == FRAME_WORDS
    }

    #[inline]
    pub fn enter(&mut self, value: Value) {
        (self.registers.block, self.registers.this, self.registers.value) =
            (layout::ENTER, value, STAR);
    }

    /// Makes the constants that the code has gained.
    pub fn make_constants(&mut self, code: &Code, meter: &mut Meter) -> Result<()> {
        let new = &code.constants[self.constants.len()..];
        lengthen(&mut self.heap, self.registers.top + 5 * new.len() + MARGIN, meter)?;
        for constant in new {
            let value = match *constant {
                Constant::Closed(header) => self.allocate(header, [STAR]),
                Constant::Untyped(level) => self.allocate(layout::UNTYPED, [Value::level(level)]),
                Constant::Variable(ty, level) => {
                    let ty = self.allocate(ty, [STAR]);
                    self.variable(level, ty)
                }
            };
            self.constants.push(value.0);
        }
        Ok(())
    }

    /// Ends a call. Only the constants hold on to anything then.
    pub fn unwind(&mut self) {
        self.enter(STAR);
        self.forget_ages();
        (self.registers.height, self.registers.base, self.pending) = (0, 0, 0);
    }

    /// Forgets all objects, and keeps at most `retained` words of each array for later.
    pub fn clear(&mut self, retained: usize) {
        self.constants.clear();
        (self.registers.top, self.live, self.limit) = (0, 0, 0);
        for words in [
            &mut self.heap,
            &mut self.spare,
            &mut self.stack,
            &mut self.tasks,
            &mut self.overwritten,
        ] {
            if words.len() > retained {
                *words = Vec::new();
            }
        }
    }
}

/// A frame below which the stack has not changed since the last collection. `watermark` sets and removes it.
#[derive(Clone, Copy)]
pub struct Watermark {
    /// Where its frame begins.
    pub(super) at: usize,
    /// The continuation that belongs there, which is old.
    pub(super) displaced: Value,
}
