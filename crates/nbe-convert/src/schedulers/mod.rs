//! The ways to decide which goal is next. All get their verdicts from the same rules.
//!
//! `depth_first` takes one way at a time, and asks the strategy which; it keeps its `updates` apart. `turns` takes every
//! way at once. `laps` takes each way for a while: a `line` says how long, and a `hunt` proposes guesses.
//! `hedged` shares the fuel between the first and the last, and has the laps look for a `meeting` too.

mod depth_first;
mod hedged;
mod hunt;
mod laps;
mod line;
mod meeting;
mod turns;
mod updates;

pub(crate) use depth_first::DepthFirst;
pub(crate) use hedged::Hedged;
pub(crate) use laps::Laps;
pub(crate) use turns::Turns;
