//! The strategies for conversion on real libraries, and on slips in them.

use crate::common::table::{Table, cells, figure, grouped, markdown_text, megabytes, ratio};
use crate::measuring::record::{Cell, Results, Row};
use crate::measuring::slips::FUEL;
use crate::peers::OF_SLIPS;

fn millions(count: Option<&u64>) -> String {
    count.map_or(String::new(), |&count| format!("{}M", figure(count as f64 / 1e6)))
}

fn section(row: &Row) -> String {
    let is_of_slips = row.workload.ends_with(OF_SLIPS);
    let last =
        if is_of_slips { "accepted / refused / undecided" } else { "time over that of auto" };
    let mut table = Table::new(["checker", "fuel", "instructions", "time", "memory", last]);
    for cell in &row.cells {
        let Cell { backend, counters, instructions, peak_bytes, note, .. } = cell;
        let last = match cell.time().zip(row.time("auto")) {
            None => note.clone(),
            Some(_) if is_of_slips => ["accepted", "refused", "undecided"]
                .map(|name| grouped(counters.get(name).copied().unwrap_or(0)))
                .join(" / "),
            Some((time, ours)) => ratio(time / ours),
        };
        let memory = peak_bytes.map(megabytes).unwrap_or_default();
        table.row(cells![
            backend,
            millions(counters.get("fuel")),
            millions(instructions.first()),
            cell.time_and_spread(),
            memory,
            last
        ]);
    }
    let about = match is_of_slips {
        true => format!("Each slip has {} steps of fuel.", grouped(FUEL)),
        false => format!("The `.tt` file has {}.", megabytes(row.work)),
    };
    format!("\n## {}\n\n{about}\n\n{}", markdown_text(&row.workload), table.markdown())
}

pub(super) fn page(results: &Results) -> String {
    let peers: String = results
        .peers
        .iter()
        .map(|(name, version)| markdown_text(&format!("- {name}: {version}")) + "\n")
        .collect();
    format!(
        "# Real libraries\n\nMade by `nbe libraries` and `nbe report`. {}\n\n\
         The libraries and the method are in [docs/libraries.md](../docs/libraries.md). Plain `nbe run` is `auto`.\n\n{peers}{}",
        results.provenance.markdown(),
        results.rows.iter().map(section).collect::<String>()
    )
}
