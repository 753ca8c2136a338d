//! Many cases against the laws, and what is made of the failures.

mod examiner;
mod finding;
mod holding;
mod plan;
mod record;
mod replay;
mod schedule;
mod shrinking;
mod summary;
mod trial;

pub use finding::{Exchange, Finding};
pub use record::Laws;

type Watch = crate::campaign::Watch<Finding>;
