//! The loop of the machine.

use super::heap::{Kind, Value};
use super::instructions::{Instruction, Listing, Operation};
use super::state::{Place, State, Waiter};
use nbe_kernel::arithmetic::Primitive;
use nbe_meter::{Error, Meter};

/// Why the loop has ended. Unless it is done or stuck, it can go on from where it was. It is boxed inside the loop,
/// so that a result fits in registers.
pub(super) enum Exit {
    Done(Value),
    Stuck,
    /// This function has no instructions yet.
    Lower(u32),
    Failed(Error),
}

#[cold]
pub(super) fn stuck() -> Box<Exit> {
    Exit::Stuck.into()
}

impl From<Error> for Box<Exit> {
    fn from(error: Error) -> Self {
        Exit::Failed(error).into()
    }
}

impl State {
    pub fn run(&mut self, listing: &Listing, meter: &mut Meter) -> Exit {
        self.catch_up(listing);
        // The meter and the collector have their turn after so many instructions. A prime keeps a profile out of step with loops.
        let round = if self.settings.collects_after == Some(0) { 4 } else { 251 };
        loop {
            if let Err(exit) = self.run_for(round, listing, meter) {
                return *exit;
            }
        }
    }

    fn run_for(
        &mut self,
        instructions: u32,
        listing: &Listing,
        meter: &mut Meter,
    ) -> Result<(), Box<Exit>> {
        let (mut place, start) = (self.place, meter.spent());
        for _ in 0..instructions {
            place = self.step(place, listing, meter).inspect_err(|_| self.place = place)?;
        }
        self.place = place;
        if meter.counters().is_some() {
            self.sample(meter.spent() - start + u64::from(instructions), listing);
        }
        self.tidy(
            place.base + listing.instructions[place.next as usize].used as usize,
            listing,
            meter,
        )?;
        Ok(meter.spend(instructions)?)
    }

    /// Runs one instruction.
    #[inline(always)]
    fn step(
        &mut self,
        place: Place,
        listing: &Listing,
        meter: &mut Meter,
    ) -> Result<Place, Box<Exit>> {
        let (Instruction { operation, used }, base) =
            (&listing.instructions[place.next as usize], place.base);
        let (free, go_to) = (base + *used as usize, |next| Place { next, base });
        /// The head of a value, or else a return to compute that first.
        macro_rules! need {
            ($value:expr) => {{
                let mut value = $value;
                if value.is(Kind::Thunk) {
                    value = self.heap.resolved(value);
                    if value.is(Kind::Thunk) {
                        return self.force(value, place, free, listing);
                    }
                }
                value
            }};
        }
        match operation {
            Operation::Lower(function) => return Err(Exit::Lower(*function).into()),
            Operation::Force { to, from } => {
                self.slots[base + *to as usize] = need!(self.get(*from, base))
            }
            Operation::Allocate { to, kind, label, items } => {
                self.slots[base + *to as usize] = self.allocate(*kind, *label, items, base);
            }
            Operation::Arithmetic { to, primitive, operands: [left, right] } => {
                let right = need!(self.get(*right, base));
                let left = need!(self.get(*left, base));
                self.slots[base + *to as usize] =
                    self.arithmetic(*primitive, left, right, meter)?;
            }
            Operation::Case { subject, branches } => {
                let subject = need!(self.get(*subject, base));
                let (place, count) = match subject.as_small() {
                    Some(place) => (place as usize, 0),
                    None if subject.is(Kind::Made) => {
                        (self.heap.label(subject) as u16 as usize, self.heap.count(subject))
                    }
                    None => return Err(stuck()),
                };
                let &(branch, _) = branches
                    .get(place)
                    .filter(|branch| branch.1 as usize == count)
                    .ok_or_else(stuck)?;
                if count > 0 {
                    self.unpack(subject, free, count);
                }
                return Ok(go_to(branch));
            }
            Operation::CaseOfNumber { subject, zero, successor } => {
                let subject = need!(self.get(*subject, base));
                let Some(predecessor) = self.predecessor(subject, meter)? else {
                    return Ok(go_to(*zero));
                };
                self.slots[free] = predecessor;
                return Ok(go_to(*successor));
            }
            Operation::Compare(slot) => {
                let slot = base + *slot as usize;
                let &[left, right, rest] = self.heap.items(self.slots[slot]) else {
                    return Err(stuck());
                };
                let sides = [need!(left), need!(right)];
                self.slots[slot] = match self.compare(sides, rest, meter)? {
                    Some(pairs) if pairs.is(Kind::Made) => {
                        self.slots[slot] = pairs;
                        return Ok(place);
                    }
                    are_same => Value::small(are_same.is_some().into()),
                };
            }
            Operation::Call { function, arguments } => {
                let function = need!(self.get(*function, base));
                self.pass(arguments, base, free, listing);
                self.waiters.push(Waiter::Caller(go_to(place.next + 1)));
                return self.call(function, arguments.len(), free, listing);
            }
            Operation::TailCall { function, count, moves } => {
                let function = need!(self.get(*function, base));
                self.shuffle(moves, base);
                return self.call(function, *count as usize, base, listing);
            }
            Operation::Again { start, moves } => {
                self.shuffle(moves, base);
                return Ok(go_to(*start));
            }
            Operation::Jump(next) => return Ok(go_to(*next)),
            Operation::Return(value) => {
                let value = need!(self.get(*value, base));
                return self.give(value, base, listing);
            }
            Operation::GiveUp => return Err(stuck()),
        }
        Ok(go_to(place.next + 1))
    }

