//! `glued`: values that keep the names of definitions, so that conversion can avoid computing.
//!
//! One `evaluator` and one set of rules for `conversion` serve all the `strategies`, so only the
//! strategy differs between them. `context` lets the checker hold its types as values, and `race`
//! sets the best strategy against `compiled`.

mod context;
mod conversion;
mod evaluator;
mod race;
mod strategies;

use context::{Context, Glued, Solver};
use conversion::{Cache, Goal};
use evaluator::{Environment, Run, Thunk};
use nbe_core::{Entry, Level, Meter, Normaliser, Result, Term, Tree, Types};
use race::Race;
use strategies::{Strategy, backtracking, eager, height, interleaved, speculative, weighted};

fn with(solver: impl Solver + 'static) -> impl Normaliser {
    Glued { context: Context::default(), solver }
}

pub(crate) fn weighted() -> impl Normaliser {
    with(weighted::decide as Strategy)
}

pub(crate) fn eager() -> impl Normaliser {
    with(eager::decide as Strategy)
}

pub(crate) fn speculative() -> impl Normaliser {
    with(speculative::decide as Strategy)
}

pub(crate) fn backtracking() -> impl Normaliser {
    with(backtracking::decide as Strategy)
}

pub(crate) fn by_height() -> impl Normaliser {
    with(height::decide as Strategy)
}

pub(crate) fn interleaved() -> impl Normaliser {
    with(interleaved::decide as Strategy)
}

pub(crate) fn racing(has_head_start: bool) -> impl Normaliser {
    with(if has_head_start { Race::new() } else { Race::with_no_head_start() })
}

fn load_untyped(term: &Term, meter: &mut Meter) -> Result<Thunk> {
    Ok(Thunk::code(&Tree::from_term(term, meter)?, &Environment::default()))
}

impl Solver for Strategy {
    fn decide(&mut self, context: &mut Context, goal: Goal, meter: &mut Meter) -> Result<bool> {
        self(&mut Run::new(meter), &mut context.cache, goal)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let (free, term) = (Level(term.untyped_scope()?), load_untyped(term, meter)?);
        Run::untyped(free, meter).read_back(term, None, free)
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        let free = Level(left.untyped_scope()?.max(right.untyped_scope()?));
        let goal =
            Goal { left: load_untyped(left, meter)?, right: load_untyped(right, meter)?, ty: None };
        self(&mut Run::untyped(free, meter), &mut Cache::default(), goal)
    }
}

impl<S: Solver> Glued<S> {
    fn convert_at(
        &mut self,
        left: &Term,
        right: &Term,
        ty: Option<&Term>,
        meter: &mut Meter,
    ) -> Result<bool> {
        let (left, right) = (self.context.load(left, meter)?, self.context.load(right, meter)?);
        let ty = Some(self.context.load_type(ty, meter)?);
        self.decide(Goal { left, right, ty }, meter)
    }
}

impl<S: Solver> Normaliser for Glued<S> {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        let (ty, level) = (self.context.load(&entry.ty, meter)?, self.context.level());
        let value =
            entry.value.as_ref().map(|value| Tree::in_scope(value, level, meter)).transpose()?;
        self.context.bind(ty, value.as_ref());
        Ok(())
    }

    fn pop(&mut self) {
        self.unbind();
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.solver.normalise(&mut self.context, term, Some(ty), meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.solver.normalise(&mut self.context, ty, None, meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        self.solver.normalise_untyped(term, meter)
    }

    fn convert(&mut self, left: &Term, right: &Term, ty: &Term, meter: &mut Meter) -> Result<bool> {
        self.convert_at(left, right, Some(ty), meter)
    }

    fn convert_types(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        self.convert_at(left, right, None, meter)
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        self.solver.convert_untyped(left, right, meter)
    }

    fn types(&mut self) -> Option<&mut dyn Types> {
        Some(self)
    }
}
