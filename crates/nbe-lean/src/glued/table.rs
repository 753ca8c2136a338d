//! The table by which a value is found again: open addressing, with each hash kept beside its value, so that neither a miss nor
//! growing has to look at a node.

/// It holds a place with the table's base added, and is empty if that is not above the base.
#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    place: u32,
}

pub(super) struct Table {
    /// Their number is a power of two, and [some](most_in) are always empty.
    slots: Vec<Slot>,
    /// How many more can be entered before it must grow.
    room: usize,
    /// Raising this empties every slot, with none written.
    base: u32,
    /// The most that any slot holds.
    top: u32,
}

/// Where a value that was not found would go.
pub(super) struct Vacancy(usize);

const FEWEST: usize = 256;
/// A place is below 2^31, so it can be added to this.
const HIGHEST_BASE: u32 = 1 << 30;

/// How many values so many slots may hold. A small table is kept sparse for speed, and a large one dense for memory.
fn most_in(slots: usize) -> usize {
    if slots < 1 << 19 { slots / 2 } else { slots / 8 * 7 }
}

impl Default for Table {
    fn default() -> Self {
        Self { slots: vec![Slot::default(); FEWEST], room: most_in(FEWEST), base: 0, top: 0 }
    }
}

impl Table {
    #[inline(always)]
    pub fn find(&self, hash: u32, is_it: impl Fn(u32) -> bool) -> Result<u32, Vacancy> {
        let mut index = hash as usize;
        loop {
            index &= self.slots.len() - 1;
            let slot = self.slots[index];
            if slot.place <= self.base {
                return Err(Vacancy(index));
            }
            if slot.hash == hash && is_it(slot.place - self.base) {
                return Ok(slot.place - self.base);
            }
            index += 1;
        }
    }

    /// Says whether the table must now [grow](Self::grow).
    #[inline(always)]
    pub fn enter(&mut self, Vacancy(index): Vacancy, hash: u32, place: u32) -> bool {
        self.slots[index] = Slot { hash, place: self.base + place };
        self.top = self.top.max(self.base + place);
        self.room -= 1;
        self.room == 0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }

    #[cold]
    pub fn grow(&mut self) {
        let larger = vec![Slot::default(); 2 * self.slots.len()];
        self.room = most_in(larger.len());
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.place > self.base
                && let Err(vacancy) = self.find(slot.hash, |_| false)
            {
                self.enter(vacancy, slot.hash, slot.place - self.base);
            }
        }
    }

    /// Empties it, and keeps room for about so many values, if it has that much.
    pub fn clear(&mut self, values: usize) {
        let slots = (2 * values).next_power_of_two().clamp(FEWEST, self.slots.len());
        self.slots.truncate(slots);
        self.slots.shrink_to_fit();
        self.room = most_in(slots);
        self.base = self.top;
        if self.base > HIGHEST_BASE {
            self.slots.fill(Slot::default());
            (self.base, self.top) = (0, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_found_after_it_is_emptied_however_often() {
        let mut table = Table::default();
        for round in 0..40 {
            let places = (1..600).map(|place| place << 19);
            for place in places.clone() {
                let vacancy = table.find(place % 1021, |found| found == place).unwrap_err();
                if table.enter(vacancy, place % 1021, place) {
                    table.grow();
                }
            }
            assert!(
                places
                    .clone()
                    .all(|place| table.find(place % 1021, |found| found == place).ok()
                        == Some(place))
            );
            table.clear(round % 3 * 500);
        }
    }
}
