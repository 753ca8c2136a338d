//! `nbe fuzz` and `nbe replay`, on normalisers.

use crate::campaign;
use crate::console::{Console, quoted};
use crate::exit::Exit;
use crate::flags::Schedule;
use crate::flags::backends::{Backends, Externals};
use nbe_core::Backend;
use nbe_difftest::{Finding, Report};
use nbe_lab::LabError;
use std::path::Path;

pub struct FuzzRequest {
    pub backends: Backends,
    pub schedule: Schedule,
}

pub fn fuzz(request: FuzzRequest, console: &mut Console) -> Result<Exit, LabError> {
    let FuzzRequest { backends, schedule } = request;
    let (patience, clients) = (backends.patience(), backends.external.clone());
    let panel = || {
        let ours = [nbe_backends::all(), nbe_backends::strained()].concat();
        let ours = Vec::from_iter(ours.iter().map(Backend::name)).join(",");
        backends.or(&ours, Externals::ReplaceInHaste)
    };
    let advise = |report: &Report, console: &mut Console| {
        for finding in report.findings() {
            let client = clients.iter().find(|(name, _)| *name == finding.backend);
            let command = client.map(|(_, command)| command.as_str());
            show_files(finding, schedule.out.as_deref(), command, console);
        }
        if schedule.out.is_none() && !report.findings().is_empty() {
            console.note(
                "--out DIR writes a file for each finding, which `nbe run` or `nbe replay` takes",
            );
        }
    };
    campaign::fuzz(&schedule, patience, panel, advise, console)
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

pub fn replay(file: &Path, backends: Backends, console: &mut Console) -> Result<Exit, LabError> {
    let finding: Finding = campaign::stored(file)?;
    let backends = backends.or(&finding.backend, Externals::ReplaceInHaste)?;
    if backends.is_empty() {
        let why = "is no backend of ours; give its command with --external NAME=COMMAND";
        return Err(LabError::Usage(format!("{}: {:?} {why}", file.display(), finding.backend)));
    }
    let replays = backends.iter().map(|backend| (backend.name().into(), finding.replay(backend)));
    Ok(campaign::tell_replays(replays.collect(), console))
}
