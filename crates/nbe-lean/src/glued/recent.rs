//! A small cache in front of a table. Each key has one slot, and the newest wins.

const SLOTS: usize = 1 << 10;

pub(super) struct Recent<V> {
    slots: Box<[Option<(u32, u32, V)>; SLOTS]>,
}

impl<V: Copy> Default for Recent<V> {
    fn default() -> Self {
        Self { slots: Box::new([None; SLOTS]) }
    }
}

impl<V: Copy> Recent<V> {
    #[inline(always)]
    fn slot(first: u32, second: u32) -> usize {
        first.wrapping_add(second.wrapping_mul(97)) as usize % SLOTS
    }

    #[inline(always)]
    pub fn get(&self, first: u32, second: u32) -> Option<V> {
        let (one, other, value) = self.slots[Self::slot(first, second)]?;
        (one == first && other == second).then_some(value)
    }

    pub fn put(&mut self, first: u32, second: u32, value: V) -> V {
        self.slots[Self::slot(first, second)] = Some((first, second, value));
        value
    }
}
