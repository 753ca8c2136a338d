//! `nbe fuzz`, `nbe replay` and `nbe slips`, on checkers of Lean.

use super::threads;
use crate::arguments::Fuzz;
use crate::backends::Backends;
use crate::console::{Console, progress, quoted};
use crate::fuzz::{conclude, shortfall_of_merge, shortfall_of_run, stop_flag};
use crate::input::Input;
use crate::lean_flags::Kernels;
use nbe_difftest::lean::{Answer, Campaign, Case, Finding, Report};
use nbe_lab::commands::read_json;
use nbe_lab::{LabError, Status};
use nbe_lean::{Export, Method};
use serde_json::json;
use std::io::Read;
use std::path::{Path, PathBuf};

pub fn fuzz(arguments: &Fuzz, console: &mut Console) -> Result<Status, LabError> {
    if let Some(folder) = &arguments.emit {
        return emit(arguments, folder, console);
    }
    let Fuzz { out, kernels, .. } = arguments;
    out.iter().try_for_each(|folder| crate::experiments::prepare(folder))?;
    let (report, shortfall) = match arguments.merge.split_first() {
        Some((first, others)) => merge(first, others)?,
        None => campaign(arguments)?,
    };
    if let Some(folder) = out {
        report.write(folder).map_err(|error| LabError::Io(folder.display().to_string(), error))?;
    }
    console.result(&report, || serde_json::to_string(&report));
    match (report.findings().iter().find(|finding| finding.kind.is_failure()), out) {
        (Some(finding), Some(folder)) => {
            let file = quoted(&folder.join(finding.stem() + ".json").display().to_string());
            console.note(format_args!(
                "wrote each finding to {}; to replay the first: nbe replay {file}{}",
                folder.display(),
                kernels.flags(&finding.checker)
            ));
        }
        (Some(_), None) => console.note(
            "--out DIR writes each finding as an export, as text, and as a test for the Arena",
        ),
        (None, _) => {}
    }
    Ok(conclude(report.is_clean(), shortfall, report.untested(), console))
}

fn emit(
    Fuzz { seed, cases, shard, .. }: &Fuzz,
    folder: &Path,
    console: &mut Console,
) -> Result<Status, LabError> {
    let (bar, mut written) = (progress(Some(*cases)), 0);
    for number in (0..*cases).filter(|&number| shard.unwrap_or_default().has(number)) {
        for (name, text) in Case::numbered(*seed, number).files(&format!("{number}-")) {
            nbe_lab::commands::write(&folder.join(name), &text)?;
        }
        bar.set_position(number);
        written += 1;
    }
    console.result(format!("wrote {written} cases to {}", folder.display()), || {
        serde_json::to_string(&json!({ "format": 1, "cases": written }))
    });
    Ok(Status::Held)
}

fn campaign(
    Fuzz { backends, kernels, judge, seed, cases, jobs, shard, .. }: &Fuzz,
) -> Result<(Report, Option<String>), LabError> {
    let mut campaign = Campaign::new(kernels.or(Campaign::OURS, backends, judge.as_ref())?);
    campaign.judge = judge.as_ref().map(|judge| kernels.program(judge));
    campaign.seed = *seed;
    campaign.cases = *cases;
    campaign.jobs = threads(*jobs);
    campaign.shard = shard.unwrap_or_default();
    campaign.patience = backends.timeout.unwrap_or(campaign.patience);
    campaign.stop = stop_flag();
    let bar = progress(Some(*cases));
    let report = campaign.run(|reached| bar.set_position(reached));
    let shortfall = shortfall_of_run(
        &campaign.stop,
        shard.is_none() && report.total() < *cases,
        report.total(),
    );
    Ok((report, shortfall))
}

fn merge(first: &Path, others: &[PathBuf]) -> Result<(Report, Option<String>), LabError> {
    let mut whole: Report = read_json(first)?;
    for path in others {
        whole
            .merge(read_json(path)?)
            .map_err(|error| LabError::Usage(format!("{}: {error}", path.display())))?;
    }
    let shortfall = shortfall_of_merge(whole.missing_shards(), whole.total(), whole.planned);
    Ok((whole, shortfall))
}

pub fn replay(
    file: &Path,
    backends: &Backends,
    kernels: &Kernels,
    console: &mut Console,
) -> Result<Status, LabError> {
    let finding: Finding = crate::fuzz::stored(file)?;
    let refuse = |why: String| LabError::Usage(format!("{}: {why}", file.display()));
    if backends.is_default()
        && kernels.kernel.is_empty()
        && finding.checker.parse::<Method>().is_err()
    {
        return Err(refuse(format!(
            "{:?} is no backend of ours; give its command with --kernel NAME=COMMAND",
            finding.checker
        )));
    }
    let patience = backends.timeout.unwrap_or(Campaign::new(Vec::new()).patience);
    let (mut status, mut text, mut records) = (Status::Held, String::new(), Vec::new());
    for kernel in kernels.or(&finding.checker, backends, None)? {
        let (answer, kind) = finding.replay(&kernel, patience).map_err(refuse)?;
        let (outcome, its_status) = match (answer, kind) {
            (_, Some(kind)) if kind.is_failure() => {
                (format!("fails: {}", kind.name()), Status::Failed)
            }
            (_, Some(kind)) => {
                (format!("differs, and does not fail: {}", kind.name()), Status::Held)
            }
            (Answer::Declines, _) => ("declines".into(), Status::Unreadable),
            (Answer::GivesUp, _) => ("runs out of budget".into(), Status::Exhausted),
            _ => ("gives the right answer".into(), Status::Held),
        };
        text += &format!("{} {outcome}\n", kernel.name());
        records.push(json!({ "backend": kernel.name(), "exit": its_status.code(), "kind": kind }));
        status = status.max(its_status);
    }
    console.result(text, || serde_json::to_string(&json!({ "format": 1, "replays": records })));
    Ok(status)
}

pub fn slips(
    input: &Input,
    count: u64,
    seed: u64,
    console: &mut Console,
) -> Result<Status, LabError> {
    let (file, mut text) = (input.name(), Vec::new());
    input
        .unpacked(|stored| stored)
        .and_then(|mut stream| stream.read_to_end(&mut text))
        .map_err(|error| LabError::Io(file.clone(), error))?;
    Export::read(&text[..], u64::MAX / 2)
        .map_err(|error| LabError::Usage(format!("{file}:{}: {error}", error.line())))?;
    let slips = nbe_difftest::lean::slips(&text, count, seed)
        .map_err(|line| LabError::Usage(format!("{file}:{line}: this is no record")))?;
    if slips.is_empty() && count > 0 {
        return Err(LabError::Usage(format!(
            "{file}: it has no definition or theorem in which to make a slip"
        )));
    }
    let text = String::from_utf8_lossy(&text);
    if console.json {
        return Ok(console.text(&format!("{}\n{slips}", text.trim_end())));
    }
    _ = console.line(format_args!("{}\n{}", text.trim_end(), slips.trim_end()));
    Ok(Status::Held)
}
