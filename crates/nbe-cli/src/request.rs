//! From flags to a request for one language. A request has only what applies to it, and any other flag is refused.

use crate::flags::lean::Options;
use crate::flags::{Compare, Fuzz, Run, TermFlags};
use crate::input::{Input, Presumption};
use crate::{lean, paper};
use nbe_lab::LabError;
use nbe_lab::commands::read_json;
use nbe_lean::Checker;
use std::path::Path;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_millis(1500);
const NOT_ON_EXPORTS: &str = "does not go with an export of Lean";

pub enum Request<P, L> {
    Paper(P),
    Lean(L),
}

/// Fails on the first that is given.
fn refuse(flags: &[(&str, bool)], why: &str) -> Result<(), LabError> {
    let given = flags.iter().find(|(_, is_given)| *is_given);
    given.map_or(Ok(()), |(flag, _)| Err(LabError::Usage(format!("{flag} {why}"))))
}

/// Whether there are exports among some inputs. Then all must be.
fn are_exports(inputs: &[Input]) -> Result<bool, LabError> {
    if !inputs.iter().any(|input| input.is_export) {
        return Ok(false);
    }
    let Some(other) = inputs.iter().find(|input| !input.is_export) else { return Ok(true) };
    // It may not be there at all.
    other.source()?;
    Err(LabError::Usage(format!("{}: a file in another language {NOT_ON_EXPORTS}", other.name())))
}

pub fn run(flags: Run) -> Result<Request<paper::RunRequest, lean::RunRequest>, LabError> {
    let Run { files, backends, reading, terms, costs, lean: options } = flags;
    let Options { only, axioms, jobs, shard, kernel_arena } = &options;
    let of_lean = [
        ("--only", !only.is_empty()),
        ("--axioms", axioms.is_some()),
        ("--jobs", jobs.is_some()),
        ("--shard", shard.is_some()),
    ];
    let presumption = match reading.presumption() {
        _ if *kernel_arena => Presumption::Exports,
        Presumption::None if of_lean.iter().any(|(_, is_given)| *is_given) => {
            Presumption::LikelyExports
        }
        presumption => presumption,
    };
    let inputs = Input::all(&files, presumption);
    if !are_exports(&inputs)? {
        refuse(&of_lean, "goes only with an export of Lean")?;
        refuse(&[("--expect", terms.expect.is_some() && inputs.len() > 1)], "goes with one file")?;
        return Ok(Request::Paper(paper::RunRequest { inputs, backends, reading, terms, costs }));
    }
    let TermFlags { expect, summary, shared, trace } = terms;
    let of_the_paper = [
        ("--expect", expect.is_some()),
        ("--summary", summary),
        ("--shared", shared),
        ("--trace with no name", trace == Some(None)),
        ("--timeout", backends.timeout.is_some()),
        ("--prelude", reading.has_preludes()),
        ("--type-in-type", reading.type_in_type),
    ];
    refuse(&of_the_paper, NOT_ON_EXPORTS)?;
    let methods = backends.methods("auto")?;
    let budget = reading.limits.budget(Checker::default().budget);
    Ok(Request::Lean(lean::RunRequest {
        inputs,
        methods,
        budget,
        options,
        costs,
        trace: trace.flatten(),
    }))
}

pub fn compare(
    flags: Compare,
) -> Result<Request<paper::CompareRequest, lean::CompareRequest>, LabError> {
    let Compare { files, axis, tables, csv, plot, full, patience, backends, reading } = flags;
    let inputs = Input::all(&files, reading.presumption());
    if !are_exports(&inputs)? {
        refuse(&[("--plot", plot.is_some())], "goes only with an export of Lean")?;
        let patience = patience.unwrap_or(PATIENCE);
        return Ok(Request::Paper(paper::CompareRequest {
            inputs,
            axis,
            tables,
            csv,
            full,
            patience,
            backends,
            reading,
        }));
    }
    let of_the_paper = [
        ("--axis", !axis.is_empty()),
        ("--tables", tables),
        ("--full", full),
        ("--patience", patience.is_some()),
        ("--timeout", backends.timeout.is_some()),
        ("--prelude", reading.has_preludes()),
        ("--type-in-type", reading.type_in_type),
    ];
    refuse(&of_the_paper, NOT_ON_EXPORTS)?;
    let methods = if backends.is_default() { Vec::new() } else { backends.methods("auto")? };
    refuse(
        &[("--plot", plot.is_some() && methods.len() != 2)],
        "needs two backends, as in --backend auto,glued",
    )?;
    Ok(Request::Lean(lean::CompareRequest { inputs, methods, limits: reading.limits, csv, plot }))
}

pub fn fuzz(flags: Fuzz) -> Request<paper::FuzzRequest, lean::FuzzRequest> {
    let Fuzz { backends, schedule, language, kernels, judge, programs, emit } = flags;
    let merges_lean = schedule.merge.first().is_some_and(|report| is_record_of_lean(report));
    if language.is_some() || kernels.are_given() || judge.is_some() || merges_lean {
        return Request::Lean(lean::FuzzRequest {
            backends,
            schedule,
            kernels,
            judge,
            programs,
            emit,
        });
    }
    Request::Paper(paper::FuzzRequest { backends, schedule })
}

/// Whether a file is a record of a campaign on checkers of Lean.
pub fn is_record_of_lean(path: &Path) -> bool {
    // A pipe could not be read again.
    path.is_file()
        && read_json::<serde_json::Value>(path).is_ok_and(|record| record["language"] == "lean")
}
