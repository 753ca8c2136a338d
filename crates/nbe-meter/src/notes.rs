//! What a call tells its caller beside its result: counters, a profile, a trace, a remark, and the time that another process took.

use crate::{Counter, Counters, Meter};
use std::any::Any;
use std::time::Duration;

/// A note in the terms of one calculus, which the meter only carries.
pub type Attachment = Box<dyn Any + Send + Sync>;

#[derive(Debug, Default)]
pub(crate) struct Notes {
    trace: Vec<Step>,
    remark: Option<String>,
    unfolded: Option<Vec<(u32, u64)>>,
    stall: Option<Attachment>,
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
#[derive(Debug)]
#[non_exhaustive]
pub struct Step {
    /// The rule or the state.
    pub rule: &'static str,
    /// The term in focus.
    pub focus: Option<Attachment>,
    /// Anything else worth showing, such as the stack.
    pub detail: String,
}

impl Meter {
    fn notes(&mut self) -> &mut Notes {
        self.notes.get_or_insert_default()
    }

    /// This meter with its counters on.
    pub fn counting(mut self) -> Self {
        self.counters = Some(Box::default());
        self
    }

    /// This meter with its counters on, asking too which definitions are unfolded.
    pub fn profiling(mut self) -> Self {
        self.notes().unfolded = Some(Vec::new());
        self.counting()
    }

    /// The places of definitions, each with a number of times that it was unfolded, if the meter is profiling. One may be there twice.
    #[inline]
    pub fn unfolded(&self) -> Option<&[(u32, u64)]> {
        self.notes.as_ref()?.unfolded.as_deref()
    }

    /// Adds to those, if the meter is profiling.
    pub fn note_unfolded(&mut self, counts: impl IntoIterator<Item = (u32, u64)>) {
        if let Some(unfolded) = self.notes.as_mut().and_then(|notes| notes.unfolded.as_mut()) {
            unfolded.extend(counts);
        }
    }

    /// Notes what the backend was doing when its budget ended.
    pub fn note_stall(&mut self, stall: Attachment) {
        self.notes().stall = Some(stall);
    }

    /// The last such note, if it has this type.
    pub fn stall<T: Any>(&self) -> Option<&T> {
        self.notes.as_ref()?.stall.as_ref()?.downcast_ref()
    }

    /// Adds to a counter, if the counters are on.
    #[inline(always)]
    pub fn count(&mut self, counter: Counter, amount: u64) {
        if let Some(counters) = &mut self.counters {
            counters.add(counter, amount);
        }
    }

    /// Notes that a rule, with a number below 64, fired, if the counters are on.
    #[inline(always)]
    pub fn fire(&mut self, rule: impl Into<u32>) {
        if let Some(counters) = &mut self.counters {
            counters.fire(rule.into());
        }
    }

    /// The counters, if they are on.
    #[inline]
    pub fn counters(&self) -> Option<&Counters> {
        self.counters.as_deref()
    }

    /// Leaves a line about why the call is failing, which an `Error` has no room for.
    pub fn remark(&mut self, text: String) {
        self.notes().remark = Some(text.replace(char::is_control, " ").trim().into())
            .filter(|text: &String| !text.is_empty());
    }

    /// The remark that was left last.
    pub fn last_remark(&self) -> Option<&str> {
        self.notes.as_ref()?.remark.as_deref()
    }

    /// The message of an error or a complaint, with the backend's remark if it left one.
    pub fn explain(&self, error: impl std::fmt::Display) -> String {
        self.last_remark().map_or_else(|| error.to_string(), |remark| format!("{error} ({remark})"))
    }

    /// Adds the time of a reply from another process.
    pub fn note_outside_time(&mut self, time: ReplyTime) {
        let so_far = self.outside_time().unwrap_or(ReplyTime::Own(Duration::ZERO));
        let sum = so_far.duration().saturating_add(time.duration());
        self.notes().outside = Some(match (so_far, time) {
            (ReplyTime::Own(_), ReplyTime::Own(_)) => ReplyTime::Own(sum),
            _ => ReplyTime::RoundTrip(sum),
        });
    }

    /// The sum of those times. It is of round trips if any was.
    pub fn outside_time(&self) -> Option<ReplyTime> {
        self.notes.as_ref()?.outside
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
    pub fn record(&mut self, rule: &'static str, focus: Option<Attachment>, detail: String) {
        if self.is_tracing() {
            self.trace_room -= 1;
            self.notes().trace.push(Step { rule, focus, detail });
        }
    }

    /// The steps recorded so far.
    pub fn trace(&self) -> &[Step] {
        self.notes.as_ref().map_or(&[], |notes| &notes.trace)
    }
}
