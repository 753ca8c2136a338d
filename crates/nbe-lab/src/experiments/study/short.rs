//! The short version of the study, on one export and in one process.

use super::count::{Count, FUEL, QUARTERS, checker, time};
use super::differences::Differences;
use super::effect::Effect;
use super::parts::deal;
use super::settings::{DEFAULT, PRESETS, TECHNIQUES};
use crate::LabError;
use crate::experiments::compare::csv::as_text;
use crate::harness::record::Format;
use crate::harness::table::{Table, cells, duration, grouped, millions, ratio};
use nbe_core::Budget;
use nbe_lean::Export;
use nbe_syntax::one_line;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};

/// A larger export is sampled.
const MOST_BATCHES: usize = 16;

/// Some settings beside the first of them, on some exports.
#[derive(Default, Serialize)]
pub struct Ablation {
    format: Format,
    rows: Vec<Line>,
    /// For each export, if there are just two settings.
    differences: Vec<Differences>,
    #[serde(skip)]
    text: String,
    #[serde(skip)]
    faults: Vec<String>,
}

#[derive(Serialize)]
struct Line {
    file: String,
    backend: String,
    /// Those that it came to.
    declarations: u64,
    undecided: u64,
    rejected: usize,
    fuel: u64,
    seconds: f64,
}

impl Ablation {
    /// Adds an export. With no `settings`, it takes the presets and does without each technique. `budget` may change the study's.
    pub fn add(
        &mut self,
        file: &str,
        export: &Export,
        settings: &[String],
        budget: &dyn Fn(Budget) -> Budget,
        stage: &dyn Fn(&str),
    ) -> Result<(), LabError> {
        let own = PRESETS.into_iter().chain(TECHNIQUES.map(|(_, without)| without));
        let settings =
            if settings.is_empty() { own.map(String::from).collect() } else { settings.to_vec() };
        let parts = deal(&Vec::from_iter(0..export.declarations()), MOST_BATCHES);
        let (mut checkers, mut counts, mut fuel) = (Vec::new(), Vec::new(), FUEL);
        for setting in &settings {
            stage(setting);
            let mut checker = checker(setting, FUEL)?;
            checker.budget = budget(checker.budget);
            fuel = checker.budget.fuel;
            counts.push(Count::of(&checker, export, &parts));
            checkers.push(checker);
        }
        stage("comparing declarations");
        let differences =
            checkers.as_array().map(|pair| Differences::of(file, export, pair.each_ref()));
        stage("timing");
        time(&mut Vec::from_iter(checkers.into_iter().zip(&mut counts)), export, &parts);
        self.text += &format!(
            "{}: {} of {} declarations, with {} steps for each.\n{} takes {} steps and {}.\n\n{}\n",
            one_line(file),
            grouped(counts[0].declarations()),
            grouped(export.declarations() as u64),
            grouped(fuel),
            settings[0],
            millions(counts[0].steps.iter().sum()),
            duration(counts[0].seconds.iter().sum()),
            table(&settings, &counts)
        );
        self.text.extend(differences.as_ref().map(Differences::to_string));
        self.differences.extend(differences);
        for (backend, count) in settings.into_iter().zip(counts) {
            let rejects =
                |first| format!("{}: {backend} rejects `{}`", one_line(file), one_line(first));
            self.faults.extend(count.rejected.first().map(String::as_str).map(rejects));
            self.rows.push(Line {
                file: file.into(),
                backend,
                declarations: count.declarations(),
                undecided: count.undecided(),
                rejected: count.rejected.len(),
                fuel: count.steps.iter().sum(),
                seconds: count.seconds.iter().sum(),
            });
        }
        Ok(())
    }

    /// An SVG of the steps of each declaration under one setting against the other, if there are just two.
    pub fn plot(&self) -> Option<String> {
        Differences::plot(&self.differences)
    }

    /// A line for each setting that rejects a declaration.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }

    /// A heading, and a line for each setting on each export.
    pub fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in &self.rows {
            let row = Line { file: as_text(&row.file), backend: as_text(&row.backend), ..*row };
            writer.serialize(row).expect("it writes to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("it writes to memory")).into()
    }
}

fn table(settings: &[String], counts: &[Count]) -> Table {
    let mut table = Table::new(["--backend", "does without", "steps", "time", "undecided"]);
    for (setting, count) in settings.iter().zip(counts) {
        let Some(effect) = Effect::of(&[(count, &counts[0])]) else { continue };
        let technique = TECHNIQUES.iter().find(|(_, without)| without == setting);
        let technique = technique.filter(|_| settings[0] == DEFAULT).map_or("", |(name, _)| name);
        let time = match effect.time {
            // With no spread, noise would pass for a difference.
            Some(time) if time.rows < QUARTERS => "too few to time".into(),
            time => time.map(|time| time.to_string()).unwrap_or_default(),
        };
        let steps = ratio(effect.steps.median);
        table.row(cells![setting, technique, steps, time, effect.undecided]);
    }
    table
}

impl Display for Ablation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let note = "A spread is over quarters of the declarations. Where any is undecided, the true cost is higher.";
        write!(f, "{}{note}", self.text)
    }
}
