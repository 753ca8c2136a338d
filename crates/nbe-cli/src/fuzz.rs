//! `nbe fuzz`.

use crate::arguments::Fuzz;
use crate::console::{Console, progress};
use nbe_difftest::{Campaign, Finding, Report};
use nbe_lab::commands::read_json;
use nbe_lab::{LabError, Status};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn fuzz(arguments: Fuzz, console: &mut Console) -> Result<Status, LabError> {
    let out = arguments.out.clone();
    // Better to learn now than after the campaign.
    out.iter().try_for_each(|folder| crate::lab::prepare(folder))?;
    let report = match arguments.merge.split_first() {
        Some((first, others)) => merge(first, others)?,
        None => campaign(arguments),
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
    let interrupted = INTERRUPTED.load(Ordering::Relaxed);
    if interrupted {
        console.note(format_args!(
            "interrupted after {} cases; what was found is kept",
            report.total()
        ));
    }
    let is_clean =
        report.findings().is_empty() && report.laws.values().all(|tally| tally.broken == 0);
    Ok(match (is_clean, interrupted) {
        (false, _) => Status::Failed,
        (true, true) => Status::Interrupted,
        (true, false) => Status::Held,
    })
}

fn campaign(Fuzz { backends, seed, cases, jobs, shard, .. }: Fuzz) -> Report {
    let mut campaign =
        Campaign::new(backends.or("all")).seed(seed).cases(cases).shard(shard.unwrap_or_default());
    if let Some(jobs) = jobs {
        campaign = campaign.jobs(jobs.into());
    }
    // Without a handler the campaign still runs; only Ctrl-C loses it. A second Ctrl-C always does.
    _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(Status::Interrupted.code().into());
        }
    });
    let bar = progress(Some(cases));
    campaign.run_while(|reached| {
        bar.set_position(reached);
        !INTERRUPTED.load(Ordering::Relaxed)
    })
}

fn merge(first: &std::path::Path, others: &[PathBuf]) -> Result<Report, LabError> {
    let mut whole: Report = read_json(first)?;
    for path in others {
        whole
            .merge(read_json(path)?)
            .map_err(|error| LabError::Usage(format!("{}: {error}", path.display())))?;
    }
    Ok(whole)
}
