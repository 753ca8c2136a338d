//! Questions about levels. The answer comes from trying values for the parameters.

use super::{Case, Expected, pick};
use crate::lean::theory::Level;
use crate::paper::cases::generate::{Choose, Random};
use nbe_lean::Premise;
use std::sync::Arc;

const NAMES: [&str; 3] = ["u", "v", "w"];

fn max(left: Level, right: Level) -> Level {
    Level::Max(Arc::new([left, right]))
}

fn imax(left: Level, right: Level) -> Level {
    Level::ImpredicativeMax(Arc::new([left, right]))
}

fn successor(level: Level) -> Level {
    Level::Successor(level.into())
}

fn text(level: &Level) -> String {
    match level {
        Level::Zero => "0".into(),
        Level::Successor(level) => format!("({}+1)", text(level)),
        Level::Max(pair) => format!("(max {} {})", text(&pair[0]), text(&pair[1])),
        Level::ImpredicativeMax(pair) => format!("(imax {} {})", text(&pair[0]), text(&pair[1])),
        Level::Parameter(name) => name.to_string(),
    }
}

fn level(random: &mut Random, depth: u32, has_imax: bool) -> Level {
    let kind = random.weighted(&[1, 3, 2 * depth, 2 * depth, 2 * depth * u32::from(has_imax)]);
    let mut part = || level(random, depth - 1, has_imax);
    match kind {
        0 => Level::Zero,
        1 => Level::Parameter(pick(random, &NAMES).into()),
        2 => successor(part()),
        3 => max(part(), part()),
        _ => imax(part(), part()),
    }
}

/// A level with some parts changed by laws, and if it `slips` by what are nearly laws.
fn rewritten(random: &mut Random, level: &Level, slips: bool) -> Level {
    let mut again = |level| rewritten(random, level, slips);
    let level = match level {
        Level::Successor(level) => successor(again(level)),
        Level::Max(pair) => max(again(&pair[1]), again(&pair[0])),
        Level::ImpredicativeMax(pair) => imax(again(&pair[0]), again(&pair[1])),
        _ => level.clone(),
    };
    match (random.below(if slips { 12 } else { 8 }), &level) {
        (0, _) => max(level.clone(), pick(random, &[level, Level::Zero])),
        (1..4, Level::Successor(inner)) => match &**inner {
            Level::Max(pair) => max(successor(pair[0].clone()), successor(pair[1].clone())),
            _ => max(pick(random, &[(**inner).clone(), successor(Level::Zero)]), level),
        },
        (1..4, Level::ImpredicativeMax(pair)) => match &pair[1] {
            Level::Max(parts) => max(
                imax(pair[0].clone(), parts[0].clone()),
                imax(pair[0].clone(), parts[1].clone()),
            ),
            Level::ImpredicativeMax(parts) => {
                imax(max(pair[0].clone(), parts[0].clone()), parts[1].clone())
            }
            _ => max(pair[1].clone(), level),
        },
        (8 | 9, Level::ImpredicativeMax(pair)) => Level::Max(pair.clone()),
        (8 | 9, Level::Max(pair)) => Level::ImpredicativeMax(pair.clone()),
        (10, _) => max(successor(Level::Zero), level),
        (11, Level::Successor(inner)) => (**inner).clone(),
        _ => level,
    }
}

/// Whether a relation holds for all values. A parameter is zero, one, or above every offset.
fn always(left: &Level, right: &Level, holds: fn(&u32, &u32) -> bool) -> bool {
    (0..27).all(|point: u32| {
        let value = |name: &str| {
            [0, 1, 50][(point
                / 3u32.pow(NAMES.iter().position(|other| *other == name).unwrap_or(0) as u32)
                % 3) as usize]
        };
        holds(&left.at(&value), &right.at(&value))
    })
}

pub(super) fn levels(random: &mut Random) -> Case {
    let (has_imax, slips) = (random.percent(70), random.percent(50));
    let left = level(random, 3, has_imax);
    let right = rewritten(random, &left, slips);
    let is_plain = !(text(&left) + &text(&right)).contains("imax");
    let (holds, premise, text) = match random.below(3) {
        0 => (
            always(&left, &right, u32::eq),
            Premise::Value,
            format!("def f.{{u, v, w}} (α : Sort {}) : Sort {} := α", text(&left), text(&right)),
        ),
        1 => {
            let (ours, theirs) = (text(&left), text(&right));
            let text = format!(
                "axiom T.{{u, v, w}} : Sort {ours}\ndef f.{{w, u, v}} : Sort {theirs} := T.{{u, v, w}}"
            );
            (always(&left, &right, u32::eq), Premise::Value, text)
        }
        _ => {
            let universe = max(
                successor(Level::Zero),
                if random.percent(50) { right } else { level(random, 3, has_imax) },
            );
            let text = format!(
                "inductive T.{{u, v, w}} (α : Sort {}) : Sort {} | mk : α → T.{{u, v, w}} α",
                text(&left),
                text(&universe)
            );
            let expected = if always(&left, &universe, u32::le) {
                Expected::Contested(None)
            } else {
                Expected::Invalid(Premise::FieldUniverse)
            };
            return Case { family: "levels", text, expected };
        }
    };
    // Lean does not decide every equation with `imax`.
    let expected = match (holds, is_plain) {
        (false, _) => Expected::Invalid(premise),
        (true, true) => Expected::Valid,
        (true, false) => Expected::Contested(None),
    };
    Case { family: "levels", text, expected }
}
