//! What levels mean. A *universe* is a level in a normal form: the greatest of some [`Bound`]s.
//!
//! Equal handles stand for equal levels. Without `imax` the converse holds too, and nearly every question ends there. What is
//! left of an `imax` is an [`Atom::Guarded`], and `order` compares those. `written` keeps the spelling of a level as well,
//! for the one place where Lean reads it.

mod order;
mod show;
#[cfg(test)]
mod tests;
mod written;

use crate::Set;
use crate::export::{Entry, Level, LevelId, LevelList, Levels, Parameters};
use nbe_meter::{Error, Meter, Result, deeper};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The handle of a universe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Universe(u32);

/// The universes that a constant is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UniverseList(pub u32);

/// A universe for each level parameter of a constant: the part of an environment that gives levels their values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instance(pub u32);

impl Universe {
    /// That of propositions. To ask whether another is that too, use [`Universes::is_zero`].
    pub const ZERO: Self = Self(0);

    /// How many universes are older.
    pub fn index(self) -> u32 {
        self.0
    }
}

impl UniverseList {
    /// That of a constant with no level parameters.
    pub const EMPTY: Self = Self(0);
}

impl Instance {
    /// That of a term with no level parameters.
    pub const NONE: Self = Self(u32::MAX);
    /// In universes [as written](Universes::as_written): that of the block in hand, in which nothing is replaced.
    pub(crate) const OWN: Self = Self(u32::MAX - 1);

    /// Itself, if the term has level parameters. Without it, more uses of the term are the same.
    #[inline]
    pub fn needed_by(self, term: Entry) -> Self {
        if term.has_level_parameters() { self } else { Self::NONE }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Atom {
    Zero,
    /// Its place in the declaration that is being checked.
    Parameter(u32),
    /// Zero if the guard is, and otherwise the level. The guard is the greatest of some parameters, and the level is not
    /// [`Universe::ZERO`]. So `imax u v` is the greater of `v` and "`u`, guarded by `v`".
    Guarded {
        guard: Universe,
        level: Universe,
    },
}

/// `atom + offset`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Bound {
    atom: Atom,
    offset: u64,
}

impl Bound {
    fn of(atom: Atom) -> Self {
        Self { atom, offset: 0 }
    }

    fn raised(self, offset: u64) -> Self {
        Self { offset: self.offset + offset, ..self }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Form {
    /// In order, with no atom twice. A number is left out unless it is above every other offset.
    bounds: Box<[Bound]>,
    /// How it was written, if that is kept.
    writing: Option<Operation>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Successor(Universe),
    Max(Universe, Universe),
    ImpredicativeMax(Universe, Universe),
}

/// The universes that have been made, with what has been worked out about them.
pub struct Universes<'e> {
    levels: &'e Levels,
    /// If spellings are kept: the parameters of the block in hand.
    own: Option<Parameters>,
    forms: Set<Form>,
    lists: Set<SmallVec<[Universe; 4]>>,
    instances: Set<(Parameters, UniverseList)>,
    results: FxHashMap<Operation, Universe>,
    evaluated: FxHashMap<(LevelId, Instance), Universe>,
    evaluated_lists: FxHashMap<(LevelList, Instance), UniverseList>,
    cases: FxHashMap<(Universe, order::Case), Universe>,
}

impl<'e> Universes<'e> {
    pub(crate) fn new(levels: &'e Levels) -> Self {
        Self {
            levels,
            own: None,
            forms: Set::from_iter([Form { bounds: Box::new([]), writing: None }]),
            lists: Set::from_iter([SmallVec::new()]),
            instances: Set::default(),
            results: FxHashMap::default(),
            evaluated: FxHashMap::default(),
            evaluated_lists: FxHashMap::default(),
            cases: FxHashMap::default(),
        }
    }

    #[inline]
    fn bounds(&self, universe: Universe) -> &[Bound] {
        &self.forms[universe.0 as usize].bounds
    }

    fn add(&mut self, bounds: Box<[Bound]>, writing: Option<Operation>) -> Universe {
        Universe(self.forms.insert_full(Form { bounds, writing }).0 as u32)
    }

    /// Whether these are [as written](Self::as_written).
    pub(crate) fn keeps_spelling(&self) -> bool {
        self.own.is_some()
    }

    /// Whether it is zero for all values of the parameters.
    #[inline]
    pub fn is_zero(&self, universe: Universe) -> bool {
        self.bounds(universe).is_empty()
    }

    pub(crate) fn is_never_zero(&self, universe: Universe) -> bool {
        self.bounds(universe).iter().any(|bound| bound.offset > 0)
    }

    pub(crate) fn parameter(&mut self, place: usize) -> Universe {
        self.add(Box::new([Bound::of(Atom::Parameter(place as u32))]), None)
    }

