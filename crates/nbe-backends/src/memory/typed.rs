//! The rules beyond the untyped calculus, with the corrections C1 to C3.
//!
//! A neutral carries its type. One whose type is a singleton is never made: the element stands in its place. All other
//! eta-expansion is left to readback.

use super::eval::Next;
use super::heap::{Heap, Held};
use super::machine::{Frame, Machine};
use super::object::Object;
use nbe_core::{At, Error, Expected, Form, Level, Node, Result};

/// The content of an opened proof. It is out of every scope, so reading it back is an error.
const DUMMY: Level = Level(u32::MAX);

impl<H: Heap> Machine<H> {
    pub(super) fn node(&self, at: At) -> Result<Node> {
        if let Form::Node(node) = self.program.code.form(at) {
            Ok(node)
        } else {
            Err(Error::Malformed)
        }
    }

    pub(super) fn child(&mut self, at: At, number: u32) -> At {
        self.gas -= i64::from(number / 4);
        (0..number).fold(at.first(), |child, _| self.program.code.end(child))
    }

    fn then_eval(&mut self, frame: Frame<H::Ref>, at: At, environment: H::Environment) -> Next<H> {
        self.state.stack.push(frame);
        Next::Eval(at, environment)
    }

    #[inline(always)]
    pub(super) fn eval_typed(&mut self, at: At, environment: H::Environment) -> Result<Next<H>> {
        let part = |this: &mut Self, number| {
            let child = this.child(at, number);
            this.delay(child, &environment)
        };
        let object = match self.node(at)? {
            Node::Pi | Node::Sigma => Object::Family(at, part(self, 0), environment),
            Node::Singleton => Object::Singleton(part(self, 0), part(self, 1)),
            Node::Prf => Object::Prf(part(self, 0)),
            Node::Pair => Object::Pair(part(self, 0), part(self, 1)),
            Node::Suc => Object::Suc(part(self, 0)),
            Node::Numeral(value) => Object::Numeral(value),
            Node::Proof => Object::Constant(Node::Star.pack()?),
            Node::Fst => return Ok(self.then_eval(Frame::Fst, at.first(), environment)),
            Node::Snd => return Ok(self.then_eval(Frame::Snd, at.first(), environment)),
            Node::NatRec => {
                let (step, target) = (part(self, 2), self.child(at, 3));
                let natrec = self.heap.add(Object::NatRec(at, step, environment.clone()));
                return Ok(self.then_eval(Frame::Eliminate(natrec), target, environment));
            }
            // C1. With no branches the case is stuck, and keeps its type.
            Node::Case(0) => {
                let (star, case) = (
                    self.constant(Node::Star)?,
                    self.heap.add(Object::Case(at, environment.clone())),
                );
                let spine = self.heap.add(Object::Stuck(star.clone(), case));
                return Ok(self.motive_then(Frame::Reflect(spine), at, environment, star));
            }
            Node::Case(1) => return Ok(Next::Eval(self.child(at, 1), environment)),
            Node::Case(size) => {
                let (case, target) = (
                    self.heap.add(Object::Case(at, environment.clone())),
                    self.child(at, size + 1),
                );
                return Ok(self.then_eval(Frame::Eliminate(case), target, environment));
            }
            // C2. The body is the same for every content, so any variable of that type will do.
            Node::Where => {
                let content = part(self, 0);
                let dummy = self.variable(DUMMY, content);
                return Ok(self.bind(at, 1, environment, dummy));
            }
            Node::Let => {
                let value = part(self, 1);
                return Ok(self.bind(at, 2, environment, value));
            }
            Node::Annotate => return Ok(Next::Eval(at.first(), environment)),
            constant => Object::Constant(constant.pack()?),
        };
        Ok(Next::Enter(self.heap.add(object)))
    }

    fn bind(&mut self, at: At, body: u32, environment: H::Environment, local: H::Ref) -> Next<H> {
        self.betas += 1;
        Next::Eval(self.child(at, body), self.heap.extend(environment, local))
    }

    fn motive_then(
        &mut self,
        frame: Frame<H::Ref>,
        at: At,
        environment: H::Environment,
        target: H::Ref,
    ) -> Next<H> {
        let environment = self.heap.extend(environment, target);
        self.then_eval(frame, at.first(), environment)
    }

    /// Gives a value to a frame that needs a typed rule.
    #[inline]
    pub(super) fn eliminate(
        &mut self,
        frame: Frame<H::Ref>,
        object: H::Ref,
        value: Held<H>,
    ) -> Result<Next<H>> {
        Ok(match (frame, value) {
            (Frame::Eliminate(eliminator), value) => return self.branch(eliminator, object, value),
            (Frame::Fst, Object::Pair(first, _)) => Next::Enter(first),
            (Frame::Snd, Object::Pair(_, second)) => Next::Enter(second),
            (Frame::CaseBranch(progress), value) => return self.collapse(progress, value),
            (Frame::CaseType(stuck), value) => return self.type_case(stuck, object, value),
            // Unfolding here is what lets a variable start new beta steps.
            (Frame::Reflect(_), Object::Singleton(element, _)) => Next::Enter(element),
            (Frame::Reflect(spine), _) => {
                Next::Enter(self.heap.add(Object::Neutral(spine, object)))
            }
            (frame, Object::Neutral(spine, ty)) => {
                return self.extend_spine(frame, object, spine, &ty);
            }
            (frame, _) => return Err(frame.expects().into()),
        })
    }

