//! The strategy of `glued` itself: arguments first for a moment, and then rounds of search with a guard.
//!
//! Nearly every question of a real library ends in the first try, which is `glued-height` on a small budget. One
//! that outlives it may be a trap, where some way to go on never ends. So it gets rounds, each with twice the fuel
//! of the last. A round starts afresh, but finds what earlier ones have done in the thunks and in the cache.
//!
//! A round runs two *lines*. A line works depth first, and at every glued pair it goes one [`Way`]: one line hunts
//! for shortcuts, every other round for twins too, and the other unfolds. When a line is out of fuel, each choice that it is inside of gets a small
//! line of its own for what was passed over: another way, or the later parts of a goal. That line has the same
//! guard. So a proof that changes its way only a few times is found in polynomial time, however deep it is.

use super::height::{Settings, arguments_first};
use super::hunt::{Find, Hunt};
use crate::glued::conversion::{Goal, Goals, Pair, Run, Step, alike};
use crate::glued::evaluator::{Agenda, Key, Recall};
use nbe_core::{Counter, Error, Result, deeper};
use rustc_hash::FxHashMap;

/// The fuel of the first try.
const FIRST_TRY: u64 = 1 << 12;
/// A line with less fuel than this would get nowhere.
const LEAST_FUEL: u64 = 48;
/// The steps of a look at whether two parts are the same text.
const GLANCE: u32 = 128;

/// `None` if the fuel ran out first.
type Verdict = Option<bool>;

/// What to do with two glued values.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// Unfold both in turns, and try the arguments wherever they come to one head.
    Hunt,
    /// Unfold both to their heads.
    Unfold,
    /// Hunt, and take any two definitions for copies of each other.
    Twins,
}

#[derive(Clone, Copy)]
struct Line {
    way: Way,
    /// Whether it takes the parts of a goal from the right.
    is_backwards: bool,
    fuel: u64,
    deadline: u64,
    /// How many choices it is inside of.
    choices: u64,
}

/// One question, between rounds.
pub(in crate::glued) struct Search {
    goal: Goal,
    /// What the line that unfolds has reduced it to. That line goes on from here.
    rest: Goal,
    /// The fuel of a line in the next round. `None` before the first try.
    fuel: Option<u64>,
    bookmarks: Bookmarks,
}

/// For a pair whose comparison was cut short, a goal further on that comes to the same. A goal has a type, which may be
/// in the code of the command in hand, so these end with their question.
type Bookmarks = FxHashMap<Key, Goal>;

pub(in crate::glued) fn decide(run: &mut Run, goal: Goal) -> Result<bool> {
    Search::new(goal).finish(run)
}

/// For the tester, whose questions would all end in the first try.
pub(in crate::glued) fn decide_in_small_rounds(run: &mut Run, goal: Goal) -> Result<bool> {
    Search::in_small_rounds(goal).finish(run)
}

impl Search {
    pub fn new(goal: Goal) -> Self {
        Self { goal, rest: goal, fuel: None, bookmarks: Bookmarks::default() }
    }

    pub fn in_small_rounds(goal: Goal) -> Self {
        Self { fuel: Some(8), ..Self::new(goal) }
    }

    fn finish(mut self, run: &mut Run) -> Result<bool> {
        loop {
            if let Some(is_equal) = self.round(run)? {
                return Ok(is_equal);
            }
        }
    }

    pub fn round(&mut self, run: &mut Run) -> Result<Verdict> {
        let Some(fuel) = self.fuel else {
            self.fuel = Some(FIRST_TRY / 2);
            return first_try(run, self.goal);
        };
        self.fuel = Some(2 * fuel);
        run.is_out_of_order = true;
        let bookmarks = &mut self.bookmarks;
        let way = if fuel.ilog2() % 2 == 1 { Way::Hunt } else { Way::Twins };
        // An untyped term has no definitions, and so no shortcuts.
        if !run.machine.is_untyped
            && let Some(is_equal) =
                Line::new(run, way, false, fuel / 2).compare(run, bookmarks, self.goal)?
        {
            return Ok(Some(is_equal));
        }
        Line::new(run, Way::Unfold, false, fuel).reduce(run, bookmarks, &mut self.rest)
    }
}

