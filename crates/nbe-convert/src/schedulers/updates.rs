//! The switch `update`. Rocq's machine overwrites a call with its unfolding, so a side that meets the call again meets that.
//! It is no cache of verdicts, but it too keeps a failed guess from being made twice.

use crate::run::Run;
use crate::{Calculus, Depth, Goal, Kind, Side};
use nbe_meter::Result;
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// How far each call has been unfolded, on the left and on the right.
pub(super) struct Updates<V>([FxHashMap<V, Depth>; 2]);

impl<V: Copy + Eq + Hash> Updates<V> {
    #[inline]
    pub fn new() -> Self {
        Self(Default::default())
    }

    /// This much of a pair is about to be unfolded. A bare name is looked up each time, and is never overwritten.
    #[inline]
    pub fn note<C: Calculus<Value = V>>(&mut self, run: &Run<C>, pair: Goal<V>, side: Side) {
        if !run.settings.updates {
            return;
        }
        let depth = if side == Side::All { Depth::Head } else { Depth::Call };
        let unfolded = [
            (side != Side::Right).then_some(pair.left),
            (side != Side::Left).then_some(pair.right),
        ];
        for (updates, value) in self.0.iter_mut().zip(unfolded) {
            if let Some(value) = value
                && run
                    .calculus
                    .call(value)
                    .is_some_and(|call| call.arguments > 0 || call.kind == Kind::Recursion)
            {
                updates.insert(value, depth);
            }
        }
    }

    /// The pair with what its sides have been overwritten with, if either has been.
    #[inline]
    pub fn apply<C: Calculus<Value = V>>(
        &self,
        run: &mut Run<C>,
        pair: Goal<V>,
    ) -> Result<Option<Goal<V>>> {
        let mut sides = [pair.left, pair.right];
        for (side, updates) in sides.iter_mut().zip(&self.0) {
            *side = match updates.get(side) {
                None => *side,
                Some(Depth::Call) => run.calculus.unfold(*side),
                // The head is at hand, unless the guess that was computing it has been given up.
                Some(Depth::Head) => {
                    let pending = &mut C::Pending::default();
                    run.calculus
                        .evaluate(*side, Depth::Head, pending, 0, run.meter)?
                        .unwrap_or(*side)
                }
            };
        }
        let [left, right] = sides;
        Ok((sides != [pair.left, pair.right]).then_some(Goal { left, right, ty: pair.ty }))
    }
}
