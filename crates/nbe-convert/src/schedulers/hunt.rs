//! Looking for a shortcut between two calls.
//!
//! Each unfolds to a chain of calls that ends in a head. Either chain may be too long to follow, so a hunt
//! follows both in turns, and remembers what it has passed. Where one side comes to a definition that the other has
//! passed, their arguments make a guess. Every link of a chain is equal to its start, so a guess that holds is enough.

use crate::run::Run;
use crate::{Calculus, Call, Depth, Goal, Goals, Kind};
use nbe_meter::Result;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The fuel of one side's turn.
pub(super) const TURN: u64 = 64;
/// Of the calls of one definition, a chain remembers this many of the first, and the latest.
const FIRST_CALLS: usize = 3;

/// Two calls make a guess if they have one of these, and equally many arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Likeness {
    Place(u64),
    AnyDefinition,
    AnyRecursor,
}

struct Chain<C: Calculus> {
    /// `None` once it has come to its head.
    next: Option<C::Value>,
    pending: C::Pending,
    passed: FxHashMap<(Likeness, u32), Vec<C::Value>>,
}

pub(super) struct Hunt<C: Calculus> {
    start: Goal<C::Value>,
    /// Whether to guess that two different definitions are copies of each other.
    seeks_twins: bool,
    /// That of the left side, and that of the right.
    chains: [Chain<C>; 2],
    is_turn_of_left: bool,
    /// Pairs of calls that are yet to be offered as guesses.
    meetings: VecDeque<Goal<C::Value>>,
}

/// What a hunt has come to.
pub(super) enum Find<V> {
    /// If these hold, the two calls are equal.
    Guess(Goals<V>),
    /// The two calls are equal exactly if these hold: one has come to a lambda or a pair, and the other may be a name for it.
    Eta(Goals<V>),
    /// Both chains have ended.
    Nothing,
    /// The deadline has come.
    Late,
}

impl<C: Calculus> Hunt<C> {
    pub fn new(start: Goal<C::Value>, seeks_twins: bool) -> Self {
        let chain = |side| Chain {
            next: Some(side),
            pending: C::Pending::default(),
            passed: FxHashMap::default(),
        };
        let chains = [start.left, start.right].map(chain);
        Self { start, seeks_twins, chains, is_turn_of_left: true, meetings: VecDeque::new() }
    }

    pub fn next(&mut self, run: &mut Run<C>, deadline: u64) -> Result<Find<C::Value>> {
        while !run.has_reached(deadline) {
            run.meter.spend(8)?;
            if let Some(pair) = self.meetings.pop_front() {
                let Some(guess) = run.calculus.arguments(pair).or_else(|| run.calculus.twins(pair))
                else {
                    continue;
                };
                if let [Some(left), Some(right)] =
                    [pair.left, pair.right].map(|side| run.calculus.call(side))
                {
                    run.trace("guess", |run| run.describe([left, right]));
                }
                return Ok(Find::Guess(guess));
            }
            if self.chains.iter().all(|chain| chain.next.is_none()) {
                return Ok(Find::Nothing);
            }
            if let Some(parts) = self.turn(run)? {
                return Ok(Find::Eta(parts));
            }
            self.is_turn_of_left = !self.is_turn_of_left;
        }
        Ok(Find::Late)
    }

    /// Gives one side a turn, and the parts by eta if it comes to a lambda or a pair.
    fn turn(&mut self, run: &mut Run<C>) -> Result<Option<Goals<C::Value>>> {
        let Self { start, seeks_twins, is_turn_of_left, .. } = *self;
        let [left, right] = &mut self.chains;
        let (ours, theirs) = if is_turn_of_left { (left, right) } else { (right, left) };
        let Some(next) = ours.next else { return Ok(None) };
        let Some(value) =
            run.calculus.evaluate(next, Depth::Call, &mut ours.pending, TURN, run.meter)?
        else {
            return Ok(None);
        };
        let facing = |other| {
            let (left, right) = if is_turn_of_left { (value, other) } else { (other, value) };
            Goal { left, right, ty: start.ty }
        };
        let Some(Call { kind, place, arguments }) = run.calculus.call(value) else {
            ours.next = None;
            let other = if is_turn_of_left { start.right } else { start.left };
            return Ok(if seeks_twins { None } else { run.calculus.eta(facing(other)) });
        };
        run.meter.spend(arguments)?;
        let likeness = match kind {
            Kind::Recursion => Likeness::AnyRecursor,
            _ if seeks_twins && arguments > 0 => Likeness::AnyDefinition,
            _ => Likeness::Place(place),
        };
        let others = theirs.passed.get(&(likeness, arguments));
        self.meetings.extend(others.into_iter().flatten().copied().map(facing));
        let calls = ours.passed.entry((likeness, arguments)).or_default();
        calls.truncate(FIRST_CALLS);
        calls.push(value);
        ours.next = Some(run.unfold(value));
        Ok(None)
    }
}
