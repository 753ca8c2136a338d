//! Variants of a problem of checking, which mean the same. A strategy that solves the problem and not these was lucky.

use super::commands::{Kind, Line};
use super::program::meter;
use nbe_core::{Index, Node, Result, Tree, deeper};
use nbe_syntax::Relation;
use std::collections::BinaryHeap;

/// A name, and the change to a file's commands.
pub(crate) type Variant = (&'static str, fn(&mut [Line]) -> Result<()>);

pub(crate) const VARIANTS: [Variant; 5] = [
    ("swapped", swap),
    ("mirrored", mirror),
    ("reordered", reorder),
    ("annotated", annotate),
    ("let", add_lets),
];

/// Each line, with the length of its context.
fn in_context(lines: &mut [Line]) -> impl Iterator<Item = (&mut Line, u32)> {
    lines.iter_mut().scan(0, |length, line| {
        let before = *length;
        *length += u32::from(line.is_declaration());
        Some((line, before))
    })
}

fn is_equation(line: &Line) -> bool {
    matches!(line.kind, Kind::Assert(Relation::Equal | Relation::Unequal))
}

/// The sides of each assertion change places.
fn swap(lines: &mut [Line]) -> Result<()> {
    lines.iter_mut().filter(|line| is_equation(line)).for_each(|line| line.terms.reverse());
    Ok(())
}

/// The first half of the definitions, and the left side of each assertion, get their own types as annotations.
fn annotate(lines: &mut [Line]) -> Result<()> {
    let half = lines.len() / 2;
    wrap(lines, |position| position < half, 0, |term, ty| Tree::new(Node::Annotate, [term, ty]));
    Ok(())
}

/// The second half, and the right side of each assertion, are named by a `let`.
fn add_lets(lines: &mut [Line]) -> Result<()> {
    let half = lines.len() / 2;
    wrap(
        lines,
        |position| position >= half,
        1,
        |term, ty| Tree::new(Node::Let, [ty, term, Tree::var(0)]),
    );
    Ok(())
}

fn wrap(
    lines: &mut [Line],
    is_chosen: impl Fn(usize) -> bool,
    side: usize,
    wrap: fn(Tree, Tree) -> Tree,
) {
    for (position, line) in lines.iter_mut().enumerate() {
        let term = if is_equation(line) {
            Some(side)
        } else {
            (line.is_declaration() && is_chosen(position)).then_some(0)
        };
        if let (Some(term), Some(ty)) = (term.and_then(|term| line.terms.get_mut(term)), &line.ty) {
            *term = wrap(term.clone(), ty.clone());
        }
    }
}

/// Of the declarations whose names are in scope, the last comes first. The other commands follow them all.
fn reorder(lines: &mut [Line]) -> Result<()> {
    let meter = &mut meter();
    let count = lines.iter().filter(|line| line.is_declaration()).count();
    let (mut users, mut waiting) = (vec![Vec::new(); count], vec![0; count]);
    for (line, level) in in_context(lines).filter(|(line, _)| line.is_declaration()) {
        for tree in line.trees() {
            tree.map_free(meter, &mut |Index(index), _, _| {
                users[(level - 1 - index) as usize].push(level as usize);
                waiting[level as usize] += 1;
                Ok(Tree::var(0))
            })?;
        }
    }
    let mut ready: BinaryHeap<_> = (0..count).filter(|&level| waiting[level] == 0).collect();
    let (mut new_levels, mut next) = (vec![0; count], 0);
    while let Some(level) = ready.pop() {
        (new_levels[level], next) = (next, next + 1);
        for &user in &users[level] {
            waiting[user] -= 1;
            ready.extend((waiting[user] == 0).then_some(user));
        }
    }
    let mut moved = Vec::new();
    for (line, length) in in_context(lines) {
        let new_length = if line.is_declaration() { new_levels[length as usize] } else { next };
        for tree in line.trees() {
            *tree = tree.map_free(meter, &mut |Index(index), depth, _| {
                Ok(Tree::var(new_length - 1 - new_levels[(length - 1 - index) as usize] + depth))
            })?;
        }
        moved.push((new_length, line.clone()));
    }
    moved.sort_by_key(|(length, _)| *length);
    lines.iter_mut().zip(moved).for_each(|(place, (_, line))| *place = line);
    Ok(())
}

/// The halves of every pair change places, if no pair type is dependent. So do the first two arguments of each
/// function that is always given both, if the type of the second does not depend on the first.
fn mirror(lines: &mut [Line]) -> Result<()> {
    let is_dependent =
        |part: &Tree| part.node() == Node::Sigma && part.children()[1].mentions(Index(0));
    let flips_pairs =
        !lines.iter_mut().flat_map(Line::trees).any(|tree| tree.subtrees().any(is_dependent));
    let takes_two = |line: &Line| {
        let is_binary = |ty: &Tree| matches!(ty.parts(), (Node::Pi, [_, rest]) if rest.node() == Node::Pi && !rest.children()[0].mentions(Index(0)));
        let binds_two = |value: &Tree| matches!(value.parts(), (Node::Lambda, [body]) if body.node() == Node::Lambda);
        line.ty.iter().all(is_binary) && line.terms.iter().all(binds_two)
    };
    let functions = lines.iter().filter(|line| line.is_declaration()).map(takes_two).collect();
    let mut mirror = Mirror { flips_pairs, functions };
    // The first pass only finds the functions that are given too few arguments somewhere.
    for (line, length) in in_context(lines) {
        line.trees().try_for_each(|tree| mirror.flip(tree, length).map(drop))?;
    }
    for (line, length) in in_context(lines) {
        let is_flipped = line.is_declaration() && mirror.functions[length as usize];
        for tree in line.trees() {
            *tree = mirror.flip(tree, length)?;
            if is_flipped {
                *tree = exchange_binders(tree)?;
            }
        }
    }
    Ok(())
}

struct Mirror {
    flips_pairs: bool,
    /// For each level of the context, whether that function has its arguments flipped.
    functions: Vec<bool>,
}

impl Mirror {
    fn flip(&mut self, term: &Tree, context: u32) -> Result<Tree> {
        self.flip_under(term, context, 0)
    }

    fn flip_under(&mut self, term: &Tree, context: u32, depth: u32) -> Result<Tree> {
        let level = |part: &Tree| match part.node() {
            Node::Var(Index(index)) => {
                index.checked_sub(depth).map(|free| (context - 1 - free) as usize)
            }
            _ => None,
        };
        if let (Node::Apply, [partial, second]) = term.parts()
            && let (Node::Apply, [function, first]) = partial.parts()
            && level(function).is_some_and(|level| self.functions[level])
        {
            let mut flip = |part| deeper(|| self.flip_under(part, context, depth));
            return Ok(function.apply(&flip(second)?).apply(&flip(first)?));
        }
        level(term).into_iter().for_each(|level| self.functions[level] = false);
        let children = term.children().iter().enumerate().map(|(position, child)| {
            deeper(|| {
                self.flip_under(child, context, depth + u32::from(term.node().binds(position)))
            })
        });
        let term = term.with_children(children.collect::<Result<Vec<_>>>()?);
        Ok(match term.parts() {
            _ if !self.flips_pairs => term,
            (Node::Fst, [pair]) => Tree::new(Node::Snd, [pair.clone()]),
            (Node::Snd, [pair]) => Tree::new(Node::Fst, [pair.clone()]),
            (Node::Pair, [first, second]) => Tree::new(Node::Pair, [second.clone(), first.clone()]),
            (Node::Sigma, [first, second]) => {
                Tree::new(Node::Sigma, exchange_types(first, second)?)
            }
            _ => term,
        })
    }
}

/// For a type that is under a binder of the `first`, and does not mention it: the two the other way round.
fn exchange_types(first: &Tree, second: &Tree) -> Result<[Tree; 2]> {
    Ok([second.instantiate(first, &mut meter())?, first.shift(1, &mut meter())?])
}

/// Two lambdas, or two function types, in the other order.
fn exchange_binders(outer: &Tree) -> Result<Tree> {
    let inner = &outer.children()[outer.children().len() - 1];
    let body = inner.children()[inner.children().len() - 1].map_free(
        &mut meter(),
        &mut |Index(index), depth, _| {
            Ok(Tree::var(depth + if index < 2 { 1 - index } else { index }))
        },
    )?;
    if outer.node() == Node::Lambda {
        return Ok(outer.with_children([inner.with_children([body])]));
    }
    let [first, second] = exchange_types(&outer.children()[0], &inner.children()[0])?;
    Ok(outer.with_children([first, inner.with_children([second, body])]))
}
