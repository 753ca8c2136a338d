//! A comparison on a terminal.

use super::Comparison;
use crate::harness::ratios::Cost;
use crate::harness::record::{ROUND_TRIP, Row};
use crate::harness::summary::Summary;
use crate::harness::table::{Table, duration, grouped, ratio};
use crate::{Family, Status};
use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

/// A column for each workload.
fn table(title: &str, rows: &[&Row]) -> Table {
    let mut table = Table::with_columns(title, rows.iter().map(|row| &row.workload));
    if rows.iter().any(|row| row.size.is_some()) {
        table.labelled(
            "size",
            rows.iter().map(|row| row.size.map(|size| grouped(size.into())).unwrap_or_default()),
        );
    }
    for (column, first) in rows[0].cells.iter().enumerate() {
        let cells = rows.iter().map(|row| {
            let (cell, best) =
                (&row.cells[column], row.fastest(|_| true).map_or(1.0, |(_, time)| time));
            cell.text(|time| {
                format!("{} {:>7}{}", duration(time), ratio(time / best), cell.peak("  "))
            })
        });
        table.labelled(&first.backend, cells);
    }
    table
}

impl Comparison {
    /// For a comparison by axis, who wins where. For any, whether the backends agree.
    pub fn summary(&self) -> String {
        let mut summary = Summary::new(Cost::Time);
        for (question, rows) in self.sections() {
            let members: Vec<_> = rows[0].cells.iter().map(|cell| cell.backend.clone()).collect();
            summary.add(question, &rows, &members);
        }
        let mut text = if self.axes.is_empty() { String::new() } else { summary.text() + "\n" };
        let cells = self.rows.iter().flat_map(|row| &row.cells);
        for name in BTreeSet::from_iter(
            cells.filter(|cell| cell.note == ROUND_TRIP).map(|cell| &cell.backend),
        ) {
            text += &format!(
                "Some times of {name} are of the round trip, and include talking to it.\n"
            );
        }
        text + match self.status() {
            Status::Held => "The backends agree on every workload that they finished.\n",
            Status::Exhausted => "No backend finished some workload.\n",
            _ => "A backend whose answer is wrong or disputed has no time.\n",
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "Each cell is a time, then how many times slower that is than the fastest in its column."
        )?;
        writeln!(f, "For heaps, the peak memory of a process follows.")?;
        for (question, rows) in self.sections() {
            writeln!(f, "\n{}: {}", question.axis.name().to_uppercase(), question.text)?;
            rows.chunks(3).try_for_each(|rows| write!(f, "\n{}", table("", rows)))?;
        }
        for (typed, title) in
            [(false, "UNTYPED"), (true, "TYPED")].into_iter().filter(|_| self.axes.is_empty())
        {
            let rows: Vec<_> = self.rows.iter().filter(|row| row.typed == typed).collect();
            rows.chunks(4).try_for_each(|rows| write!(f, "\n{}", table(title, rows)))?;
        }
        writeln!(f)?;
        let is_here = |family: &&Family| {
            self.rows.iter().any(|row| row.size.is_some() && row.workload == family.name())
        };
        for family in Family::all().filter(is_here) {
            writeln!(f, "{:<18} {}", family.name(), family.about())?;
        }
        write!(f, "\n{}", self.summary())
    }
}
