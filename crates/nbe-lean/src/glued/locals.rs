//! The environment of evaluation, and closures: what a term keeps of it.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::export::{Entry, Free, TermId, Terms};
use nbe_meter::{Meter, Result};

/// The values of the de Bruijn indices. To enter a closure fills only the slots that its term uses.
#[derive(Default)]
pub(super) struct Locals {
    slots: Vec<Value>,
    pub top: usize,
}

impl Locals {
    #[inline(always)]
    pub fn get(&self, index: u32) -> Value {
        self.slots[self.top - 1 - index as usize]
    }

    /// Adds slots, which hold anything.
    #[inline(always)]
    pub fn raise(
        &mut self,
        count: usize,
        filler: Value,
        meter: &mut Meter,
    ) -> Result<&mut [Value]> {
        self.top += count;
        if self.top > self.slots.len() {
            self.grow(filler, meter)?;
        }
        Ok(&mut self.slots[..self.top])
    }

    #[cold]
    fn grow(&mut self, filler: Value, meter: &mut Meter) -> Result<()> {
        meter.reserve(8 * self.top)?;
        self.slots.resize(2 * self.top, filler);
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, value: Value, meter: &mut Meter) -> Result<()> {
        self.top += 1;
        match self.slots.get_mut(self.top - 1) {
            Some(slot) => *slot = value,
            None => self.grow(value, meter)?,
        }
        Ok(())
    }
}

/// The terms of the export, and after them those that have been read back.
pub(super) struct Code<'e> {
    export: &'e Terms,
    entries: &'e [Entry],
    pub read_back: Terms,
    prunes: bool,
}

impl<'e> Code<'e> {
    pub fn new(export: &'e Terms, prunes: bool) -> Self {
        Self { export, entries: export.entries(), read_back: Terms::after(export), prunes }
    }

    pub fn forget_what_was_read_back(&mut self) {
        self.read_back = Terms::after(self.export);
    }

    #[inline(always)]
    pub fn get(&self, term: TermId) -> Entry {
        match self.entries.get(term.0 as usize) {
            Some(entry) => *entry,
            None => {
                std::hint::cold_path();
                self.read_back.get(term)
            }
        }
    }

    #[inline(always)]
    pub fn free(&self, term: TermId, entry: Entry) -> Free<'_> {
        match entry.mask() {
            Some(mask) => Free::Mask(mask),
            None if (term.0 as usize) < self.entries.len() => self.export.free(entry),
            None => self.read_back.free(entry),
        }
    }

    /// The variables that a closure of this term keeps.
    #[inline(always)]
    pub fn kept(&self, term: TermId, entry: Entry) -> Free<'_> {
        let free = self.free(term, entry);
        if self.prunes { free } else { Free::Below(free.range()) }
    }
}

/// Room for the variables of a mask.
pub(super) type Gathered = [Value; 64];

impl Machine<'_> {
    /// A value whose items are what a term needs of the locals, or with `in_context` of the rules' context.
    #[inline(always)]
    pub fn close(
        &mut self,
        form: Form,
        (term, entry): (TermId, Entry),
        in_context: bool,
        meter: &mut Meter,
    ) -> Result<Value> {
        let frame =
            if in_context { &self.context[..] } else { &self.locals.slots[..self.locals.top] };
        let Free::Mask(mut mask) = self.code.kept(term, entry) else {
            return self.close_over_many(form, term, in_context, meter);
        };
        let mut count = 0;
        while mask != 0 {
            self.gathered[count % 64] = frame[frame.len() - 1 - mask.trailing_zeros() as usize];
            count += 1;
            mask &= mask - 1;
        }
        self.heap.make(form, &self.gathered[..count], meter)
    }

    #[inline(never)]
    fn close_over_many(
        &mut self,
        form: Form,
        term: TermId,
        in_context: bool,
        meter: &mut Meter,
    ) -> Result<Value> {
        let frame =
            if in_context { &self.context[..] } else { &self.locals.slots[..self.locals.top] };
        let base = self.operands.len();
        let kept = self.code.kept(term, self.code.get(term));
        kept.for_each(|index| self.operands.push(frame[frame.len() - 1 - index as usize]));
        self.build(form, base, meter)
    }

    /// The inverse of that: puts the items of a closure on the locals.
    #[inline(always)]
    pub fn enter(&mut self, closure: Value, term: TermId, meter: &mut Meter) -> Result<()> {
        let items = self.heap.items(closure);
        if items.is_empty() {
            return meter.spend(1);
        }
        let kept = self.code.kept(term, self.code.get(term));
        if let Free::Below(_) = kept
            && let Some(frame) = self.frame_of(closure)
        {
            std::hint::cold_path();
            return self.enter_frame(frame, term, meter);
        }
        let slots = self.locals.raise(kept.range() as usize, closure, meter)?;
        let mut rest = items.iter();
        kept.for_each(|index| {
            slots[slots.len() - 1 - index as usize] = *rest.next().unwrap_or(&closure)
        });
        meter.spend(1 + items.len() as u32)
    }
}
