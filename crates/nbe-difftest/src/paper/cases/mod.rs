//! Making cases: at random, by enumeration, and by shrinking. Nothing here knows a law.

mod arbitrary;
mod case;
pub(crate) mod enumerate;
pub(crate) mod exam;
pub(crate) mod generate;
pub(crate) mod scope;
pub(crate) mod sequence;
pub(crate) mod shrink;
pub(crate) mod text;
pub(crate) mod trees;

pub use case::{Case, TypedCase, UntypedCase};
