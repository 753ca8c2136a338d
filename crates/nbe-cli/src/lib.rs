//! The `nbe` command: arguments, output, and running files. The rest is done in the libraries.
//!
//! It is a library too, so that a program can register a strategy of its own and then be `nbe`. That program gets our
//! allocator, so that its figures compare with ours.

#![forbid(unsafe_code)]

mod arguments;
mod backends;
mod compare;
mod console;
mod experiments;
mod fuzz;
mod input;
mod lean;
mod lean_flags;
mod poll;
mod profile;
mod reading;
mod run;
mod runner;
mod translate;

use arguments::{Arguments, Command};
use clap::Parser;
use console::Console;
use input::{Input, Presumption};
use nbe_lab::LabError;
use std::process::ExitCode;

/// Most backends allocate at every step, so the allocator is much of what they cost.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let mut console = Console::new(json);
    let result = match command {
        Command::Compare(arguments) => {
            let inputs = Input::all(&arguments.files, arguments.reading.presumption());
            if inputs.iter().any(|input| input.is_export) {
                lean::compare(&arguments, &inputs, &mut console)
            } else {
                compare::compare(arguments, &inputs, &mut console)
            }
        }
        Command::Run(arguments) => {
            let inputs = Input::all(&arguments.files, arguments.presumption());
            if inputs.iter().any(|input| input.is_export) {
                lean::run(&arguments, &inputs, &mut console)
            } else {
                run::run(arguments, &inputs, &mut console)
            }
        }
        Command::Fuzz(arguments) if arguments.is_lean() => lean::fuzz(&arguments, &mut console),
        Command::Fuzz(arguments) => fuzz::fuzz(arguments, &mut console),
        Command::Replay { file, backends, kernels }
            if kernels.are_given() || lean_flags::is_record(&file) =>
        {
            lean::replay(&file, &backends, &kernels, &mut console)
        }
        Command::Replay { file, backends, .. } => fuzz::replay(&file, backends, &mut console),
        Command::Claims { out } => experiments::claims(out.as_deref(), &mut console),
        Command::Judge { seed, cases, out } => {
            experiments::judge(seed, cases, out.as_deref(), &mut console)
        }
        Command::Backends => Ok(compare::backends(&mut console)),
        Command::Measure(arguments) => experiments::measure(arguments, &mut console),
        Command::Peers { files, only, checkers, ladder, out } => {
            experiments::peers(&files, &only, checkers, ladder, &out, &mut console)
        }
        Command::Libraries(arguments) => experiments::libraries(arguments, &mut console),
        Command::Report { folder } => experiments::report(&folder, &mut console),
        Command::Study(arguments) => lean::study(&arguments, &mut console),
        Command::Probe { measurement, lean: true } => {
            run::put_off_huge_pages();
            nbe_lab::commands::run_job(&measurement).map(|count| console.reading(count))
        }
        Command::Probe { measurement, .. } => {
            nbe_lab::commands::run_probe(&measurement).map(|reading| console.reading(reading))
        }
        Command::Export(arguments) => translate::export(arguments, &mut console),
        Command::Translate { library, checkout } => {
            translate::translate(library, &checkout, &mut console)
        }
        Command::Slips { file, count, seed } => match Input::new(&file, Presumption::None) {
            input if input.is_export => lean::slips(&input, count, seed, &mut console),
            input => translate::slips(&input, count, seed, &mut console),
        },
    };
    let status = result.unwrap_or_else(|error: LabError| console.failure(&error));
    ExitCode::from(status.max(console.finish()).code())
}
