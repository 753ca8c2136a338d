//! The running account of a budget, with optional counters and an optional trace.
//!
//! Fuel is handed out in slices. The hot path is one subtraction and one branch; memory is looked at
//! between slices, and a slice is short enough that it cannot overshoot the bound by much.

use crate::resident::{resident, wait_for_allocator};
use crate::{Budget, Counter, Counters, Error, Level, Result, Rule, Term, Tree};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// More than any backend allocates for one step of fuel.
const BYTES_PER_STEP: u64 = 2048;
/// An allocator that uses huge pages may take this much at once, for only a few objects.
const HUGE_PAGES: u64 = 8 << 20;
const TRACED_NODES: usize = 120;

/// A process that holds this many bytes is large.
const LARGE: u64 = 32 << 20;
static WHEN_LARGE: OnceLock<fn()> = OnceLock::new();

/// Has every meter call `hook` whenever it finds that the process has grown large.
pub fn when_large(hook: fn()) {
    _ = WHEN_LARGE.set(hook);
}

/// Runs `work` with room on the stack, which grows on the heap. Wrap each recursive call in it.
#[inline]
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(96 << 10, 8 << 20, work)
}

/// The same for a hot recursion with small frames that counts its own `depth`, and so seldom has to look.
#[inline(always)]
pub fn deeper_at<T>(depth: u32, work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn look<T>(work: impl FnOnce() -> T) -> T {
        deeper(work)
    }
    if depth % 16 == 15 { look(work) } else { work() }
}

/// One line of a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The rule or the state.
    pub rule: &'static str,
    /// The term in focus, cut short if large, with the length of the part of the context that it
    /// sees and the number of binders opened on top of that.
    pub focus: Option<(Term, Level, u32)>,
    /// Anything else worth showing, such as the stack.
    pub detail: String,
}

