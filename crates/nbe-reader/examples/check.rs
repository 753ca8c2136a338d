//! A whole checker, of the kernel and the reader alone. It takes an export on standard input.

use nbe_kernel::{Axioms, Verdict};
use std::process::ExitCode;

fn main() -> Result<ExitCode, nbe_reader::ReadError> {
    let export = nbe_reader::read(std::io::stdin(), 4 << 30)?;
    let verdicts = nbe_kernel::check(&export, &Axioms::default(), Default::default());
    let accepted = verdicts.iter().filter(|&verdict| *verdict == Verdict::Accepted).count();
    println!("{accepted} of {} declarations are accepted", verdicts.len());
    let is_proved = accepted == verdicts.len() && export.loose_end.is_none();
    Ok(if is_proved { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
