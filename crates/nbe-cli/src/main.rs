//! The `nbe` command: arguments, output, and running files. The rest is done in the libraries.

#![forbid(unsafe_code)]

mod arguments;
mod console;
mod fuzz;
mod lab;
mod run;
mod runner;

use arguments::{Arguments, Command};
use clap::Parser;
use console::Console;
use nbe_lab::{LabError, Status};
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
        Command::Claims { out } => lab::claims(out.as_deref(), &mut console),
        Command::Judge { seed, cases, out } => {
            lab::judge(seed, cases, out.as_deref(), &mut console)
        }
        Command::Backends => Ok(lab::backends(&mut console)),
        Command::Measure(arguments) => lab::measure(arguments, &mut console),
        Command::Peers { files, only, checkers, out } => {
            lab::peers(&files, &only, checkers, &out, &mut console)
        }
        Command::Export { file, to } => lab::export(&file, to, &mut console),
        Command::Report { folder } => lab::report(&folder, &mut console),
        Command::Probe { backend, milliseconds, workload, size, fuel } => {
            nbe_lab::commands::Probe {
                backend: &backend,
                workload: &workload,
                size,
                milliseconds,
                fuel,
            }
            .run()
            .map(|reading| {
                _ = console.line(reading);
                Status::Held
            })
        }
    };
    let status = result.unwrap_or_else(|error: LabError| console.failure(&error));
    ExitCode::from(status.max(console.finish()).code())
}
