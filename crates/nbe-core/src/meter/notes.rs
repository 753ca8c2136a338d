//! What a call tells its caller beside its result: counters, a profile, a trace, a remark, and the time that another process took.

use super::Meter;
use crate::{Counter, Counters, Level, Rule, Term};
use std::time::Duration;

#[derive(Debug, Default)]
pub(super) struct Notes {
    counters: Option<Box<Counters>>,
    trace: Vec<Step>,
    trace_room: usize,
    remark: Option<String>,
    unfolded: Option<Vec<(Level, u64)>>,
    stall: Option<Box<Stall>>,
    outside: Option<ReplyTime>,
}

/// How long a program of its own took to reply.
#[derive(Clone, Copy, Debug)]
pub enum ReplyTime {
    /// As it reports itself, for the work alone.
    Own(Duration),
    /// As we measured, with the time to talk to it.
    RoundTrip(Duration),
}

impl ReplyTime {
    /// The time, of either kind.
    pub fn duration(self) -> Duration {
        let (Self::Own(time) | Self::RoundTrip(time)) = self;
        time
    }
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

/// What a backend was doing when its budget ended.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Stall {
    /// The two sides of the goal, or the one type whose head was wanted. They are cut short if large.
    pub goal: Vec<Term>,
    /// The binders that it is under, on top of the context.
    pub binders: u32,
    /// The definitions that the command had unfolded most, the most first.
    pub unfolded: Vec<Level>,
}

impl Meter {
    /// This meter with its counters on.
    pub fn counting(mut self) -> Self {
        self.notes.counters = Some(Box::default());
        self
    }

    /// This meter with its counters on, asking too which definitions are unfolded.
    pub fn profiling(mut self) -> Self {
        self.notes.unfolded = Some(Vec::new());
        self.counting()
    }

    /// Definitions, each with a number of times that it was unfolded, if the meter is profiling. One may be there twice.
    #[inline]
    pub fn unfolded(&self) -> Option<&[(Level, u64)]> {
        self.notes.unfolded.as_deref()
    }

    /// Adds to those, if the meter is profiling.
    pub fn note_unfolded(&mut self, counts: impl IntoIterator<Item = (Level, u64)>) {
        if let Some(unfolded) = &mut self.notes.unfolded {
            unfolded.extend(counts);
        }
    }

    #[doc(hidden)]
    pub fn note_stall(&mut self, stall: Stall) {
        self.notes.stall = Some(Box::new(stall));
    }

    #[doc(hidden)]
    pub fn stall(&self) -> Option<&Stall> {
        self.notes.stall.as_deref()
    }

    /// Adds to a counter, if the counters are on.
    #[inline(always)]
    pub fn count(&mut self, counter: Counter, amount: u64) {
        if let Some(counters) = &mut self.notes.counters {
            counters.add(counter, amount);
        }
    }

    /// Notes that a rule fired, if the counters are on.
    #[inline(always)]
    pub fn fire(&mut self, rule: Rule) {
        if let Some(counters) = &mut self.notes.counters {
            counters.fire(rule);
        }
    }

    /// The counters, if they are on.
    #[inline]
    pub fn counters(&self) -> Option<&Counters> {
        self.notes.counters.as_deref()
    }

    /// Leaves a line about why the call is failing, which an `Error` has no room for.
    pub fn remark(&mut self, text: String) {
        self.notes.remark = Some(text.replace(char::is_control, " ").trim().into())
            .filter(|text: &String| !text.is_empty());
    }

    /// The remark that was left last.
    pub fn last_remark(&self) -> Option<&str> {
        self.notes.remark.as_deref()
    }

    /// The message of an error or a complaint, with the backend's remark if it left one.
    pub fn explain(&self, error: impl std::fmt::Display) -> String {
        self.notes
            .remark
            .as_ref()
            .map_or_else(|| error.to_string(), |remark| format!("{error} ({remark})"))
    }

    /// Adds the time of a reply from another process.
    pub fn note_outside_time(&mut self, time: ReplyTime) {
        let so_far = self.notes.outside.unwrap_or(ReplyTime::Own(Duration::ZERO));
        let sum = so_far.duration().saturating_add(time.duration());
        self.notes.outside = Some(match (so_far, time) {
            (ReplyTime::Own(_), ReplyTime::Own(_)) => ReplyTime::Own(sum),
            _ => ReplyTime::RoundTrip(sum),
        });
    }

    /// The sum of those times. It is of round trips if any was.
    pub fn outside_time(&self) -> Option<ReplyTime> {
        self.notes.outside
    }

    /// Records the next `steps` steps, or stops recording if that is zero.
    pub fn trace_next(&mut self, steps: usize) {
        self.notes.trace_room = steps;
    }

    /// Whether [`Meter::record`] would keep a step.
    #[inline(always)]
    pub fn is_tracing(&self) -> bool {
        self.notes.trace_room > 0
    }

    pub(crate) fn keep_step(&mut self, step: Step) {
        self.notes.trace_room -= 1;
        self.notes.trace.push(step);
    }

    /// The steps recorded so far.
    pub fn trace(&self) -> &[Step] {
        &self.notes.trace
    }
}