    #[inline(always)]
    fn arithmetic(
        &mut self,
        primitive: Primitive,
        left: Value,
        right: Value,
        meter: &mut Meter,
    ) -> Result<Value, Box<Exit>> {
        let words = left.as_small().zip(right.as_small());
        match words.and_then(|(left, right)| primitive.on_words(left, right)) {
            Some(word) if word < Value::SMALL => Ok(Value::small(word)),
            _ => self.big_arithmetic(primitive, left, right, meter),
        }
    }

    #[inline(never)]
    fn big_arithmetic(
        &mut self,
        primitive: Primitive,
        left: Value,
        right: Value,
        meter: &mut Meter,
    ) -> Result<Value, Box<Exit>> {
        let (left, right) =
            self.heap.number(left).zip(self.heap.number(right)).ok_or_else(stuck)?;
        let result = primitive.on_numbers(&left, &right, meter)?;
        Ok(if primitive.is_test() {
            Value::small((!result.is_zero()).into())
        } else {
            self.number(result)
        })
    }

    #[inline(always)]
    fn predecessor(
        &mut self,
        number: Value,
        meter: &mut Meter,
    ) -> Result<Option<Value>, Box<Exit>> {
        match number.as_small() {
            Some(small) => Ok(small.checked_sub(1).map(Value::small)),
            None if self.heap.number(number).is_some_and(|number| number.is_zero()) => Ok(None),
            None => {
                self.big_arithmetic(Primitive::Subtract, number, Value::small(1), meter).map(Some)
            }
        }
    }

    /// If two heads are alike: the pairs that are left to compare, with those of their fields before the `rest`.
    ///
    /// That they are one object shows nothing, since they may differ in a type or a level that has been left out.
    #[inline(never)]
    fn compare(
        &mut self,
        [left, right]: [Value; 2],
        mut rest: Value,
        meter: &mut Meter,
    ) -> Result<Option<Value>, Box<Exit>> {
        if !(left.is(Kind::Made) && right.is(Kind::Made)) {
            let are_numbers = self.heap.number(left).is_some() && self.heap.number(right).is_some();
            let are_equal = are_numbers
                && self.arithmetic(Primitive::IsEqual, left, right, meter)? == Value::small(1);
            return Ok(are_equal.then_some(rest));
        }
        let (label, count) = (self.heap.label(left), self.heap.items(left).len());
        if (label, count) != (self.heap.label(right), self.heap.items(right).len()) {
            return Ok(None);
        }
        meter.spend(count as u32)?;
        let is_proof = |field: usize| field < 16 && label >> 16 >> field & 1 == 1;
        for field in (0..count).rev().filter(|&field| !is_proof(field)) {
            let pair = [self.heap.items(left)[field], self.heap.items(right)[field], rest];
            rest = self.heap.allocate(Kind::Made, 0, pair.into_iter());
        }
        Ok(Some(rest))
    }
}