    /// Applies or projects a neutral. The type of the result is computed at once, as it may be a singleton.
    #[inline(never)]
    fn extend_spine(
        &mut self,
        frame: Frame<H::Ref>,
        neutral: H::Ref,
        spine: H::Ref,
        ty: &H::Ref,
    ) -> Result<Next<H>> {
        let Object::Family(at, domain, environment) = self.heap.get(ty) else {
            return Err(frame.expects().into());
        };
        let (spine, argument) = match (frame, self.node(at)?) {
            (Frame::Argument(argument), Node::Pi) => (
                Object::Apply(spine, self.heap.add(Object::Pair(argument.clone(), domain))),
                argument,
            ),
            (Frame::Snd, Node::Sigma) => {
                (Object::Snd(spine), self.heap.add(Object::First(neutral)))
            }
            (Frame::Fst, Node::Sigma) => {
                let spine = self.heap.add(Object::Fst(spine));
                self.state.stack.push(Frame::Reflect(spine));
                return Ok(Next::Enter(domain));
            }
            (frame, _) => return Err(frame.expects().into()),
        };
        let (spine, codomain) = (self.heap.add(spine), self.child(at, 1));
        let environment = self.heap.extend(environment, argument);
        Ok(self.then_eval(Frame::Reflect(spine), codomain, environment))
    }

    /// A `natrec` or a `case` has its target.
    #[inline]
    fn branch(&mut self, eliminator: H::Ref, target: H::Ref, value: Held<H>) -> Result<Next<H>> {
        let (predecessor, step) = match (self.heap.get(&eliminator), value) {
            (Object::NatRec(at, _, environment), Object::Numeral(0)) => {
                return Ok(Next::Eval(self.child(at, 1), environment));
            }
            (Object::NatRec(_, step, _), Object::Numeral(value)) => {
                (self.heap.add(Object::Numeral(value - 1)), step)
            }
            (Object::NatRec(_, step, _), Object::Suc(predecessor)) => (predecessor, step),
            (Object::NatRec(at, _, environment), Object::Neutral(spine, _)) => {
                let spine = self.heap.add(Object::Stuck(spine, eliminator));
                return Ok(self.motive_then(Frame::Reflect(spine), at, environment, target));
            }
            (Object::Case(at, environment), Object::Constant(element))
                if let Node::Element { index, size } = Node::unpack(element)
                    && index < size
                    && matches!(self.node(at)?, Node::Case(branches) if branches == size) =>
            {
                return Ok(Next::Eval(self.child(at, 1 + index), environment));
            }
            (Object::Case(at, environment), Object::Neutral(..)) => {
                let stuck = self.heap.add(Object::Pair(target.clone(), eliminator));
                return Ok(self.motive_then(Frame::CaseType(stuck), at, environment, target));
            }
            (Object::Case(..), _) => return Err(Expected::Element.into()),
            _ => return Err(Expected::Number.into()),
        };
        let rest = self.heap.add(Object::Recur(eliminator, predecessor.clone()));
        self.state.stack.push(Frame::Argument(rest));
        self.state.stack.push(Frame::Argument(predecessor));
        Ok(Next::Enter(step))
    }

    fn halves(&self, pair: &H::Ref) -> Result<(H::Ref, H::Ref)> {
        if let Object::Pair(first, second) = self.heap.get(pair) {
            Ok((first, second))
        } else {
            Err(Error::Malformed)
        }
    }

    /// What a pair of a neutral and a `case` holds.
    fn stuck_case(&mut self, stuck: &H::Ref) -> Result<StuckCase<H>> {
        let (target, case) = self.halves(stuck)?;
        match (self.heap.get(&target), self.heap.get(&case)) {
            (Object::Neutral(spine, _), Object::Case(at, environment))
                if let Node::Case(size) = self.node(at)? =>
            {
                Ok(StuckCase {
                    target,
                    spine: self.heap.add(Object::Stuck(spine, case)),
                    at,
                    size,
                    environment,
                })
            }
            _ => Err(Error::Malformed),
        }
    }

    /// C3. Identity branches give the target, but only where that has the type of the case.
    #[inline(never)]
    fn type_case(&mut self, stuck: H::Ref, ty: H::Ref, value: Held<H>) -> Result<Next<H>> {
        let case = self.stuck_case(&stuck)?;
        if matches!(value, Object::Constant(ty) if Node::unpack(ty) == Node::Enum(case.size)) {
            return Ok(self.try_branch(stuck, case, 0));
        }
        self.state.stack.push(Frame::Reflect(case.spine));
        Ok(Next::Enter(ty))
    }

    fn try_branch(&mut self, stuck: H::Ref, case: StuckCase<H>, index: u32) -> Next<H> {
        let number = self.heap.add(Object::Numeral(index));
        let (progress, branch) =
            (self.heap.add(Object::Pair(stuck, number)), self.child(case.at, 1 + index));
        self.then_eval(Frame::CaseBranch(progress), branch, case.environment)
    }

    /// One more branch of such a case has its value.
    #[inline(never)]
    fn collapse(&mut self, progress: H::Ref, value: Held<H>) -> Result<Next<H>> {
        let (stuck, number) = self.halves(&progress)?;
        let (case, Object::Numeral(index)) = (self.stuck_case(&stuck)?, self.heap.get(&number))
        else {
            return Err(Error::Malformed);
        };
        let size = case.size;
        if !matches!(value, Object::Constant(element) if Node::unpack(element) == Node::Element { index, size })
        {
            let ty = self.constant(Node::Enum(size))?;
            return Ok(Next::Enter(self.heap.add(Object::Neutral(case.spine, ty))));
        }
        Ok(if index + 1 == size {
            Next::Enter(case.target)
        } else {
            self.try_branch(stuck, case, index + 1)
        })
    }
}

struct StuckCase<H: Heap> {
    target: H::Ref,
    /// The spine that it is, unless it collapses.
    spine: H::Ref,
    at: At,
    size: u32,
    environment: H::Environment,
}
