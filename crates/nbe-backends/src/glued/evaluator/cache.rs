//! Verdicts that have been reached, kept by the names of their two sides.
//!
//! Two values have one name if they are the same head under arguments of the same names. A name is a number, and no
//! handle, so the cache holds nothing that a collection or a pop could leave stale. A key needs no type, as a value
//! has only one, apart from singletons, at which nothing is compared.

use super::heap::Heap;
use super::{Machine, Ref, Shape};
use nbe_core::{Counter, Limit, Meter, Node, Result, deeper_at};
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::glued) struct Name(NonZeroU32);

pub(in crate::glued) type Key = (Name, Name);

#[derive(Default)]
pub(in crate::glued) struct Cache {
    /// The name of each cell that has one, by its position.
    pub(super) names: Vec<Option<Name>>,
    /// The name of an elimination, by those of its subject and its argument.
    calls: FxHashMap<Key, Name>,
    constants: FxHashMap<Node, Name>,
    verdicts: FxHashMap<Key, bool>,
    names_given: u32,
}

/// What the cache has on a pair.
pub(in crate::glued) enum Recall {
    Verdict(bool),
    /// Nothing, and this is the key to record it under.
    Nothing(Key),
}

impl Cache {
    fn new_name(&mut self) -> Name {
        self.names_given += 1;
        Name(NonZeroU32::MIN.saturating_add(self.names_given))
    }

    /// An argument is not evaluated to be named. If it has been, it shares the name of its value.
    fn name(&mut self, heap: &Heap, cell: Ref, depth: u32) -> Name {
        if let Some(name) = self.names[cell.position()] {
            return name;
        }
        let new = self.new_name();
        let mut name_of = |part| deeper_at(depth, || self.name(heap, part, depth + 1));
        let name = match heap[cell] {
            Shape::Thunk(_) => heap.known(cell).map_or(new, name_of),
            Shape::Stuck { subject, last, .. }
            | Shape::Glued { subject, last, .. }
            | Shape::Recursive { recursion: subject, target: last, .. } => {
                let call = (name_of(subject), name_of(last));
                *self.calls.entry(call).or_insert(new)
            }
            Shape::Constant(node) => *self.constants.entry(node).or_insert(new),
            _ => new,
        };
        *self.names[cell.position()].insert(name)
    }

    /// Forgets everything, and keeps the memory unless that is large.
    pub(super) fn clear(&mut self) {
        if self.names_given > 1 << 18 || self.names.capacity() > 1 << 21 {
            *self = Self::default();
        }
        self.names.clear();
        self.calls.clear();
        self.constants.clear();
        self.verdicts.clear();
        self.names_given = 0;
    }

    /// Only for a verdict on the pair itself: a guess that fails or is cut short shows nothing.
    pub fn record(&mut self, key: Key, is_equal: bool) {
        self.verdicts.insert(key, is_equal);
    }
}

impl Machine {
    pub fn recall(&mut self, left: Ref, right: Ref, meter: &mut Meter) -> Result<Recall> {
        let Self { heap, cache, .. } = self;
        meter.spend(8)?;
        // One call names each cell at most once, so no name is given twice.
        Limit::Arena.admit(cache.names_given.into())?;
        let unnamed = heap.cells() - cache.names.len();
        meter.make_room(&mut cache.names, unnamed)?;
        cache.names.resize(heap.cells(), None);
        // A full table is copied to one of twice its size.
        for (length, capacity) in [
            (cache.calls.len(), cache.calls.capacity()),
            (cache.verdicts.len(), cache.verdicts.capacity()),
        ] {
            if capacity - length < 4 {
                meter.reserve(32 * capacity)?;
            }
        }
        let [left, right] = [left, right].map(|side| cache.name(heap, side, 0));
        let key = (left.min(right), left.max(right));
        let verdict = if left == right { Some(true) } else { cache.verdicts.get(&key).copied() };
        meter.count(Counter::CacheHits, verdict.is_some().into());
        Ok(verdict.map_or(Recall::Nothing(key), Recall::Verdict))
    }
}
