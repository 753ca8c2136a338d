//! A search for the questions that outlive the strategy's first try, and so may be traps.
//!
//! It goes in *laps*, each with twice the fuel of the last. A lap starts afresh, but finds what earlier ones have done in
//! the thunks and in the cache. It runs two [`Line`]s: one hunts for shortcuts, and the other unfolds. When a line is out
//! of fuel, each choice that it is inside of gets a small line for what was passed over. So a proof that changes its
//! way only a few times is found in polynomial time, however deep it is.
//!
//! To check that a verdict is right, ignore the lines: they only say when to stop, and a search that stops gives `None`.
//! What is left is the invariant of a [`Trail`], and that a guess counts only if it holds.

use super::hunt::{Find, Hunt};
use super::line::{Line, Way};
use super::meeting::{Meeting, meet};
use crate::run::{Recall, Run, Verdict};
use crate::{Calculus, Depth, Goal, Goals, Step};
use nbe_meter::{Counter, Error, Result, deeper};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow::{self, Break, Continue};

/// The fuel of the smallest lap.
const SMALLEST: u64 = 8;

pub(crate) struct Laps<C: Calculus> {
    goal: Goal<C::Value>,
    /// What the line that unfolds has reduced it to. That line goes on from here.
    rest: Goal<C::Value>,
    /// Whether a strategy is at work on the same question.
    is_hedge: bool,
    /// The fuel of the next lap.
    fuel: u64,
    /// For a pair whose comparison was cut short, a goal further on that comes to the same. They end with the question,
    /// as its values do.
    bookmarks: FxHashMap<C::Key, Goal<C::Value>>,
}

/// A goal, and the pairs that were reduced to it. Each of those holds exactly if the goal does.
struct Trail<C: Calculus> {
    goal: Goal<C::Value>,
    /// How far the goal is to be evaluated.
    depth: Depth,
    keys: Vec<C::Key>,
    /// The pairs from which there were other ways to go.
    forks: Vec<Goal<C::Value>>,
    /// The first pair since the last choice. Any line that comes to it would go the same way from there.
    straight_from: Option<C::Key>,
}

/// A trail has ended with a verdict, or has a new goal.
type Progress = ControlFlow<Verdict>;

impl<C: Calculus> Laps<C> {
    pub fn new(goal: Goal<C::Value>, first_try: u64) -> Self {
        Self {
            goal,
            rest: goal,
            is_hedge: false,
            fuel: SMALLEST.max(first_try / 2),
            bookmarks: FxHashMap::default(),
        }
    }

    /// Laps beside a strategy. They have a third line, which looks for a [meeting](meet). And they leave no failure in the
    /// cache that the strategy might not come to.
    pub fn into_hedge(self) -> Self {
        Self { is_hedge: true, ..self }
    }

    pub fn lap(&mut self, run: &mut Run<C>) -> Result<Verdict> {
        let fuel = self.fuel;
        self.fuel *= 2;
        run.is_out_of_order = true;
        run.trace("a lap", |_| format!("of {fuel} steps"));
        if run.calculus.has_definitions()
            && let Some(is_equal) = self.compare(run, Line::hunting(fuel, run.now()), self.goal)?
        {
            return Ok(Some(is_equal));
        }
        let (verdict, rest) = self.reduce(run, Line::unfolding(fuel, run.now()), self.rest)?;
        self.rest = rest;
        if verdict.is_none() && self.is_hedge {
            return self.compare(run, Line::meeting(fuel, run.now()), self.goal);
        }
        Ok(verdict)
    }

    fn compare(&mut self, run: &mut Run<C>, line: Line, goal: Goal<C::Value>) -> Result<Verdict> {
        deeper(|| self.reduce(run, line, goal)).map(|(verdict, _)| verdict)
    }

