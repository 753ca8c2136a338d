//! The strategies for conversion on real libraries and on their slips, beside `aut` and Coq.
//!
//! A library is checked by whole processes in interleaved rounds, so parsing and start-up count for everyone.

use crate::common::files::{read_source, shown, write};
use crate::common::process::{Ended, scratch, shell, timed};
use crate::common::table::cells;
use crate::export::{Checking, Fragment, Target, coq_error_line, export};
use crate::measuring::instructions;
use crate::measuring::probe::Probe;
use crate::measuring::record::{Cell, Ending, Format, Provenance, Results, Row, faults};
use crate::measuring::slips::{Verdict, Verdicts, with_slips};
use crate::measuring::variants::STRATEGIES;
use crate::translate::{Origin, automath_book};
use crate::workloads::program;
use crate::{Answer, Failure, LabError};
use nbe_core::Budget;
use nbe_syntax::{Script, Source};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

const SLIPS: u64 = 2000;
/// How the name of a row of slips ends.
pub(crate) const OF_SLIPS: &str = ", slips";
const ROUNDS: usize = 11;
/// A process that takes this many seconds gets one round, and is too slow for callgrind.
const SLOW: f64 = 4.0;
const PATIENCE: Duration = Duration::from_secs(180);

/// Where the libraries and `aut` are.
pub struct Libraries {
    /// A checkout of each library that has a translator, if there is one.
    pub checkouts: Vec<(Origin, Option<PathBuf>)>,
    /// More libraries, as `.tt` files.
    pub files: Vec<PathBuf>,
    /// Whether those need `U : U`.
    pub type_in_type: bool,
    /// The program `aut`, built from the checkout of the Grundlagen.
    pub aut: Option<PathBuf>,
}

struct Library {
    name: String,
    source: Source,
    type_in_type: bool,
    /// The command with which `aut` checks the original.
    aut: Option<Vec<String>>,
}

fn absolute(path: &Path) -> Result<String, LabError> {
    let path = path.canonicalize().map_err(|error| LabError::Io(shown(path), error))?;
    Ok(path.to_string_lossy().into())
}

impl Libraries {
    /// Writes `libraries.json` to `folder`. Gives a line for what was skipped, and one for each wrong answer.
    pub fn measure(
        &self,
        folder: &Path,
        progress: impl Fn(&str),
    ) -> Result<(Vec<String>, Vec<String>), LabError> {
        let (scratch, provenance) = (scratch()?, Provenance::here());
        let coq = match shell("coqc --version", scratch.path(), 0, PATIENCE) {
            Ended::Output(version) => version.lines().next().map(String::from),
            _ => None,
        };
        let mut peers = BTreeMap::from([
            ("coq".into(), coq.clone().unwrap_or("skipped: not installed".into())),
            ("valgrind".into(), instructions::version().unwrap_or_else(|why| why)),
        ]);
        peers.extend(
            self.aut.is_none().then(|| ("aut".into(), "skipped: no --aut was given".into())),
        );
        let mut rows = Vec::new();
        for library in self.read(&mut peers)? {
            progress(&library.name);
            rows.push(library.whole(coq.is_some(), scratch.path())?);
            progress(&(library.name.clone() + OF_SLIPS));
            rows.push(library.slips(scratch.path())?);
        }
        let skipped = peers.iter().filter(|(_, why)| why.starts_with("skipped"));
        let lines = (skipped.map(|(name, why)| format!("{name}: {why}")).collect(), faults(&rows));
        let results = Results { format: Format, provenance, peers, rows };
        results
            .write(&folder.join("libraries.json"), true, |old, new| old.workload == new.workload)?;
        Ok(lines)
    }

    fn read(&self, skipped: &mut BTreeMap<String, String>) -> Result<Vec<Library>, LabError> {
        let mut libraries = Vec::new();
        for (origin, checkout) in &self.checkouts {
            let name = origin.name().to_string();
            let Some(checkout) = checkout else {
                skipped.insert(name.clone(), format!("skipped: no --{name} was given"));
                continue;
            };
            let source = program::source(&origin.translate(checkout)?);
            let aut = match self.aut.as_ref().filter(|_| *origin == Origin::Grundlagen) {
                Some(aut) => {
                    Some(cells![absolute(aut)?, "-Q", absolute(&automath_book(checkout))?])
                }
                None => None,
            };
            libraries.push(Library { name, source, type_in_type: *origin == Origin::Matita, aut });
        }
        for file in &self.files {
            let name = shown(file.file_name().unwrap_or_default().as_ref());
            libraries.push(Library {
                name,
                source: read_source(file)?,
                type_in_type: self.type_in_type,
                aut: None,
            });
        }
        Ok(libraries)
    }
}

