//! A strategy with all its switches, from which a normaliser is made.

use super::race::Race;
use super::state::Glued;
use nbe_convert::{Engine, Settings, Strategy, SwitchError, Switches};
use std::sync::Arc;

type Maker = Arc<dyn Fn() -> Box<dyn Strategy> + Send + Sync>;

#[derive(Clone)]
enum Chooser {
    BuiltIn(Switches),
    Outside(Maker),
}

/// A change that is for the tester, or for the exporter.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strain {
    /// The heap is collected after every slice, and emptied for each command.
    Forgetful,
    /// The heap is collected after every slice, and a race has no head start.
    Hasty,
    /// Each question gets random switches, and a strategy that answers at random.
    Random,
    /// As in Coq and Agda, enumerations have no eta rules.
    NoEnumerationEta,
}

#[derive(Clone)]
pub(crate) struct Recipe {
    chooser: Chooser,
    settings: Settings,
    races: bool,
    strain: Option<Strain>,
}

impl Recipe {
    /// The built-in strategy, with switches as for [`Recipe::with`] that are known to be good.
    pub fn preset(switches: &str) -> Self {
        let chooser = Chooser::BuiltIn(Switches::default());
        let plain = Self { chooser, settings: Settings::default(), races: false, strain: None };
        plain.with(switches).expect("the switches of a preset exist")
    }

    pub fn outside(make: Maker) -> Self {
        Self { chooser: Chooser::Outside(make), ..Self::preset("") }
    }

    pub fn under(self, strain: Strain) -> Self {
        Self { strain: Some(strain), ..self }
    }

    /// Sets switches such as `+order=right+failures=no`. An error names the switch, and says what is wrong.
    pub fn with(mut self, switches: &str) -> Result<Self, String> {
        for switch in switches.split('+').skip(1) {
            let (name, value) = switch.split_once('=').unwrap_or((switch, ""));
            self.set(name, value).map_err(|error| match error {
                SwitchError::Unknown(_) => {
                    format!("{error}; choose from {}", self.switches().join(", "))
                }
                _ => format!("the switch {name}: {error}"),
            })?;
        }
        Ok(self)
    }

    fn switches(&self) -> Vec<&'static str> {
        let own = if matches!(self.chooser, Chooser::BuiltIn(_)) { Switches::NAMES } else { &[] };
        [own, Settings::NAMES, &["race"]].concat()
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), SwitchError> {
        match (&mut self.chooser, name, value) {
            (_, "race", "yes" | "no") => self.races = value == "yes",
            (_, "race", _) => {
                return Err(SwitchError::Value {
                    expected: "one of yes, no".into(),
                    found: value.into(),
                });
            }
            (Chooser::BuiltIn(switches), ..) if Switches::NAMES.contains(&name) => {
                switches.set(name, value)?
            }
            _ => self.settings.set(name, value)?,
        }
        Ok(())
    }

    pub fn start(&self) -> Glued {
        let strategy = match &self.chooser {
            Chooser::BuiltIn(switches) => Box::new(*switches),
            Chooser::Outside(make) => make(),
        };
        let mut glued = Glued::new(Engine::new(strategy, self.settings));
        let is = |strain| self.strain == Some(strain);
        glued.race = self.races.then(|| {
            Box::new(if is(Strain::Hasty) { Race::with_no_head_start() } else { Race::new() })
        });
        glued.keeps_values = !is(Strain::Forgetful);
        glued.is_random = is(Strain::Random);
        glued.machine.is_cramped = is(Strain::Forgetful) || is(Strain::Hasty);
        glued.machine.lacks_enumeration_eta = is(Strain::NoEnumerationEta);
        glued
    }
}
