//! Two arrays that are added to at their ends: cells, and the links of environments.

use super::value::{Elimination, Environment, Ref, Shape, Work};
use nbe_core::{Generation, Index, Limit, Meter, Node, Result};
use std::num::NonZeroU32;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub shape: Shape,
    /// An equal cell that is further along. A thunk's leads to its value, and a glued value's to its head.
    pub next: Option<Ref>,
    pub generation: Generation,
}

const _: () = assert!(size_of::<Cell>() == 20 || size_of::<Generation>() > 0);

/// A link of one of Myers's lists, which are extended in constant time and read in logarithmic time.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub first: Ref,
    pub rest: Environment,
    /// A shorter tail. The distances jumped are those of a skew-binary counter.
    pub jump: Environment,
    length: u32,
    pub generation: Generation,
}

/// The lengths of the two arrays at some moment. What has been added since is *young*.
#[derive(Clone, Copy)]
pub(in crate::glued) struct Extent {
    pub(super) cells: usize,
    pub(super) links: usize,
}

impl Extent {
    /// That of a heap with only its fixed cells, and the empty environment.
    pub(super) const EMPTY: Self = Self { cells: FIXED.len(), links: 1 };

    pub(super) fn size(self) -> usize {
        self.cells + self.links
    }
}

/// This many links are walked faster than jumps are kept, so a list has jumps only beyond them.
const SHORT: u32 = 24;

impl Ref {
    const fn fixed(position: u32) -> Self {
        Self(NonZeroU32::new(position).expect("the first cell is never used"), Generation::FIRST)
    }

    pub const UNIVERSE: Self = Self::fixed(1);
    pub const NAT: Self = Self::fixed(2);
    pub const STAR: Self = Self::fixed(3);
    pub const ZERO: Self = Self::fixed(4);
    pub const FST: Self = Self::fixed(5);
    pub const SND: Self = Self::fixed(6);

    #[inline(always)]
    pub fn position(self) -> usize {
        self.0.get() as usize
    }
}

const FIXED: [Shape; 7] = [
    Shape::Constant(Node::Star),
    Shape::Constant(Node::Universe),
    Shape::Constant(Node::Nat),
    Shape::Constant(Node::Star),
    Shape::Constant(Node::Numeral(0)),
    Shape::Fst,
    Shape::Snd,
];

pub(in crate::glued) struct Heap {
    pub(super) cells: Vec<Cell>,
    pub(super) links: Vec<Link>,
    pub(super) generation: Generation,
    /// During a long evaluation, the cells that were there before it. At other times zero.
    pub(super) old_cells: usize,
    /// The positions of those that have been written to since, and so may lead to young ones.
    pub(super) written: Vec<u32>,
}

impl Default for Heap {
    fn default() -> Self {
        let (mut cells, mut links) = (Vec::with_capacity(256), Vec::with_capacity(64));
        let generation = Generation::FIRST;
        cells.extend(FIXED.map(|shape| Cell { shape, next: None, generation }));
        let empty = Environment::default();
        links.push(Link { first: Ref::STAR, rest: empty, jump: empty, length: 0, generation });
        Self { cells, links, generation, old_cells: 0, written: Vec::new() }
    }
}

impl std::ops::Index<Ref> for Heap {
    type Output = Shape;

    #[inline(always)]
    fn index(&self, cell: Ref) -> &Shape {
        &self.cell(cell).shape
    }
}

