//! What every part of the testbed shares: the syntax, the [`Normaliser`] trait and its budgets.
//!
//! A [`Term`] is a flat array of [`Node`]s and is what crosses the trait. A [`Tree`] is the same
//! syntax with pointers, for code that walks or rewrites it. Nothing here evaluates.

#![forbid(unsafe_code)]

mod axis;
mod budget;
mod code;
mod counters;
mod error;
mod features;
mod generation;
mod graph;
mod meter;
mod node;
mod normaliser;
mod resident;
mod shared;
mod substitution;
mod term;
mod tree;
mod types;

pub use axis::Axis;
pub use budget::Budget;
#[doc(hidden)]
pub use code::{At, Code, Form, Scope};
pub use counters::{Counter, Counters, Rule};
pub use error::{ClientFault, Error, Expected, Limit, Result};
pub use features::{Feature, Features};
#[doc(hidden)]
pub use generation::Generation;
pub use graph::Graph;
#[doc(hidden)]
pub use graph::{GraphBuilder, Vertex, VertexId};
pub use meter::{Meter, Step, deeper};
#[doc(hidden)]
pub use meter::{deeper_at, when_large};
pub use node::{Index, Level, Node};
pub use normaliser::{Backend, Entry, Normaliser};
pub use shared::Shared;
pub use term::{Builder, Term};
pub use tree::Tree;
#[doc(hidden)]
pub use types::{Handle, Head, Types};
