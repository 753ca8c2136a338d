//! Looking for a shortcut between two glued values.
//!
//! Each unfolds to a chain of glued values that ends in a head. Either chain may be too long to follow, so a hunt
//! follows both in turns, and remembers what it has passed. Where one side comes to a head that the other has
//! passed, their arguments make a guess.

use crate::glued::conversion::{Goals, Pair, Run};
use crate::glued::evaluator::{Agenda, Ref, Shape};
use nbe_core::{Counter, Result};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// The fuel of one side's turn.
const TURN: u64 = 64;
/// Of the uses of one head, a chain remembers this many of the first, and the latest.
const FIRST_USES: usize = 3;

/// Two values make a guess if they have one of these, and the same number of eliminations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Name(Ref),
    AnyName,
    Recursion,
}

#[derive(Default)]
struct Chain {
    next: Option<Ref>,
    agenda: Agenda,
    passed: FxHashMap<(Kind, u32), SmallVec<[Ref; FIRST_USES + 1]>>,
}

pub(super) struct Hunt {
    start: Pair,
    /// Whether to guess that two different definitions are copies of each other.
    seeks_twins: bool,
    chains: [Chain; 2],
    side: usize,
    meetings: VecDeque<Pair>,
}

/// What a hunt has come to.
pub(super) enum Find {
    /// If these hold, the two values are equal.
    Guess(Goals),
    /// The two values are equal exactly if these are: a side is a lambda or a pair, and the other may be a name
    /// for it.
    Eta(Goals),
    /// Both chains have ended.
    Nothing,
    /// The deadline has come.
    Late,
}

impl Hunt {
    pub fn new(start: Pair, seeks_twins: bool) -> Self {
        let chains =
            [start.left, start.right].map(|side| Chain { next: Some(side), ..Chain::default() });
        Self { start, seeks_twins, chains, side: 0, meetings: VecDeque::new() }
    }

    pub fn next(&mut self, run: &mut Run, deadline: u64) -> Result<Find> {
        while run.meter.spent() < deadline {
            run.meter.spend(8)?;
            if let Some(pair) = self.meetings.pop_front() {
                match run.machine.arguments(pair).or_else(|| run.machine.twins(pair)) {
                    Some(guess) => return Ok(Find::Guess(guess)),
                    None => continue,
                }
            }
            if self.chains.iter().all(|chain| chain.next.is_none()) {
                return Ok(Find::Nothing);
            }
            if let Some(parts) = self.turn(run)? {
                return Ok(Find::Eta(parts));
            }
            self.side = 1 - self.side;
        }
        Ok(Find::Late)
    }

    /// Gives one side a turn, and the parts by eta if it comes to a lambda or a pair.
    fn turn(&mut self, run: &mut Run) -> Result<Option<Goals>> {
        let Self { start, side, .. } = *self;
        let Chain { next: Some(next), agenda, .. } = &mut self.chains[side] else {
            return Ok(None);
        };
        let deadline = run.meter.spent() + TURN;
        let Some(value) =
            run.machine.attempt(agenda, deadline, run.meter, |machine| machine.value(*next))?
        else {
            return Ok(None);
        };
        let facing = |other| match side {
            0 => Pair { left: value, right: other, ..start },
            _ => Pair { left: other, right: value, ..start },
        };
        if !run.machine.heap[value].is_glued() {
            self.chains[side].next = None;
            let other = facing([start.right, start.left][side]);
            return Ok(if self.seeks_twins { None } else { run.machine.eta(other) });
        }
        let (head, length) = run.machine.heap.origin(value);
        run.meter.spend(length)?;
        run.meter.count(Counter::Unfoldings, 1);
        let kind = match run.machine.heap[head] {
            Shape::Recursive { .. } => Kind::Recursion,
            _ if self.seeks_twins && length > 0 => Kind::AnyName,
            _ => Kind::Name(head),
        };
        let others = self.chains[1 - side].passed.get(&(kind, length));
        self.meetings.extend(others.into_iter().flatten().copied().map(facing));
        let uses = self.chains[side].passed.entry((kind, length)).or_default();
        uses.truncate(FIRST_USES);
        uses.push(value);
        self.chains[side].next = Some(run.machine.unfolding(value));
        Ok(None)
    }
}
