//! The machine's memory: growing it under the budget, and giving it back.
//!
//! There is no collector. Cells point only to older cells, except where a thunk has been updated, so
//! all above a mark can be freed at once unless a thunk below it was updated meanwhile. `mark`,
//! `pinned` and `kept` track that for a subterm of the output and for the context.

use super::code::{ENTER, allocate, load};
use super::compile::compile;
use super::huge_pages;
use super::value::{KIND, REFLECT, Value};
use super::words::Words;
use nbe_core::{Counter, Level, Limit, Meter, Result, Term};

/// More words than one instruction or one step of readback allocates.
pub(super) const MARGIN: usize = 1024;
/// The frame at address zero: the parent of all others.
const ROOT: usize = 4;
/// Words of an idle heap or stack that are held for the next call.
const RETAINED: usize = 1 << 25;

/// What lives from call to call.
pub(super) struct Store {
    pub code: Vec<u32>,
    pub heap: Vec<u32>,
    pub stack: Vec<u32>,
    pub top: usize,
}

impl Default for Store {
    fn default() -> Self {
        Self { code: ENTER.into(), heap: Vec::new(), stack: Vec::new(), top: ROOT }
    }
}

/// What must survive when the arena is given back.
pub(super) struct Marks {
    /// The update of a cell below this is noted.
    pub mark: usize,
    /// Nothing below this may be freed during the call.
    pub pinned: usize,
    /// Nothing below this may be freed after it.
    kept: usize,
    /// The end of the context's cells.
    context: usize,
    /// The context's updated cells as they were, to restore if the call fails.
    trail: Vec<(usize, [u32; 2])>,
}

impl Marks {
    /// Notes that the cell at `address`, which is below `mark`, is about to point up to `top`.
    #[inline]
    pub fn note_update(&mut self, address: usize, top: usize, before: impl FnOnce() -> [u32; 2]) {
        (self.mark, self.pinned) = (top, top);
        if address < self.kept {
            self.kept = top;
            if address < self.context {
                std::hint::cold_path();
                self.trail.push((address, before()));
            }
        }
    }
}

/// One call.
pub(super) struct Machine<'a> {
    pub store: &'a mut Store,
    pub meter: &'a mut Meter,
    pub marks: Marks,
    /// The height of the stack.
    pub height: usize,
    /// Where the arguments above the innermost continuation begin.
    pub base: usize,
    code_before: usize,
    pub rival: Option<&'a mut Rival<'a>>,
    rivals_turn: u64,
}

/// Another evaluator on the same question. It is told now and then how much fuel has been spent, takes
/// its share of turns, and says whether it has won. If so the call ends as out of fuel.
pub(crate) type Rival<'a> = dyn FnMut(u64) -> bool + 'a;

impl<'a> Machine<'a> {
    pub fn start(store: &'a mut Store, meter: &'a mut Meter) -> Self {
        let top = store.top;
        let marks = Marks { mark: top, pinned: top, kept: top, context: top, trail: Vec::new() };
        Self {
            code_before: store.code.len(),
            store,
            meter,
            marks,
            height: 0,
            base: 0,
            rival: None,
            rivals_turn: 0,
        }
    }

    /// Ends a call and frees what it made. Gives the oldest cell of the context that stays updated.
    pub fn finish(self, succeeded: bool) -> usize {
        let (store, marks) = (self.store, self.marks);
        store.code.truncate(self.code_before);
        store.top = if succeeded { marks.kept } else { marks.context };
        let mut oldest = usize::MAX;
        for (address, words) in marks.trail {
            match succeeded {
                true => oldest = oldest.min(address),
                false => store.heap[address..address + 2].copy_from_slice(&words),
            }
        }
        // A call may have failed for want of memory, which others then need.
        let retained = if succeeded { RETAINED } else { 64 * MARGIN };
        for (words, used) in [(&mut store.heap, store.top), (&mut store.stack, 0)] {
            if words.len() > 2 * used + retained {
                words.truncate(used + retained);
                words.shrink_to_fit();
            }
        }
        oldest
    }

