//! The strategies for conversion against the problems of checking, and against Coq and Agda.

use super::benchmarks::by_family;
use crate::common::table::{Table, cells, duration, figure, grouped, ratio};
use crate::measuring::record::{Cell, Ending, Results, Row};
use crate::measuring::variants::STRATEGIES;
use crate::peers::{CHECKERS, ENOUGH_SECONDS, START_UP};
use crate::workloads::Group;

fn counter(row: &Row, backend: &str, name: &str) -> Option<u64> {
    let cell = row.cell(backend).filter(|cell| cell.status == Ending::Finished)?;
    Some(cell.counters.get(name).copied().unwrap_or(0))
}

/// The exponent of fuel against size between the two largest sizes, or where the budget ran out.
fn growth(rows: &[&Row], backend: &str) -> String {
    let point = |row: &&Row| Some((f64::from(row.size?), counter(row, backend, "fuel")? as f64));
    let points: Vec<_> = rows.iter().map_while(point).collect();
    let slope = points.last_chunk::<2>().map(|last| crate::common::fit::power(last).slope);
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

pub(super) fn strategies(results: &Results) -> Option<String> {
    let problems: Vec<_> =
        by_family(&results.rows).filter(|(family, _)| family.group == Group::Checking).collect();
    problems.first()?;
    let table = |cell: &dyn Fn(&[&Row], &str) -> String, strategies: &[&str]| {
        let heading = strategies.iter().map(|name| name.trim_start_matches("glued-"));
        let mut table = Table::new(["problem"].into_iter().chain(heading));
        for (family, rows) in &problems {
            table.row(
                [family.name().into()]
                    .into_iter()
                    .chain(strategies.iter().map(|name| cell(rows, name))),
            );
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
        "# Strategies for conversion\n\nMade by `nbe measure` and `nbe report`. {}\n\n\
         These problems are our own. [Real libraries](libraries.md) rank the strategies, and [the variants](variants.md) \
         say which results here are luck. The method is in [docs/conversion.md](../docs/conversion.md).\n\n\
         ## Growth\n\nHow the fuel for the whole file grows with the size n, between the two largest sizes. \
         ✗ gives the first size at which the budget ran out.\n\n{}\n\
         ## Fuel at the largest size\n\n{}\n{}\
         ## Unfoldings / failed guesses / cache hits at the largest size\n\n{}",
        results.provenance.markdown(),
        table(&growth, &STRATEGIES),
        table(&at_largest(&["fuel"]), &STRATEGIES),
        worst.map_or(String::new(), |(times, row)| format!(
            "Over every family and size that both finish, `glued` takes at most {} times the fuel of `glued-eager`, on {row}.\n\n",
            figure(times)
        )),
        table(&at_largest(&["unfoldings", "failed-guesses", "cache-hits"]), &STRATEGIES[1..7]),
    ))
}

pub(super) fn checkers(results: &Results) -> String {
    let start_up = results.rows.iter().find(|row| row.workload == START_UP);
    let beyond = |row: &Row, name: &str| Some(row.time(name)? - start_up?.time(name)?);
    let mut table = Table::new(cells!["problem", "plain nbe run", "Coq", "Agda", "our lead"]);
    for (_, rows) in by_family(&results.rows) {
        let Some(&row) = rows.last() else { continue };
        // A peer that was stretched at a smaller size is shown at that size.
        let shown = |name: &str| {
            let was_run = |cell: &&Cell| !cell.note.contains("smaller size");
            let (at, cell) =
                rows.iter().rev().find_map(|row| Some((row, row.cell(name).filter(was_run)?)))?;
            let size = (at.size != row.size)
                .then(|| format!(" at {}", grouped(at.size.unwrap_or(0).into())));
            let by_machine = if cell.note == "vm_compute" { ", by its VM" } else { "" };
            Some(cell.time_and_spread() + by_machine + &size.unwrap_or_default())
        };
        let theirs = CHECKERS[1..].iter().filter_map(|peer| beyond(row, peer)).reduce(f64::min);
        let lead = match (row.time(CHECKERS[0]), theirs) {
            (None, _) => "we do not finish".into(),
            (_, None) => "only we finish".into(),
            (Some(ours), Some(theirs)) if theirs >= ENOUGH_SECONDS => ratio(theirs / ours),
            (Some(ours), Some(_)) => {
                let whole = row.fastest(|name| name != CHECKERS[0]).map_or(0.0, |(_, time)| time);
                format!("a peer needs under a second; {} with start-up", ratio(whole / ours))
            }
        };
        table.row(
            [row.title()]
                .into_iter()
                .chain(CHECKERS.map(|name| shown(name).unwrap_or_default()))
                .chain([lead]),
        );
    }
    let mut versions = Table::new(["checker", "start-up", "version"]);
    for name in CHECKERS {
        let time =
            start_up.and_then(|row| row.cell(name)).map(Cell::time_and_spread).unwrap_or_default();
        versions.row(cells![name, time, results.peers.get(name).map_or("", String::as_str)]);
    }
    format!(
        "# Coq and Agda\n\nMade by `nbe peers` and `nbe report`. {}\n\n\
         The method, and where it is biased, is in [docs/conversion.md](../docs/conversion.md#coq-and-agda).\n\n\
         Times are of whole processes. Our lead is the faster peer's time less its start-up, over our time with \
         ours. Below 1 we lose.\n\n{}\n{}",
        results.provenance.markdown(),
        table.markdown(),
        versions.markdown()
    )
}
