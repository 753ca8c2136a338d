//! The instruction set, and how an operand becomes a value.
//!
//! An instruction is a word, with its opcode in the low bits and a count above, and then operands.
//! A run of lambdas, of applications or of `let`s is one instruction and at most one frame.

use super::value::{FUNCTION, PAYLOAD_SHIFT, THUNK, Value};
use super::words::Words;

/// `head, arguments...`: pushes the arguments, last first, and enters the head.
pub(super) const CALL: u32 = 0;
/// `arguments...`: pushes them, last first.
pub(super) const PUSH: u32 = 1;
/// Moves this many arguments to a new frame, or makes a function if there are fewer.
pub(super) const LAMBDA: u32 = 2;
/// `values...`: makes a frame whose slots each see the ones before.
pub(super) const LET: u32 = 3;
/// Makes a frame `[parent, number, previous link, jump]`, by which far variables are found.
pub(super) const LINK: u32 = 4;
/// Waits for the pair that the next instruction gives. The count is the side.
pub(super) const PROJECT: u32 = 5;
/// `motive, base, step`: waits for the target.
pub(super) const NATREC: u32 = 6;
/// `motive, branches...`: waits for the target.
pub(super) const CASE: u32 = 7;
/// `children...`: makes a constructor, whose kind of cell is in the flags.
pub(super) const BUILD: u32 = 8;
/// `type`: makes the dummy variable of a `where`.
pub(super) const DUMMY: u32 = 9;

pub(super) const OPCODE: u32 = 15;
pub(super) const FLAGS_SHIFT: u32 = 4;
pub(super) const COUNT_SHIFT: u32 = 8;
/// On `LAMBDA`: nothing captures the frame, so the arena need not keep it.
pub(super) const TRANSIENT: u32 = 1 << FLAGS_SHIFT;

/// The code at address zero: enters the first slot of its frame.
pub(super) const ENTER: [u32; 2] = [CALL, 1 << operand::SHIFT | operand::LOCAL];

/// The most that one instruction may take, which bounds what it allocates.
pub(super) const MOST_PARAMETERS: usize = 16;
pub(super) const MOST_OPERANDS: usize = 128;
/// Every frame at a multiple of this depth is a link.
pub(super) const LINK_EVERY: u32 = 16;

/// Three bits of kind, then the payload. A bit is tested at a time, which is quicker than a table.
pub(super) mod operand {
    /// A slot of the current frame.
    pub const LOCAL: u32 = 0b000;
    /// Eight bits of slot, then the number of parents to pass after the first.
    pub const OUTER: u32 = 0b010;
    /// The address of a word that holds the value.
    pub const CONSTANT: u32 = 0b100;
    /// The address of `[parents to a link, number of the link wanted, parents from there, slot]`.
    pub const FAR: u32 = 0b110;
    /// The address of code.
    pub const THUNK: u32 = 0b001;
    /// The address of a `LAMBDA`.
    pub const FUNCTION: u32 = 0b011;

    /// Set in the kinds that make a cell, which then holds on to the frame.
    pub const CAPTURES: u32 = 0b001;
    pub const KIND: u32 = 0b111;
    pub const SHIFT: u32 = 3;
}

/// The value of an operand in `frame`. It allocates at most three words.
#[inline(always)]
pub(super) fn load(
    word: u32,
    frame: usize,
    code: &Words,
    heap: &mut Words,
    top: &mut usize,
) -> Value {
    let (payload, second) = (word >> operand::SHIFT, word & 0b010 != 0);
    if word & operand::CAPTURES != 0 {
        // Both kinds are written alike, with no branch: a thunk just leaves the third word free.
        let kind = if second { FUNCTION } else { THUNK };
        let cell = allocate(heap, top, [payload << PAYLOAD_SHIFT | kind, frame as u32, 0]);
        *top -= usize::from(!second);
        return cell;
    }
    if word & 0b100 != 0 {
        return if second {
            far(code, payload as usize, frame, heap)
        } else {
            Value(code.get(payload as usize))
        };
    }
    if second {
        let holder = ancestor(heap, heap.get(frame) as usize, payload >> 8);
        return Value(heap.get(holder + (payload & 0xff) as usize));
    }
    Value(heap.get(frame + payload as usize))
}

#[inline(always)]
pub(super) fn allocate<const N: usize>(
    heap: &mut Words,
    top: &mut usize,
    words: [u32; N],
) -> Value {
    heap.put(*top, words);
    *top += N;
    Value::cell(*top - N)
}

#[inline(always)]
fn ancestor(heap: &Words, frame: usize, parents: u32) -> usize {
    (0..parents).fold(frame, |frame, _| heap.get(frame) as usize)
}

/// The words of a link on top of `parent`. Links form Myers's skew-binary list, so any of them is a
/// logarithmic number of jumps away. The frame at address zero is link zero.
#[inline(always)]
pub(super) fn link(heap: &Words, parent: usize) -> [u32; 4] {
    let previous = ancestor(heap, parent, LINK_EVERY - 1);
    let number = |link: usize| heap.get(link + 1);
    let jump = |link: usize| heap.get(link + 3) as usize;
    let (once, twice) = (jump(previous), jump(jump(previous)));
    let target = if number(previous) - number(once) == number(once) - number(twice) {
        twice
    } else {
        previous
    };
    [parent as u32, number(previous) + 1, previous as u32, target as u32]
}

#[inline(always)]
fn far(code: &Words, path: usize, frame: usize, heap: &Words) -> Value {
    std::hint::cold_path();
    let (mut link, wanted) = (ancestor(heap, frame, code.get(path)), code.get(path + 1));
    while heap.get(link + 1) > wanted {
        let jump = heap.get(link + 3) as usize;
        link = if heap.get(jump + 1) >= wanted { jump } else { heap.get(link + 2) as usize };
    }
    Value(heap.get(ancestor(heap, link, code.get(path + 2)) + code.get(path + 3) as usize))
}
