//! `nbe fuzz`, `nbe replay` and `nbe slips`, on checkers of Lean.

use crate::campaign;
use crate::console::{Console, progress, quoted};
use crate::exit::Exit;
use crate::flags::Schedule;
use crate::flags::backends::Backends;
use crate::flags::lean::Kernels;
use crate::input::Input;
use nbe_difftest::Report;
use nbe_difftest::lean::{self, Case, Finding, Verdicts};
use nbe_lab::LabError;
use nbe_lean::Method;
use serde_json::json;
use std::io::Read;
use std::path::{Path, PathBuf};

pub struct FuzzRequest {
    pub backends: Backends,
    pub schedule: Schedule,
    pub kernels: Kernels,
    pub judge: Option<(String, String)>,
    pub programs: bool,
    pub emit: Option<PathBuf>,
}

pub fn fuzz(request: FuzzRequest, console: &mut Console) -> Result<Exit, LabError> {
    let FuzzRequest { backends, schedule, kernels, judge, programs, emit: cases } = &request;
    if let Some(folder) = cases {
        return emit(schedule, *programs, folder, console);
    }
    let panel = || kernels.or(lean::Kernels::OURS, backends, judge.as_ref());
    let advise = |report: &_, console: &mut _| advise(report, &schedule.out, kernels, console);
    if *programs {
        let panel = || panel().map(lean::OnPrograms);
        return campaign::fuzz(schedule, backends.patience(), panel, advise, console);
    }
    campaign::fuzz(schedule, backends.patience(), panel, advise, console)
}

fn advise(
    report: &Report<Verdicts>,
    out: &Option<PathBuf>,
    kernels: &Kernels,
    console: &mut Console,
) {
    match (report.findings().iter().find(|finding| finding.kind.is_failure()), out) {
        (Some(finding), Some(folder)) => {
            let file = quoted(&folder.join(finding.stem() + ".json").display().to_string());
            console.note(format_args!(
                "wrote each finding to {}; to replay the first: nbe replay {file}{}",
                folder.display(),
                kernels.flags(&finding.checker)
            ));
        }
        (Some(_), None) => console.note(
            "--out DIR writes each finding as an export, as text, and as a test for the Arena",
        ),
        (None, _) => {}
    }
}

fn emit(
    Schedule { seed, cases, shard, .. }: &Schedule,
    only_programs: bool,
    folder: &Path,
    console: &mut Console,
) -> Result<Exit, LabError> {
    let (bar, mut written) = (progress(Some(*cases)), 0);
    for number in (0..*cases).filter(|&number| shard.unwrap_or_default().has(number)) {
        let case = if only_programs { Case::number_of_program(number) } else { number };
        for (name, text) in Case::numbered(*seed, case).files(&format!("{case}-")) {
            nbe_lab::commands::write(&folder.join(name), &text)?;
        }
        bar.set_position(number);
        written += 1;
    }
    console.result(format!("wrote {written} cases to {}", folder.display()), || {
        serde_json::to_string(&json!({ "format": 1, "cases": written }))
    });
    Ok(Exit::Held)
}

pub fn replay(
    file: &Path,
    backends: &Backends,
    kernels: &Kernels,
    console: &mut Console,
) -> Result<Exit, LabError> {
    let finding: Finding = campaign::stored(file)?;
    let refuse = |why: String| LabError::Usage(format!("{}: {why}", file.display()));
    if backends.is_default()
        && kernels.kernel.is_empty()
        && finding.checker.parse::<Method>().is_err()
    {
        return Err(refuse(format!(
            "{:?} is no backend of ours; give its command with --kernel NAME=COMMAND",
            finding.checker
        )));
    }
    let mut replays = Vec::new();
    for kernel in kernels.or(&finding.checker, backends, None)?.tested {
        let replay = finding.replay(&kernel, backends.patience()).map_err(refuse)?;
        replays.push((kernel.name().into(), replay));
    }
    Ok(campaign::tell_replays(replays, console))
}

pub fn slips(
    input: &Input,
    count: u64,
    seed: u64,
    console: &mut Console,
) -> Result<Exit, LabError> {
    let (file, mut text) = (input.name(), Vec::new());
    input
        .unpacked(|stored| stored)
        .and_then(|mut stream| stream.read_to_end(&mut text))
        .map_err(|error| LabError::Io(file.clone(), error))?;
    nbe_lean::read(&text[..], u64::MAX / 2)
        .map_err(|error| LabError::Usage(format!("{file}:{}: {error}", error.line())))?;
    let slips = nbe_difftest::lean::slips(&text, count, seed)
        .map_err(|line| LabError::Usage(format!("{file}:{line}: this is no record")))?;
    if slips.is_empty() && count > 0 {
        return Err(LabError::Usage(format!(
            "{file}: it has no definition or theorem in which to make a slip"
        )));
    }
    let text = String::from_utf8_lossy(&text);
    if console.json {
        return Ok(console.text(&format!("{}\n{slips}", text.trim_end())));
    }
    _ = console.line(format_args!("{}\n{}", text.trim_end(), slips.trim_end()));
    Ok(Exit::Held)
}