    /// Gives the verdict on a goal, and the goal that it was reduced to.
    fn reduce(
        &mut self,
        run: &mut Run<C>,
        line: Line,
        goal: Goal<C::Value>,
    ) -> Result<(Verdict, Goal<C::Value>)> {
        let mut trail = Trail {
            goal,
            depth: Depth::Call,
            keys: Vec::new(),
            forks: Vec::new(),
            straight_from: None,
        };
        let mut verdict = loop {
            if let Break(verdict) = self.step(run, line, &mut trail)? {
                break verdict;
            }
        };
        if verdict.is_none() {
            self.bookmarks.extend(trail.straight_from.map(|key| (key, trail.goal)));
            verdict = self.other_ways(run, line, &trail.forks)?;
        }
        if let Some(is_equal) = verdict
            && (is_equal || !self.is_hedge || run.calculus.unfolding_loses_nothing())
        {
            trail.keys.into_iter().try_for_each(|key| run.record(key, is_equal))?;
        }
        Ok((verdict, trail.goal))
    }

    fn step(&mut self, run: &mut Run<C>, line: Line, trail: &mut Trail<C>) -> Result<Progress> {
        if line.is_late(run.now()) {
            return Ok(Break(None));
        }
        if line.way != Way::Unfold && run.calculus.are_alike(trail.goal, run.meter)? {
            return Ok(Break(Some(true)));
        }
        let depth = std::mem::replace(&mut trail.depth, Depth::Call);
        let Some(step) =
            run.examine(trail.goal, depth, &mut C::Pending::default(), line.deadline)?
        else {
            return Ok(Break(None));
        };
        match run.recall(&step)? {
            Recall::Verdict(is_equal) => return Ok(Break(Some(is_equal))),
            Recall::Nothing(key) if self.passes(trail, key, &step) => return Ok(Continue(())),
            Recall::Nothing(_) | Recall::Unasked => {}
        }
        match step {
            Step::Decided(is_equal) => Ok(Break(Some(is_equal))),
            Step::Parts { parts, .. } => self.split(run, line, trail, parts),
            // Eta lets a name meet itself under the lambda, but would put two twins out of step.
            Step::OneCall(pair)
                if line.way != Way::Twins
                    && let Some(parts) = run.calculus.eta(pair) =>
            {
                self.split(run, line, trail, parts)
            }
            Step::OneCall(pair) if line.way == Way::Meet => {
                trail.go_to_meeting(run, pair, line.deadline)
            }
            Step::OneCall(pair) => Ok(trail.go_to_heads(pair)),
            Step::TwoCalls(pair) => self.fork(run, line, trail, pair),
        }
    }

    /// Notes that a trail has come to the pair with this key. Says whether a bookmark has then taken it further.
    fn passes(&mut self, trail: &mut Trail<C>, key: C::Key, step: &Step<C::Value>) -> bool {
        trail.keys.push(key);
        if matches!(step, Step::TwoCalls(_)) {
            trail.straight_from = None;
        } else if trail.straight_from.is_none() {
            trail.straight_from = Some(key);
            if let Some(further) = self.bookmarks.remove(&key) {
                trail.goal = further;
                return true;
            }
        }
        false
    }

    /// The goal holds exactly if these parts do. Once the others have held, the last one is the new goal.
    fn split(
        &mut self,
        run: &mut Run<C>,
        line: Line,
        trail: &mut Trail<C>,
        mut parts: Goals<C::Value>,
    ) -> Result<Progress> {
        if line.is_backwards {
            parts.reverse();
        }
        let Some((&last, others)) = parts.split_last() else { return Ok(Break(Some(true))) };
        let line = line.inside(trail.forks.len());
        let so_far = self.all(run, line, others)?;
        if so_far == Some(true) && !line.is_late(run.now()) {
            trail.goal = last;
            return Ok(Continue(()));
        }
        self.and(run, so_far, line.for_goal(others.len(), run.now()), last).map(Break)
    }

