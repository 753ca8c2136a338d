//! The instruction set, and how an operand becomes a value.
//!
//! An instruction is a word, with its opcode in the low bits and a count above, and then operands.
//! A run of lambdas, of applications or of `let`s is one instruction and at most one frame.

use super::value::{FUNCTION, PAYLOAD_SHIFT, THUNK, Value};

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

/// The most that one instruction may take, which bounds what it allocates.
pub(super) const MOST_PARAMETERS: usize = 16;
pub(super) const MOST_OPERANDS: usize = 128;
/// Every frame at a multiple of this depth is a link.
pub(super) const LINK_EVERY: u32 = 16;

/// Three bits of kind, then the payload.
pub(super) mod operand {
    /// A slot of the current frame.
    pub const LOCAL: u32 = 0;
    /// Eight bits of slot, then the number of parents to pass.
    pub const OUTER: u32 = 1;
    /// The address of code.
    pub const THUNK: u32 = 2;
    /// The address of a `LAMBDA`.
    pub const FUNCTION: u32 = 3;
    /// The address of a word that holds the value.
    pub const CONSTANT: u32 = 4;
    /// The address of `[parents to a link, number of the link wanted, parents from there, slot]`.
    pub const FAR: u32 = 5;

    pub const KIND: u32 = 7;
    pub const SHIFT: u32 = 3;
}

/// The value of an operand in `frame`. It allocates at most three words.
#[inline(always)]
pub(super) fn load(
    word: u32,
    frame: usize,
    code: &[u32],
    heap: &mut [u32],
    top: &mut usize,
) -> Value {
    let (kind, payload) = (word & operand::KIND, word >> operand::SHIFT);
    if kind == operand::LOCAL {
        return Value(heap[frame + payload as usize]);
    }
    if kind == operand::OUTER {
        let mut frame = heap[frame] as usize;
        let mut rest = payload;
        while rest >= 2 << 8 {
            (frame, rest) = (heap[frame] as usize, rest - (1 << 8));
        }
        return Value(heap[frame + (payload & 0xff) as usize]);
    }
    match kind {
        operand::THUNK => allocate(heap, top, [payload << PAYLOAD_SHIFT | THUNK, frame as u32]),
        operand::FUNCTION => {
            allocate(heap, top, [payload << PAYLOAD_SHIFT | FUNCTION, frame as u32, 0])
        }
        operand::CONSTANT => Value(code[payload as usize]),
        _ => far(&code[payload as usize..][..4], frame, heap),
    }
}

#[inline(always)]
pub(super) fn allocate<const N: usize>(
    heap: &mut [u32],
    top: &mut usize,
    words: [u32; N],
) -> Value {
    let address = *top;
    heap[address..address + N].copy_from_slice(&words);
    *top += N;
    Value::cell(address)
}

fn ancestor(heap: &[u32], frame: usize, parents: u32) -> usize {
    (0..parents).fold(frame, |frame, _| heap[frame] as usize)
}

/// The words of a link on top of `parent`. Links form Myers's skew-binary list, so any of them is a
/// logarithmic number of jumps away. The frame at address zero is link zero.
#[cold]
pub(super) fn link(heap: &[u32], parent: usize) -> [u32; 4] {
    let previous = ancestor(heap, parent, LINK_EVERY - 1);
    let number = |link: usize| heap[link + 1];
    let jump = |link: usize| heap[link + 3] as usize;
    let (once, twice) = (jump(previous), jump(jump(previous)));
    let target = if number(previous) - number(once) == number(once) - number(twice) {
        twice
    } else {
        previous
    };
    [parent as u32, number(previous) + 1, previous as u32, target as u32]
}

#[cold]
fn far(path: &[u32], frame: usize, heap: &[u32]) -> Value {
    let mut link = ancestor(heap, frame, path[0]);
    while heap[link + 1] > path[1] {
        let jump = heap[link + 3] as usize;
        link = if heap[jump + 1] >= path[1] { jump } else { heap[link + 2] as usize };
    }
    Value(heap[ancestor(heap, link, path[2]) + path[3] as usize])
}
