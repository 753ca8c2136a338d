//! The strategies for conversion against the problems of checking.

use crate::harness::axes::strategies;
use crate::harness::record::{Ending, Results, Row, by_family};
use crate::harness::table::{Table, duration, figure, grouped};
use crate::workloads::Group;

fn counter(row: &Row, backend: &str, name: &str) -> Option<u64> {
    row.cell(backend)?.counter(name)
}

/// The exponent of fuel against size between the two largest sizes, or where the budget ran out.
fn growth(rows: &[&Row], backend: &str) -> String {
    let point = |row: &&Row| Some((f64::from(row.size?), counter(row, backend, "fuel")? as f64));
    let points: Vec<_> = rows.iter().map_while(point).collect();
    let slope = points.last_chunk::<2>().map(|last| crate::harness::fit::power(last).slope);
    match (rows.get(points.len()), slope) {
        (Some(row), _) => match row.cell(backend).map(|cell| (cell, cell.status)) {
            Some((_, Ending::OutOfBudget)) => {
                format!("✗ at {}", grouped(row.size.unwrap_or(0).into()))
            }
            other => other.map_or("n/a".into(), |(cell, _)| cell.text(duration)),
        },
        (None, Some(..0.25)) => "1".into(),
        (None, Some(0.75..1.25)) => "n".into(),
        (None, slope) => slope.map(|slope| format!("n^{slope:.1}")).unwrap_or_default(),
    }
}

pub(super) fn page(results: &Results) -> Option<String> {
    let problems: Vec<_> =
        by_family(&results.rows).filter(|(family, _)| family.group == Group::Checking).collect();
    problems.first()?;
    let mut strategies = strategies();
    strategies.retain(|name| results.rows.iter().any(|row| row.cell(name).is_some()));
    let table = |cell: &dyn Fn(&[&Row], &str) -> String| {
        let mut table = Table::with_columns("problem", &strategies);
        for (family, rows) in &problems {
            table.labelled(family.name(), strategies.iter().map(|name| cell(rows, name)));
        }
        table.markdown()
    };
    let at_largest = |names: &'static [&str]| {
        move |rows: &[&Row], backend: &str| {
            let counts = names.iter().map(|name| counter(rows.last()?, backend, name).map(grouped));
            counts.collect::<Option<Vec<_>>>().map_or("✗".into(), |counts| counts.join(" / "))
        }
    };
    let overheads = results.rows.iter().filter_map(|row| {
        Some((
            counter(row, "glued", "fuel")? as f64 / counter(row, "glued-eager", "fuel")? as f64,
            row.title(),
        ))
    });
    let worst = overheads.max_by(|one, other| one.0.total_cmp(&other.0));
    Some(format!(
        "{}These problems are our own. [Real libraries](libraries.md) rank the strategies, and [the variants](variants.md) \
         say which results here are luck. The method is in [docs/conversion.md](../docs/conversion.md).\n\n\
         ## Growth\n\nHow the fuel for the whole file grows with the size n, between the two largest sizes. \
         ✗ gives the first size at which the budget ran out.\n\n{}\n\
         ## Fuel at the largest size\n\n{}\n{}\
         ## Unfoldings / failed guesses / cache hits at the largest size\n\n{}",
        results.provenance.heading("Strategies for conversion", "`nbe measure` and `nbe report`"),
        table(&growth),
        table(&at_largest(&["fuel"])),
        worst.map_or(String::new(), |(times, row)| format!(
            "Over every family and size that both finish, `glued` takes at most {} times the fuel of `glued-eager`, on {row}.\n\n",
            figure(times)
        )),
        table(&at_largest(&["unfoldings", "failed-guesses", "cache-hits"])),
    ))
}
