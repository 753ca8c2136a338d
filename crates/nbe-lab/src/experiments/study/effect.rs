//! What one setting costs beside another, and the words for that.

use super::count::{Count, QUARTERS};
use crate::harness::ratios::Lead;
use crate::harness::table::{grouped, megabytes, ratio};

/// The ratio of two sums over the same parts, and the least and the most that it is over a quarter of them.
fn ratio_over(parts: impl IntoIterator<Item = (usize, f64, f64)>) -> Option<Lead> {
    let mut quarters = [(0.0, 0.0); QUARTERS];
    for (place, ours, theirs) in parts {
        quarters[place % QUARTERS].0 += ours;
        quarters[place % QUARTERS].1 += theirs;
    }
    let quarters = Vec::from_iter(quarters.into_iter().filter(|&(_, theirs)| theirs > 0.0));
    let ratios = quarters.iter().map(|(ours, theirs)| ours / theirs);
    let (ours, theirs) =
        quarters.iter().fold((0.0, 0.0), |sum, quarter| (sum.0 + quarter.0, sum.1 + quarter.1));
    Some(Lead {
        median: ours / theirs,
        least: ratios.clone().reduce(f64::min)?,
        most: ratios.reduce(f64::max)?,
        rows: quarters.len(),
    })
}

/// A setting beside another, over some libraries.
pub(super) struct Effect {
    pub steps: Lead,
    pub time: Option<Lead>,
    pub nanoseconds_a_step: Option<f64>,
    /// The most over the libraries.
    pub bytes: Option<u64>,
    pub undecided: u64,
    /// The declarations that it came to.
    pub declarations: u64,
}

impl Effect {
    /// Each pair has the count of the setting on one library, and that of the other.
    pub fn of(pairs: &[(&Count, &Count)]) -> Option<Self> {
        let ratio = |costs: fn(&Count) -> Vec<f64>| {
            ratio_over(pairs.iter().flat_map(|(ours, theirs)| {
                let (ours, theirs) = (costs(ours), costs(theirs));
                // A library keeps its weight if the setting has stopped early on it.
                let weight = theirs.len() as f64 / ours.len().min(theirs.len()) as f64;
                let both = ours.into_iter().zip(theirs).enumerate();
                both.map(move |(place, (ours, theirs))| (place, weight * ours, weight * theirs))
            }))
        };
        let ours = || pairs.iter().map(|(ours, _)| *ours);
        let timed = ours().flat_map(|count| count.seconds.iter().zip(&count.steps));
        let pace = ratio_over(timed.map(|(seconds, &steps)| (0, seconds * 1e9, steps as f64)));
        Some(Self {
            steps: ratio(|count| count.steps.iter().map(|&steps| steps as f64).collect())?,
            time: ratio(|count| count.seconds.clone()),
            nanoseconds_a_step: pace.map(|pace| pace.median),
            bytes: ours().filter_map(|count| count.bytes).max(),
            undecided: ours().map(Count::undecided).sum(),
            declarations: ours().map(Count::declarations).sum(),
        })
    }

    /// Whether its steps are within 5% of the other's, with nothing undecided.
    pub fn is_level(&self) -> bool {
        self.undecided == 0 && (0.95..=1.05).contains(&self.steps.median)
    }

    /// Whether it is level or ahead.
    pub fn keeps_up(&self) -> bool {
        self.undecided == 0 && self.steps.median <= 1.05
    }

    /// The ratio of time, or of steps if nothing was timed.
    pub fn cost(&self) -> Lead {
        self.time.unwrap_or(self.steps)
    }

    /// What was left undecided would have cost more.
    fn bound(&self) -> &'static str {
        if self.undecided > 0 { "over " } else { "" }
    }

    pub fn steps_text(&self) -> String {
        self.with_undecided(self.steps)
    }

    pub fn time_text(&self) -> String {
        self.time.map(|time| format!("{}{time}", self.bound())).unwrap_or_default()
    }

    fn undecided_text(&self) -> String {
        format!("{} of {}", grouped(self.undecided), grouped(self.declarations))
    }

    /// One of its ratios, and what is undecided.
    pub fn with_undecided(&self, lead: Lead) -> String {
        match self.undecided {
            0 => lead.to_string(),
            _ => format!("over {lead}, {} undecided", self.undecided_text()),
        }
    }

    pub fn memory_text(&self) -> String {
        self.bytes.map(|bytes| format!("{}{}", self.bound(), megabytes(bytes))).unwrap_or_default()
    }

    /// The steps with no spread, and what is undecided.
    pub fn brief(&self) -> String {
        match self.undecided {
            0 => ratio(self.steps.median),
            _ => format!("over {}, {}", ratio(self.steps.median), self.undecided_text()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_is_over_the_parts_that_both_came_to() {
        let count = |steps: &[u64]| Count { steps: steps.into(), ..Count::default() };
        let (ours, theirs) = (count(&[20, 10, 10, 40]), count(&[10, 10, 10, 10, 1000]));
        let Lead { median, least, most, .. } = Effect::of(&[(&ours, &theirs)]).unwrap().steps;
        assert_eq!((median, least, most), (2.0, 1.0, 4.0));
        // The first library has twice the parts of the second, though only half were come to.
        let (long, short) = (count(&[10; 8]), count(&[10; 4]));
        let effect = Effect::of(&[(&count(&[40; 4]), &long), (&short, &short)]).unwrap();
        assert_eq!(effect.steps.median, 3.0);
    }
}
