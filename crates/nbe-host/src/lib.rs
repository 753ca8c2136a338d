//! What the tools need of the machine: files, other programs, threads and memory.

#![forbid(unsafe_code)]

#[cfg_attr(not(unix), path = "conversation_elsewhere.rs")]
mod conversation;
mod files;
mod guard;
pub mod memory;
mod process;
pub mod threads;

pub use conversation::Conversation;
pub use files::write_whole;
pub use guard::Scratch;
pub use memory::budget;
pub use process::{Ended, run};
