//! The built-in strategy. It is written against the public trait, like any other.

use crate::switch::{ORDERS, SwitchError, YES_OR_NO, bound, one_of};
use crate::{Guess, Head, Hint, Kind, Order, Side, Strategy};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Guessing {
    No,
    Rigid,
    Full,
}

#[derive(Clone, Copy, Debug)]
enum Unfolding {
    Higher,
    Later,
    Larger,
    Always(Side),
}

/// Which `let`s are treated as definitions. Any other is unfolded at once.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Lets {
    All,
    Outer,
    None,
}

/// A strategy whose choices are set one by one. The default is after the kernel of Lean 4.
#[derive(Clone, Copy, Debug)]
pub struct Switches {
    guessing: Guessing,
    order: Order,
    budget: Option<u64>,
    /// Whether there may be more guesses below one that has failed.
    retries: bool,
    guesses_at_recursors: bool,
    /// Whether to guess at a definition that has a hint.
    guesses_at_hints: bool,
    unfolding: Unfolding,
    lets: Lets,
}

impl Default for Switches {
    fn default() -> Self {
        Self {
            guessing: Guessing::Full,
            order: Order::FromLeft,
            budget: None,
            retries: true,
            guesses_at_recursors: false,
            guesses_at_hints: false,
            unfolding: Unfolding::Higher,
            lets: Lets::All,
        }
    }
}

impl Switches {
    /// The names that [`Switches::set`] takes.
    pub const NAMES: &[&str] =
        &["guess", "order", "budget", "retry", "recursors", "hinted", "unfold", "lets"];

    /// Sets one switch, as the command line does with `name=value`.
    #[rustfmt::skip]
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), SwitchError> {
        use Unfolding::{Always, Higher, Larger, Later};
        match name {
            "guess" => self.guessing = one_of(value, &[("no", Guessing::No), ("rigid", Guessing::Rigid), ("full", Guessing::Full)])?,
            "order" => self.order = one_of(value, &ORDERS)?,
            "budget" => self.budget = bound(value)?,
            "retry" => self.retries = one_of(value, &YES_OR_NO)?,
            "recursors" => self.guesses_at_recursors = one_of(value, &[("guess", true), ("unfold", false)])?,
            "hinted" => self.guesses_at_hints = one_of(value, &[("guess", true), ("unfold", false)])?,
            "unfold" => self.unfolding = one_of(value, &[
                ("height", Higher), ("place", Later), ("size", Larger),
                ("left", Always(Side::Left)), ("right", Always(Side::Right)), ("both", Always(Side::Both)), ("all", Always(Side::All)),
            ])?,
            "lets" => self.lets = one_of(value, &[("all", Lets::All), ("outer", Lets::Outer), ("none", Lets::None)])?,
            _ => return Err(SwitchError::Unknown(name.into())),
        }
        Ok(())
    }

    fn is_unfolded_at_once(&self, head: &Head) -> bool {
        match head.kind() {
            Kind::OuterLet => self.lets == Lets::None,
            Kind::InnerLet => self.lets != Lets::All,
            Kind::Definition | Kind::Recursion => false,
        }
    }
}

impl Strategy for Switches {
    fn guess(&mut self, left: &Head, right: &Head) -> Option<Guess> {
        let are_two_recursors = left.place() != right.place();
        if self.is_unfolded_at_once(left) || are_two_recursors && !self.guesses_at_recursors {
            return None;
        }
        if !self.guesses_at_hints && left.hint() != Hint::Regular {
            return None;
        }
        let guess = match self.guessing {
            Guessing::No => return None,
            Guessing::Rigid => Guess::default().rigid(),
            Guessing::Full => Guess::default(),
        };
        Some(self.budget.into_iter().fold(guess.in_order(self.order), Guess::within))
    }

    fn unfold(&mut self, left: &Head, right: &Head) -> Side {
        if self.is_unfolded_at_once(left) {
            return Side::Left;
        }
        if self.is_unfolded_at_once(right) {
            return Side::Right;
        }
        if !self.retries && left.matches(right) {
            return Side::All;
        }
        match (self.unfolding, left.kind(), right.kind()) {
            (Unfolding::Always(side), ..) => side,
            (_, Kind::Recursion, Kind::Recursion) => Side::Both,
            (Unfolding::Higher, Kind::Definition, Kind::Definition) => {
                Side::greater(left.height().cmp(&right.height()))
            }
            (Unfolding::Larger, Kind::Definition, Kind::Definition) => {
                Side::greater(left.size().cmp(&right.size()))
            }
            // So a recursor comes before a `let`, and that before a definition. Of two `let`s, the later may be written
            // in terms of the other.
            _ => Side::greater(left.place().cmp(&right.place())),
        }
    }
}
