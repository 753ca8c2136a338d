//! The table by which a value is found again: open addressing, with a byte of each hash in an array of its own. That array
//! is small enough to stay in the processor's cache, and a search for a new value seldom looks at anything else.

pub(super) struct Table {
    /// Zero for an empty slot. Their number is a power of two, and [some](most_in) are always empty.
    tags: Vec<u8>,
    places: Vec<u32>,
    /// How many more can be entered before it is full.
    room: usize,
}

/// Where a value that was not found would go.
pub(super) struct Vacancy(usize);

const FEWEST: usize = 256;

/// How many values so many slots may hold. A small table is kept sparse for speed, and a large one dense for memory.
fn most_in(slots: usize) -> usize {
    if slots < 1 << 19 { slots / 2 } else { slots / 4 * 3 }
}

#[inline(always)]
fn tag_of(hash: u64) -> u8 {
    (hash >> 24) as u8 | 1
}

impl Default for Table {
    fn default() -> Self {
        Self::with_slots(FEWEST)
    }
}

impl Table {
    pub const BYTES_FOR_A_SLOT: usize = 5;

    pub fn with_slots(slots: usize) -> Self {
        Self { tags: vec![0; slots], places: vec![0; slots], room: most_in(slots) }
    }

    pub fn slots(&self) -> usize {
        self.tags.len()
    }

    #[inline(always)]
    pub fn find(&self, hash: u64, is_it: impl Fn(u32) -> bool) -> Result<u32, Vacancy> {
        let mut index = (hash >> 32) as usize;
        loop {
            index &= self.tags.len() - 1;
            if self.tags[index] == 0 {
                return Err(Vacancy(index));
            }
            if self.tags[index] == tag_of(hash) && is_it(self.places[index]) {
                return Ok(self.places[index]);
            }
            index += 1;
        }
    }

    /// Says whether the table is now full, and must be replaced by a larger one.
    #[inline(always)]
    pub fn enter(&mut self, Vacancy(index): Vacancy, hash: u64, place: u32) -> bool {
        self.tags[index] = tag_of(hash);
        self.places[index] = place;
        self.room -= 1;
        self.room == 0
    }

    /// Empties it, and keeps room for about so many values, if it has that much.
    pub fn clear(&mut self, values: usize) {
        let slots = (2 * values).next_power_of_two().max(FEWEST);
        if slots < self.slots() {
            *self = Self::with_slots(slots);
        }
        self.tags.fill(0);
        self.room = most_in(self.slots());
    }
}
