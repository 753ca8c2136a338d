//! How a lap shares out its fuel. Nothing here can change a verdict.

/// A line with less fuel than this would get nowhere.
const LEAST_FUEL: u64 = 48;

/// What to do with two calls.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    /// Unfold both in turns, and guess wherever they come to one head.
    Hunt,
    /// Unfold both to their heads.
    Unfold,
    /// Hunt, and take any two definitions for copies of each other.
    Twins,
    /// Unfold both in turns, with no guess, until they come to one value.
    Meet,
}

/// A depth-first search that goes one way at every pair of calls, until a deadline.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub way: Way,
    /// Whether it takes a list of goals from the right.
    pub is_backwards: bool,
    pub deadline: u64,
    fuel: u64,
    /// How many choices it is inside of.
    choices: u64,
}

impl Line {
    /// The lines of a lap with this much fuel, each made when it is to start.
    pub fn hunting(lap: u64, now: u64) -> Self {
        Self::new(if lap.ilog2() % 2 == 1 { Way::Hunt } else { Way::Twins }, false, lap / 2, now)
    }

    pub fn meeting(lap: u64, now: u64) -> Self {
        Self::new(Way::Meet, false, lap / 4, now)
    }

    pub fn unfolding(lap: u64, now: u64) -> Self {
        Self::new(Way::Unfold, false, lap, now)
    }

    fn new(way: Way, is_backwards: bool, fuel: u64, now: u64) -> Self {
        Self { way, is_backwards, fuel, deadline: now + fuel, choices: 0 }
    }

    pub fn is_late(self, now: u64) -> bool {
        now >= self.deadline
    }

    /// This line, inside so many more choices.
    pub fn inside(self, choices: usize) -> Self {
        Self { choices: self.choices + choices as u64, ..self }
    }

    /// The fuel for what the next choice passes over, if it is worth a line. Older choices get more, as they
    /// decide more, and all shares add up to under a quarter.
    pub fn share(self) -> Option<u64> {
        let place = self.choices + 1;
        let digits = u64::from(place.ilog2()) + 1;
        Some(self.fuel / (6 * place * digits * digits)).filter(|&fuel| fuel >= LEAST_FUEL)
    }

    /// A small line for what the next choice passes over, that goes this way.
    pub fn aside(self, way: Way, now: u64) -> Option<Self> {
        self.share().map(|fuel| Self::new(way, self.is_backwards, fuel, now))
    }

    /// The line for the goal at this place in a list. While there is time it is this one. A goal that comes too late gets a
    /// share, and is taken from its other end.
    pub fn for_goal(self, place: usize, now: u64) -> Option<Self> {
        if !self.is_late(now) {
            return Some(self.inside(1));
        }
        let turned = Self { is_backwards: !self.is_backwards, ..self };
        turned.inside(place.saturating_sub(1)).aside(self.way, now)
    }
}
