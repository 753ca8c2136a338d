//! Comparing universes, for all values of their parameters: bound by bound, and by cases only where that fails.

use super::{Atom, Bound, Universe, UniverseList, Universes};
use nbe_meter::{Meter, Result, deeper};

/// A parameter is zero, or is the successor of some level, which then takes its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Case {
    parameter: u32,
    is_zero: bool,
}

impl Universes<'_> {
    /// Whether they are equal for all values of the parameters.
    #[inline]
    pub fn are_equal(
        &mut self,
        left: Universe,
        right: Universe,
        meter: &mut Meter,
    ) -> Result<bool> {
        if left == right || self.bounds(left) == self.bounds(right) {
            return Ok(true);
        }
        if self.guarding(left).is_none() && self.guarding(right).is_none() {
            return Ok(false);
        }
        Ok(self.is_at_most(left, right, meter)? && self.is_at_most(right, left, meter)?)
    }

    /// Whether two lists are equal, place by place.
    pub fn are_all_equal(
        &mut self,
        left: UniverseList,
        right: UniverseList,
        meter: &mut Meter,
    ) -> Result<bool> {
        let count = self.members(left).len();
        if count != self.members(right).len() {
            return Ok(false);
        }
        for place in 0..count {
            if !self.are_equal(self.members(left)[place], self.members(right)[place], meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(crate) fn is_at_most(
        &mut self,
        left: Universe,
        right: Universe,
        meter: &mut Meter,
    ) -> Result<bool> {
        if self.is_plainly_at_most(left, 0, right, meter)? {
            return Ok(true);
        }
        // With no guard on either side, the plain test misses nothing.
        let Some(parameter) = self.guarding(right).or(self.guarding(left)) else {
            return Ok(false);
        };
        for is_zero in [true, false] {
            let case = Case { parameter, is_zero };
            let left = self.in_case(left, case, meter)?;
            let right = self.in_case(right, case, meter)?;
            if !deeper(|| self.is_at_most(left, right, meter))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether each bound of `left + offset` is below one of `right`, even if every guard on the left holds.
    fn is_plainly_at_most(
        &self,
        left: Universe,
        offset: u64,
        right: Universe,
        meter: &mut Meter,
    ) -> Result<bool> {
        let theirs = self.bounds(right);
        for ours in self.bounds(left).iter().map(|bound| bound.raised(offset)) {
            meter.spend(2)?;
            let same = theirs.binary_search_by_key(&ours.atom, |bound| bound.atom);
            let is_below = match ours.atom {
                _ if same.is_ok_and(|place| ours.offset <= theirs[place].offset) => true,
                Atom::Zero => theirs.iter().any(|bound| ours.offset <= bound.offset),
                Atom::Parameter(_) => false,
                Atom::Guarded { level, .. } => {
                    deeper(|| self.is_plainly_at_most(level, ours.offset, right, meter))?
                }
            };
            if !is_below {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A parameter that is in a guard, if there is one.
    fn guarding(&self, universe: Universe) -> Option<u32> {
        let Atom::Guarded { guard, .. } = self.bounds(universe).last()?.atom else { return None };
        let Atom::Parameter(parameter) = self.bounds(guard).first()?.atom else { return None };
        Some(parameter)
    }

    /// A universe in one case. The parameter is then in no guard.
    fn in_case(&mut self, universe: Universe, case: Case, meter: &mut Meter) -> Result<Universe> {
        meter.spend(2)?;
        if let Some(&known) = self.cases.get(&(universe, case)) {
            return Ok(known);
        }
        let mut bounds = Vec::new();
        for place in 0..self.bounds(universe).len() {
            let Bound { atom, offset } = self.bounds(universe)[place];
            let atom = deeper(|| self.atom_in_case(atom, case, meter))?;
            bounds.extend(self.raised(atom, offset));
        }
        let result = self.greatest(bounds, meter)?;
        meter.make_room_in(&self.cases)?;
        self.cases.insert((universe, case), result);
        Ok(result)
    }

    fn atom_in_case(&mut self, atom: Atom, case: Case, meter: &mut Meter) -> Result<Universe> {
        let bound = match atom {
            Atom::Parameter(parameter) if parameter == case.parameter => {
                if case.is_zero {
                    return Ok(Universe::ZERO);
                }
                Bound { atom, offset: 1 }
            }
            Atom::Zero | Atom::Parameter(_) => Bound::of(atom),
            Atom::Guarded { guard, level } => {
                let guard = self.in_case(guard, case, meter)?;
                if self.is_zero(guard) {
                    return Ok(Universe::ZERO);
                }
                let level = self.in_case(level, case, meter)?;
                if self.is_never_zero(guard) || self.is_zero(level) {
                    return Ok(level);
                }
                Bound::of(Atom::Guarded { guard, level })
            }
        };
        self.greatest(vec![bound], meter)
    }
}
