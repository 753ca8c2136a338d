//! `.tt` and `.lam` files: decoding, parsing and printing, each linear in its input.
//!
//! Bytes become a [`Source`]. [`Script::parse`] reads one as typed commands and [`parse_lam`] as
//! untyped terms. [`Names::show`] prints a term so that it parses back.

#![forbid(unsafe_code)]

mod diagnostic;
mod error;
mod excerpt;
mod file;
mod habits;
mod lam;
mod lexer;
mod names;
mod print;
mod print_graph;
mod source;
mod tt;

pub use diagnostic::Diagnostic;
pub use error::{Problem, SyntaxError};
pub use excerpt::first_difference;
pub use file::{ReadError, one_line};
pub use lam::LamFile;
pub use lam::{Untyped, parse_lam};
pub use names::Names;
pub use print::Shown;
pub use source::{DecodeError, Dialect, Language, Source, Span};
pub use tt::Reader;
pub use tt::{Action, Command, Located, Relation, Script};
