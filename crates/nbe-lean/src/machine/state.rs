//! The machine's stacks and registers, and how it calls and returns. Calls are by eval/apply: the caller looks at the arity.

use super::Settings;
use super::heap::{BUSY, DONE, Heap, Kind, Value};
use super::instructions::{Address, Listing, Moves, Operand, Static};
use super::run::{Exit, stuck};
use dashu_int::UBig;
use nbe_kernel::export::ConstantId;
use nbe_meter::{Meter, Result};
use rustc_hash::FxHashMap;

/// It is about the size of a processor's cache.
const MOST_BYTES_OF_A_YOUNG_HEAP: usize = 1 << 20;

const SAMPLED_WAITERS: usize = 16;
const MOST_SAMPLES: usize = 4096;

/// Where the machine is.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub next: Address,
    /// The first slot of the frame.
    pub base: usize,
}

/// What waits for a value: a continuation, defunctionalised.
#[derive(Clone, Copy)]
pub(super) enum Waiter {
    /// A caller, which wants it in the first slot of the callee's frame.
    Caller(Place),
    /// The thunk that lies under the frame, and then the instruction that needs it.
    Thunk(Place),
    /// So many more arguments, which lie under the frame.
    Arguments(usize),
}

pub(super) struct State {
    pub settings: Settings,
    pub heap: Heap,
    pub slots: Vec<Value>,
    pub waiters: Vec<Waiter>,
    statics: Vec<Value>,
    pub place: Place,
    /// The words in the heap at which it is next collected.
    limit: usize,
    /// The steps that wide instructions have cost, beyond one each, since the meter was last told.
    owed: usize,
    /// The steps in each stack of definitions, if a profile is wanted.
    pub samples: FxHashMap<Vec<ConstantId>, u64>,
}

impl State {
    pub fn new(settings: Settings) -> Self {
        let (heap, slots, waiters, statics, place) = Default::default();
        let mut state = Self {
            settings,
            heap,
            slots,
            waiters,
            statics,
            place,
            limit: 0,
            owed: 0,
            samples: FxHashMap::default(),
        };
        state.set_limit(0);
        state
    }

    pub fn begin(&mut self, start: Address) {
        self.place = Place { next: start, base: 0 };
    }

    /// Makes what a listing has come to need since it was last run.
    pub fn catch_up(&mut self, listing: &Listing) {
        for place in self.statics.len()..listing.statics.len() {
            let value = match &listing.statics[place] {
                Static::Unknown => Value::UNKNOWN,
                Static::Constructor(place) => Value::small((*place).into()),
                Static::Number(number) => self.number(number.clone()),
                Static::Thunk(function) => {
                    self.heap.allocate(Kind::Thunk, *function, [].into_iter())
                }
            };
            self.statics.push(value);
        }
        self.make_room(self.place.base, listing);
    }

    pub fn number(&mut self, number: UBig) -> Value {
        match u64::try_from(&number) {
            Ok(small) if small < Value::SMALL && self.settings.unboxes => Value::small(small),
            _ => self.heap.big(number),
        }
    }

    #[inline(always)]
    pub fn get(&self, operand: Operand, base: usize) -> Value {
        match operand {
            Operand::Slot(slot) => self.slots[base + slot as usize],
            Operand::Static(place) => self.statics[place as usize],
        }
    }

    #[inline(always)]
    pub fn allocate(&mut self, kind: Kind, label: u32, items: &[Operand], base: usize) -> Value {
        self.note_width(items.len());
        let (slots, statics) = (&self.slots, &self.statics);
        let items = items.iter().map(|&operand| match operand {
            Operand::Slot(slot) => slots[base + slot as usize],
            Operand::Static(place) => statics[place as usize],
        });
        self.heap.allocate(kind, label, items)
    }

    #[inline(always)]
    fn note_width(&mut self, slots: usize) {
        self.owed += slots / 8;
    }

