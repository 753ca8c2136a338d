//! Finding out whether a backend meets an expectation.

use super::expectation::{Claim, Expectation, Sort};
use super::properties;
use crate::paper::cases::scope::FUEL;
use crate::paper::cases::sequence::{Cut, Question};
use crate::paper::cases::text::file;
use crate::paper::cases::trees::{tree, unbounded};
use nbe_check::{CheckError, Checker, Outcome, Session};
use nbe_core::{Backend, Entry, Error, Meter, Normaliser, Term};
use nbe_syntax::{Script, Source};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

pub(crate) const FUEL_OF_A_FILE: u64 = 64 * FUEL;
/// A backend that keeps pace needs at most this many times the fuel of the oracle.
const MOST_BEHIND: u64 = 100;

pub(crate) enum Verdict {
    Held,
    OutOfBudget,
    Unsupported,
    /// With what happened instead.
    Broken(String),
}

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and gives the message of a panic in place of printing it.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let others = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CATCHING.get() {
                others(info);
            }
        }));
    });
    let outer = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    result.map_err(|payload| {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        format!("panicked: {}", text.unwrap_or("no message"))
    })
}

impl Expectation {
    pub fn verdict(&self, backend: &Backend) -> Verdict {
        // Backends count fuel in their own ways, so each gets more than the oracle needed at most.
        let fuel = match self.claim {
            Claim::Runs(_) => FUEL_OF_A_FILE,
            _ if self.sort == Sort::Untyped && self.concerns_backends() => FUEL,
            _ => 8 * FUEL,
        };
        let meter = |fuel| Meter::new(unbounded().with_fuel(fuel));
        let verdict = self.verdict_with(backend, &mut meter(fuel));
        if !backend.keeps_pace() || !matches!(verdict, Verdict::OutOfBudget) {
            return verdict;
        }
        // It may be slow, or it may loop. The oracle says how much is enough.
        let oracle = &mut meter(fuel);
        let Verdict::Held = self.verdict_with(&nbe_backends::oracle(), oracle) else {
            return verdict;
        };
        let enough = fuel.max(MOST_BEHIND * oracle.spent());
        match self.verdict_with(backend, &mut meter(enough)) {
            Verdict::OutOfBudget => Verdict::Broken(format!(
                "ran out of {enough} steps, where the oracle needs {}",
                oracle.spent()
            )),
            verdict => verdict,
        }
    }

    pub fn verdict_with(&self, backend: &Backend, meter: &mut Meter) -> Verdict {
        match catch(|| self.complaint(backend, meter)) {
            Ok(Ok(None)) => Verdict::Held,
            Ok(Ok(Some(complaint))) => Verdict::Broken(meter.explain(complaint)),
            Ok(Err(Error::Unsupported)) => Verdict::Unsupported,
            Ok(Err(error)) if error.is_exhaustion() => Verdict::OutOfBudget,
            Ok(Err(error)) => Verdict::Broken(format!("failed with: {}", meter.explain(error))),
            Err(panic) => Verdict::Broken(panic),
        }
    }

    fn complaint(
        &self,
        backend: &Backend,
        meter: &mut Meter,
    ) -> nbe_core::Result<Option<&'static str>> {
        let Self { context, term, sort, claim, type_in_type } = self;
        let mut normaliser = backend.start();
        if !matches!(claim, Claim::Checks(_) | Claim::Runs(_)) {
            context.iter().try_for_each(|entry| normaliser.push(entry, meter))?;
        }
        let mut normalise = |term: &Term, meter: &mut Meter| match sort {
            Sort::At(ty) => normaliser.normalise(term, ty, meter),
            Sort::Type => normaliser.normalise_type(term, meter),
            Sort::Untyped => normaliser.normalise_untyped(term, meter),
        };
        Ok(match claim {
            Claim::NormalisesTo(normal) => {
                (normalise(term, meter)? != *normal).then_some("gave another normal form")
            }
            Claim::Converts { other, equal } => {
                if (normalise(term, meter)? == normalise(other, meter)?) != *equal {
                    return Ok(Some(if *equal {
                        "gave two normal forms"
                    } else {
                        "gave one normal form"
                    }));
                }
                let converts = match sort {
                    Sort::At(ty) => normaliser.convert(term, other, ty, meter)?,
                    Sort::Type => normaliser.convert_types(term, other, meter)?,
                    Sort::Untyped => normaliser.convert_untyped(term, other, meter)?,
                };
                (converts != *equal).then_some("conversion disagreed with its normal forms")
            }
            Claim::Checks(accepted) => {
                let mut checker = checker_in(context, normaliser, meter)?;
                checker.type_in_type(*type_in_type);
                let verdict = match sort {
                    Sort::At(ty) => checker.check(&tree(term), &tree(ty), meter),
                    _ => checker.check_type(&tree(term), meter),
                };
                (is_accepted(verdict)? != *accepted)
                    .then_some("led the checker to the other verdict")
            }
            Claim::Answers(questions) => answer(questions, normaliser, context, backend, meter)?,
            Claim::Runs(questions) => run_file(context, questions, normaliser, meter)?,
            Claim::Shares(normal) => super::graphs::fault(term, normal, meter)?,
            Claim::IsNormal => properties::abnormality(context, term, sort),
            Claim::RoundTrips => properties::round_trip_fault(context, term, sort),
        })
    }
}

