//! `glued-height`: after the kernel of Lean 4.
//!
//! A definition is one higher than the highest that it mentions, and the higher side is unfolded. A `let` or a
//! `natrec` is carried out before any. Equal heads try their arguments first. Successes and failures are cached.

use super::in_order::guess;
use crate::glued::conversion::{Goal, Pair, Run, Side, Step};
use crate::glued::evaluator::{Key, Recall, Shape};
use nbe_core::{Form, Level, Result, deeper, deeper_at};
use smallvec::SmallVec;
use std::cmp::Ordering;

/// What `glued` changes for its first try.
pub(super) struct Settings {
    /// Orders the globals: of two, the greater is unfolded.
    pub rank: fn(&mut Run, Level) -> Result<u32>,
    /// The cache is used once the meter reads this much.
    pub caches_from: u64,
}

pub(in crate::glued) fn decide(run: &mut Run, goal: Goal) -> Result<bool> {
    arguments_first(run, goal, &Settings { rank: height, caches_from: 0 }, 0)
}

fn all(run: &mut Run, goals: &[Goal], settings: &Settings, depth: u32) -> Result<bool> {
    for &goal in goals {
        if !deeper_at(depth, || arguments_first(run, goal, settings, depth + 1))? {
            return Ok(false);
        }
    }
    Ok(true)
}

pub(super) fn arguments_first(
    run: &mut Run,
    mut goal: Goal,
    settings: &Settings,
    depth: u32,
) -> Result<bool> {
    // Each of these pairs comes to the same as the goal in hand.
    let (mut keys, mut unfolds) = (SmallVec::<[Key; 4]>::new(), false);
    let is_equal = loop {
        let step = run.examine(goal, std::mem::take(&mut unfolds))?;
        if run.meter.spent() >= settings.caches_from
            && let Some(pair) = run.machine.worth_caching(&step)
        {
            match run.recall(pair)? {
                Recall::Verdict(is_equal) => break is_equal,
                Recall::Nothing(key) => keys.push(key),
            }
        }
        let parts = match step {
            Step::Decided(is_equal) => break is_equal,
            Step::Parts(_, parts) => parts,
            // Eta comes before unfolding, so that a name can meet itself under the lambda.
            Step::Defined(pair) if let Some(parts) = run.machine.eta(pair) => parts,
            Step::Defined(pair) if !run.machine.are_both_glued(pair) => {
                (goal, unfolds) = (pair, true);
                continue;
            }
            Step::Defined(pair) => {
                let Some(side) = side_to_unfold(run, pair, settings, depth)? else { break true };
                goal = run.unfold(pair, side);
                continue;
            }
        };
        let Some((&last, others)) = parts.split_last() else { break true };
        if !all(run, others, settings, depth)? {
            break false;
        }
        goal = last;
    };
    keys.into_iter().for_each(|key| run.machine.cache.record(key, is_equal));
    Ok(is_equal)
}

/// `None` if the arguments show that the sides are equal.
fn side_to_unfold(
    run: &mut Run,
    pair: Pair,
    settings: &Settings,
    depth: u32,
) -> Result<Option<Side>> {
    let [left, right] = [pair.left, pair.right].map(|side| run.machine.heap.origin(side));
    run.meter.spend(left.1 + right.1)?;
    if left == right
        && guess(run, pair, |run, goals| all(run, goals, settings, depth))? == Some(true)
    {
        return Ok(None);
    }
    let globals = run.machine.scope().globals;
    let mut rank_of = |head| match run.machine.heap[head] {
        Shape::Definition { level, .. } if level < globals => {
            (settings.rank)(run, level).map(u64::from)
        }
        // Of two `let`s, the later may be written in terms of the other.
        Shape::Definition { .. } => Ok((1 << 32) + head.position() as u64),
        _ => Ok(u64::MAX),
    };
    Ok(Some(match rank_of(left.0)?.cmp(&rank_of(right.0)?) {
        Ordering::Greater => Side::Left,
        Ordering::Less => Side::Right,
        Ordering::Equal => Side::Both,
    }))
}

fn height(run: &mut Run, Level(level): Level) -> Result<u32> {
    let global = &run.machine.globals[level as usize];
    let (None, Some(value)) = (global.height, global.value) else {
        return Ok(global.height.unwrap_or(0));
    };
    run.meter.spend(run.machine.code.size(value))?;
    let forms = run.machine.code.places(value).map(|at| run.machine.code.form(at));
    let mentioned: Vec<_> = forms
        .filter_map(|form| if let Form::Global(level) = form { Some(level) } else { None })
        .collect();
    let mut highest = 0;
    for other in mentioned {
        highest = highest.max(deeper(|| height(run, other))?);
    }
    Ok(*run.machine.globals[level as usize].height.insert(highest + 1))
}
