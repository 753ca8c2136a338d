//! `nbe extract`.

use super::read;
use crate::console::{Console, in_stages};
use crate::exit::Exit;
use crate::flags::lean::Extract;
use crate::flags::threads;
use crate::input::{Input, Presumption};
use nbe_difftest::PATIENCE;
use nbe_difftest::lean::{Excerpt, Kernels, Symptom};
use nbe_lab::LabError;
use nbe_lean::{Checker, Method};
use std::time::Instant;

pub fn extract(flags: &Extract, console: &mut Console) -> Result<Exit, LabError> {
    let (methods, kernel) =
        (Method::select(&flags.backend).map_err(LabError::Usage)?, flags.kernels.only()?);
    if methods.len() > 2 {
        return Err(LabError::Usage(
            "--backend: give one, or two to keep the gap between them".into(),
        ));
    }
    Kernels { tested: Vec::from_iter(kernel.clone()), judge: None }
        .try_out(PATIENCE)
        .map_err(LabError::Usage)?;
    let mut checker = Checker::new(methods[0].clone());
    (checker.budget, checker.jobs) = (flags.limits.budget(checker.budget), threads(None));
    let input = Input::new(&flags.file, Presumption::Exports);
    let export = match read(&input, checker.jobs, checker.budget.memory) {
        Ok(export) => export,
        Err(unread) => return Ok(unread.tell(&input.name(), console)),
    };
    let named =
        export.named(&flags.only).map_err(|error| LabError::Usage(format!("--only: {error}")))?;
    let (subject, mut excerpt) = (named.declaration, Excerpt::new(&export, named.declaration));
    let is_cut_short = in_stages(|stage| {
        stage("checking");
        let mut symptom = Symptom::verdict(checker, &export, subject);
        if let Ok(pair) = methods.try_into() {
            symptom = symptom.with_gap(pair, &export, subject)?;
        }
        if let Some(kernel) = kernel {
            symptom = symptom.with_failure(kernel, excerpt.export(), PATIENCE)?;
        }
        if !excerpt.shows(&symptom) {
            return Err(format!(
                "`{}` fares differently once it is cut out, as it does if its name is declared twice",
                named.name
            ));
        }
        stage("cutting");
        excerpt.assume_theorems(&symptom);
        let end = Instant::now() + flags.patience;
        if flags.shrink {
            excerpt.shrink(&symptom, &|| Instant::now() > end);
        }
        Ok(flags.shrink && Instant::now() > end)
    });
    if is_cut_short.map_err(LabError::Usage)? {
        console
            .note("note: the time for cutting is up, and more might go with a longer --patience");
    }
    if !flags.text {
        console.note("note: check it with `nbe run --axioms any`");
    }
    Ok(console.text(&if flags.text { excerpt.text() } else { excerpt.export() }))
}