/// Asks each question of one normaliser directly, and of another through the checker.
fn answer(
    questions: &[Question],
    mut normaliser: Box<dyn Normaliser>,
    context: &[Entry],
    backend: &Backend,
    meter: &mut Meter,
) -> nbe_core::Result<Option<&'static str>> {
    for Question { locals, left, right, ty, equal, .. } in questions {
        locals.iter().try_for_each(|entry| normaliser.push(entry, meter))?;
        if normaliser.convert(left, right, ty, meter)? != *equal {
            return Ok(Some(if *equal {
                "took equal terms for unequal"
            } else {
                "took unequal terms for equal"
            }));
        }
        locals.iter().for_each(|_| normaliser.pop());
    }
    // Without values of its own, a backend would only be asked the same again.
    if normaliser.types().is_some() {
        let mut checker = checker_in(context, backend.start(), meter)?;
        for question in questions {
            if is_accepted(checker.check_type(&question.as_type(), meter))? != question.equal {
                return Ok(Some("led the checker to the other verdict"));
            }
        }
    }
    Ok(None)
}

/// Runs the questions as a file. A command that is cut short has a meter of its own.
fn run_file(
    context: &[Entry],
    questions: &[Question],
    normaliser: Box<dyn Normaliser>,
    meter: &mut Meter,
) -> nbe_core::Result<Option<&'static str>> {
    let lines = file(context, questions);
    let text: String = lines.iter().map(|line| line.text.as_str()).collect();
    let source = Source::decode("", text).or(Err(Error::Malformed))?;
    let script = Script::parse(&source, &mut Meter::new(unbounded()));
    let mut session = Session::new(&script, normaliser);
    for line in lines {
        let mut short = line.cut.map(|cut| match cut {
            Cut::Fuel(fuel) => Meter::new(unbounded().with_fuel(fuel)),
            Cut::Memory(grants) => {
                Meter::new(unbounded().with_fuel(8 * FUEL)).refusing_memory(grants)
            }
        });
        match session.step(short.as_mut().unwrap_or(meter)) {
            Some(Outcome::Held) => {}
            Some(Outcome::Exhausted(_)) if line.cut.is_some() => {}
            Some(Outcome::Exhausted(_)) => return Err(Error::OutOfFuel(meter.spent())),
            Some(Outcome::Skipped(_)) => return Err(Error::Unsupported),
            Some(Outcome::Failed(why)) => {
                meter.remark(why.message);
                return Ok(Some("failed on a command that holds"));
            }
            _ => return Err(Error::Malformed),
        }
    }
    Ok(None)
}

fn checker_in(
    context: &[Entry],
    normaliser: Box<dyn Normaliser>,
    meter: &mut Meter,
) -> nbe_core::Result<Checker> {
    let mut checker = Checker::new(normaliser);
    for Entry { ty, value } in context {
        checker.push(tree(ty), value.as_ref().map(tree), meter)?;
    }
    Ok(checker)
}

fn is_accepted<T>(verdict: Result<T, CheckError>) -> nbe_core::Result<bool> {
    match verdict {
        Ok(_) => Ok(true),
        Err(CheckError::Call(error)) => Err(error),
        Err(_) => Ok(false),
    }
}
