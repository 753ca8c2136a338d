//! Where Coq or Agda may not do what the exported file says, though the file is right in our theory.

use nbe_check::{Fault, Outcome, Session};
use nbe_core::{Budget, Meter, Node};
use nbe_syntax::{Action, Command, Diagnostic, Script, Span};

/// Coq itself warns above this.
const LARGEST_SAFE_NUMERAL: u32 = 5000;

/// Coq needs seconds for as much.
const FUEL_OF_THE_RESTATEMENT: u64 = 10_000_000;
const LONG_RUN: u64 = 100_000;

/// A warning about one command.
#[non_exhaustive]
pub struct Caveat {
    /// Its number in the file.
    pub command: usize,
    /// What may go wrong.
    pub warning: Diagnostic,
}

fn caveat(command: usize, span: Span, message: &str, note: &str) -> Caveat {
    let warning = Diagnostic::warning(span, message.into(), vec![format!("note: {note}")]);
    Caveat { command, warning }
}

/// A `reject` that holds only because our checker infers so little.
pub(super) fn of_refusal(
    number: usize,
    command: &Command,
    fault: Option<&Fault>,
) -> Option<Caveat> {
    let message = "Coq and Agda may accept this term, and then its `Fail` will not hold";
    let note = "it is refused here for want of an annotation, which they may infer";
    matches!(fault, Some(Fault::NeedsAnnotation))
        .then(|| caveat(number, command.span, message, note))
}

/// Checks the script again with no eta for enumerations, and finds the first command that no longer holds.
pub(super) fn of_eta(script: &Script, budget: Budget, type_in_type: bool) -> Option<Caveat> {
    let normaliser = nbe_backends::experiments::without_enumeration_eta();
    let mut session = Session::new(script, normaliser).type_in_type(type_in_type);
    let outcomes = std::iter::from_fn(|| session.step(&mut Meter::new(budget)));
    outcomes.enumerate().find_map(|(number, outcome)| {
        let (why, message) = match outcome {
            Outcome::Failed(why) => {
                (why, "Coq and Agda will refuse this: it needs eta for an enumeration")
            }
            Outcome::Exhausted(why) => (
                why,
                "Coq and Agda may refuse this: the budget ran out in checking it with no eta for enumerations",
            ),
            _ => return None,
        };
        let note = "there, not all terms of `Enum 0` or `Enum 1` are equal, and a `case` on a variable never reduces";
        Some(caveat(number, why.span, message, note))
    })
}

/// The first command with a large numeral in it.
pub(super) fn of_numerals(script: &Script) -> Option<Caveat> {
    let is_large = |node| matches!(node, Node::Numeral(value) if value > LARGEST_SAFE_NUMERAL);
    let has_large = |action: &Action| action.terms().any(|term| term.term().nodes().any(is_large));
    let mut commands = script.commands().iter().enumerate();
    let (number, command) = commands.find(|(_, command)| command.action.iter().any(has_large))?;
    let message = "Coq may overflow its stack from here on: this has a numeral above 5,000";
    let note = "its numerals are unary; `ulimit -s unlimited` before `coqc` helps";
    Some(caveat(number, command.span, message, note))
}

/// The first command on which our restatement of Coq's kernel is lost, or gets through only by a long run of shortcuts.
/// There Coq may choose otherwise just once, and then compute what nobody can.
pub(super) fn of_conversion(script: &Script, budget: Budget, type_in_type: bool) -> Option<Caveat> {
    let start = |name| {
        let normaliser = nbe_backends::find(name).ok()?.start();
        Some(Session::new(script, normaliser).type_in_type(type_in_type))
    };
    let (mut like_coq, mut unfolding) = (start("glued-backtracking")?, start("glued-eager")?);
    let meter = || Meter::new(budget.with_fuel(budget.fuel.min(FUEL_OF_THE_RESTATEMENT)));
    script.commands().iter().enumerate().find_map(|(number, command)| {
        let mut spent = meter();
        let mut outcome = like_coq.run(command, &mut spent);
        if spent.spent() > LONG_RUN && !matches!(outcome, Outcome::Exhausted(_)) {
            outcome = unfolding.run(command, &mut meter());
        } else if !command.declares.is_empty() {
            unfolding.admit(command, &mut meter());
        }
        let message = "Coq may not finish this, or may overflow its stack";
        let note = "it holds only by shortcuts in conversion, which Coq's kernel may miss";
        matches!(outcome, Outcome::Exhausted(_))
            .then(|| caveat(number, command.span, message, note))
    })
}
