//! The targets for `compiled`, each marked met or missed by the records.

use super::benchmarks::by_family;
use super::lead::Lead;
use super::peers::is_peer;
use crate::fit::{self, geometric_mean};
use crate::record::Row;
use crate::table::{Table, cells, megabytes, ratio};

const OURS: &str = "compiled";

struct Section {
    title: &'static str,
    table: Table,
}

impl Section {
    fn new(title: &'static str, measured: &str) -> Self {
        Self { title, table: Table::new(["", measured, "verdict"]) }
    }

    fn judge(&mut self, what: &str, figure: &str, is_met: bool) {
        self.table.row(cells![what, figure, if is_met { "met" } else { "missed" }]);
    }

    /// The median decides, and the verdict says so if other rounds would decide otherwise.
    fn judge_lead(&mut self, what: &str, lead: Lead, wanted: f64) {
        let verdict = if lead.median >= wanted { "met" } else { "missed" };
        let doubt =
            if (lead.least..lead.most).contains(&wanted) { ", within the noise" } else { "" };
        self.table.row(cells![what, lead.to_string(), format!("{verdict}{doubt}")]);
    }
}

pub(super) fn page(ours: &[Row], peers: &[Row]) -> String {
    let sections = [
        classic(peers),
        arithmetic(peers),
        fastest(ours),
        memory(ours),
        growth(ours),
        over_closures(ours),
    ];
    let body = sections.iter().zip(1..).map(|(section, number)| {
        format!("\n## {number}. {}\n\n{}", section.title, section.table.markdown())
    });
    let heading = "# Targets for `compiled`\n\nMade by `nbe report` from [the benchmarks](benchmarks.md) and [the peers](peers.md). \
        [docs/speed.md](../docs/speed.md) says what was tried where a target is missed.\n";
    [heading.into()].into_iter().chain(body).collect()
}

fn classic(rows: &[Row]) -> Section {
    let mut section = Section::new(
        "Twice as fast as the fastest peer on numerals and trees, and three times in the mean",
        "lead",
    );
    let is_classic = |row: &&Row| {
        row.work >= 1 << 20
            && (row.workload.starts_with("church") || row.workload.starts_with("tree"))
    };
    let mut leads = [Vec::new(), Vec::new()];
    for row in rows.iter().filter(is_classic) {
        let Some((peer, _)) = row.fastest(is_peer) else { continue };
        let Some(lead) = Lead::of(row, OURS, peer) else { continue };
        section.judge_lead(&format!("{}, against {peer}", row.title()), lead, 2.0);
        leads[0].push(lead.median);
        leads[1].extend(Lead::of(row, "compiled-no-copy", peer).map(|lead| lead.median));
    }
    for (title, leads) in ["geometric mean", "the same mean for compiled-no-copy"]
        .iter()
        .zip(leads)
        .filter(|(_, leads)| !leads.is_empty())
    {
        section.judge(title, &ratio(geometric_mean(&leads)), geometric_mean(&leads) >= 3.0);
    }
    section
}

fn arithmetic(rows: &[Row]) -> Section {
    let mut section = Section::new(
        "Twice as fast as lazy GHC on Scott arithmetic; as fast as vm_compute on natrec",
        "lead",
    );
    for row in rows {
        let (peer, wanted) = match &*row.workload {
            "scott" | "lennart.lam" => ("ghc-lazy", 2.0),
            "natrec" => ("coq-vm", 1.0),
            _ => continue,
        };
        if let Some(lead) = Lead::of(row, OURS, peer) {
            section.judge_lead(&format!("{}, against {peer}", row.title()), lead, wanted);
        }
    }
    section
}

fn fastest(rows: &[Row]) -> Section {
    let mut section = Section::new(
        "The fastest of our strategies on every family at its largest size",
        "lead over the next",
    );
    for row in by_family(rows).map(|(_, rows)| rows[rows.len() - 1]) {
        // Its own variant runs the same code on most families, where the order of the two is noise.
        let Some((rival, _)) = row.fastest(|name| !name.starts_with(OURS)) else { continue };
        let what = format!("{}, against {rival}", row.title());
        match Lead::of(row, OURS, rival) {
            // A tie is no lead.
            Some(lead) => section.judge_lead(&what, lead, 1f64.next_up()),
            None if row.cell(OURS).is_some() => section.judge(&what, "", false),
            None => {}
        }
    }
    section
}

fn largest_classics(rows: &[Row]) -> impl Iterator<Item = &Row> {
    rows.iter().filter(|row| {
        matches!((&*row.workload, row.size), ("church", Some(10_000_000)) | ("tree", Some(22)))
    })
}

fn memory(rows: &[Row]) -> Section {
    let mut section = Section::new(
        "A whole process under 400 MB for Church 10M, and under 200 MB for the tree of depth 22",
        "peak",
    );
    for row in largest_classics(rows) {
        let bound = if row.workload == "church" { 400_000_000 } else { 200_000_000 };
        row.cell(OURS)
            .and_then(|cell| cell.peak_bytes)
            .into_iter()
            .for_each(|peak| section.judge(&row.title(), &megabytes(peak), peak < bound));
    }
    section
}

fn growth(rows: &[Row]) -> Section {
    let mut section = Section::new(
        "Ten times the work costs at most twelve times the time and memory",
        "fitted over all sizes",
    );
    for (family, rows) in by_family(rows) {
        let tenfold = |cost: fn(&Row) -> Option<f64>| {
            let points = rows
                .iter()
                .map(|row| Some((row.work as f64, cost(row)?)))
                .collect::<Option<Vec<_>>>()?;
            (points.len() > 1).then(|| 10f64.powf(fit::power(&points).slope))
        };
        if let (Some(time), Some(memory)) =
            (tenfold(|row| row.time(OURS)), tenfold(|row| Some(row.cell(OURS)?.peak_bytes? as f64)))
        {
            section.judge(
                family.name(),
                &format!("time {}, memory {}", ratio(time), ratio(memory)),
                time.max(memory) <= 12.0,
            );
        }
    }
    section
}

fn over_closures(rows: &[Row]) -> Section {
    let mut section =
        Section::new("Three times as fast as closure on the largest numeral and tree", "lead");
    for (row, ours) in
        largest_classics(rows).flat_map(|row| [(row, OURS), (row, "compiled-no-copy")])
    {
        if let Some(lead) = Lead::of(row, ours, "closure") {
            section.judge_lead(&format!("{}, {ours}", row.title()), lead, 3.0);
        }
    }
    section
}
