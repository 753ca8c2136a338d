//! Every way at once: after Nathanaëlle Courant and Xavier Leroy (POPL 2026).
//!
//! It never chooses, and so never asks the strategy. The arguments, the left unfolding and the right unfolding are each
//! a process, and so is every part of a goal. All processes take equal turns from one queue. They share thunks,
//! a pair that is met twice is one process, and one whose verdict nobody awaits is dropped.

use crate::run::{Recall, Run, Verdict};
use crate::{Calculus, Depth, Goal, Goals, Kind, Step};
use nbe_meter::{Counter, Error, Result};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::mem::{replace, take};

/// The fuel of one turn.
const TURN: u64 = 64;

type Id = u32;

/// The process of the question itself.
const ROOT: Id = 0;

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

struct Process<K> {
    awaited_by: SmallVec<[(Id, Role); 1]>,
    awaits: SmallVec<[Id; 3]>,
    /// How many of those that await it have not ended.
    needed: u32,
    /// How many of its parts have not held yet.
    parts: u32,
    /// The pairs that it has come to, which all have its verdict.
    keys: SmallVec<[K; 1]>,
    has_ended: bool,
}

impl<K> Process<K> {
    fn new() -> Self {
        Self {
            awaited_by: SmallVec::new(),
            awaits: SmallVec::new(),
            needed: 0,
            parts: 0,
            keys: SmallVec::new(),
            has_ended: false,
        }
    }
}

/// A process that waits for its turn.
struct Turn<C: Calculus> {
    id: Id,
    goal: Goal<C::Value>,
    depth: Depth,
    pending: C::Pending,
}

pub(crate) struct Turns<C: Calculus> {
    processes: Vec<Process<C::Key>>,
    queue: VecDeque<Turn<C>>,
    running: FxHashMap<C::Key, Id>,
}

impl<C: Calculus> Turns<C> {
    pub fn new(goal: Goal<C::Value>) -> Self {
        let mut turns = Self {
            processes: vec![Process::new()],
            queue: VecDeque::new(),
            running: FxHashMap::default(),
        };
        turns.enqueue(ROOT, goal, Depth::Call);
        turns
    }

    pub fn go_on(&mut self, run: &mut Run<C>, deadline: u64) -> Result<Verdict> {
        run.is_out_of_order = true;
        while !run.has_reached(deadline) {
            // If the processes that are left all wait for each other, the sides unfold to themselves for ever.
            let mut turn =
                self.queue.pop_front().ok_or(Error::OutOfFuel(run.meter.budget().fuel))?;
            run.meter.spend(2)?;
            run.meter.make_room(&mut self.processes, 16)?;
            if self.processes[turn.id as usize].has_ended {
                continue;
            }
            let Some(step) =
                run.examine(turn.goal, turn.depth, &mut turn.pending, run.now() + TURN)?
            else {
                self.queue.push_back(turn);
                continue;
            };
            if let Some(is_equal) = self.take(run, turn.id, step)?
                && let Some(is_equal) = self.end(run, turn.id, is_equal)?
            {
                return Ok(Some(is_equal));
            }
        }
        Ok(None)
    }

    fn enqueue(&mut self, id: Id, goal: Goal<C::Value>, depth: Depth) {
        self.queue.push_back(Turn { id, goal, depth, pending: C::Pending::default() });
    }

    fn wait(&mut self, id: Id, role: Role, other: Id) {
        self.processes[other as usize].awaited_by.push((id, role));
        self.processes[other as usize].needed += 1;
        self.processes[id as usize].awaits.push(other);
        self.processes[id as usize].parts += u32::from(role == Role::Part);
    }

    /// A new process that `parent` awaits.
    fn spawn(&mut self, parent: Id, role: Role) -> Id {
        let id = self.processes.len() as Id;
        self.processes.push(Process::new());
        self.wait(parent, role, id);
        id
    }

    fn start(&mut self, parent: Id, role: Role, goal: Goal<C::Value>) {
        let id = self.spawn(parent, role);
        self.enqueue(id, goal, Depth::Call);
    }

