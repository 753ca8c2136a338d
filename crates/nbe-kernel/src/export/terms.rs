//! Lean's terms, as a graph in one array. A term comes after its parts.

use super::variables::{Free, Variables, WideSets};
use super::{LevelId, LevelList, Name};
use nbe_meter::{Meter, Result};
use rustc_hash::FxHashSet;

/// The place of a term among the [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermId(pub u32);

/// A function, or the type of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Binder {
    Lambda,
    Pi,
}

/// One node of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Term {
    /// A de Bruijn index.
    Variable(u32),
    Sort(LevelId),
    Constant(Name, LevelList),
    Apply(TermId, TermId),
    Bind {
        binder: Binder,
        name: Name,
        domain: TermId,
        body: TermId,
    },
    Let {
        ty: TermId,
        value: TermId,
        body: TermId,
    },
    Project {
        structure: Name,
        field: u32,
        subject: TermId,
    },
    /// The place of a literal among the export's numbers.
    Number(u32),
    /// The place of a literal among the export's texts.
    Text(u32),
}

impl Term {
    /// Whether its value takes more to find than to look up.
    #[inline]
    pub fn is_computation(self) -> bool {
        matches!(self, Self::Apply(..) | Self::Let { .. } | Self::Project { .. })
    }

    /// The name of its variable, if it is a binder.
    pub fn bound_name(self) -> Name {
        if let Self::Bind { name, .. } = self { name } else { Name::ANONYMOUS }
    }

    /// The terms directly inside it.
    pub fn parts(self) -> impl Iterator<Item = TermId> {
        let parts = match self {
            Self::Apply(function, argument) => [Some(function), Some(argument), None],
            Self::Bind { domain, body, .. } => [Some(domain), Some(body), None],
            Self::Let { ty, value, body } => [Some(ty), Some(value), Some(body)],
            Self::Project { subject, .. } => [Some(subject), None, None],
            _ => [None; 3],
        };
        parts.into_iter().flatten()
    }
}

/// A term, with what is known of it when it is read.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Its outermost node.
    pub term: Term,
    /// Its [`Variables`], its size, and the three flags below.
    facts: u64,
}

/// The place and the greatest value of the size.
const SIZE_SHIFT: u32 = 58;
const LARGE: u64 = 7;
const HAS_LEVEL_PARAMETERS: u64 = 1 << 61;
const IS_USED: u64 = 1 << 62;
const IS_SHARED: u64 = 1 << 63;

impl Entry {
    #[inline]
    pub(crate) fn has_level_parameters(self) -> bool {
        self.facts & HAS_LEVEL_PARAMETERS != 0
    }

    /// Whether it is a part of several terms, or twice of one. Only then can a walk come to it twice.
    #[inline]
    pub fn is_shared(self) -> bool {
        self.facts & IS_SHARED != 0
    }

    /// How many values it takes to evaluate it as a tree, up to [`LARGE`]. That is the size of any that may bind an argument.
    #[inline]
    pub fn size(self) -> u64 {
        self.facts >> SIZE_SHIFT & LARGE
    }

    /// Its free variables, if they are a [`Free::Mask`].
    #[inline]
    pub fn mask(self) -> Option<u64> {
        self.variables().is_mask().then_some(self.variables().0)
    }

    /// Whether it has no free variable.
    #[inline]
    pub fn is_closed(self) -> bool {
        self.variables() == Variables::NONE
    }

    #[inline]
    fn variables(self) -> Variables {
        Variables(self.facts & Variables::BITS)
    }
}

/// A store with so many terms takes room for all that could ever fit.
const MANY: usize = 1 << 18;

/// A store of terms.
#[derive(Default)]
pub struct Terms {
    /// The handle of the first entry.
    first: u32,
    entries: Vec<Entry>,
    wide: WideSets,
}

