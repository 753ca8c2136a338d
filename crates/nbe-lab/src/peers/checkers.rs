//! Timing Coq and Agda beside plain `nbe run`, on the problems of checking.
//!
//! Each is timed as a whole process, parsing included, and so is each on an empty file. A problem
//! grows until both peers need a second more than that.

use crate::common::files::write;
use crate::common::process::{Ended, shell, timed};
use crate::export::{Checking, Fragment};
use crate::measuring::record::{Ending, Format, Provenance, Results, Row};
use crate::workloads::program;
use crate::workloads::{Group, Task};
use crate::{Answer, Failure, Family, LabError, Workload};
use nbe_syntax::{Language, Script, Source};
use std::path::Path;
use std::time::Duration;

pub(crate) const START_UP: &str = "start-up";
pub(crate) const COLUMNS: [&str; 3] = ["auto", "coq", "agda"];
/// The time beyond its start-up at which a peer has been stretched enough.
pub(crate) const ENOUGH_SECONDS: f64 = 1.0;
const PATIENCE: Duration = Duration::from_secs(6);
const ROUNDS: usize = 3;

/// One problem, written out for all three.
struct Files<'a> {
    folder: &'a Path,
    /// The line at which Agda must fail.
    refusal: Option<usize>,
    has_conversion: bool,
}

impl<'a> Files<'a> {
    fn write(source: &Source, folder: &'a Path) -> Result<Self, LabError> {
        let script = Script::parse(source, &mut program::meter());
        let fragment = Fragment::of(&script).map_err(|why| LabError::Usage(why.message))?;
        let (lazy, compiled, agda) = (
            fragment.coq(Checking::Lazily),
            fragment.coq(Checking::ByVirtualMachine),
            fragment.agda(),
        );
        let files = Self {
            folder,
            refusal: fragment.has_refusal().then(|| agda.lines().count()),
            has_conversion: lazy != compiled,
        };
        for (name, text) in
            [("a.tt", source.text()), ("Lazy.v", &lazy), ("Vm.v", &compiled), ("A.agda", &agda)]
        {
            write(&folder.join(name), text)?;
        }
        Ok(files)
    }

    fn time(
        &self,
        command: &str,
        patience: Duration,
        refusal: Option<usize>,
    ) -> Result<(f64, Answer), Failure> {
        let script = format!("ulimit -s \"$(ulimit -H -s)\"; {command}");
        let (ended, time) = timed(&["sh".into(), "-c".into(), script], self.folder, patience);
        let seconds = time.as_secs_f64();
        match (ended, refusal) {
            (Ended::Output(_), None) => Ok((seconds, Answer::default())),
            (Ended::Failed(_, output), Some(line))
                if output.contains(&format!("A.agda:{line},")) =>
            {
                Ok((seconds, Answer::default()))
            }
            (Ended::Output(_), Some(_)) => Err(Failure::Wrong("it accepted what we refuse".into())),
            (ended, _) => Err(ended.failure(patience)),
        }
    }

    /// `settings` names Coq's way to convert, once the faster has been chosen.
    fn run(&self, checker: &str, settings: &mut String) -> Result<(f64, Answer), Failure> {
        match checker {
            "agda" => self.time(
                "rm -f A.agdai; exec agda --no-libraries A.agda +RTS -A64M -K2G",
                PATIENCE,
                self.refusal,
            ),
            "coq" => {
                let coq = |file, patience| {
                    self.time(&format!("exec coqc -noglob {file}"), patience, None)
                };
                if *settings == "vm_compute" {
                    return coq("Vm.v", PATIENCE);
                }
                let lazily = coq("Lazy.v", PATIENCE);
                let patience = lazily
                    .as_ref()
                    .map_or(PATIENCE, |(seconds, _)| Duration::from_secs_f64(*seconds));
                let is_worth_trying = self.has_conversion
                    && settings.is_empty()
                    && patience.as_secs_f64() > ENOUGH_SECONDS;
                let compiled = is_worth_trying.then(|| coq("Vm.v", patience).ok()).flatten();
                *settings = if compiled.is_some() { "vm_compute" } else { "lazy" }.into();
                compiled.map_or(lazily, Ok)
            }
            _ => {
                let nbe =
                    std::env::current_exe().map_err(|error| Failure::Wrong(error.to_string()))?;
                let quoted = nbe.to_string_lossy().replace('\'', "'\\''");
                self.time(&format!("exec '{quoted}' run a.tt"), 5 * PATIENCE, None)
            }
        }
    }
}

