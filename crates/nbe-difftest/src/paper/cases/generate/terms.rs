//! Terms at a goal: its introduction, or a variable eliminated until it fits.

use super::{Choose, Generator};
use crate::paper::cases::scope::tag;
use crate::paper::cases::trees::{Edit, element, lambda, leaf, node};
use nbe_core::{Index, Node, Tree};

impl Generator<'_> {
    /// A term of the normal type `goal`.
    pub fn term(&mut self, goal: &Tree, size: u32) -> Option<Tree> {
        let preferred = self.random.weighted(&[3, 4, (2 * size).min(12)]);
        (0..3).find_map(|turn| {
            self.attempts = self.attempts.checked_sub(1)?;
            match (preferred + turn) % 3 {
                0 => self.introduce(goal, size),
                1 => self.use_variable(goal, size),
                _ if size > 0 => self.redex(goal, size - 1),
                _ => self.absurd(goal),
            }
            .filter(|term| self.allows(term))
        })
    }

    fn introduce(&mut self, goal: &Tree, size: u32) -> Option<Tree> {
        let smaller = size.saturating_sub(1);
        match goal.parts() {
            (Node::Universe, _) => self.ty(smaller, false),
            (Node::Pi, [domain, codomain]) => self
                .under(domain, None, |inner| inner.term(codomain, size))
                .map(|body| lambda(&body)),
            (Node::Sigma, [first_type, second_type]) => {
                let first = self.term(first_type, size / 2)?;
                Some(node(Node::Pair, [&first, &self.inhabit(&second_type.at(&first), size / 2)?]))
            }
            (Node::Singleton, [element, _]) => (!element.has(Node::Star)).then(|| element.clone()),
            (Node::Nat, _) if size > 0 && self.random.percent(60) => {
                Some(node(Node::Suc, [&self.term(goal, smaller)?]))
            }
            (Node::Nat, _) => Some(leaf(Node::Numeral(self.random.below(4)))),
            (Node::Enum(size @ 1..), _) => Some(element(self.random.below(size), size)),
            (Node::Prf, [content]) => {
                let hidden = std::mem::take(&mut self.hidden);
                let content = self.term(content, smaller);
                self.hidden = hidden;
                Some(node(Node::Proof, [&content?]))
            }
            _ => None,
        }
    }

    /// Inner variables are preferred, so that binders are seldom vacuous.
    pub(super) fn use_variable(&mut self, goal: &Tree, size: u32) -> Option<Tree> {
        let length = self.scope.len();
        let mut candidates: Vec<_> = (0..length)
            .filter(|index| !self.hidden.contains(&(length - 1 - index)))
            .filter(|&index| may_reach(self.scope.unshifted_type(index), goal))
            .collect();
        for _ in 0..candidates.len().min(3) {
            let choice = if self.random.percent(45) {
                0
            } else {
                self.random.below(candidates.len() as u32)
            };
            if let Some(term) = self.eliminate(candidates.remove(choice as usize), goal, size) {
                return Some(term);
            }
        }
        None
    }

    fn eliminate(&mut self, index: u32, goal: &Tree, size: u32) -> Option<Tree> {
        let (mut term, mut ty) = (Tree::var(index), self.scope.type_of(index));
        while ty != *goal && tag(&ty) != goal {
            self.attempts = self.attempts.checked_sub(1)?;
            (term, ty) = match tag(&ty).parts() {
                (Node::Pi, [domain, codomain]) => {
                    let argument = self.argument(domain, codomain, goal, size / 2)?;
                    (term.apply(&argument), self.scope.normal_type(&codomain.at(&argument))?)
                }
                (Node::Sigma, [first, second])
                    if may_reach(first, goal)
                        && (!may_reach(second, goal) || self.random.percent(50)) =>
                {
                    (node(Node::Fst, [&term]), first.clone())
                }
                (Node::Sigma, [_, second]) => (
                    node(Node::Snd, [&term]),
                    self.scope.normal_type(&second.at(&node(Node::Fst, [&term])))?,
                ),
                _ => return None,
            };
        }
        Some(term)
    }

    /// A random argument would seldom make a dependent result fit, so the goal is asked for one.
    fn argument(&mut self, domain: &Tree, codomain: &Tree, goal: &Tree, size: u32) -> Option<Tree> {
        let guess = match goal.parts() {
            _ if !codomain.mentions(Index(0)) => None,
            _ if domain.node() == Node::Universe => Some(goal),
            (Node::Apply | Node::Case(_) | Node::NatRec, [.., last]) => Some(last),
            _ => None,
        };
        let guess = guess
            .filter(|_| self.hidden.is_empty())
            .and_then(|guess| self.scope.checked(guess, Some(domain)));
        guess.or_else(|| self.term(domain, size))
    }
}

/// Whether eliminating a term of type `ty` could give the goal's outermost shape.
fn may_reach(ty: &Tree, goal: &Tree) -> bool {
    match ty.parts() {
        (former, _) if former == goal.node() => true,
        (Node::Pi | Node::Singleton, [_, inner]) => may_reach(inner, goal),
        (Node::Sigma, [first, second]) => may_reach(first, goal) || may_reach(second, goal),
        (Node::Var(_), _) => !goal.node().is_type_former(),
        _ => false,
    }
}
