//! `glued-height`: after the kernel of Lean 4.
//!
//! A definition is one higher than the highest that it mentions, and the higher side is unfolded.
//! Equal heads try their arguments first. Successes and failures are cached.

use super::in_order::{examine, guess, unfold_higher};
use crate::glued::conversion::{Cache, Goal, Step};
use crate::glued::evaluator::{Definition, Run};
use nbe_core::{Result, Tree, deeper};

pub(in crate::glued) fn decide(run: &mut Run, cache: &mut Cache, goal: Goal) -> Result<bool> {
    compare(run, cache, goal)
}

fn all(run: &mut Run, cache: &mut Cache, goals: impl IntoIterator<Item = Goal>) -> Result<bool> {
    for goal in goals {
        if !deeper(|| compare(run, cache, goal))? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn compare(run: &mut Run, cache: &mut Cache, mut goal: Goal) -> Result<bool> {
    // Each of these pairs comes to the same as the goal in hand.
    let mut keys = Vec::new();
    let is_equal = loop {
        let step = examine(run, &goal)?;
        if let Some(pair) = step.worth_caching() {
            match cache.look_up(pair, run.meter)? {
                Ok(is_equal) => break is_equal,
                Err(key) => keys.push(key),
            }
        }
        goal = match step {
            Step::Decided(is_equal) => break is_equal,
            Step::Parts(_, mut parts) => {
                let Some(last) = parts.pop() else { break true };
                if !all(run, cache, parts)? {
                    break false;
                }
                last
            }
            Step::Defined(pair) => {
                if guess(run, &pair, |run, arguments| all(run, cache, arguments))? == Some(true) {
                    break true;
                }
                let heights = match pair.glued() {
                    (Some(left), Some(right)) => {
                        Some((height(run, &left.definition)?, height(run, &right.definition)?))
                    }
                    _ => None,
                };
                unfold_higher(run, &pair, heights)
            }
        };
    };
    keys.into_iter().for_each(|key| cache.record(key, is_equal));
    Ok(is_equal)
}

fn height(run: &mut Run, definition: &Definition) -> Result<u32> {
    if let Some(&height) = definition.height.get() {
        return Ok(height);
    }
    let mut mentioned = Vec::new();
    match definition.value.text() {
        Some((value, environment)) => {
            value.map_free(run.meter, &mut |index, _, _| {
                mentioned.extend(environment.get(index).and_then(|variable| variable.ready()));
                Ok(Tree::var(0))
            })?;
        }
        // An alias has the very thunk of the name that it stands for.
        None => mentioned.extend(definition.value.ready()),
    }
    let mut highest = 0;
    for glued in mentioned.iter().filter_map(|value| value.glued()) {
        highest = highest.max(deeper(|| height(run, &glued.definition))?);
    }
    Ok(*definition.height.get_or_init(|| highest + 1))
}