    /// Goes the line's own way from two calls.
    fn fork(
        &mut self,
        run: &mut Run<C>,
        line: Line,
        trail: &mut Trail<C>,
        pair: Goal<C::Value>,
    ) -> Result<Progress> {
        let here = line.inside(trail.forks.len());
        trail.forks.extend(here.share().map(|_| pair));
        let find = match line.way {
            Way::Unfold => Find::Nothing,
            Way::Meet => return trail.go_to_meeting(run, pair, line.deadline),
            way => self.hunt(run, here.inside(1), &mut Hunt::new(pair, way == Way::Twins))?,
        };
        match find {
            Find::Guess(_) => Ok(Break(Some(true))),
            Find::Late => Ok(Break(None)),
            Find::Eta(parts) => self.split(run, line, trail, parts),
            Find::Nothing => Ok(trail.go_to_heads(pair)),
        }
    }

    /// Whether all of these hold.
    fn all(&mut self, run: &mut Run<C>, line: Line, goals: &[Goal<C::Value>]) -> Result<Verdict> {
        let mut so_far = Some(true);
        for (place, &goal) in goals.iter().enumerate() {
            so_far = self.and(run, so_far, line.for_goal(place, run.now()), goal)?;
        }
        Ok(so_far)
    }

    /// The verdict on some goals and one more, if there is a line for it. One that fails decides, even after one that was cut short.
    fn and(
        &mut self,
        run: &mut Run<C>,
        so_far: Verdict,
        line: Option<Line>,
        goal: Goal<C::Value>,
    ) -> Result<Verdict> {
        if so_far == Some(false) {
            return Ok(so_far);
        }
        let Some(line) = line else { return Ok(None) };
        Ok(match self.compare(run, line, goal)? {
            Some(true) => so_far,
            failed_or_cut_short => failed_or_cut_short,
        })
    }

    /// Tries the ways that a line has passed over, from its first fork on. A verdict on any is one on the whole trail.
    fn other_ways(
        &mut self,
        run: &mut Run<C>,
        line: Line,
        forks: &[Goal<C::Value>],
    ) -> Result<Verdict> {
        let meeting = self.is_hedge.then_some(Way::Meet);
        let ways = [Way::Hunt, Way::Unfold, Way::Twins].into_iter().chain(meeting);
        for (place, &pair) in forks.iter().enumerate() {
            for way in ways.clone().filter(|&way| way != line.way) {
                if let Some(aside) = line.inside(place).aside(way, run.now())
                    && let Some(is_equal) = self.compare(run, aside, pair)?
                {
                    return Ok(Some(is_equal));
                }
            }
        }
        Ok(None)
    }

    /// Tries the guesses of a hunt, and gives one only if it holds. If one is cut short, the rest get a share.
    fn hunt(
        &mut self,
        run: &mut Run<C>,
        mut line: Line,
        hunt: &mut Hunt<C>,
    ) -> Result<Find<C::Value>> {
        loop {
            let mut guess = match hunt.next(run, line.deadline) {
                Ok(Find::Guess(guess)) => guess,
                Err(Error::IllTyped(_)) => return Ok(Find::Nothing),
                find => return find,
            };
            if line.is_backwards {
                guess.reverse();
            }
            match self.all(run, line, &guess)? {
                Some(true) => return Ok(Find::Guess(guess)),
                verdict => run.meter.count(Counter::FailedGuesses, verdict.is_some().into()),
            }
            if line.is_late(run.now()) {
                let Some(aside) = line.aside(line.way, run.now()) else { return Ok(Find::Late) };
                line = aside;
            }
        }
    }
}

impl<C: Calculus> Trail<C> {
    fn go_to_meeting(
        &mut self,
        run: &mut Run<C>,
        pair: Goal<C::Value>,
        deadline: u64,
    ) -> Result<Progress> {
        match meet(run, pair, deadline) {
            Ok(Meeting::Met) => Ok(Break(Some(true))),
            Ok(Meeting::Ends(ends)) => {
                self.goal = ends;
                Ok(Continue(()))
            }
            Ok(Meeting::Late) | Err(Error::IllTyped(_)) => Ok(Break(None)),
            Err(error) => Err(error),
        }
    }

    fn go_to_heads(&mut self, pair: Goal<C::Value>) -> Progress {
        self.goal = pair;
        self.depth = Depth::Head;
        Continue(())
    }
}
