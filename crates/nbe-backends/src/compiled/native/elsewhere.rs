//! On other processors there is no native code, and the interpreter does everything.

use crate::compiled::output::Output;
use crate::compiled::runtime::code::Code;
use crate::compiled::runtime::layout::Header;
use crate::compiled::runtime::memory::Memory;
use nbe_core::Level;

pub const NO_CODE: usize = 0;

pub enum Executable {}

pub fn compile(_: &Code, _: &[Header], _: &mut Vec<usize>) -> Option<Executable> {
    None
}

pub fn run(_: &[usize], _: &mut Memory, _: &mut Output, _: Option<&mut Level>, gas: i64) -> i64 {
    gas
}
