//! Sequences of questions that tempt a shortcut: in contexts rich in definitions, on pairs that share a
//! head and differ in an argument, or are equal only by eta, irrelevance or a singleton.

use super::{ATTEMPTS, Choose, Generator, Random, mutated};
use crate::paper::cases::scope::{Scope, tag};
use crate::paper::cases::sequence::{Manner, Question, Sequence};
use crate::paper::cases::trees::{Edit, lambda, leaf, node, tree};
use nbe_core::{Features, Node, Tree};

/// Two sides and their type.
pub(super) type Sides = [Tree; 3];

pub(crate) fn sequence(random: &mut Random, features: Features) -> Sequence {
    let mut generator = Generator::new(random, Scope::new(), features);
    for _ in 0..1 + generator.random.below(3) {
        generator.extend_context();
    }
    for _ in 0..3 + generator.random.below(4) {
        generator.declare();
    }
    let (context, mut questions) = (generator.scope.entries(), Vec::<Question>::new());
    for _ in 0..8 {
        let earlier =
            questions.last().filter(|last| !last.locals.is_empty() && generator.random.percent(70));
        questions.extend(match earlier {
            Some(earlier) => generator.again(earlier, context.len()),
            None => generator.question(context.len()),
        });
        while generator.scope.len() as usize > context.len() {
            generator.scope.pop();
        }
    }
    questions.retain(|question| question.terms().all(|term| features.cover(term)));
    Sequence { context, questions }
}

/// A term that is equal to `term`, and takes so many steps of recursion to come to it.
pub(super) fn behind_a_loop(term: &Tree, ty: &Tree, steps: u32) -> Tree {
    let pass_on = lambda(&lambda(&Tree::var(0)));
    node(Node::NatRec, [&ty.weakened(1), term, &pass_on, &leaf(Node::Numeral(steps))])
}

