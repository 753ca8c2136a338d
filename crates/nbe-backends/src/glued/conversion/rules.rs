//! The rules of conversion. They split a goal into parts, and stop at a glued value, where a strategy has to
//! choose.
//!
//! Equality depends on the type only where all terms of some type are equal. So goals have types once a term has
//! had such a type in it, and none before. A later part is at a type that the left side of the earlier parts
//! decides, so it may be ill typed, but only if one of those is unequal.

use crate::glued::evaluator::{Attempt, Closure, Elimination, Machine, NAMELESS, Ref, Shape, Work};
use nbe_convert::Step;
use nbe_core::Node;
use smallvec::{SmallVec, smallvec};

/// Are two terms equal? Types of any size are compared at `U`.
pub(in crate::glued) type Goal = nbe_convert::Goal<Ref>;
pub(super) type Goals = nbe_convert::Goals<Ref>;

/// A goal whose sides are values, with no definition unfolded, and whose type is a head.
type Pair = Goal;

impl Machine {
    /// The sides as values, or with `unfolds` as heads. `None` if the goal plainly holds.
    #[inline(always)]
    pub(super) fn evaluate_sides(
        &mut self,
        Goal { left, right, ty }: Goal,
        unfolds: bool,
    ) -> Attempt<Option<Pair>> {
        if left == right {
            return Ok(None);
        }
        let ty = ty.map(|ty| self.head(ty)).transpose()?;
        if ty.is_some_and(|ty| self.has_one_normal_form(ty)) {
            return Ok(None);
        }
        let (mut left, mut right) = (self.value(left)?, self.value(right)?);
        if unfolds && left != right {
            (left, right) = (self.head(left)?, self.head(right)?);
        }
        // Expanding two neutrals would only repeat their spines at each leaf that matters.
        let are_neutral = self.heap[left].is_neutral() && self.heap[right].is_neutral();
        let holds = match ty {
            _ if left == right => true,
            Some(ty) if are_neutral => self.is_trivial(ty)?,
            _ => false,
        };
        Ok((!holds).then_some(Pair { left, right, ty }))
    }

    #[inline(always)]
    pub(super) fn split(&mut self, pair: Pair) -> Step<Ref> {
        let (left, right) = (self.heap[pair.left], self.heap[pair.right]);
        let parts = match (left.is_glued(), right.is_glued()) {
            (true, true) => return Step::TwoCalls(pair),
            (true, false) | (false, true) => return Step::OneCall(pair),
            _ if left.is_neutral() && right.is_neutral() => self.arguments_of(pair),
            _ => self.expand(pair).or_else(|| self.constructors(pair)),
        };
        let Some(parts) = parts else { return Step::Decided(false) };
        let is_function = matches!(left, Shape::Lambda(_)) && !self.is_untyped;
        let is_worth_caching = parts.len() > 1 || is_function;
        Step::Parts { pair, parts, are_ordered: matches!(left, Shape::Pi(..)), is_worth_caching }
    }

    /// A goal, with its type if types matter.
    #[inline(always)]
    pub fn goal(&self, left: Ref, right: Ref, ty: Ref) -> Goal {
        Goal { left, right, ty: self.code.has_trivial_types().then_some(ty) }
    }

    /// If a side is a lambda or a pair: the parts, by applying or projecting both. The other side may be glued.
    pub(super) fn expand(&mut self, Pair { left, right, ty }: Pair) -> Option<Goals> {
        use Shape::{Lambda, Pair, Pi, Sigma};
        match ((self.heap[left], self.heap[right]), ty.map(|ty| self.heap[ty])) {
            ((Lambda(_), other) | (other, Lambda(_)), shape @ (None | Some(Pi(..))))
                if !self.is_untyped || matches!(other, Lambda(_)) =>
            {
                let domain = ty.map(|ty| self.domain(ty));
                let variable = self.variable(NAMELESS, domain);
                let ty = match shape {
                    Some(Pi(family, _)) => Some(self.codomain(family, variable)),
                    _ => None,
                };
                let [left, right] = [left, right].map(|side| self.heap.eliminated(side, variable));
                Some(smallvec![Goal { left, right, ty }])
            }
            ((Pair(..), _) | (_, Pair(..)), shape @ (None | Some(Sigma(..)))) => {
                let [ours, theirs] = [left, right].map(|side| match self.heap[side] {
                    Pair(first, second) => [first, second],
                    _ => [Ref::FST, Ref::SND].map(|to| self.heap.eliminated(side, to)),
                });
                let second = match shape {
                    Some(Sigma(family, _)) => Some(self.codomain(family, ours[0])),
                    _ => None,
                };
                Some(smallvec![
                    Goal { left: ours[0], right: theirs[0], ty: ty.map(|ty| self.domain(ty)) },
                    Goal { left: ours[1], right: theirs[1], ty: second },
                ])
            }
            _ => None,
        }
    }

    /// The parts of two numbers, elements or types, if they have one constructor.
    fn constructors(&mut self, Pair { left, right, ty }: Pair) -> Option<Goals> {
        use Shape::{Constant, Pi, Prf, Sigma, Singleton};
        Some(match (self.heap[left], self.heap[right]) {
            (Constant(left), Constant(right)) => (left == right).then(Goals::new)?,
            (Pi(ours, _), Pi(theirs, _)) | (Sigma(ours, _), Sigma(theirs, _)) => {
                let (domain, other) = (self.domain(left), self.domain(right));
                let variable = self.variable(NAMELESS, Some(domain));
                let [left, right] = [ours, theirs].map(|family| self.codomain(family, variable));
                smallvec![Goal { left: domain, right: other, ty }, Goal { left, right, ty }]
            }
            (Singleton { element, tag }, Singleton { element: other, tag: other_tag }) => {
                smallvec![Goal { left: tag, right: other_tag, ty }, self.goal(element, other, tag)]
            }
            (Prf(left), Prf(right)) => smallvec![Goal { left, right, ty }],
            _ => smallvec![Goal {
                left: self.predecessor(left)?,
                right: self.predecessor(right)?,
                ty
            }],
        })
    }

