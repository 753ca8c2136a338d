//! `nbe fuzz`, and `nbe replay` for its findings.

use crate::arguments::Fuzz;
use crate::backends::{Backends, Externals};
use crate::console::{Console, progress, quoted};
use nbe_core::Backend;
use nbe_difftest::{Campaign, Finding, Replay, Report, Tally};
use nbe_lab::commands::read_json;
use nbe_lab::{LabError, Status};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const SHARDS_NAMED: usize = 20;

pub fn fuzz(arguments: Fuzz, console: &mut Console) -> Result<Status, LabError> {
    let (out, clients) = (arguments.out.clone(), arguments.backends.external.clone());
    // Better to learn now than after the campaign.
    out.iter().try_for_each(|folder| crate::experiments::prepare(folder))?;
    let (report, shortfall) = match arguments.merge.split_first() {
        Some((first, others)) => merge(first, others)?,
        None => campaign(arguments)?,
    };
    if let Some(folder) = &out {
        report.write(folder).map_err(|error| LabError::Io(folder.display().to_string(), error))?;
    }
    console.result(&report, || serde_json::to_string(&report));
    for finding in report.findings() {
        let client = clients.iter().find(|(name, _)| *name == finding.backend);
        show_files(finding, out.as_deref(), client.map(|(_, command)| command.as_str()), console);
    }
    if out.is_none() && !report.findings().is_empty() {
        console.note(
            "--out DIR writes a file for each finding, which `nbe run` or `nbe replay` takes",
        );
    }
    let is_clean =
        report.findings().is_empty() && report.laws.values().all(|tally| tally.broken == 0);
    Ok(conclude(is_clean, shortfall, report.untested(), console))
}

/// The status of a campaign, given why it is not whole and which backends answered nothing.
pub fn conclude<'a>(
    is_clean: bool,
    shortfall: Option<String>,
    untested: impl Iterator<Item = (&'a str, Tally)>,
    console: &mut Console,
) -> Status {
    shortfall.iter().for_each(|shortfall| console.note(shortfall));
    let mut status = match (is_clean, shortfall.is_some()) {
        (false, _) => Status::Failed,
        (true, true) => return Status::Interrupted,
        (true, false) => Status::Held,
    };
    for (backend, tally) in untested {
        let (why, its_status) = match tally.out_of_budget {
            0 => ("it declined every request", Status::Failed),
            _ => ("it was out of budget on every request that it took", Status::Exhausted),
        };
        console.note(format_args!("error: no answer of {backend} was checked: {why}"));
        status = status.max(its_status);
    }
    status
}

fn show_files(finding: &Finding, out: Option<&Path>, command: Option<&str>, console: &mut Console) {
    for (name, _) in finding.files() {
        match out.map(|folder| folder.join(&name)) {
            Some(path) if name.ends_with(".json") => {
                let client = format!("{}={}", finding.backend, command.unwrap_or("COMMAND"));
                let flag =
                    finding.exchange.as_ref().map(|_| format!(" --external {}", quoted(&client)));
                let file = quoted(&path.display().to_string());
                console.note(format_args!(
                    "wrote {}; to replay it: nbe replay {file}{}",
                    path.display(),
                    flag.unwrap_or_default()
                ));
            }
            Some(path) => console.note(format_args!("wrote {}", path.display())),
            // The report has shown it.
            None => {}
        }
    }
}

/// The finding that a file holds.
pub fn stored<F: serde::de::DeserializeOwned>(file: &Path) -> Result<F, LabError> {
    #[derive(serde::Deserialize)]
    struct Stored<F> {
        format: u32,
        finding: F,
    }
    match read_json(file)? {
        Stored { format: 1, finding } => Ok(finding),
        Stored { format, .. } => Err(LabError::Usage(format!(
            "{}: the finding has format {format}; this release reads 1",
            file.display()
        ))),
    }
}

