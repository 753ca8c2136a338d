//! A plan for conversion, and all else from which a normaliser is made.

use super::race::Race;
use super::state::Glued;
use nbe_convert::switch::{YES_OR_NO, one_of, set_switches};
use nbe_convert::{Plan, Preset};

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
    pub plan: Plan,
    races: bool,
    strain: Option<Strain>,
}

impl Recipe {
    /// That of `glued`, with more switches as for [`Recipe::with`] that are known to be good.
    pub fn glued(switches: &str) -> Self {
        let preset = Preset::named("glued").expect("it is built in");
        Self::of(preset.plan).with(switches).expect("these switches exist")
    }

    pub fn of(plan: Plan) -> Self {
        Self { plan, races: false, strain: None }
    }

    pub fn under(self, strain: Strain) -> Self {
        Self { strain: Some(strain), ..self }
    }

    /// Sets switches such as `+order=right+failures=no`. An error names the switch, and says what is wrong.
    pub fn with(mut self, switches: &str) -> Result<Self, String> {
        let names = [self.plan.switches(), vec!["race"]].concat();
        set_switches(switches, &names, |name, value| match name {
            "race" => one_of(value, &YES_OR_NO).map(|races| self.races = races),
            _ => self.plan.set(name, value),
        })?;
        Ok(self)
    }

    pub fn start(&self) -> Glued {
        let mut glued = Glued::new(self.plan.engine());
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
