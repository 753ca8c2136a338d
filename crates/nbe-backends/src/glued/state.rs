//! A normaliser over glued values, and the way that it takes to each question.

use super::conversion::{Goal, Run, alike};
use super::evaluator::{Environment, Machine, Ref};
use super::race::Race;
use super::strategies::Strategy;
use nbe_core::{Entry, Handle, Level, Meter, Normaliser, Result, Term, Types};

pub(crate) struct Glued {
    pub(super) machine: Machine,
    /// The binders that the checker is under, outermost first, and the same as an environment.
    pub(super) locals: Vec<Ref>,
    pub(super) environment: Environment,
    strategy: Strategy,
    /// With a race, the strategy is that of `glued` itself.
    race: Option<Box<Race>>,
    /// Whether values may last from one command to the next.
    keeps_values: bool,
}

impl Glued {
    pub(super) fn new(strategy: Strategy) -> Self {
        Self {
            machine: Default::default(),
            locals: Default::default(),
            environment: Default::default(),
            strategy,
            race: None,
            keeps_values: true,
        }
    }

    pub(super) fn racing(self, race: Race) -> Self {
        Self { race: Some(Box::new(race)), ..self }
    }

    pub(super) fn forgetful(self) -> Self {
        Self { keeps_values: false, ..self }
    }

    /// With a heap that is collected after every slice.
    pub(super) fn cramped(mut self) -> Self {
        self.machine.is_cramped = true;
        self
    }

    pub(super) fn begin_command(&mut self, meter: &Meter) {
        self.machine.begin(self.keeps_values, meter);
    }

    #[inline]
    pub(super) fn decide(
        &mut self,
        left: Ref,
        right: Ref,
        ty: Ref,
        meter: &mut Meter,
    ) -> Result<bool> {
        let goal = self.machine.goal(left, right, ty);
        let run = &mut Run::new(&mut self.machine, meter);
        match &mut self.race {
            Some(race) => race.decide(run, goal, ty),
            None => (self.strategy)(run, goal),
        }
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
        match &mut self.race {
            Some(race) => race.head(&mut Run::new(&mut self.machine, meter), ty),
            None => self.machine.finish(meter, |machine| machine.head(ty)),
        }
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
        match &mut self.race {
            Some(race) => race.handover.normalise(&self.machine, term, ty, meter),
            None => self.machine.read_back(term, Some(ty), self.machine.scope().globals, meter),
        }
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
        (self.strategy)(&mut Run::new(machine, meter), Goal { left, right, ty: None })
    }

    fn types(&mut self) -> Option<&mut dyn Types<Held = Handle>> {
        Some(self)
    }
}
