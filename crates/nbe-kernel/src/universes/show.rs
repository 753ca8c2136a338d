//! Universes as levels, for messages.

use super::{Atom, Bound, Universe, Universes};
use nbe_meter::{Meter, Result, deeper};
use rustc_hash::FxHashSet;

struct Printer<'a> {
    universes: &'a Universes<'a>,
    name_at: &'a dyn Fn(u32) -> String,
    /// How many more bounds may be shown.
    room: u32,
    meter: &'a mut Meter,
}

impl Universes<'_> {
    /// The universe as a level of at most `room` bounds, given the name of the parameter at each place.
    pub(crate) fn show(
        &self,
        universe: Universe,
        name_at: &dyn Fn(u32) -> String,
        room: u32,
        meter: &mut Meter,
    ) -> Result<String> {
        Printer { universes: self, name_at, room, meter }.universe(universe)
    }
}

impl Printer<'_> {
    fn universe(&mut self, universe: Universe) -> Result<String> {
        let bounds = self.universes.bounds(universe);
        // `imax` shows its guard itself.
        let mut in_guards = FxHashSet::default();
        for bound in bounds {
            if let Atom::Guarded { guard, .. } = bound.atom {
                let guard = self.universes.bounds(guard);
                self.meter.spend(guard.len() as u32)?;
                in_guards.extend(guard.iter().map(|part| part.raised(bound.offset)));
            }
        }
        let mut shown = Vec::new();
        for bound in bounds.iter().filter(|bound| !in_guards.contains(bound)) {
            if self.room == 0 {
                shown.push("…".into());
                break;
            }
            self.room -= 1;
            shown.push(deeper(|| self.bound(*bound))?);
        }
        let text = match &shown[..] {
            [] => "0".into(),
            [only] => only.clone(),
            several => format!("(max {})", several.join(" ")),
        };
        self.meter.spend((bounds.len() + text.len() / 16) as u32)?;
        Ok(text)
    }

    fn bound(&mut self, bound: Bound) -> Result<String> {
        let atom = match bound.atom {
            Atom::Zero => return Ok(bound.offset.to_string()),
            Atom::Parameter(place) => (self.name_at)(place),
            Atom::Guarded { guard, level } => {
                format!("(imax {} {})", self.universe(level)?, self.universe(guard)?)
            }
        };
        Ok(if bound.offset == 0 { atom } else { format!("({atom} + {})", bound.offset) })
    }
}
