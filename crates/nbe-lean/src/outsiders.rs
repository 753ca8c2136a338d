//! Evaluators that a program has added to ours, by their names.
//!
//! The lab measures a backend by running the same program again, so add them at the start of `main`.

use crate::checker::{Batch, Checker};
use crate::closed::Computer;
use crate::{Method, Report};
use nbe_kernel::{Common, Evaluator};
use std::sync::{PoisonError, RwLock};

static REGISTERED: RwLock<Vec<(String, Outsider)>> = RwLock::new(Vec::new());

#[derive(Clone, Copy)]
pub(crate) enum Outsider {
    Computer(fn() -> Box<dyn Computer>),
    Evaluator(fn(&Checker, Common, Batch) -> Report),
}

/// A name that is taken, or could not be typed in a list of backends.
#[derive(Debug, thiserror::Error)]
#[error("{0:?} will not do; choose a new name, of letters, digits, `-` and `_`")]
pub struct BadName(String);

/// What makes an [`Evaluator`] for any export. One is made for each batch of declarations.
pub trait MakeEvaluator {
    /// A new one.
    fn make<'e>(common: Common<'e>) -> impl Evaluator<'e>;
}

/// Adds an evaluator of closed terms, for the rest of the process. `glued` does all else for it.
pub fn register_computer<C: Computer + Default + 'static>(name: &str) -> Result<(), BadName> {
    register(name, Outsider::Computer(|| Box::new(C::default())))
}

/// Adds an evaluator that does everything, conversion too, for the rest of the process.
pub fn register_evaluator<M: MakeEvaluator>(name: &str) -> Result<(), BadName> {
    register(
        name,
        Outsider::Evaluator(|checker, common, batch| checker.run(M::make(common), batch)),
    )
}

fn register(name: &str, outsider: Outsider) -> Result<(), BadName> {
    let is_plain = name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    if !is_plain || name == "none" || Method::select(name).is_ok() {
        return Err(BadName(name.into()));
    }
    REGISTERED.write().unwrap_or_else(PoisonError::into_inner).push((name.into(), outsider));
    Ok(())
}

pub(crate) fn all() -> Vec<(String, Outsider)> {
    REGISTERED.read().unwrap_or_else(PoisonError::into_inner).clone()
}

pub(crate) fn named(wanted: &str) -> Option<Outsider> {
    all().into_iter().find(|(name, _)| name == wanted).map(|(_, outsider)| outsider)
}
