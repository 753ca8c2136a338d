//! Tests of the binary.

mod clients;
mod cliffs;
mod commands;
mod corpora;
mod dialects;
mod encodings;
mod export;
mod external;
mod faults;
mod formats;
mod gate;
mod harness;
mod hostile;
mod lean;
mod lean_cost;
mod lean_input;
mod lean_programs;
mod lean_slow;
mod libraries;
mod messages;
mod preludes;
mod reports;
mod shared;
mod strategies;
mod study;
