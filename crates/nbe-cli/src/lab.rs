//! The commands that measure and report.

use crate::arguments::{Compare, Export, Externals, Measure, Target};
use crate::console::{Console, progress};
use crate::runner::no_term;
use nbe_core::{Axis, Budget};
use nbe_lab::commands::{self, Coverage, read_source};
use nbe_lab::{Claims, Comparison, Family, LabError, Status, Workload};
use serde_json::json;
use std::path::{Path, PathBuf};

/// Makes the folder that results will go to.
pub fn prepare(folder: &Path) -> Result<(), LabError> {
    std::fs::create_dir_all(folder)
        .map_err(|error| LabError::Io(folder.display().to_string(), error))
}

/// Runs `work`, which names each stage as it begins, under a spinner.
pub fn in_stages<T>(work: impl FnOnce(&dyn Fn(&str)) -> T) -> T {
    let spinner = progress(None);
    work(&|stage| spinner.set_message(stage.to_string()))
}

pub fn backends(console: &mut Console) -> Status {
    let (backends, right) = (nbe_backends::known(), nbe_backends::all().len());
    let lines: String = backends
        .iter()
        .map(|backend| format!("{:<19} {}\n", backend.name(), backend.summary()))
        .collect();
    let records = backends.iter().enumerate().map(|(position, backend)| {
        json!({ "name": backend.name(), "summary": backend.summary(), "in_all": position < right })
    });
    console.result(lines, || {
        serde_json::to_string(&json!({ "format": 1, "backends": records.collect::<Vec<_>>() }))
    });
    Status::Held
}

pub fn compare(
    Compare { files, axis, full, patience, backends, reading }: Compare,
    console: &mut Console,
) -> Result<Status, LabError> {
    let (mut workloads, mut status, mut budget) = (Vec::new(), Status::Held, Budget::default());
    for file in &files {
        let source = reading.read(file)?;
        match Workload::from_source(
            &source,
            reading.language(&source),
            reading.limits.budget(budget),
        ) {
            Ok(workload) if workload.is_empty() => console.note(no_term(&source)),
            Ok(workload) => {
                workload.warnings.iter().for_each(|warning| console.diagnostic(warning, &source));
                workloads.push(workload.type_in_type(reading.type_in_type).with_patience(patience));
            }
            Err(errors) => errors.iter().for_each(|error| {
                console.diagnostic(&error.diagnostic(), &source);
                status = status.max(error.into());
            }),
        }
    }
    if status != Status::Held || workloads.is_empty() && !files.is_empty() {
        return Ok(status);
    }
    if files.is_empty() {
        budget = budget.with_fuel(Comparison::QUICK_FUEL);
    }
    let is_whole =
        axis.is_empty() && (full || console.json || backends.are_chosen() || !files.is_empty());
    let (backends, budget) = (backends.or("all", Externals::Join)?, reading.limits.budget(budget));
    let axes = (!is_whole).then_some(if axis.is_empty() { Axis::ALL } else { &axis });
    let mut comparison = in_stages(|stage| match axes {
        _ if !files.is_empty() => Comparison::run(&backends, &workloads, budget, stage),
        _ if reading.limits.fuel.is_none() => {
            Comparison::with_elastic_fuel(&backends, axes, budget, stage)
        }
        Some(axes) => Comparison::by_axis(&backends, axes, budget, stage),
        None => Comparison::run(&backends, &Comparison::built_in_workloads(), budget, stage),
    });
    if !is_whole && comparison.is_empty() {
        return Err(LabError::Usage("--axis: none of the chosen backends is on that axis".into()));
    }
    comparison.weigh_heaps(budget.fuel.max(Budget::default().fuel));
    console.result(&comparison, || serde_json::to_string(&comparison));
    // The summary is to stay on the screen.
    for line in comparison.exhausted().iter().filter(|_| is_whole) {
        console.note(format_args!("note: {line}"));
    }
    Ok(comparison.status().max(wrong(&comparison.faults(), console)))
}

