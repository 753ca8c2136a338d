//! Collecting the heap in the middle of a long evaluation.
//!
//! The checker and the strategies hold cells on the host's stack, where no collector can find them. But all those were
//! made before the evaluation in hand began. So only what is *young*, made since then, is collected. Its roots are the
//! evaluation's own agenda, the machine's tables, and what older cells have memoised. The survivors slide down in order.
//!
//! A cell's memos lead through every step that it has taken, and an evaluated thunk keeps all that it was made from.
//! So before it follows a cell, the collector points it past those steps and thunks.

use super::heap::{Cell, Extent, Heap};
use super::machine::Machine;
use super::value::{Closure, Environment, Ref, Shape, Work};
use nbe_core::{Generation, Meter, Result};
use std::num::NonZeroU32;

/// The fewest young cells and links that are worth a collection: about 1 MB.
const NURSERY: usize = 1 << 16;

/// The part of the heap that one evaluation has made.
pub(super) struct Region {
    start: Extent,
    /// The young that the last collection kept, and the roots that it had.
    last_work: usize,
}

impl Region {
    /// From now on the heap notes which of its present cells are written to.
    pub fn begin(heap: &mut Heap) -> Self {
        heap.old_cells = heap.cells();
        Self { start: heap.extent(), last_work: 0 }
    }

    pub fn end(self, heap: &mut Heap) {
        heap.old_cells = 0;
        heap.written.clear();
    }

    /// A collection waits for young cells in proportion to its work.
    pub fn is_due(&self, machine: &Machine) -> bool {
        let nursery = if machine.is_cramped { 0 } else { NURSERY };
        machine.heap.extent().size() - self.start.size() > 4 * self.last_work + nursery
    }
}

/// Something that is shown each handle in a cell, and may change it.
trait Visitor {
    fn cell(&mut self, cell: &mut Ref);
    fn environment(&mut self, environment: &mut Environment);
}

impl Cell {
    #[inline(always)]
    fn visit(&mut self, visitor: &mut impl Visitor) {
        self.memos().for_each(|memo| memo.iter_mut().for_each(|cell| visitor.cell(cell)));
        let (closure, cells) = self.shape.parts();
        closure.into_iter().for_each(|closure| visitor.environment(&mut closure.environment));
        cells.into_iter().flatten().for_each(|cell| visitor.cell(cell));
    }

    /// The fields that are filled in later. Each can be worked out again.
    #[inline(always)]
    fn memos(&mut self) -> impl Iterator<Item = &mut Option<Ref>> {
        let own = match &mut self.shape {
            Shape::Pi(_, memo)
            | Shape::Sigma(_, memo)
            | Shape::Stuck { ty: memo, .. }
            | Shape::Recursive { unfolding: memo, .. }
            | Shape::Glued { unfolding: memo, .. } => Some(memo),
            _ => None,
        };
        own.into_iter().chain([&mut self.next])
    }
}

impl Shape {
    /// The handles that it was made with.
    #[inline(always)]
    fn parts(&mut self) -> (Option<&mut Closure>, [Option<&mut Ref>; 3]) {
        use {Shape::*, Work::*};
        match self {
            Constant(_) | Fst | Snd => (None, [None, None, None]),
            Lambda(closure)
            | Pi(closure, _)
            | Sigma(closure, _)
            | Cases(closure)
            | Thunk(Code(closure)) => (Some(closure), [None, None, None]),
            Recursion(closure, step) => (Some(closure), [Some(step), None, None]),
            Variable { ty, .. } => (None, [ty.as_mut(), None, None]),
            Suc(one) | Prf(one) | Thunk(Unfold(one) | Reflect(one) | TypeOf(one) | Domain(one)) => {
                (None, [Some(one), None, None])
            }
            Thunk(Collapse { case: one, branch: other, .. } | IsTrivial(one, other)) => {
                (None, [Some(one), other.as_mut(), None])
            }
            Pair(one, other)
            | Singleton { element: one, tag: other }
            | Definition { value: one, ty: other, .. }
            | Recursive { recursion: one, target: other, .. }
            | Stuck { subject: one, last: other, .. }
            | Glued { subject: one, last: other, .. }
            | Thunk(Eliminate { subject: one, last: other }) => {
                (None, [Some(one), Some(other), None])
            }
            Thunk(ResultType { subject, ty, last }) => (None, [subject, ty, last].map(Some)),
        }
    }
}

/// For each young cell and link, where it goes. Zero stands for one that is dead, or not yet found.
struct Places {
    start: Extent,
    cells: Vec<u32>,
    links: Vec<u32>,
    generation: Generation,
}

impl Places {
    fn of_cell(&mut self, cell: Ref) -> Option<&mut u32> {
        Some(&mut self.cells[cell.position().checked_sub(self.start.cells)?])
    }

    fn of_link(&mut self, environment: Environment) -> Option<&mut u32> {
        Some(&mut self.links[(environment.0 as usize).checked_sub(self.start.links)?])
    }
}

/// Once all places are known, this points each handle to its new one.
impl Visitor for Places {
    fn cell(&mut self, cell: &mut Ref) {
        if let Some(place) = self.of_cell(*cell).and_then(|place| NonZeroU32::new(*place)) {
            *cell = Ref(place, self.generation);
        }
    }

    fn environment(&mut self, environment: &mut Environment) {
        if let Some(&mut place) = self.of_link(*environment) {
            *environment = Environment(place, self.generation);
        }
    }
}

