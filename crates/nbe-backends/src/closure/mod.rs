//! `closure`: the paper's section 5, with Rust closures for its function spaces.
//!
//! `eval` gives a value; `reflect` and `reify` eta-expand inside the domain and need no fresh name;
//! then an untyped `read_back` at a de Bruijn level gives the term. Arguments are passed by need.

mod eval;
mod expand;
mod read_back;
mod value;

use nbe_core::{Entry, Level, Meter, Normaliser, Result, Term, Tree};
use value::{Environment, Neutral, Thunk};

#[derive(Default)]
pub(crate) struct Closure {
    context: Vec<Thunk>,
}

/// What every function of one call needs.
struct Run<'a> {
    /// `None` in the untyped calculus, where a free variable stands for itself.
    context: Option<&'a [Thunk]>,
    meter: &'a mut Meter,
}

impl Closure {
    fn level(&self) -> Level {
        Level(self.context.len() as u32)
    }

    fn load(&self, term: &Term, meter: &mut Meter) -> Result<Thunk> {
        Ok(Thunk::code(Tree::in_scope(term, self.level(), meter)?, Environment::over(self.level())))
    }
}

impl Normaliser for Closure {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        let ty = self.load(&entry.ty, meter)?;
        let variable = match &entry.value {
            Some(value) => self.load(value, meter)?,
            None => Run { context: None, meter }.reflected(&ty, Neutral::Var(self.level()).into()),
        };
        self.context.push(variable);
        Ok(())
    }

    fn pop(&mut self) {
        self.context.pop();
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        let (term, ty) = (self.load(term, meter)?, self.load(ty, meter)?);
        let mut run = Run { context: Some(&self.context), meter };
        let reified = run.force(&ty).and_then(|ty| run.reify(ty, term))?;
        run.read_back(reified, self.level())
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        let ty = self.load(ty, meter)?;
        let mut run = Run { context: Some(&self.context), meter };
        let reified = run.force(&ty).and_then(|ty| run.reify_type(ty))?;
        run.read_back(reified, self.level())
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let free = Level(term.untyped_scope()?);
        let term = Tree::from_term(term, meter)?;
        let mut run = Run { context: None, meter };
        let value = run.eval(&term, &Environment::over(free))?;
        run.read_back(value, free)
    }
}
