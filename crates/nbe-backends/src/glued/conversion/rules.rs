//! The rules of conversion. They split a goal into parts, and stop at the use of a definition, where
//! a strategy has to choose.
//!
//! Equality depends on the type, so every goal has one. A later part is at a type that the left side
//! of the earlier parts decides, so it may be ill typed, but only if one of those is unequal.

use crate::glued::evaluator::{
    Attempt, Closure, Dependent, Elimination, Glued, Shape, Thunk, Value, Work,
};
use nbe_core::{Level, Node};

/// Are two terms equal, at their type unless they are untyped? Types of any size are compared at `U`.
#[derive(Clone)]
pub(in crate::glued) struct Goal {
    pub left: Thunk,
    pub right: Thunk,
    pub ty: Option<Thunk>,
}

/// A goal whose sides have been evaluated, with no definition unfolded.
#[derive(Clone)]
pub(in crate::glued) struct Pair {
    pub left: Value,
    pub right: Value,
    pub ty: Option<Thunk>,
}

pub(in crate::glued) enum Step {
    Decided(bool),
    /// The sides are equal exactly if all of these are.
    Parts(Pair, Vec<Goal>),
    /// At least one side is glued.
    Defined(Pair),
}

impl Step {
    /// A chain of goals with one part each is not worth an entry for every link.
    pub fn worth_caching(&self) -> Option<&Pair> {
        match self {
            Self::Defined(pair) => Some(pair),
            Self::Parts(pair, parts) => (parts.len() > 1 || pair.is_of_functions()).then_some(pair),
            Self::Decided(_) => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::glued) enum Side {
    Left,
    Right,
    Both,
}

fn at(left: &Thunk, right: &Thunk, ty: Thunk) -> Goal {
    Goal { left: left.clone(), right: right.clone(), ty: Some(ty) }
}

/// A variable that only conversion sees, so its level means nothing.
fn fresh(ty: Option<&Thunk>) -> Thunk {
    Thunk::variable(Level(u32::MAX), ty)
}

fn families(domain: &Thunk, left: &Closure, right: &Closure) -> Goal {
    let variable = fresh(Some(domain));
    Goal::of_types(&left.instance(&variable), &right.instance(&variable))
}

impl Goal {
    pub fn of_types(left: &Thunk, right: &Thunk) -> Self {
        at(left, right, Thunk::constant(Node::Universe))
    }

    pub fn examine(&self) -> Attempt<Step> {
        if self.left.is(&self.right) {
            return Ok(Step::Decided(true));
        }
        let ty = self.ty.as_ref().map(Thunk::head).transpose()?;
        if ty.as_ref().is_some_and(Value::has_one_normal_form) {
            return Ok(Step::Decided(true));
        }
        let pair =
            Pair { left: self.left.value()?, right: self.right.value()?, ty: self.ty.clone() };
        if pair.left.is(&pair.right) {
            return Ok(Step::Decided(true));
        }
        let sides = (pair.left.shape(), pair.right.shape());
        let parts = match (sides, ty.as_ref().map(Value::shape)) {
            // Eta comes before unfolding, so that a name can meet itself under the lambda.
            ((Shape::Lambda(_), _) | (_, Shape::Lambda(_)), Some(Shape::Pi(function))) => {
                Some(self.applied(Some(function)))
            }
            ((Shape::Lambda(_), Shape::Lambda(_)), None) => Some(self.applied(None)),
            ((Shape::Pair(..), _) | (_, Shape::Pair(..)), Some(Shape::Sigma(sigma))) => {
                Some(pair.projected(sigma))
            }
            ((Shape::Glued(_), _) | (_, Shape::Glued(_)), _) => return Ok(Step::Defined(pair)),
            // Expanding two neutrals would only repeat their spines at each leaf that matters.
            ((Shape::Neutral(..), Shape::Neutral(..)), _) => match &self.ty {
                Some(ty) if ty.is_trivial()? => return Ok(Step::Decided(true)),
                _ => pair.arguments(),
            },
            _ => {
                ty.as_ref().map(Value::expects).transpose()?;
                pair.constructors()
            }
        };
        Ok(parts.map_or(Step::Decided(false), |parts| Step::Parts(pair, parts)))
    }

    fn applied(&self, function: Option<&Dependent>) -> Vec<Goal> {
        let variable = fresh(function.map(|function| &function.domain));
        let ty = function.map(|function| function.family.instance(&variable));
        vec![Goal { left: self.left.apply(&variable), right: self.right.apply(&variable), ty }]
    }
}

impl Pair {
    fn projected(&self, sigma: &Dependent) -> Vec<Goal> {
        let [(left, left_second), (right, right_second)] =
            [&self.left, &self.right].map(|pair| match pair.shape() {
                Shape::Pair(first, second) => (first.clone(), second.clone()),
                _ => {
                    [Elimination::Fst, Elimination::Snd].map(|to| pair.thunk().eliminate(to)).into()
                }
            });
        vec![
            at(&left, &right, sigma.domain.clone()),
            at(&left_second, &right_second, sigma.family.instance(&left)),
        ]
    }

    /// The parts of two numbers, elements or types, if they have one constructor.
    fn constructors(&self) -> Option<Vec<Goal>> {
        use Shape::{Constant, Pi, Prf, Sigma, Singleton, Suc};
        let predecessor = |number: &Shape| match *number {
            Suc(ref predecessor) => Some(predecessor.clone()),
            Constant(Node::Numeral(value @ 1..)) => Some(Thunk::constant(Node::Numeral(value - 1))),
            _ => None,
        };
        Some(match (self.left.shape(), self.right.shape()) {
            (Constant(left), Constant(right)) => (left == right).then(Vec::new)?,
            (Pi(left), Pi(right)) | (Sigma(left), Sigma(right)) => vec![
                Goal::of_types(&left.domain, &right.domain),
                families(&left.domain, &left.family, &right.family),
            ],
            (Singleton { element, tag }, Singleton { element: other, tag: other_tag }) => {
                vec![Goal::of_types(tag, other_tag), at(element, other, tag.clone())]
            }
            (Prf(left), Prf(right)) => vec![Goal::of_types(left, right)],
            (left, right) => {
                vec![Goal {
                    left: predecessor(left)?,
                    right: predecessor(right)?,
                    ty: self.ty.clone(),
                }]
            }
        })
    }

    /// If both sides are the same eliminations on one variable or definition: their arguments, each
    /// at its type. For a definition, that these are equal is enough but not necessary.
    pub fn arguments(&self) -> Option<Vec<Goal>> {
        match self.glued() {
            (Some(left), Some(right)) if !left.has_head_of(right) => None,
            _ => self.spines(|left, right| {
                left.is(right) || left.is_constant(Node::Star) && right.is_constant(Node::Star)
            }),
        }
    }

    /// The same, for any two heads that `are_equal`, given that they have one type.
    pub fn spines(&self, are_equal: impl Fn(&Value, &Value) -> bool) -> Option<Vec<Goal>> {
        let (mut left, mut right, mut spines) = (&self.left, &self.right, Vec::new());
        while let (Some((subject, ours)), Some((other, theirs))) = (left.last(), right.last()) {
            spines.push((subject, ours, theirs));
            (left, right) = (subject, other);
        }
        if !are_equal(left, right) {
            return None;
        }
        // A neutral knows its type. That of a glued value is worked out from its definition's.
        let (mut goals, mut glued_type) =
            (Vec::new(), left.glued().map(|head| head.definition.ty.clone()));
        for (subject, ours, theirs) in spines.into_iter().rev() {
            let ty = if let Shape::Neutral(_, ty) = subject.shape() { ty } else { &glued_type };
            eliminations(ours, theirs, ty.as_ref(), &mut goals)?;
            glued_type = glued_type
                .map(|ty| Thunk::new(Work::ResultType(subject.clone(), ty, ours.clone())));
        }
        Some(goals)
    }

    fn is_of_functions(&self) -> bool {
        self.ty.is_some() && matches!(self.left.shape(), Shape::Lambda(_))
    }

    pub fn goal(&self) -> Goal {
        Goal { left: self.left.thunk(), right: self.right.thunk(), ty: self.ty.clone() }
    }

    pub fn glued(&self) -> (Option<&Glued>, Option<&Glued>) {
        (self.left.glued(), self.right.glued())
    }

    /// The goal with one definition unfolded on a side. A side that is not glued stays.
    pub fn unfold(&self, side: Side) -> Goal {
        self.replace(side, |glued| &glued.unfolding)
    }

    /// The goal with both sides unfolded until they are not glued.
    pub fn heads(&self) -> Goal {
        self.replace(Side::Both, Glued::head)
    }

    fn replace(&self, side: Side, by: fn(&Glued) -> &Thunk) -> Goal {
        let replace = |value: &Value, stays: bool| {
            value
                .glued()
                .filter(|_| !stays)
                .map_or_else(|| value.thunk(), |glued| by(glued).clone())
        };
        Goal {
            left: replace(&self.left, matches!(side, Side::Right)),
            right: replace(&self.right, matches!(side, Side::Left)),
            ty: self.ty.clone(),
        }
    }
}

/// Adds the parts of two eliminations on a subject of type `ty`, if they are of one kind.
fn eliminations(
    left: &Elimination,
    right: &Elimination,
    ty: Option<&Thunk>,
    goals: &mut Vec<Goal>,
) -> Option<()> {
    match (left, right) {
        (Elimination::Fst, Elimination::Fst) | (Elimination::Snd, Elimination::Snd) => {}
        (Elimination::Apply(left), Elimination::Apply(right)) => {
            if !left.is(right) {
                let ty = ty.map(|ty| Thunk::new(Work::Domain(ty.clone())));
                goals.push(Goal { left: left.clone(), right: right.clone(), ty });
            }
        }
        (Elimination::NatRec(left), Elimination::NatRec(right)) => {
            let (motive, nat) = (&left.motive, Thunk::constant(Node::Nat));
            goals.push(families(&nat, motive, &right.motive));
            let zero = Thunk::constant(Node::Numeral(0));
            goals.push(at(&left.base, &right.base, motive.instance(&zero)));
            // C4. Both variables of the step are typed, so they expand like any other.
            let n = fresh(Some(&nat));
            let rest = fresh(Some(&motive.instance(&n)));
            let [ours, theirs] = [left, right].map(|side| side.step.apply(&n).apply(&rest));
            goals.push(at(&ours, &theirs, motive.instance(&n.suc())));
        }
        (Elimination::Case(left), Elimination::Case(right))
            if left.binder.node() == right.binder.node() =>
        {
            let size = left.branches().len() as u32;
            goals.push(families(&Thunk::constant(Node::Enum(size)), left, right));
            goals.extend((0..size).map(|index| {
                let element = Thunk::constant(Node::Element { index, size });
                at(&left.branch(index), &right.branch(index), left.instance(&element))
            }));
        }
        _ => return None,
    }
    Some(())
}
