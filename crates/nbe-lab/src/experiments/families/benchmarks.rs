//! Our backends against each other.

use crate::Family;
use crate::experiments::Files;
use crate::harness::axes::Question;
use crate::harness::fit;
use crate::harness::heat_map::{Square, heat_map};
use crate::harness::plot::{MOST_LINES, Plot, Series};
use crate::harness::record::{Cell, Ending, Results, Row, by_family};
use crate::harness::table::{Table, cells, figure, grouped, markdown_text};

pub(super) fn files(results: &Results) -> Files {
    let mut page = format!(
        "{}The method is in [docs/measuring.md](../docs/measuring.md).\n\n\
         The conclusions are in [axes.md](axes.md). An empty cell was not measured.\n\n\
         ![Every backend against every family](heat-map.svg)\n",
        results.provenance.heading("Benchmarks", "`nbe measure` and `nbe report`")
    );
    let mut files = vec![("heat-map.svg".into(), overview(&results.rows))];
    for (family, rows) in by_family(&results.rows) {
        let (name, (table, plot)) = (family.name(), detail(family, &rows));
        page += &format!(
            "\n## {name}\n\n{}.\n\n{}\n![Time against work](plots/{name}.svg)\n",
            markdown_text(family.about()),
            table.markdown()
        );
        files.push((format!("plots/{name}.svg"), plot.lines()));
    }
    files.push(("benchmarks.md".into(), page));
    files
}

/// Each family at the largest size at which all its backends were measured.
fn overview(rows: &[Row]) -> String {
    let common: Vec<_> = by_family(rows)
        .filter_map(|(_, rows)| rows.into_iter().max_by_key(|row| row.cells.len()))
        .collect();
    let widest = common.iter().max_by_key(|row| row.cells.len());
    let names: Vec<_> =
        widest.into_iter().flat_map(|row| &row.cells).map(|cell| &*cell.backend).collect();
    let square = |row: &Row, name: &str| match (row.time(name), row.fastest(|_| true)) {
        (Some(time), Some((_, best))) => Square::Slowdown(time / best),
        _ if row.cell(name).is_some_and(|cell| cell.status == Ending::OutOfBudget) => {
            Square::Unfinished
        }
        _ => Square::Empty,
    };
    let rows = common
        .iter()
        .map(|row| (row.title(), names.iter().map(|name| square(row, name)).collect()));
    heat_map(
        "Times slower than the fastest in the row (× is out of budget)",
        &names,
        &rows.collect::<Vec<_>>(),
    )
}

fn detail(family: &Family, rows: &[&Row]) -> (Table, Plot) {
    let sizes = rows
        .iter()
        .map(|row| format!("size {}: time, peak", grouped(row.size.unwrap_or(0).into())));
    let counted = ["fuel", "betas", "allocations"];
    let at_largest = counted.map(|name| format!("{name} at the largest"));
    let mut table = Table::with_columns("backend", sizes.chain(cells!["growth"]).chain(at_largest));
    let mut series = Vec::new();
    for name in rows[0].cells.iter().map(|cell| &cell.backend) {
        let points: Vec<_> =
            rows.iter().filter_map(|row| Some((row.work as f64, row.time(name)? * 1e3))).collect();
        let show = |cell: &Cell| cell.time_and_spread() + &cell.peak(", ");
        let measured = rows.iter().map(|row| row.cell(name).map(show).unwrap_or_default());
        let growth = if points.len() > 1 {
            format!("work ^ {}", figure(fit::power(&points).slope))
        } else {
            String::new()
        };
        let count =
            |counter| Some(grouped(*rows[rows.len() - 1].cell(name)?.counters.get(counter)?));
        let counts = counted.map(|counter| count(counter).unwrap_or_default());
        table.labelled(name, measured.chain([growth]).chain(counts));
        series.push(Series { name: name.clone(), points });
    }
    // The plot is of one axis, and of any backend that is not ours.
    let (question, members) = (Question::home_of(family), Question::home_of(family).members());
    if series.len() > MOST_LINES {
        series
            .retain(|line| members.contains(&line.name) || nbe_backends::find(&line.name).is_err());
        series.truncate(MOST_LINES);
    }
    (
        table,
        Plot {
            title: format!("{}, by {}", family.name(), question.axis.name()),
            x_label: "work (a line ends where it ran out of budget or grew slow)".into(),
            y_label: "milliseconds".into(),
            series,
        },
    )
}
