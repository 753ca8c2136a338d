//! The strategy of `glued` itself: turns as in `interleaved`, but weighted, so that guessing is cheap.
//!
//! A *line* works through goals depth first, with a cache. At each fork it takes one way and leaves
//! the other open. It spends two turns in three on its own way, and the third on its open forks, most
//! of all on the oldest. A fork that gets a turn becomes a line too, with the opposite habit:
//!
//! - The main line unfolds, as `eager` does. So the whole costs a small multiple of `eager` at worst.
//! - A fork that holds a [`Hunt`] guesses wherever it can, and leaves the unfoldings open.
//! - A fork that holds a later part of a goal takes parts from the other end.
//!
//! So a proof that changes its habit only a few times is found in polynomial time, however deep it is.

use super::hunt::Hunt;
use crate::glued::conversion::{Cache, Goal, Key, Pair, Step, alike};
use crate::glued::evaluator::{Agenda, Run, Thunk};
use nbe_core::{Counter, Error, Node, Result};
use std::cell::RefCell;
use std::rc::Rc;

/// The fuel of one turn.
const TURN: u64 = 128;

/// A new hunt gets a turn at once, as most succeed at once, while those turns have cost less than
/// this share of the line's own.
const GLANCES: u64 = 2;

#[derive(Clone)]
enum Task {
    Compare(Goal),
    /// The guesses of a hunt, from this one on. Only a yes means anything.
    Guess(Rc<RefCell<Hunt>>, usize),
}

#[derive(Clone, Copy, Default)]
struct Habit {
    guesses: bool,
    backwards: bool,
}

/// What the two ways of a fork are.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Two parts, which must both hold.
    Parts,
    /// A guess, and the guesses after it.
    Guesses,
    /// The line unfolds, and a hunt is open.
    Hunt,
    /// The line hunts, and the unfolding is open.
    Unfolding,
}

impl Kind {
    /// Whether a verdict on the line's own way, or on the open one, is the verdict of the whole fork.
    fn is_settled_by(self, is_equal: bool, is_own: bool) -> bool {
        match self {
            Self::Parts => !is_equal,
            Self::Guesses => is_equal,
            Self::Hunt => is_equal || is_own,
            Self::Unfolding => is_equal || !is_own,
        }
    }
}

struct Fork {
    kind: Kind,
    /// The open way, until it has a verdict.
    task: Option<Task>,
    line: Option<Box<Line>>,
    /// How many keys the line held at the fork.
    keys: usize,
}

pub(in crate::glued) struct Line {
    habit: Habit,
    is_main: bool,
    task: Task,
    agenda: Agenda,
    forks: Vec<Fork>,
    closed_forks: usize,
    /// The pairs that the line is inside of.
    keys: Vec<Key>,
    turns: u64,
    /// The fuel of its own turns, and of first turns for hunts.
    spent: (u64, u64),
}

pub(in crate::glued) fn decide(run: &mut Run, cache: &mut Cache, goal: Goal) -> Result<bool> {
    let mut line = Line::main(goal);
    loop {
        if let Some(is_equal) = line.turn(run, cache)? {
            return Ok(is_equal);
        }
    }
}

/// Whether both sides are loops with no name, of one size, that have not begun. Once they have, it is
/// too late to see that they are the same text.
fn is_nameless_twin(goal: &Goal) -> bool {
    let size = |side: &Thunk| {
        let (term, _) = side.text().filter(|_| side.ready().is_none())?;
        let spine = std::iter::successors(Some(&term), |part| match part.parts() {
            (Node::Apply | Node::Fst | Node::Snd, [subject, ..]) => Some(subject),
            _ => None,
        });
        spine
            .take(16)
            .any(|part| matches!(part.node(), Node::NatRec | Node::Let | Node::Annotate))
            .then(|| term.size())
    };
    size(&goal.left).is_some_and(|ours| size(&goal.right) == Some(ours))
}

impl Line {
    pub fn main(goal: Goal) -> Self {
        Self { is_main: true, ..Self::new(Task::Compare(goal), Habit::default()) }
    }

    fn new(task: Task, habit: Habit) -> Self {
        Self {
            habit,
            is_main: false,
            task,
            agenda: Agenda::default(),
            forks: Vec::new(),
            closed_forks: 0,
            keys: Vec::new(),
            turns: 0,
            spent: (0, 0),
        }
    }

    /// Works for one turn. Gives the verdict, if that is reached.
    pub fn turn(&mut self, run: &mut Run, cache: &mut Cache) -> Result<Option<bool>> {
        self.turns += 1;
        if self.turns.is_multiple_of(3) && !self.forks.is_empty() {
            return self.visit(self.next_fork(), run, cache);
        }
        let (began, deadline) = (run.meter.spent(), run.meter.spent() + TURN);
        let glanced = self.spent.1;
        let mut verdict = None;
        while verdict.is_none() && run.meter.spent() < deadline {
            verdict = match self.step(deadline, run, cache) {
                // Out of order, a part is ill typed if an earlier one is unequal.
                Err(Error::IllTyped(_)) if !self.is_main => self.conclude(false, run, cache),
                other => other?,
            };
        }
        self.spent.0 += run.meter.spent() - began - (self.spent.1 - glanced);
        Ok(verdict)
    }

    /// Forks fall into bands of 1, 2, 4 and so on, oldest first, and the bands take equal turns.
    fn next_fork(&self) -> usize {
        let (visit, bands) = (self.turns / 3, u64::from(self.forks.len().ilog2()) + 1);
        let first = (1 << (visit % bands)) - 1;
        let width = (first + 1).min(self.forks.len() as u64 - first);
        (first + visit / bands % width) as usize
    }

