//! Typed readback: eta-expands by the type as it writes.
//!
//! Evaluating moves objects, so a task stays among the collector's roots while its parts are evaluated.

use crate::compiled::interpret::Exit;
use crate::compiled::machine::Machine;
use crate::compiled::runtime::code::{Kind, Source};
use crate::compiled::runtime::huge_pages::lengthen;
use crate::compiled::runtime::layout::{self, FIRST, Header, SECOND};
use crate::compiled::runtime::value::{NAT, STAR, UNIVERSE, Value};
use nbe_core::{Counter, Error, Expected, Level, Limit, Node, Result};

/// The words of a task: what it is, a value, its type or a number, and its level.
const TASK_WORDS: usize = 4;
const VALUE: usize = 1;
const TYPE: usize = 2;

/// A value at a type. Any type, large or small, is read at `U`.
const AT: Value = Value::numeral(0);
const NEUTRAL: Value = Value::numeral(1);
/// The step of a `natrec`, from its continuation.
const STEP: Value = Value::numeral(2);
/// The branches of a `case` from a number on, from its continuation.
const BRANCHES: Value = Value::numeral(3);
/// As `AT`, for a neutral that eta-expansion has made. It does not hold its type yet, as that is the task's.
const EXPANDED: Value = Value::numeral(4);

