//! The portable inner loop: a push-enter machine with one stack for arguments and frames.
//!
//! It calls nothing that can fail or grow memory, so its state stays in registers. For anything else it
//! exits, and is resumed. Native code does what this does, step for step and at the same cost in fuel.

mod neutrals;
mod reading;

use super::output::Output;
use super::runtime::code::{Block, Code, Kind, Operand, register};
use super::runtime::far::{link, look_up};
use super::runtime::layout::{self, FRAME_WORDS, Field, Header, MOST_PARAMETERS};
use super::runtime::memory::{Memory, Registers};
use super::runtime::value::Value;
use super::runtime::words::{Words, read, unchecked};
use nbe_core::{Expected, Level, Limit};
use reading::Reading;
use std::ops::ControlFlow::{self, Break, Continue};

/// Why the loop stopped. The registers say where.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    /// The gas ran out.
    Paused,
    /// The block is one that the loop leaves to readback.
    Left,
    IllTyped(Expected),
    /// Readback may know what this function, with the arguments on the stack, will write.
    Call,
}

/// Whether the loop stops before a call on the frame of readback. `read_back/copying.rs` has the whole story.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Watch {
    Off,
    On,
    /// It has stopped before this call already.
    LettingOneThrough,
}

/// What a run of the inner loop is given, interpreted or native. There must be room for its steps.
pub(super) struct Slice<'a> {
    pub gas: i64,
    pub out: &'a mut Output,
    /// In the untyped calculus, the binders above what is being read.
    pub level: &'a mut Level,
    /// The height of the stack at which a [`Kind::Unread`] is not updated. Zero is one that it never has.
    pub reading_height: usize,
}

/// How often each block has been interpreted, so that only those that run often become native code.
#[derive(Default)]
pub(super) struct Heat {
    pub runs: Vec<u8>,
    pub hot: Vec<Header>,
}

const HOT: u8 = 3;

#[derive(Default)]
pub(super) struct Counts {
    pub betas: u64,
    pub objects: u64,
}

/// The loop has three copies, so that none pays for what it does not do: one that only runs, one that
/// keeps the heat too, and one that also counts and watches.
pub(super) const PLAIN: u8 = 0;
pub(super) const WARMING: u8 = 1;
pub(super) const OBSERVED: u8 = 2;

type Next = ControlFlow<Exit>;

struct Loop<'a, const MODE: u8> {
    at: Registers,
    gas: i64,
    watch: Watch,
    reading: &'a mut Reading<'a>,
    reading_height: usize,
    old: usize,
    overwritten: Words<'a>,
    overwrites: &'a mut usize,
    heap: Words<'a>,
    stack: Words<'a>,
    /// The registers of a block, `this`, the constants, and far variables.
    banks: &'a mut [Words<'a>; 4],
    registers: Words<'a>,
    code: &'a Code,
    blocks: &'a [Block],
    operands: &'a [Operand],
    heat: &'a mut Heat,
    counts: &'a mut Counts,
}

/// Runs for one slice at most. Gives the gas that is left.
#[inline(never)]
pub(super) fn interpret<const MODE: u8>(
    memory: &mut Memory,
    code: &Code,
    Slice { gas, out, level, reading_height }: Slice,
    watch: &mut Watch,
    heat: &mut Heat,
    counts: &mut Counts,
) -> (Exit, i64) {
    let (heap, stack) = (Words::new(&mut memory.heap), Words::new(&mut memory.stack));
    let mut registers = [0; register::COUNT];
    // Far variables are put above the stack, past what their block pushes.
    let registers = Words::new(&mut registers);
    let banks = &mut [registers, heap, Words::new(&mut memory.constants), stack];
    let reading = &mut Reading {
        out: Words::new(&mut out.words),
        written: out.written,
        tasks: Words::new(&mut memory.tasks),
        pending: memory.pending,
        level: Value::level(*level),
    };
    let mut run = Loop::<MODE> {
        reading,
        reading_height,
        old: memory.old,
        overwritten: Words::new(&mut memory.overwritten),
        overwrites: &mut memory.overwrites,
        at: memory.registers,
        gas,
        watch: *watch,
        heap,
        stack,
        banks,
        registers,
        code,
        blocks: &code.blocks,
        operands: &code.operands,
        heat,
        counts,
    };
    let exit = loop {
        if let Break(exit) = run.step() {
            break exit;
        }
    };
    (memory.registers, *watch) = (run.at, run.watch);
    (out.written, memory.pending) = (run.reading.written, run.reading.pending);
    *level = run.reading.level.as_level();
    (exit, run.gas)
}

