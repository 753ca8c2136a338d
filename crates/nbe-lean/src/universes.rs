//! What levels mean. A *universe* is a level in a canonical form, so two are equal for all values of their parameters
//! exactly if their handles are equal.
//!
//! The form is Yoan Géran's ("A Canonical Form for Universe Levels in Impredicative Type Theory"). A level is the greatest of
//! some [`Bound`]s, none of which is below another. The cases that `imax` needs are the guards: `imax u v` is the greater of
//! "`v`" and "`u`, if `v` is not zero".

use crate::export::{Entry, Level, LevelId, LevelList, Levels, Parameters};
use crate::{Set, decline};
use nbe_core::{Error, Meter, Result, deeper};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The most level parameters of one constant, since a guard is a mask.
pub(crate) const MOST_PARAMETERS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Universe(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UniverseList(pub u32);

/// A universe for each level parameter of a constant: the part of an environment that gives levels their values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instance(pub u32);

impl Universe {
    /// That of propositions.
    pub const ZERO: Self = Self(0);
}

impl UniverseList {
    pub const EMPTY: Self = Self(0);
}

impl Instance {
    pub const NONE: Self = Self(u32::MAX);

    /// Itself, if the term has level parameters. Without it, more uses of the term are the same.
    #[inline]
    pub fn needed_by(self, term: Entry) -> Self {
        if term.has_level_parameters() { self } else { Self::NONE }
    }
}

/// `parameter + offset`, or just the offset, if no parameter in the guard is zero; and otherwise zero. A parameter is known
/// by its place in the declaration that is being checked, and is in its own guard. So a bound whose guard holds is not zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Bound {
    parameter: Option<u8>,
    offset: u64,
    guard: u64,
}

impl Bound {
    const ONE: Self = Self { parameter: None, offset: 1, guard: 0 };

    fn is_at_most(self, other: Self) -> bool {
        let is_guarded_as_much = other.guard & !self.guard == 0;
        is_guarded_as_much
            && match (self.parameter, other.parameter) {
                (None, Some(_)) => self.offset <= other.offset + 1,
                (ours, theirs) => ours == theirs && self.offset <= other.offset,
            }
    }
}

/// Pays for comparing so many bounds with each other. A form can be exponentially larger than its level.
fn charge(bounds: usize, meter: &mut Meter) -> Result<()> {
    let bounds = u16::try_from(bounds)
        .map_err(|_| decline(format!("a level has more than {} cases", u16::MAX), meter))?;
    meter.spend(u32::from(bounds).pow(2))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Successor(Universe),
    Max(Universe, Universe),
    ImpredicativeMax(Universe, Universe),
    Evaluate(LevelId, Instance),
}

pub(crate) struct Universes<'e> {
    levels: &'e Levels,
    forms: Set<Vec<Bound>>,
    lists: Set<SmallVec<[Universe; 4]>>,
    instances: Set<(Parameters, UniverseList)>,
    results: FxHashMap<Operation, Universe>,
    evaluated_lists: FxHashMap<(LevelList, Instance), UniverseList>,
}

impl<'e> Universes<'e> {
    pub fn new(levels: &'e Levels) -> Self {
        Self {
            levels,
            forms: Set::from_iter([Vec::new()]),
            lists: Set::from_iter([SmallVec::new()]),
            instances: Set::default(),
            results: FxHashMap::default(),
            evaluated_lists: FxHashMap::default(),
        }
    }

    fn bounds(&self, universe: Universe) -> &[Bound] {
        &self.forms[universe.0 as usize]
    }

    pub fn parameter(&mut self, place: u8) -> Universe {
        let bound = Bound { parameter: Some(place), offset: 0, guard: 1 << place };
        Universe(self.forms.insert_full(vec![bound]).0 as u32)
    }

    pub fn successor(&mut self, universe: Universe, meter: &mut Meter) -> Result<Universe> {
        self.result(Operation::Successor(universe), meter)
    }

    pub fn impredicative_max(
        &mut self,
        left: Universe,
        right: Universe,
        meter: &mut Meter,
    ) -> Result<Universe> {
        self.result(Operation::ImpredicativeMax(left, right), meter)
    }