impl Heap {
    pub fn cells(&self) -> usize {
        self.cells.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.links[..])
    }

    #[inline(always)]
    pub fn extent(&self) -> Extent {
        Extent { cells: self.cells.len(), links: self.links.len() }
    }

    pub(super) fn truncate(&mut self, extent: Extent) {
        self.cells.truncate(extent.cells);
        self.links.truncate(extent.links);
        self.generation.advance();
    }

    /// Gives the memory that is not in use back to the allocator.
    pub(super) fn shrink(&mut self) {
        self.cells = self.cells.to_vec();
        self.links = self.links.to_vec();
    }

    /// Grows a large heap ahead of need, where the budget can refuse. A small one grows by itself.
    #[inline]
    pub(super) fn make_room(&mut self, meter: &mut Meter) -> Result<()> {
        const AHEAD: usize = 1 << 16;
        if self.cells.len() + self.links.len() > AHEAD {
            Limit::Arena.admit((self.cells.len() + self.links.len()) as u64)?;
            meter.make_room(&mut self.cells, AHEAD)?;
            meter.make_room(&mut self.links, AHEAD)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn cell(&self, cell: Ref) -> &Cell {
        let found = &self.cells[cell.position()];
        cell.1.must_be(found.generation);
        found
    }

    #[inline(always)]
    pub(super) fn cell_mut(&mut self, cell: Ref) -> &mut Cell {
        if cell.position() < self.old_cells {
            std::hint::cold_path();
            self.written.push(cell.0.get());
        }
        let found = &mut self.cells[cell.position()];
        cell.1.must_be(found.generation);
        found
    }

    #[inline(always)]
    pub fn add(&mut self, shape: Shape) -> Ref {
        let position = NonZeroU32::new(self.cells.len() as u32).unwrap_or(NonZeroU32::MIN);
        self.cells.push(Cell { shape, next: None, generation: self.generation });
        Ref(position, self.generation)
    }

    #[inline(always)]
    pub fn later(&mut self, work: Work) -> Ref {
        self.add(Shape::Thunk(work))
    }

    #[inline]
    pub fn constant(&mut self, node: Node) -> Ref {
        match node {
            Node::Universe => Ref::UNIVERSE,
            Node::Nat => Ref::NAT,
            Node::Star => Ref::STAR,
            Node::Numeral(0) => Ref::ZERO,
            _ => self.add(Shape::Constant(node)),
        }
    }

    /// An elimination that waits to be asked for.
    #[inline]
    pub fn eliminated(&mut self, subject: Ref, last: Ref) -> Ref {
        self.later(Work::Eliminate { subject, last })
    }

    /// The value of a cell, if that has been computed.
    #[inline(always)]
    pub fn known(&self, mut cell: Ref) -> Option<Ref> {
        while let Cell { shape: Shape::Thunk(_), next, .. } = self.cell(cell) {
            cell = (*next)?;
        }
        Some(cell)
    }

    /// Points each glued value on the way from `start` to `head` straight there. A thunk on the way still has to
    /// lead to its value.
    #[inline(always)]
    pub(super) fn point_to_head(&mut self, start: Ref, head: Ref) {
        let mut passed = start;
        while let (true, Some(next)) = (passed != head, self.cell(passed).next) {
            if self[passed].is_glued() {
                self.cell_mut(passed).next = Some(head);
            }
            passed = next;
        }
    }

    #[inline(always)]
    pub fn elimination(&self, last: Ref) -> Elimination {
        match self[last] {
            Shape::Fst => Elimination::Fst,
            Shape::Snd => Elimination::Snd,
            Shape::Recursion(natrec, step) => Elimination::NatRec(natrec, step),
            Shape::Cases(case) => Elimination::Case(case),
            _ => Elimination::Apply(last),
        }
    }

    /// The head of a neutral or glued value, and the number of eliminations on it.
    #[inline]
    pub fn origin(&self, mut value: Ref) -> (Ref, u32) {
        let mut length = 0;
        while let Some((subject, _)) = self[value].last() {
            (value, length) = (subject, length + 1);
        }
        (value, length)
    }

    #[inline(always)]
    pub(super) fn link(&self, environment: Environment) -> &Link {
        let found = &self.links[environment.0 as usize];
        environment.1.must_be(found.generation);
        found
    }

    #[inline(always)]
    pub fn extend(&mut self, rest: Environment, first: Ref) -> Environment {
        let length = self.link(rest).length + 1;
        let jump = if length > SHORT { self.jump_over(rest) } else { rest };
        self.links.push(Link { first, rest, jump, length, generation: self.generation });
        Environment(self.links.len() as u32 - 1, self.generation)
    }

    fn jump_over(&self, rest: Environment) -> Environment {
        let link = self.link(rest);
        let (once, twice) = (self.link(link.jump), self.link(self.link(link.jump).jump));
        if link.length - once.length == once.length - twice.length { once.jump } else { rest }
    }

    /// An environment less its newest local.
    pub fn outer(&self, environment: Environment) -> Environment {
        self.link(environment).rest
    }

    /// The value of a local, which is in scope.
    #[inline(always)]
    pub fn local(&self, environment: Environment, Index(index): Index) -> Ref {
        let mut link = self.link(environment);
        if index < SHORT {
            (0..index).for_each(|_| link = self.link(link.rest));
            return link.first;
        }
        let wanted = link.length.saturating_sub(index);
        while link.length > wanted {
            let far = self.link(link.jump);
            link = if far.length >= wanted { far } else { self.link(link.rest) };
        }
        link.first
    }
}
