//! The answer to each axis's question, by instructions, with times beside them.

use crate::harness::axes::{QUESTIONS, Question};
use crate::harness::ratios::{Cost, table};
use crate::harness::record::{Results, Row};
use crate::harness::summary::Summary;
use crate::harness::table::{figure, markdown_text, millions, ratio};
use nbe_core::Axis;

pub(super) fn page(results: &Results) -> String {
    let counts = results.rows.iter().flat_map(|row| &row.cells).map(|cell| &cell.instructions);
    let gaps: Vec<_> = counts
        .filter_map(|counts| counts.first_chunk())
        .map(|&[one, other]| 100.0 * one.abs_diff(other) as f64 / one.min(other).max(1) as f64)
        .collect();
    let agreement = match gaps.iter().copied().reduce(f64::max) {
        Some(gap) => format!(
            "{} cells were counted twice, and differed by at most {}%.",
            gaps.len(),
            figure(gap)
        ),
        None => String::new(),
    };
    let valgrind = results.peers.get("valgrind").map_or("not counted", String::as_str);
    let asked = QUESTIONS.iter().map(|question| (question, rows_of(question, &results.rows)));
    let asked: Vec<_> = asked.filter(|(_, rows)| !rows.is_empty()).collect();
    let is_counted = asked.iter().all(|(question, rows)| {
        let members = question.members();
        let mut cells =
            rows.iter().flat_map(|row| members.iter().filter_map(|name| row.cell(name)));
        cells.all(|cell| cell.time().is_none() || !cell.instructions.is_empty())
    });
    let mut summary = Summary::new(if is_counted { Cost::Instructions } else { Cost::Time });
    asked
        .iter()
        .for_each(|(question, rows)| summary.add(question, rows, &measured(question, rows)));
    let sections: String = asked.iter().map(|(question, rows)| section(question, rows)).collect();
    format!(
        "{}{}\n{}\n\n\
         Below, a cell has millions of instructions, their ratio to the fewest in the row, and the time with its spread, and for heaps the peak memory. \
         {agreement} Instructions: {}. The method is in [docs/measuring.md](../docs/measuring.md).\n{sections}",
        results.provenance.heading("One question for each axis", "`nbe measure` and `nbe report`"),
        summary.table().markdown(),
        summary.legend(),
        markdown_text(valgrind)
    )
}

fn rows_of<'a>(question: &Question, rows: &'a [Row]) -> Vec<&'a Row> {
    let find = |&(name, size): &(&str, u32)| {
        rows.iter().find(|row| row.workload == name && row.size == Some(size))
    };
    question.workloads.iter().filter_map(find).collect()
}

/// The backends of a question that the record has.
fn measured(question: &Question, rows: &[&Row]) -> Vec<String> {
    let mut members = question.members();
    members.retain(|name| rows.iter().any(|row| row.cell(name).is_some()));
    members
}

fn section(question: &Question, rows: &[&Row]) -> String {
    let members = measured(question, rows);
    let table = table(rows.iter().copied(), &members, |row, cell| {
        let counts = members.iter().filter_map(|name| row.cell(name)?.instructions.first());
        let fewest = counts.min().map_or(1, |&count| count.max(1)) as f64;
        let count =
            |&count: &u64| format!("{}, {}; ", millions(count), ratio(count as f64 / fewest));
        let peak = if question.axis == Axis::Memory { cell.peak("; ") } else { String::new() };
        cell.instructions.first().map(count).unwrap_or_default() + &cell.time_and_spread() + &peak
    });
    format!("\n## {}\n\n{}\n\n{table}", question.axis.name(), question.text)
}
