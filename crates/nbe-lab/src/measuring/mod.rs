//! Measuring our backends against each other, and the records that are kept of that.

pub(crate) mod axes;
pub(crate) mod compare;
mod instructions;
pub(crate) mod measure;
pub(crate) mod probe;
pub(crate) mod record;
pub(crate) mod standing;
