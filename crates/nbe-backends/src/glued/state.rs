//! A normaliser over glued values, and the way that it takes to each question.

use super::conversion::{Goal, alike};
use super::evaluator::{Environment, Machine, Quoter, Ref};
use super::race::{Race, Runner};
use super::random;
use nbe_convert::Engine;
use nbe_core::{Entry, Handle, Level, Meter, Normaliser, Result, Stall, Term, Types};

/// How much of a goal, and how many definitions, are shown when a budget ends.
const PARTS_SHOWN: u32 = 40;
const NODES_SHOWN: usize = 120;
const DEFINITIONS_SHOWN: usize = 3;

pub(crate) struct Glued {
    pub(super) machine: Machine,
    engine: Engine<<Machine as nbe_convert::Calculus>::Key>,
    /// The binders that the checker is under, outermost first, and the same as an environment.
    pub(super) locals: Vec<Ref>,
    pub(super) environment: Environment,
    pub(super) race: Option<Box<Race>>,
    /// Whether values may last from one command to the next.
    pub(super) keeps_values: bool,
    /// Whether each question gets a random strategy.
    pub(super) is_random: bool,
}

impl Glued {
    pub(super) fn new(engine: Engine<<Machine as nbe_convert::Calculus>::Key>) -> Self {
        Self {
            machine: Machine::default(),
            engine,
            locals: Vec::new(),
            environment: Environment::default(),
            race: None,
            keeps_values: true,
            is_random: false,
        }
    }

    pub(super) fn begin_command(&mut self, meter: &Meter) {
        self.machine.begin(self.keeps_values, meter);
        self.engine.begin_command();
    }

    #[inline]
    fn decide(&mut self, left: Ref, right: Ref, ty: Ref, meter: &mut Meter) -> Result<bool> {
        let Self { machine, engine, .. } = self;
        let goal = machine.goal(left, right, ty);
        if self.is_random {
            random::shuffle(engine, machine, meter.spent());
        }
        let verdict = match &mut self.race {
            Some(race) => race.decide(&mut Runner { machine, engine }, goal, ty, meter),
            None => engine.decide(machine, goal, meter),
        };
        self.accounted(verdict, &[left, right], meter)
    }

    /// Decides a question of the checker's. Most have one text on both sides, so it looks for that first.
    #[inline]
    pub(super) fn are_equal(
        &mut self,
        left: Ref,
        right: Ref,
        ty: Ref,
        meter: &mut Meter,
    ) -> Result<bool> {
        Ok(alike(&self.machine, left, right, u32::MAX, meter)?
            || self.decide(left, right, ty, meter)?)
    }

    /// The weak head normal form of a type.
    #[inline(never)]
    pub(super) fn compute_head(&mut self, ty: Ref, meter: &mut Meter) -> Result<Ref> {
        let Self { machine, engine, .. } = self;
        let head = match &mut self.race {
            Some(race) => race.head(&mut Runner { machine, engine }, ty, meter),
            None => machine.finish(meter, |machine| machine.head(ty)),
        };
        self.accounted(head, &[ty], meter)
    }

    /// Passes on the result of a question about these cells, and tells the meter what a profile or a message needs.
    #[inline(always)]
    fn accounted<T>(&mut self, result: Result<T>, goal: &[Ref], meter: &mut Meter) -> Result<T> {
        let has_stalled = result.as_ref().is_err_and(|error| error.is_exhaustion());
        if has_stalled || self.machine.tally.is_exact {
            self.account(has_stalled.then_some(goal), meter);
        }
        result
    }

    #[cold]
    fn account(&mut self, stalled_at: Option<&[Ref]>, meter: &mut Meter) {
        let counts = self.machine.tally.take();
        if let Some(goal) = stalled_at.filter(|goal| !goal.is_empty()) {
            let quote =
                |&cell: &Ref| Quoter::new(&self.machine, &self.locals, PARTS_SHOWN).quote(cell);
            meter.note_stall(Box::new(Stall {
                goal: goal
                    .iter()
                    .flat_map(|cell| quote(cell).excerpt(NODES_SHOWN))
                    .map(|(term, _)| term)
                    .collect(),
                binders: self.locals.len() as u32,
                unfolded: counts.iter().take(DEFINITIONS_SHOWN).map(|&(level, _)| level).collect(),
            }));
        }
        meter.note_unfolded(counts.into_iter().map(|(level, times)| (level.0, times)));
    }