/// Enforces a [`Budget`] over one call or several.
#[derive(Debug)]
pub struct Meter {
    budget: Budget,
    /// Fuel handed out so far, the current slice included.
    granted: u64,
    slice: i64,
    first_resident: Option<u64>,
    /// The bytes that have been reserved since memory was last looked at.
    unseen: u64,
    deadline: Option<Instant>,
    /// See [`Meter::refusing_memory`].
    grants: Option<u32>,
    counters: Option<Box<Counters>>,
    trace: Vec<Step>,
    trace_room: usize,
    remark: Option<String>,
    outside: Option<(Duration, bool)>,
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
            first_resident: None,
            unseen: 0,
            deadline: None,
            grants: None,
            counters: None,
            trace: Vec::new(),
            trace_room: 0,
            remark: None,
            outside: None,
        }
    }

    /// This meter with its counters on.
    pub fn counting(self) -> Self {
        Self { counters: Some(Box::default()), ..self }
    }

    /// This meter, granting only so many more requests for memory, whatever the process holds. A test can so make a
    /// call run out of memory at the same point on every machine.
    pub fn refusing_memory(self, grants: u32) -> Self {
        Self { grants: Some(grants), unseen: u64::MAX, granted: self.spent(), slice: 0, ..self }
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
    #[doc(hidden)]
    #[inline]
    pub fn left(&self) -> u64 {
        self.budget.fuel.saturating_sub(self.spent())
    }

    /// From this time on, the fuel counts as spent. That is noticed between slices.
    #[doc(hidden)]
    pub fn stop_at(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// Whether that time has come.
    #[doc(hidden)]
    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The bound on fuel.
    #[doc(hidden)]
    pub fn fuel(&self) -> u64 {
        self.budget.fuel
    }

    /// The bound on memory.
    #[doc(hidden)]
    pub fn memory(&self) -> u64 {
        self.budget.memory
    }

    /// A meter for side work, with at most `fuel` of what is left. This one is not charged for it.
    #[doc(hidden)]
    pub fn aside(&self, fuel: u64) -> Self {
        self.aside_within(self.budget.with_fuel(fuel))
    }

    /// As [`Meter::aside`], and with a bound on memory of its own.
    #[doc(hidden)]
    pub fn aside_within(&self, budget: Budget) -> Self {
        let counters = self.counters.as_ref().map(|_| Box::default());
        let budget = budget.with_fuel(budget.fuel.min(self.left()));
        let aside = Self { counters, deadline: self.deadline, ..Self::new(budget) };
        match self.grants {
            Some(grants) => aside.refusing_memory(grants),
            None => aside,
        }
    }

    /// Charges for `steps` of the work of a meter from [`Meter::aside`], and takes in its counters.
    #[doc(hidden)]
    pub fn absorb(&mut self, aside: &Meter, steps: u64) -> Result<()> {
        if let Some(counters) = aside.counters() {
            Counter::ALL.iter().for_each(|&counter| self.count(counter, counters.get(counter)));
        }
        self.slice = self.slice.saturating_sub_unsigned(steps);
        self.spend(0)
    }

    /// How much can be spent before the meter must be told: for a loop that counts in a register.
    #[inline]
    #[doc(hidden)]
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
        let slice = slice_for(self.headroom(0)?).min(left);
        (self.granted, self.slice) = (spent + slice, slice as i64);
        Ok(())
    }

    /// Fails if the process cannot take `bytes` more. Call it before an allocation that no fuel pays for.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        // Many small ones add up, as when a collector grows its new space and spends no fuel.
        self.unseen = self.unseen.saturating_add(bytes as u64);
        if self.unseen < self.budget.memory / 256 {
            Ok(())
        } else {
            self.headroom(bytes as u64).map(drop)
        }
    }

    /// Makes room for `more` items. Growing copies an array, so it is done seldom, and only if the copy fits
    /// in the budget. Pages that are never touched cost nothing.
    #[inline]
    #[doc(hidden)]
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

    /// Fails if the process is past the bound on memory. A meter looks on its own only once it has
    /// spent a good deal, so call this now and then in a long series of short calls.
    pub fn check_memory(&mut self) -> Result<()> {
        self.headroom(0).map(drop)
    }

    /// The error for an allocation that the system refused.
    #[doc(hidden)]
    pub fn out_of_memory(&self) -> Error {
        Error::OutOfMemory(self.budget.memory)
    }

    fn headroom(&mut self, wanted: u64) -> Result<u64> {
        if let Some(grants) = self.grants {
            self.grants = Some(grants.checked_sub(1).ok_or(self.out_of_memory())?);
            return Ok(0);
        }
        self.unseen = 0;
        let resident = resident();
        WHEN_LARGE.get().filter(|_| resident + wanted > LARGE).into_iter().for_each(|hook| hook());
        // The allocator may still hold what an earlier call freed. That is no reason to fail a
        // call that does not grow the process, as long as many such calls do not add up.
        let first = *self.first_resident.get_or_insert(resident);
        let memory = self.budget.memory;
        let bound = (first + memory / 64)
            .clamp(memory - (memory / 4).min(HUGE_PAGES), memory.saturating_add(memory / 8));
        if resident + wanted > bound && first > memory / 2 && wait_for_allocator(memory) {
            self.first_resident = None;
            return self.headroom(wanted);
        }
        bound.checked_sub(resident + wanted).ok_or(Error::OutOfMemory(memory))
    }

    /// Adds to a counter, if the counters are on.
    #[inline(always)]
    pub fn count(&mut self, counter: Counter, amount: u64) {
        if let Some(counters) = &mut self.counters {
            counters.add(counter, amount);
        }
    }

    /// Notes that a rule fired, if the counters are on.
    #[inline(always)]
    pub fn fire(&mut self, rule: Rule) {
        if let Some(counters) = &mut self.counters {
            counters.fire(rule);
        }
    }

    /// The counters, if they are on.
    #[inline]
    pub fn counters(&self) -> Option<&Counters> {
        self.counters.as_deref()
    }

    /// Leaves a line about why the call is failing, which an [`Error`] has no room for.
    pub fn remark(&mut self, text: String) {
        self.remark = Some(text.replace(char::is_control, " ").trim().into())
            .filter(|text: &String| !text.is_empty());
    }

    /// The message of an error or a complaint, with the backend's remark if it left one.
    pub fn explain(&self, error: impl std::fmt::Display) -> String {
        self.remark
            .as_ref()
            .map_or_else(|| error.to_string(), |remark| format!("{error} ({remark})"))
    }

    /// Adds the time of a reply from another process: its own, or as an error that of the round trip.
    #[doc(hidden)]
    pub fn note_outside_time(&mut self, time: Result<Duration, Duration>) {
        let (total, has_round_trips) = self.outside.unwrap_or_default();
        self.outside = Some((
            total.saturating_add(time.unwrap_or_else(|time| time)),
            has_round_trips || time.is_err(),
        ));
    }

    /// The sum of those times, and whether any was a round trip.
    #[doc(hidden)]
    pub fn outside_time(&self) -> Option<(Duration, bool)> {
        self.outside
    }

    /// Records the next `steps` steps, or stops recording if that is zero.
    pub fn trace_next(&mut self, steps: usize) {
        self.trace_room = steps;
    }

    /// Whether [`Meter::record`] would keep a step.
    #[inline(always)]
    pub fn is_tracing(&self) -> bool {
        self.trace_room > 0
    }

    /// Adds a line to the trace. See [`Step`] for the parts.
    #[cold]
    pub fn record(
        &mut self,
        rule: &'static str,
        focus: Option<(&Tree, Level, u32)>,
        detail: String,
    ) {
        if self.is_tracing() {
            self.trace_room -= 1;
            let focus = focus.and_then(|(term, context, binders)| {
                Some((term.excerpt(TRACED_NODES).ok()?.0, context, binders))
            });
            self.trace.push(Step { rule, focus, detail });
        }
    }

    /// The steps recorded so far.
    pub fn trace(&self) -> &[Step] {
        &self.trace
    }
}

fn slice_for(headroom: u64) -> u64 {
    (headroom / BYTES_PER_STEP).clamp(1 << 10, 1 << 20)
}
