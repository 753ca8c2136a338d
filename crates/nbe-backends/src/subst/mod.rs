//! `subst`: normal-order substitution on syntax, then type-directed expansion.
//!
//! There are no values and no environments. The type of a stuck term is inferred, and if that is a
//! singleton the term unfolds, as in Stone and Harper's algorithm. This is the oracle of the tester,
//! and the one backend that reports which rules fire.

mod eval;
mod expand;
mod untyped;

use nbe_core::{Entry, Level, Meter, Normaliser, Result, Rule, Term, Tree};

struct Variable {
    ty: Tree,
    value: Option<Tree>,
}

#[derive(Default)]
pub(crate) struct Subst {
    context: Vec<Variable>,
}

/// One call. Its context grows as it goes under binders.
struct Run<'a> {
    context: &'a mut Vec<Variable>,
    outer: Level,
    meter: &'a mut Meter,
}

impl Subst {
    fn run<'a>(&'a mut self, meter: &'a mut Meter) -> Run<'a> {
        Run { outer: Level(self.context.len() as u32), context: &mut self.context, meter }
    }
}

impl Run<'_> {
    fn load(&mut self, term: &Term) -> Result<Tree> {
        Tree::in_scope(term, self.outer, self.meter)?.carry_out(self.meter)
    }

    fn level(&self) -> Level {
        Level(self.context.len() as u32)
    }

    fn under<T>(&mut self, ty: &Tree, work: impl FnOnce(&mut Self) -> T) -> T {
        self.context.push(Variable { ty: ty.clone(), value: None });
        let result = work(self);
        self.context.pop();
        result
    }

    /// Notes that `rule` gave `result`.
    fn step(&mut self, rule: Rule, result: Tree) -> Tree {
        self.meter.fire(rule);
        if self.meter.is_tracing() {
            let opened = self.level().0 - self.outer.0;
            self.meter.record(
                rule.name(),
                nbe_core::Focus::on(&result, self.outer, opened),
                String::new(),
            );
        }
        result
    }
}

impl Normaliser for Subst {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        let mut run = self.run(meter);
        let ty = run.load(&entry.ty)?;
        let value = entry.value.as_ref().map(|value| run.load(value)).transpose()?;
        self.context.push(Variable { ty, value });
        Ok(())
    }

    fn pop(&mut self) {
        self.context.pop();
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        let mut run = self.run(meter);
        let (term, ty) = (run.load(term)?, run.load(ty)?);
        run.expand(&term, &ty)?.to_term(meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        let mut run = self.run(meter);
        let ty = run.load(ty)?;
        run.expand_type(&ty)?.to_term(meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        term.untyped_scope()?;
        untyped::normalise(Tree::from_term(term, meter)?, meter)
    }
}
