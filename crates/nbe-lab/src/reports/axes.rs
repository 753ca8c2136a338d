//! The answer to each axis's question, by instructions, with times beside them.

use crate::common::table::{Table, figure, markdown_text, megabytes, ratio};
use crate::measuring::axes::{QUESTIONS, Question};
use crate::measuring::record::{Results, Row};
use crate::measuring::standing::{Cost, summary};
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
    let sections: String =
        QUESTIONS.iter().filter_map(|question| section(question, &results.rows)).collect();
    format!(
        "# One question for each axis\n\nMade by `nbe measure` and `nbe report`. {}\n\n\
         A cell has millions of instructions, their ratio to the fewest in the row, and the time with its spread, and for heaps the peak memory. \
         A lead is over the next backend, and counts within 1% of each other are a tie. {agreement} Instructions: {}. \
         The method is in [docs/measuring.md](../docs/measuring.md).\n{sections}",
        results.provenance.markdown(),
        markdown_text(valgrind)
    )
}

fn section(question: &Question, rows: &[Row]) -> Option<String> {
    let find = |&(name, size): &(&str, u32)| {
        rows.iter().find(|row| row.workload == name && row.size == Some(size))
    };
    let (rows, members): (Vec<_>, _) =
        (question.workloads.iter().filter_map(find).collect(), question.members());
    let cells =
        |row: &'_ Row| members.iter().map(|name| row.cell(name).cloned()).collect::<Vec<_>>();
    rows.first()?;
    let is_counted = |row: &&Row| {
        cells(row)
            .iter()
            .flatten()
            .all(|cell| cell.time().is_none() || !cell.instructions.is_empty())
    };
    let (cost, basis) = if rows.iter().all(is_counted) {
        (Cost::Instructions, "instructions")
    } else {
        (Cost::Time, "time")
    };
    let mut table = Table::new(["workload"].into_iter().chain(members.iter().map(String::as_str)));
    for row in &rows {
        let cells = cells(row);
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
    let verdicts: String =
        summary(&rows, &members, cost).iter().map(|line| format!("- {line}\n")).collect();
    Some(format!(
        "\n## {}\n\n{} By {basis}:\n\n{verdicts}\n{}",
        question.axis.name(),
        question.text,
        table.markdown()
    ))
}