    /// The first so many parameters.
    pub(crate) fn parameters(&mut self, count: usize) -> UniverseList {
        let parameters = Vec::from_iter((0..count).map(|place| self.parameter(place)));
        self.list(&parameters)
    }

    /// `u + 1`.
    pub fn successor(&mut self, universe: Universe, meter: &mut Meter) -> Result<Universe> {
        self.result(Operation::Successor(universe), meter)
    }

    /// `imax u v`.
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
        meter.spend(2)?;
        if let Some(&known) = self.evaluated.get(&(level, instance)) {
            return Ok(known);
        }
        let universe = deeper(|| self.evaluate_anew(level, instance, meter))?;
        meter.make_room_in(&self.evaluated)?;
        self.evaluated.insert((level, instance), universe);
        Ok(universe)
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
            Level::Parameter(name) if instance == Instance::OWN => {
                let place = self.own.and_then(|own| levels.place_of(own, name));
                return Ok(self.parameter(place.ok_or(Error::IllScoped)?));
            }
            Level::Parameter(name) => {
                let &(parameters, universes) =
                    self.instances.get_index(instance.0 as usize).ok_or(Error::IllScoped)?;
                let place = levels.place_of(parameters, name).ok_or(Error::IllScoped)?;
                return self.members(universes).get(place).copied().ok_or(Error::IllScoped);
            }
        };
        if self.own.is_some() {
            let is_replaced = levels.has_parameters(level) && instance != Instance::OWN;
            return self.written(operation, is_replaced, meter);
        }
        self.result(operation, meter)
    }

    /// The one handle of a list.
    pub fn list(&mut self, universes: &[Universe]) -> UniverseList {
        UniverseList(self.lists.insert_full(universes.into()).0 as u32)
    }

    pub(crate) fn members(&self, list: UniverseList) -> &[Universe] {
        &self.lists[list.0 as usize]
    }

    /// [Evaluates](Self::evaluate) each level.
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

    /// Gives these parameters these universes.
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
        let bounds = match operation {
            Operation::Successor(universe) => self.raised(universe, 1),
            Operation::Max(left, right) => [self.bounds(left), self.bounds(right)].concat(),
            Operation::ImpredicativeMax(left, right) => self.bounds_of_imax(left, right, meter)?,
        };
        let result = self.greatest(bounds, meter)?;
        meter.make_room_in(&self.results)?;
        self.results.insert(operation, result);
        Ok(result)
    }

    /// The bounds of `universe + offset`.
    fn raised(&self, universe: Universe, offset: u64) -> Vec<Bound> {
        let bounds = self.bounds(universe).iter().copied().chain([Bound::of(Atom::Zero)]);
        bounds.map(|bound| bound.raised(offset)).collect()
    }

    fn bounds_of_imax(
        &mut self,
        left: Universe,
        right: Universe,
        meter: &mut Meter,
    ) -> Result<Vec<Bound>> {
        if self.is_zero(right) {
            return Ok(Vec::new());
        }
        if self.is_never_zero(right) {
            return Ok([self.bounds(left), self.bounds(right)].concat());
        }
        // A guarded atom is made only here, beside the parameters of its guard. So `right` is zero exactly if its parameters are.
        let mut bounds = self.bounds(right).to_vec();
        let parameters = bounds.iter().filter(|bound| matches!(bound.atom, Atom::Parameter(_)));
        let guard = self.greatest(parameters.copied().collect(), meter)?;
        // Where the guard holds, `right` is at least one.
        let one = Bound { atom: Atom::Zero, offset: 1 };
        let mut guarded = self.bounds(left).to_vec();
        guarded.retain(|bound| *bound != one && bounds.binary_search(bound).is_err());
        // `imax u (imax v w)` is `imax (max u v) w`, so a long function type has a short universe.
        bounds.retain(|bound| match bound.atom {
            Atom::Guarded { guard: other, level } if other == guard => {
                guarded.extend(self.bounds(level));
                false
            }
            _ => true,
        });
        if !guarded.is_empty() {
            let level = self.greatest(guarded, meter)?;
            bounds.push(Bound::of(Atom::Guarded { guard, level }));
        }
        Ok(bounds)
    }

    fn greatest(&mut self, mut bounds: Vec<Bound>, meter: &mut Meter) -> Result<Universe> {
        meter.spend(bounds.len() as u32)?;
        bounds.sort_by_key(|bound| (bound.atom, std::cmp::Reverse(bound.offset)));
        bounds.dedup_by_key(|bound| bound.atom);
        let others = bounds.iter().filter(|bound| bound.atom != Atom::Zero);
        let least = others.map(|bound| bound.offset).max().unwrap_or(0);
        bounds.retain(|bound| bound.atom != Atom::Zero || bound.offset > least);
        Ok(self.add(bounds.into(), None))
    }
}
