//! `nbe fuzz`.

use crate::arguments::{Externals, Fuzz};
use crate::console::{Console, progress};
use nbe_difftest::{Campaign, Finding, Report};
use nbe_lab::commands::read_json;
use nbe_lab::{LabError, Status};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const SHARDS_NAMED: usize = 20;

pub fn fuzz(arguments: Fuzz, console: &mut Console) -> Result<Status, LabError> {
    let out = arguments.out.clone();
    // Better to learn now than after the campaign.
    out.iter().try_for_each(|folder| crate::lab::prepare(folder))?;
    let (report, shortfall) = match arguments.merge.split_first() {
        Some((first, others)) => merge(first, others)?,
        None => campaign(arguments)?,
    };
    if let Some(folder) = &out {
        report.write(folder).map_err(|error| LabError::Io(folder.display().to_string(), error))?;
    }
    console.result(&report, || serde_json::to_string(&report));
    for (name, text) in report.findings().iter().flat_map(Finding::files) {
        match &out {
            Some(folder) => console.note(format_args!("wrote {}", folder.join(name).display())),
            None => console.note(format_args!("\n{name} (--out DIR writes it):\n{text}")),
        }
    }
    shortfall.iter().for_each(|shortfall| console.note(shortfall));
    let is_clean =
        report.findings().is_empty() && report.laws.values().all(|tally| tally.broken == 0);
    Ok(match (is_clean, shortfall.is_some()) {
        (false, _) => Status::Failed,
        (true, true) => Status::Interrupted,
        (true, false) => Status::Held,
    })
}

/// The report, and why it is not whole if it is not.
type Ended = (Report, Option<String>);

fn campaign(Fuzz { backends, seed, cases, jobs, shard, .. }: Fuzz) -> Result<Ended, LabError> {
    let patience = backends.timeout;
    let campaign = Campaign::new(backends.or("all", Externals::ReplaceInHaste)?)
        .seed(seed)
        .cases(cases)
        .shard(shard.unwrap_or_default());
    let campaign = patience.into_iter().fold(campaign, Campaign::patience);
    let campaign = jobs.map(usize::from).into_iter().fold(campaign, Campaign::jobs);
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
    let bar = progress(Some(cases));
    let report = campaign.run_while(|reached| {
        bar.set_position(reached);
        !is_stopped.load(Ordering::Relaxed)
    });
    let why = match is_stopped.load(Ordering::Relaxed) {
        true => Some("interrupted"),
        false => (shard.is_none() && report.total() < cases)
            .then_some("a backend keeps dying or hanging, so the campaign ended"),
    };
    let shortfall =
        why.map(|why| format!("{why} after {} cases; what was found is kept", report.total()));
    Ok((report, shortfall))
}

fn merge(first: &std::path::Path, others: &[PathBuf]) -> Result<Ended, LabError> {
    let mut whole: Report = read_json(first)?;
    for path in others {
        whole
            .merge(read_json(path)?)
            .map_err(|error| LabError::Usage(format!("{}: {error}", path.display())))?;
    }
    let mut missing: Vec<_> = whole.missing_shards().take(SHARDS_NAMED + 1).collect();
    missing.iter_mut().skip(SHARDS_NAMED).for_each(|more| *more = "and more".into());
    let why = match missing[..] {
        [] => (whole.total() < whole.planned).then(|| "a shard was interrupted".into()),
        _ => Some(format!("these shards are missing: {}", missing.join(", "))),
    };
    let shortfall = why.map(|why| {
        format!(
            "the campaign is not whole, with {} of {} cases: {why}",
            whole.total(),
            whole.planned
        )
    });
    Ok((whole, shortfall))
}