/// The later of two definitions is unfolded, which needs no table of heights. Most questions end before a cache
/// would pay.
fn first_try(run: &mut Run, goal: Goal) -> Result<Verdict> {
    let settings = Settings { rank: |_, level| Ok(level.0), caches_from: FIRST_TRY / 4 };
    let mut meter = run.meter.aside(FIRST_TRY);
    let verdict = arguments_first(&mut run.on(&mut meter), goal, &settings, 0);
    run.meter.absorb(&meter, meter.spent())?;
    if matches!(verdict, Err(Error::OutOfFuel(_))) { Ok(None) } else { verdict.map(Some) }
}

impl Line {
    fn new(run: &Run, way: Way, is_backwards: bool, fuel: u64) -> Self {
        Self { way, is_backwards, fuel, deadline: run.meter.spent() + fuel, choices: 0 }
    }

    fn is_late(self, run: &Run) -> bool {
        run.meter.spent() >= self.deadline
    }

    /// The same line, inside this many more choices.
    fn inside(self, choices: usize) -> Self {
        Self { choices: self.choices + choices as u64, ..self }
    }

    /// The fuel for what the next choice passes over, if it is worth a line. Older choices get more, as they
    /// decide more, and all shares add up to under a quarter.
    fn share(self) -> Option<u64> {
        let place = self.choices + 1;
        let digits = u64::from(place.ilog2()) + 1;
        Some(self.fuel / (6 * place * digits * digits)).filter(|&fuel| fuel >= LEAST_FUEL)
    }

    fn aside(self, run: &Run, way: Way, is_backwards: bool) -> Option<Self> {
        self.share().map(|fuel| Self::new(run, way, is_backwards, fuel))
    }

    fn compare(self, run: &mut Run, bookmarks: &mut Bookmarks, mut goal: Goal) -> Result<Verdict> {
        deeper(|| self.reduce(run, bookmarks, &mut goal))
    }

    /// Works on a goal, and leaves in its place one that comes to the same.
    fn reduce(self, run: &mut Run, bookmarks: &mut Bookmarks, goal: &mut Goal) -> Result<Verdict> {
        // Each of these pairs comes to the same as the goal in hand. `chosen` has those with other ways to go.
        let (mut keys, mut chosen, mut unfolds) = (Vec::new(), Vec::new(), false);
        // The first pair since the last choice. Any line that comes to it would go the same way from there.
        let mut straight_from = None;
        let mut verdict = loop {
            let line = self.inside(chosen.len());
            if self.is_late(run) {
                break None;
            }
            if self.way != Way::Unfold
                && alike(run.machine, goal.left, goal.right, GLANCE, run.meter)?
            {
                break Some(true);
            }
            let agenda = &mut Agenda::default();
            let Some(step) =
                run.examine_until(*goal, std::mem::take(&mut unfolds), agenda, self.deadline)?
            else {
                break None;
            };
            if let Some(pair) = run.machine.worth_caching(&step) {
                let key = match run.recall(pair)? {
                    Recall::Verdict(is_equal) => break Some(is_equal),
                    Recall::Nothing(key) => key,
                };
                keys.push(key);
                if run.machine.are_both_glued(pair) {
                    straight_from = None;
                } else if straight_from.is_none()
                    && let Some(further) = bookmarks.remove(straight_from.insert(key))
                {
                    *goal = further;
                    continue;
                }
            }
            let mut parts = match step {
                Step::Decided(is_equal) => break Some(is_equal),
                Step::Parts(_, parts) => parts,
                // Eta lets a name meet itself under the lambda, but would put two twins out of step.
                Step::Defined(pair)
                    if self.way != Way::Twins
                        && let Some(parts) = run.machine.eta(pair) =>
                {
                    parts
                }
                Step::Defined(pair) => {
                    let has_choice = run.machine.are_both_glued(pair);
                    chosen.extend((has_choice && line.share().is_some()).then_some(pair));
                    let find = match has_choice && self.way != Way::Unfold {
                        true => line.inside(1).hunt(
                            run,
                            bookmarks,
                            &mut Hunt::new(pair, self.way == Way::Twins),
                        )?,
                        false => Find::Nothing,
                    };
                    match find {
                        Find::Guess(_) => break Some(true),
                        Find::Late => break None,
                        Find::Eta(parts) => parts,
                        Find::Nothing => {
                            (*goal, unfolds) = (pair, true);
                            continue;
                        }
                    }
                }
            };
            if self.is_backwards {
                parts.reverse();
            }
            let Some((&last, others)) = parts.split_last() else { break Some(true) };
            let line = self.inside(chosen.len());
            match line.all(run, bookmarks, others)? {
                Some(true) if !self.is_late(run) => *goal = last,
                Some(false) => break Some(false),
                so_far => {
                    break both(
                        so_far,
                        line.inside(others.len().saturating_sub(1)).part(run, bookmarks, last)?,
                    );
                }
            }
        };
        bookmarks.extend(straight_from.filter(|_| verdict.is_none()).map(|key| (key, *goal)));
        for (place, &pair) in chosen.iter().enumerate() {
            if verdict.is_none() {
                verdict = self.inside(place).other_ways(run, bookmarks, pair)?;
            }
        }
        for key in keys {
            verdict.into_iter().for_each(|is_equal| run.machine.cache.record(key, is_equal));
        }
        Ok(verdict)
    }

