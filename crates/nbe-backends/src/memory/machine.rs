//! The state of the machine, its context, and the frame of one call.

use super::heap::{Heap, Roots};
use super::object::{Object, Visitor};
use super::program::Program;
use nbe_core::{At, Counter, Entry, Level, Meter, Node, Result, Term};

/// The machine's steps are much cheaper than those of other backends, so this many cost one step of fuel.
const STEPS_PER_FUEL: i64 = 4;

/// What waits for a value.
pub(super) enum Frame<R> {
    Argument(R),
    Update(R),
    Fst,
    Snd,
    /// An [`Object::NatRec`] or an [`Object::Case`].
    Eliminate(R),
    /// A spine waits for its type.
    Reflect(R),
    /// A pair of a neutral and an [`Object::Case`] waits for the type of that case.
    CaseType(R),
    /// A pair of the same and of the number of a branch waits for that branch.
    CaseBranch(R),
}

/// What readback has still to write, under so many binders.
pub(super) struct Task<R> {
    pub job: Job<R>,
    pub level: Level,
}

pub(super) enum Job<R> {
    /// A value, and its type unless it is untyped.
    Value(R, Option<R>),
    Spine(R),
    /// A lambda that has no value of its own.
    Lambda,
    /// The end of a part that is to be remembered.
    Remember,
}

struct Global {
    ty: At,
    value: Option<At>,
}

/// The roots of the heap. A rule that may run the machine keeps here whatever it needs afterwards.
pub(super) struct State<H: Heap> {
    pub stack: Vec<Frame<H::Ref>>,
    pub tasks: Vec<Task<H::Ref>>,
    /// The machine's environment, while it is stopped.
    pub environment: H::Environment,
    /// The object of each global that has been used, which lasts from call to call.
    globals: Vec<Option<H::Ref>>,
    /// The globals whose objects are new since the last visit.
    recent: Vec<Level>,
}

pub(crate) struct Machine<H: Heap> {
    pub(super) heap: H,
    pub(super) state: State<H>,
    pub(super) program: Program,
    /// The steps that are left of this stride.
    pub(super) gas: i64,
    pub(super) betas: u64,
    /// The steps that have been taken, and are too few to charge for.
    uncharged: i64,
    context: Vec<Global>,
}

impl<H: Heap> Default for Machine<H> {
    fn default() -> Self {
        Self::over(H::default())
    }
}

impl<H: Heap> Machine<H> {
    pub(super) fn over(heap: H) -> Self {
        let state = State {
            stack: Default::default(),
            tasks: Default::default(),
            environment: Default::default(),
            globals: Default::default(),
            recent: Default::default(),
        };
        Self {
            heap,
            state,
            program: Default::default(),
            gas: H::STRIDE,
            betas: 0,
            uncharged: 0,
            context: Default::default(),
        }
    }

    pub(super) fn level(&self) -> Level {
        Level(self.context.len() as u32)
    }

    pub(super) fn declare(&mut self, Entry { ty, value }: &Entry, meter: &mut Meter) -> Result<()> {
        let (level, top) = (self.level(), self.program.code.top());
        let mut load = |term| self.program.load(term, level, true, meter);
        let global =
            load(ty).and_then(|ty| Ok(Global { ty, value: value.as_ref().map(load).transpose()? }));
        self.context.push(global.inspect_err(|_| self.program.code.truncate(top))?);
        self.state.globals.push(None);
        Ok(())
    }

    /// What an older global has computed came of older code, so nothing that is left refers to the code that goes.
    pub(super) fn undeclare(&mut self) {
        if let Some(global) = self.context.pop() {
            self.state.globals.pop();
            self.program.code.truncate(global.ty);
        }
        if self.context.is_empty() {
            self.heap.clear();
        }
    }

    pub(super) fn global(&mut self, level: Level) -> H::Ref {
        if let Some(object) = &self.state.globals[level.0 as usize] {
            return object.clone();
        }
        let Global { ty, value } = self.context[level.0 as usize];
        let thunk = self.heap.add(Object::Code(value.unwrap_or(ty), Default::default()));
        let object = if value.is_some() { thunk } else { self.variable(level, thunk) };
        self.state.recent.push(level);
        self.state.globals[level.0 as usize].insert(object).clone()
    }

