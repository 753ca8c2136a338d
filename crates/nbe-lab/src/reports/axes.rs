//! The answer to each axis's question, by instructions, with times beside them.

use crate::common::table::{Table, figure, markdown_text, megabytes, ratio};
use crate::measuring::axes::{QUESTIONS, Question};
use crate::measuring::record::{Results, Row};
use crate::measuring::standing::Cost;
use crate::measuring::summary::Summary;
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
    asked.iter().for_each(|(question, rows)| summary.add(question, rows, &question.members()));
    let sections: String = asked.iter().map(|(question, rows)| section(question, rows)).collect();
    format!(
        "# One question for each axis\n\nMade by `nbe measure` and `nbe report`. {}\n\n{}\n{}\n\n\
         Below, a cell has millions of instructions, their ratio to the fewest in the row, and the time with its spread, and for heaps the peak memory. \
         {agreement} Instructions: {}. The method is in [docs/measuring.md](../docs/measuring.md).\n{sections}",
        results.provenance.markdown(),
        summary.table.markdown(),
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

fn section(question: &Question, rows: &[&Row]) -> String {
    let members = question.members();
    let mut table = Table::new(["workload"].into_iter().chain(members.iter().map(String::as_str)));
    for row in rows {
        let cells: Vec<_> = members.iter().map(|name| row.cell(name)).collect();
        let fewest = cells
            .iter()
            .flatten()
            .filter_map(|cell| cell.instructions.first())
            .min()
            .map_or(1, |&count| count.max(1));
        let shown = cells.iter().map(|cell| {
            let Some(cell) = cell else { return String::new() };
            let count = cell.instructions.first().map(|&count| {
                format!(
                    "{}M, {}; ",
                    figure(count as f64 / 1e6),
                    ratio(count as f64 / fewest as f64)
                )
            });
            let peak = cell
                .peak_bytes
                .filter(|_| question.axis == Axis::Memory)
                .map(|peak| format!("; {}", megabytes(peak)));
            count.unwrap_or_default() + &cell.time_and_spread() + &peak.unwrap_or_default()
        });
        table.row([row.title()].into_iter().chain(shown));
    }
    format!("\n## {}\n\n{}\n\n{}", question.axis.name(), question.text, table.markdown())
}
