//! Taking steps until there is a head. The stack is explicit, so a run can be put down, and its garbage can be found.

use super::Machine;
use super::hand_over::Standing;
use super::heap::{Form, Value};
use super::reduce::{Step, Want};
use nbe_meter::{Meter, Result, deeper};

/// What a run leaves at a pause is old from then on, so it is collected there after this much less growth.
const SOONER_AT_A_PAUSE: usize = 16;

/// A head that has taken so many steps, beside those of others that are kept, is kept. So none takes more to find again.
const DEAR: u64 = 1 << 14;

/// A value whose head is wanted, and how far it has come.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub asked: Value,
    pub current: Value,
    pub standing: Standing,
    /// The low half of the [steps at risk](Machine::steps_at_risk) when it began.
    start: u32,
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
            frames.push(self.frame(value, meter));
        }
        let (old, old_bytes) = (self.heap.len(), self.heap.bytes());
        let mut limit = self.collection_after(self.heap.bytes(), 1);
        let mut may_look = true;
        while let Some((frame, waiting)) = frames.split_last_mut() {
            if let Some(head) = self.known_head(frame.current) {
                self.heap[frame.asked].head = Some(head);
                let steps = u64::from(self.steps_at_risk(meter).wrapping_sub(frame.start));
                if steps >= DEAR {
                    self.kept_steps += steps;
                    self.keep(frame.asked);
                }
                frames.pop();
                continue;
            }
            if meter.spent() >= deadline {
                if self.heap.bytes() > self.collection_after(old_bytes, SOONER_AT_A_PAUSE) {
                    self.collect(old, frames, meter)?;
                }
                return Ok(None);
            }
            if meter.spent() >= self.rival.next_look && std::mem::take(&mut may_look) {
                self.hand_over(frames, meter)?;
                continue;
            }
            may_look = true;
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
                    frames.push(self.frame(part, meter));
                }
            }
            if self.heap.bytes() > limit {
                self.collect(old, frames, meter)?;
                limit = self.collection_after(self.heap.bytes(), 1);
            }
        }
        Ok(self.heap[value].head)
    }

    #[inline]
    fn frame(&self, asked: Value, meter: &Meter) -> Frame {
        Frame { asked, current: asked, standing: Standing::New, start: self.steps_at_risk(meter) }
    }

    /// The steps so far whose results a collection might drop.
    #[inline]
    fn steps_at_risk(&self, meter: &Meter) -> u32 {
        meter.spent().wrapping_sub(self.kept_steps) as u32
    }

    /// Makes a value a root of every collection.
    #[inline]
    pub fn keep(&mut self, value: Value) {
        if self.kept.len() == self.kept.capacity() && self.kept.len() > self.heap.len() {
            self.kept.sort_unstable();
            self.kept.dedup();
            self.kept.reserve(self.kept.len());
        }
        self.kept.push(value);
    }

    fn collect(&mut self, old: usize, frames: &mut [Frame], meter: &mut Meter) -> Result<()> {
        let roots = frames.iter_mut().flat_map(|frame| [&mut frame.asked, &mut frame.current]);
        let subject = self.rival.subject.as_mut().map(|(subject, _)| subject);
        let roots = roots.chain(&mut self.kept).chain(subject);
        let are_live = self.heap.collect(old, &mut Vec::from_iter(roots), meter)?;
        self.ledger.iter_mut().for_each(|ledger| ledger.forget_dead(old, &are_live));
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
            self.patience.end_of_turn = deadline;
            match self.reduce(call, Want::Step, meter)? {
                Step::Next(next) | Step::Leap(next) | Step::Hasty(next) => return Ok(Some(next)),
                Step::Needs(part)
                    if self.go_to_head((part, Want::Part), run, deadline, meter)?.is_none() =>
                {
                    let next = self.step_without_waiting(call, meter)?;
                    if next.is_some() {
                        *run = Run::default();
                    }
                    return Ok(next);
                }
                Step::Needs(_) | Step::Stuck => {}
            }
        }
        Ok(Some(call))
    }
}
