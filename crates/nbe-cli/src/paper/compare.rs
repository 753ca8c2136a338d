//! `nbe compare`, and `nbe backends`.

use super::runner::no_term;
use crate::console::{Console, in_stages};
use crate::exit::Exit;
use crate::flags::backends::{Backends, Externals};
use crate::flags::reading::Reading;
use crate::input::Input;
use nbe_core::{Axis, Budget};
use nbe_lab::commands::{Fuel, Selection};
use nbe_lab::{Comparison, LabError, Workload};
use serde_json::json;
use std::time::Duration;

pub fn backends(console: &mut Console) -> Exit {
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
    Exit::Held
}

pub struct CompareRequest {
    pub inputs: Vec<Input>,
    pub axis: Vec<Axis>,
    pub tables: bool,
    pub csv: bool,
    pub full: bool,
    pub patience: Duration,
    pub backends: Backends,
    pub reading: Reading,
}

pub fn compare(request: CompareRequest, console: &mut Console) -> Result<Exit, LabError> {
    let CompareRequest { inputs, axis, full, tables, csv, patience, backends, reading } = request;
    let (mut workloads, mut status, mut budget) = (Vec::new(), Exit::Held, nbe_host::budget());
    for input in &inputs {
        let source = reading.read(input)?;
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
                status = status.max(Exit::of(&error.into()));
            }),
        }
    }
    if status != Exit::Held || workloads.is_empty() && !inputs.is_empty() {
        return Ok(status);
    }
    let is_for_programs = console.json || csv;
    let is_whole = axis.is_empty() && (full || is_for_programs || backends.are_chosen());
    let mut backends = backends.or("all", Externals::Join)?;
    let mut fuel = Fuel::Fixed;
    if inputs.is_empty() {
        budget = budget.with_fuel(Comparison::QUICK_FUEL);
        fuel = if reading.limits.fuel.is_none() { Fuel::Elastic } else { Fuel::Fixed };
        workloads = if is_whole { Comparison::built_in_workloads() } else { Vec::new() };
    } else if !axis.is_empty() {
        backends.retain(|backend| {
            backend.is_external() || backend.axes().iter().any(|own| axis.contains(own))
        });
    }
    let selection = match workloads[..] {
        [] => Selection::Axes(if axis.is_empty() { Axis::ALL } else { &axis }),
        _ if is_for_programs && !inputs.is_empty() => Selection::Counted(&workloads),
        _ => Selection::Workloads(&workloads),
    };
    let budget = reading.limits.budget(budget);
    let mut comparison =
        in_stages(|stage| Comparison::of(&backends, selection, budget, fuel, stage));
    if comparison.is_empty() || backends.is_empty() {
        return Err(LabError::Usage("--axis: none of the chosen backends is on that axis".into()));
    }
    if workloads.is_empty() && axis.is_empty() && !tables {
        _ = console.line(
            comparison.summary() + "`--tables` shows the times, and `--axis` asks one question.",
        );
    } else {
        comparison.weigh_heaps(budget.fuel.max(Budget::default().fuel));
        let text = if csv { comparison.csv() } else { comparison.to_string() };
        console.result(text, || serde_json::to_string(&comparison));
    }
    // The summary is to stay on the screen.
    for line in comparison.exhausted().iter().filter(|_| !workloads.is_empty()) {
        console.note(format_args!("note: {line}"));
    }
    let exit = if comparison.status() == nbe_lab::Status::Exhausted {
        Exit::Exhausted
    } else {
        Exit::Held
    };
    Ok(exit.max(console.faults(&comparison.faults())))
}