    /// Sees to it that any frame fits from this slot on.
    #[inline(always)]
    fn make_room(&mut self, from: usize, listing: &Listing) {
        if self.slots.len() < from + listing.largest_frame {
            std::hint::cold_path();
            self.slots.resize(from + listing.largest_frame + 256, Value::UNKNOWN);
        }
    }

    /// Copies operands of the frame at `base` to the slots from `to` on, which are free.
    #[inline(always)]
    pub fn pass(&mut self, arguments: &[Operand], base: usize, to: usize, listing: &Listing) {
        self.note_width(arguments.len());
        self.make_room(to + arguments.len(), listing);
        for (place, &argument) in arguments.iter().enumerate() {
            self.slots[to + place] = self.get(argument, base);
        }
    }

    #[inline(always)]
    pub fn shuffle(&mut self, moves: &Moves, base: usize) {
        self.note_width(moves.len());
        for &(to, from) in moves {
            self.slots[base + to as usize] = self.get(from, base);
        }
    }

    /// Copies so many items of an object to the slots from `to` on. They are mostly too few for a loop to pay.
    #[inline(always)]
    pub fn unpack(&mut self, object: Value, to: usize, count: usize) {
        let (slots, items) = (&mut self.slots[to..], self.heap.first_items(object, count));
        match count {
            0 => {}
            1 => slots[0] = items[0],
            2 => slots[..2].copy_from_slice(&items[..2]),
            3 => slots[..3].copy_from_slice(&items[..3]),
            _ => {
                slots[..count].copy_from_slice(items);
                self.note_width(count);
            }
        }
    }

    /// Begins to compute a thunk for the instruction at `place`, in the slots from `free` on.
    #[inline(always)]
    pub fn force(
        &mut self,
        thunk: Value,
        place: Place,
        free: usize,
        listing: &Listing,
    ) -> Result<Place, Box<Exit>> {
        // One that is busy has no function: it needs itself, as only an unsafe definition can.
        let function = listing.functions.get(self.heap.label(thunk) as usize).ok_or_else(stuck)?;
        self.make_room(free + 1, listing);
        self.slots[free] = thunk;
        self.unpack(thunk, free + 1, function.free as usize);
        self.heap.overwrite(thunk, BUSY, Value::UNKNOWN);
        self.waiters.push(Waiter::Thunk(place));
        Ok(Place { next: function.start, base: free + 1 })
    }

    /// Calls a head on so many arguments, which are in the slots from `base` on.
    #[inline(always)]
    pub fn call(
        &mut self,
        callee: Value,
        count: usize,
        base: usize,
        listing: &Listing,
    ) -> Result<Place, Box<Exit>> {
        if callee.is(Kind::Function) && self.parameters(callee, listing) == count {
            return Ok(self.enter(callee, base, listing));
        }
        self.call_otherwise(callee, count, base, listing)
    }

    #[inline(always)]
    fn parameters(&self, function: Value, listing: &Listing) -> usize {
        listing.functions[self.heap.label(function) as usize].parameters as usize
    }

    #[inline(always)]
    fn enter(&mut self, callee: Value, base: usize, listing: &Listing) -> Place {
        let function = &listing.functions[self.heap.label(callee) as usize];
        let (first_free, free) = (base + function.parameters as usize, function.free as usize);
        self.make_room(base, listing);
        self.unpack(callee, first_free, free);
        self.slots[first_free + free] = callee;
        Place { next: function.start, base }
    }

