//! `arena` and `collected`: objects and links in two arrays, referred to by their positions.
//!
//! What has survived a collection is *old*, and lies at the start of each array. A collection of the young copies the
//! live ones to just behind the old. The old are collected too once they have trebled.

use crate::memory::heap::{Heap, Held, Roots};
use crate::memory::object::Object;
use nbe_core::{Generation, Limit, Meter, Result};

/// A stride adds no more than this to either array.
const AHEAD: usize = 1 << 16;
const SMALL: usize = 1 << 10;
/// The capacity that an arena takes at once, when it is no longer small. As much is kept for the next call.
const ROOMY: usize = 1 << 22;

/// The position of an object or a link. It lasts until the next collection, unless the collector is shown it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Slot(pub u32, pub Generation);

impl Slot {
    #[inline(always)]
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub first: Slot,
    pub rest: Slot,
}

/// A size, or a position, in each of the two arrays.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub objects: usize,
    pub links: usize,
}

/// The first link stands for the empty environment.
pub(super) const EMPTY: Extent = Extent { objects: 0, links: 1 };

/// During a call, it is collected when it has more young objects and links than `NURSERY`.
pub(crate) struct Bump<const NURSERY: usize> {
    pub(super) objects: Vec<Object<Slot, Slot>>,
    pub(super) links: Vec<Link>,
    pub(super) old: Extent,
    /// The generation of each handle to something old, and that of each other.
    pub(super) old_generation: Generation,
    pub(super) young_generation: Generation,
    /// The old thunks that have been overwritten, and so may refer to the young.
    pub(super) overwritten: Vec<u32>,
    /// How much was live at the last collection of everything.
    live: usize,
    /// Where survivors wait during a collection.
    pub(super) spare: (Vec<Object<Slot, Slot>>, Vec<Link>),
}

impl<const NURSERY: usize> Default for Bump<NURSERY> {
    fn default() -> Self {
        Self {
            objects: Default::default(),
            links: vec![Link::default()],
            old: EMPTY,
            old_generation: Generation::FIRST,
            young_generation: Generation::FIRST,
            overwritten: Default::default(),
            live: 0,
            spare: Default::default(),
        }
    }
}

impl<const NURSERY: usize> Bump<NURSERY> {
    /// The position of a handle, in an array with so many old entries.
    #[inline(always)]
    fn checked(&self, slot: Slot, old: usize) -> usize {
        let is_old = slot.position() < old;
        slot.1.must_be(if is_old { self.old_generation } else { self.young_generation });
        slot.position()
    }

    fn size(&self) -> usize {
        self.objects.len() + self.links.len()
    }

    pub(super) fn make_room(&mut self, meter: &mut Meter) -> Result<()> {
        // Addresses cost nothing until they are touched, and each doubling would copy the array.
        if NURSERY == usize::MAX && self.size() > SMALL && self.objects.capacity() < ROOMY {
            _ = self.objects.try_reserve_exact(ROOMY - self.objects.len());
            _ = self.links.try_reserve_exact(ROOMY.saturating_sub(self.links.len()));
        }
        if self.size() > AHEAD {
            Limit::Arena.admit(self.size() as u64)?;
            meter.make_room(&mut self.objects, AHEAD)?;
            meter.make_room(&mut self.links, AHEAD)?;
        }
        Ok(())
    }

    fn collect_some(&mut self, roots: &mut impl Roots<Self>, meter: &mut Meter) -> Result<()> {
        let least = NURSERY.min(AHEAD) * 8;
        let all = self.old.objects + self.old.links > 3 * self.live + roots.count(true) + least;
        self.collect(all, roots, meter)?;
        if all {
            self.live = self.size();
        }
        Ok(())
    }
}

impl<const NURSERY: usize> Heap for Bump<NURSERY> {
    type Ref = Slot;
    type Environment = Slot;

    const STRIDE: i64 = if NURSERY == 0 { 3 } else { 1 << 13 };

    #[inline(always)]
    fn add(&mut self, object: Held<Self>) -> Slot {
        let position = self.objects.len() as u32;
        self.objects.push(object);
        Slot(position, self.young_generation)
    }

    #[inline(always)]
    fn get(&self, reference: &Slot) -> Held<Self> {
        self.objects[self.checked(*reference, self.old.objects)]
    }

    #[inline(always)]
    fn set(&mut self, thunk: &Slot, object: Held<Self>) {
        let position = self.checked(*thunk, self.old.objects);
        self.objects[position] = object;
        if position < self.old.objects {
            std::hint::cold_path();
            self.overwritten.push(thunk.0);
        }
    }

    #[inline(always)]
    fn begin(&mut self, thunk: &Slot) {
        if NURSERY != usize::MAX {
            let position = self.checked(*thunk, self.old.objects);
            self.objects[position] = Object::Running;
        }
    }

    #[inline(always)]
    fn extend(&mut self, rest: Slot, first: Slot) -> Slot {
        let position = self.links.len() as u32;
        self.links.push(Link { first, rest });
        Slot(position, self.young_generation)
    }

    #[inline(always)]
    fn local(&self, environment: &Slot, index: u32) -> Slot {
        let mut link = &self.links[self.checked(*environment, self.old.links)];
        for _ in 0..index {
            link = &self.links[self.checked(link.rest, self.old.links)];
        }
        link.first
    }

    fn tidy(&mut self, roots: &mut impl Roots<Self>, meter: &mut Meter) -> Result<()> {
        // Every root is visited, so a deep stack waits for as many young.
        let young = self.size() - self.old.objects - self.old.links;
        if young > NURSERY.max(roots.count(false) / if NURSERY == 0 { 8 } else { 1 }) {
            self.collect_some(roots, meter)?;
        }
        self.make_room(meter)
    }

    fn end_call(&mut self, roots: &mut impl Roots<Self>, meter: &mut Meter) -> Result<()> {
        self.collect_some(roots, meter)
    }

    fn clear(&mut self) {
        if self.objects.capacity() > ROOMY || self.spare.0.capacity() > 1 << 20 {
            *self = Self { young_generation: self.young_generation, ..Self::default() };
        }
        self.young_generation.advance();
        self.objects.clear();
        self.links.truncate(EMPTY.links);
        self.overwritten.clear();
        (self.old, self.live) = (EMPTY, 0);
    }
}
