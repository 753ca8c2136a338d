//! Where a run spends its fuel: by declaration, and by the definition that is unfolded.

use nbe_core::{Counter, Meter};
use nbe_lab::LabError;
use nbe_lab::commands::{Table, duration, grouped, write};
use nbe_syntax::Names;
use serde::Serialize;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

/// The rows of each table that is printed. JSON has them all.
const ROWS: usize = 10;

#[derive(Default)]
pub struct Profile(Vec<Cost>);

/// What one command or term cost.
#[derive(Serialize)]
pub struct Cost {
    /// What it declares, or else its place.
    name: String,
    file: String,
    line: usize,
    fuel: u64,
    seconds: f64,
    unfoldings: u64,
    failed_guesses: u64,
    #[serde(skip)]
    unfolded: BTreeMap<String, u64>,
}

#[derive(Serialize)]
pub struct Unfolded<'a> {
    name: &'a str,
    unfoldings: u64,
}

impl Profile {
    /// Adds the command or term at this line of a file, which has run on this meter.
    pub fn add(
        &mut self,
        name: Option<&String>,
        (file, line): (&str, usize),
        time: Duration,
        meter: &Meter,
        names: &Names,
    ) {
        let count = |counter| meter.counters().map_or(0, |counters| counters.get(counter));
        let mut unfolded = BTreeMap::new();
        for &(level, times) in meter.unfolded().unwrap_or_default() {
            *unfolded.entry(names.of(nbe_core::Level(level)).into()).or_default() += times;
        }
        self.0.push(Cost {
            name: name.cloned().unwrap_or_else(|| format!("line {line}")),
            file: file.into(),
            line,
            fuel: meter.spent(),
            seconds: time.as_secs_f64(),
            unfoldings: count(Counter::Unfoldings),
            failed_guesses: count(Counter::FailedGuesses),
            unfolded,
        });
    }

    /// Adds a declaration of Lean.
    pub fn add_declaration(
        &mut self,
        name: &str,
        (file, line): (&str, u64),
        fuel: u64,
        costs: &nbe_lean::Profile,
    ) {
        self.0.push(Cost {
            name: name.into(),
            file: file.into(),
            line: line as usize,
            fuel,
            seconds: costs.time.as_secs_f64(),
            unfoldings: costs.unfolded.iter().map(|(_, times)| times).sum(),
            failed_guesses: costs.counters.get(Counter::FailedGuesses),
            unfolded: costs.unfolded.iter().cloned().collect(),
        });
    }

    /// By fuel, which is the same on every run.
    pub fn costliest(&self) -> Vec<&Cost> {
        let mut costs = Vec::from_iter(&self.0);
        costs.sort_by_key(|cost| Reverse(cost.fuel));
        costs
    }

    pub fn most_unfolded(&self) -> Vec<Unfolded<'_>> {
        let mut totals = BTreeMap::<&str, u64>::new();
        for (name, times) in self.0.iter().flat_map(|cost| &cost.unfolded) {
            *totals.entry(name).or_default() += times;
        }
        let mut totals = Vec::from_iter(
            totals.into_iter().map(|(name, unfoldings)| Unfolded { name, unfoldings }),
        );
        totals.sort_by_key(|total| Reverse(total.unfoldings));
        totals
    }

    pub fn tables(&self) -> String {
        let (costs, unfolded) = (self.table_of_costs(), self.most_unfolded());
        if unfolded.is_empty() {
            return costs.to_string();
        }
        let mut definitions = Table::new(["definition", "unfoldings"]);
        for Unfolded { name, unfoldings } in unfolded.into_iter().take(ROWS) {
            definitions.labelled(name, [grouped(unfoldings)]);
        }
        format!("{costs}\n{definitions}")
    }

    pub fn table_of_costs(&self) -> Table {
        let all = self.0.iter().map(|cost| cost.fuel).sum::<u64>().max(1);
        let mut costs = Table::new([
            "declaration",
            "line",
            "fuel",
            "share",
            "time",
            "unfoldings",
            "failed guesses",
        ]);
        for cost in self.costliest().into_iter().take(ROWS) {
            let share = format!("{:.1}%", 100.0 * cost.fuel as f64 / all as f64);
            let figures = [
                cost.line.to_string(),
                grouped(cost.fuel),
                share,
                duration(cost.seconds),
                grouped(cost.unfoldings),
                grouped(cost.failed_guesses),
            ];
            costs.labelled(&cost.name, figures);
        }
        costs
    }

    /// Writes a stack for each definition that each declaration unfolds.
    pub fn write_flame(&self, path: &Path) -> Result<(), LabError> {
        let stacks = self.0.iter().flat_map(|Cost { name, unfolded, .. }| {
            unfolded.iter().map(move |(definition, times)| folded([&**name, definition], *times))
        });
        write_flame(path, &Vec::from_iter(stacks), "unfoldings")
    }
}

/// The line of a stack. A semicolon parts its frames.
pub fn folded<'a>(frames: impl IntoIterator<Item = &'a str>, count: u64) -> String {
    let frames = Vec::from_iter(frames.into_iter().map(|name| name.replace(';', ":")));
    format!("{} {count}\n", frames.join(";"))
}

/// Writes such lines, or if the path ends in `.svg` their flame graph.
pub fn write_flame(path: &Path, stacks: &[String], unit: &str) -> Result<(), LabError> {
    if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("svg")) {
        return write(path, &stacks.concat());
    }
    if stacks.is_empty() {
        return Err(LabError::Usage("--flame: no definition was unfolded by `glued` or a sibling, so there is nothing to draw".into()));
    }
    let mut options = inferno::flamegraph::Options::default();
    options.title = format!("The {unit}, by declaration and definition");
    options.count_name = unit.into();
    options.hash = true;
    let mut svg = Vec::new();
    inferno::flamegraph::from_lines(
        &mut options,
        stacks.iter().map(|line| line.trim_end()),
        &mut svg,
    )
    .map_err(|error| LabError::Usage(format!("--flame: {error}")))?;
    write(path, &String::from_utf8_lossy(&svg))
}
