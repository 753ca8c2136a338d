//! One engine for conversion, over any calculus and under any strategy.
//!
//! The work is split three ways, so that a new idea cannot be unsound:
//!
//! - A [`Calculus`] knows the rules. It splits a goal into parts, and stops where a side is a call of a definition.
//! - A [`Strategy`] chooses what to do there. It sees facts about the two calls, and gives no verdict.
//! - The [`Engine`] owns the goals, the cache and the verdict.
//!
//! Whatever a strategy answers, the verdict is right. A bad one only runs out of fuel.
//!
//! ```
//! use nbe_convert::{Head, Side, Strategy};
//!
//! struct SmallerFirst;
//!
//! impl Strategy for SmallerFirst {
//!     fn unfold(&mut self, left: &Head, right: &Head) -> Side {
//!         Side::greater(right.size().cmp(&left.size()))
//!     }
//! }
//! ```

#![forbid(unsafe_code)]

mod cache;
mod calculus;
mod engine;
mod plan;
mod presets;
mod run;
mod schedulers;
mod settings;
mod strategy;
pub mod switch;
mod switches;

pub use calculus::{Calculus, Call, Depth, Goal, Goals, Guessing, Step};
pub use engine::{Engine, Question};
pub use plan::Plan;
pub use presets::Preset;
pub use settings::Settings;
pub use strategy::{Definitions, Guess, Head, Hint, Kind, Order, Side, Strategy};
pub use switch::SwitchError;
pub use switches::Switches;
