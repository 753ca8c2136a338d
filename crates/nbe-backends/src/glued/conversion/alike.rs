//! Whether two cells are the same text, with the same things for its variables. Nothing is evaluated, and
//! nothing is allocated. In a real library this decides most questions.

use crate::glued::evaluator::{Closure, Environment, Machine, Ref};
use nbe_core::{At, Form, Index, Meter, Node, Result, deeper_at};

/// Sharing makes replacing variables by their texts exponential. So it may take only this many steps beyond
/// the size of the two texts that it starts from.
const PATIENCE: u32 = 256;

/// A part of a cell's text, under `bound` of that text's own binders.
#[derive(Clone, Copy)]
struct Place {
    at: At,
    environment: Environment,
    bound: u32,
}

impl From<Closure> for Place {
    #[inline(always)]
    fn from(Closure { at, environment }: Closure) -> Self {
        Self { at, environment, bound: 0 }
    }
}

struct Matcher<'a> {
    machine: &'a Machine,
    steps_left: u32,
}

#[inline]
pub(in crate::glued) fn alike(
    machine: &Machine,
    left: Ref,
    right: Ref,
    most_steps: u32,
    meter: &mut Meter,
) -> Result<bool> {
    if left == right {
        return Ok(true);
    }
    let size = |side| machine.written(side).map_or(0, |text| machine.code.size(text.at));
    let allowed = (size(left) + size(right) + PATIENCE).min(most_steps);
    let mut matcher = Matcher { machine, steps_left: allowed };
    let are_alike = matcher.cells(left, right, 0);
    meter.spend(allowed - matcher.steps_left).map(|()| are_alike)
}

impl Matcher<'_> {
    #[inline(always)]
    fn free_variable(&self, place: Place) -> Option<Ref> {
        let Index(index) = self.machine.code.local(place.at)?;
        Some(self.machine.heap.local(place.environment, Index(index.checked_sub(place.bound)?)))
    }

    /// What is left of a halted evaluation may be a bare local, which has no text of its own.
    #[inline(always)]
    fn text(&self, cell: Ref) -> Option<Closure> {
        self.machine.written(cell).filter(|text| self.machine.code.local(text.at).is_none())
    }

    #[inline(always)]
    fn cells(&mut self, left: Ref, right: Ref, depth: u32) -> bool {
        left == right
            || match (self.text(left), self.text(right)) {
                (Some(left), Some(right)) => self.inner(left.into(), right.into(), depth),
                (Some(text), None) => self.is_written_as(right, text.into()),
                (None, Some(text)) => self.is_written_as(left, text.into()),
                (None, None) => false,
            }
    }

    /// For a cell with no text, which is most often a variable or a name.
    #[inline(always)]
    fn is_written_as(&self, cell: Ref, place: Place) -> bool {
        match self.machine.code.form(place.at) {
            Form::Global(level) => self.machine.is_global(level, cell),
            Form::Node(node) => self.machine.heap[cell].is_constant(node),
        }
    }

    #[inline(always)]
    fn places(&mut self, left: Place, right: Place, depth: u32) -> bool {
        let (cell, place) = match (self.free_variable(left), self.free_variable(right)) {
            (None, None) => return self.inner(left, right, depth),
            (Some(left), Some(right)) => return self.cells(left, right, depth),
            (Some(cell), None) => (cell, right),
            (None, Some(cell)) => (cell, left),
        };
        match self.text(cell) {
            Some(text) => self.inner(text.into(), place, depth),
            None => self.is_written_as(cell, place),
        }
    }

    /// For two places that are no free variables.
    #[inline(always)]
    fn inner(&mut self, left: Place, right: Place, depth: u32) -> bool {
        let code = &self.machine.code;
        code.has_same_node(left.at, right.at)
            && (code.size(left.at) == 1
                || deeper_at(depth, || self.children(left, right, depth + 1)))
    }

    fn children(&mut self, mut left: Place, mut right: Place, depth: u32) -> bool {
        let code = &self.machine.code;
        // Most nodes are applications, whose spines are walked in a loop.
        loop {
            let Some(steps_left) = self.steps_left.checked_sub(1) else { return false };
            self.steps_left = steps_left;
            let Form::Node(node) = code.form(left.at) else { return false };
            (left.at, right.at) = (left.at.first(), right.at.first());
            if !matches!(node, Node::Apply) {
                return self.any_children(node, left, right, depth);
            }
            let next = |place: Place| Place { at: code.end(place.at), ..place };
            if !self.places(next(left), next(right), depth) {
                return false;
            }
            if code.size(left.at) == 1 || !code.has_same_node(left.at, right.at) {
                return self.places(left, right, depth);
            }
        }
    }

    #[inline(never)]
    fn any_children(&mut self, node: Node, mut left: Place, mut right: Place, depth: u32) -> bool {
        (0..node.arity()).all(|child| {
            let under =
                |place: Place| Place { bound: place.bound + u32::from(node.binds(child)), ..place };
            let are_alike = self.places(under(left), under(right), depth);
            (left.at, right.at) = (self.machine.code.end(left.at), self.machine.code.end(right.at));
            are_alike
        })
    }
}
