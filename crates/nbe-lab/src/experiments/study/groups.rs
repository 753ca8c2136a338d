//! The kinds of work for which each answer is given apart, and what a setting costs on one.

use super::count::Count;
use super::effect::Effect;
use super::folder::EXPECTED;
use super::record::{Counts, Purpose, Record, Slips};
use super::settings::{DEFAULT, baseline};
use crate::harness::ratios::Lead;

/// Lean's own libraries, or one other library, or the programs.
pub(super) struct Group<'a> {
    pub name: String,
    pub exports: Vec<&'a Counts>,
    pub slips: Option<&'a Slips>,
}

impl Record {
    /// Lean's own libraries together, and then each other. Init is among them only if there is no other.
    pub(super) fn libraries(&self) -> Vec<Group<'_>> {
        let has_others = self.of(Purpose::Library).next().is_some();
        let reported = self.of(if has_others { Purpose::Library } else { Purpose::Tuning });
        let (own, others): (Vec<_>, Vec<_>) =
            reported.partition(|library| EXPECTED.contains(&&*library.name));
        let groups = [own].into_iter().chain(others.into_iter().map(|library| vec![library]));
        groups.filter(|exports| !exports.is_empty()).map(|exports| self.group(exports)).collect()
    }

    pub(super) fn programs(&self) -> Option<Group<'_>> {
        let exports = Vec::from_iter(self.of(Purpose::Program));
        (!exports.is_empty()).then(|| Group { name: "programs".into(), exports, slips: None })
    }

    pub(super) fn group<'a>(&'a self, exports: Vec<&'a Counts>) -> Group<'a> {
        let names = Vec::from_iter(exports.iter().map(|export| &*export.name));
        let slips = self.all_slips().find(|slips| names.contains(&&*slips.library));
        Group { name: names.join(" and "), exports, slips }
    }
}

impl Group<'_> {
    /// The baseline of a setting, if that was counted, and otherwise the default.
    pub fn baseline(&self, setting: &str) -> &'static str {
        let is_counted =
            |name| self.exports.iter().all(|export| export.settings.contains_key(name));
        if is_counted(baseline(setting)) { baseline(setting) } else { DEFAULT }
    }

    /// A setting beside its baseline.
    pub fn effect(&self, setting: &str) -> Option<Effect> {
        self.effect_beside(setting, self.baseline(setting))
    }

    /// Libraries are summed. Each program counts alike, in a geometric mean.
    pub fn effect_beside(&self, setting: &str, other: &str) -> Option<Effect> {
        let pairs = self
            .exports
            .iter()
            .map(|export| export.settings.get(setting).zip(export.settings.get(other)));
        let pairs: Vec<(&Count, &Count)> = pairs.collect::<Option<_>>()?;
        let sum = Effect::of(&pairs)?;
        if self.exports.iter().any(|export| export.purpose != Purpose::Program) {
            return Some(sum);
        }
        let each = Vec::from_iter(pairs.iter().filter_map(|&pair| Effect::of(&[pair])));
        Some(Effect {
            steps: mean_and_ends(each.iter().map(|effect| effect.steps).collect())?,
            time: mean_and_ends(each.iter().filter_map(|effect| effect.time).collect()),
            ..sum
        })
    }

    /// The share of the default's steps that went on guesses that failed.
    pub fn share_of_failed_guesses(&self) -> Option<f64> {
        let (mut failed, mut all) = (0.0, 0.0);
        for export in &self.exports {
            let count = export.settings.get(DEFAULT)?;
            failed += count.in_failed_guesses? as f64;
            all += count.steps.iter().map(|&steps| steps as f64).sum::<f64>();
        }
        (all > 0.0).then(|| failed / all)
    }
}

/// The geometric mean of some ratios, with the least and the most of them.
fn mean_and_ends(leads: Vec<Lead>) -> Option<Lead> {
    let ratios = leads.iter().map(|lead| lead.median);
    let (least, most) = (ratios.clone().reduce(f64::min)?, ratios.reduce(f64::max)?);
    Some(Lead { least, most, ..Lead::mean(&leads)? })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(name: &str, purpose: Purpose, steps: &[(&str, u64)]) -> Counts {
        let count = |&(setting, steps): &(&str, u64)| {
            (setting.into(), Count { steps: vec![steps], ..Count::default() })
        };
        let settings = steps.iter().map(count).collect();
        Counts { name: name.into(), purpose, declarations: 1, settings }
    }

    #[test]
    fn leans_libraries_are_summed_another_stands_apart_and_programs_count_alike() {
        let exports = [
            ("Init", Purpose::Tuning, 1, 1000),
            ("Std", Purpose::Library, 10, 70),
            ("Lean", Purpose::Library, 30, 50),
            ("Mathlib", Purpose::Library, 10, 20),
            ("short", Purpose::Program, 1, 16),
            ("long", Purpose::Program, 100, 100),
        ];
        let exports = exports.map(|(name, purpose, default, subst)| {
            counts(name, purpose, &[(DEFAULT, default), ("subst", subst)])
        });
        let record = Record { exports: exports.into(), ..Record::default() };
        let groups = record.libraries().into_iter().chain(record.programs());
        let ratios = groups.map(|group| {
            format!("{}: {:.2}", group.name, group.effect("subst").unwrap().steps.median)
        });
        assert_eq!(
            Vec::from_iter(ratios),
            ["Std and Lean: 3.00", "Mathlib: 2.00", "programs: 4.00"]
        );
    }

    #[test]
    fn a_switch_that_ends_the_hedge_is_not_charged_for_that() {
        let steps = [
            (DEFAULT, 10),
            ("auto+search=depth", 20),
            ("auto+guess=no", 60),
            ("auto+intern=no", 60),
        ];
        let exports = vec![counts("Std", Purpose::Library, &steps)];
        let record = Record { exports, ..Record::default() };
        let ratio = |(setting, _)| record.libraries()[0].effect(setting).unwrap().steps.median;
        assert_eq!(steps.map(ratio), [1.0, 2.0, 3.0, 6.0]);
    }
}
