//! The strategies for conversion on real libraries and on their slips, beside `aut` and Coq.
//!
//! A library is checked by whole processes in interleaved rounds, so parsing and start-up count for everyone.

mod library;
mod page;
pub(super) mod switches;

pub(super) use page::pages;

use crate::LabError;
use crate::harness::axes::strategies;
use crate::harness::bench::{Bench, Way};
use crate::harness::files::{shown, write};
use crate::harness::instructions;
use crate::harness::probe::Probe;
use crate::harness::process::{Ended, nbe, run, scratch, shell};
use crate::harness::record::{Cell, Earlier, Ending, Measured, Recorder, Row};
use crate::workloads::program;
use library::Library;
use nbe_syntax::{Script, Source};
use nbe_translate::coq::{Checking, error_line};
use nbe_translate::{Fragment, Origin, Target, automath_book, export};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(super) const RECORD: &str = "libraries.json";
const ROUNDS: usize = 11;
/// A process that takes this many seconds gets one round, and is too slow for callgrind.
const SLOW_SECONDS: f64 = 4.0;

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

fn absolute(path: &Path) -> Result<String, LabError> {
    let path = path.canonicalize().map_err(|error| LabError::Io(shown(path), error))?;
    Ok(path.to_string_lossy().into())
}

fn is_quick(cell: &Cell) -> bool {
    cell.time().is_some_and(|time| time < SLOW_SECONDS)
}

impl Libraries {
    /// Measures each library whole, and then its slips.
    pub fn measure(&self, mut recorder: Recorder) -> Result<Measured, LabError> {
        let scratch = scratch()?;
        let has_coq = recorder.find_peer("coq", "coqc --version");
        recorder.note_peer("valgrind", instructions::version());
        if self.aut.is_none() {
            recorder.note_peer("aut", Err("no --aut was given".into()));
        }
        for library in self.read(&mut recorder)? {
            recorder.begin(&library.name);
            recorder.results.rows.push(whole(&library, has_coq, scratch.path())?);
            // `compiled` normalises whole types, which is hopeless here and would take minutes to show.
            let mut slips = library.slips(&strategies()[1..], scratch.path())?;
            _ = slips.count_instructions(scratch.path(), |cell| is_quick(cell).into());
            recorder.results.rows.push(slips.row);
        }
        recorder.finish(RECORD, Earlier::kept_if(true))
    }

    /// Counts the fuel of each of the settings of the switches on each library, and on its slips.
    pub fn measure_switches(&self, mut recorder: Recorder) -> Result<Measured, LabError> {
        let (scratch, settings) = (scratch()?, switches::settings());
        for library in self.read(&mut recorder)? {
            recorder.begin(&library.name);
            recorder.results.rows.push(library.counted(&settings, scratch.path())?.row);
            recorder.results.rows.push(library.slips(&settings, scratch.path())?.row);
        }
        recorder.finish(switches::RECORD, Earlier::kept_if(true))
    }

    fn read(&self, recorder: &mut Recorder) -> Result<Vec<Library>, LabError> {
        let mut libraries = Vec::new();
        for (origin, checkout) in &self.checkouts {
            let name = origin.name().to_string();
            let Some(checkout) = checkout else {
                recorder.note_peer(&name, Err(format!("no --{name} was given")));
                continue;
            };
            let source = program::source(&origin.translate(checkout)?);
            let aut = match self.aut.as_ref().filter(|_| *origin == Origin::Grundlagen) {
                Some(aut) => {
                    Some(vec![absolute(aut)?, "-Q".into(), absolute(&automath_book(checkout))?])
                }
                None => None,
            };
            libraries.push(Library { name, source, type_in_type: *origin == Origin::Matita, aut });
        }
        for file in &self.files {
            let name = shown(file.file_name().unwrap_or_default().as_ref());
            libraries.push(Library {
                name,
                source: Source::read(file)?,
                type_in_type: self.type_in_type,
                aut: None,
            });
        }
        Ok(libraries)
    }
}

fn whole(library: &Library, has_coq: bool, folder: &Path) -> Result<Row, LabError> {
    let mut bench = library.counted(&strategies(), folder)?;
    for way in &mut bench.ways {
        if let Way::Probe(Probe { backend, workload, .. }) = way {
            let flag = library.type_in_type.then_some("--type-in-type");
            *way = Way::Process(
                nbe(["run", "--backend", backend, workload].into_iter().chain(flag)),
                folder,
            );
        }
    }
    library.aut.iter().for_each(|aut| bench.enter("aut", Way::Process(aut.clone(), folder)));
    let script = Script::parse(&library.source, &mut program::meter());
    let Some(fragment) = Fragment::of(&script).ok().filter(|_| has_coq) else {
        return Ok(timed(bench, folder));
    };

    write(&folder.join("Library.v"), &fragment.coq(Checking::Lazily))?;
    let flag = if library.type_in_type { "-type-in-type" } else { "" };
    let coqc = shell(&format!("exec coqc -noglob {flag} Library.v"));
    let column = bench.ways.len();
    bench.enter("coq", Way::Process(coqc.clone(), folder));
    bench.turn(column);
    if bench.row.cells[column].has_finished() {
        // The kernel alone, on the terms that `coqc` has elaborated.
        bench.enter("coqchk", Way::Process(shell("exec coqchk -silent -norec Library"), folder));
    } else if bench.row.cells[column].status == Ending::Wrong
        && let Some(excuse) = excuse(library, &fragment, &coqc, folder)
    {
        bench.row.cells[column].status = Ending::Unsupported;
        bench.row.cells[column].note = excuse;
    }
    Ok(timed(bench, folder))
}

fn timed(mut bench: Bench, folder: &Path) -> Row {
    bench.time(ROUNDS, SLOW_SECONDS);
    _ = bench.count_instructions(folder, |cell| {
        (is_quick(cell) && !cell.backend.starts_with("coq")).into()
    });
    bench.row
}

/// What our export had warned of, at the command that Coq refuses.
fn excuse(
    library: &Library,
    fragment: &Fragment,
    coqc: &[String],
    folder: &Path,
) -> Option<String> {
    let (Ended::Failed(_, error), _) = run(coqc, folder, Duration::from_secs(180)) else {
        return None;
    };
    let refused = fragment.command_on_line_of_coq(error_line(&error)?)?;
    let exported =
        export(&library.source, Target::Coq, nbe_host::budget(), library.type_in_type).ok()?;
    let warning = exported.caveats.into_iter().find(|caveat| caveat.command == refused)?.warning;
    Some(format!("line {}: {}", library.source.line(warning.span), warning.message))
}