impl<const MODE: u8> Loop<'_, MODE> {
    #[inline(always)]
    fn step(&mut self) -> Next {
        let (header, this) = (self.at.block, self.at.this);
        if header >= layout::FIRST_COMPILED {
            return self.compiled(&unchecked(self.blocks, header as usize, 1)[0]);
        }
        if header > layout::PARTIAL {
            return if header > layout::SPINE {
                self.spine(header - layout::SPINE)
            } else {
                self.partial(header - layout::PARTIAL)
            };
        }
        match header {
            layout::INDIRECT => self.enter(self.get(this, layout::TARGET)),
            layout::ENTER => self.enter(this),
            layout::UNTYPED if self.at.base > FRAME_WORDS => self.hold_arguments(layout::SPINE),
            layout::UNTYPED => self.read_variable(),
            layout::APPLY | layout::ELIMINATE | layout::BRANCH => self.built_in_thunk(),
            layout::FST => self.project(layout::FIRST),
            layout::SND => self.project(layout::SECOND),
            layout::NATREC => self.natrec(),
            layout::COUNT => self.count(),
            layout::VARIABLE => self.typed_variable(),
            layout::REFLECT => self.reflect(self.get(this, layout::NEUTRAL), self.at.value),
            layout::COLLAPSE => self.collapse(),
            _ if layout::is_evaluated(header) => self.give_data(),
            _ => Break(Exit::Left),
        }
    }

    #[inline(always)]
    fn pay(&mut self, cost: u32) -> Next {
        if self.gas < cost.into() {
            return Break(Exit::Paused);
        }
        self.gas -= i64::from(cost);
        Continue(())
    }

    #[inline(always)]
    fn get(&self, object: Value, Field(field): Field) -> Value {
        Value(self.heap.get(object.payload() + field))
    }

    #[inline(always)]
    fn set(&self, object: Value, Field(field): Field, value: Value) {
        self.heap.set(object.payload() + field, value.0);
    }

    /// Sets a field of an object that may be old, and then tells the collector.
    ///
    /// A field may enter `overwritten` only once between two collections: see `Memory::overwritten`.
    #[inline(always)]
    fn overwrite(&mut self, object: Value, field: Field, value: Value) {
        self.set(object, field, value);
        if object.payload() < self.old {
            std::hint::cold_path();
            self.overwritten.set(*self.overwrites, Value::object(object.payload() + field.0).0);
            *self.overwrites += 1;
        }
    }

    #[inline(always)]
    fn allocate<const N: usize>(&mut self, header: Header, fields: [Value; N]) -> Value {
        let object = Value::object(self.at.top);
        self.heap.set(self.at.top, header);
        (0..N).for_each(|field| self.heap.set(self.at.top + 1 + field, fields[field].0));
        self.at.top += 1 + N;
        object
    }

    #[inline(always)]
    fn header(&self, value: Value) -> Header {
        if value.is_object() { self.heap.get(value.payload()) } else { layout::RETURN }
    }

    #[inline(always)]
    fn enter(&mut self, value: Value) -> Next {
        (self.at.block, self.at.this) = (self.header(value), value);
        Continue(())
    }

    #[inline(always)]
    fn arguments(&self) -> usize {
        self.at.height - self.at.base
    }

    #[inline(always)]
    fn push(&mut self, value: Value) {
        self.stack.set(self.at.height, value.0);
        self.at.height += 1;
    }

    #[inline(always)]
    fn push_frame(&mut self, continuation: Value) {
        let link = Value::link(self.arguments());
        self.push(continuation);
        self.push(link);
        self.at.base = self.at.height;
    }

    /// The fields stay readable until the next collection.
    #[inline(always)]
    fn begin_thunk(&mut self) {
        self.heap.set(self.at.this.payload(), layout::BLACKHOLE);
        self.push_frame(self.at.this);
    }

    /// Hands `this` to the frame on top, which has no arguments above it.
    #[inline(always)]
    fn give(&mut self) -> Next {
        self.at.height -= FRAME_WORDS;
        let (continuation, link) =
            (Value(self.stack.get(self.at.height)), Value(self.stack.get(self.at.height + 1)));
        self.at.base = self.at.height - link.payload();
        let header = self.heap.get(continuation.payload());
        if header == layout::BLACKHOLE {
            self.heap.set(continuation.payload(), layout::INDIRECT);
            self.overwrite(continuation, layout::TARGET, self.at.this);
        } else {
            (self.at.block, self.at.this, self.at.value) = (header, continuation, self.at.this);
        }
        Continue(())
    }

    #[inline(always)]
    fn give_data(&mut self) -> Next {
        if self.arguments() > 0 { self.apply_neutral() } else { self.give() }
    }

    /// `this` cannot use the arguments that it has, so it holds them, as a partial application or a spine.
    #[inline(always)]
    fn hold_arguments(&mut self, kind: Header) -> Next {
        let count = self.arguments().min(MOST_PARAMETERS);
        if count > 0 {
            self.pay(1)?;
            self.counts.objects += u64::from(MODE == OBSERVED);
            let object = Value::object(self.at.top);
            self.at.block = kind + count as Header;
            self.heap.set(self.at.top, self.at.block);
            self.set(object, layout::HEAD, self.at.this);
            self.at.height -= count;
            (0..count).for_each(|position| {
                self.set(
                    object,
                    layout::held(position),
                    Value(self.stack.get(self.at.height + position)),
                )
            });
            (self.at.this, self.at.top) = (object, self.at.top + layout::held(count).0);
        }
        if self.arguments() > 0 { Continue(()) } else { self.give() }
    }

    #[inline(always)]
    fn unpack(&mut self, count: u32) -> Next {
        (0..count as usize)
            .for_each(|position| self.push(self.get(self.at.this, layout::held(position))));
        self.enter(self.get(self.at.this, layout::HEAD))
    }

    #[inline(always)]
    fn partial(&mut self, count: u32) -> Next {
        if self.arguments() == 0 {
            return self.give();
        }
        self.offer_call()?;
        self.unpack(count)
    }

    /// Only readback takes a spine apart, as doing so for each new argument would be quadratic.
    #[inline(always)]
    fn spine(&mut self, count: u32) -> Next {
        if self.at.base > FRAME_WORDS {
            return self.hold_arguments(layout::SPINE);
        }
        self.pay(1)?;
        self.unpack(count)
    }

    #[inline(always)]
    fn offer_call(&mut self) -> Next {
        if MODE != OBSERVED || self.watch == Watch::Off || self.at.base > FRAME_WORDS {
            return Continue(());
        }
        match std::mem::replace(&mut self.watch, Watch::On) {
            Watch::On => Break(Exit::Call),
            _ => Continue(()),
        }
    }

    #[inline(always)]
    fn compiled(&mut self, block: &Block) -> Next {
        let registers = self.registers;
        match block.kind {
            Kind::Function => {
                let arity = usize::from(block.arity);
                if self.arguments() < arity {
                    return self.hold_arguments(layout::PARTIAL);
                }
                self.pay(block.cost)?;
                self.offer_call().map_break(|exit| {
                    self.gas += i64::from(block.cost);
                    exit
                })?;
                for index in 0..arity {
                    self.at.height -= 1;
                    registers.set(index, self.stack.get(self.at.height));
                }
            }
            Kind::Unread if self.at.height == self.reading_height => {
                self.pay(block.cost)?;
                self.heap.set(self.at.this.payload(), self.at.block + 1);
            }
            Kind::Thunk | Kind::Unread => {
                self.pay(block.cost)?;
                self.begin_thunk();
            }
            Kind::Case => return self.select(block),
            _ => self.pay(block.cost)?,
        }
        self.warm();
        self.draw(block)
    }

    #[inline(always)]
    fn warm(&mut self) {
        if MODE == PLAIN {
            return;
        }
        let runs = &mut self.heat.runs[self.at.block as usize];
        if *runs < HOT {
            std::hint::cold_path();
            *runs += 1;
            self.heat.hot.extend((*runs == HOT).then_some(self.at.block));
        }
    }

    /// Writes the block's two pictures, and enters its head.
    #[inline(always)]
    fn draw(&mut self, block: &Block) -> Next {
        let heap = unchecked(self.operands, block.operands as usize, block.heap_words as usize);
        let stack = unchecked(
            self.operands,
            block.operands as usize + heap.len(),
            block.stack_words as usize,
        );
        self.registers.set(register::THIS, self.at.this.0);
        self.registers.set(register::TOP, Value::object(self.at.top).0);
        self.banks[1] = self.heap.from(self.at.this.payload());
        if block.far > 0 {
            let far = &self.code.far[block.far as usize - 1];
            self.banks[3] = self.stack.from(self.at.height + stack.len());
            look_up(far, self.heap, self.at.this, self.banks[3]);
        }
        let (arguments, height) = (self.arguments(), self.at.height);
        let head = Value(read(self.banks, block.head));
        for &operand in heap {
            self.heap.set(self.at.top, read(self.banks, operand));
            self.at.top += 1;
        }
        for &operand in stack {
            self.push(Value(read(self.banks, operand)));
        }
        if block.far > 0 {
            link(&self.code.far[block.far as usize - 1], self.heap, self.at.top);
        }
        if let (first @ 1.., last) = (block.frames[0] as usize, block.frames[1] as usize) {
            self.stack.set(height + first - 1, Value::link(arguments + first - FRAME_WORDS).0);
            self.at.base = height + last;
        }
        if MODE == OBSERVED {
            self.counts.betas += u64::from(block.betas);
            self.counts.objects += u64::from(block.objects);
        }
        self.enter(head)
    }

    #[inline(always)]
    fn select(&mut self, case: &Block) -> Next {
        let Some(index) = self.at.value.as_element(case.arity.into()) else {
            return self.eliminate_neutral();
        };
        self.warm();
        self.at.block += 1 + index;
        Continue(())
    }

    #[inline(always)]
    fn built_in_thunk(&mut self) -> Next {
        self.pay(1)?;
        let (subject, operand) =
            (self.get(self.at.this, layout::SUBJECT), self.get(self.at.this, layout::OPERAND));
        self.begin_thunk();
        match self.at.block {
            layout::APPLY => self.push(operand),
            layout::ELIMINATE => self.push_frame(operand),
            _ => {
                (self.at.block, self.at.this) =
                    (self.header(subject) + 1 + operand.payload() as Header, subject);
                return Continue(());
            }
        }
        self.enter(subject)
    }

    #[inline(always)]
    fn project(&mut self, side: Field) -> Next {
        if self.header(self.at.value) != layout::PAIR {
            return self.eliminate_neutral();
        }
        self.enter(self.get(self.at.value, side))
    }

    #[inline(always)]
    fn natrec(&mut self) -> Next {
        let (recursion, target) = (self.at.this, self.at.value);
        let predecessor = match target.as_numeral() {
            Some(0) => return self.enter(self.get(recursion, layout::BASE)),
            Some(value) => Value::numeral(value - 1),
            None if self.header(target) == layout::SUC => self.get(target, layout::FIRST),
            None => return self.eliminate_neutral(),
        };
        self.pay(1)?;
        self.counts.objects += u64::from(MODE == OBSERVED);
        let rest = self.allocate(layout::ELIMINATE, [predecessor, recursion]);
        self.push(rest);
        self.push(predecessor);
        self.enter(self.get(recursion, layout::STEP))
    }

    #[inline(always)]
    fn count(&mut self) -> Next {
        let counted = self.get(self.at.this, layout::COUNTED).payload() as u32;
        if self.header(self.at.value) != layout::SUC || counted > Limit::Numeral.value() {
            return Break(Exit::Left);
        }
        self.pay(1)?;
        self.set(self.at.this, layout::COUNTED, Value::numeral(counted + 1));
        self.push_frame(self.at.this);
        self.enter(self.get(self.at.value, layout::FIRST))
    }
}