impl Generator<'_> {
    /// A type at which equal terms often differ as text.
    pub(super) fn domain(&mut self) -> Option<Tree> {
        let (nat, bool) = (leaf(Node::Nat), leaf(Node::Enum(2)));
        let [numbers, elements] = [Node::Nat, Node::Enum(0)].map(|node| self.may(node));
        Some(
            match self.random.weighted(&[
                5 * numbers,
                2 * elements,
                3 * elements,
                2 * elements,
                2 * elements,
                1,
                3,
            ]) {
                0 => nat,
                1 => bool,
                2 => self.one_element_type(2)?,
                3 => node(Node::Pi, [&self.one_element_type(1).unwrap_or(bool), &nat]),
                4 => {
                    let mut sides = [self.one_element_type(1).unwrap_or(bool), nat];
                    sides.rotate_left(self.random.below(2) as usize);
                    node(Node::Sigma, [&sides[0], &sides[1].weakened(1)])
                }
                5 => leaf(Node::Universe),
                _ => self.ty(2, false)?,
            },
        )
    }

    fn function_type(&mut self, arguments: u32) -> Option<Tree> {
        let domain = self.domain()?;
        let Some(others) = arguments.checked_sub(1) else { return Some(domain) };
        let codomain = self.under(&domain, None, |inner| inner.function_type(others))?;
        Some(node(Node::Pi, [&domain, &codomain]))
    }

    /// Adds a function, two variables of one type, or a near copy of an earlier definition.
    pub(super) fn declare(&mut self) -> Option<()> {
        self.attempts = ATTEMPTS;
        let arguments = self.random.weighted(&[2, 5, 3]) as u32;
        let ty = self.function_type(arguments)?;
        match self.random.weighted(&[5, 3, 3]) {
            0 => {
                let size = 1 + self.random.below(4);
                let value = self.inhabit(&ty, size)?;
                self.push(&ty, Some(&value))
            }
            1 if arguments == 0 => {
                self.push(&ty, None).and_then(|()| self.push(&ty.weakened(1), None))
            }
            1 => self.push(&ty, None),
            _ => {
                let original = self.scope.entries().pop()?;
                let (ty, value) =
                    (tree(&original.ty).weakened(1), tree(&original.value?).plain().weakened(1));
                let other_type = self.near(&ty, None).filter(|_| self.random.percent(30));
                let (ty, value) = match other_type
                    .and_then(|ty| Some((self.scope.checked(&value, Some(&ty))?, ty)))
                {
                    Some((value, ty)) => (ty, value),
                    None if self.random.percent(50) => (ty.clone(), self.near(&value, Some(&ty))?),
                    None => (ty, value),
                };
                self.push(&ty, Some(&value))
            }
        }
    }

    /// A term of the same type that differs in one place.
    pub fn near(&mut self, term: &Tree, ty: Option<&Tree>) -> Option<Tree> {
        let term = term.plain();
        (0..6).find_map(|_| {
            let mutant = mutated(&term, self.scope.len(), true, self.random)
                .filter(|mutant| *mutant != term)?;
            self.scope.checked(&mutant, ty)
        })
    }

    fn question(&mut self, shared: usize) -> Option<Question> {
        for _ in 0..self.random.weighted(&[4, 4, 1]) {
            self.declare();
        }
        let [left, right, ty] = self.sides(2)?;
        let [left, right] = if self.random.percent(50) { [left, right] } else { [right, left] };
        Question::new(&mut self.scope, shared, [&left, &right, &ty], Manner::default())
    }

    /// Repeats the text of an earlier question, with other types or values at the same levels.
    fn again(&mut self, earlier: &Question, shared: usize) -> Option<Question> {
        self.attempts = ATTEMPTS;
        for entry in &earlier.locals {
            let mut ty = self.scope.checked(&tree(&entry.ty), None)?;
            let mut value =
                self.inhabit(&ty, 2).filter(|_| entry.value.is_some() || self.random.percent(40));
            if let Some(element) = value.take_if(|_| self.random.percent(25)) {
                ty = node(Node::Singleton, [&element, &ty]);
            }
            self.push(&ty, value.as_ref())?;
        }
        let [left, right, ty] = [&earlier.left, &earlier.right, &earlier.ty].map(tree);
        Question::new(&mut self.scope, shared, [&left, &right, &ty], Manner::default())
    }

    pub(super) fn sides(&mut self, depth: u32) -> Option<Sides> {
        self.attempts = ATTEMPTS;
        match self.random.weighted(&[10, 3, 2 * depth]) {
            0 => self.calls(depth),
            1 => {
                let (term, ty) = match self.random.percent(50) {
                    true => self.dependent_elimination(4)?,
                    false => self.domain().and_then(|ty| Some((self.inhabit(&ty, 4)?, ty)))?,
                };
                Some([self.rival(&term, &ty, depth)?, term, ty])
            }
            _ => {
                let ([a, b, first], [c, d, second]) =
                    (self.sides(depth - 1)?, self.sides(depth - 1)?);
                Some([
                    node(Node::Pair, [&a, &c]),
                    node(Node::Pair, [&b, &d]),
                    node(Node::Sigma, [&first, &second.weakened(1)]),
                ])
            }
        }
    }

    /// One head, or two neighbours, under the same eliminations with arguments that may differ.
    fn calls(&mut self, depth: u32) -> Option<Sides> {
        let reach = if self.random.percent(50) { 2 } else { self.scope.len() };
        let head = self.random.below(reach.min(self.scope.len()));
        let mut ty = (head < self.scope.len()).then(|| self.scope.type_of(head))?;
        let has_twin = head + 1 < self.scope.len()
            && tag(&self.scope.type_of(head + 1)).node() == tag(&ty).node();
        let other = head + u32::from(has_twin && self.random.percent(60));
        let (mut left, mut right) = (Tree::var(head), Tree::var(other));
        while self.random.percent(88) {
            let next;
            (left, right, next) = match tag(&ty).parts() {
                (Node::Pi, [domain, codomain]) => {
                    let [ours, theirs] = self.arguments(domain, depth)?;
                    (left.apply(&ours), right.apply(&theirs), codomain.at(&ours))
                }
                (Node::Sigma, [first, _]) if self.random.percent(40) => {
                    (node(Node::Fst, [&left]), node(Node::Fst, [&right]), first.clone())
                }
                (Node::Sigma, [_, second]) => (
                    node(Node::Snd, [&left]),
                    node(Node::Snd, [&right]),
                    second.at(&node(Node::Fst, [&left])),
                ),
                _ => break,
            };
            ty = self.scope.normal_type(&next)?;
        }
        let ty = tag(&ty).clone();
        Some([self.delayed(&left, &ty), self.delayed(&right, &ty), ty])
    }

    fn arguments(&mut self, ty: &Tree, depth: u32) -> Option<[Tree; 2]> {
        let nested =
            (depth > 0 && self.random.percent(40)).then(|| self.calls(depth - 1)).flatten();
        if let Some([left, right, _]) = nested.filter(|[.., found]| found == ty) {
            return Some([left, right]);
        }
        let ours = self.target(ty, 2)?;
        let theirs = self.rival(&ours, ty, depth).unwrap_or(ours.clone());
        Some([self.delayed(&ours, ty), theirs])
    }

    /// A term to set against this one: itself in disguise, nearly itself, or any other.
    fn rival(&mut self, term: &Tree, ty: &Tree, depth: u32) -> Option<Tree> {
        let rival = match self.random.weighted(&[2, 2, 2, 3, 4]) {
            0 => term.clone(),
            1 => self.scope.normal(term, ty).filter(|normal| !normal.has(Node::Star))?,
            2 => match (self.scope.normal_type(ty)?.node(), term.inferable(ty)?) {
                (Node::Pi, _) => Self::eta_expanded(term, ty)?,
                (Node::Sigma, pair) => {
                    node(Node::Pair, [&node(Node::Fst, [&pair]), &node(Node::Snd, [&pair])])
                }
                _ => node(Node::Let, [ty, term, &Tree::var(0)]),
            },
            3 => self.near(term, Some(ty))?,
            _ => self.scope.normal_type(ty).and_then(|goal| self.target(&goal, depth))?,
        };
        Some(self.delayed(&rival, ty))
    }

    /// Now and then the term behind a loop, so that a strategy that takes turns has to.
    fn delayed(&mut self, term: &Tree, ty: &Tree) -> Tree {
        if ty.has(Node::Star) || !self.random.percent(15) {
            return term.clone();
        }
        let slow = behind_a_loop(term, ty, self.random.below(25));
        if self.random.percent(50) { slow } else { node(Node::Let, [ty, &slow, &Tree::var(0)]) }
    }
}
