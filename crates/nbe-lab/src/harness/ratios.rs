//! How many times as much one column of a row costs as another, and the tables that show it.

use super::fit::geometric_mean;
use super::record::{Cell, Row};
use super::table::{Table, ratio};
use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cost {
    Time,
    Instructions,
    Memory,
}

/// Their cost over ours: by the medians, and at the two ends of the rounds.
#[derive(Clone, Copy)]
pub(crate) struct Lead {
    pub median: f64,
    pub least: f64,
    pub most: f64,
    /// The rows that it is the geometric mean of.
    pub rows: usize,
}

impl Cost {
    /// `None` unless both have finished, and have this cost.
    pub fn lead(self, row: &Row, ours: &str, theirs: &str) -> Option<Lead> {
        let [(ours, our_best, our_worst), (theirs, their_best, their_worst)] =
            [self.of(row.cell(ours)?)?, self.of(row.cell(theirs)?)?];
        Some(Lead {
            median: theirs / ours,
            least: their_best / our_worst,
            most: their_worst / our_best,
            rows: 1,
        })
    }

    /// The median, the least and the most.
    fn of(self, cell: &Cell) -> Option<(f64, f64, f64)> {
        let exact = match (self, cell.time()?) {
            (Self::Time, time) => return Some((time, cell.range().0, cell.range().1)),
            (Self::Instructions, _) => *cell.instructions.first()? as f64,
            (Self::Memory, _) => cell.peak_bytes? as f64,
        };
        Some((exact, exact, exact))
    }

    /// The mean lead over the rows that have one. `theirs` names the rival in each.
    pub fn mean_lead<'a>(
        self,
        rows: impl IntoIterator<Item = &'a Row>,
        ours: &str,
        theirs: impl Fn(&'a Row) -> Option<&'a str>,
    ) -> Option<Lead> {
        Lead::mean(&Vec::from_iter(
            rows.into_iter().filter_map(|row| self.lead(row, ours, theirs(row)?)),
        ))
    }
}

impl Lead {
    pub fn mean(leads: &[Self]) -> Option<Self> {
        let mean = |part: fn(&Self) -> f64| geometric_mean(&Vec::from_iter(leads.iter().map(part)));
        (!leads.is_empty()).then(|| Self {
            median: mean(|lead| lead.median),
            least: mean(|lead| lead.least),
            most: mean(|lead| lead.most),
            rows: leads.len(),
        })
    }
}

impl Display for Lead {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({} to {})", ratio(self.median), ratio(self.least), ratio(self.most))
    }
}

/// A lead as a cell of a table, which is empty if there is none.
pub(crate) fn shown(lead: Option<Lead>) -> String {
    lead.map(|lead| lead.to_string()).unwrap_or_default()
}

/// The names of the columns of some rows.
pub(crate) fn columns(rows: &[Row]) -> Vec<&str> {
    rows.first().into_iter().flat_map(|row| &row.cells).map(|cell| &*cell.backend).collect()
}

/// A line for each row, with what `show` makes of each of these columns. A cell that was not measured is empty.
pub(crate) fn table<'a>(
    rows: impl IntoIterator<Item = &'a Row>,
    columns: &[impl AsRef<str>],
    show: impl Fn(&Row, &Cell) -> String,
) -> String {
    let mut table = Table::with_columns("workload", columns.iter().map(AsRef::as_ref));
    for row in rows {
        let cell = |name: &_| {
            row.cell(AsRef::<str>::as_ref(name)).map(|cell| show(row, cell)).unwrap_or_default()
        };
        table.labelled(row.title(), columns.iter().map(cell));
    }
    table.markdown()
}
