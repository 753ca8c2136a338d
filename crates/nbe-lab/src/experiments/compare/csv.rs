//! A comparison for a spreadsheet.

use super::Comparison;
use nbe_core::Counter;

/// A spreadsheet would run a cell that begins with one of these as a formula.
pub(crate) fn as_text(cell: &str) -> String {
    if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{cell}")
    } else {
        cell.into()
    }
}

fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

impl Comparison {
    /// As CSV, with a line for each backend on each workload. A counter is empty if it was not counted.
    pub fn csv(&self) -> String {
        let counters = Vec::from_iter(
            ["fuel"].into_iter().chain(Counter::ALL.iter().map(|counter| counter.name())),
        );
        let heading = [
            "workload",
            "size",
            "backend",
            "status",
            "seconds",
            "least",
            "most",
            "peak-bytes",
            "note",
        ];
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write =
            |line: Vec<String>| writer.write_record(line).expect("lines of one length, to memory");
        write(heading.iter().chain(&counters).map(ToString::to_string).collect());
        for (row, cell) in
            self.rows.iter().flat_map(|row| row.cells.iter().map(move |cell| (row, cell)))
        {
            let status = serde_json::json!(cell.status).as_str().unwrap_or_default().into();
            let (least, most) = cell.time().map(|_| cell.range()).unzip();
            let mut line =
                vec![as_text(&row.workload), or_empty(row.size), as_text(&cell.backend), status];
            line.extend([cell.time(), least, most].map(or_empty));
            line.extend([or_empty(cell.peak_bytes), as_text(&cell.note)]);
            line.extend(
                counters
                    .iter()
                    .map(|name| or_empty(cell.counter(name).filter(|_| !cell.counters.is_empty()))),
            );
            write(line);
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
    }
}
