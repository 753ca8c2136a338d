//! How many times faster one column of a row is than another.

use crate::common::fit::geometric_mean;
use crate::common::table::ratio;
use crate::measuring::record::Row;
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

impl Lead {
    /// The geometric mean of some leads, and of their two ends.
    pub fn mean(leads: &[Self]) -> Self {
        let mean =
            |part: fn(&Self) -> f64| geometric_mean(&leads.iter().map(part).collect::<Vec<_>>());
        Self {
            median: mean(|lead| lead.median),
            least: mean(|lead| lead.least),
            most: mean(|lead| lead.most),
        }
    }
}

impl Display for Lead {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({} to {})", ratio(self.median), ratio(self.least), ratio(self.most))
    }
}
