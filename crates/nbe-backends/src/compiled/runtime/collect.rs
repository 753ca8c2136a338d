//! Cheney's copying collector. It removes indirections, and merges frames that update one after another.
//!
//! While little is live, each collection copies all of it. Past that, what has survived is *old*, and lies at the start of the
//! heap. A *minor* collection copies only the young, which it finds from the roots and from the old fields that have been
//! overwritten. A *major* one comes when the old have grown severalfold.

use super::code::Code;
use super::huge_pages::{lengthen, set_aside};
use super::layout::{BLACKHOLE, FRAME_WORDS, INDIRECT, MOVED, TARGET};
use super::memory::{MARGIN, Memory};
use super::value::{LINK, STAR, TAG, Value};
use super::words::Words;
use nbe_core::{Limit, Meter, Result};

/// The least space between collections: 384 kB, which stays in the cache.
pub const LEAST_SPACE: usize = 96 << 10;
/// With fewer live words than this, nothing is old. A dead old thunk keeps its value alive, and so a whole lazy list.
const MATURE: usize = 64 << 10;
/// The space between minor collections: 1 MB.
const NURSERY: usize = 256 << 10;
/// A heap with this many live words is large: it gets less room to spare, and keeps no second space.
const LARGE: usize = 4 << 20;
/// The words that are scanned between two looks at the room in the new space.
const STRETCH: usize = 256;
/// No object is larger.
const LARGEST: usize = 40;

struct Collector<'a> {
    from: Words<'a>,
    to: Words<'a>,
    sizes: &'a [u8],
    /// Objects below this address stay, and the first word of `to` is to have it.
    old: usize,
    free: usize,
}

impl Collector<'_> {
    #[inline(always)]
    fn evacuate(&mut self, word: u32) -> u32 {
        let mut value = Value(word);
        while value.is_object() && value.payload() >= self.old {
            let (old, new) = (self.from.from(value.payload()), self.to.from(self.free));
            let (header, first) = (old.get(0), old.get(TARGET.0));
            match header {
                MOVED => return first,
                INDIRECT => value = Value(first),
                _ => {
                    let size = self.sizes[header as usize] as usize;
                    new.set(0, header);
                    new.set(1, if header == BLACKHOLE { STAR.0 } else { first });
                    (2..size).for_each(|field| new.set(field, old.get(field)));
                    let moved = Value::object(self.old + self.free).0;
                    old.set(0, MOVED);
                    old.set(TARGET.0, moved);
                    self.free += size;
                    return moved;
                }
            }
        }
        value.0
    }

    /// Evacuates the fields of the objects from `scan` on, for a stretch. Gives where it stopped.
    fn scan(&mut self, mut scan: usize) -> usize {
        let end = scan + STRETCH;
        while scan < self.free.min(end) {
            let next = scan + self.sizes[self.to.get(scan) as usize] as usize;
            for field in scan + 1..next {
                let moved = self.evacuate(self.to.get(field));
                self.to.set(field, moved);
            }
            scan = next;
        }
        scan
    }
}

fn are_distinct(fields: &[u32]) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    fields.iter().all(|field| seen.insert(field))
}

impl Memory {
    fn roots(&self) -> usize {
        self.registers.height + self.pending + self.constants.len()
    }

    /// Collects the heap, and sets the next limit with at least `wanted` words free. Gives the words that it went through. If it
    /// fails, the memory must be cleared.
    pub fn collect(&mut self, code: &Code, wanted: usize, meter: &mut Meter) -> Result<usize> {
        let is_major = self.old == 0 || self.old + self.roots() > self.next_major;
        let settled = if is_major { 0 } else { self.settled() };
        self.remove_watermark();
        let earlier_top = self.registers.top;
        let copied =
            if is_major { self.major(code, meter)? } else { self.minor(settled, code, meter)? };
        if cfg!(debug_assertions) {
            self.spoil_up_to(earlier_top);
        }
        self.live = self.registers.top;
        self.collections += 1;
        if is_major {
            self.next_major = self.live + self.roots() + self.room_to_spare(meter);
        }
        self.old = if self.live >= MATURE || self.is_cramped { self.live } else { 0 };
        if self.old > 0 {
            self.set_watermark();
        }
        let room = match self.old {
            _ if self.is_cramped => (self.live + self.roots()) / 16,
            0 => self.next_major - self.live - self.roots(),
            _ => NURSERY.max(2 * (self.roots() - self.settled())),
        };
        self.limit = self.live + wanted + room;
        Ok(copied + self.roots() - settled)
    }

    fn minor(&mut self, settled: usize, code: &Code, meter: &mut Meter) -> Result<usize> {
        let survivors = self.copy_to_spare(settled, code, meter)?;
        self.heap[self.old..][..survivors].copy_from_slice(&self.spare[..survivors]);
        self.registers.top = self.old + survivors;
        Ok(survivors)
    }

    fn major(&mut self, code: &Code, meter: &mut Meter) -> Result<usize> {
        (self.old, self.overwrites) = (0, 0);
        self.squeeze();
        let used = self.registers.top;
        self.registers.top = self.copy_to_spare(0, code, meter)?;
        std::mem::swap(&mut self.heap, &mut self.spare);
        if used >= 4 * LARGE {
            self.spare = Vec::new();
        }
        Ok(self.registers.top)
    }

