//! `compiled` against other systems.

use super::Files;
use super::lead::Lead;
use crate::peers::OURS;
use crate::plot::{Plot, Series};
use crate::probe::FLOOR;
use crate::record::{Results, Row};
use crate::table::{Table, cells};

pub(super) fn is_peer(name: &str) -> bool {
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
            let [copying, computing] = ["compiled", "compiled-no-copy"].map(|ours| {
                Lead::of(row, ours, peer).map(|lead| lead.to_string()).unwrap_or_default()
            });
            leads.row(cells![
                row.title(),
                peer,
                row.cell(peer).map_or("", |cell| &cell.note),
                copying,
                computing
            ]);
        }
    }
    let mut versions = Table::new(["peer", "version"]);
    results.peers.iter().for_each(|(name, version)| versions.row([name, version]));
    let page = format!(
        "# Peers\n\nMade by `nbe peers` and `nbe report`. {}\n\nThe method, and where it is biased, is in \
         [docs/measuring.md](../docs/measuring.md#peers).\n\n![Time relative to compiled](peers.svg)\n\n\
         ## Leads\n\nThe peer's time over ours: below 1 we lose. The range sets our slowest round against its fastest, and the reverse.\n\n{}\n\
         ## Times\n\nThe floor is the time just to write the output. A peer is n/a where it cannot express the workload, and out of budget \
         where it ran out of time or stack.\n\n{}\n{}",
        results.provenance.markdown(),
        leads.markdown(),
        times.markdown(),
        versions.markdown()
    );
    let relative = |name: &&str| {
        let points = rows.iter().enumerate().filter_map(|(number, row)| {
            Some((row.time(name)? / row.time("compiled")?, number as f64))
        });
        Series { name: (*name).into(), points: points.collect() }
    };
    let series = names.iter().filter(|&&name| name != FLOOR).map(relative).collect();
    let plot = Plot {
        title: "Time relative to compiled".into(),
        x_label: "times as long as compiled (further right is slower)".into(),
        y_label: String::new(),
        series,
    };
    vec![
        ("peers.md".into(), page),
        ("peers.svg".into(), plot.dots(&rows.iter().map(Row::title).collect::<Vec<_>>())),
    ]
}