    /// Gives the verdict of a process, or starts those that it then awaits.
    fn take(&mut self, run: &mut Run<C>, id: Id, step: Step<C::Value>) -> Result<Verdict> {
        match run.recall(&step)? {
            Recall::Verdict(is_equal) => return Ok(Some(is_equal)),
            Recall::Nothing(key) if let Some(&twin) = self.running.get(&key) => {
                run.meter.count(Counter::CacheHits, 1);
                self.wait(id, Role::Same, twin);
                return Ok(None);
            }
            Recall::Nothing(key) => {
                self.running.insert(key, id);
                self.processes[id as usize].keys.push(key);
            }
            Recall::Unasked => {}
        }
        Ok(match step {
            Step::Decided(is_equal) => Some(is_equal),
            Step::Parts { parts, .. } => self.split(id, parts),
            Step::OneCall(pair) if let Some(parts) = run.calculus.eta(pair) => {
                self.split(id, parts)
            }
            Step::OneCall(pair) => {
                self.enqueue(id, pair, Depth::Head);
                None
            }
            Step::TwoCalls(pair) => self.explore(run, id, pair),
        })
    }

    /// The process holds exactly if these do.
    fn split(&mut self, id: Id, parts: Goals<C::Value>) -> Verdict {
        match parts[..] {
            [] => return Some(true),
            [part] => self.enqueue(id, part, Depth::Call),
            _ => parts.into_iter().for_each(|part| self.start(id, Role::Part, part)),
        }
        None
    }

    fn explore(&mut self, run: &mut Run<C>, id: Id, pair: Goal<C::Value>) -> Verdict {
        // A recursor is carried out: with three processes for each of its steps, they would crowd out the one that matters.
        let sides = [pair.left, pair.right];
        let recur = sides
            .map(|side| run.calculus.call(side).is_some_and(|call| call.kind == Kind::Recursion));
        if recur.contains(&true) {
            let [left, right] =
                [0, 1].map(|side| if recur[side] { run.unfold(sides[side]) } else { sides[side] });
            self.enqueue(id, Goal { left, right, ty: pair.ty }, Depth::Call);
            return None;
        }
        if let Some(arguments) = run.calculus.arguments(pair) {
            if arguments.is_empty() {
                return Some(true);
            }
            let guess = self.spawn(id, Role::Guess);
            arguments.into_iter().for_each(|argument| self.start(guess, Role::Part, argument));
        }
        self.start(id, Role::Same, Goal { left: run.unfold(pair.left), ..pair });
        self.start(id, Role::Same, Goal { right: run.unfold(pair.right), ..pair });
        None
    }

    /// Ends a process, and those that this decides or leaves unneeded. Gives the verdict of the question, if it is one of them.
    fn end(&mut self, run: &mut Run<C>, id: Id, is_equal: bool) -> Result<Verdict> {
        // A process that is only unneeded has no verdict.
        let mut ending = vec![(id, Some(is_equal))];
        while let Some((id, verdict)) = ending.pop() {
            if replace(&mut self.processes[id as usize].has_ended, true) {
                continue;
            }
            for key in take(&mut self.processes[id as usize].keys) {
                self.running.remove(&key);
                verdict.into_iter().try_for_each(|is_equal| run.record(key, is_equal))?;
            }
            if id == ROOT {
                return Ok(verdict);
            }
            for other in take(&mut self.processes[id as usize].awaits) {
                self.processes[other as usize].needed -= 1;
                if self.processes[other as usize].needed == 0 && other != ROOT {
                    ending.push((other, None));
                }
            }
            let Some(is_equal) = verdict else { continue };
            for (parent, role) in take(&mut self.processes[id as usize].awaited_by) {
                let parts = &mut self.processes[parent as usize].parts;
                *parts -= u32::from(role == Role::Part);
                match role {
                    Role::Part if is_equal && *parts > 0 => {}
                    Role::Guess if !is_equal => run.meter.count(Counter::FailedGuesses, 1),
                    _ => ending.push((parent, verdict)),
                }
            }
        }
        Ok(None)
    }
}
