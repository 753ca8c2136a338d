//! Values in 32 bits. The low two say whether it is an object, a numeral, another constant, or the
//! link of a frame on the stack. An object is its offset in the heap, in bytes.

use nbe_core::Level;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value(pub u32);

pub const TAG: u32 = 0b11;
pub const NUMERAL: u32 = 0b01;
/// Above the tag: the number of arguments between this frame and the one below.
pub const LINK: u32 = 0b11;
/// Constants have two more bits of tag.
const ENUMERATION: u32 = 0b0110;
const ELEMENT: u32 = 0b1010;
pub const INDEX_SHIFT: u32 = 4;

pub const UNIVERSE: Value = Value(0b00_0010);
pub const NAT: Value = Value(0b01_0010);
pub const STAR: Value = Value(0b10_0010);
/// The level of the content of an opened proof. It is out of every scope.
pub const DUMMY: Value = Value::numeral(u32::MAX >> 2);

impl Value {
    #[inline(always)]
    pub const fn object(address: usize) -> Self {
        Self((address as u32) << 2)
    }

    #[inline(always)]
    pub const fn numeral(value: u32) -> Self {
        Self(value << 2 | NUMERAL)
    }

    pub const fn level(Level(level): Level) -> Self {
        Self::numeral(level)
    }

    #[inline(always)]
    pub const fn link(arguments: usize) -> Self {
        Self((arguments as u32) << 2 | LINK)
    }

    pub const fn enumeration(size: u32) -> Self {
        Self(size << INDEX_SHIFT | ENUMERATION)
    }

    #[inline(always)]
    pub const fn element(index: u32, size: u32) -> Self {
        Self(size << 18 | index << INDEX_SHIFT | ELEMENT)
    }

    #[inline(always)]
    pub fn is_object(self) -> bool {
        self.0 & TAG == 0
    }

    /// The address of an object in words, the value of a numeral, or the count of a link.
    #[inline(always)]
    pub fn payload(self) -> usize {
        (self.0 >> 2) as usize
    }

    #[inline(always)]
    pub fn as_numeral(self) -> Option<u32> {
        (self.0 & TAG == NUMERAL).then_some(self.0 >> 2)
    }

    pub fn as_level(self) -> Level {
        Level(self.0 >> 2)
    }

    pub fn as_enumeration(self) -> Option<u32> {
        (self.0 & 15 == ENUMERATION).then_some(self.0 >> INDEX_SHIFT)
    }

    /// Which element of `Enum size` this is, if any.
    #[inline(always)]
    pub fn as_element(self, size: u32) -> Option<u32> {
        let index = self.0.wrapping_sub(Self::element(0, size).0).rotate_right(INDEX_SHIFT);
        (index < size).then_some(index)
    }
}
