//! The arena of values. A value is made once: to make it again finds the first, with all that has been worked out about it.

use dashu_int::UBig;
use hashbrown::HashTable;
use nbe_kernel::Set;
use nbe_kernel::arithmetic::bits;
use nbe_kernel::export::{Binder, ConstantId, TermId};
use nbe_kernel::universes::{Instance, Universe, UniverseList};
use nbe_meter::{Counter, Limit, Meter, Result};
use std::num::NonZeroU32;

/// A handle. In a debug build it is checked against its node, so that a stale one panics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Value {
    place: NonZeroU32,
    #[cfg(debug_assertions)]
    serial: u32,
}

impl Value {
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
    /// A closure. Its items are the values of the term's free variables, from the nearest.
    Bind(Binder, TermId, Instance),
    /// Any other term, with items as for a closure. It is the key of the memos of that term, and a thunk.
    Suspended(TermId, Instance),
    /// Its items are the value of a `let` and its stated type. It stands for those in the key of a type, and is no value.
    Ascription,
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

    /// A different number for each form.
    #[inline(always)]
    fn code(self) -> (u32, u64) {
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
        };
        (kind, u64::from(first) | u64::from(second) << 32)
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
    table: HashTable<Value>,
    /// Whether only suspended terms and values with no items can be found.
    pub is_sparing: bool,
    #[cfg(debug_assertions)]
    serial: u32,
}

#[inline(always)]
fn hash_of(form: Form, items: &[Value]) -> u64 {
    const FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |hash: u64, word: u32| (hash.rotate_left(29) ^ u64::from(word)).wrapping_mul(FACTOR);
    let (kind, code) = form.code();
    let start = mix(code.wrapping_mul(FACTOR), kind);
    let hash = items.iter().fold(start, |hash, item| mix(hash, item.place.get()));
    // The table uses both ends.
    hash ^ hash >> 32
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
        self.nodes.shrink_to(4 * room);
        self.items.clear();
        self.items.shrink_to(16 * room);
        self.table.clear();
        self.table.shrink_to(room, |_| 0);
        self.take_numbers();
    }

    #[inline(always)]
    pub fn items(&self, value: Value) -> &[Value] {
        let node = &self[value];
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
        if !self.can_be_found(form, items) {
            return self.add(form, items, None, meter);
        }
        let hash = hash_of(form, items);
        let found = self.table.find(
            hash,
            #[inline(always)]
            |&value| self[value].form.code() == form.code() && self.items(value).iter().eq(items),
        );
        match found {
            Some(&value) => Ok(value),
            None => self.add(form, items, Some(hash), meter),
        }
    }

    #[inline(always)]
    fn add(
        &mut self,
        form: Form,
        items: &[Value],
        hash: Option<u64>,
        meter: &mut Meter,
    ) -> Result<Value> {
        meter.count(Counter::Allocations, 1);
        meter.make_room(&mut self.nodes, 1)?;
        meter.make_room(&mut self.items, items.len())?;
        let start = Limit::Arena.admit(self.items.len() as u64)?;
        let index = Limit::Arena.admit(self.nodes.len() as u64)?;
        let mut reach = if let Form::Variable(level) = form { level + 1 } else { 0 };
        for &item in items {
            reach = reach.max(self[item].reach);
            self.items.push(item);
        }
        #[cfg(debug_assertions)]
        let serial = {
            self.serial = self.serial.wrapping_add(1);
            self.serial
        };
        self.nodes.push(Node {
            form,
            start,
            length: items.len() as u32,
            reach,
            next: None,
            head: None,
            ty: None,
            #[cfg(debug_assertions)]
            serial,
        });
        let value = self.value_at(index as usize);
        if let Some(hash) = hash {
            if self.table.len() == self.table.capacity() {
                meter.reserve(12 * self.table.len())?;
            }
            self.enter(hash, value);
        }
        Ok(value)
    }

    #[inline]
    fn enter(&mut self, hash: u64, value: Value) {
        self.table.insert_unique(hash, value, |value| {
            let node = &self.nodes[value.index()];
            hash_of(node.form, &self.items[node.start as usize..][..node.length as usize])
        });
    }

    #[inline]
    pub(super) fn value_at(&self, index: usize) -> Value {
        Value {
            place: NonZeroU32::MIN.saturating_add(index as u32),
            #[cfg(debug_assertions)]
            serial: self.nodes[index].serial,
        }
    }

    /// Makes the table anew, once nodes have moved.
    pub(super) fn index_again(&mut self) {
        self.table.clear();
        for index in 0..self.nodes.len() {
            let value = self.value_at(index);
            if self.can_be_found(self[value].form, self.items(value)) {
                self.enter(hash_of(self[value].form, self.items(value)), value);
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
