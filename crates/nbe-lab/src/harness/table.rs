//! Tables for the terminal and for Markdown, and the ways in which figures are written.

use nbe_syntax::one_line;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};

/// The first row is the heading. As text, the first column is set left and the others right.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Table(Vec<Vec<String>>);

impl Table {
    /// A table with only its heading.
    pub fn new(heading: impl IntoIterator<Item: ToString>) -> Self {
        let mut table = Self::default();
        table.row(heading);
        table
    }

    /// Adds a row.
    pub fn row(&mut self, cells: impl IntoIterator<Item: ToString>) {
        self.0.push(cells.into_iter().map(|cell| one_line(&cell.to_string())).collect());
    }

    /// A row with a label, and then these cells.
    pub fn labelled(&mut self, label: impl ToString, cells: impl IntoIterator<Item: ToString>) {
        self.row(
            [label.to_string()].into_iter().chain(cells.into_iter().map(|cell| cell.to_string())),
        );
    }

    /// A table whose heading is such a row.
    pub fn with_columns(label: impl ToString, columns: impl IntoIterator<Item: ToString>) -> Self {
        let mut table = Self::default();
        table.labelled(label, columns);
        table
    }

    /// The table in Markdown, with its cells as plain text.
    pub fn markdown(&self) -> String {
        let line = |cells: &Vec<String>| {
            format!(
                "| {} |\n",
                cells.iter().map(|cell| markdown_text(cell)).collect::<Vec<_>>().join(" | ")
            )
        };
        let rule = format!("|{}\n", "---|".repeat(self.0[0].len()));
        [line(&self.0[0]), rule].into_iter().chain(self.0[1..].iter().map(line)).collect()
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let width = |column| {
            self.0
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| cell.chars().count())
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<_> = (0..self.0[0].len()).map(width).collect();
        self.0.iter().try_for_each(|row| {
            let cells =
                row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
                    0 => format!("{cell:<width$}"),
                    _ => format!("{cell:>width$}"),
                });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())
        })
    }
}

/// A row of strings from values of several types.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(crate) use cells;

/// Text that Markdown shows as it is.
pub(crate) fn markdown_text(text: &str) -> String {
    let escape = |c: char| "\\`*_[]<>|&~$".contains(c).then_some('\\').into_iter().chain([c]);
    one_line(text).chars().flat_map(escape).collect()
}

/// About three significant digits.
pub(crate) fn figure(value: f64) -> String {
    let decimals = [99.95, 9.995].iter().position(|&bound| value >= bound).unwrap_or(2);
    format!("{value:.decimals$}")
}

/// A time, in the unit that suits it.
pub fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{} s", figure(seconds)),
        1e-3.. => format!("{} ms", figure(seconds * 1e3)),
        _ => format!("{} µs", figure(seconds * 1e6)),
    }
}

pub(crate) fn ratio(value: f64) -> String {
    format!("{}x", figure(value))
}

/// A number with commas between its thousands.
pub fn grouped(value: u64) -> String {
    let digits = value.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

pub(crate) fn megabytes(bytes: u64) -> String {
    format!("{} MB", figure(bytes as f64 / 1e6))
}

pub(crate) fn millions(count: u64) -> String {
    format!("{}M", figure(count as f64 / 1e6))
}

pub(crate) fn yes_or_no(holds: bool) -> &'static str {
    if holds { "yes" } else { "no" }
}
