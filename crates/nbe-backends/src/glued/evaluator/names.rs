//! Keys for the engine's cache: the names of the two sides of a goal.
//!
//! Two values have one name if they are the same head under arguments of the same names. A name is a number, and no
//! handle, so the cache holds nothing that a collection or a pop could leave stale. A key needs no type, as a value
//! has only one, apart from singletons, at which nothing is compared.

use super::heap::Heap;
use super::{Machine, Ref, Shape};
use nbe_core::{Limit, Meter, Node, Result, deeper_at};
use rustc_hash::FxHashMap;
use std::num::NonZeroU32;

/// The entries for which a table keeps its memory when it is emptied.
const MOST_KEPT: usize = 250_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::glued) struct Name(NonZeroU32);

pub(in crate::glued) type Key = (Name, Name);

#[derive(Default)]
pub(in crate::glued) struct Names {
    /// The name of each cell that has one, by its position.
    pub(super) of_cells: Vec<Option<Name>>,
    /// The name of an elimination, by those of its subject and its argument.
    calls: FxHashMap<Key, Name>,
    constants: FxHashMap<Node, Name>,
    /// How often the names have been forgotten.
    pub epoch: u64,
    given: u32,
}

impl Names {
    fn new_name(&mut self) -> Name {
        self.given += 1;
        Name(NonZeroU32::MIN.saturating_add(self.given))
    }

    /// An argument is not evaluated to be named. If it has been, it shares the name of its value.
    fn name(&mut self, heap: &Heap, cell: Ref, depth: u32) -> Name {
        if let Some(name) = self.of_cells[cell.position()] {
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
        *self.of_cells[cell.position()].insert(name)
    }

    /// Forgets everything, and keeps the memory unless that is large.
    pub(super) fn clear(&mut self) {
        self.of_cells.clear();
        self.calls.clear();
        self.constants.clear();
        self.of_cells.shrink_to(MOST_KEPT);
        self.calls.shrink_to(MOST_KEPT);
        self.epoch += 1;
        self.given = 0;
    }
}

impl Machine {
    /// `None` if the two have one name, and so are equal.
    pub fn key_of(&mut self, left: Ref, right: Ref, meter: &mut Meter) -> Result<Option<Key>> {
        let Self { heap, names, .. } = self;
        meter.spend(8)?;
        // One call names each cell at most once, so no name is given twice.
        Limit::Arena.admit(names.given.into())?;
        let unnamed = heap.cells() - names.of_cells.len();
        meter.make_room(&mut names.of_cells, unnamed)?;
        names.of_cells.resize(heap.cells(), None);
        meter.make_room_in(&names.calls)?;
        let [left, right] = [left, right].map(|side| names.name(heap, side, 0));
        Ok((left != right).then_some((left.min(right), left.max(right))))
    }
}
