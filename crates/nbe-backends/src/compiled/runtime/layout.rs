//! The layout of objects, and of the stack. Nothing else knows an offset.
//!
//! An object is a header and at least one field, and every field is a value. The header is the number of
//! a block of code, which is what entering the object runs, and which gives the object's size. The fields
//! of a closure are the variables that it captured. The blocks that are built in are listed here.
//!
//! The stack grows upwards, and holds arguments, the first on top, and frames. A frame is a
//! *continuation* and a link. A continuation is an object too, and is entered with the value that it awaited.

/// The number of a block of code.
pub type Header = u32;

/// The position of a field in its object, in words.
#[derive(Clone, Copy)]
pub struct Field(pub usize);

pub const FRAME_WORDS: usize = 2;
/// The most parameters of one function, and so the most arguments in a partial application or a spine.
pub const MOST_PARAMETERS: usize = 12;

/// The most arguments of an untyped neutral that the inner loop reads back. Any more are left to Rust.
pub const MOST_READ: usize = 7;
/// A task of untyped readback is a value and its level.
pub const TASK_WORDS: usize = 2;

pub const fn captured(index: usize) -> Field {
    Field(1 + index)
}

macro_rules! built_in {
    ($($(#[$doc:meta])* $name:ident $fields:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* END }
        $($(#[$doc])* pub const $name: Header = Position::$name as Header;)*
        const FIELDS: &[usize] = &[$($fields),*];
    };
}

built_in! {
    /// No object: a state of the machine, in which it has a value to enter.
    ENTER 1,
    /// No object: a state in which it has a value for the frame on top. Entering data leads here.
    RETURN 1,
    /// `[TARGET]`: what the collector leaves of an object that it has moved.
    MOVED 1,
    /// `[TARGET]`: a thunk that has its value. The collector removes it.
    INDIRECT 1,
    /// A thunk that is running, and holds nothing. As a continuation, it takes the value.
    BLACKHOLE 1,

    /// `[SUBJECT, OPERAND]`: the thunk of an application.
    APPLY 2,
    /// `[SUBJECT, OPERAND]`: the thunk of a subject under a continuation.
    ELIMINATE 2,
    /// `[SUBJECT, OPERAND]`: the thunk of a `case`'s branch with this number. The last is the motive.
    BRANCH 2,
    /// `[TYPE, LEVEL]`: the thunk of a typed variable, which may turn out to be a singleton's element.
    VARIABLE 2,

    /// The continuation at the bottom of the stack.
    STOP 1,
    /// The continuation that marks a place on a deep stack.
    WATERMARK 1,
    FST 1,
    SND 1,
    /// `[MOTIVE, BASE, STEP]`
    NATREC 3,
    /// `[COUNTED]`: awaits a number, and counts its successors.
    COUNT 1,
    /// `[NEUTRAL]`: awaits the type of a neutral.
    REFLECT 1,
    /// `[NEUTRAL, NEXT_BRANCH]`: awaits the type of a stuck `case`, and then each branch.
    COLLAPSE 2,

    /// Constructors: `[FIRST]` or `[FIRST, SECOND]`. A child under a binder is a function.
    SUC 1,
    PRF 1,
    PAIR 2,
    PI 2,
    SIGMA 2,
    SINGLETON 2,
    /// `[TYPE, LEVEL]`: a typed neutral. Its type is evaluated, and is no singleton.
    NEUTRAL_VARIABLE 2,
    /// `[TYPE, STUCK_SUBJECT, STUCK_OPERAND]`, for an argument.
    NEUTRAL_APPLY 3,
    /// `[TYPE, STUCK_SUBJECT, STUCK_OPERAND]`, for a continuation.
    NEUTRAL_ELIMINATE 3,

    /// `[UNTYPED_LEVEL]`: an untyped variable.
    UNTYPED 1,
    /// What readback finds when it has nothing left to read.
    DONE 1,
    /// `[TARGET, RECORDING]`: an argument that readback is watching.
    HOLE 2,
    /// `[_, RECORDING]`: marks the end of a call's output.
    CLOSE 2,
    /// `[KEY_DEPTH, KEY_INDEX, KEPT, REST, JUMP, LENGTH]`: a node in the list of far variables.
    FAR 6,
}

/// `PARTIAL + n` is `[HEAD, arguments...]`: a function with `n` arguments, in the order of the stack.
pub const PARTIAL: Header = Position::END as Header - 1;
/// `SPINE + n` is the same for an untyped neutral.
pub const SPINE: Header = PARTIAL + MOST_PARAMETERS as Header;
/// The first block that is compiled from a term.
pub const FIRST_COMPILED: Header = SPINE + MOST_PARAMETERS as Header + 1;

pub const TARGET: Field = Field(1);
pub const RECORDING: Field = Field(2);
pub const SUBJECT: Field = Field(1);
pub const OPERAND: Field = Field(2);
pub const MOTIVE: Field = Field(1);
pub const BASE: Field = Field(2);
pub const STEP: Field = Field(3);
pub const COUNTED: Field = Field(1);
pub const NEUTRAL: Field = Field(1);
pub const NEXT_BRANCH: Field = Field(2);
pub const FIRST: Field = Field(1);
pub const SECOND: Field = Field(2);
pub const TYPE: Field = Field(1);
pub const LEVEL: Field = Field(2);
pub const STUCK_SUBJECT: Field = Field(2);
pub const STUCK_OPERAND: Field = Field(3);
pub const UNTYPED_LEVEL: Field = Field(1);
pub const HEAD: Field = Field(1);
pub const KEY_DEPTH: Field = Field(1);
pub const KEY_INDEX: Field = Field(2);
pub const KEPT: Field = Field(3);
pub const REST: Field = Field(4);
pub const JUMP: Field = Field(5);
pub const LENGTH: Field = Field(6);

pub const fn held(position: usize) -> Field {
    Field(2 + position)
}

/// The words of an object whose block is built in.
pub const fn built_in_size(header: Header) -> usize {
    match header {
        _ if header > SPINE => held((header - SPINE) as usize).0,
        _ if header > PARTIAL => held((header - PARTIAL) as usize).0,
        _ => 1 + FIELDS[header as usize],
    }
}

pub fn is_data(header: Header) -> bool {
    (SUC..=NEUTRAL_ELIMINATE).contains(&header)
}

/// Whether a typed value with this header needs no more evaluating, unless it is a function.
pub fn is_evaluated(header: Header) -> bool {
    header == RETURN || is_data(header)
}

pub fn is_neutral(header: Header) -> bool {
    (NEUTRAL_VARIABLE..=NEUTRAL_ELIMINATE).contains(&header)
}

pub fn is_continuation(header: Header) -> bool {
    header == BLACKHOLE || (STOP..=COLLAPSE).contains(&header)
}

/// The first constants of every program are objects with these headers, which need no fields.
pub const SHARED: [Header; 5] = [STOP, DONE, FST, SND, WATERMARK];

/// The slot among the constants of an object in [`SHARED`].
pub const fn shared(header: Header) -> u32 {
    let mut slot = 0;
    while SHARED[slot] != header {
        slot += 1;
    }
    slot as u32
}
