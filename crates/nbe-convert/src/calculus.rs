//! What the engine needs of a calculus. Every verdict rests on the promises here, and on nothing that a strategy says.

use crate::{Definitions, Kind};
use nbe_meter::{Meter, Result};
use smallvec::SmallVec;
use std::hash::Hash;

/// Are two values equal?
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal<V> {
    /// One side.
    pub left: V,
    /// The other.
    pub right: V,
    /// Their type, where it can matter.
    pub ty: Option<V>,
}

/// A list of goals. A later one may be ill typed, but only if an earlier one does not hold.
pub type Goals<V> = SmallVec<[Goal<V>; 4]>;

/// How far to evaluate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Until it is a call of a definition, or has a head.
    Call,
    /// Until it has a head, through any calls.
    Head,
}

/// What one rule makes of a goal. A `pair` is that goal with its sides evaluated.
pub enum Step<V> {
    /// It holds, or it does not.
    Decided(bool),
    /// It holds exactly if all its parts do.
    Parts {
        /// The goal.
        pair: Goal<V>,
        /// Its parts.
        parts: Goals<V>,
        /// Whether they are always to be taken from the left.
        are_ordered: bool,
        /// Whether its verdict is worth an entry in the cache. A link in a chain of single parts is not.
        is_worth_caching: bool,
    },
    /// One side is a call, and the other has a head.
    OneCall(Goal<V>),
    /// Both sides are calls.
    TwoCalls(Goal<V>),
}

/// What has happened to a guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guessing {
    /// It is now the innermost.
    Begun,
    /// The arguments are equal.
    Held,
    /// They are not, or it has been given up.
    Failed,
}

/// What a call is of. [`Head`](crate::Head) says what the fields mean.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// What is called.
    pub kind: Kind,
    /// Which one.
    pub place: u64,
    /// On how many arguments.
    pub arguments: u32,
}

/// The rules of conversion, and the evaluator under them. A *call* is a value that can be unfolded.
///
/// A method that takes `fuel` gives `None` if that ends first. It can then be called again with the same `pending`.
pub trait Calculus: Definitions {
    /// A value or a thunk. It stays valid until its question ends.
    type Value: Copy + Eq + Hash;
    /// Stands for a goal. Goals with one key have one verdict, for as long as [`Calculus::epoch`] stays the same.
    type Key: Copy + Eq + Hash;
    /// An evaluation that has been put down.
    type Pending: Default;

    /// Evaluates the sides of a goal, and applies one rule.
    fn examine(
        &mut self,
        goal: Goal<Self::Value>,
        depth: Depth,
        pending: &mut Self::Pending,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step<Self::Value>>>;

    /// Evaluates one side.
    fn evaluate(
        &mut self,
        value: Self::Value,
        depth: Depth,
        pending: &mut Self::Pending,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Self::Value>>;

    /// What an evaluated side is a call of, if it is one.
    fn call(&self, value: Self::Value) -> Option<Call>;

    /// A call with one definition unfolded, which is equal to it. Nothing is computed yet.
    fn unfold(&mut self, call: Self::Value) -> Self::Value;

    /// Goals that are enough for two calls to be equal, and may not be needed: their arguments, if the heads match.
    fn arguments(&mut self, pair: Goal<Self::Value>) -> Option<Goals<Self::Value>>;

    /// As [`Calculus::arguments`], for two different definitions that may be copies of each other. By default there
    /// are none: two definitions may have different types, and then irrelevance could not be trusted on their arguments.
    fn twins(&mut self, _pair: Goal<Self::Value>) -> Option<Goals<Self::Value>> {
        None
    }

    /// If one side is a constructor with an eta law: goals that hold exactly if the pair does, with no call unfolded.
    fn eta(&mut self, pair: Goal<Self::Value>) -> Option<Goals<Self::Value>>;

    /// Whether a short look, with no evaluation, shows that the sides are equal.
    fn are_alike(&self, goal: Goal<Self::Value>, meter: &mut Meter) -> Result<bool>;

    /// The key of a pair, or `None` if working that out has shown that the sides are equal.
    fn key(&mut self, pair: Goal<Self::Value>, meter: &mut Meter) -> Result<Option<Self::Key>>;

    /// A number that changes when keys lose their meaning. It stays the same during a question. By default it never
    /// changes, and the calculus must tell its engine to [forget](crate::Engine::forget).
    fn epoch(&self) -> u64 {
        0
    }

    /// Is told of each guess that a strategy makes, if the meter counts. A question may end with some still open.
    fn note_guess(&mut self, _pair: Goal<Self::Value>, _: Guessing, _: &Meter) {}

    /// Whether, in all that has been evaluated so far, two calls with equal arguments also unfold to equal values. If not, a
    /// failure shows nothing unless each guess on the way has failed too. By default they do.
    fn unfolding_loses_nothing(&self) -> bool {
        true
    }

    /// Whether there can be any calls. If not, there is no shortcut to look for.
    fn has_definitions(&self) -> bool {
        true
    }
}
