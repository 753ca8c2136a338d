//! Finding out whether a backend meets an expectation.

use super::expectation::{Claim, Expectation, Sort};
use super::properties;
use crate::cases::scope::FUEL;
use crate::cases::sequence::Question;
use crate::cases::trees::{tree, unbounded};
use nbe_check::{CheckError, Checker};
use nbe_core::{Backend, Entry, Error, Meter, Normaliser, Term};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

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
        let fuel =
            if self.sort == Sort::Untyped && self.concerns_backends() { FUEL } else { 8 * FUEL };
        self.verdict_with(backend, &mut Meter::new(unbounded().with_fuel(fuel)))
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
        if !matches!(claim, Claim::Checks(_)) {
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
    for Question { locals, left, right, ty, equal } in questions {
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
