//! `glued-eager`: always unfolds. It is plain conversion on values, and the yardstick for the others.

use super::in_order::all;
use crate::glued::conversion::{Goal, Run};
use nbe_core::{Error, Result};

pub(in crate::glued) fn decide(run: &mut Run, goal: Goal) -> Result<bool> {
    all(run, &[goal], true, |_, _| Err(Error::Malformed))
}
