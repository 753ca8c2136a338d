//! `glued-interleaved`: after Nathanaëlle Courant and Xavier Leroy (POPL 2026).
//!
//! It never chooses. The arguments, the left unfolding and the right unfolding are each a process,
//! and so is every part of a goal. All processes take equal turns from one queue. They share thunks,
//! a pair that is met twice is one process, and one whose verdict nobody awaits is dropped.

use crate::glued::conversion::{Cache, Goal, Key, Pair, Side, Step};
use crate::glued::evaluator::{Agenda, Run};
use nbe_core::{Counter, Error, Result};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// The fuel of one turn.
const TURN: u64 = 64;

type Id = u32;

/// What the verdict of a process means to one that awaits it.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It is the same question.
    Same,
    /// It is one of the parts, which must all hold.
    Part,
    /// If it holds, that is enough.
    Guess,
}

#[derive(Default)]
struct Process {
    awaited_by: SmallVec<[(Id, Role); 1]>,
    awaits: SmallVec<[Id; 3]>,
    /// How many of those that await it have not ended, and how many of its parts have not held.
    needed: u32,
    parts: u32,
    /// The pairs that it has come to, which all have its verdict.
    keys: SmallVec<[Key; 1]>,
    has_ended: bool,
}

#[derive(Default)]
struct Scheduler {
    processes: Vec<Process>,
    queue: VecDeque<(Id, Goal, Agenda)>,
    running: FxHashMap<Key, Id>,
}

pub(in crate::glued) fn decide(run: &mut Run, cache: &mut Cache, goal: Goal) -> Result<bool> {
    let (mut scheduler, mut ill_typed) = (Scheduler::default(), Error::Malformed);
    scheduler.processes.push(Process::default());
    scheduler.queue.push_back((0, goal, Agenda::default()));
    while let Some((id, goal, mut agenda)) = scheduler.queue.pop_front() {
        run.meter.spend(2)?;
        if scheduler.processes[id as usize].has_ended {
            continue;
        }
        let verdict = match run.attempt(&mut agenda, run.meter.spent() + TURN, || goal.examine()) {
            Ok(Some(step)) => scheduler.take(id, step, run, cache)?,
            Ok(None) => {
                scheduler.queue.push_back((id, goal, agenda));
                None
            }
            // A part is ill typed only if an earlier one is unequal, and that one will say so.
            Err(error @ Error::IllTyped(_)) => {
                ill_typed = error;
                None
            }
            Err(error) => return Err(error),
        };
        if let Some(is_equal) = verdict.and_then(|is_equal| scheduler.end(id, is_equal, run, cache))
        {
            return Ok(is_equal);
        }
    }
    Err(ill_typed)
}

impl Scheduler {
    fn wait(&mut self, id: Id, role: Role, other: Id) {
        self.processes[other as usize].awaited_by.push((id, role));
        self.processes[other as usize].needed += 1;
        self.processes[id as usize].awaits.push(other);
        self.processes[id as usize].parts += u32::from(role == Role::Part);
    }

    fn spawn(&mut self, parent: Id, role: Role, goal: Option<Goal>) -> Id {
        let id = self.processes.len() as Id;
        self.processes.push(Process::default());
        self.wait(parent, role, id);
        self.queue.extend(goal.map(|goal| (id, goal, Agenda::default())));
        id
    }

    /// Gives the verdict of a process, or starts those that it then awaits.
    fn take(
        &mut self,
        id: Id,
        step: Step,
        run: &mut Run,
        cache: &mut Cache,
    ) -> Result<Option<bool>> {
        if let Some(pair) = step.worth_caching() {
            let key = match cache.look_up(pair, run.meter)? {
                Ok(is_equal) => return Ok(Some(is_equal)),
                Err(key) => key,
            };
            if let Some(&twin) = self.running.get(&key) {
                run.meter.count(Counter::CacheHits, 1);
                self.wait(id, Role::Same, twin);
                return Ok(None);
            }
            self.running.insert(key, id);
            self.processes[id as usize].keys.push(key);
        }
        match step {
            Step::Decided(is_equal) => return Ok(Some(is_equal)),
            Step::Parts(_, parts) if parts.is_empty() => return Ok(Some(true)),
            Step::Parts(_, mut parts) if parts.len() == 1 => {
                self.queue.push_back((id, parts.remove(0), Agenda::default()));
            }
            Step::Parts(_, parts) => self.split(id, parts),
            Step::Defined(pair) => return Ok(self.explore(id, &pair, run)),
        }
        Ok(None)
    }

    fn split(&mut self, id: Id, parts: Vec<Goal>) {
        parts.into_iter().for_each(|part| _ = self.spawn(id, Role::Part, Some(part)));
    }

    fn explore(&mut self, id: Id, pair: &Pair, run: &mut Run) -> Option<bool> {
        if !matches!(pair.glued(), (Some(_), Some(_))) {
            self.queue.push_back((id, pair.heads(), Agenda::default()));
            return None;
        }
        match pair.arguments() {
            Some(arguments) if arguments.is_empty() => return Some(true),
            Some(arguments) => {
                let guess = self.spawn(id, Role::Guess, None);
                self.split(guess, arguments);
            }
            None => {}
        }
        run.meter.count(Counter::Unfoldings, 2);
        self.spawn(id, Role::Same, Some(pair.unfold(Side::Left)));
        self.spawn(id, Role::Same, Some(pair.unfold(Side::Right)));
        None
    }

    /// Ends a process, and those that this decides or leaves unneeded. Gives the verdict of the first.
    fn end(&mut self, id: Id, is_equal: bool, run: &mut Run, cache: &mut Cache) -> Option<bool> {
        let mut ending = vec![(id, Some(is_equal))];
        while let Some((id, verdict)) = ending.pop() {
            let process = &mut self.processes[id as usize];
            if std::mem::replace(&mut process.has_ended, true) {
                continue;
            }
            let (awaits, awaited_by) =
                (std::mem::take(&mut process.awaits), std::mem::take(&mut process.awaited_by));
            for key in std::mem::take(&mut process.keys) {
                self.running.remove(&key);
                verdict.into_iter().for_each(|is_equal| cache.record(key, is_equal));
            }
            if id == 0 {
                return verdict;
            }
            for other in awaits {
                self.processes[other as usize].needed -= 1;
                ending
                    .extend((self.processes[other as usize].needed == 0).then_some((other, None)));
            }
            for (parent, role) in awaited_by.into_iter().filter(|_| verdict.is_some()) {
                let parts = &mut self.processes[parent as usize].parts;
                *parts -= u32::from(role == Role::Part);
                match role {
                    Role::Part if is_equal && *parts > 0 => {}
                    Role::Guess if !is_equal => run.meter.count(Counter::FailedGuesses, 1),
                    _ => ending.push((parent, verdict)),
                }
            }
        }
        None
    }
}
