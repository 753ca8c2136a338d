//! From values to the output.
//!
//! `untyped` reads an untyped term, with the help of `copying`. `typed` eta-expands by the type as it
//! writes, and `stuck` does what the inner loop leaves to it at typed neutrals.

mod copying;
mod stuck;
mod typed;
mod untyped;
