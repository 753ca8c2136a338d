//! Random untyped terms.
//!
//! Purely random terms reduce in a few steps. So they are mixed with sharing, with iteration by
//! Church numerals, and with divergent terms, some of which are then discarded.

use super::{Choose, Random};
use crate::paper::cases::UntypedCase;
use crate::paper::cases::trees::{Edit, lambda};
use nbe_core::Tree;

pub(crate) fn untyped(random: &mut Random) -> UntypedCase {
    let (free, size) = (random.below(4), 3 + random.below(30));
    let term = if random.percent(8) {
        let binders = random.below(70);
        tower(random, free, binders, size.min(8))
    } else {
        term(random, free, size)
    };
    UntypedCase { term: term.term() }
}

/// A shape that compilers treat specially, and that chance never makes.
pub(crate) fn rare(random: &mut Random) -> UntypedCase {
    let free = random.below(4);
    let term = match random.below(10) {
        0..2 => recursion(random, free),
        // Under a binder, the recursive function is a closure and no constant.
        2..7 => lambda(&recursion(random, free + 1)),
        _ => wide(random, free),
    };
    UntypedCase { term: term.term() }
}

/// A small redex whose open argument goes under binders.
pub(crate) fn capturing(random: &mut Random) -> Tree {
    let (free, binders) = (1 + random.below(2), 1 + random.below(3));
    let scope = free + 1 + binders;
    let size = 1 + random.below(4);
    let body = match random.percent(70) {
        true => (1..size)
            .fold(Tree::var(binders), |head, _| head.apply(&Tree::var(random.below(scope)))),
        false => term(random, scope, size),
    };
    let size = 1 + random.below(2);
    (0..=binders).fold(body, |body, _| lambda(&body)).apply(&term(random, free, size))
}

/// A term under many binders of every kind, so that long environments are reached too.
fn tower(random: &mut Random, scope: u32, binders: u32, size: u32) -> Tree {
    let Some(rest) = binders.checked_sub(1) else { return term(random, scope, size) };
    let kind = random.below(4);
    let inner = tower(random, scope + u32::from(kind < 3), rest, size);
    match kind {
        0 => lambda(&inner),
        1 => lambda(&inner).apply(&term(random, scope, 2)),
        2 => term(random, scope, 0).apply(&lambda(&inner)),
        _ => lambda(&Tree::var(random.below(scope + 1)).apply(&Tree::var(0))).apply(&inner),
    }
}

/// Dozens of variables that are all used under further binders, so that a closure needs more than it would copy.
fn wide(random: &mut Random, free: u32) -> Tree {
    let binders = 34 + random.below(12);
    let body =
        (0..binders).fold(term(random, free + binders, 3), |rest, index| match random.below(8) {
            0 => Tree::var(index).apply(&lambda(&rest.weakened(1))),
            1 => lambda(&Tree::var(0).apply(&rest.weakened(1))).apply(&Tree::var(index)),
            2 | 3 => Tree::var(random.below(binders)).apply(&rest).apply(&Tree::var(index)),
            _ => Tree::var(index).apply(&rest),
        });
    (0..binders).fold(body, |body, _| lambda(&body))
}

/// `Y (\self n a b. n (base a b) (\p. step (self p a b)))` on a Scott numeral, with a random base, step and number of further parameters.
fn recursion(random: &mut Random, free: u32) -> Tree {
    let (var, further) = (Tree::var, random.below(14));
    let on_further = |head: Tree, under: u32| {
        (0..further).rev().fold(head, |head, index| head.apply(&var(index + under)))
    };
    let base = on_further(term(random, free, 3).weakened(further + 2), 0);
    let step = lambda(&term(random, free + 1, 4)).weakened(further + 3);
    let call = on_further(var(further + 2).apply(&var(0)), 1);
    let body = var(further).apply(&base).apply(&lambda(&step.apply(&call)));
    let function = (0..further + 2).fold(body, |body, _| lambda(&body));
    let successor = |number: Tree, _| lambda(&lambda(&var(0).apply(&number)));
    let number = (0..random.below(5)).fold(lambda(&lambda(&var(1))), successor);
    let half = lambda(&var(1).apply(&var(0).apply(&var(0))));
    lambda(&half.apply(&half)).apply(&function).apply(&number)
}

fn term(random: &mut Random, scope: u32, size: u32) -> Tree {
    if size <= 1 {
        let reach = if random.percent(50) { scope.min(3) } else { scope };
        return if scope == 0 { lambda(&Tree::var(0)) } else { Tree::var(random.below(reach)) };
    }
    let left = 1 + random.below(size - 1);
    let right = size - left;
    match random.weighted(&[250, 250, 200, 100, 100, 95, 4, 1]) {
        0 => lambda(&term(random, scope + 1, size - 1)),
        1 => term(random, scope, left).apply(&term(random, scope, right)),
        2 => lambda(&term(random, scope + 1, left)).apply(&term(random, scope, right)),
        3 => (0..2)
            .fold(term(random, scope, 0), |head, _| head.apply(&term(random, scope, size / 2))),
        4 => numeral(random, 2)
            .apply(&lambda(&term(random, scope + 1, left.min(7))))
            .apply(&term(random, scope, right)),
        5 => {
            // One function of variables, called more than once under a neutral head.
            let parameters = 1 + random.below(3);
            let function = (0..parameters)
                .fold(term(random, scope + parameters, left), |body, _| lambda(&body));
            let calls = (0..3 + random.below(2)).fold(Tree::var(scope.min(1)), |head, _| {
                let call = (0..parameters).fold(Tree::var(0), |call, _| {
                    call.apply(&Tree::var(scope.min(1 + random.below(2))))
                });
                head.apply(&if random.percent(20) { lambda(&call.weakened(1)) } else { call })
            });
            lambda(&calls).apply(&function)
        }
        6 => lambda(&term(random, scope, size - 1).weakened(1)).apply(&divergent(random)),
        _ => divergent(random),
    }
}

fn numeral(random: &mut Random, depth: u32) -> Tree {
    if depth > 0 && random.percent(35) {
        return lambda(&numeral(random, depth - 1).apply(&numeral(random, 0).apply(&Tree::var(0))));
    }
    lambda(&lambda(&(0..random.below(5)).fold(Tree::var(0), |rest, _| Tree::var(1).apply(&rest))))
}

/// A loop, a term that grows, or one whose normal form would be infinite.
fn divergent(random: &mut Random) -> Tree {
    let twice = Tree::var(0).apply(&Tree::var(0));
    let half = lambda(&match random.below(3) {
        0 => twice,
        1 => twice.apply(&Tree::var(0)),
        _ => lambda(&Tree::var(0).apply(&twice.weakened(1))),
    });
    half.apply(&half)
}
