//! One way at a time, as the strategy chooses.
//!
//! The state is a stack of tasks, and the question holds if they all get done. A guess puts a mark on the stack, and its
//! goals above that. When a goal fails, the stack is dropped down to the nearest mark, and that pair is unfolded instead.
//! With no mark, the question has failed. So the invariant is:
//!
//! - The question holds exactly if all the goals below the lowest mark do, and the pair of that mark.
//! - The pair of a [`Task::Record`] holds exactly if all the goals above it do, up to the next mark, and the pair of that mark.
//! - The pair of a mark holds if the goals above it do, in the same sense, and may hold otherwise too.

use super::updates::Updates;
use crate::run::{Recall, Run, Verdict};
use crate::{
    Calculus, Call, Depth, Goal, Goals, Guess, Guessing, Kind, Order, Side, Step, Strategy,
};
use nbe_meter::{Counter, Result};

/// What to do where a side of a goal is a call.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Ask the strategy.
    Choosing,
    /// Unfold it to its head, and then ask the strategy about the parts.
    ToHeads,
    /// Unfold it to its head, and so in all the parts.
    Unfolding,
    /// Take it for a variable. This is only inside a guess, and uses no cache, as a failure shows nothing.
    Rigid,
}

enum Task<C: Calculus> {
    Prove(Goal<C::Value>, Mode),
    /// Ask the strategy what to unfold, since a guess at this pair has failed.
    Unfold(Goal<C::Value>),
    /// Put the verdict of a pair in the cache.
    Record(C::Key),
    /// The mark of a guess, with the deadline that was in force outside it.
    Guess {
        pair: Goal<C::Value>,
        outer_deadline: u64,
    },
}

/// What has come of one task.
enum Outcome {
    /// It is done, or is on the stack again as others.
    Done,
    /// Its goal does not hold.
    Refuted,
    /// The guess that it is in is to be given up, which shows nothing.
    GivenUp,
    /// The turn has ended, and it is on the stack again.
    Paused,
}

pub(crate) struct DepthFirst<C: Calculus> {
    tasks: Vec<Task<C>>,
    /// When the innermost guess is given up.
    deadline: u64,
    /// The evaluation of the topmost goal, between turns.
    pending: C::Pending,
    updates: Updates<C::Value>,
}

impl<C: Calculus> DepthFirst<C> {
    #[inline]
    pub fn new(goal: Goal<C::Value>) -> Self {
        let mut tasks = Vec::with_capacity(16);
        tasks.push(Task::Prove(goal, Mode::Choosing));
        Self { tasks, deadline: u64::MAX, pending: C::Pending::default(), updates: Updates::new() }
    }

