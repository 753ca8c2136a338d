//! Our backends against each other.

use super::Files;
use crate::plot::{Plot, Series};
use crate::record::{Results, Row};
use crate::table::{Table, cells, figure, grouped, markdown_text, megabytes, ratio};
use crate::{Family, fit};

/// The rows of each family that this release knows, smallest first.
pub(super) fn by_family(rows: &[Row]) -> impl Iterator<Item = (&'static Family, Vec<&Row>)> {
    let of = |family: &'static Family| {
        (family, rows.iter().filter(|row| row.workload == family.name()).collect::<Vec<_>>())
    };
    Family::all().map(of).filter(|(_, rows)| !rows.is_empty())
}

pub(super) fn files(results: &Results) -> Files {
    let mut page = format!(
        "# Benchmarks\n\nMade by `nbe measure` and `nbe report`. {}\n\nThe method is in [docs/measuring.md](../docs/measuring.md).\n\n\
         ## At the largest size\n\nHow many times slower each backend is than the fastest.\n",
        results.provenance.markdown()
    );
    let largest: Vec<_> = by_family(&results.rows).map(|(_, rows)| rows[rows.len() - 1]).collect();
    for typed in [false, true] {
        let rows: Vec<_> = largest.iter().copied().filter(|row| row.typed == typed).collect();
        page.extend(overview(&rows).map(|table| format!("\n{}", table.markdown())));
    }
    let mut files = Files::new();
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

fn overview(rows: &[&Row]) -> Option<Table> {
    let mut table =
        Table::new(["backend".into()].into_iter().chain(rows.iter().map(|row| row.title())));
    for name in rows.first()?.cells.iter().map(|cell| &cell.backend) {
        let slowdown =
            |row: &&Row| {
                Some(row.cell(name)?.text(|time| {
                    ratio(time / row.fastest(|_| true).map_or(time, |(_, best)| best))
                }))
            };
        table.row(
            [name.clone()]
                .into_iter()
                .chain(rows.iter().map(|row| slowdown(row).unwrap_or_default())),
        );
    }
    Some(table)
}

fn detail(family: &Family, rows: &[&Row]) -> (Table, Plot) {
    let sizes = rows
        .iter()
        .map(|row| format!("size {}: time, peak", grouped(row.size.unwrap_or(0).into())));
    let counted = ["fuel", "betas", "allocations"];
    let mut table = Table::new(
        ["backend".into()]
            .into_iter()
            .chain(sizes)
            .chain(cells!["growth"])
            .chain(counted.map(|name| format!("{name} at the largest"))),
    );
    let mut series = Vec::new();
    for name in rows[0].cells.iter().map(|cell| &cell.backend) {
        let points: Vec<_> =
            rows.iter().filter_map(|row| Some((row.work as f64, row.time(name)? * 1e3))).collect();
        let measured = rows.iter().map(|row| {
            let peak = |cell: &crate::record::Cell| {
                cell.peak_bytes.map(|bytes| format!(", {}", megabytes(bytes))).unwrap_or_default()
            };
            row.cell(name).map(|cell| cell.time_and_spread() + &peak(cell)).unwrap_or_default()
        });
        let growth = if points.len() > 1 {
            format!("work ^ {}", figure(fit::power(&points).slope))
        } else {
            String::new()
        };
        let count =
            |counter| Some(grouped(*rows[rows.len() - 1].cell(name)?.counters.get(counter)?));
        table.row(
            [name.clone()]
                .into_iter()
                .chain(measured)
                .chain([growth])
                .chain(counted.map(|counter| count(counter).unwrap_or_default())),
        );
        series.push(Series { name: name.clone(), points });
    }
    (
        table,
        Plot {
            title: family.name().into(),
            x_label: "work".into(),
            y_label: "milliseconds".into(),
            series,
        },
    )
}
