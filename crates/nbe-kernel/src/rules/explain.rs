//! Saying more of a question that has failed. That has fuel of its own, and no verdict depends on it.

use super::Rules;
use crate::evaluator::{Evaluator, Shape};
use nbe_meter::{Meter, Result};

const FUEL: u64 = 200_000;

impl<'e, T: Evaluator<'e>> Rules<'_, 'e, T> {
    /// Does some work with a meter of its own, and with no rule counted.
    pub(super) fn aside<R>(&mut self, fuel: u64, work: impl FnOnce(&mut Self) -> R) -> R {
        let own = Meter::new(self.meter().budget().with_fuel(fuel));
        let (common, meter) = self.types.common();
        let kept = (std::mem::replace(meter, own), common.fired, common.unfolded.take());
        let result = work(self);
        let (common, meter) = self.types.common();
        (*meter, common.fired, common.unfolded) = kept;
        result
    }

    /// The first parts in which two values that are not equal differ, as text, unless those are the whole or are hard to find.
    pub(super) fn first_difference(&mut self, whole: [T::Value; 2]) -> Option<[String; 2]> {
        let (length, mut sides) = (self.context.len(), whole);
        let mut depth = length;
        self.aside(FUEL, |rules| {
            while let Ok(Some(parts)) = rules.differing_parts(sides) {
                (sides, depth) = (parts, rules.context.len());
            }
        });
        self.close_to(depth);
        let texts = (sides != whole).then(|| sides.map(|side| self.show(side)));
        self.close_to(length);
        texts
    }

    /// Parts of two values that are alike as they stand, or else of their heads.
    fn differing_parts(&mut self, [left, right]: [T::Value; 2]) -> Result<Option<[T::Value; 2]>> {
        self.meter().spend(16)?;
        if let Some(parts) = self.parts_as_written(left, right)? {
            return Ok(Some(parts));
        }
        let (left, right) = (self.types.head(left)?, self.types.head(right)?);
        self.parts_as_written(left, right)
    }

    fn parts_as_written(
        &mut self,
        left: T::Value,
        right: T::Value,
    ) -> Result<Option<[T::Value; 2]>> {
        let shapes = (self.types.shape(left)?, self.types.shape(right)?);
        if let (Shape::Bind(binder, name), Shape::Bind(..)) = shapes {
            let domains = self.types.domain(left, binder)?.zip(self.types.domain(right, binder)?);
            let Some((ours, theirs)) = domains else { return Ok(None) };
            if !self.types.are_equal(ours, theirs)? {
                return Ok(Some([ours, theirs]));
            }
            let variable = self.open(name, ours)?;
            return Ok(Some([
                self.types.instantiate(left, variable)?,
                self.types.instantiate(right, variable)?,
            ]));
        }
        let (ours, theirs) = (self.types.arguments(left)?, self.types.arguments(right)?);
        if shapes.0 == shapes.1 && ours.len() == theirs.len() {
            for (ours, theirs) in ours.into_iter().zip(theirs) {
                if !self.types.are_equal(ours, theirs)? {
                    return Ok(Some([ours, theirs]));
                }
            }
        }
        Ok(None)
    }
}
