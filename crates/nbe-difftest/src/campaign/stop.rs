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

    /// Whether to give up what is under way.
    pub fn is_due(&self) -> bool {
        self.flag.load(Relaxed) && self.noticed.get_or_init(Instant::now).elapsed() > GRACE
    }
}