impl Terms {
    /// An empty store, whose handles follow those of another. Its terms have all their parts in it.
    pub fn after(other: &Self) -> Self {
        Self { first: other.count() as u32, ..Self::default() }
    }

    /// The number of terms.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// All of them, from the first.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The term with this handle.
    #[inline]
    pub fn get(&self, term: TermId) -> Entry {
        self.entries[(term.0 - self.first) as usize]
    }

    /// A set that holds its free variables.
    #[inline]
    pub fn free(&self, entry: Entry) -> Free<'_> {
        self.wide.get(entry.variables())
    }

    /// Whether a term mentions the index zero. [`Terms::free`] can only rule that out.
    pub(crate) fn mentions_nearest_variable(
        &self,
        term: TermId,
        meter: &mut Meter,
    ) -> Result<bool> {
        let (mut pending, mut seen) = (vec![(term, 0)], FxHashSet::default());
        while let Some((term, index)) = pending.pop() {
            let entry = self.get(term);
            if !self.free(entry).contains(index) || !seen.insert((term, index)) {
                continue;
            }
            meter.spend(4)?;
            match entry.term {
                Term::Variable(_) => return Ok(true),
                Term::Bind { domain, body, .. } => {
                    pending.extend([(domain, index), (body, index + 1)])
                }
                Term::Let { ty, value, body } => {
                    pending.extend([(ty, index), (value, index), (body, index + 1)]);
                }
                other => pending.extend(other.parts().map(|part| (part, index))),
            }
        }
        Ok(false)
    }

    #[inline(always)]
    fn size_of(&self, term: Term) -> u64 {
        match term {
            Term::Variable(_) => 0,
            Term::Apply(function, argument) => match self.get(function) {
                function @ Entry { term: Term::Apply(..) | Term::Constant(..), .. } => {
                    LARGE.min(function.size() + self.get(argument).size())
                }
                _ => LARGE,
            },
            Term::Project { subject, .. } => LARGE.min(1 + self.get(subject).size()),
            Term::Let { .. } => LARGE,
            _ => 1,
        }
    }

    /// Adds a term. Only a sort or a constant can have level parameters of its own.
    #[inline(always)]
    pub fn add(
        &mut self,
        term: Term,
        has_level_parameters: bool,
        meter: &mut Meter,
    ) -> Result<TermId> {
        let mut flags = self.size_of(term) << SIZE_SHIFT;
        flags |= if has_level_parameters { HAS_LEVEL_PARAMETERS } else { 0 };
        let Self { first, entries, wide } = self;
        let mut part = |part: TermId| {
            let entry = &mut entries[(part.0 - *first) as usize];
            entry.facts |= if entry.facts & IS_USED == 0 { IS_USED } else { IS_SHARED };
            flags |= entry.facts & HAS_LEVEL_PARAMETERS;
            entry.variables()
        };
        let variables = match term {
            Term::Variable(index) => wide.single(index),
            Term::Apply(function, argument) => wide.union(part(function), part(argument)),
            Term::Bind { domain, body, .. } => {
                let body = wide.outside(part(body));
                wide.union(part(domain), body)
            }
            Term::Let { ty, value, body } => {
                let (bound, body) = (wide.union(part(ty), part(value)), wide.outside(part(body)));
                wide.union(bound, body)
            }
            Term::Project { subject, .. } => part(subject),
            Term::Sort(_) | Term::Constant(..) | Term::Number(_) | Term::Text(_) => Variables::NONE,
        };
        let id = TermId(*first + nbe_meter::Limit::Arena.admit(entries.len() as u64)?);
        if entries.len() == MANY {
            // Pages that are never touched cost nothing, and a copy of gigabytes would.
            _ = entries.try_reserve_exact(
                meter.budget().memory.min(1 << 35) as usize / size_of::<Entry>(),
            );
        }
        meter.make_room(entries, 1)?;
        entries.push(Entry { term, facts: variables.0 | flags });
        Ok(id)
    }
}
