//! Timing Coq and Agda beside plain `nbe run`, on the problems of checking.
//!
//! Each is timed as a whole process, parsing included, and so is each on an empty file. A problem
//! grows until both peers need a second more than that.

use super::{Files, choose};
use crate::harness::bench::{Bench, Run, Way};
use crate::harness::files::write;
use crate::harness::process::{Ended, nbe, output, run, scratch, shell};
use crate::harness::record::{Cell, Earlier, Measured, Recorder, Results, Row, by_family};
use crate::harness::table::{Table, cells, grouped, ratio};
use crate::workloads::{Task, program};
use crate::{Answer, Failure, Family, LabError, Workload};
use nbe_syntax::{Language, Script};
use nbe_translate::Fragment;
use nbe_translate::coq::Checking;
use std::path::Path;
use std::time::Duration;

pub(super) const RECORD: &str = "checkers.json";
const START_UP: &str = "start-up";
const COLUMNS: [&str; 3] = ["auto", "coq", "agda"];
/// The time beyond its start-up at which a peer has been stretched enough.
const ENOUGH_SECONDS: f64 = 1.0;
const PATIENCE: Duration = Duration::from_secs(6);
const ROUNDS: usize = 3;
/// A run this long gets one round.
const SLOW_SECONDS: f64 = 2.5;

fn time(command: &[String], folder: &Path, patience: Duration) -> Run {
    output(command, folder, patience).map(|(_, seconds)| (seconds, Answer::default()))
}

/// `settings` names Coq's way to convert, once the faster has been chosen.
fn coq(folder: &Path, has_conversion: bool, settings: &mut String) -> Run {
    let coqc =
        |file, patience| time(&shell(&format!("exec coqc -noglob {file}")), folder, patience);
    if *settings == "vm_compute" {
        return coqc("Vm.v", PATIENCE);
    }
    let lazily = coqc("Lazy.v", PATIENCE);
    let patience =
        lazily.as_ref().map_or(PATIENCE, |(seconds, _)| Duration::from_secs_f64(*seconds));
    let is_worth_trying =
        has_conversion && settings.is_empty() && patience.as_secs_f64() > ENOUGH_SECONDS;
    let compiled = is_worth_trying.then(|| coqc("Vm.v", patience).ok()).flatten();
    *settings = if compiled.is_some() { "vm_compute" } else { "lazy" }.into();
    compiled.map_or(lazily, Ok)
}

/// `refusal` is the line at which Agda must fail, if it must.
fn agda(folder: &Path, refusal: Option<usize>) -> Run {
    let command = shell("rm -f A.agdai; exec agda --no-libraries A.agda +RTS -A64M -K2G");
    let (ended, time) = run(&command, folder, PATIENCE);
    match (ended, refusal) {
        (Ended::Output(_), None) => {}
        (Ended::Failed(_, output), Some(line)) if output.contains(&format!("A.agda:{line},")) => {}
        (Ended::Output(_), Some(_)) => {
            return Err(Failure::Wrong("it accepted what we refuse".into()));
        }
        (ended, _) => return Err(crate::harness::process::failure(&ended, PATIENCE)),
    }
    Ok((time.as_secs_f64(), Answer::default()))
}

/// Writes one problem out for all three, and enters those that have no reason to be `absent`.
fn bench<'a>(
    workload: &Workload,
    folder: &'a Path,
    absent: &[Option<Failure>; 3],
) -> Result<Bench<'a>, LabError> {
    let Task::Check(source) = &workload.task else {
        unreachable!("a problem of checking is a file")
    };
    let script = Script::parse(source, &mut program::meter());
    let fragment = Fragment::of(&script).map_err(|why| LabError::Usage(why.message))?;
    let [lazy, compiled] =
        [Checking::Lazily, Checking::ByVirtualMachine].map(|way| fragment.coq(way));
    let in_agda = fragment.agda();
    for (name, text) in
        [("a.tt", source.text()), ("Lazy.v", &lazy), ("Vm.v", &compiled), ("A.agda", &in_agda)]
    {
        write(&folder.join(name), text)?;
    }
    let has_conversion = lazy != compiled;
    let refusal = fragment.has_refusal().then(|| in_agda.lines().count());
    let ways = [
        Way::Other(Box::new(move |_, _| time(&nbe(["run", "a.tt"]), folder, 5 * PATIENCE))),
        Way::Other(Box::new(move |_, settings| coq(folder, has_conversion, settings))),
        Way::Other(Box::new(move |_, _| agda(folder, refusal))),
    ];
    let mut bench = Bench::new(Row::new(workload));
    for ((name, way), absent) in COLUMNS.into_iter().zip(ways).zip(absent) {
        bench.enter(name, absent.clone().map_or(way, Way::Absent));
    }
    Ok(bench)
}

