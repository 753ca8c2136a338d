//! The page of the libraries.

use super::library::{FUEL_OF_A_SLIP, OF_SLIPS, VERDICTS};
use crate::experiments::Files;
use crate::harness::ratios::{Cost, shown};
use crate::harness::record::{Results, Row};
use crate::harness::table::{Table, cells, grouped, markdown_text, megabytes, millions};

fn section(row: &Row) -> String {
    let is_of_slips = row.workload.ends_with(OF_SLIPS);
    let last =
        if is_of_slips { "accepted / refused / undecided" } else { "time over that of auto" };
    let mut table = Table::new(["checker", "fuel", "instructions", "time", "memory", last]);
    for cell in &row.cells {
        let last = match cell.time() {
            None => cell.note.clone(),
            Some(_) if is_of_slips => {
                VERDICTS.map(|(name, _)| grouped(cell.counter(name).unwrap_or(0))).join(" / ")
            }
            Some(_) => shown(Cost::Time.lead(row, "auto", &cell.backend)),
        };
        let [fuel, instructions] = [cell.counters.get("fuel"), cell.instructions.first()]
            .map(|count| count.copied().map(millions).unwrap_or_default());
        table.row(cells![
            cell.backend,
            fuel,
            instructions,
            cell.time_and_spread(),
            cell.peak(""),
            last
        ]);
    }
    let about = match is_of_slips {
        true => format!("Each slip has {} steps of fuel.", grouped(FUEL_OF_A_SLIP)),
        false => format!("The `.tt` file has {}.", megabytes(row.work)),
    };
    format!("\n## {}\n\n{about}\n\n{}", markdown_text(&row.workload), table.markdown())
}

pub(in crate::experiments) fn pages(results: &Results) -> Files {
    let peer = |(name, version)| markdown_text(&format!("- {name}: {version}")) + "\n";
    let page = format!(
        "{}The libraries and the method are in [docs/libraries.md](../docs/libraries.md). Plain `nbe run` is `auto`. \
         Our Matita needs `U : U`, and 17 of its lemmas are admitted. `coq` elaborates too, and `coqchk` is its kernel alone.\n\n{}{}",
        results.provenance.heading("Real libraries", "`nbe libraries` and `nbe report`"),
        results.peers.iter().map(peer).collect::<String>(),
        results.rows.iter().map(section).collect::<String>()
    );
    vec![("libraries.md".into(), page)]
}
