//! Driving evaluation. It is plain recursion, which can be put down at any step and taken up again.
//!
//! The machine runs in *slices* of a few thousand steps. It *halts* when a slice is spent, when it has recursed too
//! deep, or at an ill-typed term. Say that forcing the thunk `a` needs `b`, which needs `c`, and the slice ends there:
//!
//! 1. Each call returns [`Halt`], and notes the thunk that it was forcing: `c`, then `b`, then `a`.
//! 2. [`Machine::attempt`] moves those to an [`Agenda`], and forces `c`, `b` and `a` in turn, each from a shallow stack.
//! 3. It then starts its rule again, which now finds `a` evaluated.
//!
//! So the host's stack stays shallow. And a computation that is put aside is no more than its agenda, so several
//! can take turns, and share all the evaluation that they have in common.

use super::Machine;
use super::collect::Region;
use super::slice::Halt;
use super::value::{Ref, Shape, Work};
use nbe_core::{Counter, Error, Meter, Result};
use std::mem::take;

/// The most fuel in a slice, and the least, which is enough for some progress.
const SLICES: std::ops::RangeInclusive<u64> = 8..=1 << 13;
const CRAMPED_SLICE: u64 = 16;
/// The most calls inside one another before the machine halts.
const DEEPEST: u32 = 48;

/// The result of a rule. One that halts is tried again from its start. So it must have changed nothing, and
/// must not force a thunk of its own making, which it would make again.
pub(in crate::glued) type Attempt<T> = Result<T, Halt>;

/// The cells that one computation is waiting for. Each needs the next. A glued value there stands for its head.
#[derive(Default)]
pub(in crate::glued) struct Agenda(Vec<Ref>);

impl Machine {
    /// Charges the next slice for work that was done outside any.
    #[inline(always)]
    pub fn charge(&mut self, fuel: u32) {
        self.slice.spend(fuel);
    }

