//! The operations that Lean's kernel carries out on literals of `Nat`, in place of their definitions.

use crate::decline;
use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd};
use nbe_meter::{Meter, Result};

/// The most bits in a result. Lean's own bound is 2^30, where it has one.
const MOST_BITS: u64 = 1 << 33;
/// On numbers of so many bits, `gcd` begins with so many divisions.
const LONG: u64 = 1 << 20;
const EARLY_STEPS: u32 = 8;

/// The binary digits of a number.
pub fn bits(number: &UBig) -> u64 {
    number.bit_len() as u64
}

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Gcd,
    Power,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    IsEqual,
    IsAtMost,
}

impl Primitive {
    pub(crate) const NAMED: [(&str, Self); 14] = [
        ("Nat.add", Self::Add),
        ("Nat.sub", Self::Subtract),
        ("Nat.mul", Self::Multiply),
        ("Nat.div", Self::Divide),
        ("Nat.mod", Self::Remainder),
        ("Nat.gcd", Self::Gcd),
        ("Nat.pow", Self::Power),
        ("Nat.land", Self::And),
        ("Nat.lor", Self::Or),
        ("Nat.xor", Self::Xor),
        ("Nat.shiftLeft", Self::ShiftLeft),
        ("Nat.shiftRight", Self::ShiftRight),
        ("Nat.beq", Self::IsEqual),
        ("Nat.ble", Self::IsAtMost),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// Whether its result is a `Bool`. The functions below give that as 0 or 1.
    pub fn is_test(self) -> bool {
        matches!(self, Self::IsEqual | Self::IsAtMost)
    }

    /// The result, if it is easy to have without big integers.
    #[inline]
    pub fn on_words(self, left: u64, right: u64) -> Option<u64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => Some(left.saturating_sub(right)),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
            Self::IsEqual => Some((left == right).into()),
            Self::IsAtMost => Some((left <= right).into()),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            Self::Xor => Some(left ^ right),
            Self::ShiftRight => (right < 64).then(|| left >> right),
            Self::ShiftLeft => (right < left.leading_zeros().into()).then(|| left << right),
            Self::Gcd | Self::Power => None,
        }
    }

    /// The result. Its cost is charged first, so that a huge one is never begun.
    pub fn on_numbers(self, left: &UBig, right: &UBig, meter: &mut Meter) -> Result<UBig> {
        if self != Self::Gcd || bits(left).min(bits(right)) < LONG {
            return self.at_worst_cost(left, right, meter);
        }
        // The worst case is quadratic, and long numbers that people write are often done after a few of Euclid's steps.
        let (mut left, mut right) = (left.clone(), right.clone());
        for _ in 0..EARLY_STEPS {
            if !right.is_zero() {
                let rest = Self::Remainder.at_worst_cost(&left, &right, meter)?;
                (left, right) = (right, rest);
            }
        }
        self.at_worst_cost(&left, &right, meter)
    }

    fn at_worst_cost(self, left: &UBig, right: &UBig, meter: &mut Meter) -> Result<UBig> {
        let small = u64::try_from(right).unwrap_or(u64::MAX);
        let (left_bits, right_bits) = (bits(left), bits(right));
        let bits = match self {
            Self::Multiply => left_bits + right_bits,
            Self::Power if left_bits <= 1 => 1,
            Self::Power => bits(&(left - 1u8)).saturating_mul(small),
            Self::ShiftLeft if left_bits > 0 => left_bits.saturating_add(small),
            _ => left_bits.max(right_bits),
        };
        if bits > MOST_BITS {
            return Err(decline(
                format!("it computes a number of more than {MOST_BITS} bits"),
                meter,
            ));
        }
        let (words, fewer_words) = (bits / 64 + 1, left_bits.min(right_bits) / 64 + 1);
        // Multiplying takes little more than linear time, and dividing a few times that.
        let depth = u64::from(fewer_words.ilog2()) + 1;
        let steps = match self {
            Self::Multiply => words * depth,
            Self::Power => words * u64::from(words.ilog2()),
            Self::Divide | Self::Remainder => words * depth * depth / 2,
            Self::Gcd => words * fewer_words / 8,
            _ => words,
        };
        meter.spend(u32::try_from(16 + words + steps).unwrap_or(u32::MAX))?;
        // The result, and room to work in.
        meter.reserve(32 * words as usize)?;
        let small = usize::try_from(small).unwrap_or(usize::MAX);
        Ok(match self {
            Self::Add => left + right,
            Self::Subtract if left < right => UBig::ZERO,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide if right.is_zero() => UBig::ZERO,
            Self::Divide => left / right,
            Self::Remainder | Self::Gcd | Self::ShiftLeft if right.is_zero() => left.clone(),
            Self::Remainder => left % right,
            Self::Gcd => left.gcd(right),
            Self::Power if right.is_zero() => UBig::ONE,
            Self::Power if left_bits <= 1 => left.clone(),
            Self::Power => left.pow(small),
            Self::ShiftLeft if left.is_zero() => UBig::ZERO,
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft => left << small,
            Self::ShiftRight => left >> small,
            Self::IsEqual => u8::from(left == right).into(),
            Self::IsAtMost => u8::from(left <= right).into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_and_big_integers_agree_at_the_edges() {
        let edges = [0, 1, 2, 3, 7, 62, 63, 64, u32::MAX.into(), 1 << 32, 1 << 63, u64::MAX];
        for (name, primitive) in Primitive::NAMED {
            for (left, right) in edges.into_iter().flat_map(|left| edges.map(|right| (left, right)))
            {
                if let Some(word) = primitive.on_words(left, right) {
                    let big =
                        primitive.on_numbers(&left.into(), &right.into(), &mut Meter::default());
                    assert_eq!(big, Ok(word.into()), "{name} {left} {right}");
                }
            }
        }
    }

    #[test]
    fn a_huge_result_is_declined_and_a_small_one_of_huge_operands_is_not() {
        let huge = UBig::from(1u8) << 100;
        let of = |primitive: Primitive, left: u8| {
            primitive.on_numbers(&left.into(), &huge, &mut Meter::default())
        };
        assert_eq!(of(Primitive::Power, 2), Err(nbe_meter::Error::Unsupported));
        assert_eq!(of(Primitive::ShiftLeft, 1), Err(nbe_meter::Error::Unsupported));
        assert_eq!(of(Primitive::Power, 1), Ok(1u8.into()));
        assert_eq!(of(Primitive::Power, 0), Ok(0u8.into()));
        assert_eq!(of(Primitive::ShiftLeft, 0), Ok(0u8.into()));
        assert_eq!(of(Primitive::ShiftRight, 9), Ok(0u8.into()));
    }

    #[test]
    fn each_operation_is_defined_at_zero_and_knows_its_name() {
        let results = Primitive::NAMED.map(|(name, primitive)| {
            assert_eq!(primitive.name(), name);
            primitive.on_numbers(&UBig::ZERO, &UBig::ZERO, &mut Meter::default()).unwrap()
        });
        assert_eq!(results, [0u8, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 1].map(UBig::from));
    }
}
