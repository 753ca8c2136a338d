//! The commands that measure and report.

use crate::console::{Console, in_stages};
use crate::exit::Exit;
use crate::flags::backends::Externals;
use crate::flags::{Libraries, Measure};
use nbe_lab::commands::{self, Coverage, Measured, Recorder};
use nbe_lab::{Claims, Family, LabError};
use nbe_translate::Origin;
use serde_json::json;
use std::path::{Path, PathBuf};

/// Makes the folder that results will go to.
pub fn prepare(folder: &Path) -> Result<(), LabError> {
    std::fs::create_dir_all(folder)
        .map_err(|error| LabError::Io(folder.display().to_string(), error))
}

pub fn claims(out: Option<&Path>, console: &mut Console) -> Result<Exit, LabError> {
    out.map(prepare).transpose()?;
    let claims = in_stages(|stage| Claims::run(stage));
    out.map(|folder| claims.write(folder)).transpose()?;
    console.result(&claims, || serde_json::to_string(&claims));
    Ok(if claims.claims().iter().all(|claim| claim.verdict == claim.documented) {
        Exit::Held
    } else {
        Exit::Failed
    })
}

pub fn judge(
    seed: u64,
    cases: u64,
    out: Option<&Path>,
    console: &mut Console,
) -> Result<Exit, LabError> {
    out.map(prepare).transpose()?;
    let judgement = in_stages(|stage| commands::Judgement::run(seed, cases, stage))?;
    out.map(|folder| judgement.write(folder)).transpose()?;
    console.result(&judgement, || serde_json::to_string(&judgement));
    Ok(if judgement.is_clean() { Exit::Held } else { Exit::Failed })
}

pub fn measure(
    Measure { backends, family, variants, out }: Measure,
    console: &mut Console,
) -> Result<Exit, LabError> {
    let families = if family.is_empty() { Family::all().collect() } else { family };
    let coverage = if backends.are_chosen() { Coverage::Whole } else { Coverage::ByAxis };
    record(&out, console, |recorder| match variants {
        true => commands::variants(&families, recorder),
        false => {
            commands::measure(&backends.or("all", Externals::Join)?, coverage, &families, recorder)
        }
    })
}

pub fn peers(
    files: &[PathBuf],
    only: &[String],
    checkers: bool,
    ladder: bool,
    out: &Path,
    console: &mut Console,
) -> Result<Exit, LabError> {
    record(out, console, |recorder| match () {
        () if ladder => commands::ladder(recorder),
        () if checkers => commands::checkers(only, recorder),
        () => commands::peers(files, only, recorder),
    })
}

pub fn libraries(arguments: Libraries, console: &mut Console) -> Result<Exit, LabError> {
    let Libraries { files, grundlagen, matita, aut, type_in_type, switches, out } = arguments;
    let checkouts = vec![(Origin::Grundlagen, grundlagen), (Origin::Matita, matita)];
    let libraries = commands::Libraries { checkouts, files, type_in_type, aut };
    record(&out, console, |recorder| {
        if switches { libraries.measure_switches(recorder) } else { libraries.measure(recorder) }
    })
}

/// Runs an experiment, and tells what it skipped, wrote and found wrong.
pub fn record(
    folder: &Path,
    console: &mut Console,
    experiment: impl FnOnce(Recorder) -> Result<Measured, LabError>,
) -> Result<Exit, LabError> {
    prepare(folder)?;
    let measured = in_stages(|stage| experiment(Recorder::new(folder, stage)))?;
    let Measured { record, skipped, faults } = measured;
    skipped.iter().for_each(|line| console.note(format_args!("note: {line}")));
    wrote(folder, &[record.into()], console);
    Ok(console.faults(&faults))
}

pub fn report(folder: &Path, console: &mut Console) -> Result<Exit, LabError> {
    wrote(folder, &commands::report(folder)?, console);
    Ok(Exit::Held)
}

fn wrote(folder: &Path, names: &[String], console: &mut Console) {
    let paths: Vec<_> = names.iter().map(|name| folder.join(name).display().to_string()).collect();
    let lines: String = paths.iter().map(|path| format!("wrote {path}\n")).collect();
    console.result(lines, || serde_json::to_string(&json!({ "format": 1, "wrote": paths })));
}
