//! Tests of the binary.

mod clients;
mod commands;
mod corpora;
mod dialects;
mod encodings;
mod export;
mod external;
mod faults;
mod formats;
mod harness;
mod hostile;
mod lean;
mod libraries;
mod messages;
mod preludes;
mod reports;
mod shared;
mod strategies;
mod study;