pub fn claims(out: Option<&Path>, console: &mut Console) -> Result<Status, LabError> {
    out.map(prepare).transpose()?;
    let claims = in_stages(|stage| Claims::run(stage));
    out.map(|folder| claims.write(folder)).transpose()?;
    console.result(&claims, || serde_json::to_string(&claims));
    Ok(if claims.claims().iter().all(|claim| claim.verdict == claim.documented) {
        Status::Held
    } else {
        Status::Failed
    })
}

pub fn judge(
    seed: u64,
    cases: u64,
    out: Option<&Path>,
    console: &mut Console,
) -> Result<Status, LabError> {
    out.map(prepare).transpose()?;
    let judgement = in_stages(|stage| commands::Judgement::run(seed, cases, stage))?;
    out.map(|folder| judgement.write(folder)).transpose()?;
    console.result(&judgement, || serde_json::to_string(&judgement));
    Ok(if judgement.is_clean() { Status::Held } else { Status::Failed })
}

pub fn measure(
    Measure { backends, family, variants, out }: Measure,
    console: &mut Console,
) -> Result<Status, LabError> {
    prepare(&out)?;
    let families = if family.is_empty() { Family::all().collect() } else { family };
    if variants {
        let faults = in_stages(|stage| commands::variants(&families, &out, stage))?;
        return Ok(measured(&out, "variants.json", (Vec::new(), faults), console));
    }
    let coverage = if backends.are_chosen() { Coverage::Whole } else { Coverage::ByAxis };
    let backends = backends.or("all", Externals::Join)?;
    let lines = in_stages(|stage| commands::measure(&backends, coverage, &families, &out, stage))?;
    Ok(measured(&out, "benchmarks.json", lines, console))
}

/// Tells what a measurement skipped, wrote and found wrong.
pub fn measured(
    folder: &Path,
    record: &str,
    (skipped, faults): (Vec<String>, Vec<String>),
    console: &mut Console,
) -> Status {
    skipped.iter().for_each(|line| console.note(format_args!("note: {line}")));
    wrote(folder, &[record.into()], console);
    wrong(&faults, console)
}

pub fn peers(
    files: &[PathBuf],
    only: &[String],
    checkers: bool,
    out: &Path,
    console: &mut Console,
) -> Result<Status, LabError> {
    prepare(out)?;
    let lines = in_stages(|stage| match checkers {
        true => commands::checkers(only, out, stage),
        false => commands::peers(files, only, out, stage),
    })?;
    Ok(measured(out, if checkers { "checkers.json" } else { "peers.json" }, lines, console))
}

pub fn ladder(out: &Path, console: &mut Console) -> Result<Status, LabError> {
    prepare(out)?;
    let lines = in_stages(|stage| commands::ladder(out, stage))?;
    Ok(measured(out, "ladder.json", lines, console))
}

pub fn export(
    Export { file, to, type_in_type, limits, preludes }: Export,
    console: &mut Console,
) -> Result<Status, LabError> {
    let target = match to {
        Target::Coq => commands::Target::Coq,
        Target::Agda => commands::Target::Agda,
    };
    let source = preludes.before(read_source(&file)?, nbe_syntax::Language::Typed)?;
    let exported =
        commands::export(&source, target, limits.budget(Budget::default()), type_in_type);
    exported
        .iter()
        .flat_map(|exported| &exported.caveats)
        .for_each(|caveat| console.diagnostic(&caveat.warning, &source));
    Ok(console.text_from(&source, exported.map(|exported| exported.text)))
}

pub fn report(folder: &Path, console: &mut Console) -> Result<Status, LabError> {
    wrote(folder, &commands::report(folder)?, console);
    Ok(Status::Held)
}

fn wrote(folder: &Path, names: &[String], console: &mut Console) {
    let paths: Vec<_> = names.iter().map(|name| folder.join(name).display().to_string()).collect();
    let lines: String = paths.iter().map(|path| format!("wrote {path}\n")).collect();
    console.result(lines, || serde_json::to_string(&json!({ "format": 1, "wrote": paths })));
}

fn wrong(faults: &[String], console: &mut Console) -> Status {
    faults.iter().for_each(|line| console.note(format_args!("error: {line}")));
    if faults.is_empty() { Status::Held } else { Status::Failed }
}