    pub fn go_on(
        &mut self,
        run: &mut Run<C>,
        strategy: &mut dyn Strategy,
        end_of_turn: u64,
    ) -> Result<Verdict> {
        while let Some(task) = self.tasks.pop() {
            let outcome = match task {
                Task::Prove(goal, mode) => self.prove(run, strategy, goal, mode, end_of_turn)?,
                Task::Unfold(pair) => {
                    let calls = run.calls(pair)?;
                    self.unfold(run, strategy, pair, calls)
                }
                Task::Record(key) => {
                    run.record(key, true)?;
                    Outcome::Done
                }
                Task::Guess { pair, outer_deadline } => {
                    run.note_guess(pair, Guessing::Held);
                    run.trace("the guess holds", |_| String::new());
                    self.deadline = outer_deadline;
                    Outcome::Done
                }
            };
            let can_go_on = match outcome {
                Outcome::Done => true,
                Outcome::Refuted => self.backtrack(run, true)?,
                Outcome::GivenUp => self.backtrack(run, false)?,
                Outcome::Paused => return Ok(None),
            };
            if !can_go_on {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
    }

    /// Drops the tasks of the innermost guess, and says whether there was one.
    fn backtrack(&mut self, run: &mut Run<C>, is_refuted: bool) -> Result<bool> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Record(key) if is_refuted => run.record(key, false)?,
                Task::Guess { pair, outer_deadline } => {
                    run.trace(
                        if is_refuted { "the guess fails" } else { "the guess gives up" },
                        |_| String::new(),
                    );
                    run.meter.count(Counter::FailedGuesses, 1);
                    run.note_guess(pair, Guessing::Failed);
                    self.deadline = outer_deadline;
                    self.tasks.push(Task::Unfold(pair));
                    return Ok(true);
                }
                _ => {}
            }
        }
        Ok(false)
    }

    #[inline]
    fn prove(
        &mut self,
        run: &mut Run<C>,
        strategy: &mut dyn Strategy,
        goal: Goal<C::Value>,
        mode: Mode,
        end_of_turn: u64,
    ) -> Result<Outcome> {
        let depth =
            if matches!(mode, Mode::ToHeads | Mode::Unfolding) { Depth::Head } else { Depth::Call };
        let Some(step) =
            run.examine(goal, depth, &mut self.pending, self.deadline.min(end_of_turn))?
        else {
            if run.has_reached(self.deadline) {
                self.pending = C::Pending::default();
                return Ok(Outcome::GivenUp);
            }
            self.tasks.push(Task::Prove(goal, mode));
            return Ok(Outcome::Paused);
        };
        if mode != Mode::Rigid {
            match run.recall(&step)? {
                Recall::Verdict(is_equal) => return Ok(decided(is_equal)),
                Recall::Nothing(key) => self.tasks.push(Task::Record(key)),
                Recall::Unasked => {}
            }
        }
        match step {
            Step::Decided(is_equal) => Ok(decided(is_equal)),
            Step::Parts { parts, are_ordered, .. } => {
                let order = if are_ordered { Order::FromLeft } else { run.settings.parts };
                self.push(
                    run,
                    parts,
                    order,
                    if mode == Mode::ToHeads { Mode::Choosing } else { mode },
                )
            }
            Step::OneCall(pair) | Step::TwoCalls(pair) if mode == Mode::Rigid => {
                self.rigidly(run, pair)
            }
            Step::OneCall(pair) | Step::TwoCalls(pair)
                if let Some(parts) = self.without_a_choice(run, pair)? =>
            {
                self.push(run, parts, run.settings.parts, Mode::Choosing)
            }
            // Only its head can be equal to the other side, so there is nothing to choose.
            Step::OneCall(pair) => {
                self.updates.note(run, pair, Side::All);
                Ok(self.then(pair, Mode::ToHeads))
            }
            Step::TwoCalls(pair) => self.choose(run, strategy, pair),
        }
    }

    #[inline]
    fn then(&mut self, goal: Goal<C::Value>, mode: Mode) -> Outcome {
        self.tasks.push(Task::Prove(goal, mode));
        Outcome::Done
    }

    #[inline]
    fn push(
        &mut self,
        run: &mut Run<C>,
        goals: Goals<C::Value>,
        order: Order,
        mode: Mode,
    ) -> Result<Outcome> {
        run.meter.make_room(&mut self.tasks, goals.len())?;
        let tasks = goals.iter().map(|&goal| Task::Prove(goal, mode));
        match order {
            Order::FromLeft => self.tasks.extend(tasks.rev()),
            Order::FromRight => {
                run.is_out_of_order = true;
                self.tasks.extend(tasks);
            }
        }
        Ok(Outcome::Done)
    }

    /// Goals that come to the same as the pair, if the settings say what to do before the strategy is asked.
    #[inline]
    fn without_a_choice(
        &mut self,
        run: &mut Run<C>,
        pair: Goal<C::Value>,
    ) -> Result<Option<Goals<C::Value>>> {
        if let Some(updated) = self.updates.apply(run, pair)? {
            return Ok(Some(Goals::from_slice(&[updated])));
        }
        Ok(if run.settings.has_eta_first { run.calculus.eta(pair) } else { None })
    }

    fn choose(
        &mut self,
        run: &mut Run<C>,
        strategy: &mut dyn Strategy,
        pair: Goal<C::Value>,
    ) -> Result<Outcome> {
        let calls = run.calls(pair)?;
        let [left, right] = run.heads(calls);
        if left.matches(&right)
            && let Some(Guess { order, fuel, is_rigid }) = strategy.guess(&left, &right)
            && let Some(arguments) = run.calculus.arguments(pair)
        {
            run.trace("guess", |run| run.describe(calls));
            run.note_guess(pair, Guessing::Begun);
            self.tasks.push(Task::Guess { pair, outer_deadline: self.deadline });
            if let Some(fuel) = fuel {
                self.deadline = self.deadline.min(run.now().saturating_add(fuel));
            }
            return self.push(
                run,
                arguments,
                order,
                if is_rigid { Mode::Rigid } else { Mode::Choosing },
            );
        }
        Ok(self.unfold(run, strategy, pair, calls))
    }

    fn unfold(
        &mut self,
        run: &mut Run<C>,
        strategy: &mut dyn Strategy,
        pair: Goal<C::Value>,
        calls: [Call; 2],
    ) -> Outcome {
        let [left, right] = run.heads(calls);
        let side = strategy.unfold(&left, &right);
        self.updates.note(run, pair, side);
        let (choice, goal) = match side {
            Side::Left => ("unfold the left", Goal { left: run.unfold(pair.left), ..pair }),
            Side::Right => ("unfold the right", Goal { right: run.unfold(pair.right), ..pair }),
            Side::Both => (
                "unfold both",
                Goal { left: run.unfold(pair.left), right: run.unfold(pair.right), ty: pair.ty },
            ),
            Side::All => ("unfold all", pair),
        };
        run.trace(choice, |run| run.describe(calls));
        self.then(goal, if side == Side::All { Mode::Unfolding } else { Mode::Choosing })
    }

    fn rigidly(&mut self, run: &mut Run<C>, pair: Goal<C::Value>) -> Result<Outcome> {
        let is_let = |side| {
            run.calculus
                .call(side)
                .is_some_and(|call| matches!(call.kind, Kind::OuterLet | Kind::InnerLet))
        };
        if is_let(pair.left) {
            return Ok(self.then(Goal { left: run.unfold(pair.left), ..pair }, Mode::Rigid));
        }
        if is_let(pair.right) {
            return Ok(self.then(Goal { right: run.unfold(pair.right), ..pair }, Mode::Rigid));
        }
        match run.calculus.arguments(pair) {
            Some(arguments) => self.push(run, arguments, run.settings.parts, Mode::Rigid),
            None => Ok(Outcome::GivenUp),
        }
    }
}

fn decided(is_equal: bool) -> Outcome {
    if is_equal { Outcome::Done } else { Outcome::Refuted }
}
