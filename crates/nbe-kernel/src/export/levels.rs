//! Universe levels as they are written. [`universes`](crate::universes) says what they mean.

use super::Name;
use crate::Set;
use rustc_hash::FxHashMap;

/// The place of a level among the [`Levels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LevelId(pub u32);

/// The levels that a constant is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LevelList(u32);

/// The names of the levels that a constant takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameters(u32);

/// One node of a level.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Level {
    Zero,
    Successor(LevelId),
    Max(LevelId, LevelId),
    /// Zero if the second is, and otherwise the greater.
    ImpredicativeMax(LevelId, LevelId),
    Parameter(Name),
}

/// The levels of an export, and the lists of them.
pub struct Levels {
    levels: Vec<Level>,
    has_parameters: Vec<bool>,
    lists: Set<Box<[LevelId]>>,
    parameters: Set<Box<[Name]>>,
    /// The first place of each name in each list of parameters.
    places: FxHashMap<(Parameters, Name), usize>,
}

impl Default for Levels {
    fn default() -> Self {
        Self {
            levels: vec![Level::Zero],
            has_parameters: vec![false],
            lists: Set::default(),
            parameters: Set::default(),
            places: FxHashMap::default(),
        }
    }
}

impl Levels {
    /// Adds a level, whose parts have been added.
    pub fn add(&mut self, level: Level) -> LevelId {
        self.has_parameters.push(match level {
            Level::Zero => false,
            Level::Successor(level) => self.has_parameters(level),
            Level::Max(left, right) | Level::ImpredicativeMax(left, right) => {
                self.has_parameters(left) || self.has_parameters(right)
            }
            Level::Parameter(_) => true,
        });
        self.levels.push(level);
        LevelId(self.levels.len() as u32 - 1)
    }

    /// The one handle of a list of levels.
    pub fn add_list(&mut self, levels: Box<[LevelId]>) -> LevelList {
        LevelList(self.lists.insert_full(levels).0 as u32)
    }

    /// The one handle of a list of names.
    pub fn add_parameters(&mut self, names: Box<[Name]>) -> Parameters {
        let (index, is_new) = self.parameters.insert_full(names);
        let parameters = Parameters(index as u32);
        if is_new {
            for (place, &name) in self.parameters[index].iter().enumerate() {
                self.places.entry((parameters, name)).or_insert(place);
            }
        }
        parameters
    }

    /// The first place of a name among some parameters.
    pub(crate) fn place_of(&self, parameters: Parameters, name: Name) -> Option<usize> {
        self.places.get(&(parameters, name)).copied()
    }

    /// The level with this handle.
    pub fn get(&self, level: LevelId) -> Level {
        self.levels[level.0 as usize]
    }

    /// The first level that is just this parameter.
    pub fn of_parameter(&self, name: Name) -> Option<LevelId> {
        self.levels
            .iter()
            .position(|level| *level == Level::Parameter(name))
            .map(|place| LevelId(place as u32))
    }

    /// Whether a level mentions a parameter.
    pub fn has_parameters(&self, level: LevelId) -> bool {
        self.has_parameters[level.0 as usize]
    }

    /// The levels of a list.
    pub fn list(&self, list: LevelList) -> &[LevelId] {
        &self.lists[list.0 as usize]
    }

    /// The names of some parameters.
    pub fn parameters(&self, parameters: Parameters) -> &[Name] {
        &self.parameters[parameters.0 as usize]
    }
}
