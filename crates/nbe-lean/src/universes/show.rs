//! Universes as levels, for messages.

use super::{Atom, Bound, Universe, Universes};

/// The most bounds that are shown.
const ROOM: u32 = 200;

impl Universes<'_> {
    /// The universe as a level, given the names of the parameters.
    pub fn show(&self, universe: Universe, names: &[String]) -> String {
        self.show_within(universe, names, &mut { ROOM })
    }

    fn show_within(&self, universe: Universe, names: &[String], room: &mut u32) -> String {
        let bounds = self.bounds(universe);
        // `imax` shows its guard itself.
        let is_in_a_guard = |bound: &Bound| {
            bounds.iter().any(|other| match other.atom {
                Atom::Guarded { guard, .. } if other.offset == bound.offset => {
                    self.bounds(guard).contains(&Bound::of(bound.atom))
                }
                _ => false,
            })
        };
        let mut shown = Vec::new();
        for bound in bounds {
            let Some(less) = room.checked_sub(1) else {
                shown.push("…".into());
                break;
            };
            *room = less;
            if !is_in_a_guard(bound) {
                shown.push(self.show_bound(*bound, names, room));
            }
        }
        let greatest = shown.into_iter().reduce(|left, right| format!("(max {left} {right})"));
        greatest.unwrap_or_else(|| "0".into())
    }

    fn show_bound(&self, bound: Bound, names: &[String], room: &mut u32) -> String {
        let atom = match bound.atom {
            Atom::Zero => return bound.offset.to_string(),
            Atom::Parameter(place) => names.get(place as usize).map_or("_", String::as_str).into(),
            Atom::Guarded { guard, level } => {
                let level = self.show_within(level, names, room);
                format!("(imax {level} {})", self.show_within(guard, names, room))
            }
        };
        if bound.offset == 0 { atom } else { format!("({atom} + {})", bound.offset) }
    }
}
