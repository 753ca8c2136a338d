//! Any program as a backend, by a protocol of one line for each request and each reply.
//!
//! `nbe_backends::External` starts a program, the *client*, and gives a backend for it.
//!
//! In the source, `client` keeps a supply of running programs. A `dialogue` is the one way to
//! speak to a client: it writes terms, which are `named`, as the words of `wire`, and keeps within the `abilities` that
//! the client has declared. The tester holds dialogues of its own, and `adapter` makes a normaliser of one.

#![forbid(unsafe_code)]

mod abilities;
mod adapter;
mod client;
mod dialogue;
mod named;
mod start;
mod wire;

// For `nbe_backends::External`, which is the way in, and for the tester.
pub use {
    abilities::Abilities,
    dialogue::{Dialogue, verdict},
    named::{Named, Word},
    start::start,
    wire::Verb,
};