    /// Makes a recursive call. If that is too deep, it halts at its first step.
    #[inline(always)]
    pub(super) fn nested<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        self.slice.depth += 1;
        if self.slice.depth > DEEPEST {
            self.slice.limit = 0;
        }
        let result = call(self);
        self.slice.depth -= 1;
        result
    }

    /// The value of a cell, which may be glued.
    #[inline(always)]
    pub fn value(&mut self, cell: Ref) -> Attempt<Ref> {
        if matches!(self.heap[cell], Shape::Thunk(_)) { self.force(cell) } else { Ok(cell) }
    }

    /// A step of a thunk gives its `next` cell, which may be another thunk. This follows the chain to a value.
    fn force(&mut self, thunk: Ref) -> Attempt<Ref> {
        let mut reached = thunk;
        while let Shape::Thunk(work) = self.heap[reached] {
            if let Some(next) = self.heap.cell(reached).next {
                reached = next;
                continue;
            }
            let Ok(next) = self.nested(|machine| machine.step(work)) else {
                return Err(self.slice.wait_for(reached));
            };
            self.heap.cell_mut(reached).next = Some(next);
            reached = next;
        }
        // Every thunk on the way is pointed straight at the value, so the chain is followed only once.
        let mut passed = thunk;
        while passed != reached {
            passed = self.heap.cell_mut(passed).next.replace(reached).unwrap_or(reached);
        }
        Ok(reached)
    }

    #[inline(always)]
    fn step(&mut self, work: Work) -> Attempt<Ref> {
        if self.slice.step() {
            return Err(Halt);
        }
        match work {
            Work::Code(closure) => Ok(self.eval(closure)),
            Work::Eliminate { subject, last } => {
                self.value(subject).map(|subject| self.eliminate(subject, last))
            }
            Work::Unfold(value) => self.unfold_once(value),
            _ => self.step_on_types(work),
        }
    }

    /// Runs `rule` for one slice of about this much fuel.
    #[inline(always)]
    fn in_slice<T>(
        &mut self,
        fuel: u64,
        meter: &mut Meter,
        rule: impl FnOnce(&mut Self) -> Attempt<T>,
    ) -> Result<Attempt<T>> {
        let cells = self.heap.cells();
        let most = if self.is_cramped { CRAMPED_SLICE } else { *SLICES.end() };
        self.slice.limit = self.slice.spent + fuel.clamp(*SLICES.start(), most);
        let result = rule(self);
        if let Err(error) = self.settle_slice(cells, meter) {
            self.slice.waiting.clear();
            return Err(error);
        }
        Ok(result)
    }

    /// Charges the meter for the slice, which began with so many cells in the heap, and makes room for the next.
    #[inline(always)]
    fn settle_slice(&mut self, cells: usize, meter: &mut Meter) -> Result<()> {
        let spent = take(&mut self.slice.spent);
        let betas = take(&mut self.slice.betas);
        let unfoldings = take(&mut self.slice.unfoldings);
        if meter.counters().is_some() {
            meter.count(Counter::Betas, betas);
            meter.count(Counter::Unfoldings, unfoldings);
            meter.count(Counter::Allocations, (self.heap.cells() - cells) as u64 + betas);
        }
        if let Some(expected) = self.slice.fault.take() {
            return Err(expected.into());
        }
        meter.spend((spent + 4 * betas) as u32)?;
        self.heap.make_room(meter)
    }

    /// Runs `rule`, again after each halt, until it gets to its end. Gives `None` if the meter reads `deadline` first,
    /// and `agenda` then holds where to go on.
    #[inline]
    pub fn attempt<T>(
        &mut self,
        agenda: &mut Agenda,
        deadline: u64,
        meter: &mut Meter,
        rule: impl Fn(&mut Self) -> Attempt<T>,
    ) -> Result<Option<T>> {
        loop {
            if !agenda.0.is_empty() && !self.work_off(&mut agenda.0, deadline, meter)? {
                return Ok(None);
            }
            let fuel = deadline.saturating_sub(meter.spent());
            match self.in_slice(fuel, meter, &rule)? {
                Ok(result) => return Ok(Some(result)),
                Err(Halt) => agenda.0.extend(self.slice.waiting.drain(..).rev()),
            }
        }
    }

    /// Evaluates the cells of an agenda, and says whether that was done by the deadline. What is made on the way is
    /// collected as it dies.
    #[inline(never)]
    fn work_off(
        &mut self,
        agenda: &mut Vec<Ref>,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<bool> {
        let mut region = Region::begin(&mut self.heap);
        let mut work = || {
            while !agenda.is_empty() && meter.spent() < deadline {
                let fuel = deadline - meter.spent();
                _ = self.in_slice(fuel, meter, |machine| machine.force_all(agenda))?;
                // Before anything can fail, or these cells would still be waiting in the next command.
                agenda.extend(self.slice.waiting.drain(..).rev());
                meter.make_room(agenda, 2 * DEEPEST as usize)?;
                if region.is_due(self) {
                    self.collect(&mut region, agenda, meter)?;
                }
            }
            Ok(agenda.is_empty())
        };
        let is_done = work();
        region.end(&mut self.heap);
        is_done
    }

    fn force_all(&mut self, agenda: &mut Vec<Ref>) -> Attempt<()> {
        while let Some(cell) = agenda.pop() {
            if self.heap[cell].is_glued() {
                self.head(cell)?;
            } else {
                self.value(cell)?;
            }
        }
        Ok(())
    }

    /// Runs `rule` to its end, however long that takes within the budget.
    #[inline]
    pub fn finish<T>(
        &mut self,
        meter: &mut Meter,
        rule: impl Fn(&mut Self) -> Attempt<T>,
    ) -> Result<T> {
        let result = self.attempt(&mut Agenda::default(), u64::MAX, meter, rule)?;
        result.ok_or(Error::OutOfFuel(u64::MAX))
    }
}
