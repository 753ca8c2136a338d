//! What the interpreter and native code share: values, the layout of objects, code, and memory.

mod audit;
pub(super) mod code;
mod collect;
pub(super) mod far;
pub(super) mod huge_pages;
pub(super) mod layout;
pub(super) mod memory;
pub(super) mod value;
mod watermark;
pub(super) mod words;

pub(super) use collect::LEAST_SPACE;
