//! `glued-backtracking`: after `eqappr` in the kernel of Rocq.
//!
//! Under equal heads it compares the arguments in full, from the right. If they differ, or the heads do, it
//! unfolds the right side, since all definitions rank alike. A side that faces no name is unfolded all the way.
//! There is no cache. But Rocq's machine overwrites a term with its unfolding, so each side meets a call that
//! it has unfolded before as that unfolding.

use crate::glued::conversion::{Goal, Pair, Run, Side, Step};
use crate::glued::evaluator::{NAMELESS, Ref, Shape};
use nbe_core::{Counter, Result, deeper};
use rustc_hash::FxHashMap;

/// What a call has been overwritten with.
#[derive(Clone, Copy)]
enum Update {
    Unfolding,
    Head,
}

#[derive(Default)]
struct Kernel {
    /// For the left side and the right.
    updates: [FxHashMap<Ref, Update>; 2],
}

pub(in crate::glued) fn decide(run: &mut Run, goal: Goal) -> Result<bool> {
    run.is_out_of_order = true;
    Kernel::default().all(run, vec![goal])
}

impl Kernel {
    /// Takes the last goal first.
    fn all(&mut self, run: &mut Run, mut goals: Vec<Goal>) -> Result<bool> {
        let mut unfolds = false;
        while let Some(goal) = goals.pop() {
            let pair = match run.examine(goal, std::mem::take(&mut unfolds))? {
                Step::Decided(true) => continue,
                Step::Decided(false) => return Ok(false),
                Step::Parts(pair, mut parts) => {
                    if matches!(run.machine.heap[pair.left], Shape::Pi(..)) {
                        parts.reverse();
                    }
                    run.meter.make_room(&mut goals, parts.len())?;
                    goals.extend(parts);
                    continue;
                }
                Step::Defined(pair) => pair,
            };
            let has_lambda = [pair.left, pair.right]
                .iter()
                .any(|&side| matches!(run.machine.heap[side], Shape::Lambda(_)));
            if let Some(goal) = self.updated(run, pair)? {
                goals.push(goal);
            } else if has_lambda && let Some(parts) = run.machine.eta(pair) {
                goals.extend(parts);
            } else if !run.machine.are_both_glued(pair) {
                self.update(run, 0, pair.left, Update::Head);
                self.update(run, 1, pair.right, Update::Head);
                goals.push(pair);
                unfolds = true;
            } else if !self.guess(run, pair)? {
                self.update(run, 1, pair.right, Update::Unfolding);
                goals.push(run.unfold(pair, Side::Right));
            }
        }
        Ok(true)
    }

    fn guess(&mut self, run: &mut Run, pair: Pair) -> Result<bool> {
        let Some(arguments) = run.machine.arguments(pair) else { return Ok(false) };
        let is_equal = deeper(|| self.all(run, arguments.into_vec()))?;
        run.meter.count(Counter::FailedGuesses, (!is_equal).into());
        Ok(is_equal)
    }

    /// A bare name is looked up each time, and is never overwritten.
    fn update(&mut self, run: &Run, side: usize, value: Ref, update: Update) {
        if matches!(run.machine.heap[value], Shape::Glued { .. } | Shape::Recursive { .. }) {
            self.updates[side].insert(value, update);
        }
    }

    /// The goal, if a side is no longer what it was written as. A `let` in a term is carried out at once.
    fn updated(&self, run: &mut Run, pair: Pair) -> Result<Option<Goal>> {
        let mut sides = [pair.left, pair.right];
        for (side, updates) in sides.iter_mut().zip(&self.updates) {
            let (value, head) = (*side, run.machine.heap.origin(*side).0);
            let is_let =
                matches!(run.machine.heap[head], Shape::Definition { level: NAMELESS, .. });
            *side = match updates.get(&value) {
                Some(Update::Head) => {
                    run.machine.finish(run.meter, |machine| machine.head(value))?
                }
                None if !is_let => value,
                _ => run.machine.unfolding(value),
            };
        }
        let [left, right] = sides;
        Ok((sides != [pair.left, pair.right]).then_some(Goal { left, right, ty: pair.ty }))
    }
}
