//! The strategies for conversion that have names: the presets, and those that a program has registered.

use crate::glued::Recipe;
use nbe_core::Backend;
use std::sync::{PoisonError, RwLock};

/// The switches of `glued`. The later definition is unfolded, which needs no table of heights, and most questions end before a
/// cache would pay.
pub(crate) const GLUED: &str = "+unfold=place+cache-after=1024+search=laps";

/// The name, the summary and the switches of each preset.
#[rustfmt::skip]
const PRESETS: [(&str, &str, &str); 7] = [
    ("glued", "glued values; conversion tries arguments first, and then searches in laps", GLUED),
    ("glued-eager", "`glued`, always unfolding", "+guess=no+unfold=all+eta=last+successes=no+failures=no"),
    ("glued-speculative", "`glued`, with one cheap guess, after smalltt", "+guess=rigid+retry=no+recursors=guess+hinted=guess+unfold=both+lets=none+eta=last+successes=no+failures=no"),
    ("glued-backtracking", "`glued`, with arguments first, after Rocq", "+order=right+parts=right+recursors=guess+hinted=guess+unfold=right+lets=outer+update=yes+successes=no+failures=no"),
    ("glued-height", "`glued`, unfolding by height with a cache, after Lean 4", ""),
    ("glued-budget", "`glued-height`, with a budget for each guess, after sokonanoda", "+budget=65536+hinted=guess"),
    ("glued-interleaved", "`glued`, with equal turns, after Courant and Leroy", "+search=turns"),
];

/// The switch that sets a strategy against `compiled`.
pub(crate) const RACE: &str = "+race=yes";

static REGISTERED: RwLock<Vec<Named>> = RwLock::new(Vec::new());

#[derive(Clone)]
pub(crate) struct Named {
    pub name: String,
    pub summary: String,
    pub recipe: Recipe,
}

impl Named {
    pub fn new(name: &str, summary: &str, recipe: Recipe) -> Self {
        Self { name: name.into(), summary: summary.into(), recipe }
    }

    /// This one with more switches, which become part of its name.
    pub fn with(&self, switches: &str) -> Result<Self, String> {
        let summary = format!("`{}`, with {}", self.name, switches[1..].replace('+', ", "));
        Ok(Self::new(
            &(self.name.clone() + switches),
            &summary,
            self.recipe.clone().with(switches)?,
        ))
    }

    pub fn backend(self) -> Backend {
        let Self { name, summary, recipe } = self;
        Backend::new(&name, &summary, move || recipe.start())
    }
}

pub(crate) fn presets() -> [Named; 7] {
    PRESETS.map(|(name, summary, switches)| Named::new(name, summary, Recipe::preset(switches)))
}

pub(crate) fn auto() -> Named {
    let summary = "`glued` in a race with `compiled`; what plain `nbe run` uses";
    Named::new("auto", summary, Recipe::preset(&[GLUED, RACE].concat()))
}

pub(crate) fn registered() -> Vec<Named> {
    REGISTERED.read().unwrap_or_else(PoisonError::into_inner).clone()
}

pub(crate) fn add(strategy: Named) {
    REGISTERED.write().unwrap_or_else(PoisonError::into_inner).push(strategy);
}

/// The strategy with this name, before any switches.
pub(crate) fn named(name: &str) -> Option<Named> {
    presets().into_iter().chain([auto()]).chain(registered()).find(|strategy| strategy.name == name)
}
