//! What each index stands for. An explicit substitution changes that for a while, in time of its own size.

use super::place::Place;
use nbe_core::{Error, Index, Level, Result};

pub(super) struct Scope {
    /// How much of the context is in sight.
    pub context: u32,
    /// The first of these are out of sight, under an empty substitution.
    pub locals: Vec<Place>,
    hidden: usize,
}

pub(super) enum Meaning {
    Local(Place),
    Global(Level),
}

/// How to bring a scope back to what it was.
pub(super) struct Saved {
    context: u32,
    hidden: usize,
    /// The locals that have stayed, and those above them that have been dropped, innermost first.
    kept: usize,
    dropped: Vec<Place>,
}

impl Scope {
    pub fn new(context: u32) -> Self {
        Self { context, locals: Vec::with_capacity(32), hidden: 0 }
    }

    #[inline]
    pub fn meaning(&self, Index(index): Index) -> Result<Meaning> {
        let locals = &self.locals[self.hidden..];
        match (index as usize).checked_sub(locals.len()) {
            None => Ok(Meaning::Local(locals[locals.len() - 1 - index as usize])),
            Some(outer) => Level(self.context).level_of(Index(outer as u32)).map(Meaning::Global),
        }
    }

    pub fn save(&self) -> Saved {
        Saved {
            context: self.context,
            hidden: self.hidden,
            kept: self.locals.len(),
            dropped: Vec::new(),
        }
    }

    pub fn restore(&mut self, Saved { context, hidden, kept, dropped }: Saved) {
        self.locals.truncate(kept);
        self.locals.extend(dropped.into_iter().rev());
        (self.context, self.hidden) = (context, hidden);
    }

    pub fn empty(&mut self) {
        (self.context, self.hidden) = (0, self.locals.len());
    }

    /// Drops the innermost variable.
    pub fn weaken(&mut self, saved: &mut Saved) -> Result<()> {
        if self.locals.len() == self.hidden {
            self.context = self.context.checked_sub(1).ok_or(Error::IllScoped)?;
        } else if let Some(local) = self.locals.pop().filter(|_| self.locals.len() < saved.kept) {
            saved.kept -= 1;
            saved.dropped.push(local);
        }
        Ok(())
    }
}
