//! What the page opens with: the cost of doing without each technique, for each kind of work.

use super::effect::Effect;
use super::groups::Group;
use super::record::Record;
use super::settings::TECHNIQUES;
use crate::harness::plot::{Plot, Series};
use crate::harness::table::{Table, markdown_text};

/// How many techniques are named for each kind of work, and the least ratio that earns a place.
const FIRST: usize = 3;
const WORTH_NAMING: f64 = 1.25;

pub(super) struct Headline<'a> {
    groups: Vec<Group<'a>>,
    /// The costliest to do without comes first.
    rows: Vec<Row<'a>>,
    /// Whether the rows are settings that the user has named.
    are_asked: bool,
}

struct Row<'a> {
    technique: &'a str,
    setting: &'a str,
    /// One for each group.
    effects: Vec<Option<Effect>>,
}

impl Row<'_> {
    fn cost(&self, group: usize) -> Option<f64> {
        Some(self.effects[group].as_ref()?.cost().median)
    }

    fn greatest_cost(&self) -> f64 {
        (0..self.effects.len()).filter_map(|group| self.cost(group)).fold(0.0, f64::max)
    }
}

impl<'a> Headline<'a> {
    pub fn of(record: &'a Record) -> Self {
        let groups = Vec::from_iter(record.libraries().into_iter().chain(record.programs()));
        let with_technique = |setting| {
            let technique = TECHNIQUES.into_iter().find(|(_, without)| *without == setting);
            technique.unwrap_or((setting, setting))
        };
        let techniques = match record.asked() {
            Some(asked) => asked.into_iter().skip(1).map(with_technique).collect(),
            None => TECHNIQUES.to_vec(),
        };
        let rows = techniques.into_iter().map(|(technique, setting)| Row {
            technique,
            setting,
            effects: groups.iter().map(|group| group.effect(setting)).collect(),
        });
        let mut rows = Vec::from_iter(rows.filter(|row| row.effects.iter().any(Option::is_some)));
        rows.sort_by(|one, other| other.greatest_cost().total_cmp(&one.greatest_cost()));
        Self { groups, rows, are_asked: record.asked().is_some() }
    }

    pub fn table(&self) -> String {
        let names = self.groups.iter().map(|group| &*group.name);
        let mut table = Table::with_columns("without", ["setting"].into_iter().chain(names));
        for row in &self.rows {
            let cells = row.effects.iter().map(|effect| {
                effect
                    .as_ref()
                    .map(|effect| effect.with_undecided(effect.cost()))
                    .unwrap_or_default()
            });
            table.labelled(row.technique, [row.setting.to_string()].into_iter().chain(cells));
        }
        table.markdown()
    }

    pub fn plot(&self) -> String {
        let series = self.groups.iter().enumerate().map(|(place, group)| {
            let rows = self.rows.iter().enumerate();
            let points = rows.filter_map(|(number, row)| Some((row.cost(place)?, number as f64)));
            Series { name: group.name.clone(), points: points.collect() }
        });
        let plot = Plot {
            title: "The cost of doing without each technique".into(),
            x_label: "times as long".into(),
            y_label: String::new(),
            series: series.collect(),
        };
        let label =
            |row: &Row| if self.are_asked { row.setting } else { row.technique }.to_string();
        plot.dots(&Vec::from_iter(self.rows.iter().map(label)))
    }

    /// A list with an item for each group, which names its costliest rows.
    pub fn what_to_build_first(&self) -> String {
        let mut list = String::new();
        for (place, group) in self.groups.iter().enumerate() {
            let costs = self.rows.iter().filter_map(|row| Some((row.cost(place)?, row.technique)));
            let mut costs = Vec::from_iter(costs.filter(|&(cost, _)| cost >= WORTH_NAMING));
            costs.sort_by(|one, other| other.0.total_cmp(&one.0));
            let first = Vec::from_iter(costs.iter().take(FIRST).map(|&(_, technique)| technique));
            let first =
                if first.is_empty() { "nothing stands out".into() } else { first.join("; ") };
            list += &format!("- **For {}:** {first}.\n", markdown_text(&group.name));
        }
        list
    }
}