    /// A new variable of a type.
    pub(super) fn variable(&mut self, level: Level, ty: H::Ref) -> H::Ref {
        let spine = self.heap.add(Object::Variable(level));
        self.heap.add(Object::Reflect(spine, ty))
    }

    pub(super) fn constant(&mut self, node: Node) -> Result<H::Ref> {
        Ok(self.heap.add(if let Node::Numeral(value) = node {
            Object::Numeral(value)
        } else {
            Object::Constant(node.pack()?)
        }))
    }

    pub(super) fn load(&mut self, term: &Term, meter: &mut Meter) -> Result<H::Ref> {
        let at = self.program.load(term, self.level(), true, meter)?;
        Ok(self.heap.add(Object::Code(at, Default::default())))
    }

    pub(super) fn load_untyped(
        &mut self,
        term: &Term,
        free: Level,
        meter: &mut Meter,
    ) -> Result<H::Ref> {
        let at = self.program.load(term, free, false, meter)?;
        Ok(self.heap.add(Object::Code(at, Default::default())))
    }

    /// Charges for the steps of a stride, and begins another. Objects may move.
    #[cold]
    #[inline(never)]
    pub(super) fn next_stride(&mut self, meter: &mut Meter) -> Result<()> {
        self.charge(meter)?;
        if self.state.count(false) > 1 << 12 {
            meter.make_room(&mut self.state.stack, 1 << 15)?;
            meter.make_room(&mut self.state.tasks, 1 << 15)?;
        }
        self.heap.tidy(&mut self.state, meter)
    }

    fn charge(&mut self, meter: &mut Meter) -> Result<()> {
        // A step that looks in tables is as dear as any other backend's.
        let steps_per_fuel = if H::REMEMBERS { 1 } else { STEPS_PER_FUEL };
        let steps = self.uncharged + H::STRIDE - std::mem::replace(&mut self.gas, H::STRIDE);
        self.uncharged = steps % steps_per_fuel;
        meter.count(Counter::Betas, std::mem::take(&mut self.betas));
        meter.spend((steps / steps_per_fuel).try_into().unwrap_or(u32::MAX))
    }

    /// Makes one call. One that fails may leave thunks half done, so the context then starts again from its code.
    pub(super) fn call<T>(
        &mut self,
        meter: &mut Meter,
        work: impl FnOnce(&mut Self, &mut Meter) -> Result<T>,
    ) -> Result<T> {
        let top = self.program.code.top();
        let result = work(self, meter);
        let result = self.charge(meter).and(result);
        self.program.code.truncate(top);
        let state = &mut self.state;
        (state.environment, self.uncharged) = Default::default();
        if result.is_err() {
            (state.stack, state.tasks) = Default::default();
        }
        if result.is_err() || self.context.is_empty() || self.heap.end_call(state, meter).is_err() {
            state.globals.fill(None);
            self.heap.clear();
        }
        state.recent.clear();
        result
    }
}

impl<H: Heap> Roots<H> for State<H> {
    fn visit(&mut self, all: bool, visitor: &mut impl Visitor<H::Ref, H::Environment>) {
        use Frame::*;
        visitor.environment(&mut self.environment);
        for frame in &mut self.stack {
            if let Argument(held) | Update(held) | Eliminate(held) | Reflect(held)
            | CaseType(held) | CaseBranch(held) = frame
            {
                visitor.reference(held);
            }
        }
        for task in &mut self.tasks {
            match &mut task.job {
                Job::Value(value, ty) => {
                    ty.iter_mut().chain([value]).for_each(|held| visitor.reference(held))
                }
                Job::Spine(spine) => visitor.reference(spine),
                Job::Lambda | Job::Remember => {}
            }
        }
        if all {
            self.globals.iter_mut().flatten().for_each(|held| visitor.reference(held));
        }
        for Level(level) in self.recent.drain(..).filter(|_| !all) {
            self.globals[level as usize].iter_mut().for_each(|held| visitor.reference(held));
        }
    }

    fn count(&self, all: bool) -> usize {
        self.stack.len()
            + self.tasks.len()
            + if all { self.globals.len() } else { self.recent.len() }
    }
}
