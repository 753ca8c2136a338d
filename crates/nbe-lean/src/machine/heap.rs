//! The machine's values, and its copying collector. Nothing is interned.

use dashu_int::UBig;
use nbe_kernel::arithmetic::bits;
use nbe_meter::{Meter, Result};

/// A word. Its low three bits say what it is, and the others are a number or a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Value(u64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// A number, or the place of a constructor that has no fields.
    Small,
    /// A place among the heap's numbers.
    Big,
    Unknown,
    /// The others are objects. This one has a tag and fields.
    Made,
    /// The number of a function, and its free variables.
    Function,
    /// A function, and too few arguments.
    Partial,
    /// As a function that takes no arguments, until it has its value.
    Thunk,
}

impl Value {
    pub const UNKNOWN: Self = Self(Kind::Unknown as u64);
    /// A number below this fits in a value.
    pub const SMALL: u64 = 1 << 61;

    #[inline(always)]
    fn new(kind: Kind, payload: u64) -> Self {
        Self(payload << 3 | kind as u64)
    }

    #[inline(always)]
    pub fn small(number: u64) -> Self {
        Self::new(Kind::Small, number)
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        match self.0 & 7 {
            0 => Kind::Small,
            1 => Kind::Big,
            2 => Kind::Unknown,
            3 => Kind::Made,
            4 => Kind::Function,
            5 => Kind::Partial,
            _ => Kind::Thunk,
        }
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.0 & 7 == kind as u64
    }

    #[inline(always)]
    pub fn as_small(self) -> Option<u64> {
        self.is(Kind::Small).then_some(self.0 >> 3)
    }

    #[inline(always)]
    fn place(self) -> usize {
        (self.0 >> 3) as usize
    }
}

/// The label of a thunk that is being computed. It keeps nothing alive.
pub(super) const BUSY: u32 = u32::MAX;
/// That of a thunk whose one item is its value.
pub(super) const DONE: u32 = u32::MAX - 1;
/// The header of an object that has been copied. The next word is the copy.
const MOVED: Value = Value(u64::MAX);

/// The first word of an object has its label, and the number of its items. There is at least one.
#[inline(always)]
fn header(label: u32, items: usize) -> Value {
    Value(u64::from(label) << 32 | items as u64)
}

#[derive(Default)]
pub(super) struct Heap {
    words: Vec<Value>,
    /// What the last collection has emptied, so that its pages are used again.
    spare: Vec<Value>,
    numbers: Vec<UBig>,
    number_words: usize,
}

impl Heap {
    pub fn words(&self) -> usize {
        self.words.len() + self.number_words
    }

    pub fn make_room(&mut self, words: usize, meter: &mut Meter) -> Result<()> {
        meter.make_room(&mut self.words, words)?;
        meter.make_room(&mut self.numbers, 256)
    }

    #[inline(always)]
    pub fn allocate(
        &mut self,
        kind: Kind,
        label: u32,
        items: impl ExactSizeIterator<Item = Value>,
    ) -> Value {
        let (place, count) = (self.words.len(), items.len());
        self.words.push(header(label, count.max(1)));
        self.words.extend(items);
        if count == 0 {
            self.words.push(Value::UNKNOWN);
        }
        Value::new(kind, place as u64)
    }

    /// The tag of a constructor, or the number of a function.
    #[inline(always)]
    pub fn label(&self, object: Value) -> u32 {
        (self.words[object.place()].0 >> 32) as u32
    }

    /// The number of its items.
    #[inline(always)]
    pub fn count(&self, object: Value) -> usize {
        self.words[object.place()].0 as u32 as usize
    }

    #[inline(always)]
    pub fn items(&self, object: Value) -> &[Value] {
        self.first_items(object, self.count(object))
    }

    #[inline(always)]
    pub fn first_items(&self, object: Value, count: usize) -> &[Value] {
        &self.words[object.place() + 1..object.place() + 1 + count]
    }

    /// The value of a thunk, if it has one by now. Anything else is its own.
    #[inline(always)]
    pub fn resolved(&self, value: Value) -> Value {
        if value.is(Kind::Thunk) && self.label(value) == DONE {
            self.words[value.place() + 1]
        } else {
            value
        }
    }

    /// Gives a thunk the label [`BUSY`] or [`DONE`], and one item.
    #[inline(always)]
    pub fn overwrite(&mut self, thunk: Value, label: u32, item: Value) {
        self.words[thunk.place()..][..2].copy_from_slice(&[header(label, 1), item]);
    }

    pub fn big(&mut self, number: UBig) -> Value {
        self.number_words += 3 + bits(&number) as usize / 64;
        self.numbers.push(number);
        Value::new(Kind::Big, self.numbers.len() as u64 - 1)
    }

    pub fn number(&self, value: Value) -> Option<std::borrow::Cow<'_, UBig>> {
        match value.kind() {
            Kind::Big => Some(std::borrow::Cow::Borrowed(&self.numbers[value.place()])),
            _ => value.as_small().map(|small| std::borrow::Cow::Owned(small.into())),
        }
    }

    /// Keeps just what the roots need, by Cheney's algorithm, and updates them.
    pub fn collect<'r>(
        &mut self,
        roots: impl Iterator<Item = &'r mut Value>,
        meter: &mut Meter,
    ) -> Result<()> {
        meter.reserve(8 * self.words.len().saturating_sub(self.spare.len()))?;
        self.spare.clear();
        self.spare.try_reserve(self.words.len()).or(Err(meter.out_of_memory()))?;
        let mut old = std::mem::take(self);
        self.words = std::mem::take(&mut old.spare);
        let moved = &mut vec![Value::UNKNOWN; old.numbers.len()];
        roots.for_each(|root| *root = self.copy(*root, &mut old, moved));
        let mut scanned = 0;
        while let Some(header) = self.words.get(scanned) {
            let end = scanned + 1 + header.0 as u32 as usize;
            for place in scanned + 1..end {
                self.words[place] = self.copy(self.words[place], &mut old, moved);
            }
            scanned = end;
        }
        self.spare = old.words;
        Ok(())
    }

    /// The copy of a value, whose items are still those of the old heap. `moved` has the copies of numbers.
    #[inline(always)]
    fn copy(&mut self, value: Value, old: &mut Self, moved: &mut [Value]) -> Value {
        let value = old.resolved(value);
        let place = value.place();
        match value.kind() {
            Kind::Small | Kind::Unknown => value,
            Kind::Big => {
                if moved[place] == Value::UNKNOWN {
                    moved[place] = self.big(std::mem::take(&mut old.numbers[place]));
                }
                moved[place]
            }
            _ if old.words[place] == MOVED => old.words[place + 1],
            kind => {
                let copy = self.allocate(kind, old.label(value), old.items(value).iter().copied());
                old.words[place..][..2].copy_from_slice(&[MOVED, copy]);
                copy
            }
        }
    }
}