    /// Gives a turn to the open way of a fork.
    fn visit(&mut self, index: usize, run: &mut Run, cache: &mut Cache) -> Result<Option<bool>> {
        let Fork { kind, task: Some(task), line, keys } = &mut self.forks[index] else {
            return Ok(None);
        };
        let habit = match kind {
            Kind::Parts => Habit { backwards: !self.habit.backwards, ..self.habit },
            Kind::Guesses => self.habit,
            Kind::Hunt | Kind::Unfolding => Habit { guesses: *kind == Kind::Hunt, ..self.habit },
        };
        let line = line.get_or_insert_with(|| Box::new(Self::new(task.clone(), habit)));
        let Some(is_equal) = line.turn(run, cache)? else { return Ok(None) };
        if kind.is_settled_by(is_equal, false) {
            self.keys.truncate(*keys);
            self.forks.truncate(index);
            return Ok(self.conclude(is_equal, run, cache));
        }
        (self.forks[index].task, self.forks[index].line) = (None, None);
        self.closed_forks += 1;
        if 4 * self.closed_forks > self.forks.len() {
            self.forks.retain(|fork| fork.task.is_some());
            self.closed_forks = 0;
        }
        Ok(None)
    }

    fn fork(&mut self, kind: Kind, task: Task) {
        self.forks.push(Fork { kind, task: Some(task), line: None, keys: self.keys.len() });
    }

    fn take(&mut self, task: Task) {
        self.task = task;
        self.agenda.clear();
    }

    fn step(&mut self, deadline: u64, run: &mut Run, cache: &mut Cache) -> Result<Option<bool>> {
        run.meter.spend(2)?;
        let goal = match &self.task {
            Task::Compare(goal) => goal,
            Task::Guess(hunt, next) => return self.guess(hunt.clone(), *next, run, cache),
        };
        if is_nameless_twin(goal) && alike(&goal.left, &goal.right, TURN, run.meter)? {
            return Ok(self.conclude(true, run, cache));
        }
        let Some(step) = run.attempt(&mut self.agenda, deadline, || goal.examine())? else {
            return Ok(None);
        };
        if let Some(pair) = step.worth_caching() {
            match cache.look_up(pair, run.meter)? {
                Ok(is_equal) => return Ok(self.conclude(is_equal, run, cache)),
                Err(key) => self.keys.push(key),
            }
        }
        match step {
            Step::Decided(is_equal) => Ok(self.conclude(is_equal, run, cache)),
            Step::Parts(_, parts) => Ok(self.split(parts, run, cache)),
            Step::Defined(pair) => self.choose(pair, run, cache),
        }
    }

    fn split(&mut self, mut parts: Vec<Goal>, run: &mut Run, cache: &mut Cache) -> Option<bool> {
        if !self.habit.backwards {
            parts.reverse();
        }
        let Some(first) = parts.pop() else { return self.conclude(true, run, cache) };
        parts.into_iter().for_each(|later| self.fork(Kind::Parts, Task::Compare(later)));
        self.take(Task::Compare(first));
        None
    }

    fn choose(&mut self, pair: Pair, run: &mut Run, cache: &mut Cache) -> Result<Option<bool>> {
        let unfolding = Task::Compare(pair.heads());
        if !matches!(pair.glued(), (Some(_), Some(_))) {
            self.take(unfolding);
            return Ok(None);
        }
        let hunt = Task::Guess(Rc::new(RefCell::new(Hunt::new(pair))), 0);
        if self.habit.guesses {
            self.fork(Kind::Unfolding, unfolding);
            self.take(hunt);
            return Ok(None);
        }
        self.fork(Kind::Hunt, hunt);
        self.take(unfolding);
        if self.spent.1 * GLANCES > self.spent.0 {
            return Ok(None);
        }
        let began = run.meter.spent();
        let verdict = self.visit(self.forks.len() - 1, run, cache);
        self.spent.1 += run.meter.spent() - began;
        verdict
    }

    fn guess(
        &mut self,
        hunt: Rc<RefCell<Hunt>>,
        next: usize,
        run: &mut Run,
        cache: &mut Cache,
    ) -> Result<Option<bool>> {
        let guess = hunt.borrow().guesses.get(next).cloned();
        Ok(match guess {
            Some(goals) => {
                self.fork(Kind::Guesses, Task::Guess(hunt, next + 1));
                self.split(goals, run, cache)
            }
            None if hunt.borrow().has_ended() => self.conclude(false, run, cache),
            None => hunt.borrow_mut().advance(run, cache).map(|()| None)?,
        })
    }

    /// Takes in the verdict on the line's own way. Gives the line's verdict, if no way is left to go.
    fn conclude(&mut self, is_equal: bool, run: &mut Run, cache: &mut Cache) -> Option<bool> {
        loop {
            let fork = self.forks.pop();
            let inside = fork.as_ref().map_or(0, |fork| fork.keys);
            self.keys.drain(inside..).for_each(|key| cache.record(key, is_equal));
            let Some(Fork { kind, task, .. }) = fork else { return Some(is_equal) };
            run.meter.count(Counter::FailedGuesses, (kind == Kind::Guesses && !is_equal).into());
            // What the fork's own line has done is not lost: it is in the thunks and in the cache.
            if let Some(task) = task.filter(|_| !kind.is_settled_by(is_equal, true)) {
                self.take(task);
                return None;
            }
        }
    }
}