pub fn replay(file: &Path, backends: Backends, console: &mut Console) -> Result<Status, LabError> {
    let finding: Finding = stored(file)?;
    let refuse = |why: String| Err(LabError::Usage(format!("{}: {why}", file.display())));
    let backends = backends.or(&finding.backend, Externals::ReplaceInHaste)?;
    if backends.is_empty() {
        return refuse(format!(
            "{:?} is no backend of ours; give its command with --external NAME=COMMAND",
            finding.backend
        ));
    }
    let (mut status, mut text, mut records) = (Status::Held, Vec::new(), Vec::new());
    for backend in backends {
        let (outcome, its_status, again) = match finding.replay(&backend) {
            Replay::Right => ("gives the right answer", Status::Held, None),
            Replay::Wrong(again) => ("fails", Status::Failed, Some(again)),
            Replay::Exhausted => ("runs out of budget", Status::Exhausted, None),
            _ => ("declines, or lacks what the question needs", Status::Unreadable, None),
        };
        text.push(format!("{} {outcome}\n", backend.name()));
        text.extend(again.as_ref().map(ToString::to_string));
        records.push(serde_json::json!({ "backend": backend.name(), "exit": its_status.code(), "finding": again }));
        status = status.max(its_status);
    }
    console.result(text.concat(), || {
        serde_json::to_string(&serde_json::json!({ "format": 1, "replays": records }))
    });
    Ok(status)
}

/// The report, and why it is not whole if it is not.
type Ended = (Report, Option<String>);

fn campaign(Fuzz { backends, seed, cases, jobs, shard, .. }: Fuzz) -> Result<Ended, LabError> {
    let patience = backends.timeout;
    let ours = [nbe_backends::all(), nbe_backends::strained()].concat();
    let ours = ours.iter().map(Backend::name).collect::<Vec<_>>().join(",");
    let campaign = Campaign::new(backends.or(&ours, Externals::ReplaceInHaste)?)
        .seed(seed)
        .cases(cases)
        .shard(shard.unwrap_or_default());
    let campaign = patience.into_iter().fold(campaign, Campaign::patience);
    let campaign = jobs.map(usize::from).into_iter().fold(campaign, Campaign::jobs);
    let is_stopped = stop_flag();
    let bar = progress(Some(cases));
    let report = campaign.stop_on(is_stopped.clone()).run_while(|reached| {
        bar.set_position(reached);
        true
    });
    let shortfall =
        shortfall_of_run(&is_stopped, shard.is_none() && report.total() < cases, report.total());
    Ok((report, shortfall))
}

/// A flag that a signal sets.
pub fn stop_flag() -> Arc<AtomicBool> {
    // Without handlers the campaign still runs; only a signal loses it. A second Ctrl-C always does. A
    // scheduler may send its signal more than once, so a second of those does not.
    let is_stopped = Arc::new(AtomicBool::new(false));
    _ = signal_hook::flag::register_conditional_shutdown(
        SIGINT,
        Status::Interrupted.code().into(),
        is_stopped.clone(),
    );
    [SIGINT, SIGTERM]
        .into_iter()
        .for_each(|signal| _ = signal_hook::flag::register(signal, is_stopped.clone()));
    is_stopped
}

pub fn shortfall_of_run(is_stopped: &AtomicBool, is_short: bool, total: u64) -> Option<String> {
    let why = match is_stopped.load(Ordering::Relaxed) {
        true => Some("interrupted"),
        false => is_short.then_some("a backend keeps failing, so the campaign ended"),
    };
    why.map(|why| format!("{why} after {total} cases; what was found is kept"))
}

fn merge(first: &Path, others: &[PathBuf]) -> Result<Ended, LabError> {
    let mut whole: Report = read_json(first)?;
    for path in others {
        whole
            .merge(read_json(path)?)
            .map_err(|error| LabError::Usage(format!("{}: {error}", path.display())))?;
    }
    let shortfall = shortfall_of_merge(whole.missing_shards(), whole.total(), whole.planned);
    Ok((whole, shortfall))
}

pub fn shortfall_of_merge(
    missing: impl Iterator<Item = String>,
    total: u64,
    planned: u64,
) -> Option<String> {
    let mut missing: Vec<_> = missing.take(SHARDS_NAMED + 1).collect();
    missing.iter_mut().skip(SHARDS_NAMED).for_each(|more| *more = "and more".into());
    let why = match missing[..] {
        [] => (total < planned).then(|| "a shard was interrupted".into()),
        _ => Some(format!("these shards are missing: {}", missing.join(", "))),
    };
    why.map(|why| format!("the campaign is not whole, with {total} of {planned} cases: {why}"))
}
