//! The arena of values. A value is made once: to make it again finds the first, with all that has been worked out about it.

use super::table::{Table, Vacancy};
use dashu_int::UBig;
use nbe_kernel::Set;
use nbe_kernel::arithmetic::bits;
use nbe_kernel::export::{Binder, ConstantId, TermId};
use nbe_kernel::universes::{Instance, Universe, UniverseList};
use nbe_meter::{Counter, Limit, Meter, Result};
use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroU32;

/// A handle. In a debug build it is checked against its node, so that a stale one panics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Value {
    place: NonZeroU32,
    #[cfg(debug_assertions)]
    serial: u32,
}

impl Value {
    /// For a slot that is never read.
    pub const FILLER: Self = Self {
        place: NonZeroU32::MAX,
        #[cfg(debug_assertions)]
        serial: 0,
    };

    /// How many values are older.
    #[inline]
    pub fn index(self) -> usize {
        self.place.get() as usize - 1
    }

    pub(super) fn moved_to(mut self, index: usize) -> Self {
        self.place = NonZeroU32::MIN.saturating_add(index as u32);
        self
    }
}

/// What a value is. Each also has a list of *items*. Arguments come first there, from the last to the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Sort(Universe),
    /// Its items are its arguments. The call of a definition is *glued*: it keeps its name, and gains what it unfolds to.
    Constant(ConstantId, UniverseList),
    /// A de Bruijn level. Its last item is its type.
    Variable(u32),
    /// A structure and a field. Its last item is its subject.
    Projection(ConstantId, u32),
    /// A closure. Its items are the values of the term's free variables, from the nearest, or a [`Form::Frame`] of them.
    Bind(Binder, TermId, Instance),
    /// Any other term, with items as for a closure. It is the key of the memos of that term, and a thunk.
    Suspended(TermId, Instance),
    /// Its items are the value of a `let` and its stated type. It stands for those in the key of a type, and is no value.
    Ascription,
    /// A link in a [chain of variables](super::frames), by its depth. It is no value either.
    Frame(u32),
    /// A number below 2^64, by its low and its high half.
    Word(u32, u32),
    /// A greater one, by its place in the heap's numbers.
    Big(u32),
    Text(u32),
}

impl Form {
    pub fn word(number: u64) -> Self {
        Self::Word(number as u32, (number >> 32) as u32)
    }

    #[inline]
    pub fn as_word(self) -> Option<u64> {
        let Self::Word(low, high) = self else { return None };
        Some(u64::from(low) | u64::from(high) << 32)
    }

    #[inline(always)]
    fn hash(self, seed: Seed) -> u64 {
        let (kind, first, second) = match self {
            Self::Sort(universe) => (0, universe.index(), 0),
            Self::Constant(constant, universes) => (1, constant.0, universes.0),
            Self::Variable(level) => (2, level, 0),
            Self::Projection(structure, field) => (3, structure.0, field),
            // The term tells which binder it is.
            Self::Bind(_, term, instance) => (4, term.0, instance.0),
            Self::Suspended(term, instance) => (5, term.0, instance.0),
            Self::Word(low, high) => (6, low, high),
            Self::Big(place) => (7, place, 0),
            Self::Text(place) => (8, place, 0),
            Self::Ascription => (9, 0, 0),
            Self::Frame(depth) => (10, depth, 0),
        };
        (u64::from(second) << 36 ^ u64::from(first) << 4 ^ kind).wrapping_mul(seed.0)
    }
}

/// A random odd factor of each hash, so that a file cannot choose literals that collide. No count depends on it.
#[derive(Clone, Copy)]
struct Seed(u64);

impl Default for Seed {
    fn default() -> Self {
        Self(RandomState::new().hash_one(0) | 1)
    }
}