/// Times the cells of a row that are still in the running, for `rounds` more rounds.
fn measure(row: &mut Row, files: &Files, rounds: usize) {
    for column in (0..rounds).flat_map(|_| 0..COLUMNS.len()) {
        let cell = &mut row.cells[column];
        if cell.status == Ending::Finished && cell.time().is_none_or(|time| time < 2.5) {
            let round = files.run(COLUMNS[column], &mut cell.note);
            row.take(column, round);
        }
    }
}

fn start_row(
    workload: &Workload,
    folder: &Path,
    is_in: impl Fn(usize) -> Result<(), Failure>,
) -> Result<(Row, Option<usize>, bool), LabError> {
    let Task::Check(source) = &workload.task else {
        unreachable!("a problem of checking is a file")
    };
    let (mut row, files) = (Row::new(workload, COLUMNS), Files::write(source, folder)?);
    (0..COLUMNS.len())
        .for_each(|column| _ = is_in(column).map_err(|why| row.take(column, Err(why))));
    measure(&mut row, &files, 1);
    Ok((row, files.refusal, files.has_conversion))
}

/// The record of the problems that `is_wanted`, by name.
pub(super) fn checkers(
    is_wanted: impl Fn(&str) -> bool,
    folder: &Path,
    progress: impl Fn(&str),
) -> Result<Results, LabError> {
    let version = |command| match shell(command, folder, 0, 5 * PATIENCE) {
        Ended::Output(version) => version.lines().next().map(String::from),
        _ => None,
    };
    let versions = [Some(String::new()), version("coqc --version"), version("agda --version")];
    let is_installed =
        |column: usize| versions[column].as_ref().map(drop).ok_or(Failure::Unsupported);
    let empty = Workload::new(START_UP, Language::Typed, Task::Check(program::source("")));
    let (mut start_up, ..) = start_row(&empty, folder, is_installed)?;
    measure(&mut start_up, &Files { folder, refusal: None, has_conversion: false }, 2 * ROUNDS);

    let mut rows = vec![start_up];
    for family in
        Family::all().filter(|family| family.group == Group::Checking && is_wanted(family.name()))
    {
        let mut stretched = [false; COLUMNS.len()];
        for size in family.ladder() {
            let workload = family.workload(size);
            progress(&crate::measuring::record::title(family.name(), Some(size)));
            let is_in = |column: usize| match stretched[column] {
                true => Err(Failure::OutOfBudget("over a second at a smaller size".into())),
                false => is_installed(column),
            };
            let (mut row, refusal, has_conversion) = start_row(&workload, folder, is_in)?;
            for (column, peer) in COLUMNS.iter().enumerate().skip(1) {
                let beyond =
                    row.time(peer).zip(rows[0].time(peer)).map(|(time, start_up)| time - start_up);
                stretched[column] = beyond.is_none_or(|beyond| beyond >= ENOUGH_SECONDS);
            }
            let is_last =
                stretched[1..].iter().all(|&stretched| stretched) || row.time(COLUMNS[0]).is_none();
            if is_last {
                measure(&mut row, &Files { folder, refusal, has_conversion }, ROUNDS - 1);
            }
            rows.push(row);
            if is_last {
                break;
            }
        }
    }
    let peers = COLUMNS.iter().zip(versions).skip(1);
    let peers = peers.map(|(name, version)| {
        (name.to_string(), version.unwrap_or("skipped: not installed".into()))
    });
    Ok(Results { format: Format, provenance: Provenance::here(), peers: peers.collect(), rows })
}