/// Finds the survivors.
struct Marker<'a> {
    heap: &'a mut Heap,
    places: &'a mut Places,
    /// Those that have been found, and not yet followed.
    cells: Vec<Ref>,
    links: Vec<Environment>,
}

impl Visitor for Marker<'_> {
    /// An evaluated thunk is passed over, unless it is old and so stays anyway.
    fn cell(&mut self, cell: &mut Ref) {
        if cell.position() >= self.places.start.cells {
            *cell = self.heap.past_thunks(*cell);
            self.keep(*cell);
        }
    }

    fn environment(&mut self, environment: &mut Environment) {
        if let Some(place @ 0) = self.places.of_link(*environment) {
            *place = 1;
            self.links.push(*environment);
        }
    }
}

impl Marker<'_> {
    fn keep(&mut self, cell: Ref) {
        if let Some(place @ 0) = self.places.of_cell(cell) {
            *place = 1;
            self.cells.push(cell);
        }
    }

    fn follow(&mut self, position: usize) {
        let mut cell = self.heap.cells[position];
        if let (true, Some(next)) = (cell.shape.is_glued(), &mut cell.next) {
            *next = self.heap.past_unfoldings(*next);
            // One step of unfolding leads to the next, and so to all the rest.
            if let Shape::Recursive { unfolding, .. } | Shape::Glued { unfolding, .. } =
                &mut cell.shape
            {
                unfolding.take_if(|step| step.position() >= self.places.start.cells);
            }
        }
        cell.visit(self);
        self.heap.cells[position] = cell;
    }

    fn follow_all(&mut self) {
        loop {
            if let Some(cell) = self.cells.pop() {
                self.follow(cell.position());
            } else if let Some(environment) = self.links.pop() {
                let mut link = *self.heap.link(environment);
                self.cell(&mut link.first);
                self.environment(&mut link.rest);
                self.heap.links[environment.0 as usize] = link;
            } else {
                return;
            }
        }
    }
}

impl Heap {
    /// The last cell on the way from a thunk to its value. Every thunk on that way is pointed to it.
    fn past_thunks(&mut self, start: Ref) -> Ref {
        let mut end = start;
        while let Cell { shape: Shape::Thunk(_), next: Some(next), .. } = *self.cell(end) {
            end = next;
        }
        let mut passed = start;
        while passed != end {
            passed = self.cell_mut(passed).next.replace(end).unwrap_or(end);
        }
        end
    }

    /// The last cell on the way from a glued value to its head. Every glued value on that way is pointed to it.
    fn past_unfoldings(&mut self, start: Ref) -> Ref {
        let mut end = start;
        while let Some(next) = self.cell(end).next {
            end = next;
        }
        self.point_to_head(start, end);
        end
    }

    /// Moves the survivors down, and points every handle in the heap to the new places.
    fn slide(&mut self, places: &mut Places) {
        let mut end = places.start;
        for (young, place) in places.cells.iter_mut().enumerate().filter(|(_, place)| **place > 0) {
            let cell = self.cells[places.start.cells + young];
            self.cells[end.cells] = Cell { generation: places.generation, ..cell };
            *place = end.cells as u32;
            end.cells += 1;
        }
        for (young, place) in places.links.iter_mut().enumerate().filter(|(_, place)| **place > 0) {
            self.links[end.links] = self.links[places.start.links + young];
            self.links[end.links].generation = places.generation;
            *place = end.links as u32;
            end.links += 1;
        }
        self.truncate(end);
        self.cells[places.start.cells..].iter_mut().for_each(|cell| cell.visit(places));
        self.written.sort_unstable();
        self.written.dedup();
        for &old in &self.written {
            self.cells[old as usize].visit(places);
        }
        for link in &mut self.links[places.start.links..] {
            places.cell(&mut link.first);
            places.environment(&mut link.rest);
            places.environment(&mut link.jump);
        }
    }

    /// Drops all that is young, and the memos that lead to it.
    pub(super) fn roll_back(&mut self, start: Extent) {
        self.truncate(start);
        for memo in self.cells.iter_mut().flat_map(Cell::memos) {
            memo.take_if(|cell| cell.position() >= start.cells);
        }
    }
}

impl Machine {
    /// Collects a region. Outside the machine, only `agenda` may hold a handle into it.
    #[cold]
    pub(super) fn collect(
        &mut self,
        region: &mut Region,
        agenda: &mut [Ref],
        meter: &mut Meter,
    ) -> Result<()> {
        let (start, end) = (region.start, self.heap.extent());
        meter.reserve(8 * (end.size() - start.size()))?;
        let mut generation = self.heap.generation;
        generation.advance();
        let (cells, links) = (vec![0; end.cells - start.cells], vec![0; end.links - start.links]);
        let mut places = Places { start, cells, links, generation };

        let mut roots = agenda.to_vec();
        self.visit_tables(|cell| roots.push(*cell));
        self.heap.written.sort_unstable();
        self.heap.written.dedup();
        let written = self.heap.written.clone();
        let root_count = roots.len() + written.len();
        let (heap, cells, links) = (&mut self.heap, Vec::new(), Vec::new());
        let mut marker = Marker { heap, places: &mut places, cells, links };
        roots.into_iter().for_each(|root| marker.keep(root));
        written.into_iter().for_each(|old| marker.follow(old as usize));
        marker.follow_all();

        self.heap.slide(&mut places);
        agenda.iter_mut().for_each(|cell| places.cell(cell));
        self.visit_tables(|cell| places.cell(cell));
        self.names.of_cells.truncate(start.cells);
        region.last_work = self.heap.extent().size() - start.size() + root_count;
        Ok(())
    }
}
