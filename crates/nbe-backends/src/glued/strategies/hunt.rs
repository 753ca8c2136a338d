//! Looking for a shortcut between two glued values.
//!
//! Each unfolds to a chain of glued values that ends in a head. Either chain may be too long to
//! follow, so a hunt follows both in turns, and remembers the definitions that it has passed. Where
//! one side comes to a definition that the other has passed, their arguments make a guess.

use crate::glued::conversion::{Cache, Goal, Pair};
use crate::glued::evaluator::{Agenda, Elimination, Name, Run, Shape, Thunk, Value};
use nbe_core::{Counter, Result};
use rustc_hash::FxHashMap;

/// The fuel of one side's turn.
const TURN: u64 = 32;

#[derive(Default)]
struct Chain {
    next: Option<Thunk>,
    agenda: Agenda,
    /// The latest use of each definition, by its name and the number of eliminations on it.
    passed: FxHashMap<(Name, u32), Value>,
}

pub(super) struct Hunt {
    start: Pair,
    chains: [Chain; 2],
    side: usize,
    /// Those found so far. If all goals of any one hold, the two values are equal.
    pub guesses: Vec<Vec<Goal>>,
}

impl Hunt {
    pub fn new(start: Pair) -> Self {
        let chain = |value: &Value| Chain { next: Some(value.thunk()), ..Chain::default() };
        let chains = [chain(&start.left), chain(&start.right)];
        Self { guesses: twins(&start).into_iter().collect(), start, chains, side: 0 }
    }

    pub fn has_ended(&self) -> bool {
        self.chains.iter().all(|chain| chain.next.is_none())
    }

    /// Gives one side a turn.
    pub fn advance(&mut self, run: &mut Run, cache: &mut Cache) -> Result<()> {
        let side = self.side;
        self.side = 1 - side;
        let Chain { next: Some(next), agenda, .. } = &mut self.chains[side] else { return Ok(()) };
        let Some(value) = run.attempt(agenda, run.meter.spent() + TURN, || next.value())? else {
            return Ok(());
        };
        let facing = |other: &Value| {
            let (left, right) = if side == 0 { (&value, other) } else { (other, &value) };
            Pair { left: left.clone(), right: right.clone(), ty: self.start.ty.clone() }
        };
        let guess = match value.shape() {
            Shape::Glued(glued) => {
                run.meter
                    .count(Counter::Unfoldings, (self.chains[side].passed.len().min(1)) as u64);
                let head = (cache.name_of_argument(&glued.definition.value), glued.length);
                self.chains[side].passed.insert(head, value.clone());
                self.chains[1 - side].passed.get(&head).and_then(|other| facing(other).arguments())
            }
            // It may be no more than an eta-expansion of the other side.
            Shape::Lambda(_) | Shape::Pair(..) => {
                Some(vec![facing([&self.start.right, &self.start.left][side]).goal()])
            }
            _ => None,
        };
        self.chains[side].next = unfold_once(&value);
        self.guesses.extend(guess);
        Ok(())
    }
}

/// The evaluator unfolds the subject of a projection or a `natrec` all the way, which would pass over
/// the definitions in between. So a short spine is built again, on just the next of them.
fn unfold_once(value: &Value) -> Option<Thunk> {
    const LONGEST: u32 = 8;
    let glued = value.glued()?;
    let spine = std::iter::successors(value.last(), |(subject, _)| subject.last());
    let spine: Vec<_> = spine.take_while(|_| glued.length <= LONGEST).collect();
    let Some(innermost) =
        spine.iter().rposition(|(_, last)| !matches!(last, Elimination::Apply(_)))
    else {
        return Some(glued.unfolding.clone());
    };
    let unfolded = spine[innermost].0.glued()?.unfolding.clone();
    Some(
        spine[..=innermost]
            .iter()
            .rev()
            .fold(unfolded, |subject, (_, last)| subject.eliminate((*last).clone())),
    )
}

/// Two definitions of one size may be copies of each other. Shown equal once, they are one head.
fn twins(pair: &Pair) -> Option<Vec<Goal>> {
    let (Some(left), Some(right)) = pair.glued() else { return None };
    let (ours, theirs) = (&left.definition, &right.definition);
    if ours.same(theirs)
        || ours.size != theirs.size
        || left.length != right.length
        || left.length == 0
    {
        return None;
    }
    let values =
        Goal { left: ours.value.clone(), right: theirs.value.clone(), ty: Some(ours.ty.clone()) };
    let heads = [Goal::of_types(&ours.ty, &theirs.ty), values];
    Some(heads.into_iter().chain(pair.spines(|_, _| true)?).collect())
}
