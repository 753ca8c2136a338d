//! Which strategies solve each problem of checking in all its variants, and what the race costs.

use crate::common::table::{Table, cells, duration, ratio};
use crate::measuring::record::{Cell, Results, Row};
use crate::measuring::variants::{STRATEGIES, TIMED};

/// Below this many seconds, the cost of the race is lost in that of starting it.
const NOTICEABLE: f64 = 0.01;

fn parts(row: &Row) -> (&str, &str) {
    row.workload.split_once('/').unwrap_or((&row.workload, "as written"))
}

/// The variants that a backend does not finish.
fn lost<'a>(rows: &'a [Row], backend: &str) -> Vec<&'a str> {
    rows.iter()
        .filter(|row| !row.cell(backend).is_some_and(Cell::has_finished))
        .map(|row| parts(row).1)
        .collect()
}

pub(super) fn page(results: &Results) -> String {
    let problems: Vec<_> =
        results.rows.chunk_by(|one, other| parts(one).0 == parts(other).0).collect();
    let heading = STRATEGIES.map(|name| name.trim_start_matches("glued-"));
    let mut table = Table::new(["problem"].into_iter().chain(heading));
    for rows in &problems {
        let cells = STRATEGIES.map(|backend| match lost(rows, backend) {
            lost if lost.is_empty() => "✓".into(),
            lost if lost.len() == rows.len() => "✗".into(),
            lost => format!("✗ {}", lost.join(", ")),
        });
        table.row([rows[0].title()].into_iter().chain(cells));
    }
    for (title, length) in [("solved as written", 1), ("solved in every variant", usize::MAX)] {
        let solved = |backend| {
            problems
                .iter()
                .filter(|rows| lost(&rows[..length.min(rows.len())], backend).is_empty())
                .count()
        };
        table.row(
            [title.into()].into_iter().chain(STRATEGIES.map(|backend| solved(backend).to_string())),
        );
    }
    let mut costs: Vec<_> = results
        .rows
        .iter()
        .filter_map(|row| {
            Some((row, row.time(TIMED[0])?, row.fastest(|name| TIMED[1..].contains(&name))?))
        })
        .filter(|(_, ours, _)| *ours > NOTICEABLE)
        .collect();
    costs.sort_by(|(_, one, (_, best)), (_, other, (_, other_best))| {
        (other / other_best).total_cmp(&(one / best))
    });
    let mut race = Table::new(["problem", "auto", "the better alone", "its time", "ratio"]);
    for (row, ours, (name, best)) in costs.iter().take(10) {
        race.row(cells![row.title(), duration(*ours), name, duration(*best), ratio(ours / best)]);
    }
    format!(
        "# The problems and their variants\n\nMade by `nbe measure --variants` and `nbe report`. {}\n\n\
         [The variants](../docs/conversion.md#the-problems) mean the same as their problem. ✗ marks a budget that ran out, \
         and names the variants if that was not in all.\n\n{}\n\
         ## What the race costs\n\nThe worst ratios of `auto` to the better of `glued` and `compiled`, among the {} rows on \
         which it takes over {}.\n\n{}",
        results.provenance.markdown(),
        table.markdown(),
        costs.len(),
        duration(NOTICEABLE),
        race.markdown()
    )
}