impl Machine<'_> {
    /// Writes the normal form of a closed thunk, at the type of another or with none as a type.
    pub fn read_typed(&mut self, term: Header, ty: Option<Header>, level: Level) -> Result<()> {
        self.make_room(0)?;
        let ty = ty.map_or(UNIVERSE, |ty| self.memory.allocate(ty, [STAR]));
        let term = self.memory.allocate(term, [STAR]);
        self.later(AT, term, ty, level)?;
        while self.memory.pending > 0 && !self.out.differs() {
            self.spend(1)?;
            self.make_room(0)?;
            let level = self.part(TASK_WORDS - 1).as_level();
            match self.part(0) {
                AT => self.read_at_type(level)?,
                NEUTRAL => {
                    let (neutral, _) = self.take();
                    self.read_neutral(neutral, level)?;
                }
                EXPANDED => self.read_expanded(level)?,
                STEP => self.read_step(level)?,
                _ => self.read_branches(level)?,
            }
        }
        Ok(())
    }

    /// Adds a task. The last one added is done first.
    #[inline(always)]
    fn later(&mut self, task: Value, value: Value, ty: Value, level: Level) -> Result<()> {
        let pending = self.memory.pending;
        lengthen(&mut self.memory.tasks, pending + TASK_WORDS, self.meter)?;
        self.memory.tasks[pending..pending + TASK_WORDS].copy_from_slice(&[
            task.0,
            value.0,
            ty.0,
            Value::level(level).0,
        ]);
        self.memory.pending += TASK_WORDS;
        Ok(())
    }

    #[inline]
    fn part(&self, word: usize) -> Value {
        Value(self.memory.tasks[self.memory.pending - TASK_WORDS + word])
    }

    /// Removes the task on top, and gives its value and its type.
    #[inline]
    fn take(&mut self) -> (Value, Value) {
        let parts = (self.part(VALUE), self.part(TYPE));
        self.memory.pending -= TASK_WORDS;
        parts
    }

    /// Evaluates a part of the task on top.
    #[inline(always)]
    fn force(&mut self, word: usize) -> Result<Value> {
        let mut value = self.memory.direct(self.part(word));
        if !layout::is_evaluated(self.memory.header(value)) {
            value = self.evaluate(value, self.memory.shared(layout::STOP))?;
        }
        self.memory.tasks[self.memory.pending - TASK_WORDS + word] = value.0;
        Ok(value)
    }

    /// Enters `value` under a continuation, `STOP` or a `COUNT`, until that is left with a result. Objects may move.
    fn evaluate(&mut self, value: Value, bottom: Value) -> Result<Value> {
        self.memory.push_frame(bottom);
        self.memory.enter(value);
        loop {
            match (self.run()?, self.memory.registers.block) {
                (Exit::Paused, _) => {}
                (Exit::IllTyped(expected), _) => return Err(expected.into()),
                (_, layout::STOP | layout::COUNT) => return Ok(self.memory.registers.value),
                _ => return Err(Error::Malformed),
            }
        }
    }

    /// The type of a neutral.
    fn type_of(&self, value: Value) -> Option<Value> {
        layout::is_neutral(self.memory.header(value)).then(|| self.memory.get(value, layout::TYPE))
    }

    /// The number of branches, if this is the continuation of a `case`.
    fn branches(&self, continuation: Value) -> Option<u32> {
        let block = &self.code.blocks[self.memory.header(continuation) as usize];
        (block.kind == Kind::Case).then_some(block.arity.into())
    }

    /// The motive follows the last branch.
    fn branch(&mut self, case: Value, index: u32) -> Value {
        self.memory.allocate(layout::BRANCH, [case, Value::numeral(index)])
    }

    #[inline(always)]
    fn write(&mut self, node: Node) -> Result<()> {
        self.out.push(node, self.meter)
    }

    /// A thunk, unless the function plainly has its result at hand, as most families have.
    #[inline]
    fn apply(&mut self, function: Value, argument: Value) -> Value {
        match self.code.blocks[self.memory.header(function) as usize].plain_result() {
            Some(Source::Literal(word)) => Value(word),
            Some(Source::Captured(index)) => {
                self.memory.get(function, layout::captured(index as usize))
            }
            Some(Source::Constant(slot)) => Value(self.memory.constants[slot as usize]),
            _ => self.memory.allocate(layout::APPLY, [function, argument]),
        }
    }

    #[inline]
    fn open(&mut self, level: Level, ty: Value) -> Value {
        self.meter.count(Counter::BinderBodies, 1);
        self.memory.variable(level, ty)
    }

    fn family(&mut self, domain: Value, family: Value, level: Level) -> Result<()> {
        let variable = self.open(level, domain);
        let instance = self.apply(family, variable);
        self.later(AT, instance, UNIVERSE, level.next())
    }

    /// The value is evaluated only once its type is known to have more than one element.
    fn read_at_type(&mut self, level: Level) -> Result<()> {
        let ty = self.force(TYPE)?;
        let only = match (self.memory.header(ty), ty.as_enumeration()) {
            (layout::PI | layout::SIGMA | layout::SINGLETON, _) => return self.expand(level),
            (layout::PRF, _) | (_, Some(0)) => Node::Star,
            (_, Some(1)) => Node::Element { index: 0, size: 1 },
            _ if ty == NAT => return self.read_number(level),
            _ => return self.force(VALUE).and_then(|_| self.read_head(level)),
        };
        self.take();
        self.write(only)
    }

    fn read_expanded(&mut self, level: Level) -> Result<()> {
        let ty = self.force(TYPE)?;
        let (memory, neutral) = (&*self.memory, self.part(VALUE));
        let fields = [
            ty,
            memory.get(neutral, layout::STUCK_SUBJECT),
            memory.get(neutral, layout::STUCK_OPERAND),
        ];
        // The first may be old by now, so it is not overwritten.
        let neutral = self.memory.allocate(self.memory.header(neutral), fields);
        self.memory.tasks[self.memory.pending - TASK_WORDS + VALUE] = neutral.0;
        self.read_at_type(level)
    }

    fn expand(&mut self, level: Level) -> Result<()> {
        let former = self.memory.header(self.part(TYPE));
        if former != layout::SINGLETON && self.memory.header(self.part(VALUE)) == layout::VARIABLE {
            self.force(VALUE)?;
        }
        let (value, ty) = self.take();
        let value = self.memory.direct(value);
        let (first, second) = (self.memory.get(ty, FIRST), self.memory.get(ty, SECOND));
        let is_neutral = self.type_of(value).is_some_and(|own| self.memory.header(own) == former);
        match former {
            layout::PI => {
                let variable = self.open(level, first);
                let (task, result) = match is_neutral {
                    true => (
                        EXPANDED,
                        self.memory.allocate(layout::NEUTRAL_APPLY, [STAR, value, variable]),
                    ),
                    false => (AT, self.apply(value, variable)),
                };
                let ty = self.apply(second, variable);
                self.later(task, result, ty, level.next())?;
                self.write(Node::Lambda)
            }
            layout::SIGMA => {
                let (left, task, parts) = match self.memory.header(value) {
                    layout::PAIR => {
                        let left = self.memory.get(value, FIRST);
                        (left, AT, [left, self.memory.get(value, SECOND)])
                    }
                    _ => {
                        let (fst, snd) =
                            (self.memory.shared(layout::FST), self.memory.shared(layout::SND));
                        let left = self.memory.allocate(layout::ELIMINATE, [value, fst]);
                        let mut stuck = |side| {
                            self.memory.allocate(layout::NEUTRAL_ELIMINATE, [STAR, value, side])
                        };
                        match is_neutral {
                            true => (left, EXPANDED, [stuck(fst), stuck(snd)]),
                            false => (
                                left,
                                AT,
                                [left, self.memory.allocate(layout::ELIMINATE, [value, snd])],
                            ),
                        }
                    }
                };
                let second = self.apply(second, left);
                self.later(task, parts[1], second, level)?;
                self.later(task, parts[0], first, level)?;
                self.write(Node::Pair)
            }
            _ => self.later(AT, first, second, level),
        }
    }

    fn read_number(&mut self, level: Level) -> Result<()> {
        let (mut rest, mut successors) = (self.take().0, 0);
        if rest.is_object() {
            let counter = self.memory.allocate(layout::COUNT, [Value::numeral(0)]);
            rest = self.evaluate(rest, counter)?;
            successors = Limit::Numeral.admit(
                self.memory.get(self.memory.registers.this, layout::COUNTED).payload() as u64,
            )?;
        }
        if let Some(numeral) = rest.as_numeral() {
            return self.write(Node::Numeral(numeral + successors));
        }
        self.type_of(rest).ok_or(Expected::Number)?;
        (0..successors).try_for_each(|_| self.write(Node::Suc))?;
        self.read_neutral(rest, level)
    }

    /// For a task whose value and type are evaluated, at `U`, an enumeration or a neutral type.
    fn read_head(&mut self, level: Level) -> Result<()> {
        let (value, ty) = self.take();
        match ty.as_enumeration() {
            None if ty != UNIVERSE && self.type_of(ty).is_none() => Err(Expected::Type.into()),
            _ if self.type_of(value).is_some() => self.read_neutral(value, level),
            Some(size) => self.write(Node::Element {
                index: value.as_element(size).ok_or(Expected::Element)?,
                size,
            }),
            None if ty == UNIVERSE => self.read_type(value, level),
            None => Err(Expected::Neutral.into()),
        }
    }

    fn read_type(&mut self, ty: Value, level: Level) -> Result<()> {
        let node = match self.memory.header(ty) {
            layout::PI => Node::Pi,
            layout::SIGMA => Node::Sigma,
            layout::SINGLETON => Node::Singleton,
            layout::PRF => Node::Prf,
            _ if ty == UNIVERSE => return self.write(Node::Universe),
            _ if ty == NAT => return self.write(Node::Nat),
            _ => return self.write(Node::Enum(ty.as_enumeration().ok_or(Expected::Type)?)),
        };
        let (first, mut first_type) = (self.memory.get(ty, FIRST), UNIVERSE);
        if node == Node::Singleton {
            first_type = self.memory.get(ty, SECOND);
            self.later(AT, first_type, UNIVERSE, level)?;
        } else if node != Node::Prf {
            self.family(first, self.memory.get(ty, SECOND), level)?;
        }
        self.later(AT, first, first_type, level)?;
        self.write(node)
    }

    fn read_neutral(&mut self, mut neutral: Value, level: Level) -> Result<()> {
        // The only subject that is no object is the `star` of an absurd case.
        while neutral.is_object() {
            self.meter.spend(1)?;
            if self.memory.header(neutral) == layout::NEUTRAL_VARIABLE {
                return self.write(Node::Var(
                    level.index_of(self.memory.get(neutral, layout::LEVEL).as_level())?,
                ));
            }
            let subject = self.memory.get(neutral, layout::STUCK_SUBJECT);
            let operand = self.memory.get(neutral, layout::STUCK_OPERAND);
            let node = match (self.memory.header(neutral), self.memory.header(operand)) {
                (layout::NEUTRAL_APPLY, _) => {
                    let pi = self.memory.get(subject, layout::TYPE);
                    self.later(AT, operand, self.memory.get(pi, FIRST), level)?;
                    Node::Apply
                }
                (_, layout::FST) => Node::Fst,
                (_, layout::SND) => Node::Snd,
                _ => return self.read_eliminator(subject, operand, level),
            };
            self.write(node)?;
            neutral = subject;
        }
        self.write(Node::Star)
    }

    fn read_eliminator(&mut self, subject: Value, continuation: Value, level: Level) -> Result<()> {
        self.later(NEUTRAL, subject, STAR, level)?;
        if let Some(size) = self.branches(continuation) {
            self.later(BRANCHES, continuation, Value::numeral(0), level)?;
            let motive = self.branch(continuation, size);
            self.family(Value::enumeration(size), motive, level)?;
            return self.write(Node::Case(size));
        }
        let motive = self.memory.get(continuation, layout::MOTIVE);
        self.later(STEP, continuation, STAR, level)?;
        let base_type = self.apply(motive, Value::numeral(0));
        self.later(AT, self.memory.get(continuation, layout::BASE), base_type, level)?;
        self.family(NAT, motive, level)?;
        self.write(Node::NatRec)
    }

    /// C4. Both variables are typed, so they expand like any other.
    fn read_step(&mut self, level: Level) -> Result<()> {
        let (recursion, _) = self.take();
        let [motive, step] =
            [layout::MOTIVE, layout::STEP].map(|field| self.memory.get(recursion, field));
        let n = self.open(level, NAT);
        let (rest_type, next) = (self.apply(motive, n), self.memory.allocate(layout::SUC, [n]));
        let (rest, step) = (self.open(level.next(), rest_type), self.apply(step, n));
        let (value, ty) = (self.apply(step, rest), self.apply(motive, next));
        self.later(AT, value, ty, level.next().next())?;
        (0..2).try_for_each(|_| self.write(Node::Lambda))
    }

    fn read_branches(&mut self, level: Level) -> Result<()> {
        let (case, index) = self.take();
        let (index, size) = (index.payload() as u32, self.branches(case).unwrap_or(0));
        if index == size {
            return Ok(());
        }
        self.later(BRANCHES, case, Value::numeral(index + 1), level)?;
        let (branch, motive) = (self.branch(case, index), self.branch(case, size));
        let ty = self.apply(motive, Value::element(index, size));
        self.later(AT, branch, ty, level)
    }
}