    /// Copies all that is live and young to the spare space, and gives its length. It passes over the `settled` words of the stack.
    fn copy_to_spare(&mut self, settled: usize, code: &Code, meter: &mut Meter) -> Result<usize> {
        let (old, young) = (self.old, self.registers.top - self.old);
        let (to, slack) = (&mut self.spare, (STRETCH + LARGEST) * LARGEST);
        if to.capacity() < young + slack {
            *to = Vec::new();
            set_aside(to, young + slack, 4 * young + slack, meter)?;
        }
        let mut registers = [self.registers.this.0, self.registers.value.0];
        let roots = [
            &mut registers[..],
            &mut self.stack[settled..self.registers.height],
            &mut self.tasks[..self.pending],
            &mut self.constants,
        ];
        let mut roots = roots.into_iter().flat_map(|roots| roots.chunks_mut(STRETCH));
        debug_assert!(
            are_distinct(&self.overwritten[..self.overwrites]),
            "a field was overwritten twice"
        );
        let mut overwritten =
            self.overwritten[..std::mem::take(&mut self.overwrites)].chunks(STRETCH);
        let (from, sizes) = (Words::new(&mut self.heap), &code.sizes[..]);
        let (mut scanned, mut free) = (0, 0);
        loop {
            lengthen(to, free + slack.min(young), meter)?;
            let mut collector = Collector { from, to: Words::new(to), sizes, old, free };
            if scanned < free {
                scanned = collector.scan(scanned);
            } else if let Some(roots) = roots.next() {
                roots.iter_mut().for_each(|root| *root = collector.evacuate(*root));
            } else if let Some(fields) = overwritten.next() {
                for field in fields.iter().map(|&field| Value(field).payload()) {
                    from.set(field, collector.evacuate(from.get(field)));
                }
            } else {
                break;
            }
            free = collector.free;
        }
        drop(roots);
        [self.registers.this, self.registers.value] = registers.map(Value);
        Ok(free)
    }

    /// Room in proportion to the work of a major collection, so that collecting takes a bounded share of the
    /// time. Less, if the next one would then not fit in the budget.
    fn room_to_spare(&self, meter: &mut Meter) -> usize {
        let work = self.live + self.roots() / 2;
        if self.is_cramped {
            return work / 2;
        }
        let unused = (Limit::Arena.value() as usize - (1 << 20))
            .saturating_sub(self.live + 3 * self.roots());
        let mut room =
            (if work < LARGE { 5 * work } else { (2 * work).max(5 * LARGE) }).min(unused);
        while room > work / 4 && meter.reserve(4 * (2 * room + self.live)).is_err() {
            room /= 2;
        }
        room.max(LEAST_SPACE)
    }

    /// Makes the next collection a major one. A dead old object may point to objects whose code is about to go.
    pub(super) fn forget_ages(&mut self) {
        if self.old > 0 && !self.is_cramped {
            self.limit = self.limit.max(self.next_major);
        }
        (self.old, self.overwrites, self.watermark) = (0, 0, None);
    }

    /// Whether so much has been made since the last collection that an idle heap should give it back.
    pub fn is_bloated(&self) -> bool {
        self.heap.len() + self.stack.len() > 8 * self.live + 4 * LARGE
    }

    /// Gives back what an idle machine does not need.
    pub fn shrink(&mut self, code: &Code, meter: &mut Meter) -> Result<()> {
        self.collect(code, MARGIN, meter)?;
        self.forget_ages();
        self.heap.truncate(self.live);
        self.heap.shrink_to_fit();
        for idle in [&mut self.spare, &mut self.stack, &mut self.tasks, &mut self.overwritten] {
            *idle = Vec::new();
        }
        Ok(())
    }

    /// A thunk that ends by entering another has the same value, so one frame will do for both. Without
    /// this, a loop through thunks would grow the stack.
    fn squeeze(&mut self) {
        let (heap, stack) = (Words::new(&mut self.heap), Words::new(&mut self.stack));
        let is_update = |at: usize| heap.get(Value(stack.get(at)).payload()) == BLACKHOLE;
        let mut kept = 0;
        for at in 0..self.registers.height {
            let word = stack.get(at);
            stack.set(kept, word);
            kept += 1;
            // With no arguments between them, the frame below ends where this one begins.
            if word == Value::link(0).0
                && kept > FRAME_WORDS
                && is_update(kept - 2)
                && is_update(kept - 4)
            {
                debug_assert_eq!(stack.get(kept - 3) & TAG, LINK);
                let inner = heap.from(Value(stack.get(kept - 2)).payload());
                inner.set(0, INDIRECT);
                inner.set(TARGET.0, stack.get(kept - 4));
                kept -= FRAME_WORDS;
            }
        }
        self.registers.base -= self.registers.height - kept;
        self.registers.height = kept;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An old object that has been overwritten so many times to lead to a young one, after a minor collection.
    fn overwritten(times: usize) -> Memory {
        let (mut memory, code) = (Memory::default(), Code::default());
        // An old object, a dead young one and a live young one, each a header and a field.
        memory.heap = vec![BLACKHOLE, Value::object(4).0, BLACKHOLE, STAR.0, BLACKHOLE, STAR.0];
        memory.registers.top = 6;
        memory.old = 2;
        memory.overwritten = vec![Value::object(1).0; times];
        memory.overwrites = times;
        memory.minor(0, &code, &mut Meter::default()).unwrap();
        memory
    }

    #[test]
    fn a_young_object_survives_through_an_overwritten_field() {
        let memory = overwritten(1);
        assert_eq!((memory.heap[1], memory.registers.top), (Value::object(2).0, 4));
        assert_eq!(overwritten(0).registers.top, 2);
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "overwritten twice")]
    fn a_field_enters_overwritten_at_most_once() {
        overwritten(2);
    }
}
