//! `interned`: an arena in which equal objects are one, and so are equal environments.
//!
//! Thunks are interned too. So a term that is met again in the same environment is the same thunk, and has its value
//! already. The tables last for one call.

use super::Arena;
use super::bump::{Link, Slot};
use crate::memory::heap::{Heap, Held, Roots};
use crate::memory::object::{Object, Visitor};
use nbe_core::{Level, Meter, Result};
use rustc_hash::FxHashMap;
use std::hash::Hash;

#[derive(Default)]
pub(crate) struct Interned {
    arena: Arena,
    objects: FxHashMap<Object<Slot, Slot>, Slot>,
    links: FxHashMap<Link, Slot>,
    ceilings: Option<Ceilings>,
}

/// Grows a large table ahead of need, where the budget can refuse.
pub(in crate::memory) fn make_room<K: Eq + Hash, V>(
    table: &mut FxHashMap<K, V>,
    meter: &mut Meter,
) -> Result<()> {
    const AHEAD: usize = 1 << 14;
    if table.len() > AHEAD && table.capacity() - table.len() < AHEAD {
        meter.reserve(3 * table.capacity() * size_of::<(K, V)>())?;
        table.try_reserve(AHEAD).or(Err(meter.out_of_memory()))?;
    }
    Ok(())
}

impl Heap for Interned {
    type Ref = Slot;
    type Environment = Slot;

    const REMEMBERS: bool = true;
    const STRIDE: i64 = 1 << 11;

    fn add(&mut self, mut object: Held<Self>) -> Slot {
        *self.objects.entry(object).or_insert_with(|| {
            if let Some(ceilings) = &mut self.ceilings {
                let mut highest = Highest(
                    ceilings,
                    if let Object::Variable(level) = object { level.next() } else { Level(0) },
                );
                object.visit(&mut highest);
                ceilings.objects.push(highest.1);
            }
            self.arena.add(object)
        })
    }

    fn get(&self, reference: &Slot) -> Held<Self> {
        self.arena.get(reference)
    }

    /// A copy of the value would be a second object that is equal to it.
    fn set(&mut self, thunk: &Slot, object: Held<Self>) {
        let value = self.add(object);
        self.arena.set(thunk, Object::Same(value));
    }

    /// A loop may well come to the same thunk again.
    fn begin(&mut self, _: &Slot) {}

    fn extend(&mut self, rest: Slot, first: Slot) -> Slot {
        let first = self.direct(first);
        *self.links.entry(Link { first, rest }).or_insert_with(|| {
            if let Some(Ceilings { objects, links }) = &mut self.ceilings {
                links.push(objects[first.position()].max(links[rest.position()]));
            }
            self.arena.extend(rest, first)
        })
    }

    fn local(&self, environment: &Slot, index: u32) -> Slot {
        self.direct(self.arena.local(environment, index))
    }

    fn identity(&self, reference: &Slot) -> Option<u32> {
        Some(self.direct(*reference).0)
    }

    fn tidy(&mut self, _: &mut impl Roots<Self>, meter: &mut Meter) -> Result<()> {
        make_room(&mut self.objects, meter)?;
        make_room(&mut self.links, meter)?;
        self.arena.make_room(meter)
    }

    fn end_call(&mut self, roots: &mut impl Roots<Self>, meter: &mut Meter) -> Result<()> {
        (self.objects, self.links) = Default::default();
        self.arena.end_call(&mut OfArena(roots), meter)
    }

    fn clear(&mut self) {
        (self.objects, self.links) = Default::default();
        self.arena.clear();
    }
}

struct OfArena<'a, R>(&'a mut R);

impl<R: Roots<Interned>> Roots<Arena> for OfArena<'_, R> {
    fn visit(&mut self, all: bool, visitor: &mut impl Visitor<Slot, Slot>) {
        self.0.visit(all, visitor);
    }

    fn count(&self, all: bool) -> usize {
        self.0.count(all)
    }
}

/// For each object and link of this call, a level above those of all the variables that it leads to.
#[derive(Default)]
struct Ceilings {
    objects: Vec<Level>,
    links: Vec<Level>,
}

struct Highest<'a>(&'a Ceilings, Level);

impl Visitor<Slot, Slot> for Highest<'_> {
    fn reference(&mut self, reference: &mut Slot) {
        self.1 = self.1.max(self.0.objects[reference.position()]);
    }

    fn environment(&mut self, environment: &mut Slot) {
        self.1 = self.1.max(self.0.links[environment.position()]);
    }
}

impl Interned {
    /// The value of a thunk that has one, and any other object itself.
    fn direct(&self, reference: Slot) -> Slot {
        if let Object::Same(value) = self.get(&reference) { value } else { reference }
    }

    /// A heap for one call, that knows the ceiling of each object.
    pub(in crate::memory) fn with_ceilings() -> Self {
        Self {
            ceilings: Some(Ceilings { objects: Vec::new(), links: vec![Level(0)] }),
            ..Self::default()
        }
    }

    pub(in crate::memory) fn ceiling(&self, reference: Slot) -> Option<Level> {
        Some(self.ceilings.as_ref()?.objects[reference.position()])
    }
}
