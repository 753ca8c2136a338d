//! Cheney's copying collector, for whatever lies beyond a boundary in each array.

use super::bump::{Bump, EMPTY, Extent, Link, Slot};
use crate::memory::heap::Roots;
use crate::memory::object::{Object, Visitor};
use nbe_core::{Generation, Meter, Result};

/// In place of the first of a link that has been copied. Its rest is then the copy.
const MOVED: Slot = Slot(u32::MAX, Generation::FIRST);
/// The most survivors of one array that are scanned before it is the turn of the other.
const STRETCH: usize = 1 << 12;

struct Collector<'a> {
    objects: &'a mut [Object<Slot, Slot>],
    links: &'a mut [Link],
    /// What lies before this stays. The survivors will follow it.
    boundary: Extent,
    /// That of the survivors.
    generation: Generation,
    new_objects: &'a mut Vec<Object<Slot, Slot>>,
    new_links: &'a mut Vec<Link>,
}

impl Visitor<Slot, Slot> for Collector<'_> {
    #[inline(always)]
    fn reference(&mut self, reference: &mut Slot) {
        while reference.position() >= self.boundary.objects {
            let object = &mut self.objects[reference.position()];
            let copy = match *object {
                Object::Same(other) => {
                    *reference = other;
                    continue;
                }
                Object::Moved(copy) => copy,
                _ => {
                    let copy = (self.boundary.objects + self.new_objects.len()) as u32;
                    self.new_objects.push(std::mem::replace(object, Object::Moved(copy)));
                    copy
                }
            };
            *reference = Slot(copy, self.generation);
            return;
        }
    }

    #[inline(always)]
    fn environment(&mut self, environment: &mut Slot) {
        if environment.position() >= self.boundary.links {
            let link = &mut self.links[environment.position()];
            if link.first != MOVED {
                let position = (self.boundary.links + self.new_links.len()) as u32;
                let moved = Link { first: MOVED, rest: Slot(position, self.generation) };
                self.new_links.push(std::mem::replace(link, moved));
            }
            *environment = link.rest;
        }
    }
}

impl Collector<'_> {
    /// Copies all that the survivors so far lead to.
    fn scan(&mut self, meter: &mut Meter) -> Result<()> {
        // How many of each have been scanned, and how many of both when the budget was last looked at.
        let (mut objects, mut links, mut watched) = (0, 0, 0);
        while objects < self.new_objects.len() || links < self.new_links.len() {
            let (end_of_objects, end_of_links) = (objects + STRETCH, links + STRETCH);
            while objects < self.new_objects.len().min(end_of_objects) {
                let mut object = self.new_objects[objects];
                object.visit(self);
                (self.new_objects[objects], objects) = (object, objects + 1);
            }
            while links < self.new_links.len().min(end_of_links) {
                let mut link = self.new_links[links];
                self.reference(&mut link.first);
                self.environment(&mut link.rest);
                (self.new_links[links], links) = (link, links + 1);
            }
            if objects + links > watched + 16 * STRETCH {
                watched = objects + links;
                meter.make_room(self.new_objects, 32 * STRETCH)?;
                meter.make_room(self.new_links, 32 * STRETCH)?;
                meter.check_memory()?;
            }
        }
        Ok(())
    }
}

impl<const NURSERY: usize> Bump<NURSERY> {
    /// Collects the young, or `all`. If it fails, the heap must be cleared.
    pub(super) fn collect(
        &mut self,
        all: bool,
        roots: &mut impl Roots<Self>,
        meter: &mut Meter,
    ) -> Result<()> {
        let (boundary, (new_objects, new_links)) =
            (if all { EMPTY } else { self.old }, &mut self.spare);
        new_objects.clear();
        new_links.clear();
        meter.reserve(16 * roots.count(all))?;
        self.young_generation.advance();
        if all {
            self.old_generation = self.young_generation;
            self.young_generation.advance();
        }
        let mut collector = Collector {
            generation: self.old_generation,
            objects: &mut self.objects,
            links: &mut self.links,
            boundary,
            new_objects,
            new_links,
        };
        roots.visit(all, &mut collector);
        // A thunk that is overwritten twice must be visited once.
        self.overwritten.sort_unstable();
        self.overwritten.dedup();
        for thunk in self.overwritten.drain(..).filter(|_| !all) {
            let mut object = collector.objects[thunk as usize];
            object.visit(&mut collector);
            collector.objects[thunk as usize] = object;
        }
        collector.scan(meter)?;
        self.objects.truncate(boundary.objects);
        self.objects.extend_from_slice(new_objects);
        self.links.truncate(boundary.links);
        self.links.extend_from_slice(new_links);
        self.old = Extent { objects: self.objects.len(), links: self.links.len() };
        Ok(())
    }
}
