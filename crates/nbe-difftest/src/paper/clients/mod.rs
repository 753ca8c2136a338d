//! Testing a program of somebody else's, in the protocol's own terms, so that a finding is the very lines that were sent.
//!
//! A law's expectations become `question`s, with `names` that clash. `theory` gives the right answer to each, if it has one in
//! the client's theory, with the help of `beta`. An `interview` puts them to the client, and `shrink` makes one that fails smaller.

mod beta;
pub(crate) mod interview;
pub(crate) mod names;
pub(crate) mod question;
pub(crate) mod shrink;
mod theory;
