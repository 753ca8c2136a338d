//! Terms under explicit substitutions.
//!
//! An entry of a substitution is always inferable, so that the term still checks once it is carried out.

use super::{Choose, Generator};
use crate::paper::cases::trees::{Edit, leaf, node};
use nbe_core::{Node, Tree};

impl Generator<'_> {
    pub(super) fn substituted(&mut self, goal: &Tree, size: u32) -> Option<Tree> {
        let (substitution, term) = match self.random.below(4) {
            0 => (self.identity(size)?, self.term(goal, size)?),
            1 => self.term(goal, size).map(|term| self.factor(&term))?,
            choice => {
                let (outer, _, body) = self.single_substitution(goal, size)?;
                if choice == 2 {
                    (outer, body)
                } else {
                    let (inner, body) = self.factor(&body);
                    (node(Node::Compose, [&outer, &inner]), body)
                }
            }
        };
        Some(node(Node::Substitute, [&substitution, &term]))
    }

    /// `(id, a)`, the term `a`, and a term of the goal in the context that the substitution leads to.
    pub fn single_substitution(&mut self, goal: &Tree, size: u32) -> Option<(Tree, Tree, Tree)> {
        let (argument, ty) = self.typed_term(size / 2)?;
        let argument = argument.inferable(&ty)?;
        let body = self.under(&ty, None, |inner| inner.inhabit(&goal.weakened(1), size))?;
        Some((node(Node::Extend, [&leaf(Node::Identity), &argument]), argument, body))
    }

    /// A substitution that is equal to the identity.
    pub fn identity(&mut self, size: u32) -> Option<Tree> {
        let (identity, weaken) = (leaf(Node::Identity), leaf(Node::Weaken));
        Some(match self.random.below(3) {
            0 if self.scope.len() > 0 => node(Node::Extend, [&weaken, &Tree::var(0)]),
            1 => {
                let (dropped, ty) = self.typed_term(size / 3)?;
                node(
                    Node::Compose,
                    [&node(Node::Extend, [&identity, &dropped.inferable(&ty)?]), &weaken],
                )
            }
            _ => identity,
        })
    }

    /// A substitution that picks out the variables that `term` uses, and the term over just those.
    /// Where it can, it may drop the inner ones by weakening instead.
    pub fn factor(&mut self, term: &Tree) -> (Tree, Tree) {
        let mut used = Vec::new();
        term.renamed(|index| {
            used.push(index);
            index
        });
        used.sort_unstable();
        used.dedup();
        if let Some(&unused @ 1..) = used.first()
            && self.random.percent(60)
        {
            let weaken = leaf(Node::Weaken);
            let dropping =
                (1..unused).fold(weaken.clone(), |rest, _| node(Node::Compose, [&rest, &weaken]));
            return (dropping, term.renamed(|index| index - unused));
        }
        let picking = used
            .iter()
            .rev()
            .fold(leaf(Node::Empty), |rest, &index| node(Node::Extend, [&rest, &Tree::var(index)]));
        (picking, term.renamed(|index| used.partition_point(|&inner| inner < index) as u32))
    }
}
