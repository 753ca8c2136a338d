//! The inner loop: a push-enter machine with one stack for arguments and continuations.
//!
//! It calls nothing that can fail or grow memory, so its state stays in registers. For anything else
//! it exits, and is resumed. One counter, `gas`, stands for fuel, heap and stack together: a step
//! takes at most `WORDS_PER_STEP` words, and an instruction overshoots by less than the margin.

use super::code::{self, COUNT_SHIFT, FLAGS_SHIFT, MOST_OPERANDS, allocate, load, operand};
use super::machine::{MARGIN, Machine, Store};
use super::output::Output;
use super::value::{self, KIND, PAYLOAD_SHIFT, Value, function};
use super::words::Words;
use nbe_core::{Counter, Expected, Level, Result};

const WORDS_PER_STEP: usize = 4;

/// A continuation is two words: its datum, then the base below it with its kind in three bits.
pub(super) mod waiting {
    /// The datum is the thunk.
    pub const UPDATE: u32 = 0;
    /// The datum is the side.
    pub const PROJECT: u32 = 1;
    /// The datum is the address of the parts.
    pub const NATREC: u32 = 2;
    /// The datum is the instruction, and a third word below holds its frame.
    pub const CASE: u32 = 3;
    /// A caller outside the loop.
    pub const STOP: u32 = 4;

    pub const KIND: u32 = 7;
    pub const SHIFT: u32 = 3;
}

/// Why the loop stopped.
pub(super) enum Exit {
    /// The value met a `STOP`, or in the untyped calculus a function met the empty stack.
    Value(Value),
    /// The value cannot take the arguments or the continuation on the stack.
    Stuck(Value),
    /// A typed variable has to be reflected.
    Reflect(usize),
    /// Readback has reached this hole.
    Hole(usize),
    /// Readback may know what this function, with the arguments on the stack, will write.
    Call(usize),
}

/// What the loop knows of untyped readback, for which it runs whenever the stack has no continuation.
pub(super) struct Reading<'a> {
    pub out: Option<&'a mut Output>,
    pub level: Level,
    /// Whether to exit with [`Exit::Call`].
    pub copies: bool,
}

#[derive(Clone, Copy)]
enum Resume {
    Enter(Value),
    Code { at: usize, frame: usize },
}

