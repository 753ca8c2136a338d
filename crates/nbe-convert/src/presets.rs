//! The strategies that have names: the presets, and those that a program has registered. They serve every calculus.

use crate::Plan;
use crate::switch::set_switches;
use std::sync::{PoisonError, RwLock};

/// The name, the summary and the switches of each preset.
#[rustfmt::skip]
const PRESETS: [(&str, &str, &str); 7] = [
    // The later definition is unfolded, which needs no table of heights, and most questions end before a cache would pay.
    ("glued", "glued values; conversion tries arguments first, and then searches in laps", "+unfold=place+cache-after=1024+search=laps"),
    ("glued-eager", "`glued`, always unfolding", "+guess=no+unfold=all+eta=last+successes=no+failures=no"),
    ("glued-speculative", "`glued`, with one cheap guess, after smalltt", "+guess=rigid+retry=no+recursors=guess+hinted=guess+unfold=both+lets=none+eta=last+successes=no+failures=no"),
    ("glued-backtracking", "`glued`, with arguments first, after Rocq", "+order=right+parts=right+recursors=guess+hinted=guess+unfold=right+lets=outer+update=yes+successes=no+failures=no"),
    ("glued-height", "`glued`, unfolding by height with a cache, after Lean 4", ""),
    ("glued-budget", "`glued-height`, with a budget for each guess, after sokonanoda", "+budget=65536+hinted=guess"),
    ("glued-interleaved", "`glued`, with equal turns, after Courant and Leroy", "+search=turns"),
];

/// The lab finds a backend by its name in a child process, so the list is for the whole process.
static REGISTERED: RwLock<Vec<Preset>> = RwLock::new(Vec::new());

/// A plan with a name.
#[derive(Clone)]
pub struct Preset {
    /// What the user types.
    pub name: String,
    /// What it is, in a line.
    pub summary: String,
    /// Its strategy and switches.
    pub plan: Plan,
}

impl Preset {
    /// Ours.
    pub fn built_in() -> impl Iterator<Item = Self> {
        PRESETS.into_iter().map(|(name, summary, switches)| {
            let mut plan = Plan::default();
            set_switches(switches, &[], |switch, value| plan.set(switch, value))
                .expect("the switches of a preset exist");
            Self { name: name.into(), summary: summary.into(), plan }
        })
    }

    /// Those that the program has added.
    pub fn registered() -> Vec<Self> {
        REGISTERED.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Adds this one, for the rest of the process. The caller sees to it that its name is new.
    pub fn register(self) {
        REGISTERED.write().unwrap_or_else(PoisonError::into_inner).push(self);
    }

    /// The one with this name, which has no switches.
    pub fn named(name: &str) -> Option<Self> {
        Self::built_in().chain(Self::registered()).find(|preset| preset.name == name)
    }
}
