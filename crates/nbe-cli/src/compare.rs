//! `nbe compare`, and `nbe backends`.

use crate::arguments::Compare;
use crate::backends::Externals;
use crate::console::{Console, in_stages};
use crate::input::Input;
use crate::runner::no_term;
use nbe_core::{Axis, Budget};
use nbe_lab::commands::{Fuel, Selection};
use nbe_lab::{Comparison, LabError, Status, Workload};
use serde_json::json;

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
    Compare { files, axis, full, tables, csv, patience, backends, reading }: Compare,
    inputs: &[Input],
    console: &mut Console,
) -> Result<Status, LabError> {
    let (mut workloads, mut status, mut budget) = (Vec::new(), Status::Held, Budget::default());
    for input in inputs {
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
                status = status.max(error.into());
            }),
        }
    }
    if status != Status::Held || workloads.is_empty() && !files.is_empty() {
        return Ok(status);
    }
    let is_for_programs = console.json || csv;
    let is_whole = axis.is_empty() && (full || is_for_programs || backends.are_chosen());
    let mut backends = backends.or("all", Externals::Join)?;
    let mut fuel = Fuel::Fixed;
    if files.is_empty() {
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
        _ if is_for_programs && !files.is_empty() => Selection::Counted(&workloads),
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
    Ok(comparison.status().max(console.faults(&comparison.faults())))
}
