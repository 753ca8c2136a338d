//! Universes that keep their spelling. To Lean's search for nested occurrences, `List.{max u v} T` and `List.{max v u} T` are
//! two types, and each gets a recursor. Nothing else depends on how a level is written.

use super::{Operation, Universe, Universes};
use crate::export::{Levels, Parameters};
use nbe_meter::{Meter, Result};

impl<'e> Universes<'e> {
    /// Universes in which two levels of the export get one handle only if they are written alike.
    pub(crate) fn as_written(levels: &'e Levels, own: Parameters) -> Self {
        Self { own: Some(own), ..Self::new(levels) }
    }

    fn writing(&self, universe: Universe) -> Option<Operation> {
        self.forms[universe.0 as usize].writing
    }

    /// The result of an operation, with its spelling. Lean tidies a level in which it has replaced a parameter.
    pub(super) fn written(
        &mut self,
        operation: Operation,
        is_tidied: bool,
        meter: &mut Meter,
    ) -> Result<Universe> {
        let tidied = match operation {
            Operation::Max(left, right) if is_tidied => self.tidied_max(left, right, meter)?,
            Operation::ImpredicativeMax(left, right) if is_tidied => {
                if self.is_never_zero(right) {
                    return self.written(Operation::Max(left, right), true, meter);
                }
                let is_one = self.writing(left) == Some(Operation::Successor(Universe::ZERO));
                let is_absorbed = left == Universe::ZERO || is_one || left == right;
                (is_absorbed || right == Universe::ZERO).then_some(right)
            }
            _ => None,
        };
        if let Some(tidied) = tidied {
            return Ok(tidied);
        }
        let meaning = self.result(operation, meter)?;
        Ok(self.add(self.bounds(meaning).into(), Some(operation)))
    }

    /// One of the two, if its spelling shows that it is the greater.
    fn tidied_max(
        &self,
        left: Universe,
        right: Universe,
        meter: &mut Meter,
    ) -> Result<Option<Universe>> {
        let has_part = |whole, part| matches!(self.writing(whole), Some(Operation::Max(first, second)) if part == first || part == second);
        if left == Universe::ZERO || has_part(right, left) {
            return Ok(Some(right));
        }
        if right == Universe::ZERO || has_part(left, right) {
            return Ok(Some(left));
        }
        let (our_base, ours) = self.under_successors(left, meter)?;
        let (their_base, theirs) = self.under_successors(right, meter)?;
        Ok((our_base == their_base).then_some(if ours > theirs { left } else { right }))
    }

    /// What is under the successors with which a level is written, and how many those are.
    fn under_successors(&self, mut level: Universe, meter: &mut Meter) -> Result<(Universe, u64)> {
        let mut count = 0;
        while let Some(Operation::Successor(inner)) = self.writing(level) {
            meter.spend(1)?;
            level = inner;
            count += 1;
        }
        Ok((level, count))
    }
}
