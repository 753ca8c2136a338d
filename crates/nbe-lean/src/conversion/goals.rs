//! Lean's goals as the engine holds them, whichever backend makes the values.

use nbe_convert::{Call, Goal, Goals, Kind, Step};
use nbe_kernel::export::{ConstantId, Export, Role};

/// One side of a goal, or its type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Side<V> {
    pub value: V,
    pub state: State,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum State {
    /// It has not been looked at.
    New,
    Call,
    /// It is a call that is to take one step.
    Unfolding,
    Head,
    /// Eta is to be used on its goal, with nothing unfolded.
    Expanding,
    /// In conversion by types: it stands for the type of the value's argument that has so many after it.
    TypeOfArgument(u16),
}

impl<V> Side<V> {
    pub fn new(value: V) -> Self {
        Self { value, state: State::New }
    }
}

pub(crate) fn goal<V>(left: V, right: V) -> Goal<Side<V>> {
    Goal { left: Side::new(left), right: Side::new(right), ty: None }
}

/// The goals for those pairs that are not plainly equal.
pub(crate) fn goals<V: Eq>(pairs: impl IntoIterator<Item = (V, V)>) -> Goals<Side<V>> {
    pairs
        .into_iter()
        .filter(|(left, right)| left != right)
        .map(|(left, right)| goal(left, right))
        .collect()
}

/// The goal holds exactly if these parts do, and `None` means that it does not hold.
pub(crate) fn step<V>(pair: Goal<V>, parts: Option<Goals<V>>, are_ordered: bool) -> Step<V> {
    match parts {
        Some(parts) if !parts.is_empty() => {
            Step::Parts { pair, is_worth_caching: parts.len() > 1, parts, are_ordered }
        }
        parts => Step::Decided(parts.is_some()),
    }
}

/// The step for a pair of evaluated sides, unless it is a matter of comparing their heads.
#[inline]
pub(crate) fn step_of_calls<V: Copy + Eq>(pair: Goal<Side<V>>) -> Option<Step<Side<V>>> {
    match (pair.left.state, pair.right.state) {
        _ if pair.left.value == pair.right.value => Some(Step::Decided(true)),
        (State::Expanding, _) | (_, State::Expanding) => None,
        (State::Call, State::Call) => Some(Step::TwoCalls(pair)),
        (State::Call, _) | (_, State::Call) => Some(Step::OneCall(pair)),
        _ => None,
    }
}

/// What a call is of.
pub(crate) enum Callee {
    Constant(ConstantId),
    Projection(ConstantId, u32),
}

/// The engine tells callees apart by their places. Definitions come first, then calls of recursors, and then projections.
const FIRST_RECURSOR: u64 = 1 << 32;
const FIRST_PROJECTION: u64 = 1 << 63;
const MOST_FIELDS: u64 = 1 << 32;

impl Callee {
    /// The call of it that is the value with this number. Projections of one field have one place, so that their subjects
    /// make a guess, as in Lean. No two calls of a recursor have.
    #[inline]
    pub fn called(self, export: &Export, value: usize, arguments: u32) -> Call {
        let (kind, place) = match self {
            Self::Projection(structure, field) => {
                let place = u64::from(structure.0) * MOST_FIELDS + u64::from(field);
                (Kind::Recursion, FIRST_PROJECTION + place)
            }
            Self::Constant(constant) => match export[constant].role {
                Role::Recursor(_) | Role::Quotient(_) => {
                    (Kind::Recursion, FIRST_RECURSOR + value as u64)
                }
                _ => (Kind::Definition, constant.0.into()),
            },
        };
        Call { kind, place, arguments }
    }
}