impl Machine<'_> {
    /// Enters `value` with the stack as it is.
    #[inline(always)]
    pub(super) fn eval(&mut self, value: Value, reading: &mut Reading) -> Result<Exit> {
        let mut resume = Resume::Enter(value);
        loop {
            self.step()?;
            let gas = self.meter.allowance().min(((self.room() - MARGIN) / WORDS_PER_STEP) as i64);
            let (stopped, left) = match self.meter.counters() {
                None => self.run::<false>(resume, gas, reading),
                Some(_) => self.run::<true>(resume, gas, reading),
            };
            self.meter.spend((gas - left) as u32)?;
            match stopped {
                Ok(exit) => return Ok(exit),
                Err(next) => resume = next,
            }
        }
    }

    /// Gives an exit, or where to resume if the gas ran out, and the gas left.
    #[inline(never)]
    fn run<const COUNT: bool>(
        &mut self,
        resume: Resume,
        mut gas: i64,
        reading: &mut Reading,
    ) -> (Result<Exit, Resume>, i64) {
        let Store { code, heap, stack, top: saved_top } = &mut *self.store;
        let (code, mut heap, mut stack) = (Words::new(code), Words::new(heap), Words::new(stack));
        let (mut top, mut height, mut base) = (*saved_top, self.height, self.base);
        let (mut betas, mut allocations) = (0, 0);

        macro_rules! operand {
            ($word:expr, $frame:expr) => {{
                let word = $word;
                allocations += u64::from(COUNT && word & operand::CAPTURES != 0);
                load(word, $frame, &code, &mut heap, &mut top)
            }};
        }
        macro_rules! cell {
            ($($word:expr),*) => {{
                let words = [$($word),*];
                allocations += u64::from(COUNT);
                allocate(&mut heap, &mut top, words)
            }};
        }
        macro_rules! wait {
            ($kind:expr, $datum:expr) => {{
                stack.put(height, [$datum, (base as u32) << waiting::SHIFT | $kind]);
                height += 2;
                base = height;
            }};
        }
        /// Pushes operands, which are listed last first.
        macro_rules! push {
            ($first:expr, $count:expr, $frame:expr) => {{
                for at in $first..$first + $count {
                    let argument = operand!(code.get(at), $frame);
                    stack.set(height, argument.0);
                    height += 1;
                }
                gas -= $count as i64;
            }};
        }

        let (mut at, mut frame) = match resume {
            Resume::Code { at, frame } => (at, frame),
            // Entering a value is running `ENTER` in a frame that holds it.
            Resume::Enter(value) => {
                heap.set(top + 1, value.0);
                (0, top)
            }
        };
        let stopped = 'run: loop {
            let word = code.get(at);
            let count = (word >> COUNT_SHIFT) as usize;
            let mut value = if word & code::OPCODE == code::CALL {
                push!(at + 2, count, frame);
                operand!(code.get(at + 1), frame)
            } else {
                if gas < 0 {
                    break Err(Resume::Code { at, frame });
                }
                gas -= 1;
                match word & code::OPCODE {
                    code::LAMBDA => {
                        cell!((at as u32) << PAYLOAD_SHIFT | value::FUNCTION, frame as u32, 0)
                    }
                    code::BUILD => {
                        let (kind, first) =
                            (word >> FLAGS_SHIFT & KIND, operand!(code.get(at + 1), frame).0);
                        gas -= count as i64;
                        if count == 1 {
                            cell!(kind, first)
                        } else {
                            cell!(kind, first, operand!(code.get(at + 2), frame).0)
                        }
                    }
                    code::DUMMY => {
                        gas -= 1;
                        cell!(value::REFLECT, operand!(code.get(at + 1), frame).0, u32::MAX)
                    }
                    opcode => {
                        at += 1;
                        at += match opcode {
                            code::PUSH => {
                                push!(at, count, frame);
                                count
                            }
                            code::LET => {
                                cell!(frame as u32);
                                (frame, top, gas) = (top - 1, top + count, gas - count as i64);
                                for slot in 0..count {
                                    let value = operand!(code.get(at + slot), frame);
                                    heap.set(frame + 1 + slot, value.0);
                                }
                                betas += if COUNT { count as u64 } else { 0 };
                                count
                            }
                            code::LINK => {
                                let link = code::link(&heap, frame);
                                frame = top;
                                allocate(&mut heap, &mut top, link);
                                0
                            }
                            code::PROJECT => {
                                wait!(waiting::PROJECT, count as u32);
                                0
                            }
                            code::NATREC => {
                                let mut part = |part| operand!(code.get(at + part), frame).0;
                                let (motive, first, step) = (part(0), part(1), part(2));
                                cell!(motive, first, step);
                                wait!(waiting::NATREC, top as u32 - 3);
                                gas -= 3;
                                3
                            }
                            _ => {
                                stack.set(height, frame as u32);
                                height += 1;
                                wait!(waiting::CASE, at as u32 - 1);
                                count + 1
                            }
                        };
                        continue;
                    }
                }
            };

            // Enters the value, until there is code to run.
            (at, frame) = loop {
                gas -= 1;
                if gas < -2 {
                    break 'run Err(Resume::Enter(value));
                }
                let (address, header) = match value.address() {
                    Some(address) => (address, heap.get(address)),
                    None => (0, value::NEUTRAL),
                };
                let kind = header & KIND;
                if kind == value::FUNCTION {
                    if height > base {
                        let entry = (header >> PAYLOAD_SHIFT) as usize;
                        let (lambda, held) =
                            (code.get(entry), (heap.get(address + 2) & function::HELD) as usize);
                        let (arity, given) =
                            ((lambda >> COUNT_SHIFT) as usize, held + height - base);
                        if base == 0
                            && reading.copies
                            && given == arity
                            && worth_a_look(&mut heap, address, &stack, height)
                        {
                            break 'run Ok(Exit::Call(address));
                        }
                        /// Writes the arguments held, and then more from the stack.
                        macro_rules! gather {
                            ($first:expr, $count:expr) => {{
                                for offset in 0..held {
                                    heap.set($first + offset, heap.get(address + 3 + offset));
                                }
                                for offset in held..$count {
                                    height -= 1;
                                    heap.set($first + offset, stack.get(height));
                                }
                                gas -= $count as i64;
                            }};
                        }
                        if given >= arity {
                            let frame = top;
                            heap.set(frame, heap.get(address + 1));
                            gather!(frame + 1, arity);
                            let is_kept = lambda & code::TRANSIENT == 0;
                            top += if is_kept { arity + 1 } else { 0 };
                            allocations += u64::from(COUNT && is_kept);
                            betas += if COUNT { arity as u64 } else { 0 };
                            break (entry + 1, frame);
                        }
                        value = cell!(header, heap.get(address + 1), given as u32);
                        gather!(top, given);
                        top += given;
                    }
                } else if kind == value::INDIRECT {
                    value = Value(heap.get(address + 1));
                    continue;
                } else if kind <= value::READ {
                    // What readback asks for is rarely wanted again, and with no update it can be
                    // freed. If it is wanted again, that second run is shared.
                    if height == 0 && kind == value::THUNK {
                        heap.set(address, header | value::READ);
                    } else {
                        wait!(waiting::UPDATE, address as u32);
                    }
                    break ((header >> PAYLOAD_SHIFT) as usize, heap.get(address + 1) as usize);
                } else if kind < value::SPINE {
                    if kind == value::RECURSION {
                        wait!(waiting::UPDATE, address as u32);
                        wait!(waiting::NATREC, heap.get(address + 1));
                        value = Value(heap.get(address + 2));
                    } else if kind == value::REFLECT {
                        wait!(waiting::UPDATE, address as u32);
                        break 'run Ok(Exit::Reflect(address));
                    } else if height == 0 {
                        break 'run Ok(Exit::Hole(address));
                    } else {
                        heap.set(address, value::INDIRECT);
                    }
                    continue;
                } else if height > base || base == 0 {
                    // A variable on one argument is written here, as it puts nothing off.
                    let application = match height {
                        0 if header == 1 << PAYLOAD_SHIFT | value::SPINE => {
                            Some((heap.get(address + 1), heap.get(address + 2)))
                        }
                        1 => Some((value.0, stack.get(0))),
                        _ => None,
                    };
                    if let (Some((head, argument)), Some(out)) = (application, &mut reading.out)
                        && Value(head)
                            .as_variable()
                            .is_some_and(|variable| out.try_application(reading.level, variable))
                    {
                        (value, height, gas) = (Value(argument), 0, gas - 1);
                        continue;
                    }
                    if base == 0 || kind != value::SPINE && value.as_variable().is_none() {
                        break 'run Ok(Exit::Stuck(value));
                    }
                    let count = (height - base).min(MOST_OPERANDS);
                    value = cell!((count as u32) << PAYLOAD_SHIFT | value::SPINE, value.0);
                    height -= count;
                    (0..count)
                        .for_each(|offset| heap.set(top + offset, stack.get(height + offset)));
                    (top, gas) = (top + count, gas - count as i64);
                    continue;
                }

                // A value with no arguments left meets the continuation.
                if base == 0 {
                    break 'run Ok(Exit::Value(value));
                }
                let (datum, link) = (stack.get(height - 2) as usize, stack.get(height - 1));
                let (awaited, below) = (link & waiting::KIND, (link >> waiting::SHIFT) as usize);
                if awaited == waiting::UPDATE {
                    if datum < self.marks.mark {
                        self.marks
                            .note_update(datum, top, || [heap.get(datum), heap.get(datum + 1)]);
                    }
                    heap.put(datum, [value::INDIRECT, value.0]);
                    (height, base) = (height - 2, below);
                } else if awaited == waiting::NATREC {
                    let predecessor = match value.as_numeral() {
                        Some(numeral) => numeral.checked_sub(1).map(Value::numeral),
                        None if kind == value::SUC => Some(Value(heap.get(address + 1))),
                        None => break 'run Ok(Exit::Stuck(value)),
                    };
                    base = below;
                    if let Some(predecessor) = predecessor {
                        let rest = cell!(value::RECURSION, datum as u32, predecessor.0);
                        stack.put(height - 2, [rest.0, predecessor.0]);
                        value = Value(heap.get(datum + 2));
                    } else {
                        height -= 2;
                        value = Value(heap.get(datum + 1));
                    }
                } else if awaited == waiting::CASE
                    && let Some(index) = value.as_element(code.get(datum) >> COUNT_SHIFT)
                {
                    let (branch, frame) =
                        (code.get(datum + 2 + index as usize), stack.get(height - 3) as usize);
                    (height, base) = (height - 3, below);
                    if branch & operand::KIND == operand::THUNK {
                        break ((branch >> operand::SHIFT) as usize, frame);
                    }
                    value = operand!(branch, frame);
                } else if awaited == waiting::PROJECT && kind == value::PAIR {
                    value = Value(heap.get(address + 1 + datum));
                    (height, base) = (height - 2, below);
                } else if awaited == waiting::STOP {
                    (height, base) = (height - 2, below);
                    break 'run Ok(Exit::Value(value));
                } else {
                    break 'run Ok(Exit::Stuck(value));
                }
            };
        };

        (*saved_top, self.height, self.base) = (top, height, base);
        if COUNT {
            self.meter.count(Counter::Betas, betas);
            self.meter.count(Counter::Allocations, allocations);
        }
        (stopped, gas)
    }

    /// The error for a value that the innermost continuation cannot take.
    pub(super) fn mismatch(&self) -> Expected {
        match self.store.stack[..self.height].last().map(|link| link & waiting::KIND) {
            _ if self.height > self.base => Expected::Function,
            Some(waiting::PROJECT) => Expected::Pair,
            Some(waiting::NATREC) => Expected::Number,
            _ => Expected::Element,
        }
    }
}

/// The most arguments of a call whose output is remembered.
pub(super) const MOST_REMEMBERED: usize = 4;

/// Whether readback could record or replay this call: one on variables, from the second on, or one
/// on a single argument. A function whose recording failed is not asked about again.
#[inline(always)]
fn worth_a_look(heap: &mut Words, address: usize, stack: &Words, arguments: usize) -> bool {
    let state = heap.get(address + 2);
    if state & (function::TRIED | function::RECORDED) == function::TRIED
        || arguments > MOST_REMEMBERED
    {
        return false;
    }
    if (0..arguments).all(|argument| Value(stack.get(argument)).as_variable().is_some()) {
        heap.set(address + 2, state | function::SEEN);
        return state & function::SEEN != 0;
    }
    arguments == 1
}
