//! Checked `.tt` files as Coq and as Agda.
//!
//! Both have functions and pairs with eta, a universe, numbers and enumerations. Neither has
//! singletons or our proof irrelevance, so a file with those is refused. No text of the user's is
//! written: variables are named by level.

mod agda;
mod caveats;
pub mod coq;
mod fragment;

pub use caveats::Caveat;
pub use fragment::{Fragment, Statement};

use coq::Checking;
use nbe_check::{Outcome, Session};
use nbe_core::{Budget, Meter};
use nbe_syntax::{Script, Source};

/// A type checker that we did not write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Coq, or Rocq. Its kernel alone decides each `assert`.
    Coq,
    /// Agda, which cannot go on after an error. So the file ends with the first `reject` or `!=`, at
    /// which Agda must fail.
    Agda,
}

/// A file in a target's language.
#[non_exhaustive]
pub struct Exported {
    /// The whole file.
    pub text: String,
    /// The commands at which the target may fail, in their order.
    pub caveats: Vec<Caveat>,
}

/// Checks a `.tt` file, and writes it in the target's language. An error is the outcome of the first command that
/// fails, or is beyond the target.
pub fn export(
    source: &Source,
    target: Target,
    budget: Budget,
    type_in_type: bool,
) -> Result<Exported, Outcome> {
    let script = Script::parse(source, &mut source.parsing_meter(budget));
    let mut session =
        Session::new(&script, nbe_backends::find("auto").expect("a registered backend").start())
            .type_in_type(type_in_type);
    let mut caveats = Vec::new();
    for (number, command) in script.commands().iter().enumerate() {
        let outcome = session.run(command, &mut Meter::new(budget));
        caveats.extend(caveats::of_refusal(number, command, session.refusal()));
        if let Outcome::Unparsed(_) | Outcome::Failed(_) | Outcome::Exhausted(_) = outcome {
            return Err(outcome);
        }
    }
    let fragment = Fragment::of(&script).map_err(Outcome::Unparsed)?;
    let (option, text) = match target {
        Target::Coq => ("Unset Universe Checking.\n", fragment.coq(Checking::Lazily)),
        Target::Agda => ("{-# OPTIONS --type-in-type #-}\n", fragment.agda()),
    };
    if !fragment.enumerations.is_empty() {
        caveats.extend(caveats::of_eta(&script, budget, type_in_type));
    }
    if target == Target::Coq {
        caveats.extend(caveats::of_numerals(&script));
        caveats.extend(caveats::of_conversion(&script, budget, type_in_type));
    }
    caveats.sort_by_key(|caveat| caveat.command);
    Ok(Exported { text: if type_in_type { option.to_string() + &text } else { text }, caveats })
}
