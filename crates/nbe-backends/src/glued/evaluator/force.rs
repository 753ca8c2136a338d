//! Driving evaluation, so that it can be put down and taken up again at no cost.
//!
//! A rule that needs the value of a thunk asks with `thunk.value()?`. If there is none yet, the rule
//! halts, that thunk goes on an [`Agenda`], and the rule is tried again later. So nothing recurses, a
//! process is no more than its agenda, and processes share all the evaluation that they have in common.

use super::value::{State, Thunk, Value};
use nbe_core::{Error, Expected, Level, Meter, Result};
use rustc_hash::FxHashMap;

/// Why a rule did not get to its end.
pub(in crate::glued) enum Halt {
    Needs(Thunk),
    Failed(Error),
}

/// The result of a rule. One that halts must have changed nothing, and must not need a thunk of its
/// own making, which it would make again.
pub(in crate::glued) type Attempt<T> = Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Expected> for Halt {
    fn from(expected: Expected) -> Self {
        Self::Failed(expected.into())
    }
}

impl Thunk {
    /// The value, which may be glued.
    pub fn value(&self) -> Attempt<Value> {
        self.ready().ok_or_else(|| Halt::Needs(self.clone()))
    }

    /// The value, unfolded until it is not glued.
    pub fn head(&self) -> Attempt<Value> {
        let value = self.value()?;
        match value.glued() {
            Some(glued) => glued.head().value(),
            None => Ok(value),
        }
    }
}

/// The thunks that one process is waiting for. Each needs the next.
#[derive(Default)]
pub(in crate::glued) struct Agenda(Vec<Thunk>);

impl Agenda {
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// What every function of one call needs.
pub(in crate::glued) struct Run<'a> {
    pub meter: &'a mut Meter,
    /// For untyped terms: how many variables are free, and those that have been used.
    pub(super) free: (Level, FxHashMap<Level, Value>),
}

impl<'a> Run<'a> {
    pub fn new(meter: &'a mut Meter) -> Self {
        Self::untyped(Level(0), meter)
    }

    pub fn untyped(free: Level, meter: &'a mut Meter) -> Self {
        Self { meter, free: (free, FxHashMap::default()) }
    }

    /// Evaluates what `rule` needs until it gets to its end, or until the meter reads `deadline`.
    pub fn attempt<T>(
        &mut self,
        Agenda(agenda): &mut Agenda,
        deadline: u64,
        rule: impl Fn() -> Attempt<T>,
    ) -> Result<Option<T>> {
        loop {
            let halt = match agenda.last() {
                None => match rule() {
                    Ok(result) => return Ok(Some(result)),
                    Err(halt) => halt,
                },
                Some(_) if self.meter.spent() >= deadline => return Ok(None),
                Some(thunk) => match self.advance(thunk) {
                    Ok(is_ready) => {
                        agenda.truncate(agenda.len() - usize::from(is_ready));
                        continue;
                    }
                    Err(halt) => halt,
                },
            };
            match halt {
                Halt::Needs(thunk) => agenda.push(thunk),
                Halt::Failed(error) => return Err(error),
            }
        }
    }

    /// The same with no deadline.
    pub fn finish<T>(&mut self, rule: impl Fn() -> Attempt<T>) -> Result<T> {
        self.attempt(&mut Agenda::default(), u64::MAX, rule)?.ok_or(Error::OutOfFuel(u64::MAX))
    }

    /// Takes a step of one thunk, and says whether it then has its value.
    fn advance(&mut self, thunk: &Thunk) -> Attempt<bool> {
        let next = match &*thunk.state() {
            State::Ready(_) => return Ok(true),
            State::Pending(work) => self.step(work)?,
        };
        let is_ready = matches!(next, State::Ready(_));
        thunk.set(next);
        Ok(is_ready)
    }
}
