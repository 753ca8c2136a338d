//! `nbe study`, and its short version, `nbe compare` on exports.

use super::{read, threads};
use crate::arguments::Compare;
use crate::console::{Console, in_stages};
use crate::experiments::{prepare, tell};
use crate::input::Input;
use crate::lean_flags::{Study, refuse};
use nbe_core::Budget;
use nbe_lab::commands::{self, Ablation, Sitting};
use nbe_lab::{LabError, Status};
use nbe_lean::{Method, ReadErrorKind};

fn names(methods: Vec<Method>) -> Vec<String> {
    methods.iter().map(|method| method.name().into()).collect()
}

pub fn study(arguments: &Study, console: &mut Console) -> Result<Status, LabError> {
    let Study { exports, backend, peer, slips, jobs, counts_only, out } = arguments;
    let methods = backend.as_deref().map(Method::select).transpose().map_err(LabError::Usage)?;
    let settings = names(methods.unwrap_or_default());
    let study = commands::Study { exports: exports.clone(), settings, slips: *slips };
    prepare(out)?;
    let (jobs, counts_only) = (threads(*jobs), *counts_only);
    let measured =
        in_stages(|stage| study.run(Sitting { out, peers: peer, jobs, counts_only, stage }))?;
    Ok(tell(measured, out, console))
}

pub fn compare(
    arguments: &Compare,
    inputs: &[Input],
    console: &mut Console,
) -> Result<Status, LabError> {
    let Compare { backends, reading, .. } = arguments;
    let others = [
        ("--axis", !arguments.axis.is_empty()),
        ("--full", arguments.full),
        ("--prelude", reading.has_preludes()),
        ("--type-in-type", reading.type_in_type),
        ("a file in another language", !inputs.iter().all(|input| input.is_export)),
    ];
    refuse(&others, "does not go with an export of Lean")?;
    let settings =
        if backends.is_default() { Vec::new() } else { names(backends.methods("auto")?) };
    let budget = |default| reading.limits.budget(default);
    let mut ablation = Ablation::default();
    for input in inputs {
        let file = input.name();
        let export = match read(input, budget(Budget::default()).memory) {
            Ok(export) => export,
            Err(unread) => {
                let line = unread.line.map(|line| format!(":{line}")).unwrap_or_default();
                console.note(format_args!("error: {file}{line}: {}", unread.message));
                let is_exhausted = unread.kind == ReadErrorKind::TooLarge;
                return Ok(if is_exhausted { Status::Exhausted } else { Status::Unreadable });
            }
        };
        in_stages(|stage| ablation.add(&file, &export, &settings, &budget, stage))?;
    }
    let text = if arguments.csv { ablation.csv() } else { ablation.to_string() };
    console.result(text, || serde_json::to_string(&ablation));
    Ok(console.faults(ablation.faults()))
}
