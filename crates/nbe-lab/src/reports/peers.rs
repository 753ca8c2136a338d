//! `compiled` against other systems.

use super::Files;
use super::lead::Lead;
use crate::common::plot::{MOST_LINES, Plot, Series};
use crate::common::table::{Table, cells, markdown_text};
use crate::measuring::record::{Results, Row};
use crate::peers::{OURS, is_unsteady};
use crate::workloads::{Family, Group};

const VARIANTS: [&str; 3] = ["compiled", "compiled-no-copy", "compiled-bytecode"];

fn is_peer(name: &str) -> bool {
    !OURS.contains(&name)
}

pub(super) fn files(results: &Results) -> Files {
    let rows = &results.rows;
    let names: Vec<_> =
        rows.first().into_iter().flat_map(|row| &row.cells).map(|cell| &*cell.backend).collect();
    let mut times = Table::new(["workload"].into_iter().chain(names.iter().copied()));
    let mut leads = Table::new([
        "workload",
        "fastest peer",
        "its settings",
        "lead of compiled",
        "lead of compiled-no-copy",
        "lead of compiled-bytecode",
    ]);
    for row in rows {
        times.row(
            [row.title()].into_iter().chain(
                names
                    .iter()
                    .map(|name| row.cell(name).map_or("n/a".into(), |cell| cell.time_and_spread())),
            ),
        );
        if let Some((peer, _)) = row.fastest(is_peer) {
            let [copying, computing, portable] = VARIANTS.map(|ours| {
                Lead::of(row, ours, peer).map(|lead| lead.to_string()).unwrap_or_default()
            });
            leads.row(cells![
                row.title(),
                peer,
                row.cell(peer).map_or("", |cell| &cell.note),
                copying,
                computing,
                portable
            ]);
        }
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
        "# Peers\n\nMade by `nbe peers` and `nbe report`. {}\n\nThe method, and where it is biased, is in \
         [docs/measuring.md](../docs/measuring.md#peers).\n\n![Time relative to ours](peers.svg)\n\n\
         ## Leads\n\nThe peer's time over ours: below 1 we lose. The range sets our slowest round against its fastest, and the reverse.{unsteady}\n\n{}\n{}\n\
         ## Times\n\nThe floor is the time just to write the output. A peer is n/a where it cannot express the workload, and out of budget \
         where it ran out of time or stack.\n\n{}\n{}",
        results.provenance.markdown(),
        means(rows).markdown(),
        leads.markdown(),
        times.markdown(),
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
        let leads = VARIANTS.map(|ours| {
            let rows = rows.iter().filter(|row| kind(row) == title);
            rows.filter_map(|row| Lead::of(row, ours, row.fastest(is_peer)?.0)).collect::<Vec<_>>()
        });
        let means = leads.iter().map(|leads| {
            if leads.is_empty() { String::new() } else { Lead::mean(leads).to_string() }
        });
        table.row(cells![title, leads[0].len()].into_iter().chain(means));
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
