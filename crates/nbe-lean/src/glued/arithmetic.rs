//! The step of an operation on `Nat`: it is computed if its operands come to literals, and otherwise unfolds.

use super::Machine;
use super::heap::{Form, Value};
use super::reduce::{Step, Want, head_of};
use nbe_kernel::Rule;
use nbe_kernel::arithmetic::Primitive;
use nbe_kernel::universes::UniverseList;
use nbe_meter::{Error, Meter, Result};

/// The fuel for finding the head of an open summand.
const PATIENCE: u64 = 20_000;

impl Machine<'_> {
    pub fn reduce_arithmetic(
        &mut self,
        call: Value,
        primitive: Primitive,
        want: Want,
        meter: &mut Meter,
    ) -> Result<Step> {
        let &[right, left] = self.heap.items(call) else { return Ok(Step::Stuck) };
        // Most definitions recur on the right, so that is needed anyway.
        let right = head_of!(self, right, meter);
        if !matches!(self.heap[right].form, Form::Word(..) | Form::Big(_)) {
            return Ok(Step::Stuck);
        }
        if primitive == Primitive::Add
            && want != Want::Part
            && let Some(step) = self.add_to_open(call, [left, right], meter)?
        {
            return Ok(step);
        }
        let left = head_of!(self, left, meter);
        let words = self.heap[left].form.as_word().zip(self.heap[right].form.as_word());
        let result = match words.and_then(|(left, right)| primitive.on_words(left, right)) {
            Some(word) => Form::word(word),
            None => {
                let (Some(left), Some(right)) = (self.heap.number(left), self.heap.number(right))
                else {
                    return Ok(Step::Stuck);
                };
                self.heap.form_of_number(primitive.on_numbers(&left, &right, meter)?)
            }
        };
        self.common.fire(Rule::Arithmetic);
        let result = match self.common.export.builtins.booleans.filter(|_| primitive.is_test()) {
            Some([no, yes]) => {
                Form::Constant(if result == Form::word(0) { no } else { yes }, UniverseList::EMPTY)
            }
            None => result,
        };
        self.make(result, &[], meter).map(Step::Next)
    }

    /// `x - 86400000 + 1` is a successor at once, while the head of its left operand is a count in unary. But an open operand
    /// may come to a literal too. So it gets some fuel, and only if that is not enough does the sum go on without it.
    fn add_to_open(
        &mut self,
        call: Value,
        [left, literal]: [Value; 2],
        meter: &mut Meter,
    ) -> Result<Option<Step>> {
        let left = self.force(left, meter)?;
        if self.heap[left].reach == 0 || self.known_head(left).is_some() {
            return Ok(None);
        }
        let Some(less) = self.literal_predecessor(literal, meter)? else {
            return Ok(Some(Step::Next(left)));
        };
        self.head_within(left, PATIENCE, meter)?;
        if self.known_head(left).is_some() {
            return Ok(None);
        }
        let successor = self.common.export.builtins.naturals.ok_or(Error::Malformed)?.successor;
        let sum = self.make(self.heap[call].form, &[less, left], meter)?;
        let successor = self.make(Form::Constant(successor, UniverseList::EMPTY), &[sum], meter)?;
        Ok(Some(Step::Hasty(successor)))
    }
}
