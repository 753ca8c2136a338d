//! The engine, which lasts for a file, and a question, which can be put down and taken up again.

use crate::cache::Cache;
use crate::run::{Run, Verdict};
use crate::schedulers::{DepthFirst, Hedged, Laps, Turns};
use crate::settings::{Life, Search};
use crate::{Calculus, Goal, Settings, Strategy};
use nbe_meter::{Meter, Result};
use std::hash::Hash;

/// The least fuel in a turn.
const FIRST_TURN: u64 = 4096;

/// A strategy, the settings and the cache, for a calculus with these [keys](Calculus::Key).
pub struct Engine<K> {
    strategy: Box<dyn Strategy>,
    settings: Settings,
    cache: Cache<K>,
}

/// A goal on which an engine is at work. If the [epoch](Calculus::epoch) changes, or a turn fails, ask it anew.
pub struct Question<C: Calculus> {
    goal: Goal<C::Value>,
    scheduler: Scheduler<C>,
    spent: u64,
    is_out_of_order: bool,
}

enum Scheduler<C: Calculus> {
    DepthFirst(DepthFirst<C>),
    Laps(Box<Laps<C>>),
    Hedged(Hedged<C>),
    Turns(Box<Turns<C>>),
}

impl<K: Copy + Eq + Hash> Engine<K> {
    /// An engine with an empty cache.
    pub fn new(strategy: Box<dyn Strategy>, settings: Settings) -> Self {
        Self { strategy, settings, cache: Cache::new() }
    }

    /// Takes another strategy and other settings for the next questions, and keeps the cache.
    pub fn switch_to(&mut self, strategy: Box<dyn Strategy>, settings: Settings) {
        self.strategy = strategy;
        self.settings = settings;
    }

    /// Empties the cache. That is needed before the engine works on another value of the calculus, whose epochs are its own.
    pub fn forget(&mut self) {
        self.cache.clear();
    }

    /// A new command of the file begins.
    pub fn begin_command(&mut self) {
        if self.settings.cache_life == Life::Command {
            self.cache.clear();
        }
    }

    /// Whether a goal holds.
    #[inline]
    pub fn decide<C: Calculus<Key = K>>(
        &mut self,
        calculus: &mut C,
        goal: Goal<C::Value>,
        meter: &mut Meter,
    ) -> Result<bool> {
        let mut question = self.ask(goal);
        loop {
            if let Some(is_equal) = self.go_on(calculus, &mut question, u64::MAX, meter)? {
                return Ok(is_equal);
            }
        }
    }

    /// Begins a question, for a caller who has other work to do between its [turns](Engine::turn).
    #[inline]
    pub fn ask<C: Calculus<Key = K>>(&mut self, goal: Goal<C::Value>) -> Question<C> {
        if self.settings.cache_life == Life::Question {
            self.cache.clear();
        }
        let scheduler = match self.settings.search {
            Search::DepthFirst | Search::Laps => Scheduler::DepthFirst(DepthFirst::new(goal)),
            Search::Hedged => Scheduler::Hedged(Hedged::new(goal, self.settings.first_try)),
            Search::Turns => Scheduler::Turns(Box::new(Turns::new(goal))),
        };
        Question { goal, scheduler, spent: 0, is_out_of_order: false }
    }

    /// Works on a question for about as long again as so far. Gives its verdict, if that was enough.
    #[inline]
    pub fn turn<C: Calculus<Key = K>>(
        &mut self,
        calculus: &mut C,
        question: &mut Question<C>,
        meter: &mut Meter,
    ) -> Result<Option<bool>> {
        let deadline = question.spent + question.spent.max(FIRST_TURN);
        self.go_on(calculus, question, deadline, meter)
    }

    fn go_on<C: Calculus<Key = K>>(
        &mut self,
        calculus: &mut C,
        question: &mut Question<C>,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Verdict> {
        let Self { strategy, settings, cache } = self;
        cache.enter(calculus.epoch());
        let Question { goal, scheduler, spent, is_out_of_order } = question;
        let start = meter.spent();
        let run = &mut Run {
            calculus,
            meter,
            settings,
            cache,
            is_out_of_order: *is_out_of_order,
            start,
            earlier: *spent,
        };
        let verdict = match scheduler {
            Scheduler::DepthFirst(first_try) if settings.search == Search::Laps => {
                let verdict = first_try.go_on(run, &mut **strategy, settings.first_try)?;
                if verdict.is_none() {
                    *scheduler = Scheduler::Laps(Box::new(Laps::new(*goal, settings.first_try)));
                }
                verdict
            }
            Scheduler::DepthFirst(depth_first) => {
                depth_first.go_on(run, &mut **strategy, deadline)?
            }
            Scheduler::Laps(laps) => laps.lap(run)?,
            Scheduler::Hedged(hedged) => hedged.go_on(run, &mut **strategy, deadline)?,
            Scheduler::Turns(turns) => turns.go_on(run, deadline)?,
        };
        *spent = run.now();
        *is_out_of_order = run.is_out_of_order;
        Ok(verdict)
    }
}
