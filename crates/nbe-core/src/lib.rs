//! The syntax of the paper's calculus, and the [`Normaliser`] trait.
//!
//! A [`Term`] is a flat array of [`Node`]s and is what crosses the trait. A [`Tree`] is the same
//! syntax with pointers, for code that walks or rewrites it. Nothing here evaluates.

#![forbid(unsafe_code)]

mod axis;
mod code;
mod features;
mod generation;
mod graph;
mod node;
mod normaliser;
mod program;
mod rule;
mod shared;
mod substitution;
mod term;
mod trace;
mod tree;
mod types;

pub use axis::Axis;
pub use features::{Feature, Features};
pub use graph::Graph;
pub use node::{Index, Level, Node};
pub use normaliser::{Backend, Entry, Normaliser};
pub use program::{Connection, Impatience, Program};
pub use shared::Shared;
pub use term::{Builder, Term};
pub use tree::Tree;

pub use code::{At, Code, Form, Scope};
pub use generation::Generation;
pub use graph::{GraphBuilder, Vertex, VertexId};
pub use rule::Rule;
pub use trace::{Focus, Stall};
pub use types::{Handle, Head, Subject, Types};

// A normaliser needs these too, and its author needs only this crate.
pub use nbe_meter::*;
