//! The inner loop: a push-enter machine with one stack for arguments and continuations.
//!
//! It calls nothing that can fail or grow memory, so its state stays in registers. For anything else
//! it exits, and is resumed. One counter, `gas`, stands for fuel, heap and stack together: a step
//! takes at most `WORDS_PER_STEP` words, and an instruction overshoots by less than the margin.

use super::code::{self, COUNT_SHIFT, FLAGS_SHIFT, MOST_OPERANDS, allocate, load, operand};
use super::machine::{MARGIN, Machine, Store};
use super::value::{self, KIND, PAYLOAD_SHIFT, Value, function};
use nbe_core::{Counter, Expected, Result};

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

#[derive(Clone, Copy)]
enum Resume {
    Enter(Value),
    Code { at: usize, frame: usize },
}

impl Machine<'_> {
    /// Enters `value` with the stack as it is. `copies` asks for [`Exit::Call`].
    #[inline]
    pub(super) fn eval(&mut self, value: Value, copies: bool) -> Result<Exit> {
        let mut resume = Resume::Enter(value);
        loop {
            self.step()?;
            let gas = self.meter.allowance().min(((self.room() - MARGIN) / WORDS_PER_STEP) as i64);
            let (stopped, left) = match self.meter.counters() {
                None => self.run::<false>(resume, gas, copies),
                Some(_) => self.run::<true>(resume, gas, copies),
            };
            self.meter.spend((gas - left) as u32)?;
            match stopped {
                Ok(exit) => return Ok(exit),
                Err(next) => resume = next,
            }
        }
    }

    /// Gives an exit, or where to resume if the gas ran out, and the gas left.
    fn run<const COUNT: bool>(
        &mut self,
        resume: Resume,
        mut gas: i64,
        copies: bool,
    ) -> (Result<Exit, Resume>, i64) {
        let Store { code, heap, stack, top: saved_top } = &mut *self.store;
        let (code, heap, stack) = (&code[..], &mut heap[..], &mut stack[..]);
        let (mut top, mut height, mut base) = (*saved_top, self.height, self.base);
        let (mut betas, mut allocations) = (0, 0);
        let (mut value, mut at, mut frame, mut entering) = match resume {
            Resume::Enter(value) => (value, 0, 0, true),
            Resume::Code { at, frame } => (Value::default(), at, frame, false),
        };

        macro_rules! operand {
            ($word:expr) => {{
                let (word, before) = ($word, top);
                let value = load(word, frame, code, heap, &mut top);
                allocations += u64::from(COUNT && top != before);
                value
            }};
        }
        macro_rules! cell {
            ($($word:expr),*) => {{
                let words = [$($word),*];
                allocations += u64::from(COUNT);
                allocate(heap, &mut top, words)
            }};
        }
        macro_rules! wait {
            ($kind:expr, $datum:expr) => {{
                stack[height..height + 2]
                    .copy_from_slice(&[$datum, (base as u32) << waiting::SHIFT | $kind]);
                height += 2;
                base = height;
            }};
        }
        /// Moves arguments from the stack to the heap, first argument first.
        macro_rules! take {
            ($count:expr, $to:expr) => {
                for slot in $to..$to + $count {
                    height -= 1;
                    heap[slot] = stack[height];
                }
            };
        }

        let stopped = 'run: loop {
            while entering {
                gas -= 1;
                if gas < -1 {
                    break 'run Err(Resume::Enter(value));
                }
                let address = value.address();
                let header = address.map_or(value::NEUTRAL, |address| heap[address]);
                let (address, kind) = (address.unwrap_or(0), header & KIND);
                if kind == value::FUNCTION {
                    let (entry, state) = ((header >> PAYLOAD_SHIFT) as usize, heap[address + 2]);
                    let (lambda, held, given) =
                        (code[entry], (state & function::HELD) as usize, height - base);
                    let arity = (lambda >> COUNT_SHIFT) as usize;
                    if given > 0 {
                        let saturated = held + given >= arity;
                        if base == 0
                            && copies
                            && held + given == arity
                            && worth_a_look(heap, address, &stack[..height])
                        {
                            break 'run Ok(Exit::Call(address));
                        }
                        let (new, parent) = (top, heap[address + 1]);
                        let (first, taken) =
                            if saturated { (new + 1, arity - held) } else { (new + 3, given) };
                        for offset in 0..held {
                            heap[first + offset] = heap[address + 3 + offset];
                        }
                        take!(taken, first + held);
                        gas -= (held + taken) as i64;
                        if saturated {
                            heap[new] = parent;
                            if lambda & code::TRANSIENT == 0 {
                                top = first + arity;
                                allocations += u64::from(COUNT);
                            }
                            betas += if COUNT { arity as u64 } else { 0 };
                            (at, frame) = (entry + 1, new);
                            break;
                        }
                        value = cell!(header, parent, (held + given) as u32);
                        top += held + given;
                    }
                } else if kind == value::INDIRECT {
                    value = Value(heap[address + 1]);
                    continue;
                } else if kind <= value::READ {
                    // What readback asks for is rarely wanted again, and with no update it can be
                    // freed. If it is wanted again, that second run is shared.
                    if height == 0 && kind == value::THUNK {
                        heap[address] = header | value::READ;
                    } else {
                        wait!(waiting::UPDATE, address as u32);
                    }
                    (at, frame) = ((header >> PAYLOAD_SHIFT) as usize, heap[address + 1] as usize);
                    break;
                } else if kind == value::RECURSION {
                    wait!(waiting::UPDATE, address as u32);
                    wait!(waiting::NATREC, heap[address + 1]);
                    value = Value(heap[address + 2]);
                    continue;
                } else if kind == value::REFLECT {
                    wait!(waiting::UPDATE, address as u32);
                    break 'run Ok(Exit::Reflect(address));
                } else if kind == value::HOLE {
                    if height == 0 {
                        break 'run Ok(Exit::Hole(address));
                    }
                    heap[address] = value::INDIRECT;
                    continue;
                } else if height > base || base == 0 {
                    if base == 0 || kind != value::SPINE && value.as_variable().is_none() {
                        break 'run Ok(Exit::Stuck(value));
                    }
                    let count = (height - base).min(MOST_OPERANDS);
                    value = cell!((count as u32) << PAYLOAD_SHIFT | value::SPINE, value.0);
                    height -= count;
                    heap[top..top + count].copy_from_slice(&stack[height..height + count]);
                    top += count;
                    gas -= count as i64;
                    continue;
                }

                // A value with no arguments left meets the continuation.
                if base == 0 {
                    break 'run Ok(Exit::Value(value));
                }
                let (datum, link) = (stack[height - 2], stack[height - 1]);
                let below = (link >> waiting::SHIFT) as usize;
                match link & waiting::KIND {
                    waiting::UPDATE => {
                        let thunk = datum as usize;
                        if thunk < self.marks.mark {
                            self.marks.note_update(thunk, top, heap);
                        }
                        heap[thunk..thunk + 2].copy_from_slice(&[value::INDIRECT, value.0]);
                        (height, base) = (height - 2, below);
                    }
                    waiting::NATREC => {
                        let predecessor = match value.as_numeral() {
                            Some(numeral) => numeral.checked_sub(1).map(Value::numeral),
                            None if kind == value::SUC => Some(Value(heap[address + 1])),
                            None => break 'run Ok(Exit::Stuck(value)),
                        };
                        base = below;
                        if let Some(predecessor) = predecessor {
                            let rest = cell!(value::RECURSION, datum, predecessor.0);
                            stack[height - 2..height].copy_from_slice(&[rest.0, predecessor.0]);
                            value = Value(heap[datum as usize + 2]);
                        } else {
                            height -= 2;
                            value = Value(heap[datum as usize + 1]);
                        }
                    }
                    waiting::CASE => {
                        let case = datum as usize;
                        let Some(index) = value.as_element(code[case] >> COUNT_SHIFT) else {
                            break 'run Ok(Exit::Stuck(value));
                        };
                        (frame, height, base) = (stack[height - 3] as usize, height - 3, below);
                        let branch = code[case + 2 + index as usize];
                        if branch & operand::KIND == operand::THUNK {
                            at = (branch >> operand::SHIFT) as usize;
                            break;
                        }
                        value = operand!(branch);
                    }
                    waiting::PROJECT if kind == value::PAIR => {
                        value = Value(heap[address + 1 + datum as usize]);
                        (height, base) = (height - 2, below);
                    }
                    waiting::PROJECT => break 'run Ok(Exit::Stuck(value)),
                    _ => {
                        (height, base) = (height - 2, below);
                        break 'run Ok(Exit::Value(value));
                    }
                }
            }

            entering = true;
            value = loop {
                let word = code[at];
                let (opcode, count) = (word & code::OPCODE, (word >> COUNT_SHIFT) as usize);
                if opcode == code::CALL {
                    let (head, arguments) = (code[at + 1], &code[at + 2..at + 2 + count]);
                    for (slot, &argument) in stack[height..height + count].iter_mut().zip(arguments)
                    {
                        *slot = operand!(argument).0;
                    }
                    height += count;
                    gas -= count as i64;
                    break operand!(head);
                }
                if gas < 0 {
                    break 'run Err(Resume::Code { at, frame });
                }
                gas -= 1;
                at += 1;
                match opcode {
                    code::PUSH => {
                        for &argument in &code[at..at + count] {
                            stack[height] = operand!(argument).0;
                            height += 1;
                        }
                        (at, gas) = (at + count, gas - count as i64);
                    }
                    code::LAMBDA => {
                        break cell!(
                            (at as u32 - 1) << PAYLOAD_SHIFT | value::FUNCTION,
                            frame as u32,
                            0
                        );
                    }
                    code::LET => {
                        cell!(frame as u32);
                        (frame, top) = (top - 1, top + count);
                        for slot in 0..count {
                            heap[frame + 1 + slot] = operand!(code[at + slot]).0;
                        }
                        betas += if COUNT { count as u64 } else { 0 };
                        (at, gas) = (at + count, gas - count as i64);
                    }
                    code::LINK => {
                        let link = code::link(heap, frame);
                        frame = top;
                        allocate(heap, &mut top, link);
                    }
                    code::PROJECT => wait!(waiting::PROJECT, count as u32),
                    code::NATREC => {
                        cell!(
                            operand!(code[at]).0,
                            operand!(code[at + 1]).0,
                            operand!(code[at + 2]).0
                        );
                        wait!(waiting::NATREC, top as u32 - 3);
                        (at, gas) = (at + 3, gas - 3);
                    }
                    code::CASE => {
                        stack[height] = frame as u32;
                        height += 1;
                        wait!(waiting::CASE, at as u32 - 1);
                        at += count + 1;
                    }
                    code::BUILD => {
                        let (kind, first) = (word >> FLAGS_SHIFT & KIND, operand!(code[at]).0);
                        gas -= count as i64;
                        break if count == 1 {
                            cell!(kind, first)
                        } else {
                            cell!(kind, first, operand!(code[at + 1]).0)
                        };
                    }
                    _ => {
                        gas -= 1;
                        break cell!(value::REFLECT, operand!(code[at]).0, u32::MAX);
                    }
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
fn worth_a_look(heap: &mut [u32], address: usize, arguments: &[u32]) -> bool {
    let state = heap[address + 2];
    if state & (function::TRIED | function::RECORDED) == function::TRIED
        || arguments.len() > MOST_REMEMBERED
    {
        return false;
    }
    if arguments.iter().all(|&argument| Value(argument).as_variable().is_some()) {
        heap[address + 2] = state | function::SEEN;
        return state & function::SEEN != 0;
    }
    arguments.len() == 1
}
