//! The `nbe` command: arguments, output, and running files. The rest is done in the libraries.
//!
//! It is a library too, so that a program can register a strategy of its own and then be `nbe`. That program gets our
//! allocator, so that its figures compare with ours.

#![forbid(unsafe_code)]

mod allocator;
mod campaign;
mod cliffs;
mod console;
mod exit;
mod experiments;
mod flags;
mod input;
mod lean;
mod paper;
mod profile;
mod request;
mod translate;

use clap::Parser;
use console::Console;
use exit::Exit;
use flags::{Arguments, Command};
use input::{Input, Presumption};
use nbe_lab::LabError;
use request::Request;
use std::process::ExitCode;

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let mut console = Console::new(json);
    nbe_core::consult(&allocator::Mimalloc);
    let exit = dispatch(command, &mut console).unwrap_or_else(|error| console.failure(&error));
    ExitCode::from(exit.max(console.finish()).code())
}

fn dispatch(command: Command, console: &mut Console) -> Result<Exit, LabError> {
    match command {
        Command::Compare(flags) => match request::compare(flags)? {
            Request::Paper(request) => paper::compare(request, console),
            Request::Lean(request) => lean::compare(request, console),
        },
        Command::Run(flags) => match request::run(flags)? {
            Request::Paper(request) => paper::run(request, console),
            Request::Lean(request) => lean::run(&request, console),
        },
        Command::Fuzz(flags) => match request::fuzz(flags) {
            Request::Paper(request) => paper::fuzz(request, console),
            Request::Lean(request) => lean::fuzz(request, console),
        },
        Command::Cliffs(flags) => cliffs::cliffs(flags, console),
        Command::Replay { file, backends, kernels } => {
            if kernels.are_given() || request::is_record_of_lean(&file) {
                lean::replay(&file, &backends, &kernels, console)
            } else {
                paper::replay(&file, backends, console)
            }
        }
        Command::Extract(arguments) => lean::extract(&arguments, console),
        Command::Claims { out } => experiments::claims(out.as_deref(), console),
        Command::Judge { seed, cases, out } => {
            experiments::judge(seed, cases, out.as_deref(), console)
        }
        Command::Backends => Ok(paper::backends(console)),
        Command::Measure(arguments) => experiments::measure(arguments, console),
        Command::Peers { files, only, checkers, ladder, out } => {
            experiments::peers(&files, &only, checkers, ladder, &out, console)
        }
        Command::Libraries(arguments) => experiments::libraries(arguments, console),
        Command::Report { folder } => experiments::report(&folder, console),
        Command::Study(arguments) => lean::study(arguments, console),
        Command::Probe { measurement, lean: true } => {
            allocator::put_off_huge_pages();
            nbe_lab::commands::run_job(&measurement).map(|count| console.reading(count))
        }
        Command::Probe { measurement, .. } => {
            nbe_lab::commands::run_probe(&measurement).map(|reading| console.reading(reading))
        }
        Command::Export(arguments) => translate::export(arguments, console),
        Command::Translate { library, checkout } => {
            translate::translate(library, &checkout, console)
        }
        Command::Slips { file, count, seed } => match Input::new(&file, Presumption::None) {
            input if input.is_export => lean::slips(&input, count, seed, console),
            input => translate::slips(&input, count, seed, console),
        },
    }
}