/// Runs a program with no shell between its words and it, and gives its time and its output.
fn run(command: &[String], folder: &Path) -> Result<(f64, String), Failure> {
    match timed(command, folder, PATIENCE) {
        (Ended::Output(output), time) => Ok((time.as_secs_f64(), output)),
        (ended, _) => Err(ended.failure(PATIENCE)),
    }
}

/// The same under GNU time, for the peak of its memory. That is `None` if there is no such program.
fn run_for_memory(command: &[String], folder: &Path) -> Result<(f64, Option<u64>), Failure> {
    let under_time = |command: &[String]| {
        run(&[&["time", "-o", "peak", "-f", "%M"].map(String::from)[..], command].concat(), folder)
    };
    if under_time(&["true".into()]).is_err() {
        return run(command, folder).map(|(seconds, _)| (seconds, None));
    }
    let (seconds, _) = under_time(command)?;
    let kibibytes = std::fs::read_to_string(folder.join("peak"))
        .ok()
        .and_then(|text| text.trim().parse::<u64>().ok());
    Ok((seconds, kibibytes.map(|kibibytes| kibibytes << 10)))
}

fn is_quick(cell: &Cell) -> bool {
    cell.time().is_some_and(|time| time < SLOW)
}

impl Library {
    fn nbe(&self, arguments: Vec<String>) -> Result<Vec<String>, LabError> {
        let nbe = std::env::current_exe().map_err(|error| LabError::Io("nbe".into(), error))?;
        Ok([
            cells![nbe.display()],
            arguments,
            Vec::from_iter(self.type_in_type.then(|| "--type-in-type".into())),
        ]
        .concat())
    }

    fn row(&self, name: String, columns: impl Iterator<Item: ToString>) -> Row {
        let cells =
            columns.map(|name| Cell { backend: name.to_string(), ..Cell::default() }).collect();
        Row {
            workload: name,
            size: None,
            typed: true,
            work: self.source.text().len() as u64,
            answer: None,
            cells,
        }
    }

    /// The command with which Coq checks the library, if it is within Coq's fragment.
    fn coq(&self, folder: &Path) -> Result<Option<Vec<String>>, LabError> {
        let Ok(fragment) = Fragment::of(&Script::parse(&self.source, &mut program::meter())) else {
            return Ok(None);
        };
        write(&folder.join("Library.v"), &fragment.coq(Checking::Lazily))?;
        let flag = if self.type_in_type { "-type-in-type" } else { "" };
        Ok(Some(cells![
            "sh",
            "-c",
            format!("ulimit -s \"$(ulimit -H -s)\"; exec coqc -noglob {flag} Library.v")
        ]))
    }

    /// What our export had warned of, at the command that Coq has refused with this error.
    fn excuse_for_coq(&self, folder: &Path) -> Option<String> {
        let command = self.coq(folder).ok()??;
        let (Ended::Failed(_, error), _) = timed(&command, folder, PATIENCE) else { return None };
        let line = coq_error_line(&error)?;
        let script = Script::parse(&self.source, &mut program::meter());
        let refused = Fragment::of(&script).ok()?.command_on_line_of_coq(line)?;
        let exported =
            export(&self.source, Target::Coq, Budget::default(), self.type_in_type).ok()?;
        let caveat = exported.caveats.into_iter().find(|caveat| caveat.command == refused)?;
        Some(format!("line {}: {}", self.source.line(caveat.warning.span), caveat.warning.message))
    }

