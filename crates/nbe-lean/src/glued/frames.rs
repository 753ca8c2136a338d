//! The variables of a closure that has hundreds, as a chain of *frames*.
//!
//! A closure is flat: its items are its variables. To go under `n` binders whose body uses them all would so copy `n²` items.
//! Here each such closure has one item, a frame, which adds the argument to the frame before it. A frame also points farther
//! back, as in Myers's random-access stack, so a variable is found in `log n` steps.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::export::{Free, Term, TermId};
use nbe_kernel::universes::Instance;
use nbe_meter::{Meter, Result};

/// The items of a frame. Those of the first, at depth zero, are the variables of a flat closure.
const ARGUMENT: usize = 0;
const PARENT: usize = 1;
const FARTHER: usize = 2;

impl Machine<'_> {
    /// The frame of a closure that is not flat.
    pub fn frame_of(&self, closure: Value) -> Option<Value> {
        let &[item] = self.heap.items(closure) else { return None };
        matches!(self.heap[item].form, Form::Frame(_)).then_some(item)
    }

    /// The body of a closure at an argument, if both are binders that keep every variable up to their farthest.
    #[cold]
    pub fn body_by_frame(
        &mut self,
        closure: Value,
        (term, body): (TermId, TermId),
        instance: Instance,
        argument: Value,
        meter: &mut Meter,
    ) -> Result<Option<Value>> {
        let keeps_all = |term| matches!(self.code.free(term, self.code.get(term)), Free::Below(_));
        let entry = self.code.get(body);
        let (Term::Bind { binder, .. }, true) = (entry.term, keeps_all(term) && keeps_all(body))
        else {
            return Ok(None);
        };
        let parent = match self.frame_of(closure) {
            Some(frame) => frame,
            None => {
                let variables = self.heap.items(closure).to_vec();
                self.make(Form::Frame(0), &variables, meter)?
            }
        };
        let (depth, far) = (self.depth_of(parent), self.farther(parent));
        let farthest = self.farther(far);
        let are_alike = depth - self.depth_of(far) == self.depth_of(far) - self.depth_of(farthest);
        let items = [argument, parent, if are_alike { farthest } else { parent }];
        let frame = self.make(Form::Frame(depth + 1), &items, meter)?;
        self.make(Form::Bind(binder, body, instance.needed_by(entry)), &[frame], meter).map(Some)
    }

    /// Puts on the locals those variables of a frame that a term uses.
    pub fn enter_frame(&mut self, frame: Value, term: TermId, meter: &mut Meter) -> Result<()> {
        let used = self.code.kept(term, self.code.get(term));
        let (depth, mut holder, mut steps) = (self.depth_of(frame), frame, 1);
        let mut variables = Vec::new();
        used.for_each(|index| {
            let wanted = depth.saturating_sub(index);
            while self.depth_of(holder) > wanted {
                let far = self.farther(holder);
                let is_too_far = self.depth_of(far) < wanted;
                holder = if is_too_far { self.heap.items(holder)[PARENT] } else { far };
                steps += 1;
            }
            let place = index.checked_sub(depth).map_or(ARGUMENT, |place| place as usize);
            variables.push((index as usize, self.heap.items(holder)[place]));
        });
        let slots = self.locals.raise(used.range() as usize, frame, meter)?;
        variables.iter().for_each(|&(index, value)| slots[slots.len() - 1 - index] = value);
        meter.spend(steps + variables.len() as u32)
    }

    fn depth_of(&self, frame: Value) -> u32 {
        if let Form::Frame(depth) = self.heap[frame].form { depth } else { 0 }
    }

    fn farther(&self, frame: Value) -> Value {
        if self.depth_of(frame) == 0 { frame } else { self.heap.items(frame)[FARTHER] }
    }
}
