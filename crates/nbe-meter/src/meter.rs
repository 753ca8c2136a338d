//! The running account of a budget.
//!
//! Fuel is handed out in slices, so the hot path is one subtraction and one branch. The process's `memory` is looked at
//! between slices, and a slice is short enough that it cannot overshoot the bound by much. A meter also carries the
//! `notes` that a call leaves for its caller, since every call has one.

use crate::memory::MemoryWatch;
use crate::notes::Notes;
use crate::{Budget, Counter, Counters, Error, Result};
use std::collections::HashMap;
use std::time::Instant;

/// More than any backend allocates for one step of fuel.
const BYTES_PER_STEP: u64 = 2048;

/// Enforces a [`Budget`] over one call or several.
#[derive(Debug)]
pub struct Meter {
    budget: Budget,
    /// Fuel handed out so far, the current slice included.
    granted: u64,
    slice: i64,
    deadline: Option<Instant>,
    memory: MemoryWatch,
    pub(crate) counters: Option<Box<Counters>>,
    /// How many more steps the trace takes.
    pub(crate) trace_room: usize,
    /// Few calls leave any, and a meter is often made and moved.
    pub(crate) notes: Option<Box<Notes>>,
}

impl Default for Meter {
    fn default() -> Self {
        Self::new(Budget::default())
    }
}

impl Meter {
    /// A meter with nothing spent, no counters and no trace.
    pub fn new(budget: Budget) -> Self {
        let granted = slice_for(budget.memory / 4).min(budget.fuel);
        Self {
            budget,
            granted,
            slice: granted as i64,
            deadline: None,
            memory: MemoryWatch::new(budget.memory),
            counters: None,
            trace_room: 0,
            notes: None,
        }
    }

    /// This meter, granting only so many more requests for memory, whatever the process holds. A test can so make a
    /// call run out of memory at the same point on every machine.
    pub fn refusing_memory(self, grants: u32) -> Self {
        Self { memory: self.memory.granting(grants), granted: self.spent(), slice: 0, ..self }
    }

    /// Charges for `steps` nodes visited or built.
    #[inline(always)]
    pub fn spend(&mut self, steps: u32) -> Result<()> {
        self.slice -= i64::from(steps);
        if self.slice < 0 { self.next_slice() } else { Ok(()) }
    }

    /// Charges for binding one argument, which builds more than it visits, and counts it.
    #[inline(always)]
    pub fn beta(&mut self) -> Result<()> {
        self.count(Counter::Betas, 1);
        self.spend(8)
    }

    /// The fuel spent so far.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.granted.saturating_add_signed(-self.slice)
    }

    /// The fuel that is left.
    #[inline]
    pub fn left(&self) -> u64 {
        self.budget.fuel.saturating_sub(self.spent())
    }

    /// From this time on, the fuel counts as spent. That is noticed between slices.
    pub fn stop_at(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// Whether that time has come.
    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The budget that it enforces.
    pub fn budget(&self) -> Budget {
        self.budget
    }

    /// A meter for side work, with at most `fuel` of what is left. This one is not charged for it.
    pub fn aside(&self, fuel: u64) -> Self {
        self.aside_within(self.budget.with_fuel(fuel))
    }

    /// As [`Meter::aside`], and with a bound on memory of its own.
    pub fn aside_within(&self, budget: Budget) -> Self {
        let mut aside = Self::new(budget.with_fuel(budget.fuel.min(self.left())));
        aside.deadline = self.deadline;
        if self.counters().is_some() {
            aside = aside.counting();
        }
        self.memory.grants.into_iter().fold(aside, Self::refusing_memory)
    }

    /// Charges for `steps` of the work of a meter from [`Meter::aside`], and takes in its counters.
    pub fn absorb(&mut self, aside: &Meter, steps: u64) -> Result<()> {
        if let Some(counters) = aside.counters() {
            Counter::ALL.iter().for_each(|&counter| self.count(counter, counters.get(counter)));
        }
        self.slice = self.slice.saturating_sub_unsigned(steps);
        self.spend(0)
    }

    /// How much can be spent before the meter must be told: for a loop that counts in a register.
    #[inline]
    pub fn allowance(&self) -> i64 {
        self.slice
    }

    #[cold]
    fn next_slice(&mut self) -> Result<()> {
        if self.is_late() {
            return Err(Error::OutOfFuel(self.budget.fuel));
        }
        let spent = self.spent();
        let left = self.budget.fuel.checked_sub(spent).ok_or(Error::OutOfFuel(self.budget.fuel))?;
        let slice = slice_for(self.memory.headroom(0)?).min(left);
        (self.granted, self.slice) = (spent + slice, slice as i64);
        Ok(())
    }

    /// Fails if the process cannot take `bytes` more. Call it before an allocation that no fuel pays for.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        self.memory.reserve(bytes as u64)
    }

    /// Makes room for `more` items. Growing copies an array, so it is done seldom, and only if the copy fits
    /// in the budget. Pages that are never touched cost nothing.
    #[inline]
    pub fn make_room<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<()> {
        if items.capacity() - items.len() >= more {
            return Ok(());
        }
        std::hint::cold_path();
        self.reserve(size_of_val(&items[..]))?;
        let most = (self.budget.memory as usize / size_of::<T>()).saturating_sub(items.len());
        let roomy = (7 * items.len()).min(most).max(more);
        let granted = items.try_reserve_exact(roomy).or_else(|_| items.try_reserve(more));
        granted.or(Err(self.out_of_memory()))
    }

    /// Fails if a table is full, and the larger one that it would be copied to does not fit in the budget.
    #[inline]
    pub fn make_room_in<K, V, S>(&mut self, table: &HashMap<K, V, S>) -> Result<()> {
        if table.capacity() - table.len() < 4 {
            self.reserve(32 * table.capacity())
        } else {
            Ok(())
        }
    }

    /// Fails if the process is past the bound on memory. A meter looks on its own only once it has
    /// spent a good deal, so call this now and then in a long series of short calls.
    pub fn check_memory(&mut self) -> Result<()> {
        self.memory.headroom(0).map(drop)
    }

    /// The error for an allocation that the system refused.
    pub fn out_of_memory(&self) -> Error {
        Error::OutOfMemory(self.budget.memory)
    }
}

fn slice_for(headroom: u64) -> u64 {
    (headroom / BYTES_PER_STEP).clamp(1 << 10, 1 << 20)
}
