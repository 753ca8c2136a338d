//! The way into native code, which has no bounds checks. It gains 2.7 times over the interpreter, in `results/ladder.md`.

#![allow(unsafe_code)]

use super::built_in::{self, State};
use crate::compiled::interpret::Slice;
use crate::compiled::runtime::code::WORDS_PER_STEP;
use crate::compiled::runtime::layout::{FRAME_WORDS, MOST_READ};
use crate::compiled::runtime::memory::{Memory, Registers};
use crate::compiled::runtime::value::Value;

/// Runs for one slice at most. Gives the gas that is left.
pub fn run(
    table: &[usize],
    memory: &mut Memory,
    Slice { gas, out, level, reading_height }: Slice,
) -> i64 {
    let Some(built_in) = built_in::get() else { return gas };
    let Registers { block, this, value, top, height, base } = memory.registers;
    let words = gas as usize * WORDS_PER_STEP;
    debug_assert!(
        (block as usize) < table.len()
            && top + words < memory.heap.len()
            && height + words < memory.stack.len()
    );
    debug_assert!(
        memory.old == 0
            || memory.overwrites + (height - memory.settled() + words) / FRAME_WORDS
                <= memory.overwritten.len()
    );
    debug_assert!(
        reading_height == 0
            || out.written + gas as usize * (MOST_READ + 1) <= out.words.len()
                && memory.pending + words <= memory.tasks.len()
    );
    let overwritten = memory.overwritten.as_mut_ptr();
    let (stack, tasks, written) =
        (memory.stack.as_mut_ptr(), memory.tasks.as_mut_ptr(), out.words.as_mut_ptr());
    let mut state = State {
        heap: memory.heap.as_mut_ptr(),
        table: table.as_ptr(),
        constants: memory.constants.as_ptr(),
        height: stack.wrapping_add(height),
        base: stack.wrapping_add(base),
        bottom: stack.wrapping_add(FRAME_WORDS),
        tasks: tasks.wrapping_add(memory.pending),
        out: written.wrapping_add(out.written),
        reading_height: stack.wrapping_add(reading_height),
        overwritten: overwritten.wrapping_add(memory.overwrites),
        old: Value::object(memory.old).0.into(),
        gas,
        top: Value::object(top).0,
        block,
        this: this.0,
        value: value.0,
        level: Value::level(*level).0,
    };
    // SAFETY: `start` is the code that `built_in` wrote for this signature, and it lives as long as the
    // process. Each entry of `table` is code of `built_in` or of a batch that is still alive, as an entry
    // is reset before its batch is freed. That code keeps to the invariants in `words.rs`, within the room
    // asserted above, and no array moves while it runs.
    unsafe {
        std::mem::transmute::<*const u8, extern "sysv64" fn(&mut State)>(built_in.start())(
            &mut state,
        )
    };
    let words = |end: *mut u32, start: *mut u32| (end.addr() - start.addr()) / 4;
    memory.registers = Registers {
        block: state.block,
        this: Value(state.this),
        value: Value(state.value),
        top: Value(state.top).payload(),
        height: words(state.height, stack),
        base: words(state.base, stack),
    };
    (memory.pending, out.written) = (words(state.tasks, tasks), words(state.out, written));
    memory.overwrites = words(state.overwritten, overwritten);
    *level = Value(state.level).as_level();
    state.gas
}
