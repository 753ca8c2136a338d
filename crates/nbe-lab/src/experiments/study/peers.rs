//! `nbe run` beside other checkers of Lean, as whole processes.

use super::folder::Input;
use super::record::Purpose;
use crate::LabError;
use crate::harness::bench::{Bench, Way};
use crate::harness::files::write;
use crate::harness::process::{nbe, output, shell};
use crate::harness::ratios::{Cost, columns, shown, table};
use crate::harness::record::{Cell, Ending, Row};
use crate::harness::table::{Table, cells, markdown_text};
use std::path::Path;
use std::time::Duration;

const OURS: &str = "nbe";
const ROUNDS: usize = 3;
/// How long a run is waited for, and the seconds beyond which it is not repeated.
const FOR_A_LIBRARY: (Duration, f64) = (Duration::from_secs(900), 60.0);
const FOR_A_TEST: (Duration, f64) = (Duration::from_secs(20), 2.0);

/// `def T : Type := Prop`
const SMALLEST: &str = r#"{"meta":{"exporter":{"name":"nbe","version":"0"},"lean":{"githash":"","version":"4.33.0"},"format":{"version":"3.1.0"}}}
{"in":1,"str":{"pre":0,"str":"T"}}
{"il":1,"succ":0}
{"ie":0,"sort":1}
{"ie":1,"sort":0}
{"def":{"name":1,"levelParams":[],"type":0,"value":1,"hints":"abbrev","safety":"safe","all":[1]}}
"#;

/// The words that run a line of `sh` on an export, in the current folder and in 16 GB of address space.
fn on_export(command: &str, export: &Path) -> Vec<String> {
    let line = r#"ulimit -v 16000000 2>/dev/null; cd "$3" && IN=$2 sh -c "$1""#;
    let here = std::env::current_dir().unwrap_or(".".into());
    let words = ["sh", command, &export.to_string_lossy(), &here.to_string_lossy()];
    [shell(line), words.map(String::from).into()].concat()
}

/// Why a peer cannot be run, if it cannot.
pub(super) fn absence(command: &str, scratch: &Path) -> Result<Option<String>, LabError> {
    let export = scratch.join("smallest.ndjson");
    write(&export, SMALLEST)?;
    let run = output(&on_export(command, &export), Path::new("."), FOR_A_TEST.0);
    Ok(run.err().map(|failure| format!("it does not accept the smallest export: {failure}")))
}

pub(super) fn race(input: &Input, peers: &[&(String, String)], scratch: &Path) -> Row {
    let (workload, is_test) = (input.name.clone(), input.purpose == Purpose::Test);
    let (patience, slow) = if is_test { FOR_A_TEST } else { FOR_A_LIBRARY };
    let row = Row { workload, size: None, typed: true, work: 0, answer: None, cells: Vec::new() };
    let mut bench = Bench { patience, ..Bench::new(row) };
    let ours = |jobs| {
        let path = input.path.to_string_lossy();
        Way::Process(
            nbe(["run", "--axioms", "any", "--max-memory", "8G", "--jobs", jobs, &path]),
            scratch,
        )
    };
    bench.enter(OURS, ours("1"));
    if !is_test {
        bench.enter("nbe, two threads", ours("2"));
    }
    for (name, command) in peers {
        bench.enter(name, Way::Process(on_export(command, &input.path), scratch));
    }
    bench.time(ROUNDS, slow);
    bench.row
}

fn time_and_peak(cell: &Cell) -> String {
    match cell.status {
        Ending::Wrong => "fails".into(),
        Ending::Finished => cell.time_and_spread() + &cell.peak(", "),
        _ => cell.time_and_spread(),
    }
}

/// The first row is a library, and the rest are tests.
pub(super) fn section(rows: &[Row]) -> String {
    let Some((library, tests)) = rows.split_first() else { return String::new() };
    let mut whole = Table::new(["checker", "time and peak memory", "times as long as nbe"]);
    for cell in &library.cells {
        let lead = Cost::Time.lead(library, OURS, &cell.backend).filter(|_| cell.backend != OURS);
        whole.row(cells![cell.backend, time_and_peak(cell), shown(lead)]);
    }
    let mut page = format!(
        "## Beside other checkers\n\nWhole processes, with reading, in {ROUNDS} interleaved rounds. Each has one thread unless its \
         name says otherwise. A run is not repeated if it takes over {} s, or {} s on a test. The spread of a ratio is from the \
         best and the worst run of each. This is the whole of {}, with what it imports:\n\n{}\n",
        FOR_A_LIBRARY.1,
        FOR_A_TEST.1,
        markdown_text(&library.workload),
        whole.markdown()
    );
    if tests.is_empty() {
        return page;
    }
    let mut standing =
        Table::new(["checker", "tests finished", "far ahead of nbe on", "far behind it on"]);
    for checker in columns(tests) {
        let far_ahead = |one: &str, other: &str| {
            let is_far = |test: &&Row| {
                let is_far =
                    |fast| test.time(other).is_none_or(|slow| slow > 2.0 * fast && slow > 0.1);
                test.time(one).is_some_and(is_far)
            };
            Vec::from_iter(tests.iter().filter(is_far).map(|test| &*test.workload)).join(", ")
        };
        let finished = tests.iter().filter(|test| test.time(checker).is_some()).count();
        standing.row(cells![checker, finished, far_ahead(checker, OURS), far_ahead(OURS, checker)]);
    }
    page += &format!(
        "The {} tests get {} s each, and `nbe run` its usual fuel. One is far behind if it takes twice as long and over 0.1 s, or \
         does not finish.\n\n{}\n{}\n",
        tests.len(),
        FOR_A_TEST.0.as_secs(),
        standing.markdown(),
        table(tests, &columns(tests), |_, cell| time_and_peak(cell))
    );
    page
}
