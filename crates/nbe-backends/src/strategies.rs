//! Backends made of the strategies for conversion that have names.

use crate::glued::Recipe;
use nbe_convert::Preset;
use nbe_core::Backend;

/// The switch that sets a strategy against `compiled`.
pub(crate) const RACE: &str = "+race=yes";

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

impl From<Preset> for Named {
    fn from(Preset { name, summary, plan }: Preset) -> Self {
        Self { name, summary, recipe: Recipe::of(plan) }
    }
}

pub(crate) fn auto() -> Named {
    let summary = "`glued` in a race with `compiled`; what plain `nbe run` uses";
    Named::new("auto", summary, Recipe::glued(RACE))
}

/// The strategy with this name, before any switches.
pub(crate) fn named(name: &str) -> Option<Named> {
    if name == "auto" { Some(auto()) } else { Preset::named(name).map(Named::from) }
}
