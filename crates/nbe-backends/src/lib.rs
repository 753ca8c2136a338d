//! The evaluators, one folder each, and the registry that names them.
//!
//! `subst`, `closure`, `machine`, `compiled`, `glued` and `memory` share no evaluation code, because an oracle that
//! shares code shares bugs. Siblings along one axis do share theirs, so that only the axis differs.
//!
//! ```
//! use nbe_core::{Index, Meter, Node, Term};
//!
//! let identity = [Node::Lambda, Node::Var(Index(0))];
//! let redex = Term::from_nodes([&[Node::Apply][..], &identity, &identity].concat())?;
//! for backend in nbe_backends::all() {
//!     let normal = backend.start().normalise_untyped(&redex, &mut Meter::default())?;
//!     assert_eq!(normal, Term::from_nodes(identity)?);
//! }
//! # Ok::<(), nbe_core::Error>(())
//! ```

#[forbid(unsafe_code)]
mod closure;
mod compiled;
#[forbid(unsafe_code)]
pub mod experiments;
#[forbid(unsafe_code)]
mod external;
#[forbid(unsafe_code)]
mod glued;
#[forbid(unsafe_code)]
mod machine;
#[forbid(unsafe_code)]
mod memory;
#[forbid(unsafe_code)]
mod naming;
#[forbid(unsafe_code)]
mod registry;
#[forbid(unsafe_code)]
mod strategies;
#[forbid(unsafe_code)]
mod subst;

pub use external::{External, ExternalError};
pub use memory::normalise_shared;
pub use registry::{
    BadName, UnknownBackend, all, find, is_strategy, known, oracle, register, select, strained,
};
