//! `nbe`, with one more strategy for conversion.

use nbe_convert::{Guess, Head, Side, Strategy};
use std::process::ExitCode;

struct SmallerFirst;

impl Strategy for SmallerFirst {
    /// The sides are calls of one definition. Compare their arguments, but not for long.
    fn guess(&mut self, _: &Head, _: &Head) -> Option<Guess> {
        Some(Guess::default().within(10_000))
    }

    /// That has failed, or they are calls of two. Unfold the one with the smaller body.
    fn unfold(&mut self, left: &Head, right: &Head) -> Side {
        Side::greater(right.size().cmp(&left.size()))
    }
}

fn main() -> Result<ExitCode, nbe_backends::BadName> {
    nbe_backends::register("smaller", "unfolds the smaller body first", || SmallerFirst)?;
    Ok(nbe_cli::main())
}
