//! `nbe fuzz` and `nbe replay`, as far as they are the same for both calculi.

use crate::console::{Console, progress};
use crate::exit::Exit;
use crate::flags::{Schedule, threads};
use nbe_difftest::{Campaign, Panel, Record, Replay, Report, Tally};
use nbe_lab::LabError;
use nbe_lab::commands::read_json;
use serde_json::json;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const SHARDS_NAMED: usize = 20;

/// Runs a campaign on a panel, or merges reports. Then `advise` says what can be done with the findings.
pub fn fuzz<P: Panel>(
    schedule: &Schedule,
    patience: Duration,
    panel: impl FnOnce() -> Result<P, LabError>,
    advise: impl FnOnce(&Report<P::Record>, &mut Console),
    console: &mut Console,
) -> Result<Exit, LabError>
where
    Report<P::Record>: Display,
{
    // Better to learn now than after the campaign.
    schedule.out.iter().try_for_each(|folder| crate::experiments::prepare(folder))?;
    let Ended { report, shortfall } = match schedule.merge.split_first() {
        Some((first, others)) => merge(first, others)?,
        None => run(Campaign::new(panel()?).patience(patience), schedule),
    };
    if let Some(folder) = &schedule.out {
        report.write(folder).map_err(|error| LabError::Io(folder.display().to_string(), error))?;
    }
    console.result(&report, || serde_json::to_string(&report));
    advise(&report, console);
    Ok(conclude(report.is_clean(), shortfall, report.untested(), console))
}

/// The status of a campaign, given why it is not whole and which backends answered nothing.
fn conclude<'a>(
    is_clean: bool,
    shortfall: Option<String>,
    untested: impl Iterator<Item = (&'a str, Tally)>,
    console: &mut Console,
) -> Exit {
    shortfall.iter().for_each(|shortfall| console.note(shortfall));
    let mut status = match (is_clean, shortfall.is_some()) {
        (false, _) => Exit::Failed,
        (true, true) => return Exit::Interrupted,
        (true, false) => Exit::Held,
    };
    for (backend, tally) in untested {
        let (why, its_status) = match tally.out_of_budget {
            0 => ("it declined every request", Exit::Failed),
            _ => ("it was out of budget on every request that it took", Exit::Exhausted),
        };
        console.note(format_args!("error: no answer of {backend} was checked: {why}"));
        status = status.max(its_status);
    }
    status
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

/// Tells what each of these has made of a finding.
pub fn tell_replays<F: Display + serde::Serialize>(
    replays: Vec<(String, Replay<F>)>,
    console: &mut Console,
) -> Exit {
    let (mut worst, mut text, mut records) = (Exit::Held, String::new(), Vec::new());
    for (name, replay) in replays {
        let (outcome, exit, again) = match replay {
            Replay::Right => ("gives the right answer", Exit::Held, None),
            Replay::Wrong(again) => ("fails", Exit::Failed, Some(again)),
            Replay::Differs(again) => ("differs, and does not fail", Exit::Held, Some(again)),
            Replay::Exhausted => ("runs out of budget", Exit::Exhausted, None),
            Replay::Declined => {
                ("declines, or lacks what the question needs", Exit::Unreadable, None)
            }
        };
        text += &format!("{name} {outcome}\n");
        text.extend(again.as_ref().map(|again| format!("{}\n", again.to_string().trim_end())));
        let finding = json!(again);
        records.push(json!({ "backend": name, "exit": exit.code(), "kind": finding["kind"], "finding": finding }));
        worst = worst.max(exit);
    }
    console.result(text, || serde_json::to_string(&json!({ "format": 1, "replays": records })));
    worst
}

struct Ended<R> {
    report: Report<R>,
    /// Why it is not whole, if it is not.
    shortfall: Option<String>,
}

fn run<P: Panel>(campaign: Campaign<P>, schedule: &Schedule) -> Ended<P::Record> {
    let &Schedule { seed, cases, jobs, shard, .. } = schedule;
    let campaign =
        campaign.seed(seed).cases(cases).shard(shard.unwrap_or_default()).jobs(threads(jobs));
    let (is_stopped, bar) = (stop_flag(), progress(Some(cases)));
    let report = campaign.stop_on(is_stopped.clone()).run_while(|reached| {
        bar.set_position(reached);
        true
    });
    let total = report.total();
    let why = match is_stopped.load(Ordering::Relaxed) {
        true => Some("interrupted"),
        false => (shard.is_none() && total < cases)
            .then_some("a backend keeps failing, so the campaign ended"),
    };
    Ended {
        report,
        shortfall: why.map(|why| format!("{why} after {total} cases; what was found is kept")),
    }
}

/// A flag that a signal sets.
fn stop_flag() -> Arc<AtomicBool> {
    // Without handlers the campaign still runs; only a signal loses it. A second Ctrl-C always does. A
    // scheduler may send its signal more than once, so a second of those does not.
    let is_stopped = Arc::new(AtomicBool::new(false));
    _ = signal_hook::flag::register_conditional_shutdown(
        SIGINT,
        Exit::Interrupted.code().into(),
        is_stopped.clone(),
    );
    [SIGINT, SIGTERM]
        .into_iter()
        .for_each(|signal| _ = signal_hook::flag::register(signal, is_stopped.clone()));
    is_stopped
}

fn merge<R: Record>(first: &Path, others: &[PathBuf]) -> Result<Ended<R>, LabError> {
    let mut whole: Report<R> = read_json(first)?;
    for path in others {
        whole
            .merge(read_json(path)?)
            .map_err(|error| LabError::Usage(format!("{}: {error}", path.display())))?;
    }
    let (total, planned) = (whole.total(), whole.planned);
    let mut missing: Vec<_> = whole.missing_shards().take(SHARDS_NAMED + 1).collect();
    missing.iter_mut().skip(SHARDS_NAMED).for_each(|more| *more = "and more".into());
    let why = match missing[..] {
        [] => (total < planned).then(|| "a shard was interrupted".into()),
        _ => Some(format!("these shards are missing: {}", missing.join(", "))),
    };
    let shortfall =
        why.map(|why| format!("the campaign is not whole, with {total} of {planned} cases: {why}"));
    Ok(Ended { report: whole, shortfall })
}
