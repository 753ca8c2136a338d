//! One thing that a backend must do, and finding out whether it does.

use crate::laws::properties;
use crate::scope::FUEL;
use crate::trees::{tree, unbounded};
use nbe_check::{CheckError, Checker};
use nbe_core::{Backend, Entry, Error, Meter, Term};
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Expectation {
    pub context: Vec<Entry>,
    pub term: Term,
    pub sort: Sort,
    pub claim: Claim,
}

/// What the term is taken as.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sort {
    At(Term),
    Type,
    Untyped,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Claim {
    NormalisesTo(Term),
    /// Conversion with `other` gives `equal`, and so does comparing the two normal forms.
    Converts {
        other: Term,
        equal: bool,
    },
    /// The checker gives this verdict.
    Checks(bool),
    /// The term, a normal form, is normal and eta-long and checks again. No backend is asked.
    IsNormal,
    /// The term comes back from its text and from its JSON. No backend is asked.
    RoundTrips,
}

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
    pub fn concerns_backends(&self) -> bool {
        !matches!(self.claim, Claim::IsNormal | Claim::RoundTrips)
    }

    pub fn verdict(&self, backend: &Backend) -> Verdict {
        // Backends count fuel in their own ways, so each gets more than the oracle needed at most.
        let fuel = if self.sort == Sort::Untyped { FUEL } else { 8 * FUEL };
        self.verdict_with(backend, &mut Meter::new(unbounded().with_fuel(fuel)))
    }

    pub fn verdict_with(&self, backend: &Backend, meter: &mut Meter) -> Verdict {
        match catch(|| self.complaint(backend, meter)) {
            Ok(Ok(None)) => Verdict::Held,
            Ok(Ok(Some(complaint))) => Verdict::Broken(complaint.into()),
            Ok(Err(Error::Unsupported)) => Verdict::Unsupported,
            Ok(Err(error)) if error.is_exhaustion() => Verdict::OutOfBudget,
            Ok(Err(error)) => Verdict::Broken(format!("failed with: {error}")),
            Err(panic) => Verdict::Broken(panic),
        }
    }

    fn complaint(
        &self,
        backend: &Backend,
        meter: &mut Meter,
    ) -> nbe_core::Result<Option<&'static str>> {
        let Self { context, term, sort, claim } = self;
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
            Claim::Checks(accepted) => (self.is_accepted(Checker::new(normaliser), meter)?
                != *accepted)
                .then_some("led the checker to the other verdict"),
            Claim::IsNormal => properties::abnormality(context, term, sort),
            Claim::RoundTrips => properties::round_trip_fault(context, term, sort),
        })
    }

    fn is_accepted(&self, mut checker: Checker, meter: &mut Meter) -> nbe_core::Result<bool> {
        for Entry { ty, value } in &self.context {
            checker.push(tree(ty), value.as_ref().map(tree), meter)?;
        }
        let verdict = match &self.sort {
            Sort::At(ty) => checker.check(&tree(&self.term), &tree(ty), meter),
            _ => checker.check_type(&tree(&self.term), meter),
        };
        match verdict {
            Ok(_) => Ok(true),
            Err(CheckError::Call(error)) => Err(error),
            Err(_) => Ok(false),
        }
    }
}
