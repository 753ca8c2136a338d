//! A small cache in front of work that is asked for again and again. Each key has one slot, and the newest wins.

const SLOTS: usize = 1 << 12;

#[derive(Clone, Copy)]
struct Slot<V> {
    key: u64,
    /// It is empty unless this is the cache's own.
    era: u32,
    value: V,
}

/// Its keys are pairs of numbers.
pub(super) struct Recent<V> {
    slots: Box<[Slot<V>; SLOTS]>,
    era: u32,
}

impl<V: Copy> Recent<V> {
    /// An empty one. The filler is never given out.
    pub fn new(filler: V) -> Self {
        Self { slots: Box::new([Slot { key: 0, era: 0, value: filler }; SLOTS]), era: 1 }
    }

    #[inline(always)]
    fn place_and_key(first: u32, second: u32) -> (usize, u64) {
        let place = first.wrapping_add(second.wrapping_mul(1597)) as usize % SLOTS;
        (place, u64::from(second) << 32 | u64::from(first))
    }

    #[inline(always)]
    pub fn get(&self, first: u32, second: u32) -> Option<V> {
        let (place, key) = Self::place_and_key(first, second);
        let slot = &self.slots[place];
        (slot.key == key && slot.era == self.era).then_some(slot.value)
    }

    #[inline(always)]
    pub fn put(&mut self, first: u32, second: u32, value: V) -> V {
        let (place, key) = Self::place_and_key(first, second);
        self.slots[place] = Slot { key, era: self.era, value };
        value
    }

    pub fn clear(&mut self) {
        if self.era == u32::MAX {
            *self = Self::new(self.slots[0].value);
        }
        self.era += 1;
    }
}
