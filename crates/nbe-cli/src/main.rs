//! The `nbe` command: arguments, output, and running files. The rest is done in the libraries.

#![forbid(unsafe_code)]

mod arguments;
mod console;
mod fuzz;
mod lab;
mod libraries;
mod poll;
mod reading;
mod run;
mod runner;

use arguments::{Arguments, Command};
use clap::Parser;
use console::Console;
use nbe_lab::LabError;
use std::process::ExitCode;

/// Most backends allocate at every step, so the allocator is much of what they cost.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let mut console = Console::new(json);
    let result = match command {
        Command::Compare(arguments) => lab::compare(arguments, &mut console),
        Command::Run(arguments) => run::run(arguments, &mut console),
        Command::Fuzz(arguments) => fuzz::fuzz(arguments, &mut console),
        Command::Replay { file, backends } => fuzz::replay(&file, backends, &mut console),
        Command::Claims { out } => lab::claims(out.as_deref(), &mut console),
        Command::Judge { seed, cases, out } => {
            lab::judge(seed, cases, out.as_deref(), &mut console)
        }
        Command::Backends => Ok(lab::backends(&mut console)),
        Command::Measure(arguments) => lab::measure(arguments, &mut console),
        Command::Peers { ladder: true, out, .. } => lab::ladder(&out, &mut console),
        Command::Peers { files, only, checkers, out, .. } => {
            lab::peers(&files, &only, checkers, &out, &mut console)
        }
        Command::Export(arguments) => lab::export(arguments, &mut console),
        Command::Translate { library, checkout } => {
            libraries::translate(library, &checkout, &mut console)
        }
        Command::Slips { file, count, seed } => libraries::slips(&file, count, seed, &mut console),
        Command::Libraries(arguments) => libraries::measure(arguments, &mut console),
        Command::ProbeSlips { backend, file, type_in_type } => {
            nbe_lab::commands::check_slips(&backend, &file, type_in_type)
                .map(|verdicts| console.reading(verdicts))
        }
        Command::Report { folder } => lab::report(&folder, &mut console),
        Command::Probe { backend, milliseconds, workload, size, fuel, type_in_type } => {
            nbe_lab::commands::Probe {
                backend: &backend,
                workload: &workload,
                size,
                milliseconds,
                fuel,
                type_in_type,
            }
            .run()
            .map(|reading| console.reading(reading))
        }
    };
    let status = result.unwrap_or_else(|error: LabError| console.failure(&error));
    ExitCode::from(status.max(console.finish()).code())
}
