//! Values in 32 bits, and the layout of the cells in the arena that they point to.
//!
//! A cell's first word holds its kind in four bits and a payload in the rest. Frames, which hold
//! variables, live in the arena too, with no header: the parent frame, then the slots.

use nbe_core::{Level, Node};

/// Two bits of tag: a cell, an untyped variable, a numeral, or another constant.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Value(pub u32);

const VARIABLE: u32 = 1;
const NUMERAL: u32 = 2;
/// Constants have two more bits of tag.
const ENUMERATION: u32 = 0b0111;
const ELEMENT: u32 = 0b1011;

pub(super) const UNIVERSE: Value = Value(0b00_0011);
pub(super) const NAT: Value = Value(0b01_0011);
pub(super) const STAR: Value = Value(0b10_0011);

impl Value {
    #[inline(always)]
    pub fn cell(address: usize) -> Self {
        Self((address as u32) << 2)
    }

    pub fn variable(Level(level): Level) -> Self {
        Self(level << 2 | VARIABLE)
    }

    #[inline(always)]
    pub fn numeral(value: u32) -> Self {
        Self(value << 2 | NUMERAL)
    }

    pub fn enumeration(size: u32) -> Self {
        Self(size << 4 | ENUMERATION)
    }

    pub fn element(index: u32, size: u32) -> Self {
        Self(size << 18 | index << 4 | ELEMENT)
    }

    #[inline(always)]
    pub fn address(self) -> Option<usize> {
        (self.0 & 3 == 0).then_some((self.0 >> 2) as usize)
    }

    #[inline(always)]
    pub fn as_variable(self) -> Option<Level> {
        (self.0 & 3 == VARIABLE).then_some(Level(self.0 >> 2))
    }

    #[inline(always)]
    pub fn as_numeral(self) -> Option<u32> {
        (self.0 & 3 == NUMERAL).then_some(self.0 >> 2)
    }

    pub fn as_enumeration(self) -> Option<u32> {
        (self.0 & 15 == ENUMERATION).then_some(self.0 >> 4)
    }

    /// Which element of `Enum size` this is, if any.
    #[inline(always)]
    pub fn as_element(self, size: u32) -> Option<u32> {
        let index = self.0 >> 4 & 0x3fff;
        (index < size && self == Self::element(index, size)).then_some(index)
    }
}

/// `[code, frame]`.
pub(super) const THUNK: u32 = 0;
/// A thunk that readback has run once without updating it. A second run does update it.
pub(super) const READ: u32 = 1;
/// `[_, value]`: what a thunk or a hole is overwritten with.
pub(super) const INDIRECT: u32 = 2;
/// `[code, frame, count and flags, arguments...]`: a lambda with fewer arguments than it takes.
pub(super) const FUNCTION: u32 = 3;
/// `[_, parts, target]`: the thunk of a `natrec`, whose parts are `[motive, base, step]`.
pub(super) const RECURSION: u32 = 4;
/// `[_, type, level]`: the thunk of a typed variable, which may turn out to be a singleton's element.
pub(super) const REFLECT: u32 = 5;
/// `[_, argument, function, start, level, tasks]`: an argument that readback is watching.
pub(super) const HOLE: u32 = 6;
/// `[count, head, arguments...]`: an untyped neutral, with its last argument first.
pub(super) const SPINE: u32 = 7;
/// `[form, type, subject, x, y]`: a typed neutral, whose type is evaluated and is no singleton.
pub(super) const NEUTRAL: u32 = 8;
// Constructors: a header, then the children. A child under a binder is a function.
pub(super) const SUC: u32 = 9;
pub(super) const PAIR: u32 = 10;
pub(super) const PI: u32 = 11;
pub(super) const SIGMA: u32 = 12;
pub(super) const SINGLETON: u32 = 13;
pub(super) const PRF: u32 = 14;

pub(super) const KIND: u32 = 15;
pub(super) const PAYLOAD_SHIFT: u32 = 4;

/// The third word of a function: its arguments so far, and what readback knows of its calls.
pub(super) mod function {
    pub const HELD: u32 = 0xff;
    /// It has been called on variables.
    pub const SEEN: u32 = 1 << 8;
    /// A recording of a call has begun.
    pub const TRIED: u32 = 1 << 9;
    /// That recording is complete.
    pub const RECORDED: u32 = 1 << 10;
}

/// The forms of a typed neutral, with what they keep in `x` and `y`.
pub(super) mod form {
    /// The level.
    pub const VAR: u32 = 0;
    /// The argument.
    pub const APPLY: u32 = 1;
    pub const FST: u32 = 2;
    pub const SND: u32 = 3;
    /// The parts.
    pub const NATREC: u32 = 4;
    /// The instruction and its frame. The subject of an absurd case is `star`.
    pub const CASE: u32 = 5;
}

/// The kind of cell that a constructor makes.
pub(super) fn constructor(node: Node) -> Option<u32> {
    Some(match node {
        Node::Suc => SUC,
        Node::Pair => PAIR,
        Node::Pi => PI,
        Node::Sigma => SIGMA,
        Node::Singleton => SINGLETON,
        Node::Prf => PRF,
        _ => return None,
    })
}