    /// A call of anything but a function with just that many parameters. It goes on until there is an instruction to run.
    #[inline(never)]
    fn call_otherwise(
        &mut self,
        mut callee: Value,
        mut count: usize,
        mut base: usize,
        listing: &Listing,
    ) -> Result<Place, Box<Exit>> {
        loop {
            self.note_width(count);
            let result = match callee.kind() {
                Kind::Partial => {
                    let earlier = self.heap.items(callee).len() - 1;
                    self.make_room(base + earlier + count, listing);
                    self.slots.copy_within(base..base + count, base + earlier);
                    self.unpack(callee, base, earlier);
                    (callee, count) = (self.heap.items(callee)[earlier], count + earlier);
                    continue;
                }
                Kind::Function => match count.checked_sub(self.parameters(callee, listing)) {
                    Some(0) => return Ok(self.enter(callee, base, listing)),
                    Some(extra) => {
                        self.slots[base..base + count].rotate_right(extra);
                        self.waiters.push(Waiter::Arguments(extra));
                        return Ok(self.enter(callee, base + extra, listing));
                    }
                    None => {
                        self.slots[base + count] = callee;
                        self.heap.allocate(
                            Kind::Partial,
                            0,
                            self.slots[base..base + count + 1].iter().copied(),
                        )
                    }
                },
                _ => Value::UNKNOWN,
            };
            let Some(&Waiter::Arguments(extra)) = self.waiters.last() else {
                return self.give(result, base, listing);
            };
            self.waiters.pop();
            (callee, count, base) = (result, extra, base - extra);
        }
    }

    /// Returns a head from the frame at `base`.
    #[inline(always)]
    pub fn give(
        &mut self,
        value: Value,
        base: usize,
        listing: &Listing,
    ) -> Result<Place, Box<Exit>> {
        match self.waiters.pop().ok_or_else(|| Box::new(Exit::Done(value)))? {
            Waiter::Caller(place) => {
                self.slots[base] = value;
                Ok(place)
            }
            Waiter::Thunk(place) => {
                self.heap.overwrite(self.slots[base - 1], DONE, value);
                Ok(place)
            }
            Waiter::Arguments(count) => self.call_otherwise(value, count, base - count, listing),
        }
    }

    /// Collects, if that is due, and has the meter agree to more room. The slots below `free` are in use.
    pub fn tidy(&mut self, free: usize, listing: &Listing, meter: &mut Meter) -> Result<()> {
        if self.heap.words() > self.limit {
            self.slots.truncate(free);
            self.heap.collect(self.slots.iter_mut().chain(&mut self.statics), meter)?;
            self.make_room(free, listing);
            let live = self.heap.words() + free + self.statics.len();
            self.set_limit(live);
            self.owed += live / 8;
        }
        let more = 256 * listing.largest_frame;
        meter.make_room(&mut self.slots, more)?;
        meter.make_room(&mut self.waiters, 1024)?;
        self.heap.make_room(more, meter)?;
        meter.spend(std::mem::take(&mut self.owed).try_into().unwrap_or(u32::MAX))
    }

    /// Charges some steps to the place where the machine is, and to the oldest and the latest of those that wait for it.
    #[cold]
    pub fn sample(&mut self, steps: u64, listing: &Listing) {
        let (oldest, others) = self.waiters.split_at(self.waiters.len().min(SAMPLED_WAITERS));
        let waiters = oldest.iter().chain(&others[others.len().saturating_sub(SAMPLED_WAITERS)..]);
        let places = waiters.filter_map(|waiter| match waiter {
            Waiter::Caller(place) | Waiter::Thunk(place) => Some(place),
            Waiter::Arguments(_) => None,
        });
        let mut owners = Vec::from_iter(
            places.chain([&self.place]).filter_map(|place| listing.owner_at(place.next)),
        );
        owners.dedup();
        // A recursor may have been reached by a tail call, so the latest of those that wait need not be the one that it serves.
        if listing.owner_at(self.place.next).is_none() {
            owners.clear();
        }
        if self.samples.len() >= MOST_SAMPLES && !self.samples.contains_key(&owners) {
            owners = Vec::from_iter(owners.pop());
        }
        *self.samples.entry(owners).or_default() += steps;
    }

    fn set_limit(&mut self, live: usize) {
        let young =
            self.settings.collects_after.map(|bytes| bytes.min(MOST_BYTES_OF_A_YOUNG_HEAP) / 8);
        self.limit = young.map_or(usize::MAX, |young| self.heap.words() + young.max(live));
    }
}
