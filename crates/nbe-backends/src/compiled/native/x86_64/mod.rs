//! Native code for x86-64, with the System V calling convention.
//!
//! `blocks` has a template for each piece of a block, `built_in` the code of the blocks that are built in,
//! and `call` the way in. The code makes no calls, so it needs no stack of the host's.

#[macro_use]
mod assembly;
mod blocks;
mod built_in;
mod call;

pub use call::run;
pub use dynasmrt::ExecutableBuffer as Executable;

use crate::compiled::runtime::code::Code;
use crate::compiled::runtime::layout::{self, Header};

/// An entry of the table that leads back to the interpreter: no object that is entered has this header.
pub const NO_CODE: usize = layout::MOVED as usize;

/// Compiles these blocks, which are in order, and enters them in the table.
pub fn compile(code: &Code, headers: &[Header], table: &mut Vec<usize>) -> Option<Executable> {
    let built_in = built_in::get()?;
    let (bytes, entries) = blocks::assemble(code, headers, built_in)?;
    let executable = assembly::executable(&bytes)?;
    if table.is_empty() {
        table.extend(&built_in.entries);
        table.resize(code.blocks.len(), built_in.entries[NO_CODE]);
    }
    for (&header, entry) in headers.iter().zip(entries) {
        table[header as usize] = executable.ptr(entry).addr();
    }
    Some(executable)
}
