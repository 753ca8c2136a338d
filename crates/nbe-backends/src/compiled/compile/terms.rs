//! A rule for each constructor.
//!
//! A run of lambdas is one function, and a redex is a `let`. A function that captures nothing is a
//! constant. Annotations, proofs and explicit substitutions leave no code.

use super::closures::Writer;
use super::draft::Push;
use super::place::{Known, Place};
use super::scope::{Meaning, Saved, Scope};
use crate::compiled::runtime::code::{Block, Constant, Kind, Source};
use crate::compiled::runtime::layout::{self, Header, MOST_PARAMETERS};
use crate::compiled::runtime::value::{self, Value};
use nbe_core::{Error, Index, Level, Meter, Node, Result, deeper};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A position in the term.
type At = usize;

/// Constructors and partial applications are made at once, with no thunk, when nested no deeper than this.
const MADE_AT_ONCE: u32 = 3;

/// Curry's fixed-point combinator, and the same with its first call folded.
const FIXED_POINTS: [&[Node]; 2] = {
    use Node::{Apply, Lambda};
    const X: Node = Node::Var(Index(0));
    const F: Node = Node::Var(Index(1));
    [
        &[Lambda, Apply, Lambda, Apply, F, Apply, X, X, Lambda, Apply, F, Apply, X, X],
        &[Lambda, Apply, Lambda, Apply, X, X, Lambda, Apply, F, Apply, X, X],
    ]
};

pub(super) struct Compiler<'a> {
    pub words: &'a [u32],
    /// For each node, where its subterm ends.
    pub ends: Vec<u32>,
    /// `None` in the untyped calculus, where a free variable stands for itself.
    pub context: Option<&'a [Place]>,
    pub free: FxHashMap<Level, Place>,
    pub scope: Scope,
    pub writer: Writer<'a>,
    /// The nodes that [`Compiler::is_closed`] may still look at.
    pub scanning_left: usize,
    pub meter: &'a mut Meter,
}

fn unchanging(header: Header) -> Option<Known> {
    Some(Known { header, arity: 0, is_fixed_point: false })
}

