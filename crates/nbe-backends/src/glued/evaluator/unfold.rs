//! Unfolding a glued value: by one definition, or all the way to a head that is not glued.

use super::slice::Halt;
use super::value::{Ref, Shape, Work};
use super::{Attempt, Machine};

impl Machine {
    /// A glued value with one definition unfolded. That may be glued to another. Nothing is computed yet.
    pub fn unfolding(&mut self, value: Ref) -> Ref {
        self.unfolding_so_far(value).unwrap_or_else(|| {
            let unfolding = self.heap.later(Work::Unfold(value));
            self.keep_unfolding(value, unfolding);
            unfolding
        })
    }

    #[inline(always)]
    fn unfolding_so_far(&self, value: Ref) -> Option<Ref> {
        match self.heap[value] {
            Shape::Definition { value, .. } => Some(value),
            Shape::Recursive { unfolding, .. } | Shape::Glued { unfolding, .. } => unfolding,
            _ => Some(value),
        }
    }

    #[inline(always)]
    fn keep_unfolding(&mut self, value: Ref, new: Ref) {
        if let Shape::Recursive { unfolding, .. } | Shape::Glued { unfolding, .. } =
            &mut self.heap.cell_mut(value).shape
        {
            *unfolding = Some(new);
        }
    }

    /// The work of [`Work::Unfold`].
    pub(super) fn unfold_once(&mut self, value: Ref) -> Attempt<Ref> {
        match self.heap[value] {
            Shape::Recursive { recursion, target, .. } => self.recur(recursion, target),
            Shape::Glued { subject, last, .. } => {
                let subject = self.unfolding(subject);
                self.value(subject).map(|subject| self.eliminate(subject, last))
            }
            _ => Ok(value),
        }
    }

    /// The value of a cell, unfolded until it is not glued: its weak head normal form.
    #[inline(always)]
    pub fn head(&mut self, cell: Ref) -> Attempt<Ref> {
        let value = self.value(cell)?;
        if self.heap[value].is_glued() { self.head_of_glued(value) } else { Ok(value) }
    }

    /// Whether the head of a cell has been computed.
    pub fn has_head(&self, cell: Ref) -> bool {
        let value = self.heap.known(cell);
        let head = value.and_then(|value| match self.heap[value].is_glued() {
            true => self.heap.known(self.heap.cell(value).next?),
            false => Some(value),
        });
        head.is_some_and(|head| !self.heap[head].is_glued())
    }

    fn head_of_glued(&mut self, start: Ref) -> Attempt<Ref> {
        let mut reached = start;
        let Ok(head) = self.nested(|machine| machine.follow(&mut reached)) else {
            if reached != start {
                self.heap.cell_mut(start).next = Some(reached);
            }
            return Err(self.slice.wait_for(start));
        };
        self.heap.point_to_head(start, head);
        Ok(head)
    }

    #[inline(always)]
    fn follow(&mut self, reached: &mut Ref) -> Attempt<Ref> {
        loop {
            let value = self.value(*reached)?;
            if !self.heap[value].is_glued() {
                return Ok(value);
            }
            *reached = match self.heap.cell(value).next {
                Some(next) => next,
                None => {
                    let next = self.towards_head(value)?;
                    *self.heap.cell_mut(value).next.insert(next)
                }
            };
        }
    }

    /// An unfolding that passes over the definitions between a subject and its head, so that the spine is
    /// not built again for each. Where there are none, it is shared with [`Machine::unfolding`].
    #[inline(always)]
    fn towards_head(&mut self, value: Ref) -> Attempt<Ref> {
        if self.slice.step() {
            return Err(Halt);
        }
        // A call counts once, at its first argument.
        let is_name = |subject| matches!(self.heap[subject], Shape::Definition { .. });
        if self.heap[value].last().is_none_or(|(subject, _)| is_name(subject)) {
            self.slice.unfoldings += 1;
            self.note_unfolding(value);
        }
        let next = match (self.unfolding_so_far(value), self.heap[value].last()) {
            (Some(unfolding), _) => return Ok(unfolding),
            (None, None) => self.unfold_once(value)?,
            (None, Some((subject, last))) => {
                let head = self.head(subject)?;
                let next = self.eliminate(head, last);
                let once = self.unfolding_so_far(subject).and_then(|once| self.heap.known(once));
                if once != Some(head) {
                    return Ok(next);
                }
                next
            }
        };
        self.keep_unfolding(value, next);
        Ok(next)
    }
}
