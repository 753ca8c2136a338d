//! The operations that Lean's kernel carries out on literals of `Nat`, in place of their definitions.

use crate::decline;
use nbe_core::{Meter, Result};
use num_bigint::BigUint;
use num_integer::Integer;

/// The most bits in a result. Lean itself allows an exponent of 2^24.
const MOST_BITS: u64 = 1 << 27;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Primitive {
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
    pub const NAMED: [(&str, Self); 14] = [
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

    /// Whether its result is a `Bool`. The functions below give that as 0 or 1.
    pub fn is_test(self) -> bool {
        matches!(self, Self::IsEqual | Self::IsAtMost)
    }

    /// The result, if it is easy to have without big integers.
    pub fn on_words(self, left: u64, right: u64) -> Option<u64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => Some(left.saturating_sub(right)),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            Self::Remainder => left.checked_rem(right),
            Self::IsEqual => Some((left == right).into()),
            Self::IsAtMost => Some((left <= right).into()),
            _ => None,
        }
    }

    /// The result. Its cost is charged first, so that a huge one is never begun.
    pub fn on_numbers(self, left: &BigUint, right: &BigUint, meter: &mut Meter) -> Result<BigUint> {
        let small = u64::try_from(right).unwrap_or(u64::MAX);
        let bits = match self {
            Self::Multiply => left.bits() + right.bits(),
            Self::Power if left.bits() <= 1 => 1,
            Self::Power => (left - 1u8).bits().saturating_mul(small),
            Self::ShiftLeft if left.bits() > 0 => left.bits().saturating_add(small),
            _ => left.bits().max(right.bits()),
        };
        if bits > MOST_BITS {
            return Err(decline(
                format!("it computes a number of more than {MOST_BITS} bits"),
                meter,
            ));
        }
        let (words, fewer_words) = (bits / 64 + 1, left.bits().min(right.bits()) / 64 + 1);
        let steps = match self {
            Self::Multiply => words * fewer_words.isqrt(),
            Self::Power => words * words.isqrt() / 2,
            Self::Divide | Self::Remainder => words * fewer_words / 8,
            Self::Gcd => 8 * words * words,
            _ => words,
        };
        meter.spend(u32::try_from(16 + words + steps).unwrap_or(u32::MAX))?;
        let is_by_zero = right.bits() == 0;
        Ok(match self {
            Self::Add => left + right,
            Self::Subtract if left < right => BigUint::ZERO,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide if is_by_zero => BigUint::ZERO,
            Self::Divide => left / right,
            Self::Remainder if is_by_zero => left.clone(),
            Self::Remainder => left % right,
            Self::Gcd => left.gcd(right),
            Self::Power => left.pow(u32::try_from(small).unwrap_or(u32::MAX)),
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
        let edges = [0, 1, 2, 3, 7, u32::MAX.into(), 1 << 32, 1 << 63, u64::MAX];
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
        let huge = BigUint::from(1u8) << 100;
        let of = |primitive: Primitive, left: u8| {
            primitive.on_numbers(&left.into(), &huge, &mut Meter::default())
        };
        assert_eq!(of(Primitive::Power, 2), Err(nbe_core::Error::Unsupported));
        assert_eq!(of(Primitive::ShiftLeft, 1), Err(nbe_core::Error::Unsupported));
        assert_eq!(of(Primitive::Power, 1), Ok(1u8.into()));
        assert_eq!(of(Primitive::Power, 0), Ok(0u8.into()));
        assert_eq!(of(Primitive::ShiftLeft, 0), Ok(0u8.into()));
        assert_eq!(of(Primitive::ShiftRight, 9), Ok(0u8.into()));
    }
}
