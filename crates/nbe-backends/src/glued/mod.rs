//! `glued`: values that keep the names of definitions, so that conversion can avoid computing.
//!
//! One `evaluator` and one set of rules for `conversion` serve all the `strategies`, so only the strategy differs
//! between them. `state` is the normaliser, and `types` lets the checker hold its types as values. `race` sets the
//! best strategy against `compiled`, which gets its questions through `handover`.

mod conversion;
mod evaluator;
mod handover;
mod race;
mod state;
mod strategies;
mod types;

use race::Race;
use state::Glued;
use strategies::{backtracking, eager, height, interleaved, rounds, speculative};

pub(crate) fn guarded() -> Glued {
    Glued::new(rounds::decide)
}

pub(crate) fn eager() -> Glued {
    Glued::new(eager::decide)
}

pub(crate) fn speculative() -> Glued {
    Glued::new(speculative::decide)
}

pub(crate) fn backtracking() -> Glued {
    Glued::new(backtracking::decide)
}

pub(crate) fn by_height() -> Glued {
    Glued::new(height::decide)
}

pub(crate) fn interleaved() -> Glued {
    Glued::new(interleaved::decide)
}

pub(crate) fn racing() -> Glued {
    guarded().racing(Race::new())
}

pub(crate) fn without_enumeration_eta() -> Glued {
    let mut glued = guarded();
    glued.machine.lacks_enumeration_eta = true;
    glued
}

/// For the tester: no first try, and rounds so small that most questions outlive them.
pub(crate) fn in_small_rounds() -> Glued {
    Glued::new(rounds::decide_in_small_rounds)
}

/// For the tester: small rounds, on a heap that is collected all the time and emptied for each command.
pub(crate) fn cramped() -> Glued {
    in_small_rounds().forgetful().cramped()
}

/// For the tester: a race from the first step, on a heap that is collected all the time.
pub(crate) fn cramped_race() -> Glued {
    guarded().racing(Race::with_no_head_start()).cramped()
}
