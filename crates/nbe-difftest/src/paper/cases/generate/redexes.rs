//! Eliminations at any goal. They compute or get stuck as their subjects turn out.

use super::{Choose, Generator};
use crate::paper::cases::scope::tag;
use crate::paper::cases::trees::{Edit, case, element, lambda, leaf, node};
use nbe_core::{Index, Node, Tree};

impl Generator<'_> {
    pub(super) fn redex(&mut self, goal: &Tree, size: u32) -> Option<Tree> {
        let [pairs, numbers, elements, proofs] =
            [Node::Pair, Node::Nat, Node::Enum(0), Node::Prf].map(|node| self.may(node));
        let choice = self.random.weighted(&[
            10,
            6 * pairs,
            5,
            12 * numbers,
            14 * elements,
            8 * proofs,
            7,
            3 * elements,
            4,
            2,
        ]);
        // The others write the goal down, and `star` cannot be written.
        if goal.has(Node::Star) && !matches!(choice, 2 | 5 | 6) {
            return None;
        }
        let (constant, half) = (goal.weakened(1), size / 2);
        match choice {
            0 => {
                let domain = self.ty(half.min(2), true)?;
                let function =
                    self.inhabit_inferable(&node(Node::Pi, [&domain, &constant]), size - half / 2)?;
                Some(function.apply(&self.inhabit(&domain, half)?))
            }
            1 => {
                let (other, first) = (self.ty(half.min(2), true)?, self.random.percent(50));
                let sigma = if first {
                    node(Node::Sigma, [goal, &other.weakened(1)])
                } else {
                    node(Node::Sigma, [&other, &constant])
                };
                Some(node(
                    if first { Node::Fst } else { Node::Snd },
                    [&self.inhabit_inferable(&sigma, size)?],
                ))
            }
            2 => {
                let (value, ty) = if self.random.percent(40) {
                    self.dependent_elimination(half)?
                } else {
                    self.typed_term(half)?
                };
                let body =
                    self.under(&ty, Some(&value), |inner| inner.term(&constant, size - half))?;
                Some(node(Node::Let, [&ty, &value, &body]))
            }
            3 => self
                .target(&leaf(Node::Nat), half)
                .and_then(|target| self.natrec(&constant, &target, size)),
            4 => {
                let elements = match goal.node() {
                    Node::Enum(elements @ 2..) if self.random.percent(70) => elements,
                    _ => self.enumeration_size(),
                };
                let target = self.target(&leaf(Node::Enum(elements)), half)?;
                self.case_on(&constant, elements, &target, size)
            }
            5 => self.opening(goal, size),
            6 => self.substituted(goal, size),
            7 => self.absurd(goal),
            8 => self.split_on_variable(goal, size),
            _ => Some(node(Node::Annotate, [&self.term(goal, size)?, goal])),
        }
    }

    /// A term and its type.
    pub fn typed_term(&mut self, size: u32) -> Option<(Tree, Tree)> {
        let ty = self.ty(size.min(2), true)?;
        Some((self.inhabit(&ty, size)?, ty))
    }

    pub fn enumeration_size(&mut self) -> u32 {
        self.random.weighted(&[0, 4, 12, 3]) as u32
    }

    /// What is eliminated is often a variable, so that the elimination is stuck.
    pub fn target(&mut self, ty: &Tree, size: u32) -> Option<Tree> {
        let variable = if self.random.percent(70) { self.use_variable(ty, size) } else { None };
        variable.or_else(|| self.term(ty, size))
    }

    pub fn natrec(&mut self, motive: &Tree, target: &Tree, size: u32) -> Option<Tree> {
        let base = self.inhabit(&motive.at(&leaf(Node::Numeral(0))), size / 3)?;
        let step = self.inhabit(&motive.step(), size / 2)?;
        Some(node(Node::NatRec, [motive, &base, &step, target]))
    }

    /// Where a branch may be its own element, it often is.
    pub fn case_on(
        &mut self,
        motive: &Tree,
        elements: u32,
        target: &Tree,
        size: u32,
    ) -> Option<Tree> {
        let identity_percent = [0, 70, 100][self.random.below(3) as usize];
        let mut branches = Vec::new();
        for index in 0..elements {
            let own = element(index, elements);
            let ty = self.scope.normal_type(&motive.at(&own))?;
            let is_identity =
                ty.node() == Node::Enum(elements) && self.random.percent(identity_percent);
            branches.push(if is_identity { own } else { self.term(&ty, size / 2)? });
        }
        Some(case(motive, branches, target))
    }

    /// `Nat` or an enumeration, and a motive over it that mostly uses its variable.
    pub fn motive(&mut self, on_numbers: bool, size: u32) -> Option<(Tree, Tree)> {
        let domain = leaf(if on_numbers { Node::Nat } else { Node::Enum(self.enumeration_size()) });
        let motive = self.under(&domain, None, |inner| inner.family(&domain, size.min(3)))?;
        Some((domain, motive))
    }

    /// An elimination under a motive of its own, and the type that it comes out at.
    pub(super) fn dependent_elimination(&mut self, size: u32) -> Option<(Tree, Tree)> {
        let on_numbers = self.random.percent(40) || self.may(Node::Enum(0)) == 0;
        let (domain, motive) = self.motive(on_numbers, size)?;
        let target = self.target(&domain, size / 3)?;
        let term = match domain.node() {
            Node::Enum(elements) => self.case_on(&motive, elements, &target, size)?,
            _ => self.natrec(&motive, &target, size)?,
        };
        Some((term, motive.at(&target.inferable(&domain)?)))
    }

    /// Eliminates a variable that the goal depends on.
    fn split_on_variable(&mut self, goal: &Tree, size: u32) -> Option<Tree> {
        let is_data = |index: &u32| {
            matches!(self.scope.unshifted_type(*index).node(), Node::Nat | Node::Enum(2..))
        };
        let index =
            (0..self.scope.len()).filter(is_data).find(|&index| goal.mentions(Index(index)))?;
        let (domain, target) = (self.scope.type_of(index), Tree::var(index));
        let motive = goal.renamed(|other| if other == index { 0 } else { other + 1 });
        // Other variables may depend on this one, and then the motive is no type.
        self.under(&domain, None, |inner| inner.scope.checked(&motive, None))
            .filter(|_| self.hidden.is_empty())?;
        match domain.node() {
            Node::Enum(elements) => self.case_on(&motive, elements, &target, size),
            _ => self.natrec(&motive, &target, size),
        }
    }

    pub(super) fn absurd(&mut self, goal: &Tree) -> Option<Tree> {
        let witness =
            self.use_variable(&leaf(Node::Enum(0)), 0).filter(|_| !goal.has(Node::Star))?;
        Some(case(&goal.weakened(1), [], &witness))
    }

    fn opening(&mut self, goal: &Tree, size: u32) -> Option<Tree> {
        let proofs = (0..self.scope.len())
            .filter(|&index| tag(self.scope.unshifted_type(index)).node() == Node::Prf);
        let assumed = proofs.min().filter(|_| self.random.percent(50));
        let (content, proof) = match assumed {
            Some(index) => {
                (tag(&self.scope.type_of(index)).children()[0].clone(), Tree::var(index))
            }
            None => {
                let content = if self.random.percent(75) {
                    self.one_element_type(2)?
                } else {
                    self.ty(1, true)?
                };
                let proof = self.inhabit_inferable(&node(Node::Prf, [&content]), size / 3)?;
                (content, proof)
            }
        };
        let body = self.opened(&content, goal, size)?;
        Some(node(Node::Where, [&content, &body, &proof]))
    }

    /// A body for `where`. It may use the content freely if all contents are equal.
    pub fn opened(&mut self, content: &Tree, goal: &Tree, size: u32) -> Option<Tree> {
        let hide = !has_one_element(&self.scope.normal_type(content)?);
        self.hidden.extend(hide.then_some(self.scope.len()));
        let body = self.under(content, None, |inner| inner.inhabit(&goal.weakened(1), size));
        self.hidden.truncate(self.hidden.len() - usize::from(hide));
        body
    }

    /// Wraps a function in an annotation and a lambda.
    pub fn eta_expanded(function: &Tree, ty: &Tree) -> Option<Tree> {
        Some(lambda(&function.inferable(ty)?.weakened(1).apply(&Tree::var(0))))
    }
}

fn has_one_element(ty: &Tree) -> bool {
    match ty.parts() {
        (Node::Pi, [_, codomain]) => has_one_element(codomain),
        (Node::Sigma, [first, second]) => has_one_element(first) && has_one_element(second),
        (former, _) => matches!(former, Node::Singleton | Node::Prf | Node::Enum(0 | 1)),
    }
}
