//! Tests of the binary.

mod commands;
mod corpora;
mod encodings;
mod formats;
mod harness;
mod hostile;
mod messages;
mod reports;
