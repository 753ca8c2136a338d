//! Testing cost: a search for small families of questions on which one setting's steps grow faster than another's.
//!
//! A `family` is a question with a size, in either calculus. An `entrant` has a `curve` on it. The `search` is a
//! [`Campaign`](crate::Campaign) on a [`Field`], and its `record` has the smallest cliff of each pair.

mod curve;
mod entrant;
mod family;
mod record;
mod search;

pub use entrant::Entrant;
pub use record::{Cliff, Cliffs};
pub use search::Field;