    /// Charges one step, and makes sure of `MARGIN` free words on the heap and on the stack.
    #[inline]
    pub fn step(&mut self) -> Result<()> {
        self.meter.spend(1)?;
        if self.meter.spent() >= self.rivals_turn {
            self.yield_to_rival()?;
        }
        if self.room() < 2 * MARGIN { self.grow() } else { Ok(()) }
    }

    #[cold]
    fn yield_to_rival(&mut self) -> Result<()> {
        let spent = self.meter.spent();
        self.rivals_turn = if self.rival.is_some() { spent + 8192 } else { u64::MAX };
        let has_lost = self.rival.as_mut().is_some_and(|rival| rival(spent));
        if has_lost { Err(nbe_core::Error::OutOfFuel(spent)) } else { Ok(()) }
    }

    #[inline]
    pub fn room(&self) -> usize {
        self.store
            .heap
            .len()
            .saturating_sub(self.store.top)
            .min(self.store.stack.len() - self.height)
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        // A continuation keeps the height of the stack in 29 bits.
        Limit::Arena.admit(2 * self.height as u64 + (1 << 20))?;
        for (words, used) in
            [(&mut self.store.heap, self.store.top), (&mut self.store.stack, self.height)]
        {
            if words.len() < used + 2 * MARGIN {
                // Small steps, so that the zeroed words are still in the cache when they are used.
                let length = used + used.clamp(4 * MARGIN, 64 * MARGIN);
                Limit::Arena.admit(length as u64)?;
                huge_pages::reserve(words, length, self.meter)?;
                words.resize(length, 0);
            }
        }
        Ok(())
    }

    /// Frees all above `top` that no older cell points to. `below` is the next such top.
    #[inline]
    pub fn release(&mut self, top: usize, below: usize) {
        self.store.top = top.max(self.marks.pinned);
        self.marks.mark = below.max(self.marks.pinned);
    }

    #[inline]
    pub fn allocate<const N: usize>(&mut self, words: [u32; N]) -> Result<Value> {
        self.step()?;
        self.meter.count(Counter::Allocations, 1);
        Ok(allocate(&mut Words::new(&mut self.store.heap), &mut self.store.top, words))
    }

    pub fn operand(&mut self, word: u32, frame: usize) -> Result<Value> {
        self.step()?;
        let Store { code, heap, top, .. } = self.store;
        Ok(load(word, frame, &Words::new(code), &mut Words::new(heap), top))
    }

    /// Needs room from [`Machine::step`].
    #[inline]
    pub fn push(&mut self, word: u32) {
        self.store.stack[self.height] = word;
        self.height += 1;
    }

    #[inline]
    pub fn pop(&mut self) -> u32 {
        self.height -= 1;
        self.store.stack[self.height]
    }

    /// The kind and the address of a value that is a cell.
    #[inline]
    pub fn cell(&self, value: Value) -> Option<(u32, usize)> {
        value.address().map(|address| (self.store.heap[address] & KIND, address))
    }

    #[inline]
    pub fn field(&self, address: usize, offset: usize) -> Value {
        Value(self.store.heap[address + offset])
    }

    pub fn variable(&mut self, Level(level): Level, ty: Value) -> Result<Value> {
        self.allocate([REFLECT, ty.0, level])
    }

    pub fn load(&mut self, term: &Term, context: &[Value]) -> Result<Value> {
        let (operand, _) = compile(term, Some(context), &mut self.store.code, self.meter)?;
        self.operand(operand, 0)
    }

    /// Also gives the number of free variables.
    pub fn load_untyped(&mut self, term: &Term) -> Result<(Value, Level)> {
        let (operand, free) = compile(term, None, &mut self.store.code, self.meter)?;
        Ok((self.operand(operand, 0)?, free))
    }
}
