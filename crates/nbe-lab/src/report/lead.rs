//! How many times faster one column of a row is than another.

use crate::record::Row;
use crate::table::ratio;
use std::fmt::{self, Display, Formatter};

/// The lead by the medians, and at the two ends of the rounds.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub median: f64,
    pub least: f64,
    pub most: f64,
}

impl Lead {
    pub fn of(row: &Row, ours: &str, theirs: &str) -> Option<Self> {
        let (ours, theirs) = (row.cell(ours)?, row.cell(theirs)?);
        let ((our_best, our_worst), (their_best, their_worst)) = (ours.range(), theirs.range());
        Some(Self {
            median: theirs.time()? / ours.time()?,
            least: their_best / our_worst,
            most: their_worst / our_best,
        })
    }
}

impl Display for Lead {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({} to {})", ratio(self.median), ratio(self.least), ratio(self.most))
    }
}
