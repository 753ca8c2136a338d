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
mod program;
mod shared;
mod stack;
mod substitution;
mod term;
mod trace;
mod tree;
mod types;

pub use axis::Axis;
pub use budget::Budget;
pub use counters::{Counter, Counters, Rule};
pub use error::{ClientFault, Error, Expected, Limit, Result};
pub use features::{Feature, Features};
pub use graph::Graph;
pub use meter::{Meter, ReplyTime, Stall, Step};
pub use node::{Index, Level, Node};
pub use normaliser::{Backend, Entry, Normaliser};
pub use program::{Connection, Impatience, Program};
pub use shared::Shared;
pub use stack::{deeper, deeper_at};
pub use term::{Builder, Term};
pub use tree::Tree;

// The seam between the checker and a backend with values of its own.
#[doc(hidden)]
pub use {
    code::{At, Code, Form, Scope},
    generation::Generation,
    types::{Handle, Head, Subject, Types},
};
// The inside of a graph, which one backend builds and the printer reads, and a hook for the binary's allocator.
#[doc(hidden)]
pub use {
    graph::{GraphBuilder, Vertex, VertexId},
    meter::when_large,
};
