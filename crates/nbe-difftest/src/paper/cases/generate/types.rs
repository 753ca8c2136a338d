//! Random types and contexts.

use super::{Choose, Generator};
use crate::paper::cases::trees::{Edit, case, lambda, leaf, node};
use nbe_core::{Node, Tree};

impl Generator<'_> {
    /// A type as a user might write it: a member of `U`, or if `large` is allowed any type.
    pub fn ty(&mut self, size: u32, large: bool) -> Option<Tree> {
        let (universe, compound) = (leaf(Node::Universe), u32::from(size > 0));
        // With `U : U`, a case is of interest only if it has `U` in it.
        let universes = if self.scope.has_type_in_type { 40 } else { 6 * u32::from(large) };
        let weights = [
            18 * self.may(Node::Nat),
            20 * self.may(Node::Enum(0)),
            universes,
            12,
            16 * compound,
            10 * compound * self.may(Node::Sigma),
            10 * compound * self.may(Node::Singleton),
            4 * compound * self.may(Node::Prf),
            6 * compound,
        ];
        Some(match self.random.weighted(&weights) {
            0 => leaf(Node::Nat),
            1 => leaf(Node::Enum(self.random.weighted(&[1, 5, 12, 3]) as u32)),
            2 => universe,
            3 => self.use_variable(&universe, size / 2).unwrap_or(leaf(Node::Nat)),
            former @ (4 | 5) => {
                let first = self.ty(size / 2, large)?;
                let second = self.under(&first, None, |inner| inner.ty(size - 1, large))?;
                node(if former == 4 { Node::Pi } else { Node::Sigma }, [&first, &second])
            }
            6 => self.singleton(size - 1, large)?,
            7 => node(Node::Prf, [&self.ty(size - 1, large)?]),
            _ => self.redex(&universe, size - 1)?,
        })
    }

    pub fn singleton(&mut self, size: u32, large: bool) -> Option<Tree> {
        let tag = self.ty(size, large)?;
        Some(node(Node::Singleton, [&self.inhabit(&tag, size)?, &tag]))
    }

    /// A type whose terms are all equal, often in disguise.
    pub fn one_element_type(&mut self, size: u32) -> Option<Tree> {
        let compound = u32::from(size > 0);
        Some(match self.random.weighted(&[6, 8, 2, 1, 2 * compound, 2 * compound]) {
            0 => leaf(Node::Enum(1)),
            1 => self.singleton(size.min(1), false)?,
            2 => node(Node::Prf, [&self.ty(0, false)?]),
            3 => leaf(Node::Enum(0)),
            former => {
                let first =
                    if former == 4 { self.ty(0, false)? } else { self.one_element_type(size / 2)? };
                let second = self.under(&first, None, |inner| inner.one_element_type(size / 2))?;
                node(if former == 4 { Node::Pi } else { Node::Sigma }, [&first, &second])
            }
        })
    }

    /// A type over the innermost variable, which has the type `Nat` or an enumeration.
    pub fn family(&mut self, domain: &Tree, size: u32) -> Option<Tree> {
        let (universe, variable) = (leaf(Node::Universe), Tree::var(0));
        match (self.random.weighted(&[5, 2, 3]), domain.node()) {
            (0, Node::Enum(elements)) => {
                let mut branches = vec![if self.random.percent(30) {
                    domain.clone()
                } else {
                    self.ty(size / 2, false)?
                }];
                let alike = self.random.percent(60);
                while branches.len() < elements as usize {
                    branches.push(if alike {
                        branches[0].clone()
                    } else {
                        self.ty(size / 2, false)?
                    });
                }
                Some(case(&universe, branches, &variable))
            }
            (0, _) => {
                let (base, other) = (self.ty(size / 2, false)?, self.ty(0, false)?.weakened(2));
                let next = match self.random.below(3) {
                    0 => Tree::var(0),
                    former => node(
                        if former == 1 { Node::Pi } else { Node::Sigma },
                        [&other, &Tree::var(1)],
                    ),
                };
                Some(node(Node::NatRec, [&universe, &base, &lambda(&lambda(&next)), &variable]))
            }
            (1, _) => {
                let element =
                    if self.random.percent(50) { variable } else { self.term(domain, size)? };
                Some(node(Node::Singleton, [&element, domain]))
            }
            _ => self.ty(size, true),
        }
    }

    /// Adds a variable, and for a variable type another that inhabits it. It may add nothing.
    pub(super) fn extend_context(&mut self) -> Option<()> {
        let [numbers, elements, singletons, proofs] =
            [Node::Nat, Node::Enum(0), Node::Singleton, Node::Prf].map(|node| self.may(node));
        let ty = match self.random.weighted(&[
            16 * numbers,
            20 * elements,
            5,
            6,
            12 * singletons,
            5 * elements,
            7 * proofs,
            20,
            8,
        ]) {
            0 => leaf(Node::Nat),
            1 => leaf(Node::Enum(2 + u32::from(self.random.percent(25)))),
            2 => {
                self.push(&leaf(Node::Universe), None)?;
                Tree::var(0)
            }
            3 => {
                let domain = self.ty(1, false)?;
                self.push(&node(Node::Pi, [&domain, &leaf(Node::Universe)]), None)?;
                node(Node::Pi, [&domain.weakened(1), &Tree::var(1).apply(&Tree::var(0))])
            }
            4 => self.singleton(2, true)?,
            5 => leaf(Node::Enum(0)),
            6 => node(Node::Prf, [&self.one_element_type(1)?]),
            7 => self.ty(4, true)?,
            _ => {
                let ty = self.ty(2, true)?;
                let value = self.inhabit(&ty, 3)?;
                return self.push(&ty, Some(&value));
            }
        };
        self.push(&ty, None)
    }
}