    /// Fails with [`Error::IllScoped`] if the instance lacks a parameter of the level.
    pub fn evaluate(
        &mut self,
        level: LevelId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Universe> {
        self.result(Operation::Evaluate(level, instance), meter)
    }

    pub fn is_at_most(&self, left: Universe, right: Universe) -> bool {
        self.bounds(left)
            .iter()
            .all(|ours| self.bounds(right).iter().any(|theirs| ours.is_at_most(*theirs)))
    }

    pub fn is_never_zero(&self, universe: Universe) -> bool {
        self.bounds(universe).iter().any(|bound| bound.guard == 0)
    }

    pub fn list(&mut self, universes: &[Universe]) -> UniverseList {
        UniverseList(self.lists.insert_full(universes.into()).0 as u32)
    }

    pub fn members(&self, list: UniverseList) -> &[Universe] {
        &self.lists[list.0 as usize]
    }

    pub fn evaluate_list(
        &mut self,
        list: LevelList,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<UniverseList> {
        if let Some(&known) = self.evaluated_lists.get(&(list, instance)) {
            return Ok(known);
        }
        let levels = self.levels.list(list).iter();
        let universes: Vec<_> =
            levels.map(|&level| self.evaluate(level, instance, meter)).collect::<Result<_>>()?;
        let universes = self.list(&universes);
        self.evaluated_lists.insert((list, instance), universes);
        Ok(universes)
    }

    #[inline]
    pub fn instance(&mut self, parameters: Parameters, universes: UniverseList) -> Instance {
        if universes == UniverseList::EMPTY {
            return Instance::NONE;
        }
        Instance(self.instances.insert_full((parameters, universes)).0 as u32)
    }

    fn result(&mut self, operation: Operation, meter: &mut Meter) -> Result<Universe> {
        meter.spend(2)?;
        if let Some(&known) = self.results.get(&operation) {
            return Ok(known);
        }
        let result = deeper(|| self.compute(operation, meter))?;
        meter.make_room_in(&self.results)?;
        self.results.insert(operation, result);
        Ok(result)
    }

    fn compute(&mut self, operation: Operation, meter: &mut Meter) -> Result<Universe> {
        let bounds = match operation {
            Operation::Evaluate(level, instance) => {
                return self.evaluate_anew(level, instance, meter);
            }
            Operation::Successor(universe) => {
                let raised = self
                    .bounds(universe)
                    .iter()
                    .map(|&bound| Bound { offset: bound.offset + 1, ..bound });
                raised.chain([Bound::ONE]).collect()
            }
            Operation::Max(left, right) => [self.bounds(left), self.bounds(right)].concat(),
            Operation::ImpredicativeMax(left, right) => {
                let (left, right) = (self.bounds(left), self.bounds(right));
                charge(left.len().saturating_mul(right.len()), meter)?;
                let guarded = right.iter().flat_map(|cause| {
                    left.iter().map(|&bound| Bound { guard: bound.guard | cause.guard, ..bound })
                });
                guarded.chain(right.iter().copied()).collect()
            }
        };
        self.greatest(bounds, meter)
    }

    fn evaluate_anew(
        &mut self,
        level: LevelId,
        instance: Instance,
        meter: &mut Meter,
    ) -> Result<Universe> {
        let levels = self.levels;
        let mut of = |level| self.evaluate(level, instance, meter);
        let operation = match levels.get(level) {
            Level::Zero => return Ok(Universe::ZERO),
            Level::Successor(level) => Operation::Successor(of(level)?),
            Level::Max(left, right) => Operation::Max(of(left)?, of(right)?),
            Level::ImpredicativeMax(left, right) => {
                Operation::ImpredicativeMax(of(left)?, of(right)?)
            }
            Level::Parameter(name) => {
                let &(parameters, universes) =
                    self.instances.get_index(instance.0 as usize).ok_or(Error::IllScoped)?;
                let mut pairs = levels.parameters(parameters).iter().zip(self.members(universes));
                return pairs
                    .find(|(other, _)| **other == name)
                    .map(|(_, universe)| *universe)
                    .ok_or(Error::IllScoped);
            }
        };
        self.result(operation, meter)
    }

    fn greatest(&mut self, mut bounds: Vec<Bound>, meter: &mut Meter) -> Result<Universe> {
        charge(bounds.len(), meter)?;
        bounds.sort_unstable();
        bounds.dedup();
        let is_needed = |bound: &&Bound| {
            !bounds.iter().any(|other| other != *bound && bound.is_at_most(*other))
        };
        let form = bounds.iter().filter(is_needed).copied().collect();
        Ok(Universe(self.forms.insert_full(form).0 as u32))
    }

    /// The universe as a level, given the names of the parameters.
    pub fn show(&self, universe: Universe, names: &[String]) -> String {
        let name = |place: u8| names.get(usize::from(place)).map_or("_", String::as_str);
        let bounds = self.bounds(universe);
        let is_implied = |bound: &&Bound| {
            let is_raised = |other: &Bound| {
                other.offset > 0
                    && other.parameter.is_some_and(|place| {
                        other.guard == 1 << place && other.offset >= bound.offset
                    })
            };
            bound.parameter.is_none() && bounds.iter().any(is_raised)
        };
        let shown = bounds.iter().filter(|bound| !is_implied(bound)).take(16).map(|bound| {
            let plain = match (bound.parameter, bound.offset) {
                (None, offset) => offset.to_string(),
                (Some(place), 0) => name(place).into(),
                (Some(place), offset) => format!("({} + {offset})", name(place)),
            };
            let guards = (0..64)
                .filter(|&place| bound.guard >> place & 1 == 1 && Some(place) != bound.parameter);
            guards.fold(plain, |level, place| format!("(imax {level} {})", name(place)))
        });
        shown.reduce(|left, right| format!("(max {left} {right})")).unwrap_or_else(|| "0".into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::export::Name;
    use quickcheck::{Arbitrary, Gen};

    fn meaning(levels: &Levels, level: LevelId, values: [u32; 3]) -> u32 {
        let of = |level| meaning(levels, level, values);
        match levels.get(level) {
            Level::Zero => 0,
            Level::Successor(level) => of(level) + 1,
            Level::ImpredicativeMax(_, right) if of(right) == 0 => 0,
            Level::Max(left, right) | Level::ImpredicativeMax(left, right) => {
                of(left).max(of(right))
            }
            Level::Parameter(name) => values[name.index()],
        }
    }

    fn random_level(levels: &mut Levels, depth: u32, random: &mut Gen) -> LevelId {
        let choice = u32::arbitrary(random) % if depth == 0 { 4 } else { 10 };
        let mut part = || random_level(levels, depth - 1, random);
        let level = match choice {
            0..3 => Level::Parameter(Name(choice)),
            3 => Level::Zero,
            4 | 5 => Level::Successor(part()),
            6 | 7 => Level::Max(part(), part()),
            _ => Level::ImpredicativeMax(part(), part()),
        };
        levels.add(level)
    }

    #[test]
    fn universes_compare_as_their_levels_do_for_all_values_of_the_parameters() {
        let (mut levels, random) = (Levels::default(), &mut Gen::from_size_and_seed(1000, 1));
        let parameters = levels.add_parameters([Name(0), Name(1), Name(2)].into());
        let sample = Vec::from_iter((0..300).map(|_| random_level(&mut levels, 3, random)));
        let mut universes = Universes::new(&levels);
        let list = [0, 1, 2].map(|place| universes.parameter(place));
        let list = universes.list(&list);
        let instance = universes.instance(parameters, list);
        // No offset is above 3, so 9 stands for any large value.
        let points = (0..27)
            .map(|point| [point % 3, point / 3 % 3, point / 9].map(|digit| [0, 1, 9][digit]));
        let sample = Vec::from_iter(sample.into_iter().map(|level| {
            let table =
                Vec::from_iter(points.clone().map(|values| meaning(&levels, level, values)));
            (universes.evaluate(level, instance, &mut Meter::default()).unwrap(), table)
        }));
        for (left, ours) in &sample {
            assert_eq!(universes.is_never_zero(*left), !ours.contains(&0));
            for (right, theirs) in &sample {
                assert_eq!(left == right, ours == theirs);
                assert_eq!(
                    universes.is_at_most(*left, *right),
                    ours.iter().zip(theirs).all(|(x, y)| x <= y)
                );
            }
        }
    }
}
