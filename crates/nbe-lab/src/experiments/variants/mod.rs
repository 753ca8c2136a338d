//! Which strategies solve each problem of checking in all its variants, and what the race costs.

use super::Files;
use crate::harness::axes::strategies;
use crate::harness::bench::{Bench, Way};
use crate::harness::probe::{Job, Probe};
use crate::harness::ratios::columns;
use crate::harness::record::{Cell, Earlier, Measured, Recorder, Results, Row};
use crate::harness::table::{Table, cells, duration, ratio};
use crate::{Family, LabError};

pub(super) const RECORD: &str = "variants.json";
/// `auto` is held against the better of the other two, so these are timed.
const TIMED: [&str; 3] = ["auto", "glued", "compiled"];
const ROUNDS: usize = 3;
/// Below this many seconds, the cost of the race is lost in that of starting it.
const NOTICEABLE: f64 = 0.01;

/// Runs the problems of checking among `families`. A row is called `problem` or `problem/variant`.
pub fn variants(
    families: &[&'static Family],
    mut recorder: Recorder,
) -> Result<Measured, LabError> {
    let problems = Vec::from_iter(families.iter().filter(|family| family.is_of_checking()));
    for family in &problems {
        let (size, fuel) = family.size_of_variants();
        let variants = family.variants().map(|variant| format!("{}/{variant}", family.name()));
        for name in [family.name().into()].into_iter().chain(variants) {
            recorder.begin(&name);
            let mut bench =
                Bench::new(Row { workload: name.clone(), ..Row::new(&family.workload(size)) });
            for backend in strategies() {
                let probe =
                    Probe { job: Job::Time(1), fuel, ..Probe::new(&backend, &name, Some(size)) };
                bench.enter(&backend, Way::Probe(probe));
            }
            bench.count();
            bench.time_while(ROUNDS, |row, column| TIMED.contains(&&*row.cells[column].backend));
            recorder.results.rows.push(bench.row);
        }
    }
    let all = Family::all().filter(|family| family.is_of_checking()).count();
    recorder.finish(RECORD, Earlier::kept_if(problems.len() < all))
}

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

pub(super) fn pages(results: &Results) -> Files {
    let problems: Vec<_> =
        results.rows.chunk_by(|one, other| parts(one).0 == parts(other).0).collect();
    let strategies = columns(&results.rows);
    let mut table = Table::with_columns("problem", &strategies);
    for rows in &problems {
        let cells = strategies.iter().map(|backend| match lost(rows, backend) {
            lost if lost.is_empty() => "✓".into(),
            lost if lost.len() == rows.len() => "✗".into(),
            lost => format!("✗ {}", lost.join(", ")),
        });
        table.labelled(rows[0].title(), cells);
    }
    for (title, length) in [("solved as written", 1), ("solved in every variant", usize::MAX)] {
        let is_solved =
            |rows: &[Row], backend: &str| lost(&rows[..length.min(rows.len())], backend).is_empty();
        let solved =
            |backend: &&str| problems.iter().filter(|rows| is_solved(rows, backend)).count();
        table.labelled(title, strategies.iter().map(solved));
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
    let page = format!(
        "{}[The variants](../docs/conversion.md#the-problems) mean the same as their problem. ✗ marks a budget that ran out, \
         and names the variants if that was not in all.\n\n{}\n\
         ## What the race costs\n\nThe worst ratios of `auto` to the better of `glued` and `compiled`, among the {} rows on \
         which it takes over {}.\n\n{}",
        results.provenance.heading(
            "The problems and their variants",
            "`nbe measure --variants` and `nbe report`"
        ),
        table.markdown(),
        costs.len(),
        duration(NOTICEABLE),
        race.markdown()
    );
    vec![("variants.md".into(), page)]
}