    fn predecessor(&mut self, number: Ref) -> Option<Ref> {
        match self.heap[number] {
            Shape::Suc(predecessor) => Some(predecessor),
            Shape::Constant(Node::Numeral(value @ 1..)) => {
                Some(self.heap.constant(Node::Numeral(value - 1)))
            }
            _ => None,
        }
    }

    /// If both sides are the same eliminations on one variable, one definition or two `natrec`s: their
    /// arguments. For a glued head, that these are equal is enough but not necessary.
    #[inline]
    pub(super) fn arguments_of(&mut self, pair: Pair) -> Option<Goals> {
        self.spines(pair, |machine, left, right, goals| {
            match (machine.heap[left], machine.heap[right]) {
                _ if left == right => Some(()),
                (
                    Shape::Recursive { recursion, target, .. },
                    Shape::Recursive { recursion: other, target: other_target, .. },
                ) => {
                    machine.eliminations(recursion, other, None, goals)?;
                    goals.push(machine.goal(target, other_target, Ref::NAT));
                    Some(())
                }
                _ => None,
            }
        })
    }

    /// For calls of two definitions that may be copies of each other: their types, their values, and then the arguments.
    pub(super) fn parts_of_twins(&mut self, pair: Pair) -> Option<Goals> {
        self.spines(pair, |machine, left, right, goals| {
            let (
                Shape::Definition { ty, value, .. },
                Shape::Definition { ty: other_type, value: other, .. },
            ) = (machine.heap[left], machine.heap[right])
            else {
                return None;
            };
            goals.extend([
                machine.goal(ty, other_type, Ref::UNIVERSE),
                machine.goal(value, other, ty),
            ]);
            Some(())
        })
    }

    /// The goals that `heads` adds for the two heads, and then those of the eliminations on them.
    #[inline(always)]
    fn spines(
        &mut self,
        Pair { mut left, mut right, .. }: Pair,
        heads: impl FnOnce(&mut Self, Ref, Ref, &mut Goals) -> Option<()>,
    ) -> Option<Goals> {
        let mut spines = SmallVec::<[_; 8]>::new();
        while let (Some(ours), Some(theirs)) = (self.heap[left].last(), self.heap[right].last()) {
            spines.push((ours, theirs.1));
            (left, right) = (ours.0, theirs.0);
        }
        self.charge(spines.len() as u32);
        let mut goals = Goals::new();
        heads(self, left, right, &mut goals)?;
        let is_typed = self.code.has_trivial_types();
        let mut ty = if is_typed { self.type_of(left) } else { None };
        for ((subject, ours), theirs) in spines.into_iter().rev() {
            self.eliminations(ours, theirs, ty, &mut goals)?;
            ty = if is_typed { self.result_type(subject, ty, ours) } else { None };
        }
        Some(goals)
    }

    /// Adds the parts of two eliminations on a subject of type `ty`, if they are of one kind.
    #[inline(always)]
    fn eliminations(
        &mut self,
        left: Ref,
        right: Ref,
        ty: Option<Ref>,
        goals: &mut Goals,
    ) -> Option<()> {
        match (self.heap.elimination(left), self.heap.elimination(right)) {
            _ if left == right => {}
            (Elimination::Apply(left), Elimination::Apply(right)) => {
                goals.push(Goal {
                    left,
                    right,
                    ty: ty.map(|ty| self.heap.later(Work::Domain(ty))),
                });
            }
            (Elimination::NatRec(ours, step), Elimination::NatRec(theirs, other)) => {
                self.recursions([ours, theirs], [step, other], goals);
            }
            (Elimination::Case(ours), Elimination::Case(theirs))
                if self.size_of(ours) == self.size_of(theirs) =>
            {
                self.cases([ours, theirs], goals);
            }
            _ => return None,
        }
        Some(())
    }

    fn motives(&mut self, eliminators: [Closure; 2], domain: Ref) -> Goal {
        let variable = self.variable(NAMELESS, Some(domain));
        let [left, right] = eliminators.map(|eliminator| self.motive(eliminator, variable));
        self.goal(left, right, Ref::UNIVERSE)
    }

    fn recursions(&mut self, natrecs: [Closure; 2], steps: [Ref; 2], goals: &mut Goals) {
        goals.push(self.motives(natrecs, Ref::NAT));
        let [left, right] = natrecs.map(|natrec| self.child(natrec, 1));
        let ty = self.motive(natrecs[0], Ref::ZERO);
        goals.push(self.goal(left, right, ty));
        let ([left, right], ty) = self.open_steps(natrecs[0], steps, NAMELESS);
        goals.push(self.goal(left, right, ty));
        self.charge(16);
    }

    fn cases(&mut self, cases: [Closure; 2], goals: &mut Goals) {
        let size = self.size_of(cases[0]);
        let enumeration = self.heap.constant(Node::Enum(size));
        goals.push(self.motives(cases, enumeration));
        let [ours, theirs] = cases.map(|case| self.branches(case));
        for (index, (left, right)) in (0..).zip(ours.into_iter().zip(theirs)) {
            let element = self.heap.constant(Node::Element { index, size });
            let ty = self.motive(cases[0], element);
            goals.push(self.goal(left, right, ty));
        }
        self.charge(4 * size);
    }
}
