//! The rules of evaluation, with the corrections C1 and C2.
//!
//! A rule gives a cell that is equal to its term. That is a value, or a thunk for the rest of the work: a
//! tail call, or what was left when the machine halted. So no rule fails, and none loses what it has done.

use super::value::{Closure, Elimination, Environment, NAMELESS, Ref, Shape, Work};
use super::{Attempt, Machine};
use nbe_core::{At, Expected, Form, Level, Node};

impl Machine {
    /// A cell for a term, with no computing. A variable is passed on as it is, so that it stays recognisable.
    #[inline(always)]
    pub fn delay(&mut self, at: At, environment: Environment) -> Ref {
        let closure = Closure { at, environment };
        let shape = match self.code.form(at) {
            Form::Global(level) => return self.global(level),
            Form::Node(Node::Var(index)) => return self.heap.local(environment, index),
            Form::Node(Node::Universe) => return Ref::UNIVERSE,
            Form::Node(Node::Lambda) => Shape::Lambda(closure),
            Form::Node(Node::Pi) => Shape::Pi(closure, None),
            _ => Shape::Thunk(Work::Code(closure)),
        };
        self.heap.add(shape)
    }

    /// A child of a closure's node that is under no binder.
    pub fn child(&mut self, Closure { at, environment }: Closure, number: u32) -> Ref {
        self.slice.spend(number / 4);
        let child = (0..number).fold(at.first(), |child, _| self.code.end(child));
        self.delay(child, environment)
    }

    /// The branches of a `case`.
    pub fn branches(&mut self, Closure { at, environment }: Closure) -> Vec<Ref> {
        let children: Vec<_> = self.code.children(at).collect();
        let branches = &children[1..children.len() - 1];
        branches.iter().map(|&branch| self.delay(branch, environment)).collect()
    }

    pub(super) fn eval(&mut self, Closure { mut at, mut environment }: Closure) -> Ref {
        loop {
            let closure = Closure { at, environment };
            if self.slice.step() {
                return self.heap.later(Work::Code(closure));
            }
            let node = match self.code.form(at) {
                Form::Global(level) => return self.global(level),
                Form::Node(Node::Var(index)) => return self.heap.local(environment, index),
                Form::Node(node) => node,
            };
            let (subject, last) = match node {
                Node::Apply => {
                    let [function, argument] = self.code.parts(at);
                    (function, self.delay(argument, environment))
                }
                Node::Fst => (at.first(), Ref::FST),
                Node::Snd => (at.first(), Ref::SND),
                Node::Case(size) if size >= 2 || self.lacks_enumeration_eta => {
                    self.slice.spend(size / 4);
                    let target = (0..=size).fold(at.first(), |child, _| self.code.end(child));
                    (target, self.heap.add(Shape::Cases(closure)))
                }
                Node::Case(1) | Node::Annotate | Node::Where | Node::Let => {
                    Closure { at, environment } = self.inside(node, closure);
                    continue;
                }
                _ => return self.construct(node, closure),
            };
            let subject = self.eval_inner(Closure { at: subject, environment });
            let Ok(value) = self.value(subject) else { return self.heap.eliminated(subject, last) };
            match (self.heap[value], node) {
                (Shape::Lambda(function), Node::Apply) => {
                    Closure { at, environment } = self.beta(function, last);
                }
                _ => return self.eliminate(value, last),
            }
        }
    }

    #[inline(always)]
    fn eval_inner(&mut self, closure: Closure) -> Ref {
        match self.code.form(closure.at) {
            Form::Global(level) => self.global(level),
            Form::Node(Node::Var(index)) => self.heap.local(closure.environment, index),
            _ => self.nested(|machine| machine.eval(closure)),
        }
    }

    #[inline(always)]
    fn beta(&mut self, function: Closure, argument: Ref) -> Closure {
        self.slice.beta();
        let environment = self.heap.extend(function.environment, argument);
        Closure { at: function.at.first(), environment }
    }

    /// For a node that has the value of one of its children: that child.
    fn inside(&mut self, node: Node, Closure { at, environment }: Closure) -> Closure {
        let (body, local) = match node {
            Node::Annotate => return Closure { at: at.first(), environment },
            // C2. The body is the same for every content, so any variable of that type will do.
            Node::Where => {
                let content = self.delay(self.code.content(at), environment);
                (self.code.end(at.first()), self.variable(NAMELESS, Some(content)))
            }
            Node::Let => {
                let [ty, value, body] = self.code.parts(at);
                let (ty, value) = (self.delay(ty, environment), self.delay(value, environment));
                (body, self.heap.add(Shape::Definition { value, ty, level: NAMELESS }))
            }
            _ => return Closure { at: self.code.end(at.first()), environment },
        };
        self.slice.beta();
        Closure { at: body, environment: self.heap.extend(environment, local) }
    }