/// Measures the problems that `only` names, or with none all.
pub fn checkers(only: &[String], mut recorder: Recorder) -> Result<Measured, LabError> {
    let problems = || Family::all().filter(|family| family.is_of_checking());
    choose("problem", only, &Vec::from_iter(problems().map(|family| family.name().into())))?;
    let scratch = scratch()?;
    let mut missing =
        |name, version| (!recorder.find_peer(name, version)).then_some(Failure::Unsupported);
    let missing = [None, missing("coq", "coqc --version"), missing("agda", "agda --version")];
    let empty = Workload::new(START_UP, Language::Typed, Task::Check(program::source("")));
    let mut start_up = bench(&empty, scratch.path(), &missing)?;
    start_up.time(1 + 2 * ROUNDS, SLOW_SECONDS);
    recorder.results.rows.push(start_up.row.clone());

    for family in
        problems().filter(|family| only.is_empty() || only.contains(&family.name().into()))
    {
        let mut absent = missing.clone();
        for size in family.ladder() {
            let mut bench = bench(&family.workload(size), scratch.path(), &absent)?;
            recorder.begin(&bench.row.title());
            bench.time(1, SLOW_SECONDS);
            for (absent, peer) in absent.iter_mut().zip(COLUMNS).skip(1) {
                let beyond = bench
                    .row
                    .time(peer)
                    .zip(start_up.row.time(peer))
                    .map(|(time, start_up)| time - start_up);
                if beyond.is_none_or(|beyond| beyond >= ENOUGH_SECONDS) {
                    absent.get_or_insert(Failure::OutOfBudget(
                        "over a second at a smaller size".into(),
                    ));
                }
            }
            let is_last =
                absent[1..].iter().all(Option::is_some) || bench.row.time(COLUMNS[0]).is_none();
            bench.time(if is_last { ROUNDS - 1 } else { 0 }, SLOW_SECONDS);
            recorder.results.rows.push(bench.row);
            if is_last {
                break;
            }
        }
    }
    recorder.finish(RECORD, Earlier::kept_if(!only.is_empty()))
}

pub(super) fn pages(results: &Results) -> Files {
    let start_up = results.rows.iter().find(|row| row.workload == START_UP);
    let beyond = |row: &Row, name: &str| Some(row.time(name)? - start_up?.time(name)?);
    let mut table = Table::new(cells!["problem", "plain nbe run", "Coq", "Agda", "our lead"]);
    for (_, rows) in by_family(&results.rows) {
        let Some(&row) = rows.last() else { continue };
        // A peer that was stretched at a smaller size is shown at that size.
        let shown = |name: &str| {
            let was_run = |cell: &&Cell| !cell.note.contains("smaller size");
            let (at, cell) =
                rows.iter().rev().find_map(|row| Some((row, row.cell(name).filter(was_run)?)))?;
            let size = (at.size != row.size)
                .then(|| format!(" at {}", grouped(at.size.unwrap_or(0).into())));
            let by_machine = if cell.note == "vm_compute" { ", by its VM" } else { "" };
            Some(cell.time_and_spread() + by_machine + &size.unwrap_or_default())
        };
        let theirs = COLUMNS[1..].iter().filter_map(|peer| beyond(row, peer)).reduce(f64::min);
        let lead = match (row.time(COLUMNS[0]), theirs) {
            (None, _) => "we do not finish".into(),
            (_, None) => "only we finish".into(),
            (Some(ours), Some(theirs)) if theirs >= ENOUGH_SECONDS => ratio(theirs / ours),
            (Some(ours), Some(_)) => {
                let whole = row.fastest(|name| name != COLUMNS[0]).map_or(0.0, |(_, time)| time);
                format!("a peer needs under a second; {} with start-up", ratio(whole / ours))
            }
        };
        let cells = COLUMNS.map(|name| shown(name).unwrap_or_default());
        table.labelled(row.title(), cells.into_iter().chain([lead]));
    }
    let mut versions = Table::new(["checker", "start-up", "version"]);
    for name in COLUMNS {
        let time =
            start_up.and_then(|row| row.cell(name)).map(Cell::time_and_spread).unwrap_or_default();
        versions.row(cells![name, time, results.peers.get(name).map_or("", String::as_str)]);
    }
    let page = format!(
        "{}The method, and where it is biased, is in [docs/conversion.md](../docs/conversion.md#coq-and-agda).\n\n\
         Times are of whole processes. Our lead is the faster peer's time less its start-up, over our time with \
         ours. Below 1 we lose.\n\n{}\n{}",
        results.provenance.heading("Coq and Agda", "`nbe peers` and `nbe report`"),
        table.markdown(),
        versions.markdown()
    );
    vec![("checkers.md".into(), page)]
}
