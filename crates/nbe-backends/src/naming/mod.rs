//! One evaluator for the whole calculus, generic in what becomes of stuck terms.
//!
//! The naming schemes of section 4.1 plug into `expand`, so they share evaluation, eta-expansion and
//! the places where costs are counted, and differ only in how a bound variable gets its name.
//! `typed_readback` replaces `expand` as a whole. [`Departures`] turn the rules into those that the
//! paper prints, for the backend `printed` and for experiments.

mod eval;
mod expand;
mod families;
mod levels;
mod named;
mod typed_readback;
mod value;

pub(crate) use expand::Expanding;
pub(crate) use families::{Families, Liftable};
pub(crate) use levels::Levels;
pub(crate) use named::{Gensym, TwoPass};
pub(crate) use typed_readback::TypedReadback;

use nbe_core::{Entry, Level, Meter, Normaliser, Result, Term, Tree};
use std::cell::Cell;
use value::{Elimination, Environment, Thunk, Value};

/// Ways to leave the corrected calculus. With none, every scheme is right.
#[derive(Clone, Copy, Default)]
pub(crate) struct Departures {
    /// C1 undone: a case on the empty type is `star`.
    pub absurd_is_star: bool,
    /// C2 undone: `where` binds a bare `star`.
    pub bare_star: bool,
    /// C3 undone: identity branches collapse under any motive.
    pub any_motive: bool,
    /// C4 undone: the step of a stuck `natrec` gets its arguments unreflected.
    pub raw_step: bool,
    /// The proof-relevant model: `[a]` is `a`, and `where` binds the proof itself.
    pub relevant_proofs: bool,
}

impl Departures {
    /// Whether `star` can turn up at any type, where it swallows eliminations.
    fn star_absorbs(self) -> bool {
        self.absurd_is_star || self.bare_star
    }
}

/// What a call is to read back.
pub(crate) enum Subject<S: Strategy> {
    Untyped(Thunk<S>),
    Type(Thunk<S>),
    Typed { value: Thunk<S>, ty: Thunk<S> },
}

/// What becomes of stuck terms, and how a value becomes a term.
pub(crate) trait Strategy: Clone + 'static {
    type Neutral: Clone;

    /// A variable that is not bound by readback. It has a type in the typed calculus.
    fn variable(run: &mut Run<Self>, level: Level, ty: Option<Value<Self>>) -> Result<Value<Self>>;

    /// An elimination of a neutral, or with no target of the empty type.
    fn stuck(
        run: &mut Run<Self>,
        target: Option<Self::Neutral>,
        by: Elimination<Self>,
    ) -> Result<Value<Self>>;

    fn read_back(run: &mut Run<Self>, subject: Subject<Self>, level: Level) -> Result<Term>;
}

pub(crate) struct Evaluator<S: Strategy> {
    departures: Departures,
    context: Vec<Thunk<S>>,
    /// `gensym`'s counter. It outlives a call, as the names in the context's values do.
    supply: Cell<u64>,
}

/// What every function of one call needs.
pub(crate) struct Run<'a, S: Strategy> {
    departures: Departures,
    /// `None` in the untyped calculus, where a free variable stands for itself.
    context: Option<&'a [Thunk<S>]>,
    supply: &'a Cell<u64>,
    meter: &'a mut Meter,
}

impl<S: Strategy> Default for Evaluator<S> {
    fn default() -> Self {
        Self::new(Departures::default())
    }
}

impl<S: Strategy> Evaluator<S> {
    pub fn new(departures: Departures) -> Self {
        Self { departures, context: Vec::new(), supply: Cell::new(0) }
    }

    fn level(&self) -> Level {
        Level(self.context.len() as u32)
    }

    fn load(&self, term: &Term, meter: &mut Meter) -> Result<Thunk<S>> {
        Ok(Thunk::code(
            Tree::in_scope(term, self.level(), meter)?,
            Environment::Context(self.level()),
        ))
    }

    fn run<'a>(&'a self, meter: &'a mut Meter) -> Run<'a, S> {
        Run {
            departures: self.departures,
            context: Some(&self.context),
            supply: &self.supply,
            meter,
        }
    }
}

impl<S: Strategy> Normaliser for Evaluator<S> {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        let ty = self.load(&entry.ty, meter)?;
        let variable = match &entry.value {
            Some(value) => self.load(value, meter)?,
            None => self.run(meter).variable(self.level(), ty),
        };
        self.context.push(variable);
        Ok(())
    }

    fn pop(&mut self) {
        self.context.pop();
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        let subject = Subject::Typed { value: self.load(term, meter)?, ty: self.load(ty, meter)? };
        S::read_back(&mut self.run(meter), subject, self.level())
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        let subject = Subject::Type(self.load(ty, meter)?);
        S::read_back(&mut self.run(meter), subject, self.level())
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let free = Level(term.untyped_scope()?);
        let subject = Subject::Untyped(Thunk::code(
            Tree::from_term(term, meter)?,
            Environment::Context(free),
        ));
        S::read_back(&mut Run { context: None, ..self.run(meter) }, subject, free)
    }
}
