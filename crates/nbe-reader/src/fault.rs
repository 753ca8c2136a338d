//! What can be wrong with a line of an export.

use crate::record::Index;
use std::io;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("{0}")]
    Malformed(String),
    #[error("no earlier line defines the {kind} {index}")]
    Missing { kind: &'static str, index: Index },
    #[error("the {kind} {index} is already defined")]
    Repeated { kind: &'static str, index: Index },
    #[error(
        "this export is in format {0:?}, and only format 3.1 is read; make it again with a lean4export that writes that"
    )]
    Version(String),
    #[error(
        "this export is in the old text format, as {0} shows, and only format 3.1 is read; make it again with a lean4export that writes that"
    )]
    TextFormat(String),
    #[error("limit exceeded: {0}")]
    Limit(String),
    #[error("{0}")]
    Budget(#[from] nbe_meter::Error),
}
