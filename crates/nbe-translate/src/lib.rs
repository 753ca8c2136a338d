//! Other people's libraries into `.tt` files, and `.tt` files into other people's checkers.
//!
//! An [`Origin`] translates a library from a checkout of its source, and [`export`] writes a file as Coq or Agda.
//!
//! A format is a folder. `automath` and `matita` each build `syntax` with names, and declare it in a `library`, which
//! writes the text and keeps a note of whatever was admitted, dropped or rewritten.

#![forbid(unsafe_code)]

mod automath;
mod error;
mod export;
mod library;
mod matita;
mod origin;
mod syntax;

pub use error::TranslateError;
pub use export::{Caveat, Exported, Target, export};
pub use origin::Origin;

// For the experiments that run Coq, Agda and `aut`.
pub use {
    export::{Fragment, Statement, coq},
    origin::automath_book,
};

use error::{Translated, Unexpected, unexpected};
