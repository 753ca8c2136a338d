//! A strategy with all its switches, from which an engine for any calculus is made.

use crate::{Engine, Settings, Strategy, SwitchError, Switches};
use std::hash::Hash;
use std::sync::Arc;

#[derive(Clone)]
enum Chooser {
    BuiltIn(Switches),
    Outside(Arc<dyn Fn() -> Box<dyn Strategy> + Send + Sync>),
}

/// A strategy and the engine's settings. The default is the built-in strategy, with no switch changed.
#[derive(Clone)]
pub struct Plan {
    chooser: Chooser,
    settings: Settings,
}

impl Default for Plan {
    fn default() -> Self {
        Self { chooser: Chooser::BuiltIn(Switches::default()), settings: Settings::default() }
    }
}

impl Plan {
    /// A plan for another strategy than the built-in one.
    pub fn of<S: Strategy + 'static>(make: impl Fn() -> S + Send + Sync + 'static) -> Self {
        Self { chooser: Chooser::Outside(Arc::new(move || Box::new(make()))), ..Self::default() }
    }

    /// The names that [`Plan::set`] takes.
    pub fn switches(&self) -> Vec<&'static str> {
        let own = if matches!(self.chooser, Chooser::BuiltIn(_)) { Switches::NAMES } else { &[] };
        [own, Settings::NAMES].concat()
    }

    /// Sets one switch of the strategy or of the engine.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), SwitchError> {
        match &mut self.chooser {
            Chooser::BuiltIn(switches) if Switches::NAMES.contains(&name) => {
                switches.set(name, value)
            }
            _ => self.settings.set(name, value),
        }
    }

    /// An engine with a new strategy and an empty cache.
    pub fn engine<K: Copy + Eq + Hash>(&self) -> Engine<K> {
        let strategy = match &self.chooser {
            Chooser::BuiltIn(switches) => Box::new(*switches),
            Chooser::Outside(make) => make(),
        };
        Engine::new(strategy, self.settings)
    }
}
