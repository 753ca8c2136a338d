//! Whole files, as users write them: a few pairs of definitions, and many commands about those same pairs.
//!
//! A backend may keep values and caches from one command to the next, and loses the code of each. So a pair is asked
//! about again under another text of its type, and as a part of other pairs. Its sides are slow, so that work on it
//! is often left unfinished: by a difference elsewhere, or because the command is cut short.

use super::sequences::{Sides, behind_a_loop};
use super::{ATTEMPTS, Choose, Generator, Random};
use crate::paper::cases::scope::Scope;
use crate::paper::cases::sequence::{Cut, Manner, Question, Sequence};
use crate::paper::cases::trees::{Edit, lambda, leaf, node};
use nbe_core::{Features, Node, Tree};

const QUESTIONS: u32 = 8;

/// Two definitions of one type, in the context of this length.
struct Topic {
    sides: Sides,
    scope: u32,
}

pub(crate) fn file(random: &mut Random, features: Features) -> Sequence {
    // Long loops outlive the first try of `glued`, and short ones only that of a backend under strain.
    let longest_loop = [12, 60, 400][random.weighted(&[3, 6, 1])];
    let mut generator = Generator::new(random, Scope::new(), features);
    generator.extend_context();
    // Conversion may ignore types until it has seen one with a single element.
    if generator.random.percent(75) {
        generator.push(&leaf(Node::Enum(1)), None);
    }
    for _ in 0..generator.random.below(3) {
        generator.declare();
    }
    let count = 1 + generator.random.below(2) as usize;
    let topics: Vec<_> = (0..6).filter_map(|_| generator.topic(longest_loop)).take(count).collect();
    let tries = (0..QUESTIONS).filter(|_| !topics.is_empty());
    let mut questions: Vec<_> =
        tries.filter_map(|_| generator.command(&topics, longest_loop)).collect();
    questions.retain(|question| question.terms().all(|term| features.cover(term)));
    Sequence { context: generator.scope.entries(), questions }
}

fn paired([a, b, first]: &Sides, [c, d, second]: &Sides) -> Sides {
    [
        node(Node::Pair, [a, c]),
        node(Node::Pair, [b, d]),
        node(Node::Sigma, [first, &second.weakened(1)]),
    ]
}

impl Generator<'_> {
    /// Defines two terms, and first their type if that is small.
    fn topic(&mut self, longest_loop: u32) -> Option<Topic> {
        let mut sides = self.slow_sides(2, longest_loop)?;
        if self.random.percent(70) && self.define(&leaf(Node::Universe), &sides[2]).is_some() {
            sides = [sides[0].weakened(1), sides[1].weakened(1), Tree::var(0)];
        }
        let [left, right, ty] = sides;
        self.define(&ty, &left)?;
        self.define(&ty.weakened(1), &right.weakened(1))?;
        Some(Topic { sides: [Tree::var(1), Tree::var(0), ty.weakened(2)], scope: self.scope.len() })
    }

    fn define(&mut self, ty: &Tree, value: &Tree) -> Option<()> {
        let ty = self.scope.checked(ty, None)?;
        let value = self.scope.checked(value, Some(&ty))?;
        self.push(&ty, Some(&value))
    }

    /// Pairs and lambdas, over parts that may differ and may be slow.
    fn slow_sides(&mut self, depth: u32, longest_loop: u32) -> Option<Sides> {
        self.attempts = ATTEMPTS;
        match self.random.weighted(&[3, 3 * depth * self.may(Node::Pair), depth]) {
            0 => {
                let ty = self.domain()?;
                let [left, right, ty] = match self.random.percent(70) {
                    true => [self.inhabit(&ty, 1)?, self.inhabit(&ty, 1)?, ty],
                    false => self.sides(0)?,
                };
                let [left, right] = [left, right].map(|side| {
                    let is_slow = self.may(Node::Nat) == 1 && self.random.percent(50);
                    match is_slow && !ty.has(Node::Star) {
                        true => behind_a_loop(&side, &ty, 1 + self.random.below(longest_loop)),
                        false => side,
                    }
                });
                Some([left, right, ty])
            }
            1 => {
                let first = self.slow_sides(depth - 1, longest_loop / 8)?;
                let second = self.slow_sides(depth - 1, longest_loop)?;
                Some(paired(&first, &second))
            }
            _ => {
                let domain = self.domain()?;
                let [left, right, ty] =
                    self.under(&domain, None, |inner| inner.slow_sides(depth - 1, longest_loop))?;
                Some([lambda(&left), lambda(&right), node(Node::Pi, [&domain, &ty])])
            }
        }
    }

    /// The sides of some topic in the context as it is now, at another text of their type.
    fn recalled(&mut self, topics: &[Topic]) -> Option<Sides> {
        let topic = &topics[self.random.below(topics.len() as u32) as usize];
        let [left, right, ty] =
            topic.sides.each_ref().map(|part| part.weakened(self.scope.len() - topic.scope));
        let universe = leaf(Node::Universe);
        let reworded = match self.random.below(4) {
            0 => ty.clone(),
            1 => self.scope.normal_type(&ty)?,
            2 => behind_a_loop(&ty, &universe, self.random.below(3)),
            _ => {
                let size = self.random.below(4);
                let unused = if self.random.percent(50) {
                    self.one_element_type(2)
                } else {
                    self.ty(size, false)
                };
                node(Node::Let, [&universe, &unused?, &ty.weakened(1)])
            }
        };
        Some([left, right, self.scope.checked(&reworded, None).unwrap_or(ty)])
    }

    fn command(&mut self, topics: &[Topic], longest_loop: u32) -> Option<Question> {
        self.attempts = ATTEMPTS;
        let mut sides = self.recalled(topics)?;
        let pairs = self.may(Node::Pair);
        sides = match self.random.weighted(&[5, 3 * pairs, pairs]) {
            0 => sides,
            1 => paired(&sides, &self.slow_sides(0, longest_loop / 8)?),
            _ => paired(&self.recalled(topics)?, &sides),
        };
        if self.random.percent(30) {
            sides.swap(0, 1);
        }
        let shared = self.scope.len() as usize;
        let mut manner = Manner { cut: self.cut(longest_loop), shows_normal_form: false };
        match self.random.weighted(&[7, 2 * self.may(Node::Singleton), 1]) {
            0 => {}
            // With a local, it is the checker that asks.
            1 => {
                let sides = sides.map(|side| side.weakened(1));
                return self.under(&leaf(Node::Universe), None, |inner| {
                    Question::new(&mut inner.scope, shared, sides.each_ref(), manner)
                });
            }
            _ => {
                sides[1] = self.scope.normal(&sides[0], &sides[2])?;
                manner.shows_normal_form = true;
            }
        }
        Question::new(&mut self.scope, shared, sides.each_ref(), manner)
    }

    fn cut(&mut self, longest_loop: u32) -> Option<Cut> {
        match self.random.weighted(&[12, 6, 2]) {
            0 => None,
            1 => Some(Cut::Fuel(self.random.below(200 + 25 * longest_loop).into())),
            _ => Some(Cut::Memory(self.random.below(12))),
        }
    }
}
