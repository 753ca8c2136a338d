//! Cheney's copying collector. It removes indirections, and merges frames that update one after another.

use super::code::Code;
use super::huge_pages::{lengthen, set_aside};
use super::layout::{BLACKHOLE, FRAME_WORDS, INDIRECT, MOVED, TARGET};
use super::memory::{MARGIN, Memory};
use super::value::{LINK, STAR, TAG, Value};
use super::words::Words;
use nbe_core::{Limit, Meter, Result};

/// The least space between collections: 384 kB, which stays in the cache.
pub const LEAST_SPACE: usize = 96 << 10;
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
    free: usize,
}

impl Collector<'_> {
    #[inline(always)]
    fn evacuate(&mut self, word: u32) -> u32 {
        let mut value = Value(word);
        while value.is_object() {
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
                    let moved = Value::object(self.free).0;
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

impl Memory {
    /// Collects the heap, and sets the next limit with at least `wanted` words free. If it fails, the
    /// memory must be cleared.
    pub fn collect(&mut self, code: &Code, wanted: usize, meter: &mut Meter) -> Result<()> {
        self.squeeze();
        let (used, mut to) = (self.registers.top, std::mem::take(&mut self.spare));
        let slack = (STRETCH + LARGEST) * LARGEST;
        if to.capacity() < used + slack {
            to = Vec::new();
            set_aside(&mut to, used + slack, 3 * used + slack, meter)?;
        }
        let mut registers = [self.registers.this.0, self.registers.value.0];
        let roots = [
            &mut registers[..],
            &mut self.stack[..self.registers.height],
            &mut self.tasks[..self.pending],
            &mut self.constants,
        ];
        let (from, sizes) = (Words::new(&mut self.heap), &code.sizes[..]);
        let (mut stretches, mut scanned, mut free) =
            (roots.into_iter().flat_map(|roots| roots.chunks_mut(STRETCH)), 0, 0);
        loop {
            lengthen(&mut to, free + slack.min(used), meter)?;
            let mut collector = Collector { from, to: Words::new(&mut to), sizes, free };
            if scanned < free {
                scanned = collector.scan(scanned);
            } else if let Some(roots) = stretches.next() {
                roots.iter_mut().for_each(|root| *root = collector.evacuate(*root));
            } else {
                break;
            }
            free = collector.free;
        }
        drop(stretches);
        [self.registers.this, self.registers.value] = registers.map(Value);
        let old = std::mem::replace(&mut self.heap, to);
        if used < 4 * LARGE {
            self.spare = old;
        } else {
            drop(old);
        }
        (self.registers.top, self.live, self.collections) = (free, free, self.collections + 1);
        self.limit = free + wanted + self.room_to_spare(meter);
        Ok(())
    }

    /// Room in proportion to the work of a collection, so that collecting takes a bounded share of the
    /// time. Less, if the next collection would then not fit in the budget.
    fn room_to_spare(&self, meter: &mut Meter) -> usize {
        let work = self.live + (self.registers.height + self.pending + self.constants.len()) / 2;
        let unused = (Limit::Arena.value() as usize - (1 << 20)).saturating_sub(self.live);
        let mut room =
            (if work < LARGE { 5 * work } else { (2 * work).max(5 * LARGE) }).min(unused);
        while room > work / 4 && meter.reserve(4 * (2 * room + self.live)).is_err() {
            room /= 2;
        }
        room.max(LEAST_SPACE)
    }

    /// Whether so much has been made since the last collection that an idle heap should give it back.
    pub fn is_bloated(&self) -> bool {
        self.heap.len() + self.stack.len() > 8 * self.live + 4 * LARGE
    }

    /// Gives back what an idle machine does not need.
    pub fn shrink(&mut self, code: &Code, meter: &mut Meter) -> Result<()> {
        self.collect(code, MARGIN, meter)?;
        self.heap.truncate(self.live);
        self.heap.shrink_to_fit();
        (self.spare, self.stack, self.tasks) = Default::default();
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
