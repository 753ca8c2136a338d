//! From values to the output.
//!
//! `untyped` reads an untyped term, with the help of `copying`. `typed` eta-expands by the type as it writes.

mod copying;
mod typed;
mod untyped;
