//! Compiled code. It has no instructions: a block is two pictures, of what it adds to the heap and to the
//! stack, and then the value that it enters. Each word of a picture is an [`Operand`].

use super::layout::{self, FIRST_COMPILED, Header, MOST_PARAMETERS, SHARED};
use nbe_core::Level;

/// A step of fuel pays for at most this many words of the heap, and as many of the stack and of the output.
/// So one counter guards all four.
pub const WORDS_PER_STEP: usize = 16;

/// Where a word comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Literal(u32),
    Parameter(u32),
    /// The object that was entered.
    This,
    Captured(u32),
    /// The object that this block makes, so many words into its picture of the heap.
    Fresh(u32),
    Constant(u32),
    /// The far variable that the block looked up in this place.
    Far(u32),
}

/// A [`Source`] as a word of one of four banks plus a number, which the interpreter reads with no branch.
#[derive(Clone, Copy, Default)]
pub struct Operand {
    place: u32,
    pub plus: u32,
}

/// The first bank: the parameters, and then these.
pub mod register {
    pub const ZERO: usize = super::MOST_PARAMETERS;
    pub const THIS: usize = ZERO + 1;
    /// The first free word of the heap, as a value.
    pub const TOP: usize = ZERO + 2;
    pub const COUNT: usize = ZERO + 3;
}

impl From<Source> for Operand {
    fn from(source: Source) -> Self {
        let (bank, index, plus) = match source {
            Source::Literal(word) => (0, register::ZERO as u32, word),
            Source::Parameter(index) => (0, index, 0),
            Source::This => (0, register::THIS as u32, 0),
            Source::Fresh(words) => (0, register::TOP as u32, 4 * words),
            Source::Captured(index) => (1, layout::captured(index as usize).0 as u32, 0),
            Source::Constant(slot) => (2, slot, 0),
            Source::Far(index) => (3, index, 0),
        };
        Self { place: index << 2 | bank, plus }
    }
}

impl Operand {
    #[inline(always)]
    pub fn bank(self) -> usize {
        (self.place & 3) as usize
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.place >> 2) as usize
    }

    #[inline]
    pub fn source(self) -> Source {
        match (self.bank(), self.index()) {
            (0, register::ZERO) => Source::Literal(self.plus),
            (0, register::THIS) => Source::This,
            (0, register::TOP) => Source::Fresh(self.plus / 4),
            (0, index) => Source::Parameter(index as u32),
            (1, field) => Source::Captured((field - layout::captured(0).0) as u32),
            (2, slot) => Source::Constant(slot as u32),
            (_, index) => Source::Far(index as u32),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    BuiltIn,
    /// It takes `arity` arguments from the stack.
    Function,
    /// It pushes a frame that will update it.
    Thunk,
    /// An untyped thunk that readback has not entered. If readback does, its value goes straight to the output, and is seldom
    /// wanted again. So it pushes no frame, and becomes the next block, which is the same as a `Thunk`. Otherwise it is one.
    Unread,
    /// A continuation that chooses among the next `arity` blocks. The one after those is the motive.
    Case,
    /// It runs in the closure of its `Case`.
    Branch,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Block {
    pub kind: Kind,
    /// Whether a value that it enters may be a numeral or another constant.
    #[cfg_attr(
        not(all(target_arch = "x86_64", unix, not(feature = "no-native"))),
        expect(dead_code)
    )]
    pub is_typed: bool,
    pub arity: u16,
    pub cost: u32,
    /// Where its operands begin: those of the heap, and then those of the stack.
    pub operands: u32,
    pub heap_words: u32,
    pub stack_words: u32,
    /// Where in its picture of the stack the first frame and the last one end, or zero. The link of the
    /// first is filled in when it runs.
    pub frames: [u32; 2],
    pub head: Operand,
    /// The header of `head` if that is known, or zero.
    #[cfg_attr(
        not(all(target_arch = "x86_64", unix, not(feature = "no-native"))),
        expect(dead_code)
    )]
    pub target: Header,
    /// One more than its place in [`Code::far`], or zero.
    pub far: u32,
    pub betas: u32,
    pub objects: u32,
}

/// A variable, by how many closures are around its binder and its place among the variables there.
pub type FarKey = (u32, u32);

/// What a block does with far variables: those that a closure was too full to capture. They are kept in
/// a list, sorted by key, which each closure on the way captures instead.
#[derive(Default)]
pub struct Far {
    /// The capture that holds the list.
    pub list: Option<u32>,
    pub look_ups: Vec<FarKey>,
    /// How many nodes end the picture of the heap. Their jumps are filled in when it runs.
    pub nodes: u32,
}

/// How to make a constant, at first and again after a call has failed.
#[derive(Clone, Copy)]
pub enum Constant {
    /// An object that captures nothing.
    Closed(Header),
    /// A typed variable, with the thunk of its type.
    Variable(Header, Level),
    Untyped(Level),
}

/// The code of the context, and after it that of the current call.
pub struct Code {
    pub blocks: Vec<Block>,
    /// For each block, the words of an object that has it as its header.
    pub sizes: Vec<u8>,
    pub operands: Vec<Operand>,
    pub far: Vec<Far>,
    pub constants: Vec<Constant>,
}

/// The length of each part of the code at some time.
#[derive(Clone, Copy)]
pub struct Extent {
    pub blocks: usize,
    operands: usize,
    far: usize,
    pub constants: usize,
}

impl Default for Code {
    fn default() -> Self {
        Self {
            blocks: vec![Block { cost: 1, ..Block::default() }; FIRST_COMPILED as usize],
            sizes: (0..FIRST_COMPILED).map(|header| layout::built_in_size(header) as u8).collect(),
            operands: Vec::new(),
            far: Vec::new(),
            constants: SHARED.map(Constant::Closed).into(),
        }
    }
}

impl Code {
    /// Makes a thunk [`Kind::Unread`]. The next block must have been set aside for this.
    #[inline(never)]
    pub fn split_thunk(&mut self, header: Header) {
        let header = header as usize;
        self.blocks[header + 1] = self.blocks[header];
        self.sizes[header + 1] = self.sizes[header];
        self.blocks[header].kind = Kind::Unread;
    }

    pub fn extent(&self) -> Extent {
        let Self { blocks, operands, far, constants, .. } = self;
        Extent {
            blocks: blocks.len(),
            operands: operands.len(),
            far: far.len(),
            constants: constants.len(),
        }
    }

    pub fn truncate(&mut self, extent: Extent) {
        self.blocks.truncate(extent.blocks);
        self.sizes.truncate(extent.blocks);
        self.operands.truncate(extent.operands);
        self.far.truncate(extent.far);
        self.constants.truncate(extent.constants);
    }
}

impl Block {
    /// For a function of one argument that only hands back a value that it has: where that is.
    #[inline(always)]
    pub fn plain_result(&self) -> Option<Source> {
        let is_plain = self.kind == Kind::Function
            && self.arity == 1
            && self.heap_words | self.stack_words | self.far == 0;
        is_plain.then(|| self.head.source())
    }

    /// Its pictures of the heap and of the stack.
    #[cfg(all(target_arch = "x86_64", unix, not(feature = "no-native")))]
    pub fn pictures<'a>(&self, operands: &'a [Operand]) -> (&'a [Operand], &'a [Operand]) {
        let length = (self.heap_words + self.stack_words) as usize;
        operands[self.operands as usize..][..length].split_at(self.heap_words as usize)
    }
}
