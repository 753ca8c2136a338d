//! The long tables of the study.

use super::effect::Effect;
use super::groups::Group;
use super::record::{Purpose, Record};
use super::settings;
use crate::harness::table::{Table, cells, figure, millions, ratio};

impl Group<'_> {
    /// The steps on the slips as a ratio, and how many are undecided.
    pub fn slips_text(&self, setting: &str) -> String {
        let [Some(ours), Some(baseline)] =
            [setting, self.baseline(setting)].map(|name| self.slips?.settings.get(name))
        else {
            return String::new();
        };
        let steps = ratio(ours.steps as f64 / baseline.steps.max(1) as f64);
        match ours.undecided.len() {
            0 => steps,
            count => format!("over {steps}, {count}"),
        }
    }

    fn brief(&self, setting: &str) -> String {
        self.effect(setting).as_ref().map(Effect::brief).unwrap_or_default()
    }

    pub fn table_of_pairs(&self) -> String {
        let mut table = Table::new([
            "pair",
            "the first alone",
            "the second alone",
            "both",
            "both, on the slips",
        ]);
        for [one, other, both] in settings::pairs() {
            let Some(effect) = self.effect(&both) else { continue };
            let [one, other] = [one, other].map(|setting| self.brief(&setting));
            table.row(cells![both, one, other, effect.steps_text(), self.slips_text(&both)]);
        }
        table.markdown()
    }
}

impl Record {
    /// The tests that `one` leaves undecided and `other` does not.
    pub(super) fn tests_lost(&self, one: &str, other: &str) -> Vec<&str> {
        let [Some(mut ours), Some(theirs)] = [one, other].map(|name| self.tests_undecided(name))
        else {
            return Vec::new();
        };
        ours.retain(|test| !theirs.contains(test));
        ours
    }

    /// The settings that were not only sampled: first the study's own, and then any others.
    fn settings_in_full(&self) -> Vec<String> {
        let (mut settings, sampled) = (settings::in_full(), settings::sampled());
        for setting in self.exports.iter().flat_map(|export| export.settings.keys()) {
            if !settings.contains(setting) && !sampled.contains(setting) {
                settings.push(setting.clone());
            }
        }
        settings
    }

    /// A row for each setting that was counted on the whole of a group of libraries.
    pub(super) fn table_of_settings(&self, group: &Group) -> String {
        let each = Vec::from_iter(group.exports.iter().map(|&export| self.group(vec![export])));
        let names = each.iter().map(|library| format!("steps, {}", library.name));
        let others = ["time", "ns a step", "memory", "slips"];
        let mut table = Table::with_columns("setting", names.chain(others.map(String::from)));
        for setting in &self.settings_in_full() {
            let Some(effect) = group.effect(setting) else { continue };
            let others = [
                effect.time_text(),
                effect.nanoseconds_a_step.map(figure).unwrap_or_default(),
                effect.memory_text(),
                group.slips_text(setting),
            ];
            table
                .labelled(setting, each.iter().map(|library| library.brief(setting)).chain(others));
        }
        table.markdown()
    }

    /// A row for each setting, on what is no evidence about libraries: Init and the tests.
    pub(super) fn table_of_other_work(&self) -> String {
        let tuning = self.group(self.of(Purpose::Tuning).collect());
        let tests = self.group(self.of(Purpose::Test).collect());
        let mut table = Table::new(["setting", "steps, Init", "tests lost", "tests gained"]);
        for setting in &self.settings_in_full() {
            if self.tests_undecided(setting).is_none() {
                continue;
            }
            let baseline = tests.baseline(setting);
            let lost = self.tests_lost(setting, baseline).join(", ");
            let gained = self.tests_lost(baseline, setting).join(", ");
            table.row(cells![setting, tuning.brief(setting), lost, gained]);
        }
        table.markdown()
    }

    /// The steps of each test under some settings.
    pub(super) fn table_of_tests(&self, settings: &[&str]) -> String {
        let mut table = Table::with_columns("test", settings);
        for test in self.of(Purpose::Test) {
            let cells = settings.iter().map(|setting| match test.settings.get(*setting) {
                Some(count) if count.undecided() > 0 => "undecided".into(),
                Some(count) => millions(count.steps.iter().sum()),
                None => String::new(),
            });
            table.labelled(&test.name, cells);
        }
        table.markdown()
    }
}
