//! On other processors there is no native code, and the interpreter does everything.

use crate::compiled::interpret::Slice;
use crate::compiled::runtime::code::Code;
use crate::compiled::runtime::layout::Header;
use crate::compiled::runtime::memory::Memory;

pub const NO_CODE: usize = 0;

pub enum Executable {}

pub fn compile(_: &Code, _: &[Header], _: &mut Vec<usize>) -> Option<Executable> {
    None
}

pub fn run(_: &[usize], _: &mut Memory, slice: Slice) -> i64 {
    slice.gas
}
