//! `nbe study`, and its short version, `nbe compare` on exports.

use super::read;
use crate::console::{Console, in_stages};
use crate::exit::Exit;
use crate::experiments::record;
use crate::flags::lean::Study;
use crate::flags::reading::Limits;
use crate::flags::threads;
use crate::input::Input;
use nbe_lab::LabError;
use nbe_lab::commands::{self, Ablation};
use nbe_lean::Method;

fn names(methods: Vec<Method>) -> Vec<String> {
    methods.iter().map(|method| method.name().into()).collect()
}

pub fn study(arguments: Study, console: &mut Console) -> Result<Exit, LabError> {
    let Study { exports, backend, peer: peers, slips, jobs, counts_only, out } = arguments;
    let methods = backend.as_deref().map(Method::select).transpose().map_err(LabError::Usage)?;
    let settings = names(methods.unwrap_or_default());
    let study =
        commands::Study { exports, settings, slips, peers, jobs: threads(jobs), counts_only };
    record(&out, console, |recorder| study.run(recorder))
}

pub struct CompareRequest {
    pub inputs: Vec<Input>,
    /// With none, they are the study's own.
    pub methods: Vec<Method>,
    pub limits: Limits,
    pub csv: bool,
    pub plot: Option<std::path::PathBuf>,
}

pub fn compare(request: CompareRequest, console: &mut Console) -> Result<Exit, LabError> {
    let CompareRequest { inputs, methods, limits, csv, plot } = request;
    let settings = names(methods);
    let budget = |default| limits.budget(default);
    let mut ablation = Ablation::default();
    for input in &inputs {
        let file = input.name();
        let export = match read(input, 1, budget(nbe_lean::Checker::default().budget).memory) {
            Ok(export) => export,
            Err(unread) => return Ok(unread.tell(&file, console)),
        };
        in_stages(|stage| ablation.add(&file, &export, &settings, &budget, stage))?;
    }
    let text = if csv { ablation.csv() } else { ablation.to_string() };
    console.result(text, || serde_json::to_string(&ablation));
    if let Some((path, svg)) = plot.zip(ablation.plot()) {
        commands::write(&path, &svg)?;
    }
    Ok(console.faults(ablation.faults()))
}
