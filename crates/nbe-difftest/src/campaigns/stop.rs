//! A request to stop at once, as a signal makes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// The time that shrinking still gets.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Debug, Default)]
pub(crate) struct Stop {
    flag: Arc<AtomicBool>,
    noticed: OnceLock<Instant>,
}

impl Stop {
    pub fn on(flag: Arc<AtomicBool>) -> Self {
        Self { flag, noticed: OnceLock::new() }
    }

    /// Whether to begin no more cases.
    pub fn is_asked(&self) -> bool {
        self.flag.load(Relaxed)
    }

    /// Whether to give up what is under way too.
    pub fn is_due(&self) -> bool {
        self.is_asked() && self.noticed.get_or_init(Instant::now).elapsed() > GRACE
    }
}
