//! The record of the study.

use super::count::{Count, Refusals};
use super::settings::{DEFAULT, PRESETS, swapped};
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
    /// A proof by computation.
    Program,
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
    /// Those of the first library that has any, and those of the others.
    pub(super) slips: Slips,
    #[serde(default)]
    pub(super) more_slips: Vec<Slips>,
    pub(super) peers: Vec<Row>,
}

impl Record {
    pub(super) fn of(&self, purpose: Purpose) -> impl Iterator<Item = &Counts> {
        self.exports.iter().filter(move |export| export.purpose == purpose)
    }

    pub(super) fn all_slips(&self) -> impl Iterator<Item = &Slips> {
        [&self.slips].into_iter().chain(&self.more_slips)
    }

    /// The slips of a library. They are begun if it has none.
    pub(super) fn slips_of(&mut self, library: &str) -> &mut Slips {
        if self.slips.library.is_empty() || self.slips.library == library {
            self.slips.library = library.into();
            return &mut self.slips;
        }
        let place = self.more_slips.iter().position(|slips| slips.library == library);
        let place = place.unwrap_or_else(|| {
            self.more_slips.push(Slips { library: library.into(), ..Slips::default() });
            self.more_slips.len() - 1
        });
        &mut self.more_slips[place]
    }

    /// The settings that were asked for, with the default first, unless they are the study's own.
    pub(super) fn asked(&self) -> Option<Vec<&str>> {
        let settings = &self.libraries().last()?.exports.last()?.settings;
        let others = settings.keys().map(String::as_str).filter(|setting| *setting != DEFAULT);
        let is_own = PRESETS
            .iter()
            .all(|preset| settings.contains_key(&swapped(preset)) || *preset == DEFAULT);
        (!is_own).then(|| [DEFAULT].into_iter().chain(others).collect())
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
        faults.extend(self.all_slips().flat_map(Slips::faults));
        faults
    }
}

impl Slips {
    /// A line for each setting that disagrees with the default.
    fn faults(&self) -> Vec<String> {
        let Some(default) = self.settings.get(DEFAULT) else { return Vec::new() };
        let mut faults = Vec::new();
        for (setting, slips) in &self.settings {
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

#[cfg(test)]
mod tests {
    use super::*;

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