    /// Whether all hold. One that fails decides that, even after one that was cut short.
    fn all(self, run: &mut Run, bookmarks: &mut Bookmarks, goals: &[Goal]) -> Result<Verdict> {
        let mut verdict = Some(true);
        for (place, &goal) in goals.iter().enumerate() {
            let line = if self.is_late(run) {
                self.inside(place.saturating_sub(1))
            } else {
                self.inside(1)
            };
            verdict = both(verdict, line.part(run, bookmarks, goal)?);
            if verdict == Some(false) {
                break;
            }
        }
        Ok(verdict)
    }

    /// A part that comes too late for this line gets a share, and is taken from its other end.
    fn part(self, run: &mut Run, bookmarks: &mut Bookmarks, goal: Goal) -> Result<Verdict> {
        let line = if self.is_late(run) {
            self.aside(run, self.way, !self.is_backwards)
        } else {
            Some(self)
        };
        line.map_or(Ok(None), |line| line.compare(run, bookmarks, goal))
    }

    fn other_ways(self, run: &mut Run, bookmarks: &mut Bookmarks, pair: Pair) -> Result<Verdict> {
        for way in [Way::Hunt, Way::Unfold, Way::Twins].into_iter().filter(|&way| way != self.way) {
            if let Some(line) = self.aside(run, way, self.is_backwards)
                && let Some(is_equal) = line.compare(run, bookmarks, pair)?
            {
                return Ok(Some(is_equal));
            }
        }
        Ok(None)
    }

    /// Tries the guesses of a hunt, and gives the first that holds. If one is cut short, the rest get a share.
    fn hunt(self, run: &mut Run, bookmarks: &mut Bookmarks, hunt: &mut Hunt) -> Result<Find> {
        loop {
            let mut guess: Goals = match hunt.next(run, self.deadline) {
                Ok(Find::Guess(guess)) => guess,
                Err(Error::IllTyped(_)) => return Ok(Find::Nothing),
                find => return find,
            };
            if self.is_backwards {
                guess.reverse();
            }
            match self.all(run, bookmarks, &guess)? {
                Some(true) => return Ok(Find::Guess(guess)),
                verdict => run.meter.count(Counter::FailedGuesses, verdict.is_some().into()),
            }
            if self.is_late(run) {
                let rest = self.aside(run, self.way, self.is_backwards);
                return rest.map_or(Ok(Find::Late), |rest| rest.hunt(run, bookmarks, hunt));
            }
        }
    }
}

fn both(first: Verdict, second: Verdict) -> Verdict {
    if first == Some(false) || second == Some(false) { Some(false) } else { first.and(second) }
}
