//! The free variables of a term, as de Bruijn indices. They say what a closure must keep, and what a memo depends on.

use crate::Set;

/// Indices below this fit in a mask.
const MASK_BITS: u32 = 57;
/// The longest list. Without a limit, a term of `n` nodes could have lists of `n²` indices in all.
const MOST_LISTED: usize = 128;

/// A set of indices in one word: a mask, or with [`Variables::WIDE`] the number of a [`Wide`] set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Variables(pub u64);

impl Variables {
    pub const NONE: Self = Self(0);
    const WIDE: u64 = 1 << MASK_BITS;
    /// The bits of the word that it uses.
    pub const BITS: u64 = 2 * Self::WIDE - 1;

    #[inline]
    pub fn is_mask(self) -> bool {
        self.0 < Self::WIDE
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Wide {
    Listed(Box<[u32]>),
    Below(u32),
}

/// A set that holds every free variable of a term.
#[derive(Clone, Copy)]
pub enum Free<'a> {
    /// A bit for each index.
    Mask(u64),
    /// In ascending order.
    Listed(&'a [u32]),
    /// Every index below this one. Some may not occur.
    Below(u32),
}

impl Free<'_> {
    /// One more than the greatest index.
    #[inline]
    pub fn range(self) -> u32 {
        match self {
            Self::Mask(mask) => u64::BITS - mask.leading_zeros(),
            Self::Listed(indices) => indices.last().map_or(0, |last| last + 1),
            Self::Below(range) => range,
        }
    }

    pub(crate) fn contains(self, index: u32) -> bool {
        match self {
            Self::Mask(mask) => index < MASK_BITS && mask >> index & 1 == 1,
            Self::Listed(indices) => indices.binary_search(&index).is_ok(),
            Self::Below(range) => index < range,
        }
    }

    /// The least index.
    pub fn nearest(self) -> Option<u32> {
        match self {
            Self::Mask(mask) => (mask != 0).then(|| mask.trailing_zeros()),
            Self::Listed(indices) => indices.first().copied(),
            Self::Below(range) => (range > 0).then_some(0),
        }
    }

    /// Visits the indices in ascending order.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(u32)) {
        match self {
            Self::Mask(mut mask) => {
                while mask != 0 {
                    visit(mask.trailing_zeros());
                    mask &= mask - 1;
                }
            }
            Self::Listed(indices) => indices.iter().copied().for_each(visit),
            Self::Below(range) => (0..range).for_each(visit),
        }
    }
}

/// The sets that do not fit in a mask.
#[derive(Default)]
pub(super) struct WideSets(Set<Wide>);

impl WideSets {
    #[inline]
    pub fn get(&self, variables: Variables) -> Free<'_> {
        if variables.is_mask() {
            return Free::Mask(variables.0);
        }
        match &self.0[(variables.0 - Variables::WIDE) as usize] {
            Wide::Listed(indices) => Free::Listed(indices),
            Wide::Below(range) => Free::Below(*range),
        }
    }

    pub fn single(&mut self, index: u32) -> Variables {
        self.of_sorted(vec![index])
    }

    #[inline(always)]
    pub fn union(&mut self, left: Variables, right: Variables) -> Variables {
        let both = Variables(left.0 | right.0);
        if both.is_mask() { both } else { self.wide_union(left, right) }
    }

    fn wide_union(&mut self, left: Variables, right: Variables) -> Variables {
        if left == right || right == Variables::NONE {
            return left;
        }
        let (left, right) = (self.get(left), self.get(right));
        if matches!(left, Free::Below(_)) || matches!(right, Free::Below(_)) {
            return self.below(left.range().max(right.range()));
        }
        let mut indices = Vec::with_capacity(32);
        left.for_each(|index| indices.push(index));
        right.for_each(|index| indices.push(index));
        indices.sort();
        indices.dedup();
        self.of_sorted(indices)
    }

    /// The variables of a binder's body, as they are seen from outside it.
    #[inline]
    pub fn outside(&mut self, body: Variables) -> Variables {
        match self.get(body) {
            Free::Mask(mask) => Variables(mask >> 1),
            Free::Listed(indices) => {
                self.of_sorted(indices.iter().filter_map(|index| index.checked_sub(1)).collect())
            }
            Free::Below(range) => self.below(range - 1),
        }
    }

    fn below(&mut self, range: u32) -> Variables {
        if range <= MASK_BITS { Variables((1 << range) - 1) } else { self.add(Wide::Below(range)) }
    }

    fn of_sorted(&mut self, indices: Vec<u32>) -> Variables {
        match Free::Listed(&indices).range() {
            0..=MASK_BITS => Variables(indices.iter().map(|index| 1 << index).sum()),
            range if indices.len() > MOST_LISTED => self.below(range),
            _ => self.add(Wide::Listed(indices.into())),
        }
    }

    fn add(&mut self, set: Wide) -> Variables {
        Variables(Variables::WIDE + self.0.insert_full(set).0 as u64)
    }
}
