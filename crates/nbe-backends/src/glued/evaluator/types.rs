//! The types of neutrals, and the rules that depend on them: singletons, C3, and types with one element.

use super::value::{Closure, Elimination, NAMELESS, Ref, Shape, Work};
use super::{Attempt, Machine};
use nbe_core::{Expected, Form, Node};

impl Machine {
    /// The domain of a function type, or the first type of a pair type.
    #[inline]
    pub fn domain(&mut self, ty: Ref) -> Ref {
        let closure = match self.heap[ty] {
            Shape::Pi(_, Some(domain)) | Shape::Sigma(_, Some(domain)) => return domain,
            Shape::Pi(closure, None) | Shape::Sigma(closure, None) => closure,
            _ => return self.heap.later(Work::Domain(ty)),
        };
        let new = self.delay(closure.at.first(), closure.environment);
        if let Shape::Pi(_, domain) | Shape::Sigma(_, domain) = &mut self.heap.cell_mut(ty).shape {
            *domain = Some(new);
        }
        new
    }

    /// The codomain of a function type at an argument, or the second type of a pair type.
    #[inline]
    pub fn codomain(&mut self, Closure { at, environment }: Closure, argument: Ref) -> Ref {
        let environment = self.heap.extend(environment, argument);
        self.delay(self.code.end(at.first()), environment)
    }

    /// The motive of a `natrec` or a `case` at an argument.
    pub fn motive(&mut self, Closure { at, environment }: Closure, argument: Ref) -> Ref {
        let environment = self.heap.extend(environment, argument);
        self.delay(at.first(), environment)
    }

    /// The size of the enumeration that a `case` is on.
    pub fn size_of(&self, case: Closure) -> u32 {
        if let Form::Node(Node::Case(size)) = self.code.form(case.at) { size } else { 0 }
    }

    /// The type of a neutral, or of the head of a glued value.
    pub fn type_of(&mut self, value: Ref) -> Option<Ref> {
        match self.heap[value] {
            Shape::Stuck { subject, last, ty: None } => {
                let ty = Some(self.heap.later(Work::TypeOf(value)));
                self.heap.cell_mut(value).shape = Shape::Stuck { subject, last, ty };
                ty
            }
            Shape::Variable { ty, .. } | Shape::Stuck { ty, .. } => ty,
            Shape::Definition { ty, .. } => Some(ty),
            Shape::Recursive { recursion, target, .. } => self.result_type(target, None, recursion),
            _ => None,
        }
    }

    /// The type of an elimination. That of a `natrec` or a `case` needs no type for the subject.
    pub fn result_type(&mut self, subject: Ref, ty: Option<Ref>, last: Ref) -> Option<Ref> {
        match self.heap.elimination(last) {
            Elimination::NatRec(closure, _) | Elimination::Case(closure) => {
                Some(self.motive(closure, subject))
            }
            _ => Some(self.heap.later(Work::ResultType { subject, ty: ty?, last })),
        }
    }

    /// Takes a step of any work but that of `eval` and `unfold`.
    #[inline(never)]
    pub(super) fn step_on_types(&mut self, work: Work) -> Attempt<Ref> {
        Ok(match work {
            Work::Reflect(neutral) => {
                let ty = self.type_of(neutral).map(|ty| self.head(ty)).transpose()?;
                match ty.map(|ty| self.heap[ty]) {
                    // Unfolding here is what lets a variable start new beta steps.
                    Some(Shape::Singleton { element, .. }) => element,
                    _ => neutral,
                }
            }
            Work::Collapse { case, index, branch } => self.collapse(case, index, branch)?,
            Work::TypeOf(stuck) if let Some((subject, last)) = self.heap[stuck].last() => {
                let ty = self.type_of(subject);
                let result = self.result_type(subject, ty, last);
                result.ok_or_else(|| self.slice.fail(Expected::Type))?
            }
            Work::ResultType { subject, ty, last } => self.eliminate_type(subject, ty, last)?,
            Work::Domain(ty) => {
                let ty = self.head(ty)?;
                match self.heap[ty] {
                    Shape::Singleton { tag, .. } => self.heap.later(Work::Domain(tag)),
                    Shape::Pi(..) => self.domain(ty),
                    _ => return Err(self.slice.fail(Expected::Function)),
                }
            }
            Work::IsTrivial(ty, other) => match (self.is_trivial(ty)?, other) {
                (true, Some(other)) => self.heap.later(Work::IsTrivial(other, None)),
                (is_trivial, _) => self.heap.constant(Node::Numeral(is_trivial.into())),
            },
            _ => return Err(self.slice.fail(Expected::Type)),
        })
    }

    fn eliminate_type(&mut self, subject: Ref, ty: Ref, last: Ref) -> Attempt<Ref> {
        let ty = self.head(ty)?;
        Ok(match (self.heap[ty], self.heap.elimination(last)) {
            (Shape::Singleton { tag, .. }, _) => {
                self.heap.later(Work::ResultType { subject, ty: tag, last })
            }
            (Shape::Pi(family, _), Elimination::Apply(argument)) => self.codomain(family, argument),
            (Shape::Sigma(..), Elimination::Fst) => self.domain(ty),
            (Shape::Sigma(family, _), Elimination::Snd) => {
                let first = self.heap.eliminated(subject, Ref::FST);
                self.codomain(family, first)
            }
            (_, elimination) => return Err(self.slice.fail(elimination.expects())),
        })
    }

    /// C3. Identity branches give the target, but only where that has the type of the case. The type is looked
    /// at first, and then one branch at each step.
    fn collapse(&mut self, case: Ref, index: u32, branch: Option<Ref>) -> Attempt<Ref> {
        let (Some((target, last)), Some(ty)) = (self.heap[case].last(), self.type_of(case)) else {
            return Ok(case);
        };
        let Shape::Cases(closure) = self.heap[last] else { return Ok(case) };
        let size = self.size_of(closure);
        let (part, wanted, index) = match branch {
            None => (ty, Node::Enum(size), 0),
            Some(branch) => (branch, Node::Element { index, size }, index + 1),
        };
        let part = self.head(part)?;
        Ok(match self.heap[part] {
            Shape::Singleton { element, .. } if branch.is_none() => element,
            shape if !shape.is_constant(wanted) => case,
            _ if index == size => target,
            _ => {
                let branch = Some(self.child(closure, 1 + index));
                self.heap.later(Work::Collapse { case, index, branch })
            }
        })
    }

    /// Whether the former of this type alone makes all its terms equal.
    #[inline(always)]
    pub fn has_one_normal_form(&self, ty: Ref) -> bool {
        match self.heap[ty] {
            Shape::Singleton { .. } | Shape::Prf(_) => true,
            Shape::Constant(Node::Enum(0 | 1)) => !self.lacks_enumeration_eta,
            _ => false,
        }
    }

    /// Whether all terms of a type are equal.
    pub fn is_trivial(&mut self, ty: Ref) -> Attempt<bool> {
        let ty = self.head(ty)?;
        let (Shape::Pi(family, _) | Shape::Sigma(family, _)) = self.heap[ty] else {
            return Ok(self.has_one_normal_form(ty));
        };
        if !self.trivial.contains_key(&ty) {
            let first = self.domain(ty);
            let variable = self.variable(NAMELESS, Some(first));
            let second = self.codomain(family, variable);
            let question = match self.heap[ty] {
                Shape::Pi(..) => Work::IsTrivial(second, None),
                _ => Work::IsTrivial(first, Some(second)),
            };
            self.trivial.insert(ty, self.heap.later(question));
        }
        Ok(self.value(self.trivial[&ty])? != Ref::ZERO)
    }
}
