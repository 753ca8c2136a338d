//! Taking steps until there is a head. The stack is explicit, so a run can be put down, and its garbage can be found.

use super::Machine;
use super::heap::{Form, Value};
use super::reduce::{Step, Want};
use nbe_meter::{Meter, Result, deeper};

/// What a run leaves at a pause is old from then on, so it is collected there after this much less growth.
const SOONER_AT_A_PAUSE: usize = 16;

/// A value whose head is wanted, and how far it has come.
#[derive(Clone, Copy)]
struct Frame {
    asked: Value,
    current: Value,
}

/// A run of the machine. Each frame waits for the one above it.
#[derive(Default)]
pub(crate) struct Run(Vec<Frame>);

impl Machine<'_> {
    /// The weak head normal form.
    #[inline(always)]
    pub fn head(&mut self, value: Value, meter: &mut Meter) -> Result<Value> {
        if let Form::Bind(..) | Form::Sort(_) = self.heap[value].form {
            return Ok(value);
        }
        self.head_of_any(value, meter)
    }

    fn head_of_any(&mut self, value: Value, meter: &mut Meter) -> Result<Value> {
        let value = self.force(value, meter)?;
        if let Some(head) = self.known_head(value) {
            return Ok(head);
        }
        let head = deeper(|| self.head_by(value, &mut Run::default(), u64::MAX, meter))?;
        Ok(head.unwrap_or(value))
    }

    /// The head of a value that is no thunk, unless the meter comes to `deadline` first. Then `run` can be taken up again.
    #[inline]
    pub fn head_by(
        &mut self,
        value: Value,
        run: &mut Run,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Value>> {
        self.go_to_head((value, Want::Head), run, deadline, meter)
    }

    pub fn go_to_head(
        &mut self,
        (value, want): (Value, Want),
        run: &mut Run,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Value>> {
        if let Some(head) = self.known_head(value) {
            return Ok(Some(head));
        }
        let Run(frames) = run;
        if frames.first().is_none_or(|first| first.asked != value) {
            frames.clear();
            frames.push(Frame { asked: value, current: value });
        }
        let (old, old_bytes) = (self.heap.len(), self.heap.bytes());
        let mut limit = self.collection_after(self.heap.bytes(), 1);
        while let Some((frame, waiting)) = frames.split_last_mut() {
            if let Some(head) = self.known_head(frame.current) {
                self.heap[frame.asked].head = Some(head);
                frames.pop();
                continue;
            }
            if meter.spent() >= deadline {
                if self.heap.bytes() > self.collection_after(old_bytes, SOONER_AT_A_PAUSE) {
                    self.collect(old, frames, meter)?;
                }
                return Ok(None);
            }
            match self.reduce(
                frame.current,
                if waiting.is_empty() { want } else { Want::Part },
                meter,
            )? {
                Step::Next(next) | Step::Leap(next) => frame.current = next,
                Step::Hasty(head) => {
                    frames.clear();
                    return Ok(Some(head));
                }
                Step::Stuck => {}
                Step::Needs(part) => {
                    meter.make_room(frames, 1)?;
                    frames.push(Frame { asked: part, current: part });
                }
            }
            if self.heap.bytes() > limit {
                self.collect(old, frames, meter)?;
                limit = self.collection_after(self.heap.bytes(), 1);
            }
        }
        Ok(self.heap[value].head)
    }

    fn collect(&mut self, old: usize, frames: &mut [Frame], meter: &mut Meter) -> Result<()> {
        let roots = frames.iter_mut().flat_map(|frame| [&mut frame.asked, &mut frame.current]);
        self.heap.collect(old, &mut Vec::from_iter(roots), meter)?;
        // An engine that is at work began before this run, and so knows only older values.
        self.forget_handles();
        Ok(())
    }

    /// The size at which to collect a heap that had so many bytes, with the growth divided by `sooner`.
    fn collection_after(&self, bytes: usize, sooner: usize) -> usize {
        self.techniques.collects_after.map_or(usize::MAX, |least| bytes + bytes.max(least) / sooner)
    }

    /// What a call becomes in one step, or itself if it is stuck. The deadline is as for [`Self::head_by`].
    pub fn step_by(
        &mut self,
        call: Value,
        run: &mut Run,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<Value>> {
        while self.heap[call].head != Some(call) {
            match self.reduce(call, Want::Step, meter)? {
                Step::Next(next) | Step::Leap(next) | Step::Hasty(next) => return Ok(Some(next)),
                Step::Needs(part)
                    if self.go_to_head((part, Want::Part), run, deadline, meter)?.is_none() =>
                {
                    return Ok(None);
                }
                Step::Needs(_) | Step::Stuck => {}
            }
        }
        Ok(Some(call))
    }
}
