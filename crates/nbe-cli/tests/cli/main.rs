//! Tests of the binary.

mod commands;
mod corpora;
mod encodings;
mod export;
mod formats;
mod harness;
mod hostile;
mod messages;
mod reports;