impl Compiler<'_> {
    fn node(&self, at: At) -> Node {
        Node::unpack(self.words[at])
    }

    fn next(&self, at: At) -> At {
        self.ends[at] as At
    }

    #[inline]
    fn look_up(&mut self, index: Index) -> Result<Place> {
        match self.scope.meaning(index)? {
            Meaning::Local(place) => Ok(place),
            Meaning::Global(level) => self.global(level),
        }
    }

    #[inline(never)]
    fn global(&mut self, level: Level) -> Result<Place> {
        let untyped = || Place::constant(self.writer.code, Constant::Untyped(level), None);
        Ok(self.context.map_or_else(
            || *self.free.entry(level).or_insert_with(untyped),
            |context| context[level.0 as usize],
        ))
    }

    /// The whole term as a thunk, which has nothing to capture.
    pub fn closed_thunk(&mut self) -> Result<Header> {
        self.thunk(0).map(|(header, _)| header)
    }

    /// An untyped thunk has two blocks: see [`Kind::Unread`].
    #[inline(always)]
    fn thunk(&mut self, at: At) -> Result<(Header, Place)> {
        let is_typed = self.context.is_some();
        let header = self.writer.reserve(if is_typed { 1 } else { 2 });
        self.writer.begin_closure();
        self.block(header, Kind::Thunk, 0, |compiler| compiler.tail(at))?;
        let place = self.writer.end_closure(header, None, None);
        if !is_typed {
            self.writer.code.split_thunk(header);
        }
        Ok((header, place))
    }

    /// The whole term as a constant, if it is a lambda.
    pub fn closed_function(&mut self) -> Result<Option<Place>> {
        (self.node(0) == Node::Lambda).then(|| self.lambdas(0, false)).transpose()
    }

    /// The term as an argument. Nothing is evaluated.
    fn operand(&mut self, at: At, nesting: u32) -> Result<Place> {
        self.meter.spend(1)?;
        let constant = match self.node(at) {
            Node::Var(index) => return self.look_up(index),
            Node::Universe => value::UNIVERSE,
            Node::Nat => value::NAT,
            Node::Star | Node::Proof => value::STAR,
            Node::Numeral(value) => Value::numeral(value),
            Node::Enum(size) => Value::enumeration(size),
            Node::Element { index, size } => Value::element(index, size),
            _ => return deeper(|| self.object(at, nesting)),
        };
        Ok(Place::Literal(constant))
    }

    fn object(&mut self, at: At, nesting: u32) -> Result<Place> {
        let made = match self.node(at) {
            Node::Lambda => Some(self.lambdas(at, false)?),
            Node::Apply if self.is_recursion(at)? => Some(self.lambdas(self.next(at + 1), true)?),
            _ if nesting >= MADE_AT_ONCE => None,
            Node::Apply => self.partial_application(at, nesting)?,
            _ => self.constructor(at, nesting)?,
        };
        if let Some(made) = made {
            return Ok(made);
        }
        self.thunk(at).map(|(_, place)| place)
    }

    #[inline(never)]
    fn constructor(&mut self, at: At, nesting: u32) -> Result<Option<Place>> {
        let node = self.node(at);
        let header = match node {
            Node::Suc => layout::SUC,
            Node::Prf => layout::PRF,
            Node::Pair => layout::PAIR,
            Node::Pi => layout::PI,
            Node::Sigma => layout::SIGMA,
            Node::Singleton => layout::SINGLETON,
            _ => return Ok(None),
        };
        let mut fields = SmallVec::<[Place; 2]>::from_elem(self.operand(at + 1, nesting + 1)?, 1);
        if node.arity() == 2 {
            let second = self.next(at + 1);
            fields.push(if node.binds(1) {
                self.family(second)?
            } else {
                self.operand(second, nesting + 1)?
            });
        }
        Ok(Some(self.writer.allocate(header, &fields, unchanging(header))))
    }

    /// A known function on too few arguments is a value already.
    #[inline(never)]
    fn partial_application(&mut self, at: At, nesting: u32) -> Result<Option<Place>> {
        let count =
            (at..).take(MOST_PARAMETERS).take_while(|&at| self.node(at) == Node::Apply).count();
        let Node::Var(index) = self.node(at + count) else { return Ok(None) };
        let mut fields = SmallVec::<[Place; 4]>::from_elem(self.look_up(index)?, 1);
        if fields[0].known().is_none_or(|known| usize::from(known.arity) <= count) {
            return Ok(None);
        }
        for application in at..at + count {
            fields.push(self.operand(self.next(application + 1), nesting + 1)?);
        }
        let header = layout::PARTIAL + count as Header;
        Ok(Some(self.writer.allocate(header, &fields, unchanging(header))))
    }

    #[inline(never)]
    fn is_fixed_point(&self, at: At) -> bool {
        let nodes = self.words[at..self.next(at)].iter().map(|&word| Node::unpack(word));
        FIXED_POINTS
            .iter()
            .any(|shape| shape.len() == nodes.len() && nodes.clone().eq(shape.iter().copied()))
    }

    /// Whether this application is the fixed point of `\self x. body`. That is a function which can call
    /// itself directly, where the combinator would make a new copy of it for each level of recursion.
    #[inline(never)]
    fn is_recursion(&mut self, at: At) -> Result<bool> {
        let argument = self.next(at + 1);
        if self.context.is_some()
            || (argument..argument + 2).any(|at| self.node(at) != Node::Lambda)
        {
            return Ok(false);
        }
        Ok(match self.node(at + 1) {
            Node::Var(index) => {
                self.look_up(index)?.known().is_some_and(|known| known.is_fixed_point)
            }
            _ => self.is_fixed_point(at + 1),
        })
    }

    /// Whether an untyped term is seen to use constants only.
    #[inline(never)]
    fn is_closed(&mut self, at: At) -> Result<bool> {
        let mut binders = SmallVec::<[At; 16]>::new();
        for at in at..self.next(at) {
            let Some(left) = self.scanning_left.checked_sub(1) else { return Ok(false) };
            self.scanning_left = left;
            self.meter.spend(1)?;
            binders.truncate(binders.partition_point(|&end| end > at));
            match self.node(at) {
                Node::Lambda => binders.push(self.next(at)),
                Node::Var(Index(index)) if index as usize >= binders.len() => {
                    if let Place::Variable(..) =
                        self.look_up(Index(index - binders.len() as u32))?
                    {
                        return Ok(false);
                    }
                }
                _ => {}
            }
        }
        Ok(true)
    }

    /// A run of lambdas. If it `is_recursive`, the first of them binds the function itself.
    fn lambdas(&mut self, at: At, is_recursive: bool) -> Result<Place> {
        let first = at + usize::from(is_recursive);
        let arity =
            (first..).take(MOST_PARAMETERS).take_while(|&at| self.node(at) == Node::Lambda).count();
        let known = Known {
            header: self.writer.reserve(1),
            arity: arity as u16,
            is_fixed_point: self.is_fixed_point(at),
        };
        let is_constant = is_recursive && self.is_closed(at)?;
        let itself = is_constant.then(|| {
            Place::constant(self.writer.code, Constant::Closed(known.header), Some(known))
        });
        self.function(first + arity, known, is_recursive.then_some(itself))
    }

    /// A type under one binder.
    fn family(&mut self, body: At) -> Result<Place> {
        let known = Known { header: self.writer.reserve(1), arity: 1, is_fixed_point: false };
        self.function(body, known, None)
    }

    /// `itself` is there if the function is recursive, and holds its constant if it has one.
    fn function(&mut self, body: At, known: Known, itself: Option<Option<Place>>) -> Result<Place> {
        self.writer.begin_closure();
        self.block(known.header, Kind::Function, known.arity, |compiler| {
            compiler.bind_parameters(known, itself);
            compiler.tail(body)
        })?;
        Ok(self.writer.end_closure(known.header, Some(known), itself.flatten()))
    }

    #[inline(never)]
    fn bind_parameters(&mut self, known: Known, itself: Option<Option<Place>>) {
        let Compiler { scope, writer, .. } = self;
        scope.locals.extend(itself.map(|constant| {
            constant.unwrap_or_else(|| writer.variable(Source::This, Some(known)))
        }));
        scope.locals.extend(
            (0..known.arity).map(|index| writer.variable(Source::Parameter(index.into()), None)),
        );
    }

    /// Writes a block of the current closure. `body` gives what it enters, and may leave variables in scope.
    fn block(
        &mut self,
        header: Header,
        kind: Kind,
        arity: u16,
        body: impl FnOnce(&mut Self) -> Result<Place>,
    ) -> Result<()> {
        let locals = self.scope.locals.len();
        self.writer.begin_block();
        let head = body(self)?;
        self.scope.locals.truncate(locals);
        self.writer.end_block(header, kind, arity, head);
        Ok(())
    }

    /// Goes down to the head of a term, and pushes what waits for it on the way. Gives the head.
    fn tail(&mut self, mut at: At) -> Result<Place> {
        loop {
            self.meter.spend(1)?;
            at = match self.node(at) {
                Node::Apply if !self.is_recursion(at)? => {
                    let argument = self.operand(self.next(at + 1), 0)?;
                    self.writer.block().pushes.push(Push::Argument(argument));
                    at + 1
                }
                Node::Lambda if let Some(argument) = self.writer.block().take_argument() => {
                    self.bind(argument, at + 1)
                }
                Node::Substitute => return deeper(|| self.substituted(at)),
                // C1. With no branches the case is stuck on `star`.
                Node::Case(0) => return self.case(at, 0).map(|_| Place::Literal(value::STAR)),
                Node::Fst
                | Node::Snd
                | Node::NatRec
                | Node::Case(_)
                | Node::Let
                | Node::Where
                | Node::Annotate => self.typed_tail(at)?,
                node if node.is_substitution() => return Err(Error::Malformed),
                _ => return self.operand(at, 0),
            };
        }
    }

    fn bind(&mut self, value: Place, body: At) -> At {
        self.scope.locals.push(value);
        self.writer.block().betas += 1;
        body
    }

    /// Gives where to go on.
    #[inline(never)]
    fn typed_tail(&mut self, at: At) -> Result<At> {
        let second = self.next(at + 1);
        let projection = |header| (Place::Constant(layout::shared(header), None), at + 1);
        let (continuation, subject) = match self.node(at) {
            Node::Fst => projection(layout::FST),
            Node::Snd => projection(layout::SND),
            Node::NatRec => {
                let step = self.next(second);
                let parts = [
                    deeper(|| self.family(at + 1))?,
                    self.operand(second, 0)?,
                    self.operand(step, 0)?,
                ];
                (self.writer.allocate(layout::NATREC, &parts, None), self.next(step))
            }
            Node::Case(1) => return Ok(second),
            Node::Case(size) => return self.case(at, size),
            Node::Let => {
                return self.operand(second, 0).map(|value| self.bind(value, self.next(second)));
            }
            // C2. The body is the same for every content, so any variable of that type will do.
            Node::Where => {
                let fields = [self.operand(at + 1, 0)?, Place::Literal(value::DUMMY)];
                let dummy = self.writer.allocate(layout::VARIABLE, &fields, None);
                return Ok(self.bind(dummy, second));
            }
            _ => return Ok(at + 1),
        };
        self.writer.block().pushes.push(Push::Frame(continuation));
        Ok(subject)
    }

    /// Pushes one closure for all the branches and the motive. Gives the target.
    #[inline(never)]
    fn case(&mut self, at: At, size: u32) -> Result<At> {
        let header = self.writer.reserve(size as usize + 2);
        self.writer.begin_closure();
        let mut branch = self.next(at + 1);
        for index in 0..size {
            deeper(|| {
                self.block(header + 1 + index, Kind::Branch, 0, |compiler| compiler.tail(branch))
            })?;
            branch = self.next(branch);
        }
        deeper(|| {
            self.block(header + 1 + size, Kind::Branch, 0, |compiler| compiler.family(at + 1))
        })?;
        self.writer.code.blocks[header as usize] =
            Block { kind: Kind::Case, arity: size as u16, ..Block::default() };
        let continuation = self.writer.end_closure(header, unchanging(header), None);
        self.writer.block().pushes.push(Push::Frame(continuation));
        Ok(branch)
    }

    #[inline(never)]
    fn substituted(&mut self, at: At) -> Result<Place> {
        let mut saved = self.scope.save();
        self.rearrange(at + 1, &mut saved)?;
        let head = self.tail(self.next(at + 1))?;
        self.scope.restore(saved);
        Ok(head)
    }

    /// A substitution only changes which place each index stands for.
    fn rearrange(&mut self, at: At, saved: &mut Saved) -> Result<()> {
        self.meter.spend(1)?;
        match self.node(at) {
            Node::Identity => {}
            Node::Empty => self.scope.empty(),
            Node::Weaken => self.scope.weaken(saved)?,
            Node::Extend => {
                let value = self.operand(self.next(at + 1), 0)?;
                deeper(|| self.rearrange(at + 1, saved))?;
                self.scope.locals.push(value);
            }
            Node::Compose => {
                deeper(|| self.rearrange(at + 1, saved))?;
                deeper(|| self.rearrange(self.next(at + 1), saved))?;
            }
            _ => return Err(Error::Malformed),
        }
        Ok(())
    }
}
