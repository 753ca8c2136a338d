//! The step of an operation on `Nat`: it is computed if its operands come to literals, and otherwise unfolds.

use super::Machine;
use super::heap::{Form, Value};
use super::reduce::{Step, Want, head_of};
use super::run::Run;
use nbe_kernel::Rule;
use nbe_kernel::arithmetic::Primitive;
use nbe_kernel::universes::UniverseList;
use nbe_meter::{Error, Meter, Result, deeper};

/// A recursion on a literal below this is soon over.
const SMALL: u64 = 64;
/// The least fuel for finding the head of an open summand.
const PATIENCE: u64 = 20_000;

/// How long to look for the heads of open summands, during one declaration.
#[derive(Default)]
pub(super) struct Patience {
    /// How often it has run out.
    losses: u64,
    /// When the search that is going on ends. So does one inside it.
    deadline: Option<u64>,
    /// When the turn ends in which a single step was last asked for. A search that outlasted it would starve the other side.
    pub end_of_turn: u64,
}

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
        let left = self.force(left, meter)?;
        if self.heap[left].reach > 0
            && self.known_head(left).is_none()
            && let Some(step) = self.without_head(call, primitive, [left, right], want, meter)?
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

    /// The step of an operation on an open operand and a literal, if it does without the head of the first. That of
    /// `x - 86400000` is a count in unary, and `x - 86400000 + 1` is a successor at once.
    fn without_head(
        &mut self,
        call: Value,
        primitive: Primitive,
        [left, literal]: [Value; 2],
        want: Want,
        meter: &mut Meter,
    ) -> Result<Option<Step>> {
        use Primitive::{Add, Multiply, Power, ShiftLeft, ShiftRight, Subtract};
        let count = self.heap[literal].form.as_word().unwrap_or(u64::MAX);
        let may_unfold = count == 0 || count < SMALL && want == Want::Step;
        match primitive {
            Add if count == 0 => Ok(Some(Step::Next(left))),
            Add if want == Want::Part
                || count >= SMALL && self.finds_head(left, want, meter)? =>
            {
                Ok(None)
            }
            Add => Ok(Some(Step::Hasty(self.sum_as_successor(call, [left, literal], meter)?))),
            // These recur on the literal, and come to a literal all the same if the other operand does.
            Subtract | Multiply | Power | ShiftLeft | ShiftRight if may_unfold => {
                Ok(Some(Step::Stuck))
            }
            _ => Ok(None),
        }
    }

    /// A sum with a literal that is not zero, as a successor.
    fn sum_as_successor(
        &mut self,
        call: Value,
        [left, literal]: [Value; 2],
        meter: &mut Meter,
    ) -> Result<Value> {
        let successor = self.common.export.builtins.naturals.ok_or(Error::Malformed)?.successor;
        let less = self.literal_predecessor(literal, meter)?.ok_or(Error::Malformed)?;
        // Beside a sum `x`, the sum `x + 0` would invite a guess that fails.
        let sum = match self.heap[less].form.as_word() {
            Some(0) => left,
            _ => self.make(self.heap[call].form, &[less, left], meter)?,
        };
        self.make(Form::Constant(successor, UniverseList::EMPTY), &[sum], meter)
    }

    /// The step of a call that has waited for an operand until its turn has ended, if it is a sum with a positive literal.
    /// That is a successor, whatever the operand comes to.
    pub fn step_without_waiting(
        &mut self,
        call: Value,
        meter: &mut Meter,
    ) -> Result<Option<Value>> {
        let Form::Constant(constant, _) = self.heap[call].form else { return Ok(None) };
        let &[right, left] = self.heap.items(call) else { return Ok(None) };
        if self.common.export[constant].primitive != Some(Primitive::Add) {
            return Ok(None);
        }
        let right = self.force(right, meter)?;
        match self.known_head(right) {
            Some(literal) if self.heap.number(literal).is_some_and(|number| !number.is_zero()) => {
                self.sum_as_successor(call, [left, literal], meter).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// An open operand may come to a literal, so it gets some fuel. Every second try gets twice as much, every fourth four
    /// times, and so on. So a sum that is counted down finds its literal in the end.
    fn finds_head(&mut self, operand: Value, want: Want, meter: &mut Meter) -> Result<bool> {
        let Patience { losses, deadline: outer, end_of_turn } = self.patience;
        let own = meter.spent() + (PATIENCE << (losses + 1).trailing_zeros());
        let own = if want == Want::Step { own.min(end_of_turn) } else { own };
        let deadline = outer.unwrap_or(own);
        self.patience.deadline = Some(deadline);
        let head =
            deeper(|| self.go_to_head((operand, Want::Part), &mut Run::default(), deadline, meter));
        let is_found = self.known_head(operand).is_some();
        self.patience =
            Patience { losses: losses + u64::from(!is_found), deadline: outer, end_of_turn };
        head.map(|_| is_found)
    }
}
