//! The rules of conversion. They split a goal into parts, and stop at a glued value, where a strategy has to
//! choose.
//!
//! Equality depends on the type only where all terms of some type are equal. So goals have types once a term has
//! had such a type in it, and none before. A later part is at a type that the left side of the earlier parts
//! decides, so it may be ill typed, but only if one of those is unequal.

use crate::glued::evaluator::{
    Agenda, Attempt, Closure, Elimination, Machine, NAMELESS, Recall, Ref, Shape, Work,
};
use nbe_core::{Counter, Error, Meter, Node, Result};
use smallvec::{SmallVec, smallvec};

/// Are two terms equal? Types of any size are compared at `U`.
#[derive(Clone, Copy)]
pub(in crate::glued) struct Goal {
    pub left: Ref,
    pub right: Ref,
    pub ty: Option<Ref>,
}

/// A goal whose sides are values, with no definition unfolded, and whose type is a head.
pub(in crate::glued) type Pair = Goal;

pub(in crate::glued) type Goals = SmallVec<[Goal; 4]>;

pub(in crate::glued) enum Step {
    Decided(bool),
    /// The sides are equal exactly if all of these are.
    Parts(Pair, Goals),
    /// At least one side is glued.
    Defined(Pair),
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::glued) enum Side {
    Left,
    Right,
    Both,
}

/// What every function of one question needs.
pub(in crate::glued) struct Run<'a> {
    pub machine: &'a mut Machine,
    pub meter: &'a mut Meter,
    /// Whether a part may be taken before an earlier one. An ill-typed goal is then an unequal one.
    pub is_out_of_order: bool,
}

impl<'a> Run<'a> {
    pub fn new(machine: &'a mut Machine, meter: &'a mut Meter) -> Self {
        Self { machine, meter, is_out_of_order: false }
    }

    /// Goes on with the question, and charges another meter.
    pub fn on<'b>(&'b mut self, meter: &'b mut Meter) -> Run<'b> {
        Run::new(self.machine, meter)
    }

    pub fn recall(&mut self, pair: Pair) -> Result<Recall> {
        self.machine.recall(pair.left, pair.right, self.meter)
    }

    /// Takes a step on a goal, unless the meter reads `deadline` first. With `unfolds`, no side is left glued.
    #[inline]
    pub fn examine_until(
        &mut self,
        goal: Goal,
        unfolds: bool,
        agenda: &mut Agenda,
        deadline: u64,
    ) -> Result<Option<Step>> {
        let evaluate = |machine: &mut Machine| machine.evaluate(goal, unfolds);
        let step = match self.machine.attempt(agenda, deadline, self.meter, evaluate) {
            Ok(None) => return Ok(None),
            Ok(Some(None)) => Step::Decided(true),
            Ok(Some(Some(pair))) => self.machine.split(pair),
            Err(Error::IllTyped(_)) if self.is_out_of_order => Step::Decided(false),
            Err(error) => return Err(error),
        };
        self.meter.spend(4).map(|()| Some(step))
    }

    #[inline]
    pub fn examine(&mut self, goal: Goal, unfolds: bool) -> Result<Step> {
        let step = self.examine_until(goal, unfolds, &mut Agenda::default(), u64::MAX)?;
        step.ok_or(Error::OutOfFuel(u64::MAX))
    }

    /// The goal with one definition unfolded on a side. A side that is not glued stays.
    pub fn unfold(&mut self, pair: Pair, side: Side) -> Goal {
        let mut unfold = |value: Ref, stays: bool| {
            let stays = stays || !self.machine.heap[value].is_glued();
            self.meter.count(Counter::Unfoldings, (!stays).into());
            if stays { value } else { self.machine.unfolding(value) }
        };
        let left = unfold(pair.left, side == Side::Right);
        Goal { left, right: unfold(pair.right, side == Side::Left), ty: pair.ty }
    }
}

impl Machine {
    /// `None` if the goal plainly holds.
    #[inline(always)]
    fn evaluate(&mut self, Goal { left, right, ty }: Goal, unfolds: bool) -> Attempt<Option<Pair>> {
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
    fn split(&mut self, pair: Pair) -> Step {
        let (left, right) = (self.heap[pair.left], self.heap[pair.right]);
        let parts = match () {
            () if left.is_glued() || right.is_glued() => return Step::Defined(pair),
            () if left.is_neutral() && right.is_neutral() => self.arguments(pair),
            () => self.eta(pair).or_else(|| self.constructors(pair)),
        };
        parts.map_or(Step::Decided(false), |parts| Step::Parts(pair, parts))
    }

    /// A goal, with its type if types matter.
    #[inline(always)]
    pub fn goal(&self, left: Ref, right: Ref, ty: Ref) -> Goal {
        Goal { left, right, ty: self.code.has_trivial_types().then_some(ty) }
    }

    pub fn are_both_glued(&self, pair: Pair) -> bool {
        self.heap[pair.left].is_glued() && self.heap[pair.right].is_glued()
    }

    /// If a side is a lambda or a pair: the parts, by applying or projecting both. The other side may be glued.
    pub fn eta(&mut self, Pair { left, right, ty }: Pair) -> Option<Goals> {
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
    pub fn arguments(&mut self, pair: Pair) -> Option<Goals> {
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

    /// The same for two definitions that may be copies of each other: their types and values come first.
    pub fn twins(&mut self, pair: Pair) -> Option<Goals> {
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

    /// A chain of goals with one part each is not worth an entry in the cache for every link.
    pub fn worth_caching(&self, step: &Step) -> Option<Pair> {
        match *step {
            Step::Defined(pair) => Some(pair),
            Step::Parts(pair, ref parts) => {
                let is_function = matches!(self.heap[pair.left], Shape::Lambda(_));
                (parts.len() > 1 || is_function && !self.is_untyped).then_some(pair)
            }
            Step::Decided(_) => None,
        }
    }
}
