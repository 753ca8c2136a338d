//! Verdicts that have been reached, kept by the names of their two sides.
//!
//! The name of a value is the first cell that was seen with its head and its arguments. No cell is used again
//! until the heap is emptied, and then the cache is too. So a verdict holds whatever is popped. A key needs no
//! type, as a value has only one, apart from singletons, at which nothing is compared.

use super::{Goal, Pair, Run};
use crate::glued::evaluator::{Machine, Ref, Shape};
use nbe_core::{Counter, Node, Result, deeper_at};
use rustc_hash::FxHashMap;

pub(in crate::glued) type Key = (Ref, Ref);

#[derive(Default)]
pub(in crate::glued) struct Cache {
    /// The name of each cell that has one, by its position.
    names: Vec<Option<Ref>>,
    /// The name of an elimination, by those of its subject and its argument.
    calls: FxHashMap<Key, Ref>,
    constants: FxHashMap<Node, Ref>,
    verdicts: FxHashMap<Key, bool>,
    /// For a pair whose comparison was cut short, a goal further on that comes to the same.
    pub bookmarks: FxHashMap<Key, Goal>,
}

/// What the cache has on a pair.
pub(in crate::glued) enum Recall {
    Verdict(bool),
    /// Nothing, and this is the key to record it under.
    Nothing(Key),
}

impl Cache {
    /// An argument is not evaluated to be named. If it has been, it shares the name of its value.
    fn name(&mut self, machine: &Machine, cell: Ref, depth: u32) -> Ref {
        if let Some(name) = self.names[cell.position()] {
            return name;
        }
        let mut name_of = |part| deeper_at(depth, || self.name(machine, part, depth + 1));
        let name = match machine.heap[cell] {
            Shape::Thunk(_) => machine.heap.known(cell).map_or(cell, name_of),
            Shape::Stuck { subject, last, .. }
            | Shape::Glued { subject, last, .. }
            | Shape::Recursive { recursion: subject, target: last, .. } => {
                let call = (name_of(subject), name_of(last));
                *self.calls.entry(call).or_insert(cell)
            }
            Shape::Constant(node) => *self.constants.entry(node).or_insert(cell),
            _ => cell,
        };
        *self.names[cell.position()].insert(name)
    }

    /// Forgets everything, and keeps the memory unless that is large.
    pub fn clear(&mut self) {
        if self.names.len() > 1 << 18 {
            *self = Self::default();
        }
        self.names.clear();
        self.calls.clear();
        self.constants.clear();
        self.verdicts.clear();
        self.bookmarks.clear();
    }

    /// Only for a verdict on the pair itself: a guess that fails or is cut short shows nothing.
    pub fn record(&mut self, key: Key, is_equal: bool) {
        self.verdicts.insert(key, is_equal);
    }
}

impl Run<'_> {
    pub fn recall(&mut self, pair: Pair) -> Result<Recall> {
        let Self { machine, cache, meter, .. } = self;
        meter.spend(8)?;
        let unnamed = machine.heap.cells() - cache.names.len();
        meter.make_room(&mut cache.names, unnamed)?;
        cache.names.resize(machine.heap.cells(), None);
        // A full table is copied to one of twice its size.
        for (length, capacity) in [
            (cache.calls.len(), cache.calls.capacity()),
            (cache.verdicts.len(), cache.verdicts.capacity()),
        ] {
            if capacity - length < 4 {
                meter.reserve(32 * capacity)?;
            }
        }
        let [left, right] = [pair.left, pair.right].map(|side| cache.name(machine, side, 0));
        let key = (left.min(right), left.max(right));
        let verdict = if left == right { Some(true) } else { cache.verdicts.get(&key).copied() };
        meter.count(Counter::CacheHits, verdict.is_some().into());
        Ok(verdict.map_or(Recall::Nothing(key), Recall::Verdict))
    }
}
