//! The record of the study, and the figures that are worked out from it.

use super::count::{Count, QUARTERS, Refusals};
use super::settings::{DEFAULT, PRESETS, swapped};
use crate::harness::ratios::Lead;
use crate::harness::record::{Format, Provenance, Row};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What an export is in the study for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Purpose {
    /// The default was chosen on it, so it is no evidence.
    Tuning,
    Library,
    /// A small export that was written to be hard.
    Test,
}

/// All that was counted on one export.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Counts {
    pub name: String,
    pub purpose: Purpose,
    /// Those that no earlier library has.
    pub declarations: usize,
    pub settings: BTreeMap<String, Count>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Slips {
    pub library: String,
    pub count: usize,
    /// The default, on the declarations that the slips are copies of.
    pub originals: Refusals,
    pub settings: BTreeMap<String, Refusals>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(super) format: Format,
    #[serde(flatten)]
    pub(super) provenance: Provenance,
    /// Stands for the program, the files and the flags. A study is resumed only if they are the same.
    pub(super) fingerprint: String,
    pub(super) skipped: Vec<String>,
    pub(super) exports: Vec<Counts>,
    pub(super) slips: Slips,
    pub(super) peers: Vec<Row>,
}

/// The ratio of two sums over the same parts, and the least and the most that it is over a quarter of them.
pub(super) fn ratio_over(parts: impl IntoIterator<Item = (usize, f64, f64)>) -> Option<Lead> {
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
}

impl Record {
    pub(super) fn of(&self, purpose: Purpose) -> impl Iterator<Item = &Counts> {
        self.exports.iter().filter(move |export| export.purpose == purpose)
    }

    /// The libraries that the findings rest on. That is Init only if there is no other.
    pub(super) fn reported(&self) -> Vec<&Counts> {
        let has_others = self.of(Purpose::Library).next().is_some();
        self.of(if has_others { Purpose::Library } else { Purpose::Tuning }).collect()
    }

    /// The settings that were asked for, with the default first, unless they are the study's own.
    pub(super) fn asked(&self) -> Option<Vec<&str>> {
        let settings = &self.reported().last()?.settings;
        let others = settings.keys().map(String::as_str).filter(|setting| *setting != DEFAULT);
        let is_own = PRESETS
            .iter()
            .all(|preset| settings.contains_key(&swapped(preset)) || *preset == DEFAULT);
        (!is_own).then(|| [DEFAULT].into_iter().chain(others).collect())
    }

    pub(super) fn effect(&self, setting: &str) -> Option<Effect> {
        effect_on(&self.reported(), setting, DEFAULT)
    }

    /// The tests that a setting leaves undecided, if it was run on them.
    pub(super) fn tests_undecided(&self, setting: &str) -> Option<Vec<&str>> {
        let mut names = Vec::new();
        for test in self.of(Purpose::Test) {
            if test.settings.get(setting)?.undecided() > 0 {
                names.push(&*test.name);
            }
        }
        Some(names)
    }

    /// A line for each verdict that cannot be right.
    pub(super) fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for Counts { name, settings, .. } in &self.exports {
            for (setting, count) in settings {
                let rejected = count.rejected.first();
                faults
                    .extend(rejected.map(|first| format!("{setting} on {name}: rejects {first}")));
            }
        }
        let Some(default) = self.slips.settings.get(DEFAULT) else { return faults };
        for (setting, slips) in &self.slips.settings {
            let may_accept_more = setting.contains("irrelevance=typed");
            if default.accepted_beyond(slips) > 0
                || slips.accepted_beyond(default) > 0 && !may_accept_more
            {
                faults.push(format!("{setting} and {DEFAULT} disagree on a slip"));
            }
        }
        faults
    }
}

pub(super) fn effect_on(libraries: &[&Counts], setting: &str, other: &str) -> Option<Effect> {
    let pairs = libraries
        .iter()
        .map(|library| library.settings.get(setting).zip(library.settings.get(other)));
    Effect::of(&pairs.collect::<Option<Vec<_>>>()?)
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

    #[test]
    fn only_conversion_by_types_may_accept_a_slip_that_the_default_rejects() {
        let mut record = Record::default();
        for (setting, accepted, undecided) in [
            (DEFAULT, vec![1], vec![2]),
            ("slow", vec![2], vec![1]),
            ("lax", vec![1, 3], vec![]),
            ("strict", vec![], vec![]),
            ("auto+irrelevance=typed", vec![1, 3], vec![]),
        ] {
            let refusals = Refusals { accepted, undecided, ..Refusals::default() };
            record.slips.settings.insert(setting.into(), refusals);
        }
        assert_eq!(
            record.faults(),
            ["lax and auto disagree on a slip", "strict and auto disagree on a slip"]
        );
    }
}