impl Seed {
    #[inline(always)]
    fn hash(self, form: Form, items: &[Value]) -> u64 {
        const FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
        let with =
            |hash: u64, item: u32| (hash.rotate_left(29) ^ u64::from(item)).wrapping_mul(FACTOR);
        match items {
            // A bare product spreads a run of numbers badly, for some seeds.
            [] => with(form.hash(self), 0),
            _ => items.iter().map(|item| item.place.get()).fold(form.hash(self), with),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub form: Form,
    pub(super) start: u32,
    pub length: u32,
    /// One more than the greatest level of a variable in it.
    pub reach: u32,
    /// What a call or a thunk becomes in one step, the domain of a closure, or a text spelt out.
    pub next: Option<Value>,
    /// What a call becomes after one step or more, if that is not just its next.
    pub later: Option<Value>,
    /// Its weak head normal form.
    pub head: Option<Value>,
    /// Its type. That of a suspended term is there only once the rules have checked the term.
    pub ty: Option<Value>,
    #[cfg(debug_assertions)]
    serial: u32,
}

#[derive(Default)]
pub(super) struct Heap {
    pub(super) nodes: Vec<Node>,
    pub(super) items: Vec<Value>,
    pub(super) numbers: Set<UBig>,
    number_bytes: usize,
    /// Each value that can be found.
    table: Table,
    seed: Seed,
    /// Whether only suspended terms and values with no items can be found.
    pub is_sparing: bool,
    #[cfg(debug_assertions)]
    serial: u32,
}

impl Heap {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        const PER_NODE: usize = 44;
        self.nodes.len() * PER_NODE + self.items.len() * 4 + self.number_bytes
    }

    /// Ends every handle, and keeps room for about so many bytes.
    pub fn clear(&mut self, room: usize) {
        let room = room / 32;
        self.nodes.clear();
        self.nodes.shrink_to(2 * room);
        self.items.clear();
        self.items.shrink_to(8 * room);
        self.table.clear(room);
        self.take_numbers();
    }

    #[inline(always)]
    pub fn items(&self, value: Value) -> &[Value] {
        self.items_of(&self[value])
    }

    #[inline(always)]
    fn items_of(&self, node: &Node) -> &[Value] {
        &self.items[node.start as usize..][..node.length as usize]
    }

    #[inline(always)]
    fn can_be_found(&self, form: Form, items: &[Value]) -> bool {
        !self.is_sparing
            || items.is_empty()
            || matches!(form, Form::Suspended(..) | Form::Ascription)
    }

    #[inline(always)]
    pub fn make(&mut self, form: Form, items: &[Value], meter: &mut Meter) -> Result<Value> {
        meter.spend(4 + items.len() as u32)?;
        let hash = self.seed.hash(form, items);
        let found = self.table.find(
            hash,
            #[inline(always)]
            |place| {
                let node = &self.nodes[place as usize - 1];
                node.form == form && self.items_of(node).iter().eq(items)
            },
        );
        match found {
            Ok(place) => Ok(self.value_at(place as usize - 1)),
            Err(vacancy) => self.add(form, items, (vacancy, hash), meter),
        }
    }

    #[inline(always)]
    fn add(
        &mut self,
        form: Form,
        items: &[Value],
        (vacancy, hash): (Vacancy, u64),
        meter: &mut Meter,
    ) -> Result<Value> {
        meter.count(Counter::Allocations, 1);
        if self.nodes.len() == self.nodes.capacity()
            || self.items.capacity() - self.items.len() < items.len()
        {
            self.make_room(items.len(), meter)?;
        }
        let (index, start) = (self.nodes.len(), self.items.len() as u32);
        let mut reach = if let Form::Variable(level) = form { level + 1 } else { 0 };
        let nodes = &self.nodes[..];
        self.items.extend(items.iter().map(|&item| {
            reach = reach.max(nodes[item.index()].reach);
            item
        }));
        #[cfg(debug_assertions)]
        let serial = {
            items.iter().for_each(|&item| _ = self[item]);
            self.serial = self.serial.wrapping_add(1);
            self.serial
        };
        self.nodes.push(Node {
            form,
            start,
            length: items.len() as u32,
            reach,
            next: None,
            later: None,
            head: None,
            ty: None,
            #[cfg(debug_assertions)]
            serial,
        });
        if self.can_be_found(form, items) && self.table.enter(vacancy, hash, index as u32 + 1) {
            self.grow_table(meter)?;
        }
        Ok(self.value_at(index))
    }

    /// The arrays grow at most eightfold, so no place outgrows 32 bits before this is called again.
    #[cold]
    fn make_room(&mut self, items: usize, meter: &mut Meter) -> Result<()> {
        Limit::Arena.admit(4 * (self.nodes.len().max(self.items.len()) + items) as u64)?;
        meter.make_room(&mut self.nodes, 1)?;
        meter.make_room(&mut self.items, items)
    }

    #[cold]
    fn grow_table(&mut self, meter: &mut Meter) -> Result<()> {
        // A table that is left full could not be searched, so it grows even if that is too much.
        let slots = if self.table.slots() < 1 << 16 { 8 } else { 2 } * self.table.slots();
        self.table = Table::default();
        let room = meter.reserve(slots * Table::BYTES_FOR_A_SLOT);
        self.table = Table::with_slots(slots);
        self.index_again();
        room
    }

    #[inline]
    pub(super) fn value_at(&self, index: usize) -> Value {
        Value {
            place: NonZeroU32::MIN.saturating_add(index as u32),
            #[cfg(debug_assertions)]
            serial: self.nodes[index].serial,
        }
    }

    /// Makes the table anew, once it has grown or nodes have moved.
    pub(super) fn index_again(&mut self) {
        self.table.clear(usize::MAX / 8);
        for index in 0..self.nodes.len() {
            let (form, items) = (self.nodes[index].form, self.items_of(&self.nodes[index]));
            let hash = self.seed.hash(form, items);
            if self.can_be_found(form, items)
                && let Err(vacancy) = self.table.find(hash, |_| false)
            {
                self.table.enter(vacancy, hash, index as u32 + 1);
            }
        }
    }

    pub fn form_of_number(&mut self, number: UBig) -> Form {
        if let Ok(word) = u64::try_from(&number) {
            return Form::word(word);
        }
        let bytes = 48 + bits(&number) as usize / 8;
        let (place, is_new) = self.numbers.insert_full(number);
        self.number_bytes += if is_new { bytes } else { 0 };
        Form::Big(place as u32)
    }

    pub fn number(&self, value: Value) -> Option<UBig> {
        match self[value].form {
            Form::Big(place) => Some(self.numbers[place as usize].clone()),
            form => form.as_word().map(UBig::from),
        }
    }

    pub(super) fn take_numbers(&mut self) -> Set<UBig> {
        self.number_bytes = 0;
        std::mem::take(&mut self.numbers)
    }
}

impl std::ops::Index<Value> for Heap {
    type Output = Node;

    #[inline(always)]
    fn index(&self, value: Value) -> &Node {
        let node = &self.nodes[value.index()];
        #[cfg(debug_assertions)]
        assert_eq!(node.serial, value.serial, "a stale handle");
        node
    }
}

impl std::ops::IndexMut<Value> for Heap {
    #[inline(always)]
    fn index_mut(&mut self, value: Value) -> &mut Node {
        let node = &mut self.nodes[value.index()];
        #[cfg(debug_assertions)]
        assert_eq!(node.serial, value.serial, "a stale handle");
        node
    }
}
