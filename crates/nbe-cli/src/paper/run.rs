//! `nbe run`.

use super::runner::{Event, Runner, Trace};
use crate::console::Console;
use crate::exit::Exit;
use crate::flags::backends::{Backends, Externals};
use crate::flags::reading::Reading;
use crate::flags::{Costs, TermFlags};
use crate::input::Input;
use crate::profile::Profile;
use nbe_lab::LabError;
use nbe_syntax::Source;
use serde_json::{Value, json};
use std::ops::ControlFlow;

/// What `--json` prints at the end.
#[derive(Default)]
struct Record {
    normal_forms: Vec<Value>,
    problems: Vec<Value>,
    warnings: Vec<Value>,
}

pub struct RunRequest {
    pub inputs: Vec<Input>,
    pub backends: Backends,
    pub reading: Reading,
    pub terms: TermFlags,
    pub costs: Costs,
}

pub fn run(request: RunRequest, console: &mut Console) -> Result<Exit, LabError> {
    let RunRequest { inputs, backends, reading, terms, costs } = request;
    let TermFlags { expect, summary, shared, trace } = terms;
    let is_profiling = costs.is_profiling();
    let Costs { stats, profile, flame } = costs;
    let trace = match trace {
        None => Trace::Nothing,
        Some(None) => Trace::Everything,
        Some(Some(name)) => Trace::Declaration(name),
    };
    let default = match trace {
        Trace::Everything => "subst,machine",
        Trace::Declaration(_) => "glued",
        Trace::Nothing if shared => "interned",
        Trace::Nothing => "auto",
    };
    let backends = backends.or(default, Externals::Replace)?;
    let has_trace = |name: &str| {
        name == "subst" || name.starts_with("machine") || nbe_backends::is_strategy(name)
    };
    if trace != Trace::Nothing && !backends.iter().any(|backend| has_trace(backend.name())) {
        console.note("note: only `subst`, `machine`, `glued` and their siblings have a trace");
    }
    if is_profiling && backends.len() != 1 {
        return Err(LabError::Usage("a profile is of one backend".into()));
    }
    if !backends.iter().any(nbe_core::Backend::is_external) {
        crate::allocator::put_off_huge_pages();
    }
    let expected = expect.as_deref().map(Source::read).transpose()?;
    let mut runner = Runner::new(backends, reading.limits.budget(nbe_host::budget()));
    runner.counters = stats.then(Default::default);
    runner.profile = is_profiling.then(Profile::default);
    runner.trace = trace;
    runner.type_in_type = reading.type_in_type;
    runner.is_shared = shared;

    let mut record = Record::default();
    for (number, input) in (1..).zip(&inputs) {
        runner.is_last = number == inputs.len();
        let ran = reading.read(input).and_then(|source| {
            runner.run(&source, reading.language(&source), expected.as_ref(), &mut |event| {
                show(event, source.name(), summary, console, &mut record)
            })
        });
        match ran {
            Ok(ControlFlow::Continue(())) => {}
            Ok(ControlFlow::Break(())) => break,
            Err(error) => {
                let status = console.failure(&error);
                record.problems.push(json!({ "file": input.path.to_string_lossy(), "exit": status.code(), "message": error.to_string() }));
                runner.status = runner.status.max(status);
            }
        }
    }
    for (backend, counters) in runner.counters.iter().flatten() {
        console.note(format_args!(
            "{backend}: {}",
            counters
                .iter()
                .map(|(name, count)| format!("{name} {count}"))
                .collect::<Vec<_>>()
                .join(", ")
        ));
    }
    if let (Trace::Declaration(name), false) = (&runner.trace, runner.has_traced) {
        let error = LabError::Usage(format!("--trace: nothing is declared as {name:?}"));
        runner.status = runner.status.max(console.failure(&error));
    }
    if let (Some(path), Some(profile)) = (&flame, &runner.profile)
        && let Err(error) = profile.write_flame(path)
    {
        runner.status = runner.status.max(console.failure(&error));
    }
    let profile = runner.profile.filter(|_| profile);
    if let Some(profile) = profile.as_ref().filter(|_| !console.json) {
        profile.tables().lines().for_each(|line| console.note(line));
    }
    if console.json {
        let exit = runner.status.code();
        let mut record = json!({ "format": 1, "exit": exit, "normal_forms": record.normal_forms, "problems": record.problems, "warnings": record.warnings, "counters": runner.counters });
        if let Some(profile) = profile {
            record["profile"] = json!(profile.costliest());
            record["unfolded"] = json!(profile.most_unfolded());
        }
        _ = console.line(record);
    }
    Ok(runner.status)
}

fn show(
    event: Event,
    file: &str,
    summary: bool,
    console: &mut Console,
    Record { normal_forms, problems, warnings }: &mut Record,
) -> ControlFlow<()> {
    match event {
        Event::Normal(line, term, text) if console.json => {
            let (hash, text) =
                (format!("{:016x}", term.fingerprint()), (!summary).then(|| text.to_string()));
            normal_forms.push(json!({ "file": file, "line": line, "nodes": term.size(), "hash": hash, "text": text }));
        }
        Event::Normal(_, term, _) if summary => {
            console.line(format_args!("{} nodes, hash {:016x}", term.size(), term.fingerprint()))?
        }
        Event::Normal(_, _, text) => console.line(text)?,
        Event::Shared { line, vertices, text } if console.json => {
            normal_forms.push(json!({ "file": file, "line": line, "vertices": vertices, "text": (!summary).then_some(text) }));
        }
        Event::Shared { vertices, .. } if summary => {
            console.line(format_args!("{vertices} vertices"))?
        }
        Event::Shared { text, .. } => console.line(text)?,
        Event::Problem(status, source, why) => {
            console.diagnostic(why, source);
            if console.json {
                let line = source.line(why.span);
                problems.push(json!({ "file": source.name_at(why.span), "line": line, "exit": status.code(), "message": why.message, "notes": why.notes }));
            }
        }
        Event::Warning(source, why) => {
            console.diagnostic(why, source);
            let line = source.line(why.span);
            warnings.extend(console.json.then(|| json!({ "file": source.name_at(why.span), "line": line, "message": why.message, "notes": why.notes })));
        }
        Event::Note(text) => console.note(text),
    }
    ControlFlow::Continue(())
}
