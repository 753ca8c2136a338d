//! The law `premise`: near misses, each of which breaks one premise of one rule and nothing else.
//!
//! They are the commands of `near-misses.tt`. Each is first asked as it stands. Later the end of its context moves into the
//! term as binders, so that the same mistake is met in other surroundings.

use super::expectation::{Claim, Expectation, Sort, expect};
use crate::paper::cases::generate::{Choose, Problem, Random};
use crate::paper::cases::scope::Scope;
use crate::paper::cases::trees::{Edit, leaf, node, tree, unbounded};
use nbe_core::{Entry, Features, Meter, Node, Term, Tree};
use nbe_syntax::{Action, Located, Script, Source};
use std::sync::LazyLock;

const TEXT: &str = include_str!("near-misses.tt");

struct NearMiss {
    premise: &'static str,
    /// It has only what the terms use.
    context: Vec<Entry>,
    /// The term that does not check, or two that are not equal.
    terms: Vec<Term>,
    ty: Option<Term>,
}

static NEAR_MISSES: LazyLock<Vec<NearMiss>> = LazyLock::new(read);

/// A comment `-- # NAME` gives the premise of the commands under it.
fn read() -> Vec<NearMiss> {
    let source = Source::decode("", TEXT).expect("our own text is UTF-8");
    let script = Script::parse(&source, &mut Meter::new(unbounded()));
    let (mut context, mut near_misses) = (Vec::new(), Vec::new());
    for command in script.commands() {
        let above = TEXT.lines().take(source.line(command.span));
        let premise = above.filter_map(|line| line.strip_prefix("-- # ")).last().unwrap_or("");
        let (terms, ty): (Vec<&Located>, _) = match &command.action {
            Ok(Action::Assume { ty }) => {
                let shifted = |earlier| tree(ty.term()).weakened(earlier).term();
                let names = 0..command.declares.len() as u32;
                context.extend(names.map(|earlier| Entry { ty: shifted(earlier), value: None }));
                continue;
            }
            Ok(Action::Reject { term, ty }) => (vec![term], ty),
            Ok(Action::Assert { left, right, ty, .. }) => (vec![left, right], ty),
            other => panic!("a near miss is a `reject` or an `assert`, and not {other:?}"),
        };
        let terms =
            terms.into_iter().map(|term| with_content_type(tree(term.term())).term()).collect();
        let ty = ty.as_ref().map(|ty| ty.term().clone());
        near_misses.push(NearMiss { premise, context: context.clone(), terms, ty }.pruned());
    }
    near_misses
}

/// Only a checker fills in the content type of a `where`, and these do not check. So it is read off an annotation.
fn with_content_type(term: Tree) -> Tree {
    let (Node::Where, [_, body, proof]) = term.parts() else { return term };
    let content = match proof.parts() {
        (Node::Annotate, [_, ty]) if ty.node() == Node::Prf => ty.children()[0].clone(),
        _ => leaf(Node::Nat),
    };
    node(Node::Where, [&content, body, proof])
}

impl NearMiss {
    fn pruned(mut self) -> Self {
        for level in (0..self.context.len()).rev() {
            let depth = (self.context.len() - 1 - level) as u32;
            let later = self.context[level + 1..].iter_mut().map(|entry| &mut entry.ty).zip(0..);
            let own = self.terms.iter_mut().chain(&mut self.ty).map(|term| (term, depth));
            let uses: Vec<_> = later.chain(own).collect();
            let without: Option<Vec<_>> =
                uses.iter().map(|(term, index)| tree(term).strengthened(*index)).collect();
            if let Some(without) = without {
                uses.into_iter().zip(without).for_each(|((term, _), new)| *term = new.term());
                self.context.remove(level);
            }
        }
        self
    }

    /// What a checker must refuse. Of two unequal terms that is `p : P right`, where `p : P left`.
    fn problem(&self) -> Problem {
        let mut context = self.context.clone();
        let ty = self.ty.as_ref().map(tree);
        let [left, right] = &self.terms[..] else {
            return Problem { context, term: tree(&self.terms[0]), ty };
        };
        let (mut found, mut expected) = (tree(left), tree(right));
        if let Some(ty) = ty {
            let family = node(Node::Pi, [&ty, &leaf(Node::Universe)]);
            context.push(Entry { ty: family.term(), value: None });
            [found, expected] = [found, expected].map(|side| Tree::var(0).apply(&side.weakened(1)));
        }
        context.push(Entry { ty: found.term(), value: None });
        Problem { context, term: Tree::var(0), ty: Some(expected.weakened(1)) }
    }
}

/// Every premise that has a near miss, in the order of the file.
pub(crate) fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = NEAR_MISSES.iter().map(|near_miss| near_miss.premise).collect();
    names.dedup();
    names
}

/// The premise whose turn it is, and what is expected of one near miss for it.
pub(crate) fn near_miss(turn: u64, random: &mut Random) -> (&'static str, Vec<Expectation>) {
    let count = NEAR_MISSES.len() as u64;
    let near_miss = &NEAR_MISSES[(turn % count) as usize];
    let mut expectations = Vec::new();
    if let [left, right] = &near_miss.terms[..] {
        expectations.push(Expectation {
            context: near_miss.context.clone(),
            term: left.clone(),
            sort: near_miss.ty.clone().map_or(Sort::Type, Sort::At),
            claim: Claim::Converts { other: right.clone(), equal: false },
            type_in_type: false,
        });
    }
    let mut problem = Some(near_miss.problem());
    for _ in 0..if turn < count { 0 } else { random.below(4) } {
        problem = match problem {
            Some(problem) if !problem.context.is_empty() => problem.close(Features::ALL, random),
            closed => closed,
        };
    }
    expectations.extend(problem.and_then(|Problem { context, term, ty }| {
        let is_accepted = Scope::of(&context)?.verdict(&term, ty.as_ref())?.is_some();
        Some(expect(&context, &term, ty.as_ref(), Claim::Checks(is_accepted)))
    }));
    (near_miss.premise, expectations)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;

    #[test]
    fn the_oracle_refuses_every_near_miss_as_it_stands() {
        for turn in 0..NEAR_MISSES.len() as u64 {
            let (premise, expectations) = near_miss(turn, &mut Random::seed_from_u64(0));
            let check = expectations.last().unwrap();
            assert_eq!(check.claim, Claim::Checks(false), "{premise}: {}", check.script());
        }
    }
}
