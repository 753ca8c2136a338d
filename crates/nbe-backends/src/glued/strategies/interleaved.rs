//! `glued-interleaved`: after Nathanaëlle Courant and Xavier Leroy (POPL 2026).
//!
//! It never chooses. The arguments, the left unfolding and the right unfolding are each a process,
//! and so is every part of a goal. All processes take equal turns from one queue. They share thunks,
//! a pair that is met twice is one process, and one whose verdict nobody awaits is dropped.

use crate::glued::conversion::{Goal, Goals, Pair, Run, Side, Step};
use crate::glued::evaluator::{Agenda, Key, Recall, Shape};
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

/// A process that waits for its turn.
struct Turn {
    id: Id,
    goal: Goal,
    /// Whether it wants the heads of both sides.
    unfolds: bool,
    agenda: Agenda,
}

#[derive(Default)]
struct Scheduler {
    processes: Vec<Process>,
    queue: VecDeque<Turn>,
    running: FxHashMap<Key, Id>,
}

pub(in crate::glued) fn decide(run: &mut Run, goal: Goal) -> Result<bool> {
    run.is_out_of_order = true;
    let mut scheduler = Scheduler::default();
    scheduler.processes.push(Process::default());
    scheduler.enqueue(0, goal, false);
    while let Some(mut turn) = scheduler.queue.pop_front() {
        run.meter.spend(2)?;
        run.meter.make_room(&mut scheduler.processes, 16)?;
        if scheduler.processes[turn.id as usize].has_ended {
            continue;
        }
        let deadline = run.meter.spent() + TURN;
        let Some(step) = run.examine_until(turn.goal, turn.unfolds, &mut turn.agenda, deadline)?
        else {
            scheduler.queue.push_back(turn);
            continue;
        };
        let verdict = scheduler.take(turn.id, step, run)?;
        if let Some(is_equal) = verdict.and_then(|is_equal| scheduler.end(turn.id, is_equal, run)) {
            return Ok(is_equal);
        }
    }
    // The processes that are left all wait for each other, so the sides unfold to themselves for ever.
    Err(Error::OutOfFuel(run.meter.spent() + run.meter.left()))
}

/// Only a definition is a choice. A `natrec` is carried out: with three processes for each of its steps, they
/// would crowd out the one that matters.
fn recursive_side(run: &Run, pair: Pair) -> Option<Side> {
    let heap = &run.machine.heap;
    let recurs = |side| matches!(heap[heap.origin(side).0], Shape::Recursive { .. });
    match (recurs(pair.left), recurs(pair.right)) {
        (true, true) => Some(Side::Both),
        (true, false) => Some(Side::Left),
        (false, true) => Some(Side::Right),
        (false, false) => None,
    }
}

impl Scheduler {
    fn enqueue(&mut self, id: Id, goal: Goal, unfolds: bool) {
        self.queue.push_back(Turn { id, goal, unfolds, agenda: Agenda::default() });
    }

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
        goal.into_iter().for_each(|goal| self.enqueue(id, goal, false));
        id
    }

    /// Gives the verdict of a process, or starts those that it then awaits.
    fn take(&mut self, id: Id, step: Step, run: &mut Run) -> Result<Option<bool>> {
        if let Some(pair) = run.machine.worth_caching(&step) {
            let key = match run.recall(pair)? {
                Recall::Verdict(is_equal) => return Ok(Some(is_equal)),
                Recall::Nothing(key) => key,
            };
            if let Some(&twin) = self.running.get(&key) {
                run.meter.count(Counter::CacheHits, 1);
                self.wait(id, Role::Same, twin);
                return Ok(None);
            }
            self.running.insert(key, id);
            self.processes[id as usize].keys.push(key);
        }
        let parts = match step {
            Step::Decided(is_equal) => return Ok(Some(is_equal)),
            Step::Parts(_, parts) => parts,
            Step::Defined(pair) if let Some(parts) = run.machine.eta(pair) => parts,
            Step::Defined(pair) => return Ok(self.explore(id, pair, run)),
        };
        match parts[..] {
            [] => return Ok(Some(true)),
            [part] => self.enqueue(id, part, false),
            _ => self.split(id, parts),
        }
        Ok(None)
    }

    fn split(&mut self, id: Id, parts: Goals) {
        parts.into_iter().for_each(|part| _ = self.spawn(id, Role::Part, Some(part)));
    }

    fn explore(&mut self, id: Id, pair: Pair, run: &mut Run) -> Option<bool> {
        if !run.machine.are_both_glued(pair) {
            self.enqueue(id, pair, true);
            return None;
        }
        if let Some(side) = recursive_side(run, pair) {
            self.enqueue(id, run.unfold(pair, side), false);
            return None;
        }
        match run.machine.arguments(pair) {
            Some(arguments) if arguments.is_empty() => return Some(true),
            Some(arguments) => {
                let guess = self.spawn(id, Role::Guess, None);
                self.split(guess, arguments);
            }
            None => {}
        }
        self.spawn(id, Role::Same, Some(run.unfold(pair, Side::Left)));
        self.spawn(id, Role::Same, Some(run.unfold(pair, Side::Right)));
        None
    }

    /// Ends a process, and those that this decides or leaves unneeded. Gives the verdict of the first.
    fn end(&mut self, id: Id, is_equal: bool, run: &mut Run) -> Option<bool> {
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
                verdict.into_iter().for_each(|is_equal| run.machine.cache.record(key, is_equal));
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
