//! Stopping a backend that is hopeless on a file, so that a comparison does not wait while it spends all its fuel.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// A backend may take this many times as long as the fastest, and its patience on top.
const SLOWDOWN: u32 = 5;

#[derive(Default)]
pub(crate) struct Pace {
    /// With none, nothing is stopped.
    pub patience: Option<Duration>,
    /// When the fastest run so far had finished each command or term.
    fastest: Mutex<Vec<Duration>>,
}

impl Pace {
    fn fastest(&self, item: usize) -> Option<Duration> {
        self.patience?;
        self.fastest.lock().ok()?.get(item).copied()
    }

    /// The time from the start by which this command or term must be done. There is none until some run has finished.
    pub fn allowed(&self, item: usize) -> Option<Duration> {
        Some(self.patience? + SLOWDOWN * self.fastest(item)?)
    }

    /// Why a run was stopped at this command or term.
    pub fn why(&self, item: usize) -> String {
        let [allowed, fastest] =
            [self.allowed(item), self.fastest(item)].map(Option::unwrap_or_default);
        format!(
            "stopped after {allowed:.2?}, where the fastest had needed {fastest:.2?} (wait longer with --patience)"
        )
    }

    pub fn note_finished(&self, times: Vec<Duration>) {
        let mut fastest = self.fastest.lock().unwrap_or_else(PoisonError::into_inner);
        if fastest.is_empty() || times.last() < fastest.last() {
            *fastest = times;
        }
    }
}
