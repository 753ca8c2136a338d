//! Measuring our backends against each other, and the records that are kept of that.

pub(crate) mod axes;
pub(crate) mod compare;
pub(crate) mod instructions;
pub(crate) mod measure;
pub(crate) mod probe;
pub(crate) mod record;
mod rounds;
pub(crate) mod slips;
pub(crate) mod standing;
pub(crate) mod summary;
pub(crate) mod variants;