    /// For a node whose value needs no other.
    #[inline]
    fn construct(&mut self, node: Node, closure: Closure) -> Ref {
        let shape = match node {
            Node::Lambda => Shape::Lambda(closure),
            Node::Pi => Shape::Pi(closure, None),
            Node::Sigma => Shape::Sigma(closure, None),
            Node::Singleton => {
                Shape::Singleton { element: self.child(closure, 0), tag: self.child(closure, 1) }
            }
            Node::Prf => Shape::Prf(self.child(closure, 0)),
            Node::Pair => Shape::Pair(self.child(closure, 0), self.child(closure, 1)),
            Node::Suc => Shape::Suc(self.child(closure, 0)),
            Node::Proof => return Ref::STAR,
            Node::NatRec => {
                let (step, target) = (self.child(closure, 2), self.child(closure, 3));
                let recursion = self.heap.add(Shape::Recursion(closure, step));
                Shape::Recursive { recursion, target, unfolding: None }
            }
            // C1. With no branches the case is stuck, and keeps its type.
            Node::Case(_) => {
                let last = self.heap.add(Shape::Cases(closure));
                return self.neutral(Shape::Stuck { subject: Ref::STAR, last, ty: None });
            }
            constant => return self.heap.constant(constant),
        };
        self.heap.add(shape)
    }

    /// Eliminates a value. On one that is glued nothing is computed: the elimination joins the spine.
    #[inline]
    pub(super) fn eliminate(&mut self, subject: Ref, last: Ref) -> Ref {
        let shape = self.heap[subject];
        if shape.is_glued() {
            return self.heap.add(Shape::Glued { subject, last, unfolding: None });
        }
        match (shape, self.heap.elimination(last)) {
            (Shape::Lambda(function), Elimination::Apply(argument)) => {
                let body = self.beta(function, argument);
                self.eval(body)
            }
            (Shape::Pair(first, _), Elimination::Fst) => first,
            (Shape::Pair(_, second), Elimination::Snd) => second,
            (Shape::Constant(Node::Element { index, size }), Elimination::Case(case))
                if self.code.form(case.at) == Form::Node(Node::Case(size)) && index < size =>
            {
                self.child(case, 1 + index)
            }
            (_, Elimination::Case(_)) if shape.is_neutral() && !self.lacks_enumeration_eta => {
                let case = self.heap.add(Shape::Stuck { subject, last, ty: None });
                self.heap.later(Work::Collapse { case, index: 0, branch: None })
            }
            _ if shape.is_neutral() => self.neutral(Shape::Stuck { subject, last, ty: None }),
            (_, elimination) => {
                self.slice.fail(elimination.expects());
                self.heap.eliminated(subject, last)
            }
        }
    }

    /// One step of a `natrec`.
    pub(super) fn recur(&mut self, recursion: Ref, target: Ref) -> Attempt<Ref> {
        let target = self.head(target)?;
        let Shape::Recursion(natrec, step) = self.heap[recursion] else {
            return Err(self.slice.fail(Expected::Number));
        };
        let predecessor = match self.heap[target] {
            Shape::Constant(Node::Numeral(0)) => return Ok(self.child(natrec, 1)),
            Shape::Constant(Node::Numeral(value)) => self.heap.constant(Node::Numeral(value - 1)),
            Shape::Suc(predecessor) => predecessor,
            shape if shape.is_neutral() => {
                return Ok(self.neutral(Shape::Stuck {
                    subject: target,
                    last: recursion,
                    ty: None,
                }));
            }
            _ => return Err(self.slice.fail(Expected::Number)),
        };
        let step = self.value(step)?;
        let rest =
            self.heap.add(Shape::Recursive { recursion, target: predecessor, unfolding: None });
        let partial = self.eliminate(step, predecessor);
        Ok(match self.heap.known(partial) {
            Some(partial) => self.eliminate(partial, rest),
            None => self.heap.eliminated(partial, rest),
        })
    }

    /// A new variable.
    #[inline]
    pub fn variable(&mut self, level: Level, ty: Option<Ref>) -> Ref {
        self.neutral(Shape::Variable { level, ty })
    }

    /// No type can be a singleton until some term has had one in it.
    #[inline(always)]
    pub(super) fn neutral(&mut self, shape: Shape) -> Ref {
        let neutral = self.heap.add(shape);
        if self.code.has_singletons() { self.heap.later(Work::Reflect(neutral)) } else { neutral }
    }
}

impl Elimination {
    pub(super) fn expects(self) -> Expected {
        match self {
            Self::Apply(_) => Expected::Function,
            Self::Fst | Self::Snd => Expected::Pair,
            Self::NatRec(..) => Expected::Number,
            Self::Case(_) => Expected::Element,
        }
    }
}
