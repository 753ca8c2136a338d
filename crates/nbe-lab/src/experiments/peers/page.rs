//! `compiled` against other systems.

use crate::experiments::Files;
use crate::harness::plot::{MOST_LINES, Plot, Series};
use crate::harness::probe::FLOOR;
use crate::harness::ratios::{Cost, columns, shown, table};
use crate::harness::record::{Results, Row};
use crate::harness::table::{Table, cells, markdown_text};
use crate::workloads::{Family, Group};

/// The backend of ours that headlines are about.
pub(super) const HEADLINE: &str = "compiled-no-copy";
pub(super) const OURS: [&str; 4] = [FLOOR, "compiled", HEADLINE, "compiled-bytecode"];
/// Rounds are steady if the slowest takes at most this many times as long as the fastest.
const STEADY: f64 = 1.5;
const VARIANTS: [&str; 3] = ["compiled", "compiled-no-copy", "compiled-bytecode"];

fn is_peer(name: &str) -> bool {
    !OURS.contains(&name)
}

pub(super) fn fastest_peer(row: &Row) -> Option<(&str, f64)> {
    row.fastest(|name| !OURS.contains(&name))
}

/// The slowest round over the fastest, in the worse of the two cells that give a row its lead.
pub(super) fn spread(row: &Row) -> f64 {
    let names = [HEADLINE].into_iter().chain(fastest_peer(row).map(|(name, _)| name));
    let ranges = names.filter_map(|name| Some(row.cell(name)?.range()));
    ranges.map(|(least, most)| most / least).fold(1.0, f64::max)
}

pub(super) fn is_unsteady(row: &Row) -> bool {
    spread(row) > STEADY
}

pub(in crate::experiments) fn pages(results: &Results) -> Files {
    let (rows, names) = (&results.rows, columns(&results.rows));
    let of_ours = VARIANTS.map(|name| format!("lead of {name}"));
    let mut leads = Table::with_columns(
        "workload",
        cells!["fastest peer", "its settings"].into_iter().chain(of_ours),
    );
    for (row, (peer, _)) in rows.iter().filter_map(|row| Some((row, fastest_peer(row)?))) {
        let about = cells![peer, row.cell(peer).map_or("", |cell| &cell.note)];
        let ours = VARIANTS.map(|ours| shown(Cost::Time.lead(row, ours, peer)));
        leads.labelled(row.title(), about.into_iter().chain(ours));
    }
    let mut versions = Table::new(["peer", "version"]);
    results.peers.iter().for_each(|(name, version)| versions.row([name, version]));
    let unsteady: Vec<_> = rows.iter().filter(|row| is_unsteady(row)).map(Row::title).collect();
    let unsteady = match unsteady[..] {
        [] => String::new(),
        _ => format!(
            " The rounds differ by more than half on {}.",
            markdown_text(&unsteady.join("; "))
        ),
    };
    let page = format!(
        "{}The method, and where it is biased, is in \
         [docs/measuring.md](../docs/measuring.md#peers).\n\n![Time relative to ours](peers.svg)\n\n\
         ## Leads\n\nThe peer's time over ours: below 1 we lose. The range sets our slowest round against its fastest, and the reverse.{unsteady}\n\n{}\n{}\n\
         ## Times\n\nThe floor is the time just to write the output. A peer is n/a where it cannot express the workload, and out of budget \
         where it ran out of time or stack.\n\n{}\n{}",
        results.provenance.heading("Peers", "`nbe peers` and `nbe report`"),
        means(rows).markdown(),
        leads.markdown(),
        table(rows, &names, |_, cell| cell.time_and_spread()),
        versions.markdown()
    );
    vec![("peers.md".into(), page), ("peers.svg".into(), plot(rows, &names))]
}

/// Whether the peers' compilers declined the row, so that a lead there is over interpreters alone.
fn is_only_interpreted(row: &Row) -> bool {
    let has_run = |compiler: &&str| row.time(compiler).is_some();
    !["ghc-lazy", "ghc-strict", "ocaml"].iter().any(has_run)
}

/// The geometric mean of our lead over the fastest peer of each row, for each kind of row.
fn means(rows: &[Row]) -> Table {
    let kind = |row: &Row| match Family::named(&row.workload).filter(|_| row.size.is_some()) {
        _ if row.typed => "typed programs and arithmetic",
        Some(family) if family.group == Group::Synthetic && family.name() != "scott" => {
            "numerals and trees"
        }
        _ if is_only_interpreted(row) => "programs that only interpreters run",
        _ => "untyped programs",
    };
    let mut table = Table::new(["geometric mean", "rows"].into_iter().chain(VARIANTS));
    for title in [
        "untyped programs",
        "programs that only interpreters run",
        "typed programs and arithmetic",
        "numerals and trees",
    ] {
        let rows = || rows.iter().filter(|row| kind(row) == title);
        let leads = VARIANTS
            .map(|ours| Cost::Time.mean_lead(rows(), ours, |row| Some(fastest_peer(row)?.0)));
        table.row(
            cells![title, leads[0].map_or(0, |lead| lead.rows)].into_iter().chain(leads.map(shown)),
        );
    }
    table
}

/// One mark for each toolchain, which is its fastest peer in that row.
fn plot(rows: &[Row], names: &[&str]) -> String {
    let ours = if names.contains(&VARIANTS[1]) { VARIANTS[1] } else { VARIANTS[0] };
    let group = |name: &str| match name.split('-').next() {
        Some(toolchain @ ("ghc" | "ocaml")) => format!("best of {toolchain}"),
        _ => name.to_string(),
    };
    let mut groups = vec![ours.to_string()];
    for name in names.iter().filter(|name| is_peer(name)).map(|name| group(name)) {
        if !groups.contains(&name) && groups.len() < MOST_LINES {
            groups.push(name);
        }
    }
    let series = groups.into_iter().map(|name| {
        let points = rows.iter().enumerate().filter_map(|(number, row)| {
            Some((row.fastest(|peer| group(peer) == name)?.1 / row.time(ours)?, number as f64))
        });
        Series { points: points.collect(), name }
    });
    let plot = Plot {
        title: format!("Time relative to {ours}"),
        x_label: "times as long (further right is slower)".into(),
        y_label: String::new(),
        series: series.collect(),
    };
    plot.dots(&rows.iter().map(Row::title).collect::<Vec<_>>())
}