    fn whole(&self, has_coq: bool, folder: &Path) -> Result<Row, LabError> {
        let file = folder.join("library.tt");
        write(&file, self.source.text())?;
        let ours = STRATEGIES
            .map(|name| Ok((name, self.nbe(cells!["run", "--backend", name, "library.tt"])?)));
        let mut commands = ours.into_iter().collect::<Result<Vec<_>, LabError>>()?;
        commands.extend(self.aut.clone().map(|command| ("aut", command)));
        commands.extend(if has_coq {
            self.coq(folder)?.map(|command| ("coq", command))
        } else {
            None
        });
        let mut row = self.row(self.name.clone(), commands.iter().map(|(name, _)| name));
        // This run counts, and ends at the first command for which the fuel of the whole file is not enough.
        for (column, backend) in STRATEGIES.into_iter().enumerate() {
            let (fuel, workload) = (Budget::default().fuel, &*file.to_string_lossy());
            let probe = Probe {
                backend,
                workload,
                size: None,
                milliseconds: 0,
                fuel,
                type_in_type: self.type_in_type,
            };
            row.take_counted(column, probe.in_child()?);
        }
        let answer = row.answer.unwrap_or_default();
        for (column, (name, command)) in commands.iter().enumerate() {
            if row.cells[column].has_finished() {
                let first = run_for_memory(command, folder);
                row.cells[column].peak_bytes = first.as_ref().ok().and_then(|(_, peak)| *peak);
                let has_coq_refused = name == &"coq" && matches!(first, Err(Failure::Wrong(_)));
                row.take(column, first.map(|(seconds, _)| (seconds, answer)));
                if has_coq_refused && let Some(excuse) = self.excuse_for_coq(folder) {
                    row.cells[column].status = Ending::Unsupported;
                    row.cells[column].note = excuse;
                }
            }
        }
        for (column, (_, command)) in (1..ROUNDS).flat_map(|_| commands.iter().enumerate()) {
            if is_quick(&row.cells[column]) {
                row.take(column, run(command, folder).map(|(seconds, _)| (seconds, answer)));
            }
        }
        for (cell, (_, command)) in row
            .cells
            .iter_mut()
            .zip(&commands)
            .filter(|(cell, _)| is_quick(cell) && cell.backend != "coq")
        {
            cell.instructions.extend(instructions::of_process(command, folder).ok());
        }
        Ok(row)
    }

    fn slips(&self, folder: &Path) -> Result<Row, LabError> {
        let text = with_slips(&self.source, SLIPS, 1)
            .map_err(|(_, why)| LabError::Usage(format!("{}: {}", self.name, why.message)))?;
        write(&folder.join("slips.tt"), &text)?;
        // `compiled` normalises whole types, which is hopeless here and would take minutes to show.
        let mut row = self.row(self.name.clone() + OF_SLIPS, STRATEGIES[1..].iter());
        let mut agreed = BTreeMap::new();
        for (column, backend) in STRATEGIES[1..].iter().enumerate() {
            let command = self.nbe(cells!["probe-slips", backend, "slips.tt"])?;
            let read = |(_, output): (f64, String)| {
                serde_json::from_str(&output).or(Err(Failure::Wrong(output)))
            };
            let Verdicts { verdicts, fuel, seconds, peak_bytes } =
                match run(&command, folder).and_then(read) {
                    Ok(verdicts) => verdicts,
                    Err(failure) => {
                        row.take(column, Err(failure));
                        continue;
                    }
                };
            row.take(column, Ok((seconds, Answer::default())));
            let cell = &mut row.cells[column];
            let count =
                |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count() as u64;
            let counts = [
                ("fuel", fuel),
                ("accepted", count(Verdict::Accepted)),
                ("refused", count(Verdict::Refused)),
                ("undecided", count(Verdict::Undecided)),
            ];
            (cell.peak_bytes, cell.counters) =
                (peak_bytes, counts.map(|(name, count)| (name.into(), count)).into());
            if is_quick(cell) {
                cell.instructions.extend(instructions::of_process(&command, folder).ok());
            }
            let mut decided =
                (1..).zip(verdicts).filter(|(_, verdict)| *verdict != Verdict::Undecided);
            if let Some((slip, _)) =
                decided.find(|(slip, verdict)| agreed.entry(*slip).or_insert(*verdict) != verdict)
            {
                (cell.status, cell.note) = (
                    Ending::Disputed,
                    format!("another backend gave slip {slip} the other verdict"),
                );
            }
        }
        Ok(row)
    }
}
