//! The tables of the study, and the words for one figure.

use super::record::{Effect, Purpose, Record, effect_on};
use super::settings::{self, DEFAULT, TECHNIQUES};
use crate::harness::ratios::Lead;
use crate::harness::table::{Table, cells, figure, grouped, megabytes, millions, ratio};

impl Effect {
    /// What was left undecided would have cost more.
    fn bound(&self) -> &'static str {
        if self.undecided > 0 { "over " } else { "" }
    }

    fn with_spread(&self, lead: Option<Lead>) -> String {
        lead.map(|lead| format!("{}{lead}", self.bound())).unwrap_or_default()
    }

    pub fn steps_text(&self) -> String {
        self.with_spread(Some(self.steps))
    }

    pub fn time_text(&self) -> String {
        self.with_spread(self.time)
    }

    pub fn undecided_text(&self) -> String {
        match self.undecided {
            0 => "0".into(),
            count => format!("{} of {}", grouped(count), grouped(self.declarations)),
        }
    }

    fn memory_text(&self) -> String {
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

impl Record {
    /// The steps on the slips as a ratio, and how many are undecided.
    pub(super) fn slips_text(&self, setting: &str) -> String {
        let [Some(ours), Some(default)] =
            [setting, DEFAULT].map(|name| self.slips.settings.get(name))
        else {
            return String::new();
        };
        let steps = ratio(ours.steps as f64 / default.steps.max(1) as f64);
        match ours.undecided.len() {
            0 => steps,
            count => format!("over {steps}, {count}"),
        }
    }

    /// The tests that `one` leaves undecided and `other` does not.
    pub(super) fn tests_lost(&self, one: &str, other: &str) -> Vec<&str> {
        let [Some(mut ours), Some(theirs)] = [one, other].map(|name| self.tests_undecided(name))
        else {
            return Vec::new();
        };
        ours.retain(|test| !theirs.contains(test));
        ours
    }

    pub(super) fn table_of_techniques(&self) -> String {
        let mut table = Table::new([
            "technique",
            "without it",
            "time",
            "steps",
            "memory",
            "declarations undecided",
            "slips",
            "tests lost",
        ]);
        let technique = |setting| {
            TECHNIQUES.into_iter().find(|(_, without)| *without == setting).unwrap_or(("", setting))
        };
        let asked =
            self.asked().map(|asked| Vec::from_iter(asked.into_iter().skip(1).map(technique)));
        for (technique, setting) in
            [("none: the default", DEFAULT)].into_iter().chain(asked.unwrap_or(TECHNIQUES.into()))
        {
            let Some(effect) = self.effect(setting) else { continue };
            let [time, steps] = match setting {
                DEFAULT => ["1".into(), "1".into()],
                _ => [effect.time_text(), effect.steps_text()],
            };
            table.row(cells![
                technique,
                setting,
                time,
                steps,
                effect.memory_text(),
                effect.undecided_text(),
                self.slips_text(setting),
                self.tests_lost(setting, DEFAULT).join(", "),
            ]);
        }
        table.markdown()
    }

    /// A row for each setting that was run on the tests too, and a column for each library.
    pub(super) fn table_of_settings(&self) -> String {
        let libraries = Vec::from_iter(self.of(Purpose::Tuning).chain(self.of(Purpose::Library)));
        let names = libraries.iter().map(|library| format!("steps, {}", library.name));
        let others = ["time", "ns a step", "memory", "slips", "tests lost", "tests gained"];
        let mut table = Table::with_columns("setting", names.chain(others.map(String::from)));
        let (own, sampled) = (settings::in_full(), settings::sampled());
        let counted = libraries.last().into_iter().flat_map(|library| library.settings.keys());
        let users = counted.filter(|setting| !own.contains(setting) && !sampled.contains(setting));
        for setting in own.iter().chain(users) {
            let Some(effect) = self.effect(setting) else { continue };
            let steps = libraries.iter().map(|library| {
                effect_on(&[library], setting, DEFAULT)
                    .map(|effect| effect.brief())
                    .unwrap_or_default()
            });
            let others = [
                effect.time_text(),
                effect.nanoseconds_a_step.map(figure).unwrap_or_default(),
                effect.memory_text(),
                self.slips_text(setting),
                self.tests_lost(setting, DEFAULT).len().to_string(),
                self.tests_lost(DEFAULT, setting).join(", "),
            ];
            table.labelled(setting, steps.chain(others));
        }
        table.markdown()
    }

    pub(super) fn table_of_pairs(&self) -> String {
        let mut table = Table::new([
            "pair",
            "the first alone",
            "the second alone",
            "both",
            "both, on the slips",
        ]);
        for [one, other, both] in settings::pairs() {
            let Some(effect) = self.effect(&both) else { continue };
            let alone =
                |setting| self.effect(setting).map(|effect| effect.brief()).unwrap_or_default();
            let together = match effect.undecided {
                0 => effect.steps_text(),
                _ => format!("{}, {}", effect.steps_text(), effect.undecided_text()),
            };
            table.row(cells![both, alone(&one), alone(&other), together, self.slips_text(&both)]);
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