    fn load(&mut self, term: &Term, meter: &mut Meter) -> Result<Ref> {
        let at = self.machine.code.load(term, None, self.machine.scope(), meter)?;
        Ok(self.machine.delay(at, Environment::default()))
    }

    /// With no type, `U`, at which types of any size are read and compared.
    fn load_type(&mut self, ty: Option<&Term>, meter: &mut Meter) -> Result<Ref> {
        ty.map_or(Ok(Ref::UNIVERSE), |ty| self.load(ty, meter))
    }

    fn normalise_at(&mut self, term: &Term, ty: Option<&Term>, meter: &mut Meter) -> Result<Term> {
        self.begin_command(meter);
        let (term, ty) = (self.load(term, meter)?, self.load_type(ty, meter)?);
        let normal = match &mut self.race {
            Some(race) => race.handover.normalise(&self.machine, term, ty, meter),
            None => self.machine.read_back(term, Some(ty), self.machine.scope().globals, meter),
        };
        self.accounted(normal, &[], meter)
    }

    fn convert_at(
        &mut self,
        sides: [&Term; 2],
        ty: Option<&Term>,
        meter: &mut Meter,
    ) -> Result<bool> {
        self.begin_command(meter);
        let (left, right) = (self.load(sides[0], meter)?, self.load(sides[1], meter)?);
        let ty = self.load_type(ty, meter)?;
        self.decide(left, right, ty, meter)
    }
}

fn load_untyped(machine: &mut Machine, term: &Term, free: Level, meter: &mut Meter) -> Result<Ref> {
    let at = machine.code.load(term, None, free.into(), meter)?;
    Ok(machine.delay(at, Environment::default()))
}

impl Normaliser for Glued {
    fn push(&mut self, Entry { ty, value }: &Entry, meter: &mut Meter) -> Result<()> {
        self.begin_command(meter);
        let scope = self.machine.scope();
        let mut load = |term| self.machine.code.load(term, None, scope, meter);
        let (ty, value) = (load(ty)?, value.as_ref().map(load).transpose()?);
        self.machine.declare(ty, value);
        Ok(())
    }

    fn pop(&mut self) {
        if let (Some(_), Some(race)) = (self.machine.globals.pop(), &mut self.race) {
            race.handover.forget(self.machine.scope().globals);
        }
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normalise_at(term, Some(ty), meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normalise_at(ty, None, meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        if let Some(race) = &mut self.race {
            return race.handover.compiled.normalise_untyped(term, meter);
        }
        let (mut machine, free) = (Machine::untyped(), Level(term.untyped_scope()?));
        let term = load_untyped(&mut machine, term, free, meter)?;
        machine.read_back(term, None, free, meter)
    }

    fn convert(&mut self, left: &Term, right: &Term, ty: &Term, meter: &mut Meter) -> Result<bool> {
        self.convert_at([left, right], Some(ty), meter)
    }

    fn convert_types(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        self.convert_at([left, right], None, meter)
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        // An untyped term has no definitions to keep folded.
        if let Some(race) = &mut self.race {
            return race.handover.compiled.convert_untyped(left, right, meter);
        }
        let (machine, free) =
            (&mut Machine::untyped(), Level(left.untyped_scope()?.max(right.untyped_scope()?)));
        let (left, right) =
            (load_untyped(machine, left, free, meter)?, load_untyped(machine, right, free, meter)?);
        if self.is_random {
            random::shuffle(&mut self.engine, machine, meter.spent());
        }
        // The keys of another machine mean nothing to this one, before or after.
        self.engine.forget();
        let verdict = self.engine.decide(machine, Goal { left, right, ty: None }, meter);
        self.engine.forget();
        verdict
    }

    fn types(&mut self) -> Option<&mut dyn Types<Held = Handle>> {
        Some(self)
    }
}
