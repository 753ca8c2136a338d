//! What every scheduler does through: the rules, the cache and the clock of one question.

use crate::cache::Cache;
use crate::{Calculus, Call, Depth, Goal, Guessing, Head, Settings, Step};
use nbe_meter::{Counter, Error, Meter, Result};

/// `None` if the fuel ran out first.
pub(crate) type Verdict = Option<bool>;

/// What the cache has on a step.
pub(crate) enum Recall<K> {
    Verdict(bool),
    /// Nothing, and this is the key to record it under.
    Nothing(K),
    /// It is not to be cached.
    Unasked,
}

/// One turn of one question.
pub(crate) struct Run<'a, C: Calculus> {
    pub calculus: &'a mut C,
    pub meter: &'a mut Meter,
    pub settings: &'a Settings,
    pub cache: &'a mut Cache<C::Key>,
    /// Whether a goal may have been taken before an earlier one of its list. An ill-typed goal then shows that one of
    /// those does not hold.
    pub is_out_of_order: bool,
    /// What the meter read when this turn began, and what the earlier turns had spent. Each may have its own meter.
    pub start: u64,
    pub earlier: u64,
}

impl<C: Calculus> Run<'_, C> {
    /// The fuel that the question has spent. Deadlines are on this clock.
    #[inline]
    pub fn now(&self) -> u64 {
        self.earlier + (self.meter.spent() - self.start)
    }

    pub fn has_reached(&self, deadline: u64) -> bool {
        self.now() >= deadline
    }

    /// Takes a step on a goal, unless the deadline comes first.
    #[inline]
    pub fn examine(
        &mut self,
        goal: Goal<C::Value>,
        depth: Depth,
        pending: &mut C::Pending,
        deadline: u64,
    ) -> Result<Option<Step<C::Value>>> {
        let Some(fuel @ 1..) = deadline.checked_sub(self.now()) else { return Ok(None) };
        match self.calculus.examine(goal, depth, pending, fuel, self.meter) {
            Err(Error::IllTyped(_)) if self.is_out_of_order => {
                *pending = C::Pending::default();
                Ok(Some(Step::Decided(false)))
            }
            step => step,
        }
    }

    pub fn recall(&mut self, step: &Step<C::Value>) -> Result<Recall<C::Key>> {
        let Settings { caches_successes, caches_failures, caches_after, .. } = *self.settings;
        if !(caches_successes || caches_failures) || self.now() < caches_after {
            return Ok(Recall::Unasked);
        }
        let pair = match *step {
            Step::OneCall(pair)
            | Step::TwoCalls(pair)
            | Step::Parts { pair, is_worth_caching: true, .. } => pair,
            _ => return Ok(Recall::Unasked),
        };
        let recall = match self.calculus.key(pair, self.meter)? {
            Some(key) => self.cache.get(&key).map_or(Recall::Nothing(key), Recall::Verdict),
            None if caches_successes => Recall::Verdict(true),
            None => Recall::Unasked,
        };
        self.meter.count(Counter::CacheHits, matches!(recall, Recall::Verdict(_)).into());
        Ok(recall)
    }

    pub fn record(&mut self, key: C::Key, is_equal: bool) -> Result<()> {
        self.cache.record(key, is_equal, self.settings, self.meter)
    }

    /// What the two sides are calls of.
    pub fn calls(&mut self, pair: Goal<C::Value>) -> Result<[Call; 2]> {
        let [Some(left), Some(right)] =
            [pair.left, pair.right].map(|side| self.calculus.call(side))
        else {
            return Err(Error::Malformed);
        };
        self.meter.spend(left.arguments)?;
        self.meter.spend(right.arguments)?;
        Ok([left, right])
    }

    /// What a strategy is told of those calls.
    pub fn heads(&self, calls: [Call; 2]) -> [Head<'_>; 2] {
        calls.map(|Call { kind, place, arguments }| Head {
            kind,
            place,
            arguments,
            definitions: self.calculus,
        })
    }

    pub fn unfold(&mut self, call: C::Value) -> C::Value {
        self.meter.count(Counter::Unfoldings, 1);
        self.calculus.unfold(call)
    }

    #[inline]
    pub fn note_guess(&mut self, pair: Goal<C::Value>, event: Guessing) {
        if self.meter.counters().is_some() {
            self.calculus.note_guess(pair, event, self.meter);
        }
    }

    /// Adds a line to the trace, if there is one.
    #[inline]
    pub fn trace(&mut self, choice: &'static str, detail: impl FnOnce(&Self) -> String) {
        if self.meter.is_tracing() {
            let detail = detail(self);
            self.meter.record(choice, None, detail);
        }
    }

    /// Two calls, for a trace: `plus _ _ = double _`.
    pub fn describe(&self, calls: [Call; 2]) -> String {
        let [left, right] = self
            .heads(calls)
            .map(|head| head.name().to_string() + &" _".repeat(head.arguments.min(20) as usize));
        format!("{left} = {right}")
    }
}
